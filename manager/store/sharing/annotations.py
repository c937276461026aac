"""Copy what users add to a corpus after it is made: fields, marks and corrections."""

import json
from collections import Counter
from collections.abc import Callable
from itertools import chain, count
from typing import Any

from treebench import limits
from treebench.jsontext import to_json
from treebench.store.corpora.marks import inherit_marks
from treebench.store.dialect import in_list
from treebench.store.sharing.rows import Database, Row, column, row_with, rows, update
from treebench.store.sharing.transfer import Transfer

_PAGE = 2_000
_OWNERS = "SELECT id FROM corpora WHERE EXISTS (SELECT 1 FROM trees WHERE corpus_id = corpora.id)"
_MARK = """
    INSERT OR IGNORE INTO marks (tree_id, name, value, marked_at)
    WITH RECURSIVE family(id) AS (SELECT ? UNION SELECT trees.id FROM trees
    JOIN family ON source_id = family.id WHERE +corpus_id NOT IN {})
    SELECT id, ?, ?, ? FROM family"""
_UNLIKE_SOURCE = f"""
    SELECT own.id, own.metadata, source.metadata FROM trees AS own
    JOIN trees AS source ON source.id = own.source_id
    WHERE own.corpus_id = ? AND own.id > ? AND own.metadata IS NOT source.metadata
    ORDER BY own.id LIMIT {_PAGE}"""


def fields_in(metadata: str | None) -> dict[str, Any]:
    return json.loads(metadata or "{}") or {}


def copy_annotations(transfer: Transfer, trees: Callable[[int], int], recognised: set[int]) -> bool:
    """`recognised` are the corpora that the target had. Returns whether any had other fields."""
    target, ids, has_other_fields = transfer.target, transfer.ids["corpus"], False
    # A mark goes on to the trees that were made from its own, in corpora that only the target has.
    marking = _MARK.format(in_list(ids.values()))
    # Most corpora are samples, which only share the trees of others.
    owners = set(column(transfer.source, _OWNERS))
    if recognised:
        for number in sorted((ids.keys() & owners) - recognised):
            inherit_marks(target, ids[number])
    for theirs in transfer.each("corpus"):
        before = target.total_changes
        if theirs["id"] in recognised:
            has_other_fields |= _add_fields(transfer, trees, theirs["id"])
        if theirs["id"] in owners:
            _add_marks(transfer, trees, theirs, marking)
        _add_corrections(transfer, theirs)
        if target.total_changes > before and not theirs["auxiliary"]:
            name = theirs["name"]
            transfer.report("corpus", name, transfer.rename("corpus", name), "updated")
    return has_other_fields


def spread_fields(database: Database) -> None:
    """Give each tree the fields of the one that it was made from, whichever store they were in."""
    for corpus in column(database, "SELECT id FROM corpora ORDER BY id"):
        last = 0
        while page := database.execute(_UNLIKE_SOURCE, (corpus, last)).fetchall():
            for tree, own, of_source in page:
                _extend(database, tree, own, of_source)
            last = page[-1][0]


def _add_fields(transfer: Transfer, trees: Callable[[int], int], corpus: int) -> bool:
    query, differs = "SELECT id, metadata FROM trees WHERE corpus_id = ?", False
    for tree, theirs in transfer.source.execute(query, (corpus,)):
        (ours,) = column(transfer.target, "SELECT metadata FROM trees WHERE id = ?", trees(tree))
        if ours != theirs:
            differs = True
            _extend(transfer.target, trees(tree), ours, theirs)
    return differs


def _extend(database: Database, tree: int, own: str | None, more: str | None) -> None:
    fields = fields_in(own)
    if new := {key: value for key, value in fields_in(more).items() if key not in fields}:
        update(database, "trees", {"id": tree}, metadata=to_json(fields | new))


def _add_marks(transfer: Transfer, trees: Callable[[int], int], corpus: Row, marking: str) -> None:
    """Where the target gives a mark `ok` another value, theirs becomes `ok_2`."""
    query = "SELECT tree_id, name, value, marked_at FROM marks CROSS JOIN trees ON id = tree_id"
    moved = Counter[tuple[str, str]]()
    for old, name, value, time in rows(
        transfer.source, f"{query} WHERE +corpus_id = ?", corpus["id"]
    ):
        for place in chain([name], (f"{name[: limits.MARK_NAME - 4]}_{n}" for n in count(2))):
            held = row_with(transfer.target, "marks", tree_id=trees(old), name=place)
            if held and held["value"] == value:
                break
            if not held and (
                place == name or not row_with(transfer.source, "marks", tree_id=old, name=place)
            ):
                transfer.target.execute(marking, (trees(old), place, value, time))
                moved[name, place] += place != name
                break
    for (name, place), number in (+moved).items() if not corpus["auxiliary"] else ():
        transfer.warnings.append(
            f"The file gives the mark {name!r} another value on {number:,} tree(s) of "
            f"{transfer.rename('corpus', corpus['name'])!r}. Those are kept as {place!r}."
        )


def _add_corrections(transfer: Transfer, corpus: Row) -> None:
    number, its_own = transfer.ids["corpus"][corpus["id"]], f"corpus_id = {corpus['id']}"
    transfer.copy("corrections", its_own, lacking=True, corpus_id=number)
    for theirs in rows(transfer.source, f"SELECT * FROM corrections WHERE {its_own}"):
        key = {"corpus_id": number, "position": theirs["position"]}
        ours = row_with(transfer.target, "corrections", **key)
        member = row_with(transfer.target, "corpus_trees", **key)
        if ours is None or member is None:
            raise LookupError(f"a correction of {corpus['name']!r} belongs to no tree")
        if ours["body"] == theirs["body"] and ours["note"] is None and theirs["note"]:
            update(transfer.target, "corrections", key, note=theirs["note"])
        elif ours["body"] != theirs["body"] or theirs["note"] not in (None, ours["note"]):
            note = f", with the note {theirs['note']!r}" if theirs["note"] else ""
            transfer.warnings.append(
                f"Tree {member['tree_id']} of {transfer.rename('corpus', corpus['name'])!r} keeps "
                f"the correction that it had. The file has {theirs['body']!r}{note}."
            )
