"""Compile a `where` expression to SQL. What the user wrote reaches SQLite only as bound values.

The logic has two values: a test of a missing value is false, and `a != b` is `not a = b`.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from treebench.errors import suggestion
from treebench.query.deadline import Deadline
from treebench.query.regexes import compile_regex, regex_at, search
from treebench.query.syntax import Fault, QuerySyntaxError, parse
from treebench.trees.formats.chat.headers import age_in_months

FieldType: TypeAlias = Literal["boolean", "number", "text", "any"]
Value: TypeAlias = int | float | str

# SQLite's own parser and its count of variables give out not far beyond these.
NESTING = 16
TESTS = 500
VALUES = 20_000

_WANTED = {
    "NAME": "a field",
    "REGEX": "a /regular expression/",
    "STRING": "a value",
    "COMPARE": "a comparison",
    "_IN": "'in'",
    "_NULL": "'null'",
    "LSQB": "a list such as (1, 2)",
    "_AND": "'and'",
    "_OR": "'or'",
    "COMMA": "','",
    "RPAR": "')'",
    "RSQB": "']'",
}
_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|inf)")
_DATE = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"
_TRUTH = {"true": 1, "false": 0}


@dataclass(frozen=True)
class Field:
    name: str
    type: FieldType
    """A field of type "any" is compared as whatever the value beside it is."""
    sql: str
    rows: str | None = None
    """For a field with many values, of which one must pass: SQL with `{}` where the test goes,
    such as `EXISTS (SELECT 1 FROM tags WHERE tags.run_id = runs.id AND {})`."""
    key: str | None = None
    """Bound wherever `sql` or `rows` says `:key`, for a name that comes from data."""
    choices: tuple[str, ...] = ()
    """All the values of a text field, if they are known, so that a mistyped one is refused."""
    is_typed: bool = False
    """Whether users typed its values, so that true and false are words, and no is false too."""


@dataclass(frozen=True)
class SqlTest:
    sql: str
    parameters: dict[str, Value]
    compared: tuple[tuple[Field, str, Value], ...] = ()
    """Each value that a field of type "any" is compared with, after the field and the operator."""


def compile_where(text: str, fields: Mapping[str, Field]) -> SqlTest:
    """
    >>> test = compile_where("length > 3", {"length": Field("length", "number", "trees.length")})
    >>> test.sql, test.parameters
    ('trees.length > :where_0', {'where_0': 3})
    """
    compiler = _Compiler(fields)
    try:
        if unpaired := re.search("[\ud800-\udfff]", text):
            raise Fault(unpaired.start(), "this is not valid Unicode.")
        sql = compiler.condition(parse("where", text, _WANTED).children[0], 0)
    except Fault as fault:
        raise QuerySyntaxError("`where` expression", text, fault.offset, fault.cause) from None
    return SqlTest(sql, compiler.parameters, tuple(compiler.compared))


_NO_LIMIT = Deadline()
_watch: ContextVar[tuple[Deadline, list[BaseException]]] = ContextVar("watch")


def regexp(pattern: str, text: object) -> bool:
    """The SQL function of the same name, which a condition may call."""
    deadline, failures = _watch.get((_NO_LIMIT, []))
    try:
        return text is not None and bool(search(compile_regex(pattern), str(text), deadline))
    except BaseException as failure:
        failures.append(failure)
        raise


@contextmanager
def interruptible(deadline: Deadline | None = None) -> Iterator[None]:
    """Run a condition in here: SQLite would hide a timeout or Ctrl-C in an error of its own."""
    failures: list[BaseException] = []
    token = _watch.set((deadline or _NO_LIMIT, failures))
    try:
        yield
    except Exception as error:
        if failures:
            raise failures[0] from None
        if "user-defined function raised" in str(error):
            # Only Ctrl-C can strike on the way into `regexp`, before it is able to take note.
            raise KeyboardInterrupt from None
        raise
    finally:
        _watch.reset(token)


class _Compiler:
    """Walks Lark's tree, collecting the bound values. Recursion stops at `NESTING`."""

    def __init__(self, fields: Mapping[str, Field]) -> None:
        self.fields = fields
        self.parameters: dict[str, Value] = {}
        self.compared: list[tuple[Field, str, Value]] = []
        self.tests = 0
        self.one_row: list[Field] | None = None
        """Inside `any(...)`, the many-valued fields met so far."""

    def condition(self, node: Any, depth: int) -> str:
        if depth > NESTING:
            while hasattr(node, "children"):
                node = node.children[0]
            raise Fault(node.start_pos, f"it is nested more than {NESTING} levels deep.")
        match node.data:
            case "either" | "both":
                joint = " OR " if node.data == "either" else " AND "
                return f"({joint.join(self.condition(part, depth + 1) for part in node.children)})"
            case "negation":
                return _negated(self.condition(node.children[1], depth + 1))
            case "one_row":
                return self.within_one_row(node.children[0], node.children[1], depth + 1)
        name, *rest = node.children
        self.tests += 1
        if self.tests > TESTS:
            raise Fault(name.start_pos, f"it has more than {TESTS} tests; use 'in (...)'.")
        field = self.field(name)
        sql, is_negated = self.test(node.data, field, name, rest)
        if field.rows and self.one_row is not None:
            self.one_row.append(field)
        elif field.rows:
            sql = self.keyed(field, field.rows).replace("{}", f"({sql})")
        return _negated(sql) if is_negated else sql

    def within_one_row(self, keyword: Any, inner: Any, depth: int) -> str:
        if self.one_row is not None:
            raise Fault(keyword.start_pos, "any(...) cannot hold another any(...).")
        self.one_row = []
        sql = self.condition(inner, depth)
        met, self.one_row = self.one_row, None
        if len({(field.rows, field.key) for field in met}) != 1:
            cause = "any(...) needs fields that describe the same thing, such as one gap."
            raise Fault(keyword.start_pos, cause)
        return self.keyed(met[0], met[0].rows or "").replace("{}", f"({sql})")

    def test(self, kind: str, field: Field, name: Any, rest: list[Any]) -> tuple[str, bool]:
        """The SQL of one test, and whether it is to be negated."""
        column = self.keyed(field, field.sql)
        match kind:
            case "flag":
                if field.type not in ("boolean", "any"):
                    example = "> 3" if field.type == "number" else "= 'some text'"
                    cause = f"{name} is not true or false; compare it, as in {name} {example}."
                    raise Fault(name.start_pos, cause)
                if field.type == "boolean":
                    return f"{column} <> 0", False
                false = "'no'" if field.is_typed else "'', '0.0'"
                return f"lower({column}) NOT IN ('0', 'false', {false})", False
            case "missing":
                return f"{column} IS NOT NULL", rest[0] is None
            case "match":
                source = self.regex(field, rest[1])
                return f"regexp({self.bind(source, name)}, {column})", rest[0] == "!~"
            case "membership":
                return self.compare(field, column, "IN", rest[1:]), rest[0] is not None
        operator, token = rest
        is_negated = operator in ("!=", "<>")
        symbol = "=" if is_negated or operator == "==" else str(operator)
        if field.type == "boolean" and symbol != "=":
            raise Fault(operator.start_pos, f"{name} is true or false, so it has no order.")
        other = self.fields.get(token) if token.type == "WORD" else None
        if other and field.type == other.type == "number" and not other.rows:
            return f"{column} {symbol} {self.keyed(other, other.sql)}", is_negated
        return self.compare(field, column, symbol, [token]), is_negated

    def compare(self, field: Field, column: str, symbol: str, tokens: list[Any]) -> str:
        bound: dict[str, list[str]] = {}
        for token in tokens:
            readings = _readings(field, token)
            for kind, value in readings.items():
                bound.setdefault(kind, []).append(self.bind(value, token))
            if field.type == "any" and len(readings) == 1:
                self.compared += [(field, symbol, value) for value in readings.values()]
        text, number = f"CAST({column} AS TEXT)", f"CAST({column} AS NUMERIC)"
        # CAST reads any text as a number, but only a real numeral equals its own cast.
        lefts = {
            "own": column,
            "text": text,
            "truth": f"lower({column})",
            "number": f"{number} = {column} AND {number}",
            "year": f"{column} GLOB '{_DATE}' AND {number}",
            "age": f"{number} <> {column} AND {text}",
        }
        tests = []
        for kind, names in bound.items():
            right = f"({', '.join(names)})" if symbol == "IN" else names[0]
            test = f"{lefts[kind]} {symbol} {right}"
            tests.append(test if kind in ("own", "text") else f"({test})")
        return tests[0] if len(tests) == 1 else f"({' OR '.join(tests)})"

    def regex(self, field: Field, token: Any) -> str:
        if field.type not in ("text", "any"):
            raise Fault(token.start_pos, f"{field.name} is not text, so it cannot be matched.")
        source = str(token if token.type == "WORD" else token[1:-1])
        regex_at(token.start_pos, source)
        return source

    def field(self, token: Any) -> Field:
        name = token.strip("`")
        if name in self.fields:
            return self.fields[name]
        hint = suggestion(name, self.fields)
        hint = hint if hint.endswith("?") else ""
        listed = ", ".join(self.fields)
        raise Fault(token.start_pos, f"there is no field {name!r}.{hint} The fields are: {listed}.")

    def keyed(self, field: Field, sql: str) -> str:
        if field.key is None or ":key" not in sql:
            return sql
        return sql.replace(":key", self.bind(field.key, None))

    def bind(self, value: Value, token: Any) -> str:
        if token is not None and len(self.parameters) >= VALUES:
            raise Fault(token.start_pos, f"it has more than {VALUES:,} values.")
        name = f"where_{len(self.parameters)}"
        self.parameters[name] = value
        return f":{name}"


def _negated(sql: str) -> str:
    """Unlike NOT, this is true of SQL's NULL."""
    return f"({sql}) IS NOT TRUE"


def _readings(field: Field, token: Any) -> dict[str, Value]:
    """What a literal stands for, by the kind of value that it is compared with."""
    value = _value(field, token)
    if field.type != "any":
        return {"own": value}
    if isinstance(value, str):
        months = age_in_months(value)
        return {"text": value} if months is None else {"number": months, "age": value}
    if token.type == "WORD" and token.lower() in _TRUTH:
        # A comment of CoNLL-U and a cell of a table hold it as text.
        return {"number": value, "truth": token.lower()}
    is_year = isinstance(value, int) and 1000 <= value <= 2200
    return {"number": value, "year": value} if is_year else {"number": value}


def _value(field: Field, token: Any) -> Value:
    """A literal, read as the field's type."""
    is_bare = token.type == "WORD"
    text = str(token) if is_bare else re.sub(r"""\\(["'\\])""", r"\1", token[1:-1])
    if is_bare and field.type in ("boolean", "any") and text.lower() in _TRUTH:
        return text.lower() if field.is_typed else _TRUTH[text.lower()]
    if is_bare and field.type in ("number", "any") and _NUMBER.fullmatch(text):
        return int(text) if len(text) < 19 and text.lstrip("+-").isdigit() else float(text)
    if field.type in ("boolean", "number"):
        wanted = "a number" if field.type == "number" else "true or false"
        raise Fault(token.start_pos, f"{field.name} is {wanted}, and {token} is not.")
    if field.choices and text not in field.choices:
        cause = f"{field.name} is never {text!r}. Choose from: {', '.join(field.choices)}."
        raise Fault(token.start_pos, cause)
    return text
