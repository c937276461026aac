"""Read a line of operations.

It is scanned by hand, since what a token is depends on the operation: `/a/b/`, `(NP=n x)`, `>-1`.
"""

import re
from collections.abc import Iterator
from typing import Literal

from treebench import limits
from treebench.errors import suggestion
from treebench.query.editing.rules import (
    Adjoin,
    Coindex,
    Excise,
    Fragment,
    IfExists,
    Insert,
    Move,
    Operation,
    Position,
    Reference,
    Relabel,
    Remove,
    Replace,
    Wrap,
)
from treebench.query.patterns.pattern import Pattern
from treebench.query.regexes import regex_at
from treebench.query.syntax import Fault
from treebench.trees.tree import Tree

KEYWORDS = (
    *("delete", "prune", "excise", "relabel", "insert", "move", "moveprune", "replace"),
    *("createSubtree", "adjoin", "adjoinH", "adjoinF", "coindex", "if"),
)
_KEEPS: dict[str, Literal["top", "foot"]] = {"adjoinH": "top", "adjoinF": "foot"}

_SPACE = re.compile(r"\s*")
_WORD = re.compile(r"[^\s()\[\]]+")
_IDENTIFIER = re.compile(r"[^\W\d_][\w-]*")
_POSITION = re.compile(r"(\$[+-])|>(-?[0-9]{1,9})(?![0-9])")
_TREE_TOKEN = re.compile(r"\(?(?:\\.|[^\s()])+|[()]")
_NAMED = re.compile(r"((?:\\.|[^\\])*)=([^=\\]+)")
_FOOT = re.compile(r"((?:\\.|[^\\])*)@")
_ENDS = r"(?=\s*(?:$|\]\s*(?:$|[\[\]])))"
_QUOTED = re.compile(rf"/((?:\\.|[^\\/])*)/{_ENDS}")
_SUBSTITUTION = re.compile(rf"/((?:\\.|[^\\/])*)/((?:\\.|[^\\])*?)/{_ENDS}")
_BARRED = re.compile(r"\|(?:\\.|[^\\|])*\|")
_PIECE = re.compile(r"\\(?P<escaped>.)|(?P<sign>[=%$])\{(?P<name>[^{}]+)\}|\$(?P<digits>[0-9]*)|.")


class OperationReader:
    """Reads the lines of one rule in turn, since a line can name nodes for the next."""

    def __init__(self, pattern: Pattern) -> None:
        self._matched = {*pattern.names, *pattern.reads}
        self._made: set[str] = set()
        self.needs: dict[str, None] = {}
        self._text, self._at = "", 0

    def line(self, text: str) -> list[Operation]:
        """Raises a `Fault`."""
        self._text, self._at = text, 0
        operations = self._operations(0)
        if self._next():
            raise self._expected("the end of the line")
        return operations

    def _operations(self, depth: int) -> list[Operation]:
        if depth > limits.PATTERN_NESTING:
            raise Fault(self._at, f"it is nested more than {limits.PATTERN_NESTING} levels deep.")
        if self._next() != "[":
            return [self._operation(depth)]
        found = []
        while self._next() == "[":
            self._at += 1
            found += self._operations(depth + 1)
            if self._next() != "]":
                raise self._expected("']'")
            self._at += 1
        return found

    def _operation(self, depth: int) -> Operation:
        word = self._take(_WORD, "an operation")
        match keyword := word[0]:
            case "delete" | "prune":
                return Remove(self._names(), prunes=keyword == "prune")
            case "excise":
                return Excise(self._name(), self._name())
            case "relabel":
                return self._relabel(self._name())
            case "insert":
                return Insert(self._source(), self._position())
            case "move" | "moveprune":
                return Move(self._name(), self._position(), prunes=keyword == "moveprune")
            case "replace":
                name, sources = self._name(), [self._source()]
                while self._next() not in ("", "]"):
                    sources.append(self._source())
                return Replace(name, tuple(sources))
            case "createSubtree":
                fragment, first = self._footed(may_be_label=True), self._name()
                return Wrap(fragment, first, first if self._next() in ("", "]") else self._name())
            case "adjoin" | "adjoinH" | "adjoinF":
                return Adjoin(self._footed(may_be_label=False), self._name(), _KEEPS.get(keyword))
            case "coindex":
                return Coindex(self._names())
            case "if":
                test = self._take(re.compile(r"(not\s+)?exists\b"), "'exists' or 'not exists'")
                return IfExists(self._name(), not test[1], tuple(self._operations(depth + 1)))
        hint = suggestion(keyword[:40], KEYWORDS)
        raise Fault(word.start(), f"there is no operation {keyword[:40]!r}.{hint}")

    def _name(self) -> str:
        word = self._take(_WORD, "the name of a node")
        if word[0].startswith("%"):
            raise Fault(word.start(), "a variable is text, and a node is needed here.")
        return self._used(word[0], word.start())

    def _names(self) -> tuple[str, ...]:
        names = [self._name()]
        while self._next() not in ("", "]"):
            names.append(self._name())
        return tuple(names)

    def _used(self, name: str, offset: int) -> str:
        if name in self._matched:
            self.needs[name] = None
        elif name not in self._made:
            what = "variable" if name.startswith("%") else "node named"
            hint = suggestion(name[:40], self._matched | self._made)
            raise Fault(offset, f"this rule has no {what} {name[:40]!r}.{hint}")
        return name

    def _position(self) -> Position:
        found = self._take(_POSITION, "a position ($+, $-, >1 or >-1)")
        if found[1]:
            return Position("$+" if found[1] == "$+" else "$-", self._name())
        if not int(found[2]):
            raise Fault(found.start(), "positions count from 1, or from -1 at the right.")
        return Position(">", self._name(), int(found[2]))

    def _relabel(self, name: str) -> Relabel:
        if self._next() != "/":
            barred = self._next() == "|" and _BARRED.match(self._text, self._at)
            return Relabel(name, (self._take(_BARRED if barred else _WORD, "a label")[0],))
        if _QUOTED.match(self._text, self._at):
            return Relabel(name, (_unescaped(self._take(_QUOTED, "")[1]),))
        found = self._take(_SUBSTITUTION, "/a label/ or /an expression/its replacement/")
        old = regex_at(found.start(), found[1])
        groups = {**{str(n): n for n in range(old.groups + 1)}, **old.groupindex}
        return Relabel(name, tuple(self._pieces(*found.span(2), groups)), old)

    def _pieces(
        self, start: int, stop: int, groups: dict[str, int]
    ) -> Iterator[str | int | Reference]:
        for piece in _PIECE.finditer(self._text, start, stop):
            if piece["sign"] in ("=", "%"):
                name = piece["sign"].strip("=") + piece["name"]
                yield Reference(self._used(name, piece.start()))
            elif piece[0].startswith("$"):
                # As in Java, $12 is group 1 and then a 2, unless there are twelve groups.
                written = piece["name"] or piece["digits"]
                choices = [written] if piece["name"] else [written[:n] for n in (3, 2, 1)]
                if (group := next((each for each in choices if each in groups), None)) is None:
                    cause = f"there is no group {piece[0][:20]}. For a dollar sign, write \\$."
                    raise Fault(piece.start(), cause)
                yield groups[group]
                yield written[len(group) :]
            else:
                yield piece["escaped"] or piece[0]

    def _source(self) -> str | Fragment:
        """As in Tsurgeon, what could be a name is one, so that a mistyped name is no new word."""
        word = self._next() != "(" and _WORD.match(self._text, self._at)
        if word and (word[0] in self._matched | self._made or _IDENTIFIER.fullmatch(word[0])):
            return self._name()
        return self._fragment(has_foot=False)

    def _footed(self, *, may_be_label: bool) -> Fragment:
        self._next()
        start, fragment = self._at, self._fragment(has_foot=True)
        if fragment.foot is not None:
            return fragment
        if may_be_label and len(fragment.tree) == 1:
            return Fragment(Tree(fragment.tree.labels, (-1,), (False,)), fragment.names, 0)
        raise Fault(start, "this tree needs a foot: a leaf whose label ends in @, as in (VP VP@).")

    def _fragment(self, *, has_foot: bool) -> Fragment:
        tokens: list[re.Match[str]] = []
        parents, parent = list[int](), -1
        while parent >= 0 or not tokens:
            is_bracketed = parent >= 0 or self._next() == "("
            token = self._take(
                _TREE_TOKEN if is_bracketed else _WORD, "')'" if tokens else "a tree"
            )
            if token[0] == ")":
                parent = parents[parent]
            else:
                tokens.append(token)
                parents.append(parent)
                parent = len(parents) - 1 if token[0][0] == "(" else parent
        labels, is_word, names, foot, inner = [], [], [], None, set(parents)
        for node, token in enumerate(tokens):
            label, is_foot, name = _marked(
                token[0].removeprefix("("), has_foot and node not in inner
            )
            if is_foot and foot is not None:
                raise Fault(token.start(), "a tree can have only one foot. For an @, write \\@.")
            foot = node if is_foot else foot
            names += [(name, node)] if name else []
            labels.append(label)
            is_word.append(token[0][0] != "(" and not is_foot)
        self._made.update(name for name, _ in names)
        return Fragment(Tree(tuple(labels), tuple(parents), tuple(is_word)), tuple(names), foot)

    def _next(self) -> str:
        """The next character that is no space, or "" at the end."""
        if spaces := _SPACE.match(self._text, self._at):
            self._at = spaces.end()
        return self._text[self._at : self._at + 1]

    def _take(self, token: re.Pattern[str], wanted: str) -> re.Match[str]:
        self._next()
        if not (found := token.match(self._text, self._at)):
            raise self._expected(wanted)
        self._at = found.end()
        return found

    def _expected(self, wanted: str) -> Fault:
        rest = self._text[self._at :].split(maxsplit=1)
        found = repr(rest[0][:20]) if rest else "the end of the line"
        return Fault(self._at, f"expected {wanted}, but found {found}.")


def _marked(written: str, may_be_foot: bool) -> tuple[str, bool, str | None]:
    r"""A label without its marks, whether it is the foot, and its name.

    >>> _marked("VP=low@", True), _marked("VP@=low", True), _marked(r"NP\=2", True)
    (('VP', True, 'low'), ('VP', True, 'low'), ('NP=2', False, None))
    """
    foot = _FOOT.fullmatch(written) if may_be_foot else None
    label = foot[1] if foot else written
    named = _NAMED.fullmatch(label)
    label = named[1] if named else label
    if may_be_foot and not foot and (foot := _FOOT.fullmatch(label)):
        label = foot[1]
    return _unescaped(label), bool(foot), named[2] if named else None


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)
