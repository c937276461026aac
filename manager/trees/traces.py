"""Traces and their antecedents: where each gap is, what fills it, and how far away."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from treebench.trees.gap_positions import NEARBY, gap_position
from treebench.trees.gap_positions import GapPosition as GapPosition
from treebench.trees.historical import is_historical
from treebench.trees.labels import (
    BARE_CLAUSES,
    EMPTY,
    category,
    is_silent,
    is_wh_phrase,
    overt_leaves,
    parse_label,
    tag_of,
    trace_index,
)
from treebench.trees.tree import Tree, per_tree

TraceType: TypeAlias = Literal["wh", "relative", "other", "passive", "raising", "np", "displaced"]

A_BAR: frozenset[TraceType] = frozenset({"wh", "relative", "other"})

_CHILDES_TYPES: dict[str, TraceType] = {
    "WH": "wh",
    "RC": "relative",
    "OTHER": "other",
    "PASS": "passive",
    "RAISE": "raising",
}
_HISTORICAL_RELATIVES = frozenset({"REL", "CAR", "FRL"})
_PRONOUNS = ("*pro", "*con", "*arb")
# Searches look only this far, so that time stays linear in the largest trees.
_UNARY_CHAIN = 40
_PATH_NODES = 40


@dataclass(frozen=True)
class Trace:
    """A trace of movement, with its antecedent."""

    node: int
    """The phrase that is missing: the NP of `(NP (-NONE- *T*-1))`."""
    type: TraceType
    index: int | None
    filler: int | None
    """The antecedent, or None where the annotation gives none."""


@dataclass(frozen=True)
class Gap(Trace):
    """A trace, with where it stands in its clause and how far from its antecedent."""

    position: GapPosition
    distance: int | None
    """The overt words between filler and gap."""
    path: str | None
    """The categories that hold the gap but not the filler, from the top down: `SQ-VP-PP`."""


def find_traces(tree: Tree) -> Sequence[Trace]:
    """Every trace of movement, from left to right. PRO and null complementisers are not traces."""
    text = tree.label_text
    return _traces(tree) if "NONE" in text or "*" in text else ()


def find_gaps(tree: Tree) -> Sequence[Gap]:
    """The same with their positions, distances and paths, which take as long again to find."""
    if not (traces := find_traces(tree)):
        return ()
    overt = overt_leaves(tree)
    gaps = []
    for trace in traces:
        node, filler = trace.node, trace.filler
        distance = path = None
        if filler is not None:
            first, second = sorted((filler, node))
            distance = max(0, bisect_left(overt, second) - bisect_left(overt, tree.ends[first]))
            path = _path(tree, filler, node)
        position = gap_position(tree, node, filler)
        gaps.append(Gap(node, trace.type, trace.index, filler, position, distance, path))
    return tuple(gaps)


def unlicensed_fillers(tree: Tree) -> list[int]:
    """The wh-phrases that bind no gap, though they have an index or stand before a clause.

    A wh-phrase in place, as in *you ate what*, is no filler.
    """
    if "WH" not in tree.label_text and not is_historical(tree):
        return []
    bound = {trace.filler for trace in find_traces(tree)}
    return [
        node
        for node, label in enumerate(tree.labels)
        if "W" in label
        and label[0] == "W"
        and node
        and not tree.is_word[node]
        and node not in bound
        and is_wh_phrase(label)
        and not is_wh_phrase(tree.labels[tree.parents[node]])
        and (parse_label(label).index is not None or _is_fronted(tree, node))
    ]


def a_bar_links(tree: Tree) -> list[tuple[int, int]]:
    """The gap and the filler of each A-bar trace that has a filler and lies outside it."""
    return [
        (gap.node, gap.filler)
        for gap in find_traces(tree)
        if gap.type in A_BAR and gap.filler is not None and not tree.dominates(gap.filler, gap.node)
    ]


@per_tree
def _traces(tree: Tree) -> tuple[Trace, ...]:
    labels, is_word, ends = tree.labels, tree.is_word, tree.ends
    suspects = [node for node, label in enumerate(labels) if "NONE" in label or "*" in label]
    empties = [
        node
        for node in suspects
        if node
        and (
            labels[node][0] == "*" and tag_of(tree, node) != EMPTY and is_silent(tree, node)
            if is_word[node]
            else category(labels[node]) == EMPTY
        )
    ]
    antecedents = None
    traces = []
    for empty in empties:
        first = empty if is_word[empty] else empty + 1
        text = "".join(labels[first : min(ends[empty], empty + NEARBY)])
        index = trace_index(text)
        parent = tree.parents[empty]
        is_alone = parent == empty - 1 and ends[parent] == ends[empty]
        node = parent if is_alone else empty
        named = _named_type(tree, empty)
        filler = None
        if index is not None:
            antecedents = indexed_nodes(tree) if antecedents is None else antecedents
            filler = _antecedent(tree, node, antecedents.get(index, []), named, _is_t(text))
        if kind := named or _trace_type(tree, text, filler):
            traces.append(Trace(node, kind, index, filler))
    return tuple(traces)


def indexed_nodes(tree: Tree) -> dict[int, list[int]]:
    """The nodes that bear each index. More than one is a fault of annotation."""
    found = defaultdict(list)
    for node, label in enumerate(tree.labels):
        if (
            "-" in label
            and not tree.is_word[node]
            and (index := parse_label(label).index) is not None
        ):
            found[index].append(node)
    return found


def c_commands(tree: Tree, node: int, other: int) -> bool:
    """Whether the first branching node above `node` holds `other`, and `node` itself does not."""
    above = tree.parents[node]
    while above > max(0, node - _UNARY_CHAIN) and len(tree.children[above]) == 1:
        above = tree.parents[above]
    return above >= 0 and tree.dominates(above, other) and not tree.dominates(node, other)


def _is_fronted(tree: Tree, phrase: int) -> bool:
    parent = tree.parents[phrase]
    sisters = tree.children[parent]
    place = bisect_left(sisters, phrase)
    after = (category(tree.labels[node]) for node in sisters[place + 1 : place + NEARBY])
    return category(tree.labels[parent]) in ("SBAR", "SBARQ", "CP") and any(
        name in BARE_CLAUSES or name == "IP" for name in after
    )


def _antecedent(
    tree: Tree, gap: int, candidates: list[int], named: TraceType | None, is_t: bool
) -> int | None:
    """Of several nodes with one index, one of the right sort, then one that c-commands the gap.

    A plain *T* need not be a wh-trace, so for it the sort only decides among c-commanders.
    """
    if len(candidates) == 1 and candidates[0] != gap:
        return candidates[0]

    def rank(node: int) -> tuple[bool, bool, bool, int]:
        is_wh = is_wh_phrase(tree.labels[node])
        is_unfit = named in ("wh", "relative") and not is_wh
        is_unlikely = named != "other" and is_wh != (named in A_BAR if named else is_t)
        return is_unfit, not c_commands(tree, node, gap), is_unlikely, abs(gap - node)

    place = bisect_left(candidates, gap)
    nearby = [node for node in candidates[max(0, place - NEARBY) : place + NEARBY] if node != gap]
    return min(nearby, key=rank) if len(nearby) > 1 else next(iter(nearby), None)


def _named_type(tree: Tree, empty: int) -> TraceType | None:
    """The type that a CHILDES label gives its trace."""
    for name in () if tree.is_word[empty] else parse_label(tree.labels[empty]).functions:
        if name in _CHILDES_TYPES:
            return _CHILDES_TYPES[name]
    return None


def _is_t(text: str) -> bool:
    return text.lstrip("*").startswith("T")


def _trace_type(tree: Tree, text: str, filler: int | None) -> TraceType | None:
    if _is_t(text):
        # Penn's notations have one A-bar trace; its filler's place tells the types apart.
        if filler is None or not is_wh_phrase(tree.labels[filler]):
            return "other"
        return "relative" if _is_relative(tree, max(tree.parents[filler], 0)) else "wh"
    if trace_index(text) is None or "PRO" in text or text.startswith((*_PRONOUNS, "*0*")):
        return None
    return "np" if text.startswith("*-") else "displaced"


def _is_relative(tree: Tree, clause: int) -> bool:
    label = parse_label(tree.labels[clause])
    if label.category == "CP" and is_historical(tree):
        return not _HISTORICAL_RELATIVES.isdisjoint(label.functions)
    return clause > 0 and category(tree.labels[tree.parents[clause]]) == "NP"


def _path(tree: Tree, filler: int, gap: int) -> str:
    crossed: list[str] = []
    node = tree.parents[gap]
    while node >= 0 and not tree.dominates(node, filler):
        if len(crossed) == _PATH_NODES:
            crossed.append("...")
            break
        crossed.append(category(tree.labels[node]))
        node = tree.parents[node]
    return "-".join(reversed(crossed))
