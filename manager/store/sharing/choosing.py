"""Work out what to copy: the records that were asked for, and all that they need."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from treebench.store.runs.names import grammar_key
from treebench.store.sharing.records import TABLE_OF, Kind
from treebench.store.sharing.references import References, in_recipe
from treebench.store.sharing.rows import Database, column, row_by_id, rows

Record: TypeAlias = tuple[Kind, int]

_NEEDS: dict[Kind, list[tuple[Kind, str]]] = {
    "corpus": [("corpus", "SELECT parent_id FROM corpus_parents WHERE corpus_id = ?")],
    "grammar": [("run", "SELECT id FROM runs WHERE grammar_id = ?")],
    "suite": [],
    "experiment": [("run", "SELECT id FROM runs WHERE experiment_id = ?")],
    "run": [
        ("corpus", "SELECT corpus_id FROM runs WHERE id = ?"),
        ("corpus", "SELECT trained_on_id FROM runs WHERE id = ?"),
        ("corpus", "SELECT test_id FROM runs WHERE id = ?"),
        ("grammar", "SELECT grammar_id FROM runs WHERE id = ?"),
        ("grammar", "SELECT grammar_id FROM run_grammars WHERE run_id = ?"),
        ("suite", "SELECT suite_id FROM run_suites WHERE run_id = ?"),
    ],
}


@dataclass(frozen=True)
class Chosen:
    ids: dict[Kind, set[int]]
    whole_suites: set[int]
    """These bring the scores of files, language models and built-in grammars too."""


def everything(database: Database) -> Chosen:
    ids = {kind: set(column(database, f"SELECT id FROM {t}")) for kind, t in TABLE_OF.items()}
    return Chosen(ids, ids["suite"])


def with_needs(database: Database, asked: Iterable[Record]) -> Chosen:
    pending, references = list(asked), References(database)
    chosen = Chosen({kind: set() for kind in TABLE_OF}, {n for k, n in pending if k == "suite"})
    while pending:
        kind, number = pending.pop()
        if number is not None and number not in chosen.ids[kind]:
            chosen.ids[kind].add(number)
            for other, query in _NEEDS[kind]:
                pending += [(other, each) for each in column(database, query, number)]
            for other, name in _named_by(database, references, kind, number):
                pending += _records_named(database, other, name)
    return chosen


def _named_by(
    database: Database, references: References, kind: Kind, number: int
) -> set[tuple[Kind, str]]:
    """An experiment needs what its definition names, even if none of its cells has been run."""
    names, row = set(), row_by_id(database, TABLE_OF[kind], number)

    def note(kind: Kind, name: str) -> str:
        names.add((kind, name))
        return name

    if kind == "corpus":
        in_recipe(json.loads(row["arguments"]), note)
    elif kind == "experiment":
        references.in_definition(row, note)
        references.in_command(row, note)
    return names


def _records_named(database: Database, kind: Kind, name: str) -> Iterator[Record]:
    query = f"SELECT id FROM {TABLE_OF[kind]} WHERE name = ?"
    found = list(rows(database, query, grammar_key(name) if kind == "grammar" else name))
    if kind == "grammar" and not found:
        found = list(rows(database, "SELECT grammar_id FROM runs WHERE name = ?", name))
    return ((kind, row[0]) for row in found)
