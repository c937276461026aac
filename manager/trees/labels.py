"""What labels and leaves mean. They are stored as written; only this reading is lenient."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

from treebench.trees.historical import (
    have_lemmas,
    header_leaves,
    is_empty_word,
    is_historical,
    without_lemma,
)
from treebench.trees.tree import Tree, per_tree

EMPTY = "-NONE-"
"""The category of every empty element, however its label is spelled."""

PUNCTUATION = frozenset(
    {".", ",", ":", ";", "?", "!", "``", "''", '"', "-LRB-", "-RRB-", "HYPH", "NFP", "PUNCT"}
)
CONJUNCTIONS = frozenset({"CC", "CONJP"})
BARE_CLAUSES = frozenset({"S", "SQ", "SINV"})
"""The clauses that hold a subject, as SBAR and SBARQ do not."""
TOPS = frozenset({"", "ROOT", "TOP"})
"""What treebanks call the bracket around a whole sentence."""
_PHRASES = BARE_CLAUSES | {
    *("SBAR", "SBARQ", "FRAG", "RRC", "UCP", "PRN", "NAC", "NX", "NML", "QP"),
    *("NP", "VP", "PP", "ADJP", "ADVP", "WHNP", "WHPP", "WHADJP", "WHADVP"),
}
_HISTORICAL_WH_PHRASES = frozenset({"WNP", "WPP", "WADJP", "WADVP", "WQP", "WNUMP", "WXP"})
_WH_TAGS = frozenset(
    {"WP", "WP$", "WDT", "WRB"}
    | {"WPS", "WPO", "WQL"}  # The Brown Corpus's.
    | {"WPRO", "WPRO$", "WD", "WADV", "WADJ"}  # The historical corpora's.
)
ADVERBIAL_FUNCTIONS = frozenset({"ADV", "DIR", "EXT", "LOC", "MNR", "PRP", "TMP"})
FORMS_OF_BE = frozenset(
    {"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m"}
)
THEMATIC_ROLES = (
    *("AGENT", "PATIENT", "THEME", "CAUSER", "CAUSEE", "EXPER", "SUBJMATT"),
    *("LOC", "SOURCE", "GOAL", "BENEF", "INSTR", "POSSESS"),
)

_CATEGORY = re.compile(r"-[A-Z]+-|.[^-=|<]*|", re.DOTALL)
# An annotation starts at its "<", or where that was left out, at the word before its ">".
_ANNOTATION = re.compile(r"<|(?<![A-Za-z])[A-Za-z]+(?:-V\d+)?>")
_NUMBER = re.compile(r"(?<![0-9])[0-9]{1,9}(?![0-9])")
_SILENT_WORD = re.compile(r"\*(?:NULL|PRO)\*|\*+T\*-?[0-9]+|\*0\*|\*(?:ICH|EXP|RNR|PPA)\*-[0-9]+")
# Under a tag these could be words, stressed or censored; right under a phrase they are not.
_SILENT_IN_PHRASE = re.compile(
    r"\*(?:T|U|\?|NOT|ICH|EXP|RNR|PPA|OP|PRO|pro|con|exp|arb)\*(?:-[0-9]+)?|\*-[0-9]+"
)


@dataclass(frozen=True)
class Label:
    """The parts of a node's label."""

    category: str
    functions: tuple[str, ...] = ()
    """Penn function tags such as SBJ; for an empty element its type, such as (ABAR, WH)."""
    index: int | None = None
    """The number that traces refer to: the 1 of WHNP-1."""
    roles: tuple[str, ...] = ()
    """CHILDES thematic roles."""


@lru_cache(maxsize=65_536)
def parse_label(label: str) -> Label:
    """
    >>> parse_label("WHNP-1-<INANIM>-<THEME-V1>")
    Label(category='WHNP', functions=(), index=1, roles=('THEME',))
    >>> parse_label("NONE-ABAR-WH-").category
    '-NONE-'
    """
    if empty := re.match(r"-?NONE(?:-|$)", label):
        return Label(EMPTY, tuple(re.findall(r"[A-Z]+", label[empty.end() :])))
    name = _CATEGORY.findall(label)[0]
    rest = label[len(name) :]
    cut = found.start() if (found := _ANNOTATION.search(rest)) else len(rest)
    fields = re.findall(r"-([^-=|]+)", rest[:cut])
    indices = [int(field) for field in fields if _NUMBER.fullmatch(field)]
    return Label(
        category=name,
        functions=tuple(field for field in fields if not field.isdigit()),
        index=indices[0] if indices else None,
        roles=tuple(word for word in re.findall("[A-Z]+", rest[cut:]) if word in THEMATIC_ROLES),
    )


@lru_cache(maxsize=65_536)
def category(label: str) -> str:
    """A label without its function tags, indices and annotations."""
    return parse_label(label).category


def trace_index(text: str) -> int | None:
    """The index in the text of an empty element, misspellings such as `*T*1` included."""
    found = _NUMBER.search(text) if text != "0" else None
    return int(found.group()) if found else None


@lru_cache(maxsize=65_536)
def is_wh_phrase(label: str) -> bool:
    """Whether a label is WHNP or one of its kin, or the historical corpora's WNP."""
    return label.startswith("WH") or category(label) in _HISTORICAL_WH_PHRASES


@lru_cache(maxsize=65_536)
def is_wh_tag(tag: str) -> bool:
    """Whether a tag marks a wh-word, in either letter case and with any suffix.

    >>> [is_wh_tag(tag) for tag in ("WP$", "wdt-hl", "wps+bez", "P+WPRO", "WPRO-N", "NN")]
    [True, True, True, True, True, False]
    """
    return not _WH_TAGS.isdisjoint(re.split(r"[+^]", category(tag.upper())))


def is_punctuation(tag: str) -> bool:
    """Whether a tag is that of a punctuation mark."""
    return category(tag) in PUNCTUATION


def tag_of(tree: Tree, leaf: int) -> str:
    """The category just above a word."""
    return category(tree.labels[tree.parents[leaf]]) if leaf else tree.labels[leaf]


def is_silent(tree: Tree, leaf: int) -> bool:
    """Whether a leaf is unpronounced: an empty element, with or without -NONE-, or a tree's ID."""
    word, tag = tree.labels[leaf], tag_of(tree, leaf)
    if tag == EMPTY:
        return True
    if is_historical(tree):
        return leaf in header_leaves(tree) or is_empty_word(word, tag)
    if word == "0":
        is_first = tree.parents[leaf] == leaf - 1
        return is_first and (tag == "SBAR" or (tag in _PHRASES and is_wh_phrase(tag)))
    if word == "*":
        return tag == "NP" and len(tree.children[tree.parents[leaf]]) == 1
    return word[:1] == "*" and bool(
        _SILENT_WORD.fullmatch(word) or (tag in _PHRASES and _SILENT_IN_PHRASE.fullmatch(word))
    )


@per_tree
def overt_leaves(tree: Tree) -> Sequence[int]:
    """The nodes of the words that were said, punctuation included."""
    if is_historical(tree):
        return [leaf for leaf in tree.leaves if not is_silent(tree, leaf)]
    labels, parents = tree.labels, tree.parents
    if not _may_hold_empties(tree):
        return tree.leaves
    return [
        leaf
        for leaf in tree.leaves
        if ("NONE" not in labels[parents[leaf]] and labels[leaf][:1] not in "*0")
        or not is_silent(tree, leaf)
    ]


def overt_words(tree: Tree) -> tuple[str, ...]:
    """The words at `overt_leaves`, without the lemmas that some corpora join to them."""
    if not (_may_hold_empties(tree) or is_historical(tree)):
        return tuple(compress(tree.labels, tree.is_word))
    words = tuple(map(tree.labels.__getitem__, overt_leaves(tree)))
    if is_historical(tree) and have_lemmas(words):
        return tuple(map(without_lemma, words))
    return words


def is_untagged(tree: Tree) -> bool:
    """Whether most words lie right under a phrase, as in the Penn Treebank's .prd files."""
    leaves = overt_leaves(tree)
    return 2 * sum(tag_of(tree, leaf) in _PHRASES for leaf in leaves) > len(leaves)


def _may_hold_empties(tree: Tree) -> bool:
    text = tree.label_text
    return "NONE" in text or "*" in text or ("0" in text and "0" in tree.labels)
