"""An immutable ordered tree, kept flat so that nothing about it needs recursion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from itertools import compress
from typing import Any, Generic, TypeAlias, TypeVar

from treebench.shown import Shown

Nested: TypeAlias = str | tuple[str, Sequence["Nested"]]
"""A tree under construction: a word, or a label with its children."""

_Fact = TypeVar("_Fact")


class _Table(Generic[_Fact]):
    """`cached_property` without its lock, which in Python 3.11 costs as much as a small table."""

    def __init__(self, compute: Callable[["Tree"], _Fact]) -> None:
        self._compute, self._name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, tree: "Tree", owner: type) -> _Fact:
        if tree is None:
            return self  # As `help` and `inspect` ask for it.
        table = tree.__dict__[self._name] = self._compute(tree)
        return table


class _ShapeTable(_Table[_Fact]):
    """One that no label has a part in, so that trees relabelled later start out with it."""

    def __get__(self, tree: "Tree", owner: type) -> _Fact:
        if tree is None:
            return self
        table = tree.__dict__[self._name] = tree._shape[self._name] = self._compute(tree)
        return table


@dataclass(frozen=True)
class Tree(Shown):
    """Nodes are numbered in preorder, so node 0 is the top and a parent precedes its children.

    Going through `reversed(range(len(tree)))` therefore visits a tree bottom up. Words are nodes
    too; `is_word` tells them from a bracket with nothing in it, such as `(HYPH )`.

    >>> tree = Tree.from_nested(("S", [("NP", ["ice"]), "melts"]))
    >>> tree.labels, tree.parents, tree.children[0]
    (('S', 'NP', 'ice', 'melts'), (-1, 0, 1, 0), (1, 3))
    """

    labels: tuple[str, ...]
    parents: tuple[int, ...]
    is_word: tuple[bool, ...]

    @classmethod
    def from_nested(cls, nested: Nested) -> "Tree":
        labels: list[str] = []
        parents: list[int] = []
        is_word: list[bool] = []
        pending = [(nested, -1)]
        while pending:
            node, parent = pending.pop()
            parents.append(parent)
            is_word.append(isinstance(node, str))
            if isinstance(node, str):
                labels.append(node)
            else:
                number = len(labels)
                labels.append(node[0])
                pending += [(child, number) for child in reversed(node[1])]
        return cls(tuple(labels), tuple(parents), tuple(is_word))

    def to_nested(self, top: int = 0) -> Nested:
        built: dict[int, Nested] = {}
        for node in reversed(range(top, self.ends[top])):
            below = [built.pop(child) for child in self.children[node]]
            built[node] = self.labels[node] if self.is_word[node] else (self.labels[node], below)
        return built[top]

    def relabelled(self, labels: tuple[str, ...]) -> "Tree":
        """The tree of this shape that has other labels and words."""
        tree = object.__new__(Tree)
        tree.__dict__.update(self._shape, labels=labels, _shape=self._shape)
        return tree

    @_Table
    def _shape(self) -> dict[str, Any]:
        return {"parents": self.parents, "is_word": self.is_word}

    def __len__(self) -> int:
        return len(self.labels)

    @_ShapeTable
    def children(self) -> tuple[tuple[int, ...], ...]:
        found: list[list[int]] = [[] for _ in self.labels]
        for node, parent in enumerate(self.parents[1:], 1):
            found[parent].append(node)
        return tuple(map(tuple, found))

    @_ShapeTable
    def ends(self) -> tuple[int, ...]:
        """The subtree at `node` is `range(node, ends[node])`."""
        parents = self.parents
        ends = list(range(1, len(parents) + 1))
        for node in range(len(ends) - 1, 0, -1):
            if ends[node] > ends[parents[node]]:
                ends[parents[node]] = ends[node]
        return tuple(ends)

    @_ShapeTable
    def leaves(self) -> tuple[int, ...]:
        """The word nodes from left to right, traces and other silent words among them."""
        return tuple(compress(range(len(self.is_word)), self.is_word))

    @_Table
    def label_text(self) -> str:
        """All labels and words run together. What is not in it is in none of them."""
        return "".join(self.labels)

    @property
    def childless(self) -> list[str]:
        """The labels of the brackets that have nothing in them."""
        return [*map(self.labels.__getitem__, self._hollow)] if self._hollow else []

    @_ShapeTable
    def _hollow(self) -> tuple[int, ...]:
        # Every bracket with something in it is some node's parent, as is the -1 above the top.
        if len(filled := set(self.parents)) > self.is_word.count(False):
            return ()
        return tuple(n for n, word in enumerate(self.is_word) if not word and n not in filled)

    @_ShapeTable
    def depths(self) -> tuple[int, ...]:
        """For each node, the number of edges between it and the top."""
        depths = [0]
        for parent in self.parents[1:]:
            depths.append(depths[parent] + 1)
        return tuple(depths)

    @_ShapeTable
    def depth(self) -> int:
        """The edges on the longest path down from the top: 0 for a single leaf."""
        return max(self.depths)

    def dominates(self, ancestor: int, node: int) -> bool:
        """Whether `node` is `ancestor` or lies below it."""
        return ancestor <= node < self.ends[ancestor]


def per_tree(compute: Callable[[Tree], _Fact]) -> Callable[[Tree], _Fact]:
    """Keep a function's result on the tree, like a cached property. Hashing would cost a pass."""

    name = compute.__name__

    @wraps(compute)
    def remembered(tree: Tree) -> _Fact:
        known: dict[str, _Fact] = tree.__dict__
        if name not in known:
            known[name] = compute(tree)
        return known[name]

    return remembered
