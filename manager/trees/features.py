"""The facts about a tree that the store keeps beside it, so that --where can filter in SQL."""

from dataclasses import dataclass
from itertools import compress
from operator import not_

from manager.trees.dependencies import dependency_tree
from manager.trees.items import Form, Item
from manager.trees.labels import category, overt_leaves
from manager.trees.sentence import Sentence
from manager.trees.skeleton import skeleton_kind, to_skeleton
from manager.trees.traces import Gap, find_gaps
from manager.trees.tree import Tree

_WH_TAGS = frozenset({"WP", "WP$", "WDT", "WRB"})


@dataclass(frozen=True)
class Features:
    form: Form
    tree: Tree
    """What patterns are matched against."""
    words: tuple[str, ...]
    depth: int
    wh: bool
    trace: bool
    kind: str | None = None
    gaps: tuple[Gap, ...] = ()


def features_of(item: Item) -> Features:
    if isinstance(item, Sentence):
        return _sentence_features(item)
    words = tuple([item.labels[leaf] for leaf in overt_leaves(item)])
    inner = set(compress(item.labels, map(not_, item.is_word)))
    if inner <= {"*"}:
        kind = skeleton_kind(item)
        return Features("skeleton", item, words, item.depth, "WH" in words, kind == "wh", kind)
    gaps = tuple(find_gaps(item))
    beginnings = {label[:2] for label in inner}
    wh = "WH" in beginnings or not _WH_TAGS.isdisjoint(map(category, inner))
    # Only a verb or a PP gives a skeleton a head, and half of what is said to a child has neither.
    has_head = "VB" in beginnings or "PP" in beginnings
    kind = skeleton_kind(to_skeleton(item)) if has_head else "c_only"
    return Features("constituency", item, words, item.depth, wh, bool(gaps), kind, gaps)


def as_tree(item: Item) -> Tree:
    """A tree itself; for a sentence, the tree that patterns are matched against."""
    return item if isinstance(item, Tree) else dependency_tree(item)


def _sentence_features(sentence: Sentence) -> Features:
    tree = dependency_tree(sentence)
    tags = (*(sentence.tags or ()), *(sentence.fine_tags or ()))
    trace = bool(sentence.fillers)
    wh = trace or not _WH_TAGS.isdisjoint(tags) or any("PronType=Int" in x for x in sentence.lines)
    form: Form = "tags" if sentence.heads is None else "dependency"
    return Features(form, tree, sentence.words, tree.depth, wh, trace)
