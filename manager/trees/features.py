"""The facts about a tree that the store keeps beside it, so that --where can filter in SQL."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import compress
from operator import not_
from typing import NamedTuple

from treebench.trees.conversions.dependencies import dependency_tree
from treebench.trees.conversions.skeleton import (
    INNER,
    SkeletonKind,
    is_lexical_verb,
    skeleton_kind,
    to_skeleton,
    whnp_fillers,
)
from treebench.trees.historical import is_historical
from treebench.trees.items import Form, Item
from treebench.trees.labels import (
    category,
    is_punctuation,
    is_silent,
    is_wh_phrase,
    is_wh_tag,
    overt_words,
)
from treebench.trees.sentence import Sentence
from treebench.trees.traces import Gap, find_gaps
from treebench.trees.tree import Tree

# %umor tiers also give Int to the "there" of "there is", which is a pronoun of no other type.
_WH_IN_TIER = re.compile(r":(?:int|wh)\||(?<!\|there)-Int\b")
_ENGLISH_WH = re.compile(r"(?i)(?:what|who|whom|whose|which|where|when|why|how)(?![^\W_])")


class Features(NamedTuple):
    """What is computed from a tree or a sentence, and from nothing else."""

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
    """They depend on the item alone, so an upgrade can compute them again from the store."""
    if isinstance(item, Sentence):
        return _sentence_features(item)
    words = overt_words(item)
    if (item.labels[0] == INNER or item.is_word[0]) and set(_inner(item)) <= {INNER}:
        kind = skeleton_kind(item)
        return Features("skeleton", item, words, item.depth, "WH" in words, kind == "wh", kind)
    gaps = tuple(find_gaps(item))
    wh = ("W" in item.label_text or "w" in item.label_text) and any(map(_is_wh, _inner(item)))
    kind = _evident_kind(item, bool(gaps)) or skeleton_kind(to_skeleton(item))
    return Features("constituency", item, words, item.depth, wh, bool(gaps), kind, gaps)


def _inner(tree: Tree) -> Iterator[str]:
    return compress(tree.labels, map(not_, tree.is_word))


@lru_cache(maxsize=65_536)
def _is_wh(label: str) -> bool:
    return is_wh_phrase(name := category(label)) or is_wh_tag(name)


def _evident_kind(tree: Tree, has_gaps: bool) -> SkeletonKind | None:
    """The kind of the skeleton where that is plain without building it, as it mostly is."""
    if is_historical(tree):
        return None
    if not (heads := _heads_before_nouns(tree)):
        return "c_only"
    if has_gaps:
        phrases = {tree.parents[head] for head in heads}
        for gap, filler in whnp_fillers(tree).items():
            if tree.parents[gap] in phrases:
                is_selected = gap - 2 in heads and _follows_a_word(tree, gap)
                # A skeleton shows nothing of what is inside an object.
                is_shown = not (_is_in_noun(tree, gap) or _is_in_noun(tree, filler))
                return "wh" if is_selected and is_shown else None
    for head in heads:
        if _has_spoken_object(tree, head):
            return "v_np"
    return None


def _heads_before_nouns(tree: Tree) -> list[int]:
    """The verbs and prepositions that have an NP among their later sisters."""
    if "VB" not in tree.label_text and "PP" not in tree.label_text:
        return []
    labels, parents = tree.labels, tree.parents
    heads, with_noun = [], set()
    for node in range(len(labels) - 1, 0, -1):
        if parents[node] in with_noun:
            if is_lexical_verb(tree, node) or (
                labels[node].startswith(("IN", "TO"))
                and category(labels[node]) in ("IN", "TO")
                and category(labels[parents[node]]) == "PP"
            ):
                heads.append(node)
        elif "NP" in labels[node] and category(labels[node]) == "NP":
            with_noun.add(parents[node])
    return heads


def _follows_a_word(tree: Tree, phrase: int) -> bool:
    """Whether the sister before `phrase` is a tag over one spoken word."""
    parents, tag = tree.parents, phrase - 2
    is_tag = tree.is_word[tag + 1] and parents[tag + 1] == tag
    return is_tag and parents[phrase] == parents[tag] and not is_silent(tree, tag + 1)


def _is_in_noun(tree: Tree, node: int) -> bool:
    while (node := tree.parents[node]) >= 0:
        if category(tree.labels[node]) == "NP":
            return True
    return False


def _has_spoken_object(tree: Tree, head: int) -> bool:
    """Whether `head` is one spoken word, and its next sister an NP that starts with another."""
    labels, parents = tree.labels, tree.parents
    phrase = word = head + 2
    if phrase >= len(labels) or category(labels[phrase]) != "NP":
        return False
    while word + 1 < len(labels) and parents[word + 1] == word:
        word += 1
    return (
        word > phrase
        and tree.is_word[word]
        and not is_punctuation(labels[word - 1])
        and not is_silent(tree, word)
        and _follows_a_word(tree, phrase)
    )


def _sentence_features(sentence: Sentence) -> Features:
    tree = dependency_tree(sentence)
    tags = (*(sentence.tags or ()), *(sentence.fine_tags or ()))
    trace = bool(sentence.fillers)
    wh = trace or any(map(is_wh_tag, tags)) or any("PronType=Int" in x for x in sentence.lines)
    wh = wh or _is_wh_utterance(sentence)
    form: Form = "tags" if sentence.heads is None else "dependency"
    return Features(form, tree, sentence.words, tree.depth, wh, trace)


def _is_wh_utterance(sentence: Sentence) -> bool:
    """In a transcript, many utterances have no tags, and `where` is often a plain adverb."""
    metadata = dict(sentence.metadata)
    if "chat_line" not in metadata:
        return False
    tiers = f"{metadata.get('tier_mor', '')} {metadata.get('tier_umor', '')}"
    return bool(_WH_IN_TIER.search(tiers) or any(map(_ENGLISH_WH.match, sentence.words)))
