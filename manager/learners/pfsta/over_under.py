"""The over-under algorithm (the paper's Algorithm 1), on a forest of shared subtrees.

An under value is kept as `value * exp(scale)`, so that a long tree does not underflow. Each state
has its own scale, because two states can differ about one subtree by more than a float's range.
On trees of ordinary size every scale is 0 and no logarithm is taken.
"""

import math

import numpy as np

from manager.compiled import compiled
from manager.learners.pfsta.forest import Floats, Forest, Integers
from manager.learners.pfsta.transitions import Transitions

_SMALL, _LARGE = 1e-100, 1e100


def log_probabilities(forest: Forest, transitions: Transitions, probabilities: Floats) -> Floats:
    """[distinct tree]: its log probability, -inf if the automaton rejects it."""
    return _at_tops(forest, *_under_values(forest, transitions, transitions.weights(probabilities)))


def expected_counts(
    forest: Forest, transitions: Transitions, probabilities: Floats
) -> tuple[Floats, Floats]:
    """The E-step: each distinct tree's log probability, and each rule's expected uses.

    A rejected tree adds nothing to the counts.
    """
    weights = transitions.weights(probabilities)
    values, scales = _under_values(forest, transitions, weights)
    visits = np.zeros(values.shape)
    visits[forest.tops, 0] = forest.copies
    uses = np.zeros(len(weights))
    over(*_arrays(forest, transitions), weights, values, scales, visits, uses)
    counts = np.bincount(transitions.rule, uses, len(probabilities)).astype(np.float64)
    return _at_tops(forest, values, scales), counts


@compiled
def under(
    pattern_of: Integers,
    first_child: Integers,
    children: Integers,
    spans: Integers,
    ends: Integers,
    weights: Floats,
    values: Floats,
    scales: Floats,
) -> None:
    """Fill `values` and `scales` [node, state] with the probability of the subtree from there.

    under(n, q) = sum over transitions q -> x(p1 .. pk) of weight * under(child i, pi) for all i
    """
    for node in range(len(pattern_of)):
        first, last = first_child[node], first_child[node + 1]
        for transition in range(spans[pattern_of[node], 0], spans[pattern_of[node], 1]):
            value, scale = weights[transition], 0.0
            for place in range(first, last):
                child, below = children[place], ends[transition, 1 + place - first]
                value *= values[child, below]
                scale += scales[child, below]
                if 0 < value < _SMALL or value > _LARGE:
                    value, scale = 1.0, scale + math.log(value)
            if value == 0:
                continue
            state = ends[transition, 0]
            lead = scale - scales[node, state]
            if lead == 0:
                values[node, state] += value
            elif lead > 0 or values[node, state] == 0:
                values[node, state] = value + values[node, state] * math.exp(-abs(lead))
                scales[node, state] = scale
            else:
                values[node, state] += value * math.exp(lead)


@compiled
def over(
    pattern_of: Integers,
    first_child: Integers,
    children: Integers,
    spans: Integers,
    ends: Integers,
    weights: Floats,
    values: Floats,
    scales: Floats,
    visits: Floats,
    uses: Floats,
) -> None:
    """Carry `visits` [node, state] down from the tops, and count `uses` [transition] on the way.

    visits(n, q) = over(n, q) * under(n, q) / P(tree), summed over the places where subtree n
    occurs. In that form an over value is an expected count: it adds up across trees and needs no
    scale. A transition takes the part of it that it contributed to under(n, q).
    """
    for node in range(len(pattern_of) - 1, -1, -1):
        first, last = first_child[node], first_child[node + 1]
        for transition in range(spans[pattern_of[node], 0], spans[pattern_of[node], 1]):
            state = ends[transition, 0]
            if visits[node, state] == 0:
                continue
            value, scale = weights[transition], 0.0
            for place in range(first, last):
                child, below = children[place], ends[transition, 1 + place - first]
                value *= values[child, below]
                scale += scales[child, below]
                if 0 < value < _SMALL or value > _LARGE:
                    value, scale = 1.0, scale + math.log(value)
            if value == 0:
                continue
            if scale != scales[node, state]:
                value *= math.exp(scale - scales[node, state])
            used = visits[node, state] * value / values[node, state]
            uses[transition] += used
            for place in range(first, last):
                visits[children[place], ends[transition, 1 + place - first]] += used


def _arrays(
    forest: Forest, transitions: Transitions
) -> tuple[Integers, Integers, Integers, Integers, Integers]:
    return (
        forest.pattern_of,
        forest.first_child,
        forest.children,
        transitions.spans,
        transitions.ends,
    )


def _under_values(
    forest: Forest, transitions: Transitions, weights: Floats
) -> tuple[Floats, Floats]:
    shape = len(forest.pattern_of), len(transitions.states)
    values, scales = np.zeros(shape), np.zeros(shape)
    under(*_arrays(forest, transitions), weights, values, scales)
    return values, scales


def _at_tops(forest: Forest, values: Floats, scales: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values[:, 0][forest.tops]) + scales[:, 0][forest.tops]
