"""The notation of the Penn historical corpora and their kin, such as IcePaHC and Keyaki.

A tree is stored as written, so everything here is told from the one tree: whether it is in this
notation, which of its leaves are notes about it, and whether its words carry lemmas.
"""

import re
from collections.abc import Sequence

from treebench.trees.tree import Tree, per_tree

_HEADERS = frozenset({"ID", "CODE", "METADATA"})
# The Chinese Treebank has IP and CP too, but none of these kinds.
_CLAUSE = re.compile(r"(?:IP-(?:MAT|SUB|INF|SMC|PPL)|CP-(?:QUE|THT|REL|FRL))(?![^-=])")
_EMPTY_WORD = re.compile(r"\*(?:[^*]+\*)?(?:-[0-9]+)?")
_MARK_WITH_LEMMA = re.compile(r"(\W+)-\1")
_NUMERALS = ("NUM", "CD")


@per_tree
def is_historical(tree: Tree) -> bool:
    """Whether a tree has this notation's clauses, or an ID, CODE or METADATA node at its top."""
    labels, text = tree.labels, tree.label_text
    if ("IP-" in text or "CP-" in text) and any(
        _CLAUSE.match(label) and not is_word
        for label, is_word in zip(labels, tree.is_word, strict=True)
    ):
        return True
    has_header = "ID" in text or "CODE" in text or "METADATA" in text
    if not has_header or labels[0] not in ("", "ROOT", "TOP", "CODE"):
        return False
    # A lone (ID x) is more likely a word with that tag.
    top = (0, *tree.children[0])
    return any(_is_header(tree, n) and (labels[n] != "ID" or len(top) > 2) for n in top)


@per_tree
def header_leaves(tree: Tree) -> frozenset[int]:
    """The leaves under ID, CODE and METADATA, which are about the sentence and no part of it."""
    below = (range(node, tree.ends[node]) for node in _headers(tree))
    return frozenset(node for nodes in below for node in nodes if tree.is_word[node])


def header_fields(tree: Tree) -> dict[str, str]:
    """What a tree's ID, CODE and METADATA say. Values of one name are joined by spaces.

    >>> from treebench.trees.formats.brackets import parse_tree
    >>> header_fields(parse_tree("( (METADATA (AUTHOR (AGE 30))) (IP-MAT (VBI go)) (ID A,1))"))
    {'author_age': '30', 'id': 'A,1'}
    """
    values: dict[str, list[str]] = {}
    for header in _headers(tree):
        names = {header: ""}
        for node in range(header + 1, tree.ends[header]):
            above = names[tree.parents[node]]
            if tree.is_word[node]:
                name = re.sub(r"\W", "_", above or tree.labels[header]).lower()
                values.setdefault(name, []).append(tree.labels[node])
            else:
                names[node] = f"{above}_{tree.labels[node]}" if above else tree.labels[node]
    return {name: " ".join(words) for name, words in values.items()}


def is_empty_word(word: str, tag: str) -> bool:
    """Whether a leaf is `0`, `*`, `*pro*`, `*T*-1` or the like. No -NONE- marks them here."""
    if word == "|":
        return tag == "LB"  # The end of a line of verse.
    if word == "0":
        return not tag.startswith(_NUMERALS)
    return word[:1] == "*" and tag[:1].isalpha() and bool(_EMPTY_WORD.fullmatch(word))


def have_lemmas(words: Sequence[str]) -> bool:
    """Whether the words of a sentence are written `form-lemma`.

    >>> have_lemmas(["fór-fara", ".-."]), have_lemmas(["Amen-amen"]), have_lemmas(["to-day"])
    (True, True, False)
    """
    joined = [word for word in words if "-" in word[1:-1]]
    if 4 * len(joined) < 3 * len(words):
        return False
    return len(joined) > 2 or any(map(_shows_lemma, joined))


def without_lemma(word: str) -> str:
    """A hyphen in the form comes again in the lemma, so the middle one parts them.

    >>> [without_lemma(word) for word in ("menn-maður", "e-mails-e-mail", "---", "og")]
    ['menn', 'e-mails', '-', 'og']
    """
    hyphens = [place for place in range(1, len(word) - 1) if word[place] == "-"]
    return word[: hyphens[len(hyphens) // 2]] if hyphens else word


def _shows_lemma(word: str) -> bool:
    """Whether a word's halves are too alike for it to be a compound."""
    form = without_lemma(word)
    lemma = word[len(form) + 1 :]
    return bool(_MARK_WITH_LEMMA.fullmatch(word)) or form[:2].lower() == lemma[:2].lower()


def _headers(tree: Tree) -> list[int]:
    """The outermost ID, CODE and METADATA nodes."""
    found: list[int] = []
    if is_historical(tree):
        for node, label in enumerate(tree.labels):
            is_inside = found and node < tree.ends[found[-1]]
            if label in _HEADERS and not is_inside and _is_header(tree, node):
                found.append(node)
    return found


def _is_header(tree: Tree, node: int) -> bool:
    """Switchboard's CODE is a phrase of tagged words, and is none."""
    label, below = tree.labels[node], tree.children[node]
    if label not in _HEADERS or not below:
        return False
    return label == "METADATA" or all(tree.is_word[child] for child in below)
