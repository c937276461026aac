"""Keep the rows of new trees in a temporary file, and then copy them into the store.

Memory stays flat, and the write lock is held only for the copy.
"""

import hashlib
import marshal
import tempfile
from typing import IO, Any

from treebench.errors import TreebenchError
from treebench.store.cached_fields import GAP_COLUMNS, TREE_COLUMNS
from treebench.store.connections import Driver
from treebench.store.corpora.batches import Batch, hashed
from treebench.trees.items import TREE_FORMS, Form

# Python takes as long to bind None as to store the rest of a row, so batches have 0 or "" for it.
_ROWS = {
    "trees": (
        f"corpus_id, id, source_id, file, line, {', '.join(TREE_COLUMNS)}, metadata, body",
        "({corpus}, {first} + ?, nullif(?, 0), ?, ?, "
        + "?, " * len(TREE_COLUMNS)
        + "nullif(?, ''), ?)",
    ),
    "gaps": (f"tree_id, {', '.join(GAP_COLUMNS)}", f"({{first}} + ?{', ?' * len(GAP_COLUMNS)})"),
    "tree_chunks": ("first_tree_id, trees, nodes", "({first} + ?, ?, ?)"),
    "problems": (
        "corpus_id, number, file, line, message, text",
        "({corpus}, {problems} + ?, ?, ?, ?, ?)",
    ),
}
"""For each table, its columns, and the SQL of one row of a batch."""
_ROWS_AT_ONCE = 64  # SQLite 3.26 binds at most 999 values.
_OF_SOURCE = "(SELECT metadata FROM trees AS source WHERE source.id = trees.source_id)"
_INHERIT_METADATA = f"""
    UPDATE trees SET metadata = {_OF_SOURCE}
    WHERE id >= ? AND +source_id IS NOT NULL AND {_OF_SOURCE} IS NOT NULL"""
_ADD_MEMBERS = """
    INSERT INTO corpus_trees (corpus_id, position, tree_id)
    SELECT corpus_id, id - ?, id FROM trees WHERE id >= ?"""


class Spool:
    """The batches of one corpus. Several spools may follow each other in one file."""

    def __init__(self, file: IO[bytes], form: Form | None) -> None:
        self._file, self._start, self._form = file, file.tell(), form
        self._batches: list[tuple[int, int, int]] = []
        """For each, its bytes, and how many trees and problems come before it."""
        self._forms: set[Form] = set()
        self._has_open = False
        self.shared: dict[int, int] = {}
        """The id of the parent's tree at each position that has one."""
        self.trees = self.words = self._problems = 0
        self.digest = hashlib.sha256()

    @property
    def form(self) -> Form:
        usual: Form = "tags" if self._has_open else "constituency"
        return self._form or (usual if len(self._forms) != 1 else next(iter(self._forms)))

    def add(self, batch: Batch) -> None:
        for form, place in batch.forms.items():
            self._admit(form, *place)
        try:
            self._batches.append((self._file.write(batch.rows), self.trees, self._problems))
            self._file.flush()
        except OSError as error:
            raise TreebenchError(
                f"Cannot write a temporary file in {tempfile.gettempdir()} ({error.strerror}): "
                "is the disk full? Free some space, or set TMPDIR. Nothing was stored."
            ) from error
        before = self.trees + len(self.shared)
        self.shared |= {before + place: tree for place, tree in batch.shared.items()}
        self.trees += len(batch.bodies)
        self.words += batch.words
        self.digest.update(hashed(*batch.bodies))
        self._problems += batch.problems

    def _admit(self, form: Form | None, file: str, line: int) -> None:
        # An utterance without heads may stand among sentences that have them.
        self._has_open |= form is None
        self._forms |= {form} if form else set()
        if self._has_open and not self._forms.isdisjoint(TREE_FORMS):
            self._forms.add("tags")
        if len(self._forms) > 1 and not self._forms <= set(TREE_FORMS):
            raise TreebenchError(
                f"A corpus has one form, but at {file}:{line} this one would mix "
                f"{' and '.join(sorted(self._forms))}. Import them separately."
            )

    def copy_into(self, driver: Driver, corpus: int) -> int:
        """Returns the id of the first new tree. Unless some are shared, all are made members."""
        highest_ever = "SELECT max(seq) FROM sqlite_sequence WHERE name = 'trees'"
        first: int = (driver.execute(highest_ever).fetchone()[0] or 0) + 1
        self._file.seek(self._start)
        for size, trees, problems in self._batches:
            numbers = {"corpus": corpus, "first": first + trees, "problems": problems}
            for table, values in marshal.loads(self._file.read(size)).items():
                columns, row = _ROWS[table]
                _insert_rows(driver, f"{table} ({columns})", row.format(**numbers), values)
            # Now, while the batch's pages are still in SQLite's cache.
            driver.execute(_INHERIT_METADATA, (first + trees,))
            if not self.shared:
                driver.execute(_ADD_MEMBERS, (first, first + trees))
        return first


def _insert_rows(driver: Driver, into: str, row: str, values: list[Any]) -> None:
    """Many rows to a statement, which more than halves the time under the lock."""
    width = row.count("?")
    full = f"INSERT INTO {into} VALUES {', '.join([row] * _ROWS_AT_ONCE)}"
    step = width * _ROWS_AT_ONCE
    end = len(values) - len(values) % step
    driver.executemany(full, (values[start : start + step] for start in range(0, end, step)))
    rest = (values[start : start + width] for start in range(end, len(values), width))
    driver.executemany(f"INSERT INTO {into} VALUES {row}", rest)
