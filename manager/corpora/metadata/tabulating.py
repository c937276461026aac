"""Counts and rates per 1,000 trees, by any fields or bands of them."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, product
from operator import call, itemgetter
from threading import Event
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from treebench.corpora.automatic import automatic_notes
from treebench.corpora.searching.scanning import with_match
from treebench.errors import UsageError
from treebench.notices import notices
from treebench.query.deadline import Deadline
from treebench.query.matching.matcher import Matcher
from treebench.query.patterns.languages import parse_pattern
from treebench.query.syntax import QuerySyntaxError
from treebench.query.where import Field
from treebench.reports.intervals import rate
from treebench.reports.text import natural_order
from treebench.store.corpora.fields import field_rows, named_fields
from treebench.store.corpora.reading import get_corpus
from treebench.store.corpora.selection import select_trees
from treebench.store.database import Store
from treebench.store.records import Corpus

Values: TypeAlias = tuple[Any, ...]

PER = 1_000
NO_VALUE = frozenset({"", "na", "n/a", "nan", "none", "null", "_"})
"""How tables write a missing number, in lower case."""

_COUNTS = ("trees", "matches", "per_1000", "low", "high")
_NUMERAL = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")
_MOST_ROWS = 1_000_000
_OF_PEOPLE = re.compile(r"\b(?:speaker(?:_role|_age)?|child_(?:age|name))\b")


@dataclass(frozen=True)
class Rate:
    """One group of trees in one corpus."""

    corpus: str
    values: tuple[Any, ...]
    """One for each field of `by`: a band as its lower edge, and None where it is missing."""
    trees: int
    """The trees of the group that pass `among`. A field of gaps does not narrow them."""
    matches: int
    """Those of them that also match the pattern and pass `where`. Each counts once."""
    per_1000: float
    low: float
    high: float
    """With `low`, Wilson's 95% interval."""


@dataclass(frozen=True)
class Tabulation:
    """Rates by group, with what was counted."""

    by: tuple[str, ...]
    bands: Mapping[str, float]
    """The width of the bands, for each field that was cut into them."""
    rows: tuple[Rate, ...]
    pattern: str | None = None
    where: str | None = None
    among: str | None = None
    of_gaps: tuple[str, ...] = ()
    """Those fields of `by` that describe gaps."""
    notes: tuple[str, ...] = ()
    """Which of the corpora came from a parser, and how many utterances it left out."""

    @property
    def columns(self) -> tuple[str, ...]:
        """A field that is named like one of the other columns becomes `metadata.NAME`."""
        taken = ("corpus", *_COUNTS)
        fields = (f"metadata.{name}" if name in taken else name for name in self.by)
        return ("corpus", *fields, *_COUNTS)

    def records(self) -> list[dict[str, Any]]:
        """The rows as the command's JSON has them, each field under its own name."""
        cells = ((r.corpus, *r.values, *(getattr(r, name) for name in _COUNTS)) for r in self.rows)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]


class _Counts(NamedTuple):
    trees: Counter[Values]
    matches: Counter[Values]


def tabulate_corpus(
    store: Store,
    corpora: str | Sequence[str],
    pattern: str | None = None,
    *,
    by: str | Sequence[str] = (),
    where: str | None = None,
    among: str | None = None,
    macros: Mapping[str, str] | None = None,
    timeout: float | None = None,
    cancel: Event | None = None,
) -> Tabulation:
    """Of the trees that pass `among`, how many in 1,000 match `pattern` and pass `where`.

    `by` names fields, and `"child_age:6"` cuts one into bands of that width. With a field of gaps,
    such as `construction`, a row counts the trees that have such a gap, out of all the trees of
    its group, and `where` tests that same gap.
    """
    names = [corpora] if isinstance(corpora, str) else list(dict.fromkeys(corpora))
    if not names:
        raise UsageError("Name at least one corpus to tabulate.")
    widths = _widths([by] if isinstance(by, str) else by)
    deadline = Deadline(timeout, cancel)
    matcher = None if pattern is None else Matcher(parse_pattern(pattern, macros), deadline)
    found = [get_corpus(store, name) for name in names]
    columns = {name: _field_in_each(store, found, name) for name in widths}
    of_gaps = [name for name, fields in columns.items() if any(each.rows for each in fields)]
    order = [name for name in widths if name not in of_gaps] + of_gaps
    shared = len(order) - len(of_gaps)
    counts = {}
    for place, corpus in enumerate(found):
        groups = [(columns[name][place], widths[name]) for name in order]
        counts[corpus.name] = _count(store, corpus, groups, shared, matcher, where, among, deadline)
    for name in dict.fromkeys(_OF_PEOPLE.findall(where or "")):
        if name not in widths and name not in _OF_PEOPLE.findall(among or ""):
            notices.info(
                "`where` narrows only the matches. To narrow the trees that they are out of, "
                "test %s in `among`.",
                name,
            )
    rows = _rates(counts, shared, [order.index(name) for name in widths])
    bands = {name: _plain(width) for name, width in widths.items() if width}
    notes = tuple(automatic_notes(store, found))
    asked = pattern, where, among
    return Tabulation(tuple(widths), bands, tuple(rows), *asked, tuple(of_gaps), notes)


def value_order(value: Any) -> tuple[int, Any]:
    """A sort key: numbers, then text, and what is missing last."""
    if value is None:
        return 2, 0
    return (1, natural_order(value)) if isinstance(value, str) else (0, value)


def _widths(by: Sequence[str]) -> dict[str, Fraction | None]:
    found: dict[str, Fraction | None] = {}
    for text in by:
        name, colon, width = (part.strip() for part in text.partition(":"))
        if colon and not (re.fullmatch(r"[0-9]{0,12}\.?[0-9]{1,12}", width) and float(width)):
            raise UsageError(f"In {text!r}, give the bands a width above 0, as in {name}:6.")
        if name in found:
            raise UsageError(f"`by` names {name!r} twice.")
        found[name] = Fraction(width) if colon else None
    return found


def _field_in_each(store: Store, corpora: Sequence[Corpus], name: str) -> list[Field]:
    """A field that only some of the corpora have is missing in the others."""
    found, errors = [], []
    for corpus in corpora:
        try:
            found += named_fields(store, corpus, [name])
        except UsageError as error:
            errors.append(error)
            found.append(Field(name, "any", "NULL"))
    if len(errors) == len(corpora):
        raise errors[0]
    return found


def _count(
    store: Store,
    corpus: Corpus,
    groups: Sequence[tuple[Field, Fraction | None]],
    shared: int,
    matcher: Matcher | None,
    where: str | None,
    among: str | None,
    deadline: Deadline,
) -> _Counts:
    """The first `shared` fields describe trees, and the others gaps."""
    fields = [field for field, _ in groups]
    groupers = [_grouper(field, width) for field, width in groups]

    def count(ids: Any, size: int, test: str | None) -> Counter[Values]:
        rows = field_rows(store, corpus, ids, fields[:size], deadline, test)
        counts: Counter[Values] = Counter()
        for _, own in groupby(rows, itemgetter(0)):
            counts.update({tuple(map(call, groupers, row[1:])) for row in own})
        return counts

    try:
        ids = np.sort(select_trees(store, corpus, among, deadline))
    except QuerySyntaxError as error:
        error.args = (str(error).replace("`where`", "`among`", 1),)
        raise
    matching = with_match(store, corpus, ids, matcher) if matcher else ids
    hits = count(matching, len(fields), where)
    return _Counts(count(ids, shared, None), hits)


def _rates(counts: Mapping[str, _Counts], shared: int, asked: Sequence[int]) -> Iterator[Rate]:
    """A kind of gap that a group lacks has the rate 0 there. `asked` is the order of the fields."""
    kinds = {values[shared:] for each in counts.values() for values in each.matches}
    kinds = kinds or {(None,) * (len(asked) - shared)}
    if sum(len(each.trees) for each in counts.values()) * len(kinds) > _MOST_ROWS:
        raise UsageError(f"That makes more than {_MOST_ROWS:,} rows. Use fewer fields, or bands.")
    for corpus, (totals, hits) in counts.items():
        cells = [
            (tuple((group + kind)[n] for n in asked), totals[group], hits[group + kind])
            for group, kind in product(totals, kinds)
        ]
        for values, trees, matches in sorted(cells, key=lambda cell: [*map(value_order, cell[0])]):
            share = rate(matches, trees)
            interval = PER * share.low, PER * share.high
            yield Rate(corpus, values, trees, matches, PER * matches / trees, *interval)


def _grouper(field: Field, width: Fraction | None) -> Callable[[Any], Any]:
    """From a value to its group. The comments of CoNLL-U are text, so numerals become numbers."""
    if width and field.type not in ("number", "any"):
        raise UsageError(f"{field.name} is not a number, so it has no bands.")

    @lru_cache(maxsize=65_536)
    def group(value: Any) -> Any:
        if value is None or value == "" or isinstance(value, bool):
            return value if value != "" else None
        if not width:
            is_numeral = field.type == "any" and _NUMERAL.fullmatch(str(value))
            # "1.10" may be a name or an age, and must not join "1.1".
            is_exact = is_numeral and str(value) in (str(float(value)), str(int(float(value))))
            return _plain(Fraction(str(value))) if is_exact else value
        if str(value).strip().lower() in NO_VALUE:
            return None
        try:
            return _plain(math.floor(Fraction(repr(float(value))) / width) * width)
        except (ValueError, OverflowError):
            raise UsageError(
                f"{field.name} cannot be cut into bands, since {value!r} is not a number. "
                "Leave such trees out with `among`."
            ) from None

    return group


def _plain(number: Fraction) -> float:
    return number.numerator if number.denominator == 1 else float(number)
