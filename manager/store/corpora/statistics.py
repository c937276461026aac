"""The stored facts about some trees and their gaps, for counting without parsing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from treebench.store.corpora.reading import check_present, pages, rows_by_id
from treebench.store.database import Store, querying
from treebench.store.dialect import in_list
from treebench.store.records import Corpus


class TreeFacts(NamedTuple):
    """The columns of some rows of `tree_facts`."""

    id: Sequence[int]
    source_id: Sequence[int | None]
    file: Sequence[str]
    length: Sequence[int]
    depth: Sequence[int]
    wh: Sequence[int]
    trace: Sequence[int]
    kind: Sequence[str | None]
    text: Sequence[str]
    body: Sequence[str]


class GapFacts(NamedTuple):
    type: str
    position: str
    distance: int | None
    path: str | None
    construction: str | None
    container_path: str | None


def tree_facts(store: Store, ids: Sequence[int]) -> Iterator[tuple[Any, ...]]:
    """A plain tuple for each tree, with the fields of `TreeFacts`."""
    return rows_by_id(store, ids, ", ".join(TreeFacts._fields[1:]))


def gap_facts(store: Store, corpus: Corpus, ids: Sequence[int]) -> dict[GapFacts, int]:
    """How many gaps of each sort those trees of a corpus have that have these ids."""
    query = f"SELECT {', '.join(GapFacts._fields)} FROM gaps WHERE tree_id IN "
    counts: Counter[tuple[Any, ...]] = Counter()
    for page in pages(ids):
        with querying(store) as connection:
            check_present(connection, corpus)
            counts.update(connection.execute(query + in_list(page)))
    return {GapFacts._make(gap): count for gap, count in counts.items()}
