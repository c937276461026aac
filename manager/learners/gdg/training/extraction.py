"""Cut a treebank tree into elementary trees, one for each overt word (section 6.1)."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from treebench.learners.gdg.grammar.derivation import Derivation
from treebench.learners.gdg.grammar.elementary import (
    UNSPOKEN,
    WH_GAP,
    Argument,
    Elementary,
    Level,
    Side,
)
from treebench.trees.conversions.attachments import ARGUMENTS, Attachments, find_attachments
from treebench.trees.conversions.dependencies import wh_gaps
from treebench.trees.labels import TOPS, category, overt_leaves, tag_of
from treebench.trees.tree import Tree

_PHRASE_OF = {"NN": "NP", "VB": "VP", "JJ": "ADJP", "RB": "ADVP"}


def word_class(tag: str) -> str:
    """A part of speech without its inflection, which would only multiply the supertags."""
    return tag[:2] if tag[:2] in _PHRASE_OF else tag


def extract(tree: Tree) -> Derivation:
    """The derivation of the tree's `content` dependencies."""
    found = find_attachments(tree, "content")
    leaves = overt_leaves(tree)
    gaps = set(wh_gaps(tree, found).values())
    spines, levels = _spines(tree, found, leaves)

    # The nodes that hang from each side of each level of each word, from left to right.
    hanging: defaultdict[tuple[int, int, Side], list[int]] = defaultdict(list)
    for node, host in enumerate(found.hosts):
        if host < 0 or (found.anchors[node] < 0 and not _is_kept(found, node, gaps)):
            continue
        word, parent = found.anchors[host], tree.parents[node]
        if not spines[word]:
            # A bare word has no phrase for the dependent to go in.
            spines[word].append(_PHRASE_OF.get(word_class(tag_of(tree, word)), "X"))
        is_sister = found.anchors[parent] == word and parent in levels
        level = levels[parent] if is_sister else len(spines[word]) - 1
        hanging[word, level, "left" if node < word else "right"].append(node)

    def is_argument(node: int) -> bool:
        if found.relations[node] == "cc":
            return found.relations[found.hosts[node]] == "conj"
        return found.relations[node] in ARGUMENTS or node in gaps

    def argument(node: int) -> Argument:
        word, function = found.anchors[node], found.relations[node]
        if word < 0:
            name = category(tree.labels[node])
            return Argument(function, name, WH_GAP if node in gaps else UNSPOKEN)
        return Argument(function, (spines[word] or [word_class(tag_of(tree, word))])[-1])

    def level_of(word: int, level: int) -> Level:
        left, right = (
            hanging.get((word, level, "left"), ()),
            hanging.get((word, level, "right"), ()),
        )
        sides = (tuple(argument(n) for n in nodes if is_argument(n)) for nodes in (left, right))
        return Level(spines[word][level], *sides)

    adjunctions = {
        found.anchors[node]: (spines[word][level], side, found.relations[node])
        for (word, level, side), nodes in hanging.items()
        for node in nodes
        if not is_argument(node)
    }
    supertags = {}
    for word in leaves:
        spine = tuple(level_of(word, level) for level in range(len(spines[word])))
        anchor = word_class(tag_of(tree, word))
        supertags[word] = _shared(Elementary(anchor, spine, *adjunctions.get(word, ())))

    numbers = {leaf: number for number, leaf in enumerate(leaves)}
    hosts, sites = [-1] * len(leaves), [-1] * len(leaves)
    for (word, level, side), nodes in hanging.items():
        # These alternate: an adjunct site, an argument site, and so on to a last adjunct site.
        places = [
            number
            for number, site in enumerate(supertags[word].sites)
            if (site.level, site.side) == (level, side) and site.kind != "empty"
        ]
        place = 0
        for node in nodes:
            if found.anchors[node] >= 0:
                dependent = numbers[found.anchors[node]]
                hosts[dependent] = numbers[word]
                sites[dependent] = places[place + is_argument(node)]
                place += 2 * is_argument(node)
    return Derivation(tuple(supertags.values()), tuple(hosts), tuple(sites))


def _spines(
    tree: Tree, found: Attachments, leaves: Sequence[int]
) -> tuple[dict[int, list[str]], dict[int, int]]:
    """The categories that each word heads, from the bottom up, and the level of each such node.

    A phrase inside one of its category, as in VP -> MD VP, comes of adjunction and adds no level.
    """
    spines: dict[int, list[str]] = {}
    levels = {}
    for leaf in leaves:
        spine = spines[leaf] = []
        node = tree.parents[leaf]
        if node >= 0 and len(tree.children[node]) == 1:
            node = tree.parents[node]
        while node >= 0 and found.anchors[node] == leaf:
            name = category(tree.labels[node])
            if node == 0 and name in TOPS:
                break
            if spine[-1:] != [name]:
                spine.append(name)
            levels[node] = len(spine) - 1
            node = tree.parents[node]
    return spines, levels


def _is_kept(found: Attachments, silent: int, gaps: set[int]) -> bool:
    return found.relations[silent] in ARGUMENTS or silent in gaps


@lru_cache(maxsize=65_536)
def _shared(tree: Elementary) -> Elementary:
    """One object for equal trees, so that their sites are worked out once."""
    return tree
