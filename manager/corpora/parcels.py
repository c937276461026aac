"""Cut a stream of trees into parcels, and turn a parcel into batches of rows.

The cuts depend on nothing but the trees, so a store is the same however many cores filled it.
Workers load this module, and nothing in it may need SQLAlchemy.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TypeAlias, TypeVar

from treebench.errors import TreebenchError
from treebench.store.corpora.batches import CHUNK_TREES, Batch, Entry, NewTree, batches
from treebench.trees.conversions.conversion import Conversion
from treebench.trees.conversions.erasures import Erased
from treebench.trees.conversions.plain_trees import plain_tree
from treebench.trees.formats.bodies import from_body
from treebench.trees.items import Form, Item, Located, Note, Problem, Skipped, Unread, all_read
from treebench.trees.tree import Tree

Found: TypeAlias = Located | Problem | Unread
_Content = TypeVar("_Content")

_CHARACTERS = 1_000_000
# What a node of a tree, and a word with all its columns, take as text.
_PER_NODE, _PER_WORD = 6, 50
_SHORT_BODY = 400  # Longer trees hardly ever come twice.


def parcels(
    contents: Iterable[_Content], measure: Callable[[_Content], tuple[int, int]]
) -> Iterator[list[_Content]]:
    """`measure` gives a thing's trees and characters. A parcel fills one chunk of the index."""
    parcel: list[_Content] = []
    trees = characters = 0
    try:
        for content in contents:
            more_trees, more_characters = measure(content)
            if parcel and (trees + more_trees > CHUNK_TREES or characters >= _CHARACTERS):
                yield parcel
                parcel, trees, characters = [], 0, 0
            parcel.append(content)
            trees += more_trees
            characters += more_characters
    except Exception:
        # What came before the failure may have a fault of its own, which is to be told first.
        yield parcel
        raise
    if parcel:
        yield parcel


def measure_found(found: Found) -> tuple[int, int]:
    if isinstance(found, Unread):
        return found.trees, found.characters
    if isinstance(found, Located):
        return 1, len(found.item) * (_PER_NODE if isinstance(found.item, Tree) else _PER_WORD)
    return 1, len(found.text)


def read_parcel(form: Form | None, parcel: list[Found]) -> tuple[list[Batch], list[Problem]]:
    """The batches of an import, and all that it has to say: problems, notes and stray files."""
    said: list[Problem] = []

    def entries() -> Iterator[Entry]:
        for found in all_read(parcel):
            if isinstance(found, Problem):
                said.append(found)
                if not isinstance(found, Note | Skipped):
                    yield found
            elif form is None or isinstance(found.item, Tree):
                yield NewTree(found.item, found.file, found.line, None, found.metadata)
            else:
                raise TreebenchError(
                    f"{found.file} holds tags or dependencies, "
                    "and `form` is for bracketed trees alone."
                )

    return list(batches(entries(), form)), said


def convert_parcel(
    conversion: Conversion, form: Form, parcel: list[tuple[int, str, str, int]]
) -> tuple[list[Batch], Erased]:
    """Each tree comes as its id, text, file and line. One with no spoken word is a problem."""
    outcome = _converter(conversion, form)
    erased = Erased()

    def entries() -> Iterator[Entry]:
        nonlocal erased
        for number, body, file, line in parcel:
            item, lost = outcome(body)
            if lost.trees:
                erased += lost
            if len(item):
                yield NewTree(item, file, line, number)
            else:
                yield Problem(file, line, "a tree with no spoken word")

    return list(batches(entries(), conversion.to)), erased


@lru_cache(maxsize=1)
def _converter(conversion: Conversion, form: Form) -> Callable[[str], tuple[Item, Erased]]:
    """Speech repeats itself, and its shapes still more, so recent outcomes are kept."""

    def outcome(body: str) -> tuple[Item, Erased]:
        return conversion.with_erased(from_body(body, form))

    recent = lru_cache(maxsize=CHUNK_TREES)(outcome)
    key = plain_tree if conversion.to == "skeleton" else str
    return lambda body: recent(key(body)) if len(body) <= _SHORT_BODY else outcome(body)
