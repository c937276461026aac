"""The packed form of a chunk of trees, which the store keeps so that a query parses no brackets.

The nodes of all the trees are numbered in one preorder. Version 1 of the format is the bytes
`TBX` and a version byte, then five sections. Each section is an item width in bytes (uint8), an
item count (uint32) and that many unsigned integers; everything is little-endian.

    vocabulary   the distinct labels and words, as the UTF-8 bytes of a JSON list
    sizes        for each tree, its number of nodes
    labels       for each node, its place in the vocabulary
    rises        for each node, its number minus its parent's; 0 at the top of a tree
    spans        for each node, the size of its subtree
"""

import json
import struct
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from treebench.errors import TreebenchError
from treebench.trees.tree import Tree

Numbers: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Packed: TypeAlias = NDArray[np.unsignedinteger[Any]]

_MAGIC = b"TBX\x01"
_SECTION = struct.Struct("<BI")


@dataclass(frozen=True, eq=False)
class Chunk:
    """The sections of a packed chunk."""

    vocabulary: list[str]
    sizes: Packed
    labels: Packed
    rises: Packed
    spans: Packed


class Packer:
    """Numbers each tree's labels while they are in the processor's cache, and keeps no tree."""

    def __init__(self) -> None:
        self._places: defaultdict[str, int] = defaultdict(count().__next__)
        self._labels: list[int] = []
        self._parents: list[tuple[int, ...]] = []

    def add(self, tree: Tree) -> None:
        self._labels += map(self._places.__getitem__, tree.labels)
        self._parents.append(tree.parents)

    def packed(self) -> bytes:
        sizes = np.fromiter(map(len, self._parents), np.intp)
        nodes = np.arange(len(self._labels))
        labels = np.fromiter(self._labels, np.intp, len(nodes))
        local = np.fromiter(chain.from_iterable(self._parents), np.intp, len(nodes))

        parents = np.where(local < 0, nodes, local + np.repeat(np.cumsum(sizes) - sizes, sizes))
        last = nodes.copy()
        np.maximum.at(last, parents, nodes)
        # Each round doubles how far `last` has followed last children down.
        while not np.array_equal(further := last[last], last):
            last = further
        spans = last - nodes + 1

        listed = json.dumps(list(self._places), separators=(",", ":"))
        vocabulary = np.frombuffer(listed.encode(), np.uint8)
        sections: list[NDArray[Any]] = [vocabulary, sizes, labels, nodes - parents, spans]
        return _MAGIC + b"".join(map(_section, sections))


def pack(trees: Iterable[Tree]) -> bytes:
    """The node arrays of some trees. The same trees give the same bytes."""
    packer = Packer()
    for tree in trees:
        packer.add(tree)
    return packer.packed()


def unpack(packed: bytes) -> Chunk:
    """A view of what `pack` wrote; only the vocabulary is copied."""
    try:
        if not packed.startswith(_MAGIC):
            raise ValueError("unknown format")
        sections, offset = [], len(_MAGIC)
        for _ in range(5):
            width, items = _SECTION.unpack_from(packed, offset)
            sections.append(np.frombuffer(packed, f"<u{width}", items, offset + _SECTION.size))
            offset += _SECTION.size + width * items
        return Chunk(json.loads(sections[0].tobytes()), *sections[1:])
    except (ValueError, TypeError, struct.error) as error:
        raise TreebenchError(
            f"The search index in this store is damaged ({error}). "
            "Restore a backup, or import the corpus again."
        ) from None


def _section(values: NDArray[Any]) -> bytes:
    width = np.min_scalar_type(int(values.max(initial=0))).itemsize
    return _SECTION.pack(width, len(values)) + values.astype(f"<u{width}").tobytes()
