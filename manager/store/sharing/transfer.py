"""One copy from a store to another: what has become of each record so far."""

from collections.abc import Iterator
from functools import partial

from sqlalchemy import Connection

from treebench.store.connections import driver_of
from treebench.store.runs.names import grammar_key, run_named_by
from treebench.store.sharing.choosing import Chosen
from treebench.store.sharing.records import TABLE_OF, Arrival, Kind, Outcome
from treebench.store.sharing.references import References
from treebench.store.sharing.rows import Database, Row, column, copy_rows, row_by_id

DELETED = "deleted "
"""Goes before the name of a grammar whose run is gone, since its number means another run now."""


class Transfer:
    """`theirs` is a row of the source, and `ours` one of the target."""

    def __init__(self, source: Connection, target: Connection, chosen: Chosen) -> None:
        self.source_connection, self.chosen = source, chosen
        self.source, self.target = driver_of(source), driver_of(target)
        self.copy = partial(copy_rows, self.source, self.target)
        self.references = References(self.source)
        self.ids: dict[Kind, dict[int, int]] = {kind: {} for kind in TABLE_OF}
        """From the source's to the target's."""
        self.names: dict[Kind, dict[str, str]] = {kind: {} for kind in TABLE_OF}
        self.arrivals: dict[tuple[Kind, str | int], Arrival] = {}
        self.warnings: list[str] = []

    def each(self, kind: Kind) -> Iterator[Row]:
        """The chosen rows, oldest first."""
        for number in sorted(self.chosen.ids[kind]):
            yield row_by_id(self.source, TABLE_OF[kind], number)

    def names_in(self, database: Database, kind: Kind) -> set[str]:
        return set(column(database, f"SELECT name FROM {TABLE_OF[kind]} WHERE name IS NOT NULL"))

    def equals(self, theirs: list[Row], ours: list[Row]) -> dict[int, Row]:
        """By their id, one of ours with the same content hash. Those of one name pair up first."""
        found, free = dict[int, Row](), list(ours)
        for columns in (("content_hash", "name"), ("content_hash",)):
            for row in (each for each in theirs if each["id"] not in found):
                alike = (each for each in free if all(each[c] == row[c] for c in columns))
                if match := next(alike, None):
                    found[row["id"]] = match
                    free.remove(match)
        return found

    def place(self, kind: Kind, theirs: Row, number: int, name: str) -> None:
        self.ids[kind][theirs["id"]] = number
        self.names[kind][theirs["name"]] = name

    def report(self, kind: Kind, name: str | int, stored_as: str | int, outcome: Outcome) -> None:
        """Of several reports on one record, the first that tells of a change stands."""
        earlier = self.arrivals.get((kind, name))
        if earlier is None or earlier.outcome == "present":
            self.arrivals[kind, name] = Arrival(kind, name, stored_as, outcome)

    def id_of(self, kind: Kind, number: int | None) -> int | None:
        return None if number is None else self.ids[kind][number]

    def rename(self, kind: Kind, name: str) -> str:
        """The target's name for what the source calls `name`. `7` stays a bare number."""
        if kind != "grammar" or run_named_by(name) is None:
            return self.names[kind].get(name, name)
        if (new := self.names[kind].get(key := grammar_key(name))) is None:
            return DELETED + name
        if new == key:
            return name
        return new.removeprefix("run-") if name.isdecimal() else new
