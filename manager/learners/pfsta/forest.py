"""A corpus as one graph in which equal subtrees are the same node.

Child-directed speech repeats itself: a hundred thousand nodes shrink to some fifteen hundred,
and every quantity that depends only on a subtree is computed once.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from manager.learners.pfsta.automaton import START
from manager.trees.tree import Tree

Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

Symbol: TypeAlias = tuple[str, int]
"""A label with its number of children."""
Pattern: TypeAlias = tuple[Symbol, tuple[Symbol, ...]]
"""A node's symbol with those of its children, which decide what rules might apply to it."""


@dataclass(frozen=True, eq=False)
class Forest:
    """Children are numbered before their parents. Each distinct tree has a START node on top."""

    patterns: tuple[Pattern, ...]
    pattern_of: Integers
    """[node]"""
    first_child: Integers
    """[node + 1]: the children of n are `children[first_child[n] : first_child[n + 1]]`."""
    children: Integers
    trees: tuple[Tree, ...]
    """The distinct trees, in order of first appearance."""
    tops: Integers
    """[distinct tree]: its START node."""
    copies: Floats
    """[distinct tree]: how often it occurs."""
    tree_of: Integers
    """[tree of the corpus]: which distinct tree it is."""

    @property
    def symbols(self) -> list[Symbol]:
        return sorted({symbol for symbol, _ in self.patterns} - {(START, 1)})

    @property
    def terminals(self) -> list[str]:
        return [label for label, arity in self.symbols if not arity]


def build_forest(trees: Iterable[Tree]) -> Forest:
    distinct: dict[Tree, int] = {}
    tree_of = [distinct.setdefault(tree, len(distinct)) for tree in trees]

    nodes: dict[tuple[str, tuple[int, ...]], int] = {}
    tops = []
    for tree in distinct:
        # The extra last list gathers the root, whose parent is -1.
        below: list[list[int]] = [[] for _ in range(len(tree) + 1)]
        for node in reversed(range(len(tree))):
            key = tree.labels[node], tuple(below[node][::-1])
            below[tree.parents[node]].append(nodes.setdefault(key, len(nodes)))
        tops.append(nodes.setdefault((START, tuple(below[-1])), len(nodes)))

    symbols = [(label, len(children)) for label, children in nodes]
    patterns: dict[Pattern, int] = {}
    pattern_of = [
        patterns.setdefault((symbol, tuple([symbols[child] for child in children])), len(patterns))
        for symbol, (_, children) in zip(symbols, nodes, strict=True)
    ]
    return Forest(
        patterns=tuple(patterns),
        pattern_of=np.array(pattern_of, np.int64),
        first_child=np.cumsum([0, *(arity for _, arity in symbols)], dtype=np.int64),
        children=np.array([child for _, children in nodes for child in children], np.int64),
        trees=tuple(distinct),
        tops=np.array(tops, np.int64),
        copies=np.bincount(np.array(tree_of, np.int64)).astype(np.float64),
        tree_of=np.array(tree_of, np.int64),
    )
