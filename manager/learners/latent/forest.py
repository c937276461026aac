"""Simplified trees as a list of steps, each the product of a vector and a table.

Equal subtrees are one step. A node with two phrases below takes two: the first sums over the
left child's states, and the second over the right's. The first costs k times more, but left
children are small and much alike, so most nodes share it with another.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from treebench.learners.latent.automaton import (
    NOTHING,
    RESERVED,
    UNKNOWN_CATEGORY,
    UNKNOWN_LEAF,
    Floats,
    Integers,
    Layout,
    Symbol,
)
from treebench.learners.numbering import Numbering
from treebench.trees.tree import Tree

Marked = tuple[Tree, Sequence[int] | None]
"""A tree, perhaps with a number for each node. Subtrees are shared only if their marks agree."""

LEAF = 0
"""The step of every leaf: one state, of probability 1."""
PARTIAL = -1
"""The mark of a step that has summed over the left child alone."""


@dataclass(frozen=True, eq=False)
class Forest:
    """A step comes after those that it uses."""

    symbols: tuple[Symbol, ...]
    shapes: Integers
    """[shape, 3]"""
    steps: Integers
    """[step, 4]: its shape, the step that is its table (0: the rules), its vector's, its mark."""
    tops: Integers
    """[tree]: its last step."""
    copies: Floats
    """[tree]: how often it occurs."""


def distinct(trees: Iterable[Tree]) -> dict[Marked, int]:
    """Unmarked trees, with the number of copies of each."""
    return dict(Counter((tree, None) for tree in trees))


def build_forest(trees: dict[Marked, int], known: Layout | None = None) -> Forest:
    """`known` keeps its numbers. New shapes follow its own, and new symbols become unknown ones."""
    symbols: Numbering[tuple[str, bool]] = Numbering()
    shapes: Numbering[tuple[int, ...]] = Numbering()
    steps: Numbering[tuple[int, int, int, int]] = Numbering({(-1, 0, 0, PARTIAL): LEAF})
    symbols.update((each, n) for n, each in enumerate(known.symbols if known else RESERVED))
    shapes.update((tuple(each), n) for n, each in enumerate(known.shapes.tolist() if known else ()))

    def or_unknown(symbol: tuple[str, bool]) -> int:
        return symbols.get(symbol, UNKNOWN_LEAF if symbol[1] else UNKNOWN_CATEGORY)

    number: Callable[[tuple[str, bool]], int] = or_unknown if known else symbols.__getitem__
    tops = []
    for tree, marks in trees:
        # The extra last place is the second child of a node that has one.
        symbol = [*map(number, zip(tree.labels, tree.is_word, strict=True)), NOTHING]
        step = [LEAF] * len(symbol)
        for node in reversed(range(len(tree))):
            if children := tree.children[node]:
                left, right = node + 1, children[1] if len(children) == 2 else -1
                shape = shapes[symbol[node], symbol[left], symbol[right]]
                mark = int(marks[node]) if marks else 0
                if step[left] and step[right]:
                    table = steps[shape, 0, step[left], PARTIAL]
                    step[node] = steps[shape, table, step[right], mark]
                else:
                    step[node] = steps[shape, 0, step[left] or step[right], mark]
        tops.append(step[0])
    return Forest(
        tuple(Symbol(*each) for each in symbols),
        np.array(list(shapes), np.int64),
        np.array(list(steps), np.int64),
        np.array(tops, np.int64),
        np.array(list(trees.values()), np.float64),
    )
