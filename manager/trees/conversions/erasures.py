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
    gaps = [gap for gap in find_traces(tree) if gap.type in A_BAR]
    alone = set(unlicensed_fillers(tree))
    fillers = alone | {gap.filler for gap in gaps if gap.filler is not None}
    alone.update(gap.node for gap in gaps if gap.filler is None)
    return fillers, {gap.node for gap in gaps}, alone


def erased_but(tree: Tree, kept: Collection[int]) -> Erased:
    """What a tree loses when only these of its fillers and gaps are kept."""
    if not (find_traces(tree) or unlicensed_fillers(tree)):
        return _NOTHING
    fillers, gaps, alone = (nodes.difference(kept) for nodes in fillers_and_gaps(tree))
    return Erased(len(fillers), len(gaps), int(bool(fillers or gaps)), int(bool(alone)))
