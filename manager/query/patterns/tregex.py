"""Read a pattern in the language of Stanford Tregex."""

import re
from collections.abc import Sequence
from typing import Any

from treebench import limits
from treebench.query.patterns.pattern import (
    Clause,
    Description,
    Node,
    Optional,
    Pattern,
    all_of,
    any_of,
    negated,
    node_of,
    related,
)
from treebench.query.regexes import regex_at
from treebench.query.syntax import Fault, parse, whole_number

_WANTED = {
    "NAME": "a name",
    "LABELS": "a node (a label, a /regular expression/ or __)",
    "RELATION": "a relation",
    "RPAR": "')'",
    "RSQB": "']'",
    "LBRACE": "'{'",
    "SEMICOLON": "';'",
    "RBRACE": "'}'",
}
_SYNONYMS = {"$..": "$++", "$,,": "$--", "$.": "$+", "$,": "$-", "<<`": "<<-", ">>`": ">>-"}
_UNIONS = {"$": ("$--", "$ later"), "<=": ("==", "<")}
_POSITIONS = {",": 1, "-": -1, "`": -1}
_ANY_NODE = node_of(Description("any"), None, [])


def read_tregex(text: str) -> Pattern:
    """Raises a `Fault`."""
    builder, alternatives = _Builder(), []
    for node in parse("patterns/tregex", text, _WANTED).children:
        builder.known = set()
        alternatives.append(builder.node(node, 0))
    found = tuple(builder.names), frozenset(builder.reads), tuple(builder.descriptions)
    return Pattern(tuple(alternatives), *found)


class _Builder:
    """Walks Lark's tree, checking the names. Recursion stops at the limit on nesting."""

    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self.descriptions: dict[Description, None] = {}
        self.reads: set[str] = set()
        self.known: set[str] = set()
        """The names given so far, but for those in another branch of a `|`."""
        self.negations = 0
        self.nodes = 0

    def node(self, tree: Any, depth: int) -> Node:
        # In `((A < B) < C) < D`, all three relations are A's.
        outer = []
        while tree.data in ("node", "group"):
            if tree.data == "group":
                depth = _deeper(tree.children[0], depth)
                tree = tree.children[1]
            else:
                outer += [(either, depth) for either in tree.children[1:]]
                tree = tree.children[0]
        description, name = self.described(tree)
        clauses = []
        for either, level in reversed(outer):
            clauses.append(self.either(either, level))
        return node_of(description, name, clauses)

    def described(self, tree: Any) -> tuple[Description, str | None]:
        negation, basic, token, *rest = tree.children
        self.nodes += 1 + (len(rest[0].children) // 2 if tree.data == "described" else 0)
        if self.nodes > limits.PATTERN_NODES:
            cause = f"it has more than {limits.PATTERN_NODES} nodes and variable groups."
            raise Fault(token.start_pos, cause)
        if tree.data == "described":
            description = _description(negation, basic, token, rest[0].children)
        elif token not in self.known:
            raise Fault(token.start_pos, f"no node before this one is named {str(token)!r}.")
        elif tree.data == "link":
            description = Description("same_label", str(token), bool(negation), bool(basic))
        else:
            description = Description("same_node", str(token), bool(negation))
        self.reads |= description.reads
        self.descriptions[description] = None
        return description, self.declared(rest[-1]) if rest and rest[-1] else None

    def declared(self, token: Any) -> str:
        name = str(token)
        if self.negations:
            raise Fault(token.start_pos, "a node in a negated relation cannot be named.")
        if name in self.known:
            cause = f"{name!r} already names a node. To refer back to it, write ={name} alone."
            raise Fault(token.start_pos, cause)
        self.known.add(name)
        self.names[name] = None
        return name

    def either(self, tree: Any, depth: int) -> Clause:
        before, after, branches = self.known, set(), []
        for both in tree.children:
            self.known = set(before)
            clauses = []
            for child in both.children:
                clauses.append(self.clause(child, depth))
            branches.append(all_of(clauses) if len(clauses) > 1 else clauses[0])
            after |= self.known
        self.known = after
        return any_of(branches)

    def clause(self, tree: Any, depth: int) -> Clause:
        *first, last = tree.children
        match tree.data:
            case "negation":
                self.negations += 1
                inner = self.clause(last, depth)
                self.negations -= 1
                # As in Tregex, saying `!` again changes nothing.
                return negated(inner)
            case "optional":
                inner = self.clause(last, depth)
                return Optional(inner, mentions=inner.mentions)
            case "bracketed":
                return self.either(last, _deeper(first[0], depth))
            case "chain":
                through = _description(*first[1].children)
                return related(str(first[0]), self.node(last, depth), through)
            case "children":
                nodes = [self.node(child, depth) for child in tree.children[1:]]
                listed = [related("<", node, place) for place, node in enumerate(nodes, 1)]
                further = related("<", _ANY_NODE, len(nodes) + 1)
                return all_of([*listed, negated(further)])
        symbol, position = _relation(*first)
        node = self.node(last, depth)
        return any_of([related(each, node, position) for each in _UNIONS.get(symbol, [symbol])])


def _description(negation: Any, basic: Any, token: Any, groups: Sequence[Any] = ()) -> Description:
    numbers, variables = groups[::2], groups[1::2]
    bound = tuple((whole_number(n), f"%{name}") for n, name in zip(numbers, variables, strict=True))
    rest = (bool(negation), bool(basic), bound)
    if token.type == "BLANK":
        return Description("any", "", *rest)
    if token.type == "ROOT":
        if groups:
            raise Fault(groups[0].start_pos, "_ROOT_ has no groups to give to a variable.")
        return Description("root", "", *rest)
    if token.type == "LABELS":
        if bar := re.search(r"\|(?=[@!])", token):
            cause = "expected a label after |. One @ covers a whole list, as in @NP|VP."
            raise Fault(token.start_pos + bar.end(), cause)
        return Description("labels", str(token), *rest)
    available = regex_at(token.start_pos, token[1:-1]).groups
    for number in numbers:
        if not 0 <= whole_number(number) <= available:
            raise Fault(number.start_pos, f"the regular expression has no group {number[:9]}.")
    return Description("regex", token[1:-1], *rest)


def _relation(token: Any, number: Any) -> tuple[str, int | None]:
    """A relation's one spelling: `<,` is `<1`, and `<-` is `<-1`."""
    symbol = str(token)
    if number is None:
        if symbol[0] in "<>" and symbol[1:] in _POSITIONS:
            return symbol[0], _POSITIONS[symbol[1]]
        return _SYNONYMS.get(symbol, symbol), None
    if symbol not in ("<", ">", "<-", ">-", "<<<"):
        cause = f"{symbol} takes no number. For a label with digits first, write /^{number[:9]}/."
        raise Fault(number.start_pos, cause)
    if not (position := whole_number(number)):
        raise Fault(number.start_pos, "positions count from 1. For the word 0, write /^0$/.")
    return (symbol[0], -abs(position)) if symbol.endswith("-") else (symbol, position)


def _deeper(bracket: Any, depth: int) -> int:
    if depth == limits.PATTERN_NESTING:
        raise Fault(bracket.start_pos, f"it is nested more than {depth} levels deep.")
    return depth + 1
