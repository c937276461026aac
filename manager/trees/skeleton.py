"""Reduce a treebank tree to Wang and Martin's skeleton: heads, their NPs, fillers and gaps.

A head that needs an NP becomes `(* V NP)` when it has one and `(* V)` when a wh-phrase stands in
for it. That phrase becomes `WH`, and every other word `C`.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from manager.trees.labels import EMPTY, PUNCTUATION, category, is_silent
from manager.trees.traces import A_BAR, find_gaps
from manager.trees.tree import Nested, Tree

SkeletonKind: TypeAlias = Literal["wh", "v_np", "c_only"]

INNER = "*"
HEADS = ("V", "P", "DV", "COP", "T")
"""The terminals that need an NP: verb, preposition, ditransitive verb, copula and tense."""
TERMINALS = ("WH", "NP", "C", *HEADS)

_CLAUSES = frozenset({"S", "SQ", "SINV", "SBARQ"})
_BE = frozenset({"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m"})


def _switch(help: str) -> bool:
    return field(default=False, metadata={"help": help})


@dataclass(frozen=True)
class SkeletonOptions:
    """The paper's conversion, and the extensions that it leaves as future work."""

    ditransitives: bool = _switch("A verb with two objects is a head once for each.")
    copulas: bool = _switch("The copula is a head, also when it is inverted with its subject.")
    subject_gaps: bool = _switch("A subject is the NP of a head T, so it too can be a gap.")
    head_classes: bool = _switch("Write P, DV and COP for prepositions, ditransitives and copulas.")


class _Slot(NamedTuple):
    """A head's terminal, and the node of the NP or gap that it selects."""

    head: str
    phrase: int


@dataclass(frozen=True)
class _Source:
    """A treebank tree without its punctuation, and without empty elements other than wh-gaps."""

    tree: Tree
    categories: list[str]
    children: dict[int, list[int]]
    """For each phrase that is left, its children that are left."""
    words: set[int]
    """The nodes that stand for one spoken word: as a rule, its tag."""
    fillers: dict[int, int]
    """For each gap, its WHNP."""


def to_skeleton(tree: Tree, options: SkeletonOptions = SkeletonOptions()) -> Tree:
    """The skeleton of `tree`. One with no words at all becomes `(C)`.

    >>> from manager.trees.brackets import parse_tree, write_tree
    >>> write_tree(to_skeleton(parse_tree("(S (NP (PRP she)) (VP (VBD ate) (NP (NN pie))))")))
    '(* C (* V NP))'
    """
    source = _pruned(tree)
    parts: dict[int, list[int | _Slot]] = {}
    fillers = set()
    pending = [0]
    while pending:
        node = pending.pop()
        parts[node] = _parts(source, node, options) if node in source.children else []
        for part in parts[node]:
            if isinstance(part, int):
                pending.append(part)
            elif part.phrase in source.fillers:
                fillers.add(source.fillers[part.phrase])

    built: dict[int, Nested | None] = {}
    for node in reversed(parts):
        joined: Nested | None = "C" if node in source.words else None
        for part in reversed(parts[node]):
            piece = built[part] if isinstance(part, int) else _slot_tree(source, part, options)
            if piece is not None:
                joined = piece if joined is None else (INNER, (piece, joined))
        built[node] = "WH" if node in fillers else joined
    return Tree.from_nested(built[0] or "C")


def skeleton_kind(skeleton: Tree) -> SkeletonKind:
    """`wh` with a filler, else `v_np` with an overt NP, else `c_only`."""
    if "WH" in skeleton.labels:
        return "wh"
    return "v_np" if "NP" in skeleton.labels else "c_only"


def is_lexical_verb(tree: Tree, node: int) -> bool:
    """Whether `node` is a verb's tag. The Penn Treebank tags `be` like any other verb."""
    return (
        tree.labels[node].startswith("VB")
        and node + 1 < len(tree)
        and tree.is_word[node + 1]
        and not tree.is_word[node]
        and tree.labels[node + 1].lower() not in _BE
    )


def wh_gaps(tree: Tree) -> dict[int, int]:
    """Each NP that is an A-bar trace coindexed with a WHNP, with that WHNP."""
    if not any(label.startswith("WHNP") for label in tree.labels):
        return {}
    return {
        gap.node: gap.filler
        for gap in find_gaps(tree)
        if gap.type in A_BAR
        and gap.filler is not None
        and category(tree.labels[gap.node]) == "NP"
        and category(tree.labels[gap.filler]) == "WHNP"
        and not tree.dominates(gap.filler, gap.node)
    }


def _pruned(tree: Tree) -> _Source:
    labels, parents, is_word = tree.labels, tree.parents, tree.is_word
    categories = ["" if is_word[node] else category(label) for node, label in enumerate(labels)]
    words = set()
    for leaf in tree.leaves:
        tag = max(parents[leaf], 0)
        if categories[tag] in PUNCTUATION or categories[tag] == EMPTY:
            continue
        if labels[leaf].startswith("*") and is_silent(tree, leaf):
            continue
        words.add(tag if tag == leaf - 1 and tree.ends[tag] == leaf + 1 else leaf)

    fillers = wh_gaps(tree)
    children: dict[int, list[int]] = {}
    # Taking nodes from left to right keeps each list of children in order.
    for node in sorted({*words, *fillers, *fillers.values()}):
        if node in fillers or node not in words:
            children.setdefault(node, [])
        while (parent := parents[node]) >= 0:
            is_known = parent in children
            children.setdefault(parent, []).append(node)
            if is_known:
                break
            node = parent
    return _Source(tree, categories, children, words, fillers)


def _parts(source: _Source, phrase: int, options: SkeletonOptions) -> list[int | _Slot]:
    """The children of `phrase`, with each head and its NP joined into a slot."""
    sisters = source.children[phrase]
    names = [source.categories[node] for node in sisters]
    parts: list[int | _Slot] = [*sisters]
    if "NP" not in names:
        return parts
    if (options.copulas or options.subject_gaps) and _is_inverted(source, phrase):
        subject = names.index("NP")
        moved = _Slot("T", sisters[subject]) if options.subject_gaps else sisters[subject]
        rest = sisters[:subject] + sisters[subject + 1 :]
        if names[subject + 1 : subject + 2] == ["NP"]:
            # The predicate follows the subject: undo the inversion, so it follows its head.
            rest = [*rest[1:subject], rest[0], *rest[subject:]]
        return [moved, *_joined(source, phrase, rest, options)]
    return _joined(source, phrase, sisters, options)


def _joined(
    source: _Source, phrase: int, sisters: list[int], options: SkeletonOptions
) -> list[int | _Slot]:
    names = [*(source.categories[node] for node in sisters), "", ""]
    last_predicate = max((place for place, name in enumerate(names) if name == "VP"), default=0)
    parts: list[int | _Slot] = []
    place = 0
    while place < len(sisters):
        node = sisters[place]
        head = _head(source, phrase, node, options) if names[place + 1] == "NP" else None
        if head == "V" and options.ditransitives and names[place + 2] == "NP":
            parts += [_Slot("DV", sisters[place + 1]), _Slot("DV", sisters[place + 2])]
            place += 2
        elif head is not None:
            parts.append(_Slot(head, sisters[place + 1]))
            place += 1
        elif (
            options.subject_gaps
            and names[place] == "NP"
            and names[place + 1] != "NP"
            and place < last_predicate
            and (source.categories[phrase] in _CLAUSES or source.categories[phrase] == "VP")
        ):
            parts.append(_Slot("T", node))
        else:
            parts.append(node)
        place += 1
    return parts


def _head(source: _Source, phrase: int, node: int, options: SkeletonOptions) -> str | None:
    if node not in source.words:
        return None
    if is_lexical_verb(source.tree, node):
        return "V"
    if source.categories[phrase] == "PP" and source.categories[node] in ("IN", "TO"):
        return "P"
    return "COP" if options.copulas and _is_copula(source, node) else None


def _is_copula(source: _Source, node: int) -> bool:
    name = source.categories[node]
    is_be = name.startswith("VB") and not is_lexical_verb(source.tree, node)
    return node in source.words and (name == "COP" or is_be)


def _is_inverted(source: _Source, phrase: int) -> bool:
    """Whether `phrase` opens a question with a copula, so that its first NP is the subject."""
    if not _is_copula(source, source.children[phrase][0]):
        return False
    clause = phrase
    if source.categories[phrase] == "VP" and phrase > 0:
        clause = source.tree.parents[phrase]
        before = source.children[clause][:8]
        if any(node < phrase and source.categories[node] == "NP" for node in before):
            return False
    return source.categories[clause] in ("SQ", "SINV", "SBARQ")


def _slot_tree(source: _Source, slot: _Slot, options: SkeletonOptions) -> Nested:
    head = slot.head if options.head_classes or slot.head == "T" else "V"
    return INNER, ((head,) if slot.phrase in source.fillers else (head, "NP"))
