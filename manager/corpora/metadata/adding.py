"""Add fields to the trees of whole files, from a table with a row for each file."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from treebench.corpora.metadata.tabulating import NO_VALUE
from treebench.errors import TreebenchError
from treebench.notices import notices
from treebench.reports.text import listed
from treebench.store.corpora.fields import original_files, set_fields
from treebench.store.corpora.reading import get_corpus, lineage, list_corpora
from treebench.store.corpora.selection import TREE_FIELDS
from treebench.store.database import Store
from treebench.store.records import Corpus
from treebench.trees.formats.chat.headers import age_in_months
from treebench.trees.formats.files.rows import Row, Text, read_texts, table_of

_FILE_HEADINGS = ("file", "filename", "file_name", "path", "transcript")
_NUMBER = re.compile(r"[-+\u2212]?(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]+)?(?:[eE][-+][0-9]{1,2})?")
_GROUPED = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2},[0-9]{3}")


@dataclass(frozen=True)
class AddedFields:
    """What a table gave to a corpus's files."""

    corpus: str
    fields: tuple[str, ...]
    files: int
    """How many files had a row."""
    unmatched_rows: tuple[str, ...]
    """The names in the table that are those of no file."""
    files_without_row: tuple[str, ...]


def add_fields(
    store: Store,
    name: str,
    table: str | os.PathLike[str],
    *,
    replace: bool = False,
    encoding: str | None = None,
) -> AddedFields:
    """Each column of a CSV file, besides `file`, becomes a field of the trees of those files.

    A row names its file by the end of its path, with or without the extension, or several files
    by a pattern such as `Adam/*`. The fields also reach the corpora that this one came from, and
    all that were derived from those. No corpus gains or loses a tree, and no hash changes. A value
    that a tree already has is changed only with `replace`.
    """
    corpus = get_corpus(store, name)
    rows = [row for text in read_texts([table], encoding) for row in _rows(text)]
    if not rows:
        raise TreebenchError(f"{table} has no rows.")
    headings = dict.fromkeys(column for row in rows for column in row.cells if column != "file")
    columns = {column: _values(rows, column) for column in headings}
    files = original_files(store, corpus)
    named_by = _finder(files)
    by_file: dict[str, dict[str, Any]] = {}
    unmatched = []
    for place, row in enumerate(rows):
        if not (found := named_by(row)):
            unmatched.append(row.cells["file"])
        for file in found:
            known = by_file.setdefault(file, {})
            for column, values in columns.items():
                value = values[place]
                if value is not None and known.setdefault(column, value) != value:
                    raise row.fault(f"an earlier row gives {file} another {column}.")
    if not by_file:
        raise TreebenchError(
            f"No row of {table} names a file of {name!r}. The rows name {listed(unmatched, 3)}; "
            f"the files are {listed(files, 3)}."
        )
    _warn_of_selections(store, corpus, set_fields(store, corpus, by_file, overwrite=replace))
    without = tuple(file for file in files if file not in by_file)
    return AddedFields(name, tuple(columns), len(by_file), tuple(unmatched), without)


def _rows(text: Text) -> list[Row]:
    written, rows = table_of(text, _FILE_HEADINGS) or ({}, [])
    if not written:
        raise TreebenchError(
            f"{text.file} needs a header with a column `file` and at least one other, "
            "as in: file,child_age"
        )
    key = next(each for each in _FILE_HEADINGS if each in written)
    for taken in (written.keys() - {key}) & TREE_FIELDS.keys():
        raise TreebenchError(
            f"{text.file}: every tree has a field {taken!r} already. Rename the column."
        )
    return [
        Row(row.file, row.line, {"file" if x == key else x: cell for x, cell in row.cells.items()})
        for row in rows
    ]


def _values(rows: Sequence[Row], column: str) -> list[Any]:
    """Numbers if the whole column holds numbers, or ages such as 2;03.15; else text."""
    cells = [row.cells.get(column, "") for row in rows]
    filled = [cell for cell in cells if cell.lower() not in NO_VALUE]
    is_age = "age" in column.split("_")
    texts = [x for x in filled if not _NUMBER.fullmatch(x)]
    texts = [x for x in texts if not is_age or age_in_months(x) is None]
    if texts:
        if 2 * len(texts) < len(filled):
            row = rows[cells.index(texts[0])]
            message = f"{texts[0]!r} is no number, so the column {column} is taken for text."
            notices.warning("%s", row.fault(message))
        return [None if cell in ("", "NA") else cell for cell in cells]
    numerals = [x for x in filled if _NUMBER.fullmatch(x)]
    if 0 < len(numerals) < len(filled):
        message = f"the {column} {numerals[0]} is taken for months. Write years as in 3;0."
        notices.warning("%s", rows[cells.index(numerals[0])].fault(message))
    values: list[Any] = []
    for row, cell in zip(rows, cells, strict=True):
        if _GROUPED.fullmatch(cell):
            raise row.fault(f"the comma in {cell} may mark thousands or decimals. Use a point.")
        if cell.lower() in NO_VALUE:
            values.append(None)
        else:
            number = row.number(column) if _NUMBER.fullmatch(cell) else age_in_months(cell) or 0.0
            values.append(int(number) if number.is_integer() else number)
    return values


def _finder(files: Sequence[str]) -> Callable[[Row], list[str]]:
    """From a row to the files that it names."""
    exact: dict[str, list[str]] = defaultdict(list)
    stems: dict[str, list[str]] = defaultdict(list)
    for file in files:
        for ending in _endings(file):
            exact[ending].append(file)
            stems[re.sub(r"\.[^./]*$", "", ending)].append(file)

    def named_by(row: Row) -> list[str]:
        given = row.cells["file"].replace("\\", "/").removeprefix("./")
        if not given:
            raise row.fault("this row names no file.")
        found = exact.get(given) or stems.get(given)
        if not found and re.search(r"[*?]", given):
            return [x for x in files if any(fnmatchcase(end, given) for end in _endings(x))]
        # The table may have whole paths, and the import have been given short ones.
        found = found or [x for end in _endings(given) for x in exact.get(end, ()) if x == end][:1]
        if len(found) > 1 and given not in found:
            raise row.fault(
                f"{given} could be {found[0]} or {found[1]}. Write its folder too, "
                f"or */{given} for all of them."
            )
        return [given] if given in found else found

    return named_by


def _endings(path: str) -> list[str]:
    parts = path.split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _warn_of_selections(store: Store, corpus: Corpus, changed: Iterable[str]) -> None:
    ancestors = {each.id for each in lineage(store, corpus)}
    words = set(changed)

    def tests_one(arguments: Mapping[str, Any]) -> bool:
        return not words.isdisjoint(re.findall(r"\w+", arguments.get("where") or ""))

    stale = [
        each.name
        for each in list_corpora(store, auxiliary=True)
        if tests_one(each.recipe.arguments)
        and any(above.id in ancestors for above in lineage(store, each))
    ]
    if stale:
        notices.warning(
            "%s",
            f"These corpora were selected by the earlier values, and keep their trees: "
            f"{listed(stale)}. Filter again to select by the new ones.",
        )
