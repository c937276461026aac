"""From the scores of conditions to the effects of items, and from those to a paradigm's figures."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from treebench.reports.intervals import mean
from treebench.reports.text import counted
from treebench.store.suites.records import Condition, Score, by_item

BOTH_IMPOSSIBLE = "conditions on both sides have probability 0, so neither is preferred"
NOT_YET = Score(None, "scoring was stopped before it came to this item")

_ROUNDING = 1e-10
"""An effect smaller than this share of the terms that it is the sum of is a tie."""


@dataclass(frozen=True)
class ItemEffect:
    """An item's effect in nats, which may be infinite; or else why it has none."""

    paradigm: str
    item: str
    positions: Sequence[int]
    """Those of its conditions in the suite."""
    effect: float | None
    reason: str | None
    has_unknown_words: bool


@dataclass(frozen=True)
class ParadigmResult:
    """How one model did on one paradigm. With no scored item, the figures are None."""

    model: str
    paradigm: str
    items: int
    """All of them, the unscored included."""
    unscored: int
    accuracy: float | None
    """The share of the scored items whose effect is above 0. A tie counts against it."""
    effect: float | None
    """The mean over scored items, in nats. None if some are infinite in each direction."""
    low: float | None
    """With `high`, the mean's 95% interval. It needs two items, and none that is infinite."""
    high: float | None
    correct: int
    ties: int
    infinite: int
    """Items in which the conditions on one side have probability 0."""
    with_unknown_words: int
    """Scored items with a word that the model never saw."""
    reasons: Mapping[str, int]
    """Why items were not scored, with how many, the commonest first."""


def item_effects(conditions: Sequence[Condition], scores: Sequence[Score]) -> list[ItemEffect]:
    """One for each item, in the suite's order. A condition of weight 0 takes no part."""
    found = []
    for (paradigm, item), positions in by_item(conditions).items():
        weighed = [(conditions[at].weight, scores[at]) for at in positions if conditions[at].weight]
        is_unknown = any(score.unknown_words for _, score in weighed)
        found.append(ItemEffect(paradigm, item, positions, *_effect(weighed), is_unknown))
    return found


def paradigm_results(model: str, effects: Sequence[ItemEffect]) -> list[ParadigmResult]:
    paradigms: dict[str, list[ItemEffect]] = {}
    for each in effects:
        paradigms.setdefault(each.paradigm, []).append(each)
    return [summed_up(model, paradigm, items) for paradigm, items in paradigms.items()]


def summed_up(model: str, paradigm: str, items: Sequence[ItemEffect]) -> ParadigmResult:
    values = [each.effect for each in items if each.effect is not None]
    correct, infinite, estimate = (
        sum(v > 0 for v in values),
        sum(map(math.isinf, values)),
        mean(values),
    )
    effect = 0.0 if values and not infinite and _cancel(values) else estimate.value
    has_interval = len(values) > 1 and not infinite
    return ParadigmResult(
        model,
        paradigm,
        items=len(items),
        unscored=len(items) - len(values),
        accuracy=correct / len(values) if values else None,
        effect=None if math.isnan(effect) else effect,
        low=estimate.low if has_interval else None,
        high=estimate.high if has_interval else None,
        correct=correct,
        ties=values.count(0.0),
        infinite=infinite,
        with_unknown_words=sum(e.has_unknown_words for e in items if e.effect is not None),
        reasons=dict(Counter(each.reason for each in items if each.reason).most_common()),
    )


def cautions(model: str, effects: Sequence[ItemEffect]) -> list[str]:
    """What a reader must know before trusting a model's figures, a sentence each."""
    whole = summed_up(model, "", effects)
    scored, found = whole.items - whole.unscored, []
    if whole.unscored:
        commonest = list(whole.reasons.items())[:3]
        why = "; ".join(
            f"{reason} ({count:,})" if len(whole.reasons) > 1 else reason
            for reason, count in commonest
        )
        why += "; and other reasons" if len(whole.reasons) > len(commonest) else ""
        found.append(f"{model} could not score {whole.unscored:,} of {whole.items:,} items: {why}.")
    infinite = "probability 0 on one side, and so an infinite effect"
    remarks = (
        (whole.ties, "is a tie, and so wrong", "are ties, and so wrong"),
        (whole.infinite, f"has {infinite}", f"have {infinite}"),
        (whole.with_unknown_words, "has a word that it never saw", "have words that it never saw"),
    )
    if said := [counted(*remark) for remark in remarks if remark[0]]:
        found.append(f"Of the {counted(scored, 'item')} that {model} scored, {'; '.join(said)}.")
    return found


def _effect(weighed: Sequence[tuple[float, Score]]) -> tuple[float | None, str | None]:
    terms = []
    for weight, score in weighed:
        if score.log_probability is None:
            return None, score.reason
        terms.append(weight * score.log_probability)
    if infinite := set(filter(math.isinf, terms)):
        return (infinite.pop(), None) if len(infinite) == 1 else (None, BOTH_IMPOSSIBLE)
    return 0.0 if _cancel(terms) else math.fsum(terms), None


def _cancel(terms: Sequence[float]) -> bool:
    return abs(math.fsum(terms)) <= _ROUNDING * math.fsum(map(abs, terms))
