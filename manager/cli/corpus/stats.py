"""`corpus stats`: one column for each corpus."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Annotated, Any, TypeAlias

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, current_store
from treebench.cli.corpus.arguments import Where
from treebench.cli.output import print_csv, print_json, print_table, say

Row: TypeAlias = tuple[Any, ...]
"""A value, then its count in each corpus."""

# Ranges are fitted to this share of the counts, so that one outlier does not widen them all.
_USUAL = 0.95
# The field, its heading, and whether its rows are shown with their share of the total.
_SECTIONS = (
    ("kinds", "kind of skeleton", True),
    ("mean_depth_by_kind", "mean depth", False),
    ("funnel", "funnel", False),
    ("lengths", "length", True),
    ("depths", "depth", True),
    ("labels", "label", True),
    ("relations", "relation", True),
    ("trace_types", "trace type", True),
    ("constructions", "construction", True),
    ("gap_positions", "gap position", True),
    ("gap_distances", "words from filler to gap", True),
    ("wh_paths", "path from wh-filler to gap", True),
    ("container_paths", "container path", True),
    ("gap_paths", "path from filler to gap", True),
)


def stats(
    names: Annotated[
        list[str], typer.Argument(metavar="NAME", help="One corpus, or several side by side.")
    ],
    pattern: Annotated[
        str | None, typer.Option(metavar="P", help="Only trees that match this pattern.")
    ] = None,
    where: Where = None,
    trace_type: Annotated[
        str | None,
        typer.Option(metavar="T", help="Describe only the gaps of this type, such as wh."),
    ] = None,
    limit: Annotated[
        int, typer.Option(min=3, metavar="N", help="Rows in each table. JSON and CSV have all.")
    ] = 10,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Count sizes, tree kinds, the wh funnel, lengths, depths, labels and gaps.

    Example: treebench corpus stats eve adam --where "wh and trace"
    """
    store = current_store()
    found = [
        tb.corpus_statistics(store, n, pattern, where=where, trace_type=trace_type) for n in names
    ]
    if as_json:
        print_json(found if len(found) > 1 else found[0])
    elif as_csv:
        sizes = [(field, None, *values) for field, *values in _sizes(found)]
        counts = [(field, *row) for field, *_ in _SECTIONS for row in _rows(found, field)]
        print_csv(["statistic", "value", *names], sizes + counts)
    else:
        print_table(["", *names], [(f.replace("_", " "), *values) for f, *values in _sizes(found)])
        for field, heading, has_shares in _SECTIONS:
            # A table that mixes raising with wh-movement misleads, so it needs a type named.
            hidden = "gap_paths" if trace_type is None else "wh_paths"
            if field != hidden and (rows := _rows(found, field)):
                say()
                if has_shares:
                    columns = [column for name in names for column in (name, "")]
                    print_table([heading, *columns], _with_shares(_grouped(rows, limit)))
                else:
                    print_table([heading, *names], rows)


def _sizes(found: Sequence["tb.CorpusStatistics"]) -> Iterator[Row]:
    for field, value in vars(found[0]).items():
        if not isinstance(value, Mapping) and field != "corpus":
            yield field, *(getattr(each, field) for each in found)


def _rows(found: Sequence["tb.CorpusStatistics"], field: str) -> list[Row]:
    """A row for every value that some corpus has."""
    tables = [getattr(each, field) for each in found]
    keys = list(dict.fromkeys(key for table in tables for key in table))
    if field not in ("kinds", "mean_depth_by_kind", "funnel"):
        shares = [(table, sum(table.values())) for table in tables if table]
        keys.sort(
            key=lambda k: k if isinstance(k, int) else -sum(t.get(k, 0) / n for t, n in shares)
        )
    absent = None if field == "mean_depth_by_kind" else 0
    return [(key, *(table.get(key, absent) if table else None for table in tables)) for key in keys]


def _grouped(rows: list[Row], limit: int) -> list[Row]:
    """Numbers are grouped into even ranges and an open one; the rarer names become one row."""
    if len(rows) <= limit:
        return rows
    least = rows[0][0]
    if not isinstance(least, int):
        rare = rows[limit - 1 :]
        return [*rows[: limit - 1], (f"({len(rare):,} others)", *_column_sums(rare))]
    sizes = list(accumulate(sum(filter(None, counts)) for _, *counts in rows))
    usual = rows[bisect_left(sizes, _USUAL * sizes[-1])][0]
    width = (usual - least) // limit + 1
    groups = defaultdict(list)
    for row in rows:
        place = min((row[0] - least) // width, limit - 1)
        start = least + place * width
        end = "+" if place == limit - 1 else f"-{start + width - 1}" if width > 1 else ""
        groups[f"{start}{end}"].append(row)
    return [(name, *_column_sums(group)) for name, group in groups.items()]


def _column_sums(rows: list[Row]) -> list[int | None]:
    _, *columns = zip(*rows, strict=True)
    return [None if column[0] is None else sum(column) for column in columns]


def _with_shares(rows: list[Row]) -> Iterator[list[Any]]:
    totals = _column_sums(rows)
    for key, *counts in rows:
        cells: list[Any] = ["(none)" if key == "" else str(key)]
        for count, total in zip(counts, totals, strict=True):
            cells += [count, tb.Percent(count / total) if total else ""]
        yield cells
