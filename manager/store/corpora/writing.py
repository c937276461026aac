"""Add a corpus in one transaction. New trees are read, analysed and indexed before it begins."""

import hashlib
import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from itertools import count
from typing import IO, Any

from treebench.store.connections import AnyConnection, Driver, driver_of
from treebench.store.corpora.batches import Batch, Entry, batches, hashed
from treebench.store.corpora.batches import NewTree as NewTree
from treebench.store.corpora.marks import inherit_marks
from treebench.store.corpora.reading import corpus_named, refuse_taken, rows_by_id, stored_arguments
from treebench.store.corpora.spool import Spool
from treebench.store.database import Store, check_name, load_writer, now, querying, writing
from treebench.store.records import Corpus, Recipe
from treebench.trees.formats.bodies import from_body
from treebench.trees.items import Form, Located

_version = cache(version)
_MEMBERS = "FROM corpus_trees JOIN trees ON id = tree_id WHERE corpus_trees.corpus_id = ?"
_ADD_CORPUS = """
    INSERT INTO corpora
    (name, form, operation, arguments, auxiliary, created_at, version, trees, words, content_hash)
    VALUES (?, ?, ?, ?, ?, ?, ?, 0, 0, '')"""
_SET_TOTALS = """
    UPDATE corpora SET trees = :trees, words = :words, content_hash = :content_hash
    WHERE id = :id"""


@dataclass(frozen=True)
class NewTrees:
    """Content that is not in the store yet. Without `form`, the items decide it.

    Entries may come as batches, which workers have made with the same `form`.
    """

    entries: Iterable[Entry | Batch]
    form: Form | None = None
    remembered: int = 0
    """So many different trees are kept from batch to batch, to analyse their repeats only once."""


@dataclass(frozen=True)
class SharedTrees:
    """Content made of the parents' own trees, by id."""

    ids: Sequence[int]


@dataclass(frozen=True)
class Draft:
    name: str
    recipe: Recipe
    content: NewTrees | SharedTrees
    parents: Sequence[Corpus] = ()
    auxiliary: bool = False


def add_corpora(store: Store, *drafts: Draft) -> list[Corpus]:
    """Store all of them, or none."""
    for draft in drafts:
        check_free(store, draft.name)
    with tempfile.TemporaryFile() as file:
        contents = [
            _spooled(store, file, d.content) if isinstance(d.content, NewTrees) else d.content
            for d in drafts
        ]
        with writing(store) as connection:
            driver = driver_of(connection)
            return [_insert(driver, *pair) for pair in zip(drafts, contents, strict=True)]


def check_free(store: Store, name: str) -> None:
    """Refuse a name that cannot be given to a new corpus, before any work is done."""
    check_name("corpus", name)
    if store.exists():
        with querying(store) as connection:
            refuse_taken(connection, name)


def member_totals(connection: AnyConnection, corpus_id: int) -> dict[str, Any]:
    """The columns of a corpus that follow from its trees."""
    sql, of_corpus = driver_of(connection).execute, (corpus_id,)
    trees, words = sql(f"SELECT count(*), total(length) {_MEMBERS}", of_corpus).fetchone()
    digest = hashlib.sha256()
    for (body,) in sql(f"SELECT body {_MEMBERS} ORDER BY position", of_corpus):
        digest.update(hashed(body))
    return {"trees": trees, "words": int(words), "content_hash": digest.hexdigest()}


def located_by_id(store: Store, ids: Sequence[int], form: Form) -> Iterator[Located]:
    """Stream the trees of one form that have these ids, in the order given."""
    for _, body, file, line, metadata in rows_by_id(store, ids, "body, file, line, metadata"):
        yield Located(from_body(body, form), file, line, metadata and json.loads(metadata))


def _spooled(store: Store, file: IO[bytes], content: NewTrees) -> Spool:
    spool = Spool(file, content.form)
    with closing(batches(content.entries, content.form, content.remembered)) as made:
        for batch in made:
            spool.add(batch)
            load_writer(store)  # Workers may be making the next batches meanwhile.
    return spool


def _insert(driver: Driver, draft: Draft, content: Spool | SharedTrees) -> Corpus:
    refuse_taken(driver, draft.name)
    form = draft.parents[0].form if isinstance(content, SharedTrees) else content.form
    recipe = draft.recipe.operation, stored_arguments(draft.recipe)
    row = (draft.name, form, *recipe, draft.auxiliary, now(), _version("treebench"))
    corpus = driver.execute(_ADD_CORPUS, row).lastrowid
    assert corpus is not None
    driver.executemany(
        "INSERT INTO corpus_parents (corpus_id, position, parent_id) VALUES (?, ?, ?)",
        [(corpus, position, parent.id) for position, parent in enumerate(draft.parents)],
    )
    if isinstance(content, SharedTrees):
        totals = _add_members(driver, corpus, content.ids)
    else:
        totals = _add_trees(driver, corpus, content)
    driver.execute(_SET_TOTALS, {**totals, "id": corpus})
    return corpus_named(driver, draft.name)


def _add_trees(driver: Driver, corpus: int, spool: Spool) -> dict[str, Any]:
    new = count(spool.copy_into(driver, corpus))
    inherit_marks(driver, corpus)
    if not spool.shared:
        digest = spool.digest.hexdigest()
        return {"trees": spool.trees, "words": spool.words, "content_hash": digest}
    positions = range(spool.trees + len(spool.shared))
    return _add_members(driver, corpus, (spool.shared.get(at) or next(new) for at in positions))


def _add_members(driver: Driver, corpus: int, ids: Iterable[int]) -> dict[str, Any]:
    driver.executemany(
        "INSERT INTO corpus_trees (corpus_id, position, tree_id) VALUES (?, ?, ?)",
        ((corpus, place, int(tree)) for place, tree in enumerate(ids)),
    )
    return member_totals(driver, corpus)
