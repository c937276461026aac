"""Lay a table out as lines of text, within a width if one is given.

Rich's tables cut text short where these go on in a second block, and are slow on many rows.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest
from typing import Any

import treebench as tb

_GAP = "  "
_NARROWEST_TEXT = 14
_BREAKS = re.compile(r"(?<!,) | (?![-\d])")
"""Any space but the one inside an interval."""


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: list[str]
    flush_right: bool

    @cached_property
    def whole(self) -> int:
        """Its width with nothing wrapped."""
        return max(map(width_of, {self.heading, *self.cells}))

    @cached_property
    def unbroken(self) -> int:
        """Its width with only the heading wrapped."""
        return max(map(width_of, {*_BREAKS.split(self.heading), *self.cells}))

    @cached_property
    def least(self) -> int:
        words = {word for text in {self.heading, *self.cells} for word in _BREAKS.split(text)}
        return max(*map(width_of, words), min(self.unbroken, _NARROWEST_TEXT))


def table_blocks(
    headings: Sequence[str], rows: Sequence[Sequence[Any]], room: float = math.inf
) -> Iterator[tuple[list[str], list[str]]]:
    """The lines of each block's head and body. Nothing is cut short.

    Headings are wrapped first, and then cells. Columns that still do not fit go on in another
    block, beside those that tell the rows apart.
    """
    columns = _columns(headings, rows)
    for block in [columns] if _fit(columns, room) else _blocks(columns, room):
        widths = _widths(block, room)
        head = _lines(block, [[each.heading] for each in block], widths)
        yield head or [""], _lines(block, [each.cells for each in block], widths)


def fits(headings: Sequence[str], rows: Sequence[Sequence[Any]], room: float) -> bool:
    """Whether the table would be one block."""
    return _fit(_columns(headings, rows), room)


def width_of(text: str) -> int:
    """How many cells of a terminal it takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF")
        for each in text
    )


def _columns(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[_Column]:
    spell, columns = lru_cache(None, typed=True)(tb.cell_text), []
    words = str | bool | tb.Code
    for place, heading in enumerate(headings):
        cells = [row[place] for row in rows]
        filled = [cell for cell in cells[:200] if cell is not None and cell != ""]
        flush_right = 2 * sum(isinstance(cell, words) for cell in filled) < len(filled)
        columns.append(_Column(tb.printable(heading), list(map(spell, cells)), flush_right))
    return columns


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _fit(columns: Sequence[_Column], room: float) -> bool:
    return room == math.inf or _span([each.least for each in columns]) <= room


def _blocks(columns: list[_Column], room: float) -> list[list[_Column]]:
    rows = len(columns[0].cells)
    keys: list[_Column] = []
    for column in columns:
        keys.append(column)
        if len(set(zip(*(each.cells for each in keys), strict=True))) == rows:
            break
    if len(keys) == len(columns) or not _fit(keys, room * 0.6):
        keys = [_Column("#", [str(row + 1) for row in range(rows)], flush_right=True)]
        columns = keys + columns
    blocks = [list(keys)]
    for column in columns[len(keys) :]:
        if len(blocks[-1]) > len(keys) and not _fit([*blocks[-1], column], room):
            blocks.append(list(keys))
        blocks[-1].append(column)
    return blocks


def _widths(columns: Sequence[_Column], room: float) -> list[int]:
    widths = [each.whole for each in columns]
    for floor in ("unbroken", "least"):
        while _span(widths) > room:
            spare = [w - getattr(each, floor) for w, each in zip(widths, columns, strict=True)]
            if max(spare) <= 0:
                break
            widths[spare.index(max(spare))] -= 1
    return widths


def _lines(columns: Sequence[_Column], texts: list[list[str]], widths: list[int]) -> list[str]:
    """`texts` has a list for each column, with an entry for each row."""
    if any(width < column.whole for column, width in zip(columns, widths, strict=True)):
        rows = (map(_wrapped, row, widths) for row in zip(*texts, strict=True))
        lines = [line for row in rows for line in zip_longest(*row, fillvalue="")]
        texts = [[line[place] for line in lines] for place in range(len(columns))]
    padded = map(_padded, texts, widths, (each.flush_right for each in columns))
    return [_GAP.join(line).rstrip() for line in zip(*padded, strict=True)]


def _wrapped(text: str, width: int) -> list[str]:
    first, *words = _BREAKS.split(text)
    lines = [first]
    for word in words:
        if width_of(longer := f"{lines[-1]} {word}") <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


def _padded(texts: list[str], width: int, flush_right: bool) -> list[str]:
    pad = str.rjust if flush_right else str.ljust
    return [pad(t, width if t.isascii() else width + len(t) - width_of(t)) for t in texts]
