"""Read and write users' marks on trees.

A mark is about a sentence, whichever version of its tree was marked. So it is written to the tree
as it was before any edit, and to all that were made from that one. Reading is then one look-up.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from treebench.query.where import Field
from treebench.store.connections import AnyConnection, driver_of
from treebench.store.corpora.reading import check_present
from treebench.store.database import Store, now, reading, writing
from treebench.store.dialect import in_list
from treebench.store.records import Corpus

Setting: TypeAlias = tuple[int, str, str | None]
"""A tree's id, a mark's name, and its value, or None to remove it."""

PREFIX = "mark."

# CROSS JOIN fixes the order: there are usually far fewer marks than trees.
_IN_CORPUS = """
    marks CROSS JOIN corpus_trees
    ON corpus_trees.tree_id = marks.tree_id AND corpus_trees.corpus_id = :corpus"""
_VALUE = "(SELECT value FROM marks WHERE marks.tree_id = trees.id AND marks.name = :key)"
_FAMILY = """
    WITH RECURSIVE versions(id) AS (
        SELECT :tree UNION SELECT source_id FROM versions JOIN trees USING (id)
        JOIN corpora ON corpora.id = corpus_id WHERE operation IN ('edit', 'correct')
    ), family(id) AS (
        SELECT id FROM versions
        UNION SELECT trees.id FROM trees JOIN family ON source_id = family.id
    )"""
_SET = f"""
    INSERT OR REPLACE INTO marks (tree_id, name, value, marked_at)
    {_FAMILY} SELECT id, :name, :value, :now FROM family"""
_REMOVE = f"DELETE FROM marks WHERE name = :name AND tree_id IN ({_FAMILY} SELECT id FROM family)"


@dataclass(frozen=True)
class Mark:
    """A user's own label on a tree: a name with a value."""

    tree_id: int
    file: str
    line: int
    text: str
    name: str
    value: str
    marked_at: str


@dataclass(frozen=True)
class MarkCount:
    """How many trees of a corpus have one value of one mark."""

    name: str
    value: str
    trees: int


@dataclass(frozen=True)
class Marked:
    """How many trees were named, and how many of their marks are new, different or gone."""

    corpus: str
    trees: int
    added: int
    changed: int
    removed: int


def mark_fields(connection: AnyConnection, corpus: Corpus) -> dict[str, Field]:
    """Each mark as `mark.NAME`, and as `NAME`, which is to yield to any other field."""
    query = f"SELECT DISTINCT name FROM {_IN_CORPUS} ORDER BY name"
    names = driver_of(connection).execute(query, {"corpus": corpus.id}).fetchall()
    return {
        prefix + name: Field(prefix + name, "any", _VALUE, key=name, is_typed=True)
        for prefix in ("", PREFIX)
        for (name,) in names
    }


def reads_marks(sql: str) -> bool:
    return _VALUE.partition(":key")[0] in sql


def stored_marks(store: Store, corpus: Corpus, ids: Sequence[int] | None = None) -> list[Mark]:
    """In the order of the corpus, and then by name."""
    query = (
        f"SELECT trees.id, file, line, text, name, value, marked_at FROM {_IN_CORPUS} "
        "CROSS JOIN trees ON trees.id = marks.tree_id "
        f"{'' if ids is None else f'WHERE marks.tree_id IN {in_list(ids)}'} ORDER BY position, name"
    )
    with reading(store) as connection:
        check_present(connection, corpus)
        return [Mark(*row) for row in connection.exec_driver_sql(query, {"corpus": corpus.id})]


def counted_marks(store: Store, corpus: Corpus) -> list[MarkCount]:
    query = f"SELECT name, value, count(*) FROM {_IN_CORPUS} GROUP BY 1, 2 ORDER BY 1, 3 DESC, 2"
    with reading(store) as connection:
        check_present(connection, corpus)
        return [MarkCount(*row) for row in connection.exec_driver_sql(query, {"corpus": corpus.id})]


def write_marks(store: Store, corpus: Corpus, settings: Iterable[Setting]) -> Marked:
    """All of them, or none. A mark that already has its value keeps its date."""
    wanted = {(tree, name): value for tree, name, value in settings}
    trees = {tree for tree, _ in wanted}
    query = f"SELECT tree_id, name, value FROM marks WHERE tree_id IN {in_list(trees)}"
    with writing(store) as connection:
        check_present(connection, corpus)
        held = {(tree, name): value for tree, name, value in connection.exec_driver_sql(query)}
        changes = {key: value for key, value in wanted.items() if held.get(key) != value}
        when = now()
        for statement, removes in ((_SET, False), (_REMOVE, True)):
            if rows := [
                {"tree": tree, "name": name, "value": value, "now": when}
                for (tree, name), value in changes.items()
                if (value is None) == removes
            ]:
                connection.exec_driver_sql(statement, rows)
    counts = Counter((key in held, value is not None) for key, value in changes.items())
    return Marked(
        corpus.name, len(trees), counts[False, True], counts[True, True], counts[True, False]
    )


def inherit_marks(connection: AnyConnection, corpus_id: int) -> None:
    """Give the new trees of a corpus the marks of their sources, unless they have their own."""
    driver_of(connection).execute(
        "INSERT OR IGNORE INTO marks (tree_id, name, value, marked_at) "
        "SELECT trees.id, name, value, marked_at FROM marks "
        "CROSS JOIN trees ON source_id = marks.tree_id AND +corpus_id = ?",
        (corpus_id,),
    )
