"""Turn a file into rows of named cells: JSON Lines, or a table as a spreadsheet saves it."""

import csv
import json
import math
import os
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice
from typing import Any

from treebench.errors import TreebenchError
from treebench.notices import notices
from treebench.trees.formats.endings import without_compression
from treebench.trees.formats.files.encodings import check_encoding, decode_lines, preview
from treebench.trees.formats.files.sources import check_path, expanded, find_sources
from treebench.trees.items import Skipped

_DELIMITERS = "\t,;|"
_TITLE_ROWS = 30
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad]")
_AS_TEXT = re.compile(r'="(.*)"|\'([=+@-].*)', re.DOTALL)
"""The two ways of keeping a spreadsheet from taking a cell for a formula."""


@dataclass(frozen=True)
class Text:
    """A file's lines. `stem` is its name without folders and endings."""

    file: str
    lines: Sequence[str]

    @property
    def stem(self) -> str:
        return without_compression(self.file).stem

    @property
    def is_json(self) -> bool:
        return next(filter(str.strip, self.lines), "").lstrip().startswith(("{", "[{"))


@dataclass(frozen=True)
class Row:
    """A cell for each column that was asked for and is there. An empty one is ""."""

    file: str
    line: int
    cells: Mapping[str, str]

    def fault(self, message: str) -> TreebenchError:
        return TreebenchError(f"{self.file}:{self.line}: {message}")

    def number(self, column: str) -> float:
        """Such as `-1`, `+0,5`, `1/3` or `-inf`, with any kind of minus sign."""
        text = re.sub("[\u2212\u2013]", "-", self.cells[column]).replace(" ", "").lstrip("'")
        try:
            numerator, slash, denominator = text.replace(",", ".").partition("/")
            value = float(numerator) / (float(denominator) if slash else 1)
        except (ValueError, ZeroDivisionError):
            value = math.nan
        if math.isnan(value) or "_" in text:
            raise self.fault(f"the {column} {self.cells[column][:40]!r} is not a number.")
        return value


def read_texts(paths: Iterable[str | os.PathLike[str]], encoding: str | None) -> Iterator[Text]:
    """The files that paths, folders and archives hold. Stray ones are named and passed over."""
    check_encoding(encoding)
    names = expanded(paths)
    for name in names:
        check_path(name)
        if name.lower().endswith(_WORKBOOKS):
            raise TreebenchError(
                f"{name} is a workbook. Save its sheet as CSV or as text with tabs."
            )
    for name in names:
        for source in find_sources(name, is_alone=len(names) == 1):
            if isinstance(source, Skipped):
                notices.info("Skipped %s: %s.", source.file, source.message)
            elif preview(source.head, encoding) is None:
                raise TreebenchError(f"{source.name} is not text. Save it as CSV.")
            else:
                chunks = chain([source.head], source.rest)
                yield Text(source.name, list(decode_lines(chunks, source.name, encoding)))


def json_rows(text: Text, columns: Mapping[str, str]) -> Iterator[Row]:
    """`columns` gives each heading that is wanted, as `heading` spells it, its column's name."""
    for number, line in enumerate(text.lines, 1):
        if not line.strip():
            continue
        record = json_value(f"{text.file}:{number}", line)
        if not isinstance(record, dict):
            raise TreebenchError(f"{text.file}:{number}: this is not a JSON object.")
        values = ["" if value is None else value for value in record.values()]
        places = _places(list(record), columns, f"{text.file}:{number}")
        row = Row(text.file, number, {name: _clean(str(values[at])) for name, at in places.items()})
        for name, at in places.items():
            if isinstance(values[at], list | dict | bool):
                raise row.fault(f"the {name} is neither text nor a number.")
        yield row


def json_value(place: str, text: str) -> Any:
    """An object that has a key twice is refused, since one of its values would be lost."""

    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        refuse_repeats(place, [name for name, _ in pairs])
        return dict(pairs)

    try:
        return json.loads(text, object_pairs_hook=unrepeated)
    except (ValueError, RecursionError):
        raise TreebenchError(f"{place}: not whole JSON. Put one object on each line.") from None


def refuse_repeats(place: str, names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise TreebenchError(f"{place}: there are two columns {twice!r}. Rename one.")


def is_blank(cells: Sequence[str]) -> bool:
    """Whether a row is empty, or only a remark after #."""
    return not any(cells) or (cells[0].startswith("#") and not any(cells[1:]))


def table_rows(text: Text, columns: Mapping[str, str]) -> list[Row] | None:
    """The rows under the first line that names two of the columns. None if no line does."""
    for start, line in enumerate(islice(text.lines, _TITLE_ROWS)):
        for delimiter in _DELIMITERS:
            if len(columns.keys() & map(heading, line.split(delimiter))) > 1:
                return list(_rows(text, start, delimiter, columns))
    return None


def table_of(text: Text, keys: Collection[str]) -> tuple[dict[str, str], list[Row]] | None:
    """All the columns under the first line that has one of `keys` and more. None if no line has.

    Cells go by `heading`. The mapping gives each of those as it is written.
    """
    for start, line in enumerate(islice(text.lines, _TITLE_ROWS)):
        for delimiter in _DELIMITERS:
            cells = line.split(delimiter)
            if len(cells) > 1 and any(heading(cell) in keys for cell in cells):
                header = table_records(text, start, delimiter)[0][1]
                written = {heading(cell): cell for cell in header if heading(cell)}
                if len(written) > 1 and not written.keys().isdisjoint(keys):
                    return written, list(_rows(text, start, delimiter, {x: x for x in written}))
    return None


def heading(cell: str) -> str:
    """
    >>> heading(" Item  No. "), heading("pairID")
    ('item_no', 'pairid')
    """
    return "_".join(re.findall(r"[^\W_]+", cell.lower()))


def _rows(text: Text, start: int, delimiter: str, columns: Mapping[str, str]) -> Iterator[Row]:
    (_, header), *below = table_records(text, start, delimiter)
    places = _places(header, columns, f"{text.file}:{start + 1}")
    _warn_of_misspellings(header, columns, places, f"{text.file}:{start + 1}")
    width = max(at for at, cell in enumerate(header, 1) if cell)
    for line, cells in below:
        if is_blank(cells) or cells == header:
            continue
        padded = [*cells, *[""] * width]
        row = Row(text.file, line, {name: padded[at] for name, at in places.items()})
        if any(cells[width:]):
            raise row.fault(
                f"this row has more cells than the {width} of the header. "
                f"Put quotation marks around a cell that has {delimiter!r} in it."
            )
        yield row


def table_records(text: Text, start: int, delimiter: str) -> list[tuple[int, list[str]]]:
    """Each row from line `start`, counted from 0, with the number of its first line."""
    lines = text.lines[start:]
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    records, number = [], start + 1
    try:
        for cells in reader:
            if delimiter == "\t" and any("\t" in cell and "\n" in cell for cell in cells):
                raise csv.Error("a quotation swallowed a row")
            records.append((number, [_clean(cell) for cell in cells]))
            number = start + reader.line_num + 1
    except csv.Error as error:
        if delimiter != "\t":
            raise TreebenchError(
                f"{text.file}:{number}: the quotation marks of this row do not pair up ({error}). "
                "Within a cell, write each one twice."
            ) from None
        # Typed by hand or written by a script, so that a quotation mark is only a character.
        rows = ([_clean(cell) for cell in line.split("\t")] for line in lines)
        return list(enumerate(rows, start + 1))
    return records


def _places(header: Sequence[str], columns: Mapping[str, str], place: str) -> dict[str, int]:
    """Of two headings for one column, the one that `columns` lists first is taken."""
    headings = [heading(cell) for cell in header]
    refuse_repeats(place, [each for each in headings if each in columns])
    found: dict[str, int] = {}
    for wanted, name in columns.items():
        if wanted in headings:
            found.setdefault(name, headings.index(wanted))
    return found


def _warn_of_misspellings(
    header: Sequence[str], columns: Mapping[str, str], found: Collection[str], place: str
) -> None:
    lacking = [each for each, name in columns.items() if name not in found]
    for cell in header:
        if heading(cell) not in columns and (
            near := get_close_matches(heading(cell), lacking, 1, 0.8)
        ):
            notices.warning("%s: the column %r was not read. Is it %s?", place, cell, near[0])


def _clean(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    protected = _AS_TEXT.fullmatch(text)
    return protected[1] or protected[2] or "" if protected else text
