"""Read the values of trees' fields, and add fields to the trees of whole files."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from treebench.errors import TreebenchError, UsageError, suggestion
from treebench.jsontext import to_json
from treebench.query.deadline import Deadline
from treebench.query.where import Field, SqlTest, compile_where, interruptible
from treebench.store.connections import driver_of
from treebench.store.corpora.doubts import warn_of_unlikely_values
from treebench.store.corpora.reading import check_present, get_corpus, lineage
from treebench.store.corpora.selection import fields_for, where_fields
from treebench.store.database import Store, reading, writing
from treebench.store.dialect import in_list
from treebench.store.records import Corpus

_PAGE = 5_000
_FAMILY = """
    WITH RECURSIVE family(id, file) AS (SELECT id, file FROM {originals}
    UNION ALL SELECT trees.id, family.file FROM trees JOIN family ON source_id = family.id)
    SELECT id, file FROM family"""


def field_names(store: Store, corpus: str) -> list[str]:
    """All that `where` can test in a corpus: the built-in fields, and then its metadata."""
    return list(all_fields(store, get_corpus(store, corpus)))


def all_fields(store: Store, corpus: Corpus) -> dict[str, Field]:
    with reading(store) as connection:
        check_present(connection, corpus)
        return where_fields(connection, corpus, glance=False)


def named_fields(store: Store, corpus: Corpus, names: Sequence[str]) -> list[Field]:
    def pick(fields: dict[str, Field]) -> list[Field]:
        for name in names:
            if name not in fields:
                hint = suggestion(name, fields)
                raise UsageError(
                    f"{corpus.name!r} has no field {name!r}.{hint if hint.endswith('?') else ''} "
                    f"Its fields are: {', '.join(fields)}."
                )
        return [fields[name] for name in names]

    with reading(store) as connection:
        return fields_for(connection, corpus, " ".join(names), pick)


def field_rows(
    store: Store,
    corpus: Corpus,
    ids: Sequence[int],
    fields: Sequence[Field],
    deadline: Deadline,
    where: str | None = None,
) -> Iterator[tuple[Any, ...]]:
    """The id and the values of each of these trees that passes `where`, in no set order.

    If a field describes gaps, there is a row for each gap, or one for a tree that has none, and
    `where` tests that same gap.
    """
    by_gap = any(field.rows for field in fields)
    tables = "trees LEFT JOIN gaps ON gaps.tree_id = trees.id" if by_gap else "trees"
    order = " ORDER BY trees.id, gaps.number" if by_gap else ""
    columns = [field.sql.replace(":key", f":key_{n}") for n, field in enumerate(fields)]
    keys = {f"key_{n}": field.key for n, field in enumerate(fields)}
    flags = [n for n, field in enumerate(fields, 1) if field.type == "boolean"]

    def compiled(known: dict[str, Field]) -> SqlTest:
        joined = {name: replace(f, rows="({})") for name, f in known.items() if f.rows and by_gap}
        return compile_where(where or "", known | joined)

    with reading(store) as connection:
        test = fields_for(connection, corpus, where, compiled) if where else SqlTest("TRUE", {})
        warn_of_unlikely_values(driver_of(connection), corpus, test)
    for start in range(0, len(ids), _PAGE):
        deadline.remaining()
        query = (
            f"SELECT {', '.join(['trees.id', *columns])} FROM {tables} "
            f"WHERE trees.id IN {in_list(ids[start : start + _PAGE])} AND {test.sql}{order}"
        )
        with reading(store) as connection, interruptible(deadline):
            check_present(connection, corpus)
            rows = connection.exec_driver_sql(query, {**keys, **test.parameters}).all()
        for row in rows:
            yield (
                tuple(bool(x) if n in flags else x for n, x in enumerate(row)) if flags else row[:]
            )


def values_by_tree(
    store: Store, corpus: Corpus, ids: Sequence[int], fields: Mapping[str, Field]
) -> dict[int, dict[str, Any]]:
    """A field that describes gaps has a list, with a value for each gap from left to right."""
    found: dict[int, dict[str, Any]] = {
        tree: {name: [] if field.rows else None for name, field in fields.items()} for tree in ids
    }
    has_gap = Field("", "number", "gaps.number", rows="")
    asked = [*fields.values(), *[has_gap] * any(field.rows for field in fields.values())]
    for tree, *values in field_rows(store, corpus, list(found), asked, Deadline()):
        for (name, field), value in zip(fields.items(), values, strict=False):
            if not field.rows:
                found[tree][name] = value
            elif values[-1] is not None:
                found[tree][name].append(value)
    return found


def original_files(store: Store, corpus: Corpus) -> list[str]:
    """The files of the corpora that this one goes back to."""
    query = f"SELECT DISTINCT file FROM {_originals(store, corpus)} ORDER BY file"
    with reading(store) as connection:
        return list(connection.exec_driver_sql(query).scalars())


def set_fields(
    store: Store, corpus: Corpus, by_file: Mapping[str, Mapping[str, Any]], *, overwrite: bool
) -> set[str]:
    """Give fields to those files' trees, and to all trees made from them. Returns what changed."""
    family = _FAMILY.format(originals=_originals(store, corpus))
    changed: set[str] = set()
    with writing(store) as connection:
        check_present(connection, corpus)
        members = defaultdict(list)
        for tree, file in connection.exec_driver_sql(family):
            if by_file.get(file):
                members[file].append(tree)
        for file, ids in members.items():
            for start in range(0, len(ids), _PAGE):
                page = in_list(ids[start : start + _PAGE])
                query = f"SELECT id, metadata FROM trees WHERE id IN {page}"
                updates = []
                for tree, text in connection.exec_driver_sql(query).all():
                    old = json.loads(text or "{}") or {}
                    if new := _differing(old, by_file[file], file, overwrite):
                        changed.update(new)
                        updates.append((to_json(old | new), tree))
                if updates:
                    statement = "UPDATE trees SET metadata = ? WHERE id = ?"
                    connection.exec_driver_sql(statement, updates)
    return changed


def _differing(
    old: Mapping[str, Any], given: Mapping[str, Any], file: str, overwrite: bool
) -> dict[str, Any]:
    new = {name: value for name, value in given.items() if old.get(name) != value}
    for name, value in new.items():
        if old.get(name) is not None and not overwrite:
            raise TreebenchError(
                f"A tree of {file} already has {name} = {old[name]}, and the table says {value}. "
                "Nothing was added. Rename the column, or give `replace=True`."
            )
    return new


def _originals(store: Store, corpus: Corpus) -> str:
    ancestors = in_list(each.id for each in lineage(store, corpus))
    return f"trees WHERE corpus_id IN {ancestors} AND source_id IS NULL"
