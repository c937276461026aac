"""Make a file that somebody sent fit to be read: a private copy, of today's format, verified."""

import json
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import JSON, Column
from sqlalchemy.exc import SQLAlchemyError

from treebench import models
from treebench.errors import NotFoundError, TreebenchError
from treebench.notices import notices
from treebench.progress import Watch
from treebench.store.connections import connect, driver_of, side_files
from treebench.store.database import Store, reading
from treebench.store.failures import UnwritableError, explained
from treebench.store.runs.reading import list_runs
from treebench.store.schema import LATEST, copy_database, stored_version, upgrade_without_backup
from treebench.store.sharing.rows import Database, column, last_id
from treebench.store.upkeep.checking import check_store

MISFITS = (LookupError, TypeError, ValueError, AttributeError, sqlite3.IntegrityError, zlib.error)
"""What reading a row raises if it does not hold what it should."""

_STORED_AS: dict[Any, str] = {
    int: "'integer'",
    bool: "'integer'",
    float: "'real', 'integer'",
    bytes: "'blob'",
}
_JSON_LISTS = {
    ("rules", "children"),
    ("runs", "warnings"),
    ("runs", "declared"),
    ("runs", "last_logged"),
    ("suites", "sources"),
}
_DROPPABLE = """
    SELECT type, name FROM sqlite_master
    WHERE type IN ('view', 'trigger') OR name NOT GLOB 'sqlite_*' ORDER BY type DESC"""
_HIGHEST_RUN = 10**15


def inconsistent(path: Path, problem: object) -> TreebenchError:
    problem = str(problem).partition("\n")[0].rstrip(".")
    return TreebenchError(f"{path} is damaged or inconsistent, so nothing was merged: {problem}.")


@contextmanager
def verified_copy(path: Path, watch: Watch | None) -> Iterator[Store]:
    """The file itself is only read, once, and what is checked is what is merged."""
    with tempfile.TemporaryDirectory(prefix="treebench-") as folder:
        copy = Path(folder, "incoming.db").resolve()
        try:
            store = _prepared(path, copy, watch)
        except (*MISFITS, sqlite3.Error, SQLAlchemyError) as error:
            raise inconsistent(path, getattr(error, "orig", error)) from error
        except UnwritableError:
            raise
        except TreebenchError as error:
            # These messages are worded for a store that is being opened.
            message = str(error).replace(str(copy), str(path)).replace(" with `open_store()`", "")
            if str(path) not in message:
                raise inconsistent(path, message) from error
            raise type(error)(message) from error
        with store:
            yield store


def _prepared(path: Path, copy: Path, watch: Watch | None) -> Store:
    try:
        version = stored_version(path, untouched=True)
    except UnwritableError as error:
        if not side_files(path)[-1].exists():
            raise
        raise TreebenchError(
            f"{path} was left in the middle of a change. To mend that, open it once as the store."
        ) from error
    if version is None:
        state = "is empty, and not a treebench store" if path.exists() else "does not exist"
        raise NotFoundError(f"{path} {state}.")
    copy_database(path, copy, untouched=True)
    with explained(copy), closing(connect(copy)) as database:
        database.execute("PRAGMA journal_mode = delete")
        if dropped := _drop_additions(database):
            notices.warning("These are not treebench's, and are left out: %s.", ", ".join(dropped))
    if version != LATEST:
        upgrade_without_backup(copy, watch)
    with Store(copy, read_only=True) as store:
        with reading(store) as connection:
            problem = next(_misfits(driver_of(connection)), None)
        if problem:
            raise inconsistent(path, problem)
        found = check_store(store)
        if found.wrong_runs:
            # The check's own advice would be taken to mean a run of the store that is merged into.
            problem = f"its run {found.wrong_runs[0]} fills a cell that is meant for another corpus"
        if not found.ok:
            raise inconsistent(path, problem or found.problems[0])
        list_runs(store, metrics=())  # It decodes all that a listing will.
    return store


def _drop_additions(database: Database) -> list[str]:
    """Triggers, views and indexes on expressions are code, which must not get to run."""
    tables = models.Base.metadata.tables
    known = {("table", name) for name in (*tables, "alembic_version")}
    known |= {("index", str(index.name)) for table in tables.values() for index in table.indexes}
    dropped = []
    for kind, name in database.execute(_DROPPABLE).fetchall():
        if (kind, name) not in known and kind in ("view", "trigger", "table", "index"):
            quoted = name.replace('"', '""')
            database.execute(f'DROP {kind} IF EXISTS "{quoted}"')
            dropped += [f"the {kind} {name!r}"] * (kind != "index")
    return dropped


def _misfits(database: Database) -> Iterator[str]:
    """SQLite takes a value of any type in any column, and `check_store` reads only some."""
    from treebench.query.matching.index import unpack

    for name, table in models.Base.metadata.tables.items():
        tests = [f'typeof({name}."{c.name}") NOT IN ({_types(c)})' for c in table.columns]
        if column(database, f"SELECT 1 FROM {name} WHERE {' OR '.join(tests)} LIMIT 1"):
            yield f"table {name} has a value of the wrong type"
        for key in (each.name for each in table.columns if isinstance(each.type, JSON)):
            shape = list if (name, key) in _JSON_LISTS else dict
            texts = database.execute(f'SELECT "{key}" FROM {name} WHERE "{key}" IS NOT NULL')
            if not all(isinstance(json.loads(text), shape) for (text,) in texts):
                yield f"{name}.{key} has a value of the wrong shape"
    numbers = [*column(database, "SELECT id FROM runs"), last_id(database, "runs") or 1]
    if not all(0 < number < _HIGHEST_RUN for number in numbers):
        yield "a run has an impossible number"
    for (nodes,) in database.execute("SELECT nodes FROM tree_chunks"):
        unpack(nodes)


def _types(of: Column[Any]) -> str:
    stored = (
        "'text'" if isinstance(of.type, JSON) else _STORED_AS.get(of.type.python_type, "'text'")
    )
    return stored + ", 'null'" * bool(of.nullable)
