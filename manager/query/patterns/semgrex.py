"""Read a pattern in the language of CoreNLP's Semgrex, into the parts that Tregex's have.

It is matched against the tree that Tregex patterns see, in which each word has a node over its
dependents' nodes. So Semgrex's `>` is Tregex's `<`. An attribute is a test of the node itself, and
the name of a dependency is an attribute of its dependent.
"""

from collections.abc import Sequence
from typing import Any

from treebench import limits
from treebench.errors import suggestion
from treebench.query.attributes import ATTRIBUTES, MAPS, NUMERIC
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

NESTING = limits.PATTERN_NESTING // 4
"""A level of Semgrex becomes up to four of the matcher's."""

_WANTED = {
    "NAME": "a name",
    "KEY": "a feature",
    "MODE": "':'",
    "VALUE": "a value",
    "NUMBER": "a number",
    "LPAR": "a node in braces, such as {} or {lemma:be}",
    "RELATION": "a relation",
    "RPAR": "')'",
    "RSQB": "']'",
    "SEMICOLON": "';'",
    "RBRACE": "'}'",
}
_IN_ORDER = {
    "==": "==",
    ".": "said just after",
    "-": "said just before",
    "..": "said after",
    "--": "said before",
}
_SISTERS = {"$+": "sister said just after", "$-": "sister said just before"}
_SIDES = {"++": ">0", "--": "<0"}
_OTHER_SIDE = {"++": "--", "--": "++"}
_WORD = Description("any", attribute="word")
_HEADED = Description("any", attribute="headidx")


def read_semgrex(text: str) -> Pattern:
    """Raises a `Fault`.

    >>> read_semgrex("{upos:VERB}=verb >--obj {distance>3}=filler").names
    ('verb', 'filler')
    """
    *nodes, operation = parse("patterns/semgrex", text, _WANTED).children
    if operation:
        raise _lacking(operation, "operations after ::, such as uniq")
    builder = _Builder()
    first, *others = [builder.node(node, 0) for node in nodes]
    clauses: list[Clause] = [first.clause, *(related(":", other) for other in others)]
    whole = node_of(first.description, first.name, clauses)
    found = tuple(builder.names), frozenset(builder.reads), tuple(builder.descriptions)
    return Pattern((whole,), *found, is_semgrex=True)


class _Builder:
    """Walks Lark's tree, checking the names. Recursion stops at the limit on nesting."""

    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self.descriptions: dict[Description, None] = {}
        self.reads: set[str] = set()
        self.negations = 0
        self.size = 0

    def node(self, tree: Any, depth: int) -> Node:
        if tree.data == "word":
            return self.word(*tree.children)
        if tree.data == "choice":
            return self.choice(tree, depth)
        if tree.data == "group":
            return self.node(tree.children[1], _deeper(tree.children[0], depth))
        inner = self.node(tree.children[0], depth)
        clauses = [self.either(either, depth) for either in tree.children[1:]]
        return node_of(inner.description, inner.name, [inner.clause, *clauses])

    def word(self, negation: Any, brace: Any, tests: Any, name: Any) -> Node:
        self.count(brace)
        clauses = [self.test(test) for test in tests.children]
        if negation and not clauses:
            cause = "!{} matches no word. For another word than x, write {} !== {}=x."
            raise Fault(negation.start_pos, cause)
        clauses = [negated(all_of(clauses))] if negation else clauses
        if name is None:
            return node_of(_WORD, None, clauses)
        if name in self.names:
            self.reads.add(str(name))
            again = node_of(Description("same_or_new", str(name)), str(name), [])
            return node_of(_WORD, None, [related("==", again), *clauses])
        if self.negations:
            raise Fault(name.start_pos, "a node under a negation cannot be given a new name.")
        self.names[str(name)] = None
        return node_of(_WORD, str(name), clauses)

    def choice(self, tree: Any, depth: int) -> Node:
        negation, bracket, *rest = tree.children
        if any(joint != "|" for joint in rest[1::2]):
            raise _lacking(bracket, "conjunction of nodes", " Put the attributes in one node.")
        self.negations += bool(negation)
        nodes = [self.node(each, _deeper(bracket, depth)) for each in rest[::2]]
        self.negations -= bool(negation)
        clause = any_of([related("==", node) for node in nodes])
        return node_of(_WORD, None, [negated(clause) if negation else clause])

    def test(self, tree: Any) -> Clause:
        first, *rest = tree.children
        self.count(first)
        if tree.data == "mark":
            if first == "#":
                raise _lacking(first, "empty node, {#}")
            return self.having(Description("labels", "0", attribute="headidx"))
        attribute = _attribute(first)
        if tree.data == "attribute":
            return self.valued(attribute, *rest)
        if tree.data == "comparison":
            if attribute not in NUMERIC:
                cause = f"{first} is not a number. Only {', '.join(NUMERIC)} can be compared."
                raise Fault(rest[0].start_pos, cause)
            bound = f"{rest[0]}{whole_number(rest[1])}"
            return self.having(Description("comparison", bound, attribute=attribute))
        mode, brace, *features = rest
        if attribute not in MAPS:
            raise Fault(brace.start_pos, f"only {' and '.join(MAPS)} hold features.")
        if mode != ":":
            raise Fault(mode.start_pos, f"put {mode} after a feature, as in {{Tense{mode}Past}}.")
        clauses = []
        for key, *test in (feature.children for feature in features):
            self.count(key)
            if key.type == "REGEX":
                raise _lacking(key, "regular expressions for the names of features")
            clauses.append(self.valued(f"{attribute}.{key}", *test))
        return all_of(clauses)

    def valued(self, attribute: str, mode: Any, value: Any, variables: Any) -> Clause:
        for variable in variables.children[1::2]:
            self.count(variable)
        clause = self.having(_description(attribute, value, variables.children))
        if mode == "?:":
            return any_of([clause, negated(self.having(Description("any", attribute=attribute)))])
        return negated(clause) if mode == "!:" else clause

    def having(self, description: Description) -> Clause:
        self.descriptions[description] = None
        self.reads |= description.reads
        return related("==", node_of(description, None, []))

    def count(self, token: Any) -> None:
        self.size += 1
        if self.size > limits.PATTERN_NODES:
            cause = f"it has more than {limits.PATTERN_NODES} nodes, attributes and variables."
            raise Fault(token.start_pos, cause)

    def either(self, tree: Any, depth: int) -> Clause:
        branches = [[each for each in both.children if each != "&"] for both in tree.children[::2]]
        return any_of([all_of([self.clause(each, depth) for each in both]) for both in branches])

    def clause(self, tree: Any, depth: int) -> Clause:
        *first, last = tree.children
        match tree.data:
            case "negation":
                self.negations += 1
                inner = self.clause(last, depth)
                self.negations -= 1
                return negated(inner)
            case "optional":
                inner = self.clause(last, depth)
                return Optional(inner, mentions=inner.mentions)
            case "bracketed":
                return self.either(last, _deeper(first[0], depth))
        levels, symbol, name, edge_name = first
        if symbol == "@":
            raise _lacking(symbol, "alignment of two graphs, @")
        if edge_name:
            advice = " Name the dependent, and group by its deprel."
            raise _lacking(edge_name, "named relations and edges", advice)
        if levels and symbol not in ("<<", ">>"):
            raise Fault(levels.start_pos, "only << and >> take numbers.")
        if name and symbol[0] not in "<>":
            raise Fault(name.start_pos, f"{symbol} is no dependency, so it takes no name.")
        other = self.node(last, depth)
        if symbol in _IN_ORDER:
            return related(_IN_ORDER[symbol], other)
        self.descriptions[_HEADED] = None
        if symbol[0] == "$":
            # Two roots are sisters in the tree, but have no head in common.
            has_head = related(">", node_of(_WORD, None, []))
            return all_of([has_head, related(_SISTERS.get(symbol, str(symbol)), other)])
        arc = [] if name in (None, "%") else [self.having(_description("deprel", name, ()))]
        if symbol in ("<<", ">>"):
            return _chain(symbol, _levels(levels), arc, other)
        if side := symbol[1:] if symbol[1:] in _SIDES else "":
            offset = _SIDES[side if symbol[0] == ">" else _OTHER_SIDE[side]]
            arc.append(self.having(Description("comparison", offset, attribute="offset")))
        down, up = related("<", _also(other, arc)), all_of([*arc, related(">", other)])
        return any_of([down, up]) if symbol == "<>" else down if symbol[0] == ">" else up


def _chain(symbol: str, levels: tuple[int, int] | None, arc: list[Clause], other: Node) -> Clause:
    """`arc` tests the dependent of the last arc on the way from the first node to `other`."""
    if symbol == ">>":
        return related("<<", _also(other, arc), levels)
    if not arc:
        return related(">>", other, levels)
    last = node_of(_WORD, None, [*arc, related(">", other)])
    above = related(">>", last, levels and (levels[0] - 1, levels[1] - 1))
    return above if levels and levels[0] > 1 else any_of([related("==", last), above])


def _attribute(token: Any) -> str:
    if token not in ATTRIBUTES:
        hint = suggestion(token, ATTRIBUTES)
        listed = ", ".join(dict.fromkeys(ATTRIBUTES.values()))
        cause = f"words have no attribute {str(token)!r} here.{hint if hint.endswith('?') else ''}"
        raise Fault(token.start_pos, f"{cause} They have: {listed}.")
    return ATTRIBUTES[token]


def _description(attribute: str, value: Any, groups: Sequence[Any]) -> Description:
    numbers, variables = groups[::2], groups[1::2]
    bound = tuple((whole_number(n), f"%{v}") for n, v in zip(numbers, variables, strict=True))
    if value.type != "REGEX":
        if value == "__":
            return Description("any", groups=bound, attribute=attribute)
        return Description("labels", str(value), groups=bound, attribute=attribute)
    whole = rf"^(?:{value[1:-1]})\z"
    regex_at(value.start_pos, value[1:-1])
    available = regex_at(value.start_pos, whole).groups
    for number in numbers:
        if whole_number(number) > available:
            raise Fault(number.start_pos, f"the regular expression has no group {number}.")
    return Description("regex", whole, groups=bound, attribute=attribute)


def _levels(token: Any) -> tuple[int, int] | None:
    if token is None:
        return None
    numbers = [whole_number(token.update(value=each.strip())) for each in token.split(",")]
    if not 0 <= numbers[0] <= numbers[-1] or not numbers[-1]:
        raise Fault(token.start_pos, "give the fewest arcs and then the most, as in 2,3>>.")
    return numbers[0], numbers[-1]


def _also(node: Node, clauses: Sequence[Clause]) -> Node:
    return node_of(node.description, node.name, [*clauses, node.clause])


def _deeper(bracket: Any, depth: int) -> int:
    if depth == NESTING:
        raise Fault(bracket.start_pos, f"it is nested more than {depth} levels deep.")
    return depth + 1


def _lacking(token: Any, feature: str, advice: str = "") -> Fault:
    return Fault(token.start_pos, f"treebench lacks Semgrex's {feature}.{advice}")
