"""Reduce a treebank tree to Wang and Martin's skeleton: heads, their NPs, fillers and gaps.

A head that needs an NP becomes `(* V NP)` when it has one and `(* V)` when a wh-phrase stands in
for it. That phrase becomes `WH`, and every other word `C`.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from treebench.trees.historical import is_historical
from treebench.trees.labels import (
    BARE_CLAUSES,
    EMPTY,
    FORMS_OF_BE,
    PUNCTUATION,
    category,
    is_silent,
    parse_label,
)
from treebench.trees.traces import A_BAR, a_bar_links, find_traces, unlicensed_fillers
from treebench.trees.tree import Nested, Tree

SkeletonKind: TypeAlias = Literal["wh", "v_np", "c_only"]

INNER = "*"
HEADS = ("V", "P", "DV", "COP", "T")
"""The terminals that need an NP: verb, preposition, ditransitive verb, copula and tense."""
TERMINALS = ("WH", "NP", "C", *HEADS)
WH_NOUN_PHRASES = ("WHNP", "WNP")

_UNSPOKEN = PUNCTUATION | {EMPTY}
# CHILDES puts an inverted auxiliary and its subject inside the VP.
_WITH_SUBJECT = BARE_CLAUSES | {"SBARQ", "VP"}
# The historical corpora have tags of their own for do, have and (in Icelandic) become.
_HISTORICAL_VERB = re.compile(r"(?:[A-Z]+\+)?(?:V[AB]|D[AO]|H[AV]|RD)")


@dataclass(frozen=True)
class SkeletonOptions:
    """The paper's conversion, and the extensions that it leaves as future work."""

    ditransitives: bool = False
    """A verb with two objects is a head once for each."""
    copulas: bool = False
    """The copula is a head, also when it is inverted with its subject."""
    subject_gaps: bool = False
    """A subject is the NP of a head T, so it too can be a gap."""
    head_classes: bool = False
    """Write P, DV and COP for prepositions, ditransitives and copulas."""
    keep_unlicensed: bool = False
    """A WHNP with no gap is WH all the same, and a gap with no filler leaves its head bare."""


class _Slot(NamedTuple):
    """A head's terminal, and the node of the NP or gap that it selects."""

    head: str
    phrase: int


class _Source(NamedTuple):
    """A treebank tree without its punctuation, and without empty elements other than wh-gaps."""

    tree: Tree
    categories: list[str]
    children: dict[int, list[int]]
    """For each phrase that is left, its children that are left."""
    words: set[int]
    """The nodes that stand for one spoken word: as a rule, its tag."""
    fillers: dict[int, int | None]
    """For each gap, its WHNP if it has one."""
    unlicensed: list[int]
    """The WHNPs without a gap that are to be kept."""


def to_skeleton(tree: Tree, options: SkeletonOptions = SkeletonOptions()) -> Tree:
    """The skeleton of `tree`. One with no words at all becomes `(C)`.

    >>> from treebench.trees.formats.brackets import parse_tree, write_tree
    >>> write_tree(to_skeleton(parse_tree("(S (NP (PRP she)) (VP (VBD ate) (NP (NN pie))))")))
    '(* C (* V NP))'
    """
    outline, places, _ = _outline(tree, options)
    return _binarised(outline, frozenset(places.values()))


def skeleton_and_kept(tree: Tree, options: SkeletonOptions) -> tuple[Tree, set[int]]:
    """With it, the fillers that became WH and the gaps that left a head without its NP."""
    outline, places, gaps = _outline(tree, options)
    # A filler is one leaf, whatever it holds.
    outermost: list[int] = []
    kept = set()
    for node in sorted([*places, *gaps]):
        if not outermost or not tree.dominates(outermost[-1], node):
            kept.add(node)
            outermost += [node] if node in places else []
    return _binarised(outline, frozenset(places.values())), kept


def _outline(
    tree: Tree, options: SkeletonOptions
) -> tuple[tuple[int | Nested, ...], dict[int, int], list[int]]:
    """The outline that `_binarised` takes, each filler's place in it, and the gaps it shows."""
    source = _pruned(tree, options.keep_unlicensed)
    children, words = source.children, source.words
    parts_of = _historical_parts if is_historical(tree) else _parts
    outline: list[int | Nested] = []
    places: dict[int, int] = {}
    gaps = []
    pending: list[int | _Slot] = [0]
    while pending:
        part = pending.pop()
        if isinstance(part, int):
            places[part] = place = len(outline)
            while (below := children.get(part)) and len(below) == 1:
                places[part := below[0]] = place
            if below:
                parts = parts_of(source, part, options)
                outline.append(len(parts))
                pending += parts[::-1]
            else:
                outline.append("C" if part in words else 0)
        else:
            outline.append(_slot_tree(source, part, options))
            if part.phrase in source.fillers:
                gaps.append(part.phrase)
    if not gaps and not source.unlicensed:
        return tuple(outline), {}, gaps
    fillers = [*source.unlicensed, *map(source.fillers.get, gaps)]
    return tuple(outline), {n: places[n] for n in fillers if n is not None and n in places}, gaps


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
        and tree.labels[node + 1].lower() not in FORMS_OF_BE
    )


def whnp_fillers(tree: Tree) -> dict[int, int]:
    """For each NP that is an A-bar trace coindexed with a WHNP, that WHNP."""
    if "WHNP" not in tree.label_text and "WNP" not in tree.label_text:
        return {}
    return {
        gap: filler
        for gap, filler in a_bar_links(tree)
        if category(tree.labels[gap]) == "NP" and category(tree.labels[filler]) in WH_NOUN_PHRASES
    }


@lru_cache(maxsize=4096)
def _binarised(outline: tuple[int | Nested, ...], fillers: frozenset[int]) -> Tree:
    """The skeleton with this outline: in preorder, finished pieces and phrases' numbers of parts.

    The phrases at the places `fillers` become WH. Outlines repeat so often that a cache pays.
    """
    built: list[Nested | None] = []
    for place, entry in reversed(list(enumerate(outline))):
        joined: Nested | None = None
        if isinstance(entry, int):
            for piece in reversed([built.pop() for _ in range(entry)]):
                if piece is not None:
                    joined = piece if joined is None else (INNER, (piece, joined))
        else:
            joined = entry
        built.append("WH" if place in fillers else joined)
    return Tree.from_nested(built[0] or "C")


def _pruned(tree: Tree, keep_unlicensed: bool) -> _Source:
    labels, parents = tree.labels, tree.parents
    categories = [""] * len(labels)
    words = set()
    historical = is_historical(tree)
    for node, is_word in enumerate(tree.is_word):
        if not is_word:
            categories[node] = category(labels[node])
            continue
        tag = parents[node]
        may_be_silent = historical or labels[node][:1] in "*0"
        if categories[tag] in _UNSPOKEN or (may_be_silent and is_silent(tree, node)):
            continue
        is_alone = node and tag == node - 1 and (node + 1 == len(labels) or parents[node + 1] < tag)
        words.add(tag if is_alone else node)

    linked = whnp_fillers(tree)
    fillers: dict[int, int | None] = {**linked}
    unlicensed = []
    if keep_unlicensed:
        unlicensed = [n for n in unlicensed_fillers(tree) if categories[n] in WH_NOUN_PHRASES]
        for gap in find_traces(tree):
            if gap.type in A_BAR and gap.filler is None and categories[gap.node] == "NP":
                fillers[gap.node] = None
    children: dict[int, list[int]] = {}
    # Taking nodes from left to right keeps each list of children in order.
    for node in sorted(words.union(fillers, linked.values(), unlicensed)):
        if node not in words:
            children[node] = []
        while (parent := parents[node]) >= 0:
            if parent in children:
                children[parent].append(node)
                break
            children[parent] = [node]
            node = parent
    return _Source(tree, categories, children, words, fillers, unlicensed)


def _parts(source: _Source, phrase: int, options: SkeletonOptions) -> list[int | _Slot]:
    """The children of `phrase`, with each head and its NP joined into a slot."""
    sisters = source.children[phrase]
    names = [*map(source.categories.__getitem__, sisters)]
    if "NP" not in (names if options.subject_gaps else names[1:]):
        return [*sisters]
    if (options.copulas or options.subject_gaps) and _is_inverted(source, phrase):
        subject = names.index("NP")
        moved = _Slot("T", sisters[subject]) if options.subject_gaps else sisters[subject]
        rest = sisters[:subject] + sisters[subject + 1 :]
        if names[subject + 1 : subject + 2] == ["NP"]:
            # The predicate follows the subject: undo the inversion, so it follows its head.
            rest = [*rest[1:subject], rest[0], *rest[subject:]]
        return [moved, *_joined(source, phrase, rest, options)]
    return _joined(source, phrase, sisters, options)


def _historical_parts(source: _Source, phrase: int, options: SkeletonOptions) -> list[int | _Slot]:
    """The same where there is no VP, and function tags say which NP is the verb's object."""
    sisters, names = source.children[phrase], source.categories
    nouns: dict[str, int] = {}
    for node in sisters:
        if names[node] == "NP":
            for function in parse_label(source.tree.labels[node]).functions or ("",):
                nouns.setdefault(function, node)
    words = [node for node in sisters if node in source.words]
    slots: dict[int, list[_Slot]] = {}
    objects = [nouns[name] for name in ("OB1", "ACC", "OB2", "DTV", "DAT") if name in nouns]
    if names[phrase] == "PP":
        heads = [node for node in words if names[node] == "P"]
        if heads and nouns:
            slots[heads[-1]] = [_Slot("P", min(nouns.values()))]
    elif objects and (heads := [node for node in words if _HISTORICAL_VERB.match(names[node])]):
        # Of "has seen", the lexical verb is the head.
        verb = max(heads, key=lambda node: (names[node][0] == "V", node))
        both = options.ditransitives and len(objects) > 1
        slots[verb] = [_Slot("DV", n) for n in objects[:2]] if both else [_Slot("V", objects[0])]
    elif options.copulas and "PRD" in nouns and (be := [n for n in words if names[n][:2] == "BE"]):
        slots[be[-1]] = [_Slot("COP", nouns["PRD"])]
    if options.subject_gaps and "SBJ" in nouns:
        slots[nouns["SBJ"]] = [_Slot("T", nouns["SBJ"])]
    taken = {slot.phrase for each in slots.values() for slot in each}
    parts: list[int | _Slot] = []
    for node in sisters:
        parts += slots.get(node, [] if node in taken else [node])
    return parts


def _joined(
    source: _Source, phrase: int, sisters: list[int], options: SkeletonOptions
) -> list[int | _Slot]:
    names = [*map(source.categories.__getitem__, sisters), "", ""]
    has_subject = (
        options.subject_gaps and "VP" in names and source.categories[phrase] in _WITH_SUBJECT
    )
    last_predicate = len(names) - 1 - names[::-1].index("VP") if has_subject else 0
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
        elif place < last_predicate and names[place] == "NP" and names[place + 1] != "NP":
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
