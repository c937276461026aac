"""Which transitions each category allows, and how likely each is whatever the word.

Factoring out features lets a category borrow transitions that were seen only with others. An
*arc* is one category's use of one general transition; its *rewrite* is what it does to a state.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from treebench.learners.numbering import Numbering
from treebench.learners.stg.grammar.counts import Counts
from treebench.learners.stg.grammar.slips import is_slip
from treebench.learners.stg.grammar.transitions import (
    Transition,
    ignoring_values,
    instantiate,
    is_stack,
    without_values,
)
from treebench.learners.stg.training.slots import FINAL
from treebench.trees.states.notation import Category, State
from treebench.trees.states.pieces import Piece

_RESERVE = 2.0
"""The weight that each distinct transition of a category gives to those it borrows."""
_SMOOTHED_RESERVE = 5.0
"""Likewise with gap smoothing, where what is borrowed is safer, since slips are doubted."""
_SLIP = 0.02
"""What is left of the weight of a transition that looks like an annotator's slip."""
_OTHER_FORM = 0.05
"""Likewise, of one that a verb phrase borrows from those with another form of verb."""
_UNPUNCTUATED = 0.02
"""The share of a first state's weight that goes to sentences without their last punctuation."""


@dataclass(frozen=True, eq=False)
class Network:
    categories: Mapping[tuple[str, tuple[str, ...]], int]
    """By name and features."""
    generals: list[Transition]
    rewrites: list[Transition]
    starts: dict[tuple[State, Piece], float]
    arc_of: dict[Transition, int]
    """The arc of each transition in the corpus."""
    category: NDArray[np.int64]
    """This and the rest have one entry per arc. Arcs are in order of category."""
    general: NDArray[np.int64]
    rewrite: NDArray[np.int64]
    prior: NDArray[np.float64]
    """P(transition | category); or given the whole state, where the stack is not factored out."""


def build_network(counts: Counts) -> Network:
    starts = _starts(counts.starts)
    general_of = counts.general_forms()
    generals: Numbering[Transition] = Numbering()
    rewrites: Numbering[Transition] = Numbering()
    totals: dict[int, float] = defaultdict(int)
    seen: dict[State, dict[int, float]] = defaultdict(lambda: defaultdict(int))
    pooled: dict[State, dict[int, float]] = defaultdict(lambda: defaultdict(int))
    offers: dict[State, dict[int, int]] = defaultdict(dict)
    factored = counts.options.factor_features
    for transition, count in counts.transitions().items():
        general = generals[general_of[transition]]
        plain = ignoring_values(transition) if factored else transition
        totals[general] += count
        seen[_context(transition)][general] += count
        pooled[_context(plain)][general] += count
        offers[_context(plain)][general] = rewrites[plain]
    if factored:
        _borrow(offers, list(generals), rewrites)

    categories: Numbering[tuple[str, tuple[str, ...]]] = Numbering()
    contexts = dict.fromkeys(seen)
    for state in [*(s for s, _ in starts), *(r.source[1:] + r.target for r in rewrites)]:
        for each in state:
            if not is_stack(each) and each[:2] not in categories:
                categories[each[:2]] = len(categories)
                if counts.options.factor_stack:
                    contexts.setdefault((each._replace(nesting=0),))

    columns: list[list[NDArray[np.int64]]] = [[], [], []]
    priors, places, size = [], {}, 0
    blend = partial(_blend, _SMOOTHED_RESERVE if counts.options.gap_smoothing else _RESERVE)
    shared: dict[State, tuple[NDArray[np.int64], dict[int, int], NDArray[np.float64]]] = {}
    for context in sorted(contexts, key=lambda each: categories[each[0][:2]]):
        key = (without_values(context[0]), *context[1:]) if factored else context
        if key not in shared:
            table = np.array(list(offers[key].items()), dtype=np.int64).reshape(-1, 2)
            rank = {general: place for place, general in enumerate(offers[key])}
            overall = np.array([totals[general] for general in rank], dtype=np.float64)
            shared[key] = table, rank, blend(pooled[key], rank, overall / (overall.sum() or 1))
        table, rank, borrowed = shared[key]
        priors.append(blend(seen[context], rank, borrowed))
        columns[0].append(np.full(len(table), categories[context[0][:2]]))
        columns[1].append(table[:, 0])
        columns[2].append(table[:, 1])
        places[context], size = (size, rank), size + len(table)
    if counts.options.gap_smoothing:
        trust = np.array([_SLIP if is_slip(general) else 1.0 for general in generals])
        by_form = defaultdict(lambda: trust * _OTHER_FORM, {"": trust})
        for context, own in seen.items():
            by_form[_form(context)][list(own)] = trust[list(own)]
        for prior, context, offered in zip(priors, places, columns[1], strict=True):
            prior *= by_form[_form(context)][offered]
            prior /= prior.sum() or 1.0
    arc_of = {}
    for transition, form in general_of.items():
        first, rank = places[_context(transition)]
        arc_of[transition] = first + rank[generals[form]]
    category, general_column, rewrite = map(np.concatenate, columns)
    return Network(
        dict(categories),
        list(generals),
        list(rewrites),
        starts,
        arc_of,
        category,
        general_column,
        rewrite,
        np.concatenate(priors),
    )


def _context(transition: Transition) -> State:
    """What the choice of a transition is conditioned on."""
    return transition.source[:1] if transition.is_open else transition.source


def _form(context: State) -> str:
    return next((each for each in context[0].features if each.startswith("form=")), "")


def _borrow(
    offers: dict[State, dict[int, int]], generals: list[Transition], rewrites: Numbering[Transition]
) -> None:
    """Offer each context every general transition that leads from it to known categories."""
    known = {context[0][:2] for context in offers}
    kin: dict[tuple[str, State], list[int]] = defaultdict(list)
    for number, general in enumerate(generals):
        context = _context(general)
        kin[context[0].name, context[1:]].append(number)
    for context, offered in offers.items():
        for number in kin[context[0].name, context[1:]]:
            if number in offered:
                continue
            general = generals[number]
            found = instantiate(general, context[0])
            if found is not None and all(
                new is old or without_values(new)[:2] in known
                for new, old in zip(found.target, general.target, strict=True)
            ):
                offered[number] = rewrites[found]


def _blend(
    weight: float, own: Mapping[int, float], rank: Mapping[int, int], borrowed: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Witten-Bell interpolation of a context's own counts with a wider distribution."""
    reserve = weight * len(own) or 1.0
    blended = reserve * borrowed
    for general, count in own.items():
        blended[rank[general]] += count
    return blended / (sum(own.values()) + reserve)


def _starts(counts: Mapping[tuple[State, Piece], int]) -> dict[tuple[State, Piece], float]:
    """The probability of each first state, with the top of the tree that goes with it."""
    total = sum(counts.values())
    finals = [Category(name) for name in FINAL.values()]
    starts: dict[tuple[State, Piece], float] = defaultdict(float)
    for (state, frame), count in counts.items():
        share = count / total
        if len(state) > 1 and state[-1] in finals and frame[-1].kind == "slot":
            starts[state[:-1], frame[:-1]] += _UNPUNCTUATED * share
            share *= 1 - _UNPUNCTUATED
        starts[state, frame] += share
    return dict(starts)
