import math

from treebench.cli.run.plots import draw_curves


def test_the_main_curve_is_drawn_over_the_others_whose_poor_starts_fall_off():
    drawn = draw_curves([-3.0, -2.0, -1.0], [[-90.0, -2.0, -3.0]], width=19, height=3)
    assert drawn.splitlines() == [
        "-1.000 |          *",
        "       |     *",
        "-3.000 |*         .",
        "       +-----------",
        "        1         3",
    ]


def test_missing_and_infinite_values_are_not_points():
    assert draw_curves([None, -math.inf, -1.0]) == ""
    assert draw_curves([-1.0, None, -1.0]).count("*") == 2


def test_a_random_start_does_not_flatten_a_long_curve():
    drawn = draw_curves([-900.0, -3.0, -2.0, -1.0], height=3).splitlines()
    assert [(line[:6], line.count("*")) for line in drawn[:3]] == [
        ("-1.000", 1),
        ("      ", 1),
        ("-3.000", 1),
    ]
    assert drawn[-1] == "The first value, -900.0, lies below the plot."
