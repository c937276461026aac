"""A parsed tree pattern. Its parts are compared by identity, so that they can key a cache."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Clause: TypeAlias = "Related | AllOf | AnyOf | Not | Optional"
Argument: TypeAlias = "int | Description | tuple[int, int] | None"


@dataclass(frozen=True)
class Description:
    """What one node must look like, whatever it is related to."""

    kind: Literal[
        "any", "root", "labels", "regex", "comparison", "same_node", "same_or_new", "same_label"
    ]
    """`same_or_new` is the named node, or any node while the name has none."""
    text: str = ""
    """The labels joined by `|`, the regular expression, a bound such as `>=3`, or a name."""
    is_negated: bool = False
    is_basic: bool = False
    """Whether labels are cut down to their basic category first: Tregex's `@`."""
    groups: tuple[tuple[int, str], ...] = ()
    """Each variable group's number and variable. A variable keeps its `%`, unlike any name."""
    attribute: str = ""
    """What is tested in place of the label: an attribute of the node's word, which must have it."""

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that it lists. As in Tregex, an empty one between bars counts for nothing."""
        return tuple(filter(None, self.text.split("|"))) if self.kind == "labels" else ()

    @property
    def reads(self) -> frozenset[str]:
        """The names and variables on which it depends."""
        if self.kind in ("same_node", "same_or_new", "same_label"):
            return frozenset({self.text})
        return frozenset(variable for _, variable in self.groups)


@dataclass(frozen=True, eq=False)
class Part:
    mentions: frozenset[str] = field(kw_only=True)
    """Every name and variable that occurs within it."""


@dataclass(frozen=True, eq=False)
class Node(Part):
    description: Description
    name: str | None
    clause: "AllOf"


@dataclass(frozen=True, eq=False)
class Related(Part):
    symbol: str
    argument: Argument
    """The 2 of `<2`, the C of `<+(C)`, or the fewest and the most levels that `<<` may span."""
    node: Node


@dataclass(frozen=True, eq=False)
class AllOf(Part):
    clauses: tuple[Clause, ...]


@dataclass(frozen=True, eq=False)
class AnyOf(Part):
    clauses: tuple[Clause, ...]


@dataclass(frozen=True, eq=False)
class Not(Part):
    clause: Clause


@dataclass(frozen=True, eq=False)
class Optional(Part):
    clause: Clause


@dataclass(frozen=True, eq=False)
class Pattern:
    alternatives: tuple[Node, ...]
    names: tuple[str, ...]
    """The named nodes, as they are first written."""
    reads: frozenset[str]
    """The names that are referred back to, and the variables."""
    descriptions: tuple[Description, ...]
    """What it tests of single nodes."""
    is_semgrex: bool = False
    """Then its nodes stand for single words, and not for phrases."""


def node_of(description: Description, name: str | None, clauses: Sequence[Clause]) -> Node:
    clause, own = all_of(clauses), description.reads | ({name} if name else set())
    return Node(description, name, clause, mentions=clause.mentions | own)


def related(symbol: str, node: Node, argument: Argument = None) -> Related:
    return Related(symbol, argument, node, mentions=node.mentions)


def all_of(clauses: Sequence[Clause]) -> AllOf:
    flat = [part for c in clauses for part in (c.clauses if isinstance(c, AllOf) else [c])]
    return AllOf(tuple(flat), mentions=_mentions(flat))


def any_of(clauses: Sequence[Clause]) -> Clause:
    return AnyOf(tuple(clauses), mentions=_mentions(clauses)) if len(clauses) > 1 else clauses[0]


def negated(clause: Clause) -> Not:
    return Not(clause, mentions=clause.mentions)


def _mentions(parts: Iterable[Part]) -> frozenset[str]:
    return frozenset().union(*(part.mentions for part in parts))
