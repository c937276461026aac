"""Read corpora and their trees, in plain SQL: every command does, and a sweep for every cell."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, Literal

from treebench.errors import NotFoundError, TreebenchError, suggestion
from treebench.jsontext import to_json
from treebench.store.connections import AnyConnection, driver_of
from treebench.store.database import Store, check_name, querying, writing
from treebench.store.records import Corpus, Recipe, StoredTree
from treebench.trees.formats.bodies import from_bodies, from_body
from treebench.trees.items import Form, Item, Problem

MEMBERS = (
    "corpus_trees JOIN trees ON trees.id = corpus_trees.tree_id "
    "WHERE corpus_trees.corpus_id = :corpus"
)
"""What follows FROM in a query of a corpus's trees."""

_PAGE = 2_000
_BOUND_IDS = 900  # SQLite 3.26 binds at most 999 values
_AUTOMATIC = """
    WITH RECURSIVE automatic(id) AS (
        SELECT id FROM corpora WHERE operation = 'parse'
        UNION SELECT corpus_id FROM corpus_parents JOIN automatic ON parent_id = automatic.id)
    SELECT id, name FROM corpora WHERE id IN automatic"""
_CORPORA = """
    SELECT id, name, form, trees, words, content_hash, operation, arguments, auxiliary, created_at
    FROM corpora WHERE {} ORDER BY id"""
_PARENT_NAMES = """
    SELECT corpus_id, name FROM corpus_parents JOIN corpora ON id = parent_id
    WHERE corpus_id IN (SELECT id FROM corpora WHERE {}) ORDER BY position"""
_PAGE_OF = """
    SELECT {} FROM corpus_trees JOIN trees ON id = tree_id
    WHERE corpus_trees.corpus_id = ? AND position BETWEEN ? AND ? ORDER BY position"""
_TREE = "body, file, line, source_id"


def list_corpora(store: Store, *, auxiliary: bool = False) -> list[Corpus]:
    """Oldest first. The samples and folds that experiments made come only with `auxiliary`."""
    if not store.exists():
        return []
    with querying(store) as connection:
        return _corpora(connection, "1" if auxiliary else "NOT auxiliary")


def get_corpus(store: Store, name: str) -> Corpus:
    """The corpus of this name. Raises `NotFoundError` if there is none."""
    with querying(store) as connection:
        return corpus_named(connection, name)


def find_corpus(store: Store, name: str) -> Corpus | None:
    if not store.exists():
        return None
    with querying(store) as connection:
        return next(iter(_corpora(connection, "name = ?", name)), None)


def find_derived(store: Store, parents: Sequence[Corpus], *recipes: Recipe) -> Corpus | None:
    """The oldest corpus that any of `recipes`, all of one operation, made from these parents."""
    if not store.exists():
        return None
    same = f"operation = ? AND arguments IN ({_places(recipes)})"
    arguments = map(stored_arguments, recipes)
    wanted = [parent.id for parent in parents]
    with querying(store) as connection:
        found = _corpora(connection, same, recipes[0].operation, *arguments)
        return next((each for each in found if _parent_ids(connection, each) == wanted), None)


def parents_of(store: Store, corpus: Corpus) -> list[Corpus]:
    """The corpora that it was made from, under the names that they have now."""
    with querying(store) as connection:
        check_present(connection, corpus)
        ids = _parent_ids(connection, corpus)
        return [_corpora(connection, "id = ?", each)[0] for each in ids]


def lineage(store: Store, corpus: Corpus) -> list[Corpus]:
    """A corpus and all its ancestors, nearest first."""
    found = [corpus]
    for each in found:
        for parent in parents_of(store, each) if each.parents else ():
            if all(parent.id != known.id for known in found):
                found.append(parent)
    return found


def made_by(store: Store, corpus: Corpus) -> str:
    """The version of treebench that made a corpus."""
    with querying(store) as connection:
        check_present(connection, corpus)
        return str(_column(connection, "SELECT version FROM corpora WHERE id = ?", corpus.id)[0])


def rename_corpus(store: Store, name: str, new_name: str) -> Corpus:
    """Runs and derived corpora follow the new name."""
    check_name("corpus", new_name)
    corpus = get_corpus(store, name)
    with writing(store) as connection:
        refuse_taken(connection, new_name)
        statement = "UPDATE corpora SET name = ?, auxiliary = 0 WHERE id = ?"
        connection.exec_driver_sql(statement, (new_name, corpus.id))
        return corpus_named(connection, new_name)


def stored_trees(
    store: Store, corpus: Corpus, convert: Callable[[Any], Item] = lambda item: item
) -> Iterator[StoredTree]:
    """Stream a corpus in order. Speech repeats itself, so a recent tree is not read again."""
    read = lru_cache(_PAGE)(lambda body: convert(from_body(body, corpus.form)))
    for number, body, file, line, source in _rows(store, corpus, f"id, {_TREE}"):
        yield StoredTree(number, read(body), file, line, source)


def trees_with_metadata(
    store: Store, corpus: Corpus
) -> Iterator[tuple[StoredTree, dict[str, Any] | None]]:
    """As `stored_trees`, each with its fields."""
    read = lru_cache(_PAGE)(lambda body: from_body(body, corpus.form))
    for number, body, *place, metadata in _rows(store, corpus, f"id, {_TREE}, metadata"):
        yield StoredTree(number, read(body), *place), metadata and json.loads(metadata)


def stored_bodies(store: Store, corpus: Corpus) -> Iterator[str]:
    """Stream a corpus as the text that the store keeps: brackets, or CoNLL-U."""
    return (body for (body,) in _rows(store, corpus, "body"))


def placed_bodies(store: Store, corpus: Corpus) -> Iterator[tuple[int, str, str, int]]:
    """The same as rows of id, text, file and line."""
    return _rows(store, corpus, "id, body, file, line")


def member_column(
    store: Store, corpus: Corpus, column: Literal["id", "file", "length", "kind"]
) -> list[Any]:
    """One fact about each tree of a corpus, in order."""
    return [row[0] for row in _rows(store, corpus, column)]


def members_at(store: Store, corpus: Corpus, positions: Sequence[int]) -> list[int]:
    """The ids of the trees at these positions, which ascend."""
    ids: list[int] = []
    for page in pages(positions):
        query = (
            "SELECT tree_id FROM corpus_trees "
            f"WHERE corpus_id = ? AND position IN ({_places(page)}) ORDER BY position"
        )
        with querying(store) as connection:
            ids += _column(connection, query, corpus.id, *page)
    if len(ids) < len(positions):
        raise _deleted(corpus)
    return ids


def load_items(store: Store, corpus: Corpus) -> list[Item]:
    return from_bodies(stored_bodies(store, corpus), corpus.form)


def trees_by_id(store: Store, ids: Sequence[int], form: Form) -> Iterator[StoredTree]:
    """Stream the trees of one form that have these ids, in the order given."""
    for number, body, file, line, source in rows_by_id(store, ids, _TREE):
        yield StoredTree(number, from_body(body, form), file, line, source)


def bodies_by_id(store: Store, ids: Sequence[int]) -> Iterator[str]:
    return (body for _, body in rows_by_id(store, ids, "body"))


def rows_by_id(store: Store, ids: Sequence[int], columns: str) -> Iterator[Any]:
    """The id and these columns of each tree, in the order given."""
    for page in pages(ids):
        query = f"SELECT id, {columns} FROM trees WHERE id IN ({_places(page)})"
        with querying(store) as connection:
            rows = {row[0]: row for row in connection.execute(query, page)}
        if not rows.keys() >= set(page):
            raise TreebenchError("Another process deleted the trees that were being read.")
        yield from map(rows.__getitem__, page)


def pages(ids: Sequence[int]) -> Iterator[list[int]]:
    for start in range(0, len(ids), _BOUND_IDS):
        yield list(map(int, ids[start : start + _BOUND_IDS]))


def stored_problems(store: Store, corpus: Corpus) -> list[Problem]:
    """What the import of this corpus could not read, or read with a doubt."""
    query = "SELECT file, line, message, text FROM problems WHERE corpus_id = ? ORDER BY number"
    with querying(store) as connection:
        check_present(connection, corpus)
        return [Problem(*row) for row in connection.execute(query, (corpus.id,))]


def problem_count(store: Store, corpus: Corpus) -> int:
    query = "SELECT count(*) FROM problems WHERE corpus_id = ?"
    with querying(store) as connection:
        return int(_column(connection, query, corpus.id)[0])


def automatic_corpora(connection: AnyConnection) -> dict[int, str]:
    """The name, by id, of each corpus that a parser made or that descends from such a one."""
    return dict(driver_of(connection).execute(_AUTOMATIC))


def corpus_named(connection: AnyConnection, name: str) -> Corpus:
    if found := _corpora(connection, "name = ?", name):
        return found[0]
    known = _column(connection, "SELECT name FROM corpora WHERE NOT auxiliary")
    raise NotFoundError(f"There is no corpus {name!r}.{suggestion(name, known)}")


def check_present(connection: AnyConnection, corpus: Corpus) -> None:
    """Call it in the transaction that reads, so that a deleted corpus is not taken for empty."""
    if not _column(connection, "SELECT 1 FROM corpora WHERE id = ?", corpus.id):
        raise _deleted(corpus)


def _deleted(corpus: Corpus) -> TreebenchError:
    return TreebenchError(f"Another process deleted {corpus.name!r} while it was read.")


def refuse_taken(connection: AnyConnection, name: str) -> None:
    if _corpora(connection, "name = ?", name):
        raise TreebenchError(
            f"A corpus named {name!r} already exists. "
            "Choose another name, or remove it with `delete_corpus()`."
        )


def _parent_ids(connection: AnyConnection, corpus: Corpus) -> list[int]:
    query = "SELECT parent_id FROM corpus_parents WHERE corpus_id = ? ORDER BY position"
    return _column(connection, query, corpus.id)


def _column(connection: AnyConnection, query: str, *values: object) -> list[Any]:
    return [value for (value,) in driver_of(connection).execute(query, values)]


def _places(values: Sequence[object]) -> str:
    return ", ".join("?" * len(values))


def stored_arguments(recipe: Recipe) -> str:
    """They are sorted, so that equal recipes are stored as equal text."""
    return to_json(dict(sorted(recipe.arguments.items())))


def _rows(store: Store, corpus: Corpus, columns: str) -> Iterator[Any]:
    """A short transaction per page, so that a slow consumer holds no lock. Corpora never change."""
    query = _PAGE_OF.format(columns)
    for start in range(0, corpus.trees, _PAGE):
        with querying(store) as connection:
            page = connection.execute(query, (corpus.id, start, start + _PAGE - 1)).fetchall()
        if not page:
            raise _deleted(corpus)
        yield from page


def _corpora(connection: AnyConnection, condition: str, *values: object) -> list[Corpus]:
    driver = driver_of(connection)
    if not (rows := driver.execute(_CORPORA.format(condition), values).fetchall()):
        return []
    parents = defaultdict(list)
    for child, name in driver.execute(_PARENT_NAMES.format(condition), values):
        parents[child].append(name)
    automatic = automatic_corpora(driver)
    return [
        Corpus(
            id=number,
            name=name,
            form=form,
            trees=trees,
            words=words,
            content_hash=digest,
            recipe=Recipe(operation, json.loads(arguments)),
            parents=tuple(parents[number]),
            auxiliary=bool(auxiliary),
            created_at=made,
            automatic=number in automatic,
        )
        for number, name, form, trees, words, digest, operation, arguments, auxiliary, made in rows
    ]
