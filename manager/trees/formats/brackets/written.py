"""A tree as one line of brackets in one fixed spacing, which is how the store keeps it.

In such a line single spaces part the nodes. So without its brackets it is a list of the labels,
and without its labels it is the tree's shape, which in speech has mostly been seen before.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from treebench.trees.tree import Tree, per_tree

SPACE = r" \t-\r\x1c-\x1f"
"""What `str.split` splits ASCII text at. Other spaces are part of a word."""
TOKEN = re.compile(rf"\([^{SPACE}()]*|\)|[^{SPACE}()]+")

_UNWRITABLE = re.compile(rf"[{SPACE}()]")
_WELL_SPACED = re.compile(r"\(\)*+(?: \(?+\)*+)*+")
_SPACE_BEFORE_LABEL = re.compile(r"\( (?=[^()])")
_LABEL_BYTES = bytes(byte for byte in range(128) if not _UNWRITABLE.match(chr(byte)))
_SHORT_SHAPE = 200  # Longer ones hardly ever come twice.


@per_tree
def write_tree(tree: Tree) -> str:
    """One line that `parse_tree` reads back. Brackets in a word become -LRB- and -RRB-."""
    labels: Iterable[str] = tree.labels
    if _UNWRITABLE.search(tree.label_text):
        labels = [escape(label) for label in labels]
    if len(tree.labels) == 1:
        return f"({''.join(labels)})"
    parts: list[str] = []
    parents, is_word = tree.parents, tree.is_word
    innermost = -1
    for node, label in enumerate(labels):
        while innermost != parents[node]:
            innermost = parents[innermost]
            parts.append(")")
        if is_word[node]:
            parts.append(" " + label)
        else:
            parts.append(" (" + label)
            innermost = node
    while innermost >= 0:
        innermost = parents[innermost]
        parts.append(")")
    return "".join(parts)[1:]


def escape(word: str) -> str:
    """
    >>> escape("toy(s")
    'toy-LRB-s'
    """
    return _UNWRITABLE.sub("_", word.replace("(", "-LRB-").replace(")", "-RRB-"))


def one_tree(text: str) -> Tree | None:
    """The tree that a text spells, however it is spaced; None if it is not just one tree.

    >>> write_tree(one_tree("( NP(DT the)dog )"))
    '(NP (DT the) dog)'
    """
    line = " ".join(text.split()).replace(" )", ")") if "\n" in text and text.isascii() else text
    tree, template = _read(line)
    # Where a label is empty, a word may have been taken for the next node, or a space for a word.
    if tree is None or template % tree.labels != line or _has_empty_label(tree):
        line = _SPACE_BEFORE_LABEL.sub("(", " ".join(TOKEN.findall(text))).replace(" )", ")")
        tree = read_line(line)
    if tree is not None:
        tree.__dict__[write_tree.__name__] = line
    return tree


def read_line(line: str) -> Tree | None:
    """The same, for a text that is spaced as `write_tree` does it."""
    return _read(line)[0]


def childless_labels(lines: Sequence[str]) -> Iterator[str]:
    """Those of the empty brackets in many such lines, of which hardly any need be read.

    >>> list(childless_labels(["(NP (HYPH) up)", "(NP up)", "(up)"]))
    ['HYPH']
    """
    for line, brackets in zip(lines, _brackets("\n".join(lines)).splitlines(), strict=True):
        if b"()" in brackets and " " in line and (tree := read_line(line)):
            yield from filter(None, tree.childless)


def _brackets(text: str) -> bytes:
    """With the spaces between them, but no labels or words."""
    return text.encode("ascii", "ignore").translate(None, _LABEL_BYTES)


def _has_empty_label(tree: Tree) -> bool:
    """But for the Penn Treebank's bracket around a sentence."""
    return not all(tree.labels) and (not all(tree.labels[1:]) or any(tree.is_word[:2]))


def _read(line: str) -> tuple[Tree | None, str]:
    brackets = _brackets(line)
    shape, template = (_short_shape if len(brackets) <= _SHORT_SHAPE else _shape)(brackets)
    if shape is None:
        return None, ""
    return shape.relabelled(tuple(line.replace("(", "").replace(")", "").split(" "))), template


def _shape(brackets: bytes) -> tuple[Tree | None, str]:
    """If these brackets make one tree: it without labels, and its line with %s for each."""
    if not _WELL_SPACED.fullmatch(text := brackets.decode()):
        return None, ""
    pieces = text.split(" ")
    parents: list[int] = []
    innermost = -1
    for node, piece in enumerate(pieces):
        parents.append(innermost)
        if piece == "(":
            innermost = node
            continue
        for _ in piece.removeprefix("()"):
            if innermost < 0:
                return None, ""
            innermost = parents[innermost]
    if innermost >= 0 or parents.count(-1) > 1:
        return None, ""
    is_word = ["(" not in piece for piece in pieces]
    template = ("%s" + text.replace(" ", " %s")).replace("%s(", "(%s")
    return Tree(("",) * len(parents), tuple(parents), tuple(is_word)), template


_short_shape = lru_cache(maxsize=2048)(_shape)
