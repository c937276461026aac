"""Read a CSV or JSON Lines file of runs as rows of named cells, whatever the names are."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from treebench.errors import TreebenchError
from treebench.notices import notices
from treebench.runs.tracking.numerals import is_missing
from treebench.trees.formats.endings import without_compression
from treebench.trees.formats.files.rows import (
    Text,
    is_blank,
    json_value,
    refuse_repeats,
    table_records,
)

ROW_NAMES = "_row"
"""The column of R's row names, as jsonlite calls it."""
_UNNAMED = ("", "X", "...1", "Unnamed: 0")
"""What heads the row names, once R or pandas has written them, or read and written them again."""
_GROUPS = ("options", "metrics")
_SAMPLE = 30


@dataclass(frozen=True)
class Line:
    """A row's cells, less the empty ones. A table's are text, and JSON's any value."""

    place: str
    cells: Mapping[str, Any]

    def fault(self, message: str) -> TreebenchError:
        return TreebenchError(f"{self.place}: {message}")


@dataclass(frozen=True)
class Sheet:
    lines: Sequence[Line]
    delimiter: str
    """Empty for JSON."""


def read_sheet(text: Text) -> Sheet:
    first = next(filter(str.strip, text.lines), "").strip()
    is_named_so = without_compression(text.file).suffix.lower() in (".json", ".jsonl", ".ndjson")
    if text.is_json or first == "[" or (first and is_named_so):
        return Sheet(list(_json_lines(text)), "")
    delimiter = _delimiter(text.lines)
    return Sheet(list(_table_lines(text, delimiter)), delimiter)


def _json_lines(text: Text) -> Iterator[Line]:
    for place, record in _objects(text):
        if not isinstance(record, dict):
            raise TreebenchError(f"{place}: this is not a JSON object.")
        cells: dict[str, Any] = {}
        for name, value in record.items():
            if name in _GROUPS and isinstance(value, dict):
                cells |= {f"{name}.{key}": each for key, each in value.items()}
            else:
                cells[name] = value
        if filled := {name: value for name, value in cells.items() if not _is_empty(name, value)}:
            yield Line(place, filled)


def _objects(text: Text) -> Iterator[tuple[str, Any]]:
    """Those of each line, or of the one list that R's `toJSON` writes."""
    lines = [(f"{text.file}:{n}", line) for n, line in enumerate(text.lines, 1) if line.strip()]
    if lines[0][1].lstrip().startswith("["):
        whole = json_value(text.file, "\n".join(text.lines))
        return ((f"{text.file}, item {n}", each) for n, each in enumerate(whole, 1))
    return ((place, json_value(place, line)) for place, line in lines)


def _is_empty(name: str, value: Any) -> bool:
    if not isinstance(value, str):
        return value is None
    # An option may well be "none".
    return value in ("", "NA") or (is_missing(value) and name.startswith("metrics."))


def _delimiter(lines: Sequence[str]) -> str:
    """The one that most lines have outside quotations. R's `write.table` uses spaces."""
    filled = [line for line in lines[:_SAMPLE] if line.strip()]
    bare = [re.sub('"[^"]*"', '""', line) for line in filled]
    best = max("\t;,|", key=lambda mark: sum(mark in line for line in bare))
    is_spaced = bool(bare) and (bare[0].startswith('"" ""') or not any(best in x for x in bare))
    return " " if is_spaced else best


def _table_lines(text: Text, delimiter: str) -> Iterator[Line]:
    records = table_records(text, 0, delimiter)
    rows = [(f"{text.file}:{n}", cells) for n, cells in records if not is_blank(cells)]
    # A title has nothing beyond its first cell.
    start = next((at for at, (_, cells) in enumerate(rows) if any(cells[1:])), 0)
    for place, _ in rows[:start]:
        notices.info("%s is above the header, and was passed over.", place)
    if not rows[start + 1 :]:
        return
    (place, written), *body = rows[start:]
    header = list(written)
    if figure := next((cell for cell in header if re.fullmatch(r"-?\d+([.,]\d+)?", cell)), None):
        raise TreebenchError(f"{place}: expected the names of the columns, and found {figure}.")
    if header[0] in _UNNAMED:
        header[0] = ROW_NAMES
    elif _has_unheaded_names(header, [cells for _, cells in body], text.lines):
        header.insert(0, ROW_NAMES)
    refuse_repeats(place, list(filter(None, header)))
    width = max(at for at, name in enumerate(header, 1) if name)
    for place, cells in body:
        if cells == written:
            continue
        if any(cell and not name for name, cell in zip(header, cells, strict=False)):
            raise TreebenchError(f"{place}: a cell is in a column that has no heading.")
        if len(cells) < width or any(cells[width:]):
            raise TreebenchError(
                f"{place}: this row has {len(cells)} cells, and the header {width}. Give an empty "
                f"cell its {delimiter!r}, and put quotation marks around a cell that has one in it."
            )
        pairs = zip(header, cells, strict=False)
        yield Line(place, {name: cell for name, cell in pairs if not _is_empty(name, cell)})


def _has_unheaded_names(
    header: Sequence[str], body: Sequence[Sequence[str]], lines: Sequence[str]
) -> bool:
    """`write.table` gives row names no heading, and quotes them.

    Without the quotes, a cell too many in each row could as well come of a decimal comma.
    """
    last = next(filter(str.strip, reversed(lines)))
    are_marked = last.startswith('"') or "," not in lines[0]
    are_longer = all(len(cells) == len(header) + 1 and cells[-1] for cells in body)
    return are_marked and are_longer and len({cells[0] for cells in body}) == len(body)
