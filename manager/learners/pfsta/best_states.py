"""The most probable assignment of states to the nodes of a tree."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from manager.compiled import compiled
from manager.learners.pfsta.automaton import Automaton
from manager.learners.pfsta.forest import Floats, Forest, Integers, build_forest
from manager.learners.pfsta.transitions import Transitions, build_transitions, probabilities_of
from manager.learners.protocol import Parse
from manager.trees.skeleton import INNER
from manager.trees.tree import Nested, Tree


def best_parses(automaton: Automaton, trees: Sequence[Tree]) -> Iterator[Parse]:
    """For each tree, a copy labelled with its states and the log probability of that labelling.

    A leaf goes under its state, as in `(L WH)`. An inner symbol other than `*` follows its state,
    as in `(N:f ...)`.
    """
    forest = build_forest(trees)
    transitions = build_transitions(forest, automaton)
    with np.errstate(divide="ignore"):
        log_weights = np.log(transitions.weights(probabilities_of(automaton)))
    scores = np.full((len(forest.pattern_of), len(transitions.states)), -math.inf)
    choices = np.zeros(scores.shape, np.int64)
    _best_under(
        forest.pattern_of,
        forest.first_child,
        forest.children,
        transitions.spans,
        transitions.ends,
        log_weights,
        scores,
        choices,
    )
    parses = [
        Parse(_labelled(forest, transitions, choices, top), score=float(scores[top, 0]))
        if scores[top, 0] > -math.inf
        else Parse(failure=_failure(forest, transitions, scores, top))
        for top in forest.tops
    ]
    return (parses[number] for number in forest.tree_of)


@compiled
def _best_under(
    pattern_of: Integers,
    first_child: Integers,
    children: Integers,
    spans: Integers,
    ends: Integers,
    log_weights: Floats,
    scores: Floats,
    choices: Integers,
) -> None:
    """`under` with a maximum for the sum. `choices` [node, state] gets the winning transition."""
    for node in range(len(pattern_of)):
        first = first_child[node]
        for transition in range(spans[pattern_of[node], 0], spans[pattern_of[node], 1]):
            score = log_weights[transition]
            for place in range(first, first_child[node + 1]):
                score += scores[children[place], ends[transition, 1 + place - first]]
            if score > scores[node, ends[transition, 0]]:
                scores[node, ends[transition, 0]] = score
                choices[node, ends[transition, 0]] = transition


def _below(forest: Forest, node: int) -> list[int]:
    return list(forest.children[forest.first_child[node] : forest.first_child[node + 1]])


def _label(forest: Forest, node: int) -> str:
    (label, _), _ = forest.patterns[forest.pattern_of[node]]
    return label


def _labelled(forest: Forest, transitions: Transitions, choices: Integers, top: int) -> Tree:
    result: list[Nested] = []
    pending = [(_below(forest, top)[0], transitions.ends[choices[top, 0], 1], result)]
    while pending:
        node, state, sisters = pending.pop()
        name, label, below = transitions.states[state], _label(forest, node), _below(forest, node)
        daughters: list[Nested] = [] if below else [label]
        sisters.append((f"{name}:{label}" if below and label != INNER else name, daughters))
        states = transitions.ends[choices[node, state], 1:]
        pending += [(below[i], states[i], daughters) for i in reversed(range(len(below)))]
    return Tree.from_nested(result[0])


def _failure(forest: Forest, transitions: Transitions, scores: Floats, top: int) -> str:
    """Name the lowest place at which no state is left."""

    def states_of(node: int) -> str:
        return "|".join(transitions.states[q] for q in np.flatnonzero(scores[node] > -math.inf))

    node = _below(forest, top)[0]
    if states_of(node):
        return f"the root can only be {states_of(node)}, which is not an initial state"
    while stuck := [child for child in _below(forest, node) if not states_of(child)]:
        node = stuck[0]
    below = " ".join(states_of(child) for child in _below(forest, node))
    return f"no rule gives {_label(forest, node)}{f'({below})' if below else ''}"
