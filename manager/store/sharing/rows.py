"""Read and copy rows on SQLite's own connections, as streams and with their values as stored."""

import sqlite3
from collections.abc import Callable, Container, Iterator, Mapping
from itertools import count
from typing import Any, TypeAlias, cast

from treebench import models
from treebench.store.connections import Driver

Database: TypeAlias = Driver
Row: TypeAlias = sqlite3.Row


def rows(database: Database, query: str, *values: Any) -> Iterator[Row]:
    cursor = database.cursor()
    cursor.row_factory = sqlite3.Row
    return cursor.execute(query, values)


def row_with(database: Database, table: str, **key: Any) -> Row | None:
    return next(rows(database, f"SELECT * FROM {table} WHERE {_equal(key)}", *key.values()), None)


def row_by_id(database: Database, table: str, number: int) -> Row:
    if (found := row_with(database, table, id=number)) is None:
        raise LookupError(f"{table} has no row {number}")
    return found


def column(database: Database, query: str, *values: Any) -> list[Any]:
    return [row[0] for row in database.execute(query, values)]


def insert(database: Database, table: str, row: Row, **changes: Any) -> int:
    """A row of the other store, under a new id unless one is given. Returns the id."""
    _check_references(table, changes)
    values = {name: row[name] for name in _columns(table)} | {"id": None} | changes
    statement = f"INSERT INTO {table} {_into(list(values))}"
    return cast(int, database.execute(statement, list(values.values())).lastrowid)


def update(database: Database, table: str, key: Mapping[str, Any], **changes: Any) -> None:
    settings = ", ".join(f'"{name}" = ?' for name in changes)
    statement = f"UPDATE {table} SET {settings} WHERE {_equal(key)}"
    database.execute(statement, [*changes.values(), *key.values()])


def copy_rows(
    source: Database,
    target: Database,
    table: str,
    condition: str,
    *,
    lacking: bool = False,
    **changes: int | Callable[[Any], Any],
) -> None:
    """Each of `changes` is a column's new value, or a function from the old one to it.

    With `lacking`, a row whose key the target has already is passed over.
    """
    _check_references(table, changes)
    names = _columns(table)
    fixed = {name: new for name, new in changes.items() if isinstance(new, int)}
    computed = [(names.index(name), new) for name, new in changes.items() if callable(new)]
    selected = ", ".join(str(fixed.get(name, f'"{name}"')) for name in names)

    def changed(old: tuple[Any, ...]) -> list[Any]:
        row = list(old)
        for place, function in computed:
            if row[place] is not None:
                row[place] = function(row[place])
        return row

    found = source.execute(f"SELECT {selected} FROM {table} WHERE {condition}")
    statement = f"INSERT {'OR IGNORE' * lacking} INTO {table} {_into(names)}"
    target.executemany(statement, map(changed, found) if computed else found)


def last_id(database: Database, table: str) -> int:
    """The highest that the table has ever had."""
    return max(column(database, "SELECT seq FROM sqlite_sequence WHERE name = ?", table), default=0)


def free_name(name: str, *taken: Container[str]) -> str:
    """
    >>> free_name("eve", {"eve"}, {"eve-2"})
    'eve-3'
    """
    names = (f"{name}-{number}" for number in count(2))
    return next(each for each in names if not any(each in some for some in taken))


def _check_references(table: str, changes: Container[str]) -> None:
    """An id that was copied as it is would point at some other record, and nothing would show."""
    for key in models.Base.metadata.tables[table].foreign_keys:
        if key.column.name.endswith("id") and key.parent.name not in changes:
            raise NotImplementedError(f"{table}.{key.parent.name} is copied without a new id.")


def _columns(table: str) -> list[str]:
    return [each.name for each in models.Base.metadata.tables[table].columns]


def _into(names: list[str]) -> str:
    quoted = ", ".join(f'"{name}"' for name in names)
    return f"({quoted}) VALUES ({', '.join('?' * len(names))})"


def _equal(key: Mapping[str, Any]) -> str:
    return " AND ".join(f'"{name}" = ?' for name in key)
