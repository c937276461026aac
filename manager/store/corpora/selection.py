"""Select a corpus's trees by their fields, and read the index that patterns are matched on."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeVar, get_args

import numpy as np

from treebench.errors import TreebenchError, UsageError
from treebench.query.deadline import Deadline
from treebench.query.matching.index import Chunk, Numbers, unpack
from treebench.query.syntax import QuerySyntaxError
from treebench.query.where import Field, SqlTest, compile_where, interruptible
from treebench.store.connections import AnyConnection, Driver, driver_of
from treebench.store.corpora.doubts import warn_of_unlikely_values
from treebench.store.corpora.marks import mark_fields, reads_marks
from treebench.store.corpora.reading import MEMBERS, check_present
from treebench.store.database import Store, querying
from treebench.store.dialect import json_keys, json_value
from treebench.store.records import Corpus
from treebench.trees.constructions import Construction
from treebench.trees.traces import GapPosition, TraceType

# The clock and Ctrl-C are heeded between pages.
_PAGE = 20_000
_GLANCED = 200
_Used = TypeVar("_Used")
_GAP = "EXISTS (SELECT 1 FROM gaps WHERE gaps.tree_id = trees.id AND {})"

TREE_FIELDS = {
    field.name: field
    for field in (
        Field("tree_id", "number", "trees.id"),
        Field("length", "number", "trees.length"),
        Field("depth", "number", "trees.depth"),
        Field("text", "text", "trees.text"),
        Field("file", "text", "trees.file"),
        Field("line", "number", "trees.line"),
        Field("wh", "boolean", "trees.wh"),
        Field("trace", "boolean", "trees.trace"),
        Field("kind", "text", "trees.kind", choices=("wh", "v_np", "c_only")),
        Field("gaps", "number", "(SELECT count(*) FROM gaps WHERE gaps.tree_id = trees.id)"),
        Field("trace_type", "text", "gaps.type", rows=_GAP, choices=get_args(TraceType)),
        Field("gap_position", "text", "gaps.position", rows=_GAP, choices=get_args(GapPosition)),
        Field("gap_distance", "number", "gaps.distance", rows=_GAP),
        Field("gap_path", "text", "gaps.path", rows=_GAP),
        Field(
            "construction", "text", "gaps.construction", rows=_GAP, choices=get_args(Construction)
        ),
        Field("container_path", "text", "gaps.container_path", rows=_GAP),
        Field("filler", "text", "gaps.filler", rows=_GAP),
    )
}
_OF_GAPS = {"gaps", *(name for name, field in TREE_FIELDS.items() if field.rows)}
_LACKING = {
    "constituency": set(),
    "skeleton": _OF_GAPS,
    "dependency": {"kind", *_OF_GAPS},
    "tags": {"kind", *_OF_GAPS},
}
"""By form, the fields that would be false of every tree and so are refused."""
_YIELDING = ("tree_id", "construction", "container_path")
"""Fields that came after release 1.0. Metadata of the same name keep it, as they always had."""


def select_trees(store: Store, corpus: Corpus, where: str | None, deadline: Deadline) -> Numbers:
    """The ids of the trees that pass `where`, in corpus order."""
    with querying(store) as connection, interruptible(deadline):
        check_present(connection, corpus)
        if where is None and (own := _own_trees(connection, corpus)) is not None:
            return own
        tables, condition = "corpus_trees", SqlTest("TRUE", {})
        if where is not None:
            tables += " JOIN trees ON trees.id = corpus_trees.tree_id"
            condition = _compile(connection, corpus, where)
            warn_of_unlikely_values(connection, corpus, condition)
        query = (
            f"SELECT corpus_trees.tree_id FROM {tables} WHERE corpus_trees.corpus_id = :corpus "
            f"AND corpus_trees.position BETWEEN :first AND :last AND {condition.sql} "
            "ORDER BY corpus_trees.position"
        )
        pages = [np.empty(0, np.intp)]
        for first in range(0, corpus.trees, _PAGE):
            deadline.remaining()
            page = {"corpus": corpus.id, "first": first, "last": first + _PAGE - 1}
            found = connection.execute(query, {**condition.parameters, **page})
            pages.append(np.array([number for (number,) in found], np.intp))
        return np.concatenate(pages)


def indexed_chunks(store: Store, ids: Numbers) -> Iterator[tuple[Chunk, Numbers, Numbers]]:
    """Each chunk that holds some of the trees, with their places in `ids` and in the chunk."""
    order = np.argsort(ids, kind="stable")
    ascending = ids[order]
    start = 0
    while start < len(ids):
        with querying(store) as connection:
            first, trees, packed = connection.execute(
                "SELECT first_tree_id, trees, nodes FROM tree_chunks WHERE first_tree_id <= ? "
                "ORDER BY first_tree_id DESC LIMIT 1",
                (int(ascending[start]),),
            ).fetchone() or (0, 0, b"")
        stop = int(np.searchsorted(ascending, first + trees))
        if stop <= start:
            raise TreebenchError("Another process deleted the trees that were being searched.")
        yield unpack(packed), order[start:stop], ascending[start:stop] - first
        start = stop


def _own_trees(connection: Driver, corpus: Corpus) -> Numbers | None:
    """A corpus that shares no trees has consecutive ids, which need not be read."""
    first, last = (
        connection.execute(
            f"SELECT {end}(id) FROM trees WHERE corpus_id = ?", (corpus.id,)
        ).fetchone()[0]
        for end in ("min", "max")
    )
    return np.arange(first, last + 1) if first and last == first + corpus.trees - 1 else None


def where_fields(connection: AnyConnection, corpus: Corpus, *, glance: bool) -> dict[str, Field]:
    """Every field by name. A `glance` may miss metadata that only later trees have."""
    fields = {name: f for name, f in TREE_FIELDS.items() if name not in _LACKING[corpus.form]}
    members = MEMBERS + (f" AND corpus_trees.position < {_GLANCED}" if glance else "")
    for key in json_keys(driver_of(connection), "trees.metadata", members, {"corpus": corpus.id}):
        name = f"metadata.{key}" if key in TREE_FIELDS and key not in _YIELDING else key
        fields[name] = Field(name, "any", json_value("trees.metadata"), key=key)
    marks = mark_fields(connection, corpus)
    return fields | {name: field for name, field in marks.items() if name not in fields}


def unmarked_fields(store: Store, corpus: Corpus) -> set[str]:
    """The names of the fields that are no marks."""
    with querying(store) as connection:
        fields = where_fields(connection, corpus, glance=False)
    return {*TREE_FIELDS, *(name for name, field in fields.items() if not reads_marks(field.sql))}


def tests_marks(store: Store, corpus: Corpus, where: str) -> bool:
    """Whether what passes `where` may change, since marks do."""
    with querying(store) as connection:
        return reads_marks(_compile(connection, corpus, where).sql)


def fields_for(
    connection: AnyConnection, corpus: Corpus, text: str, use: Callable[[dict[str, Field]], _Used]
) -> _Used:
    """What `use` makes of the fields that `text` names. It raises if one is missing.

    Learning all the metadata there are means decoding every tree's, so that waits until it must.
    """
    has_key = f"SELECT 1 FROM {MEMBERS} AND instr(trees.metadata, :key) LIMIT 1"
    keys = ({"corpus": corpus.id, "key": f'"{name}"'} for name in _YIELDING if name in text)
    if not any(driver_of(connection).execute(has_key, key).fetchall() for key in keys):
        with suppress(QuerySyntaxError, UsageError):
            return use(where_fields(connection, corpus, glance=True))
    return use(where_fields(connection, corpus, glance=False))


def _compile(connection: AnyConnection, corpus: Corpus, where: str) -> SqlTest:
    return fields_for(connection, corpus, where, partial(compile_where, where))
