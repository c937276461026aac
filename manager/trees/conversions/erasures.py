"""Count the fillers and gaps that a conversion leaves no sign of."""

from collections.abc import Collection
from dataclasses import dataclass

from treebench.trees.traces import A_BAR, find_traces, unlicensed_fillers
from treebench.trees.tree import Tree


@dataclass(frozen=True)
class Erased:
    """The fillers and gaps of A-bar movement that a conversion left out. Records can be added."""

    fillers: int = 0
    """Displaced phrases that are no longer marked as such."""
    gaps: int = 0
    """The places that such phrases left."""
    trees: int = 0
    """The trees that lost any."""
    repaired: int = 0
    """Those of the trees that lost a filler with no gap or a gap with no filler, and so a fault."""

    def __add__(self, other: "Erased") -> "Erased":
        return Erased(
            self.fillers + other.fillers,
            self.gaps + other.gaps,
            self.trees + other.trees,
            self.repaired + other.repaired,
        )

    def __bool__(self) -> bool:
        return self.trees > 0

    def __str__(self) -> str:
        text = f"{self.fillers:,} filler(s) and {self.gaps:,} gap(s) in {self.trees:,} tree(s)"
        fault = "had a filler with no gap or a gap with no filler"
        return f"{text}, of which {self.repaired:,} {fault}" if self.repaired else text


_NOTHING = Erased()


def fillers_and_gaps(tree: Tree) -> tuple[set[int], set[int], set[int]]:
    """The nodes of a tree's fillers, of its A-bar gaps, and of those that lack their partner."""
    alone = set(unlicensed_fillers(tree))
    fillers, gaps = alone.copy(), set()
    for gap in find_traces(tree):
        if gap.type in A_BAR:
            gaps.add(gap.node)
            if gap.filler is None:
                alone.add(gap.node)
            else:
                fillers.add(gap.filler)
    return fillers, gaps, alone


def erased_but(tree: Tree, kept: Collection[int]) -> Erased:
    """What a tree loses when only these of its fillers and gaps are kept."""
    fillers, gaps, alone = fillers_and_gaps(tree)
    fillers.difference_update(kept)
    gaps.difference_update(kept)
    if not (fillers or gaps):
        return _NOTHING
    return Erased(len(fillers), len(gaps), 1, int(not alone.issubset(kept)))
