"""Turn new trees into the rows that hold them. This needs no store, so a worker can do it."""

import marshal
from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from treebench.jsontext import to_json
from treebench.store.cached_fields import Cached, analyse
from treebench.trees.formats.bodies import to_body
from treebench.trees.formats.chat.utterances import ANALYSES, is_utterance
from treebench.trees.items import Form, Item, Problem
from treebench.trees.sentence import Sentence

if TYPE_CHECKING:
    from treebench.query.matching.index import Packer

CHUNK_TREES = 4096
_CHUNK_NODES = 1_000_000


class NewTree(NamedTuple):
    item: Item
    file: str = ""
    line: int = 0
    source_id: int | None = None
    metadata: Mapping[str, Any] | None = None
    """Added to a sentence's comments. A tree with a source takes the source's instead."""


Entry: TypeAlias = NewTree | Problem | int
"""A number is the id of a parent's tree, which is shared in that place."""


@dataclass
class Batch:
    """Consecutive entries, ready to be stored. Its trees, problems and places count from 0."""

    rows: bytes = b""
    """By the name of each table, the values of its rows in one list; marshalled."""
    bodies: list[str] = field(default_factory=list)
    words: int = 0
    problems: int = 0
    shared: dict[int, int] = field(default_factory=dict)
    """The id of the parent's tree at each place that has one."""
    forms: dict[Form | None, tuple[str, int]] = field(default_factory=dict)
    """Where each form first occurs. None is that of an utterance without heads."""


def batches(
    entries: Iterable[Entry | Batch], form: Form | None, remembered: int = 0
) -> Generator[Batch, None, None]:
    """A batch for each chunk of the search index. Those among the entries are passed on.

    `remembered` different trees are kept from batch to batch, to analyse their repeats only once.
    """
    seen: dict[str, Cached] = {}
    maker = _Maker(form, seen)
    try:
        for entry in entries:
            if isinstance(entry, Batch) or maker.add(entry):
                if len(seen) > remembered:
                    seen.clear()
                full, maker = maker, _Maker(form, seen)
                yield from full.finished()
                if isinstance(entry, Batch):
                    yield entry
    except Exception:
        # What came before the failure may have a fault of its own, which is to be told first.
        yield from maker.finished()
        raise
    finally:
        # Workers may be making them, and must not idle on while a traceback keeps us alive.
        if isinstance(entries, Generator):
            entries.close()
    yield from maker.finished()


def hashed(*bodies: str) -> bytes:
    """A corpus's content hash is the SHA-256 of its trees' text, each followed by a NUL."""
    return "\0".join((*bodies, "")).encode()


class _Maker:
    """Fills one batch. `seen` has the fields of recent trees, by their text."""

    def __init__(self, form: Form | None, seen: dict[str, Cached]) -> None:
        self._form, self._seen = form, seen
        self._batch = Batch()
        self._rows: dict[str, list[Any]] = {"trees": [], "gaps": [], "problems": []}
        self._index: Packer | None = None
        self._nodes = 0

    def add(self, entry: Entry) -> bool:
        """Returns whether the batch is now full."""
        batch = self._batch
        if isinstance(entry, NewTree):
            self._add_tree(entry)
        elif isinstance(entry, Problem):
            row = (batch.problems, entry.file, entry.line, entry.message, entry.text)
            self._rows["problems"] += row
            batch.problems += 1
            self._nodes += len(entry.text)
        else:
            batch.shared[len(batch.bodies) + len(batch.shared)] = entry
        return (
            len(batch.bodies) >= CHUNK_TREES
            or batch.problems >= CHUNK_TREES
            or self._nodes >= _CHUNK_NODES
        )

    def _add_tree(self, new: NewTree) -> None:
        item, file, line, source, metadata = new
        body = to_body(item)
        if isinstance(item, Sentence):
            tree, found = analyse(item, self._form)
            fields = {key: value for key, value in item.metadata if key not in ANALYSES}
            metadata = {**fields, **(metadata or {})}
        else:
            tree = item
            found = self._seen.get(body) or self._seen.setdefault(
                body, analyse(item, self._form)[1]
            )
        batch = self._batch
        number = len(batch.bodies)
        form = None if found.form == "tags" and is_utterance(item) else found.form
        if form not in batch.forms:
            batch.forms[form] = file, line
        written = to_json(dict(metadata)) if metadata else ""
        self._rows["trees"] += (number, source or 0, file, line, *found.columns, written, body)
        for gap in found.gaps:
            self._rows["gaps"] += (number, *gap)
        if self._index is None:
            from treebench.query.matching.index import Packer  # It loads NumPy.

            self._index = Packer()
        self._index.add(tree)
        self._nodes += len(tree.labels)
        batch.bodies.append(body)
        batch.words += found.length

    def finished(self) -> Iterator[Batch]:
        """The batch, unless it is empty."""
        batch, rows = self._batch, self._rows
        if self._index is not None:
            rows["tree_chunks"] = [0, len(batch.bodies), self._index.packed()]
        if batch.bodies or batch.problems or batch.shared:
            batch.rows = marshal.dumps(rows)
            yield batch
