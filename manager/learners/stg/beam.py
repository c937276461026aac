"""One word's step of the Viterbi search: from the states before it to the best states after it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from manager.compiled import compiled

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]

CARRIED = -1
"""In a rewrite's target, the rest of the stack."""


class Rewrites(NamedTuple):
    """Rewrite r wants `symbols[bounds[r, 0] : bounds[r, 1]]` on top of the stack, and leaves
    `symbols[bounds[r, 1] : bounds[r, 2]]`. `bounds[r, 3]` counts CARRIED among those; if there is
    none, the rewrite wants the whole stack.
    """

    bounds: Integers
    symbols: Integers


class Arcs(NamedTuple):
    """What one word can do. The arcs of category c are `first[c] : first[c + 1]`."""

    first: Integers
    rewrite: Integers
    probability: Floats
    best: Floats
    """(categories,): the probability of each one's best arc."""


class States(NamedTuple):
    categories: Integers
    """(states, longest), each row filled to its length."""
    length: Integers
    score: Floats


class Edges(NamedTuple):
    """The ways into a word's states. The first edge into each is the best."""

    source: Integers
    target: Integers
    rewrite: Integers
    score: Floats
    """Of the best path that ends with this edge."""


@compiled
def select_arcs(
    probability: Floats, category: Integers, rewrite: Integers, categories: int
) -> tuple[Integers, Integers, Floats, Floats]:
    """The fields of `Arcs`, from a word's probability on every arc of the network."""
    kept = np.flatnonzero(probability)
    first = np.zeros(categories + 1, np.int32)
    best = np.zeros(categories)
    rewrites, probabilities = np.empty(len(kept), np.int32), np.empty(len(kept))
    for place, arc in enumerate(kept):
        rewrites[place], probabilities[place] = rewrite[arc], probability[arc]
        first[category[arc] + 1] += 1
        best[category[arc]] = max(best[category[arc]], probability[arc])
    for each in range(categories):
        first[each + 1] += first[each]
    return first, rewrites, probabilities, best


@compiled
def extend(
    states: States, arcs: Arcs, rewrites: Rewrites, penalty: Floats, ahead: Floats, ratio: float
) -> tuple[Integers, Floats]:
    """Every step from a state along an arc whose merit is within `ratio` of the best.

    A step's merit is its score times `ahead`, the best that the next word can do from the category
    it leads to; its last entry is for the empty state. `penalty` is by length; longer states are
    impossible. Returns (steps, 3) source, rewrite and length, and (steps, 2) score and merit.
    """
    bounds, symbols = rewrites
    steps, values = np.empty((1024, 3), np.int32), np.empty((1024, 2))
    size, least, brightest = 0, 0.0, ahead.max()
    for source in range(len(states.score)):
        state, length = states.categories[source], states.length[source]
        room = size + arcs.first[state[0] + 1] - arcs.first[state[0]]
        if room > len(steps):
            steps = np.concatenate((steps, np.empty((room, 3), np.int32)))
            values = np.concatenate((values, np.empty((room, 2))))
        for arc in range(arcs.first[state[0]], arcs.first[state[0] + 1]):
            score = states.score[source] * arcs.probability[arc]
            if score * brightest <= least:
                continue
            rewrite = arcs.rewrite[arc]
            start, middle = bounds[rewrite, 0], bounds[rewrite, 1]
            end, copies = bounds[rewrite, 2], bounds[rewrite, 3]
            rest = length - 1 - (middle - start)
            matches = rest == 0 or (rest > 0 and copies > 0)
            for place in range(middle - start):
                matches = matches and state[1 + place] == symbols[start + place]
            new_length = end - middle + copies * (rest - 1)
            if not matches or new_length >= len(penalty):
                continue
            top = len(ahead) - 1
            for place in range(middle, end):
                if symbols[place] != CARRIED or rest > 0:
                    top = state[length - rest] if symbols[place] == CARRIED else symbols[place]
                    break
            score *= penalty[new_length]
            merit = score * ahead[top]
            if merit > least:
                least = max(least, merit * ratio)
                steps[size, 0], steps[size, 1], steps[size, 2] = source, rewrite, new_length
                values[size, 0], values[size, 1] = score, merit
                size += 1
    kept = np.flatnonzero(values[:size, 1] >= least)
    return steps[kept], values[kept]


@compiled
def merge(
    states: States,
    rewrites: Rewrites,
    steps: Integers,
    values: Floats,
    order: NDArray[np.intp],
    beam: int,
    every_edge: bool,
) -> tuple[Integers, Integers, Floats, Integers, Floats]:
    """Take the steps in `order` until they have led to `beam` distinct states.

    Returns the fields of `States`; then (edges, 3) source, target and rewrite; and their scores.
    """
    bounds, symbols = rewrites
    beam = min(beam, len(order))
    categories = np.empty((beam + 1, max(1, steps[:, 2].max())), np.int32)
    lengths, scores = np.empty(beam, np.int32), np.empty(beam)
    edges, edge_scores = np.empty((len(order), 3), np.int32), np.empty(len(order))
    table = np.full(4 * beam + 1, -1, np.int32)
    size = edge_count = 0
    for step in order:
        source, rewrite, length = steps[step, 0], steps[step, 1], steps[step, 2]
        row, filled = categories[size], 0
        for place in range(bounds[rewrite, 1], bounds[rewrite, 2]):
            if symbols[place] != CARRIED:
                row[filled] = symbols[place]
                filled += 1
                continue
            for old in range(1 + bounds[rewrite, 1] - bounds[rewrite, 0], states.length[source]):
                row[filled] = states.categories[source, old]
                filled += 1
        code = 0
        for place in range(length):
            code = (code * 1_000_003 + row[place] + 1) & 0xFFFFFFFF
        cell = code % len(table)
        while table[cell] >= 0:
            same = lengths[table[cell]] == length
            for place in range(length):
                same = same and categories[table[cell], place] == row[place]
            if same:
                break
            cell = (cell + 1) % len(table)
        if table[cell] < 0:
            if size == beam:
                break
            table[cell], lengths[size], scores[size] = size, length, values[step, 0]
            size += 1
        elif not every_edge:
            continue
        edges[edge_count, 0], edges[edge_count, 1] = source, table[cell]
        edges[edge_count, 2], edge_scores[edge_count] = rewrite, values[step, 0]
        edge_count += 1
    found = edges[:edge_count], edge_scores[:edge_count]
    return categories[:size], lengths[:size], scores[:size], found[0], found[1]
