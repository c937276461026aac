"""Marks as a table, with a row for each tree and a column for each mark."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from treebench.corpora.editing.marks import checked_name, checked_value
from treebench.errors import TreebenchError, UsageError, suggestion
from treebench.notices import notices
from treebench.store.corpora.marks import Marked, counted_marks, stored_marks, write_marks
from treebench.store.corpora.places import tree_places
from treebench.store.corpora.reading import get_corpus
from treebench.store.corpora.selection import unmarked_fields
from treebench.store.database import Store
from treebench.store.records import Corpus
from treebench.trees.formats.files.rows import Row, heading, read_texts, table_of

_PLACE = ("tree_id", "file", "line")
_OF_MATCHES = re.compile(r"corpus|(?:context|metadata)\..+|(?:.+\.)?(?:label|words|brackets)")
"""The columns of a table of matches that do not have the name of a field."""
_WHOLE = re.compile(r"([0-9]{1,18}|[0-9]{1,3}(?:[,. '][0-9]{3}){1,5})(?:[.,]0{1,2})?")
_LOCAL_NUMBER = re.compile(r"[-+]?[0-9.]+(?:[, ][0-9.]+)+")
_FAULTS_NAMED = 5


def mark_table(store: Store, corpus: str) -> list[dict[str, Any]]:
    """A row for each marked tree: `tree_id`, `file`, `line`, `text`, and each mark or None.

    Saved as CSV, it is what `import_marks()` reads.
    """
    marks = stored_marks(store, get_corpus(store, corpus))
    unset = dict.fromkeys(sorted({mark.name for mark in marks}))
    rows: dict[int, dict[str, Any]] = {}
    for mark in marks:
        place = {column: getattr(mark, column) for column in (*_PLACE, "text")}
        rows.setdefault(mark.tree_id, place | unset)[mark.name] = mark.value
    return list(rows.values())


def import_marks(
    store: Store,
    corpus: str,
    path: str | PathLike[str],
    *,
    columns: Sequence[str] = (),
    encoding: str | None = None,
) -> Marked:
    """Mark trees from a CSV file, which names them by `tree_id`, or by `file` and `line`.

    Each of `columns` is a mark: by default, each that a search did not write. An empty cell leaves
    the mark as it is. If any row cannot be used, nothing is marked.
    """
    found = get_corpus(store, corpus)
    texts = list(read_texts([path], encoding))
    if len(texts) != 1:
        raise UsageError(f"Marks are read from one file, and {path} holds {len(texts)}.")
    written, rows = table_of(texts[0], _PLACE) or ({}, [])
    if "tree_id" not in written and not written.keys() >= {"file", "line"}:
        raise TreebenchError(
            f"{texts[0].file} needs a header with the column tree_id, or with file and line, and "
            "a column for each mark."
        )
    names = _mark_columns(store, found, written, [columns] if isinstance(columns, str) else columns)
    trees = _Trees(store, found)
    values: dict[tuple[int, str], tuple[str, int]] = {}
    faults = []
    for row in rows:
        try:
            tree = trees.named_by(row)
            for column, name in names.items():
                if row.cells[column]:
                    value = checked_value(row.cells[column])
                    first, line = values.setdefault((tree, name), (value, row.line))
                    if first != value:
                        raise UsageError(f"line {line} gives the same tree the {name} {first!r}.")
        except UsageError as error:
            faults.append(str(row.fault(str(error))))
    if faults:
        more = f"\n... and {len(faults) - _FAULTS_NAMED:,} more." * (len(faults) > _FAULTS_NAMED)
        named = "\n".join(faults[:_FAULTS_NAMED])
        raise TreebenchError(f"Nothing was marked, since some rows cannot be used.\n{named}{more}")
    if not values:
        raise TreebenchError(f"{texts[0].file} has nothing under {', '.join(names.values())}.")
    marked = write_marks(store, found, ((*key, value) for key, (value, _) in values.items()))
    if not columns:
        others = [text for column, text in written.items() if column not in (*names, *_PLACE)]
        passed_over = f", and passed over {', '.join(others)}" if others else ""
        notices.info("Read the marks %s%s.", ", ".join(names.values()), passed_over)
    for name in names.values():
        _warn_of_slips(
            name, [each.value for each in counted_marks(store, found) if each.name == name]
        )
    return marked


def _warn_of_slips(name: str, values: Sequence[str]) -> None:
    """Values are kept as typed, so these would be missed by a test or counted apart."""
    spellings: dict[str, str] = {}
    for value in values:
        plain = unicodedata.normalize("NFKC", value).casefold().rstrip(".") or value
        if (other := spellings.setdefault(plain, value)) != value:
            notices.warning("%s has both %r and %r, which count as two values.", name, other, value)
            break
    if number := next(filter(_LOCAL_NUMBER.fullmatch, values), None):
        notices.warning(
            "The %s %r is text, and compares with no number. Write numbers as 1234.5.", name, number
        )


def _mark_columns(
    store: Store, corpus: Corpus, written: Mapping[str, str], asked: Iterable[str]
) -> dict[str, str]:
    """The name of the mark in each column that holds one."""
    fields = set(map(heading, unmarked_fields(store, corpus)))
    in_use = [each.name for each in counted_marks(store, corpus)]
    known = {heading(name): name for name in in_use}
    chosen = [heading(name) for name in asked]
    for name in chosen:
        if name not in written:
            raise UsageError(f"The file has no column {name!r}.{suggestion(name, written)}")
        if name in fields:
            raise UsageError(f"The column {name!r} is a field of {corpus.name!r}. Rename it.")
    of_matches = written.keys() >= {"label", "words"}
    chosen = chosen or [
        column
        for column, text in written.items()
        if column not in fields
        and not (_OF_MATCHES.fullmatch(text.lower()) and (of_matches or text.lower() == "corpus"))
    ]
    if not chosen:
        raise TreebenchError("The file has no column of marks. Add one, or name it with `columns`.")
    return {
        column: written[column]
        if written[column] in in_use
        else known.get(column) or checked_name(written[column].replace(" ", "_"))
        for column in chosen
    }


class _Trees:
    """Finds the tree that a row means. All that the row says of its place must agree."""

    def __init__(self, store: Store, corpus: Corpus) -> None:
        self._name = corpus.name
        self._places: dict[int, tuple[str, int]] = {}
        self._at_line: dict[int, list[int]] = defaultdict(list)
        for tree, file, line in tree_places(store, corpus):
            self._places[tree] = _path(file), line
            self._at_line[line].append(tree)

    def named_by(self, row: Row) -> int:
        tree, line = _whole(row, "tree_id"), _whole(row, "line")
        file = _path(row.cells.get("file", ""))
        if tree is None and line is None:
            raise UsageError("this row names no tree.")
        if tree is not None and tree not in self._places:
            raise UsageError(f"{self._name!r} has no tree with the id {tree}.{_by_place(row)}")
        found = [
            each
            for each in (self._at_line.get(line or 0, []) if tree is None else [tree])
            if self._places[each][0].endswith(file) and line in (None, self._places[each][1])
        ]
        found = [each for each in found if self._places[each][0] == file] or found
        if len(found) == 1:
            return found[0]
        place = f"{row.cells.get('file', '')}:{line or ''}"
        if tree is not None:
            raise UsageError(f"tree {tree} is not the one at {place}.{_by_place(row)}")
        if found:
            raise UsageError(f"{len(found)} trees start at {place}. Tell them apart by tree_id.")
        raise UsageError(f"no tree of {self._name!r} starts at {place}.")


def _path(file: str) -> str:
    """Spelled so that a path ends with any of its own tails, such as the file's bare name."""
    return file and "/" + " ".join(file.replace("\\", "/").split()).lstrip("/")


def _by_place(row: Row) -> str:
    is_placed = row.cells.get("file") and row.cells.get("line")
    return " To go by file and line alone, remove the column tree_id." if is_placed else ""


def _whole(row: Row, column: str) -> int | None:
    """Also as a spreadsheet may spell it: 1,234 or 12.0."""
    if not (text := row.cells.get(column, "").lstrip("'")):
        return None
    if not (found := _WHOLE.fullmatch(text)):
        raise UsageError(f"the {column} {text[:40]!r} is not a whole number.")
    return int(re.sub(r"\D", "", found[1]))
