"""Take from a written tree all that its skeleton does not depend on, to give the key of a cache.

Nor does what the conversion erases depend on it, or the funnel. A change to any of the three that
makes it read another label or word must keep that here.
"""

import re

from treebench.trees.labels import FORMS_OF_BE

_ORDINARY_TAG = re.compile(r"NNP?S?|PRP\$?|DT|JJ[RS]?|RB[RS]?|UH|MD|AUX|NOT|POS|RP|CC|EX|PRT|INTJ")
_WITH_ROLES = re.compile(r"(NP|PP|S|SBAR|VB[A-Z]?|(?:WH)?NP-[0-9])-<.*", re.DOTALL)
_VERB = re.compile(r"VB[A-Z]")
# What may be silent, or be taken for a category where it stands among phrases.
_TELLING_WORD = re.compile(r"[*0|]|[A-Z]{2}|S(?![a-z])")
_ODD_EMPTY = re.compile(r"NONE[^ ()]*+(?!\)| [*0][^ ()]*+\))")
_REMEMBERED = 16_384


def plain_tree(written: str) -> str:
    """One tree for all that differ only in ordinary words, tags and roles.

    >>> plain_tree("(S (NP-<ANIM> (PRP she)) (VP (VBZ is) (NP (-NONE- *T*-1)) (IN in)))")
    '(S (NP (X w)) (VP (VB be) (NP (-NONE- *T*-1)) (IN w)))'
    """
    if "NONE" in written and _ODD_EMPTY.search(written):
        return written
    return " ".join(map(_PLAIN.__getitem__, written.split(" "))).replace("(X be)", "(X w)")


class _PlainNodes(dict[str, str]):
    """A cache. It is asked for every node, and answers sooner than `lru_cache` would."""

    def __missing__(self, piece: str) -> str:
        if len(self) >= _REMEMBERED:
            self.clear()
        self[piece] = plain = _plain_node(piece)
        return plain


_PLAIN = _PlainNodes()


def _plain_node(piece: str) -> str:
    """A word, or an opening bracket and its label; and then any brackets that close."""
    text = piece.rstrip(")")
    closed = piece[len(text) :]
    if not text.startswith("("):
        if _TELLING_WORD.match(text):
            return piece
        return ("be" if text.lower() in FORMS_OF_BE else "w") + closed
    label = found[1] if (found := _WITH_ROLES.fullmatch(text, 1)) else text[1:]
    label = "X" if _ORDINARY_TAG.fullmatch(label) else "VB" if _VERB.fullmatch(label) else label
    return f"({label}{closed}"
