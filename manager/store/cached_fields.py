"""What the store computes from a tree and keeps beside it, at an import and again at an upgrade.

A new field needs its column, in the models and a migration, and its value in `analyse`.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from treebench.errors import TreebenchError
from treebench.jsontext import to_json
from treebench.progress import Progress, Watch
from treebench.store.upgrades import Recomputed
from treebench.trees.constructions import construction
from treebench.trees.containers import container_path
from treebench.trees.conversions.skeleton import INNER
from treebench.trees.features import features_of
from treebench.trees.formats.bodies import from_body
from treebench.trees.historical import header_fields
from treebench.trees.items import Form, Item
from treebench.trees.labels import category
from treebench.trees.tree import Tree

if TYPE_CHECKING:
    from sqlalchemy import Connection

TREE_COLUMNS = ("length", "depth", "wh", "trace", "kind", "text")
GAP_COLUMNS = (
    *("number", "type", "position", "filler", "distance", "path"),
    *("construction", "container_path"),
)

_UPDATE_TREE = f"UPDATE trees SET {', '.join(f'{name} = ?' for name in TREE_COLUMNS)} WHERE id = ?"
_INSERT_GAP = (
    f"INSERT INTO gaps (tree_id, {', '.join(GAP_COLUMNS)}) VALUES (?{', ?' * len(GAP_COLUMNS)})"
)
_CHUNKS = """
    SELECT first_tree_id, tree_chunks.trees, corpora.name, form FROM tree_chunks
    JOIN trees ON trees.id = first_tree_id JOIN corpora ON corpora.id = corpus_id ORDER BY 1"""
_SET_METADATA = """
    WITH RECURSIVE family(id) AS
    (SELECT ? UNION SELECT trees.id FROM trees JOIN family ON source_id = family.id)
    UPDATE trees SET metadata = ? WHERE id IN family"""
_WORDS = """
    UPDATE corpora SET words = (SELECT coalesce(sum(length), 0) FROM corpus_trees
    JOIN trees ON trees.id = tree_id WHERE corpus_trees.corpus_id = corpora.id)"""


class Cached(NamedTuple):
    form: Form
    length: int
    columns: tuple[Any, ...]
    """The values of `TREE_COLUMNS`."""
    gaps: list[tuple[Any, ...]]
    """For each gap, the values of `GAP_COLUMNS`."""


def analyse(item: Item, form: Form | None = None) -> tuple[Tree, Cached]:
    """The tree that the search index holds, and the fields.

    `form` is that of the item's corpus, if known: it alone tells a labelled skeleton.
    """
    if form == "skeleton" and isinstance(item, Tree):
        labels = (
            x if is_word else INNER for x, is_word in zip(item.labels, item.is_word, strict=True)
        )
        found = features_of(item.relabelled(tuple(labels)))._replace(tree=item)
    else:
        found = features_of(item)
    length = len(found.words)
    flags = int(found.wh), int(found.trace)
    columns = (length, found.depth, *flags, found.kind, " ".join(found.words))
    gaps = []
    for number, gap in enumerate(found.gaps):
        filler = None if gap.filler is None else category(found.tree.labels[gap.filler])
        counted = construction(found.tree, gap), container_path(found.tree, gap)
        gaps.append((number, gap.type, gap.position, filler, gap.distance, gap.path, *counted))
    return found.tree, Cached(found.form, length, columns, gaps)


def recompute(
    connection: "Connection", old_columns: Mapping[str, Collection[str]], watch: Watch
) -> tuple[Recomputed, ...]:
    """Compute it all again, and say where it differs.

    `old_columns` are those that each table had before the upgrade: filling a new one is no change.
    """
    sizes = "SELECT name, words FROM corpora ORDER BY id"
    before = connection.exec_driver_sql(sizes).all()
    chunks = connection.exec_driver_sql(_CHUNKS).all()
    done, total = 0, sum(count for _, count, _, _ in chunks)
    changes: dict[str, Counter[str]] = defaultdict(Counter)
    watch(Progress(done, total, "trees"))
    for first, count, name, form in chunks:
        changes[name] += _recompute_chunk(
            connection, range(first, first + count), form, old_columns
        )
        done += count
        watch(Progress(done, total, "trees"))
    connection.exec_driver_sql(_WORDS)
    return tuple(
        Recomputed(name, old, new, changes[name].pop("unreadable", 0), dict(changes[name]))
        for (name, old), (_, new) in zip(before, connection.exec_driver_sql(sizes), strict=True)
        if changes[name] or old != new
    )


def _recompute_chunk(
    connection: "Connection", ids: range, form: Form, old_columns: Mapping[str, Collection[str]]
) -> Counter[str]:
    """How many of its trees changed, by field."""
    from treebench.query.matching.index import pack

    span = (ids[0], ids[-1])
    stored_gaps = defaultdict(list)
    query = f"SELECT tree_id, {', '.join(GAP_COLUMNS)} FROM gaps WHERE tree_id BETWEEN ? AND ?"
    for number, *gap in connection.exec_driver_sql(f"{query} ORDER BY 1, 2", span):
        stored_gaps[number].append(tuple(gap))
    compared = [place for place, name in enumerate(GAP_COLUMNS) if name in old_columns["gaps"]]

    analysed = cache(lambda body: analyse(from_body(body, form), form))
    changed, indexed = Counter[str](), []
    updates, regapped, gaps = [], [], list[tuple[Any, ...]]()
    query = f"SELECT id, body, {', '.join(TREE_COLUMNS)} FROM trees WHERE id BETWEEN ? AND ?"
    for number, body, *stored in connection.exec_driver_sql(f"{query} ORDER BY id", span).all():
        try:
            tree, found = analysed(body)
        except (TreebenchError, ValueError):
            # One tree must not keep its owner out of the whole store.
            changed["unreadable"] += 1
            continue
        indexed.append(tree)
        if form == "constituency":
            changed["metadata"] += _add_header_fields(connection, number, tree)
        if tuple(stored) != found.columns:
            updates.append((*found.columns, number))
            for name, old, new in zip(TREE_COLUMNS, stored, found.columns, strict=True):
                changed[name] += old != new and name in old_columns["trees"]
        if stored_gaps[number] != found.gaps:
            regapped.append((number,))
            gaps += [(number, *gap) for gap in found.gaps]
            old, new = (
                [[gap[place] for place in compared] for gap in each]
                for each in (stored_gaps[number], found.gaps)
            )
            changed["gaps"] += old != new

    index = [(pack(indexed), ids[0])] if len(indexed) == len(ids) else []
    batches: dict[str, list[Any]] = {
        _UPDATE_TREE: updates,
        "DELETE FROM gaps WHERE tree_id = ?": regapped,
        _INSERT_GAP: gaps,
        "UPDATE tree_chunks SET nodes = ? WHERE first_tree_id = ?": index,
    }
    for statement, rows in batches.items():
        if rows:
            connection.exec_driver_sql(statement, rows)
    return changed


def _add_header_fields(connection: "Connection", number: int, tree: Tree) -> bool:
    """An import takes these for metadata. Trees converted from this one get them too."""
    if not (fields := header_fields(tree)):
        return False
    query = "SELECT metadata FROM trees WHERE id = ?"
    stored = json.loads(connection.exec_driver_sql(query, (number,)).scalar() or "{}")
    if fields.keys() <= stored.keys():
        return False
    connection.exec_driver_sql(_SET_METADATA, (number, to_json(fields | stored)))
    return True
