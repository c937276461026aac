import math

import pytest

from treebench.store.suites.records import Condition, Score
from treebench.suites.effects import BOTH_IMPOSSIBLE, item_effects, paradigm_results

INF = math.inf


def result(*items, weights=(1, -1)):
    conditions = [
        Condition("p", str(item), str(place), weight, "text")
        for item in range(len(items))
        for place, weight in enumerate(weights)
    ]
    values = [value for item in items for value in item]
    scores = [Score(None, each) if isinstance(each, str) else Score(each) for each in values]
    return paradigm_results("m", item_effects(conditions, scores))[0]


def test_a_paradigm_has_the_mean_and_students_interval_of_its_effects():
    found = result((-1, -2), (-1, -4), (-2, -1))
    reach = 4.3027 * 2 / math.sqrt(3)
    assert (found.accuracy, found.effect) == pytest.approx((2 / 3, 1))
    assert (found.low, found.high) == pytest.approx((1 - reach, 1 + reach))


def test_rounding_error_is_a_tie_and_a_tie_is_wrong():
    found = result((-0.3, -0.1, -0.2, 0.0), weights=(1, -1, -1, 1))
    assert math.fsum((-0.3, 0.1, 0.2)) > 0
    assert (found.accuracy, found.effect, found.ties, found.low) == (0, 0, 1, None)


def test_effects_that_cancel_but_for_rounding_error_have_a_mean_of_zero():
    assert (-0.1 + 0.3) + (-0.4 + 0.2) != 0
    found = result((-0.1, -0.3), (-0.4, -0.2))
    assert (found.accuracy, found.effect, found.ties) == (0.5, 0, 0)


def test_a_probability_of_zero_on_one_side_decides_the_item():
    found = result((-1, -INF), (-2, -1))
    assert (found.accuracy, found.effect, found.infinite, found.low) == (0.5, INF, 1, None)


def test_infinite_effects_in_both_directions_have_an_accuracy_but_no_mean():
    found = result((-1, -INF), (-INF, -1))
    assert (found.accuracy, found.effect, found.unscored) == (0.5, None, 0)


def test_unscored_items_are_counted_by_reason_and_left_out_of_the_figures():
    found = result((-INF, -INF), (-1, "too long"), ("too long", -1), (-1, -3))
    assert (found.items, found.unscored, found.accuracy, found.effect) == (4, 3, 1, 2)
    assert found.reasons == {"too long": 2, BOTH_IMPOSSIBLE: 1}


def test_a_condition_of_weight_zero_takes_no_part():
    assert result((-1, -3, -INF), (-1, -3, "too long"), weights=(1, -1, 0)).effect == 2
