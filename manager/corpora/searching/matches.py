"""List a pattern's matches.

The index picks out the trees with a match, and only those are read.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from threading import Event
from typing import Any

import numpy as np

from treebench.corpora.searching.scanning import forest_of, with_match
from treebench.errors import UsageError
from treebench.query.deadline import Deadline
from treebench.query.matching.forest import Forest
from treebench.query.matching.index import Numbers, pack, unpack
from treebench.query.matching.matcher import Matcher
from treebench.query.matching.order import ordered_matches
from treebench.query.matching.searched import Searched
from treebench.query.patterns.languages import parse_pattern
from treebench.shown import Shown
from treebench.store.corpora.context import Context, check_width, tree_context
from treebench.store.corpora.fields import named_fields, values_by_tree
from treebench.store.corpora.reading import get_corpus, trees_by_id
from treebench.store.corpora.selection import select_trees
from treebench.store.database import Store
from treebench.store.records import Corpus, StoredTree
from treebench.trees.formats.brackets import escape, write_tree
from treebench.trees.formats.nltk_trees import to_nltk
from treebench.trees.tree import Tree

_PAGE_TREES = 256
_PLACE_FIELDS = ("tree_id", "file", "line", "text")
_TREE_COLUMNS = ("corpus", *_PLACE_FIELDS)
_WORD_FIELDS = ("idx", "headidx", "lemma", "upos", "xpos", "deprel", "morphofeatures")


@dataclass(frozen=True)
class MatchedNode:
    """A node that a pattern matched."""

    number: int
    """Its place in the tree's preorder: the top is 0, and words count."""
    label: str
    words: str
    """The words under it, traces among them."""


@dataclass(frozen=True)
class MatchedWord(MatchedNode):
    """A word that a Semgrex pattern matched. `words` is that word alone."""

    idx: int
    """Its place in the sentence as said, from 1."""
    headidx: int | None
    """The place of its head; 0 for a root."""
    lemma: str | None
    upos: str | None
    xpos: str | None
    deprel: str | None
    morphofeatures: str | None


@dataclass(frozen=True)
class Match(Shown):
    """One match of a pattern, with the tree that it is in."""

    corpus: str
    tree_id: int
    file: str
    line: int
    text: str
    """The words that were said."""
    node: MatchedNode
    """What the pattern's first node matched; without a pattern, the top of the tree."""
    named: Mapping[str, MatchedNode | None]
    """None for a name in an optional relation or an alternative that did not match."""
    searched: Searched = field(repr=False, compare=False)
    fields: Mapping[str, Any] = field(default_factory=dict)
    """The tree's fields that were asked for. One that describes gaps has a value for each gap."""
    context: Context | None = None
    """The utterances around it in its original file, if they were asked for."""

    def to_nltk(self, node: MatchedNode | None = None) -> Any:
        """The whole tree as an `nltk.Tree`, or the part of it under `node`."""
        return to_nltk(self._subtree(node))

    def to_brackets(self, node: MatchedNode | None = None) -> str:
        """The whole tree as one line of brackets, or the part under `node`. A word stands bare."""
        if node and self.searched.tree.is_word[node.number]:
            return escape(node.label)
        return write_tree(self._subtree(node))

    def stretches(self, node: MatchedNode) -> list[tuple[str, bool]]:
        """The sentence with its traces, in pieces, each with whether it belongs to `node`."""
        tree = self.searched.tree
        pieces = groupby(self.searched.leaves, self.searched.extent(node.number).__contains__)
        return [(" ".join([tree.labels[n] for n in leaves]), under) for under, leaves in pieces]

    def _subtree(self, node: MatchedNode | None) -> Tree:
        tree = self.searched.tree
        return Tree.from_nested(tree.to_nested(node.number)) if node else tree


def find_matches(
    store: Store,
    corpus: str,
    pattern: str | None = None,
    *,
    where: str | None = None,
    macros: Mapping[str, str] | None = None,
    limit: int | None = None,
    timeout: float | None = None,
    cancel: Event | None = None,
    fields: Sequence[str] = (),
    context: int | None = None,
) -> Iterator[Match]:
    """One match for each distinct choice of the first node and the named ones.

    Trees come in corpus order, and the matches in a tree in the order in which Tregex finds them.
    Those of a Semgrex pattern come in spoken order, and their nodes are `MatchedWord`s.
    Each carries the tree's `fields`, and with `context` that many utterances on either side.
    """
    if limit is not None and not 0 <= limit < 2**63:
        raise UsageError(f"A limit of {limit} is out of range.")
    parsed = parse_pattern("_ROOT_" if pattern is None else pattern, macros)
    matcher = Matcher(parsed, Deadline(timeout, cancel))
    source = get_corpus(store, corpus)
    names = [fields] if isinstance(fields, str) else fields
    asked = dict(zip(names, named_fields(store, source, names), strict=True)) if names else {}
    check_width(context or 0)
    found = matched_trees(store, source, matcher, where, parsed.names, limit)

    def matches() -> Iterator[Match]:
        while page := list(islice(found, _PAGE_TREES if asked else 1)):
            ids = [stored.id for stored, _, _ in page]
            values = values_by_tree(store, source, ids, asked) if asked else {}
            for stored, searched, rows in page:
                own = values.get(stored.id, {})
                around = None if context is None else tree_context(store, stored.id, context)
                for row in rows:
                    match = match_of(corpus, stored, searched, parsed.names, row)
                    yield replace(match, fields=own, context=around) if own or around else match

    return islice(matches(), limit)


def pattern_names(pattern: str, macros: Mapping[str, str] | None = None) -> tuple[str, ...]:
    """The names that a pattern gives to nodes, which are the keys of `Match.named`.

    >>> pattern_names("VP < /^VB/=verb ?< NP=object")
    ('verb', 'object')
    """
    return parse_pattern(pattern, macros).names


def match_table(
    matches: Iterable[Match],
    names: Sequence[str],
    *,
    brackets: bool = False,
    fields: Sequence[str] = (),
    context: bool = False,
) -> tuple[list[str], Iterator[list[Any]]]:
    """Columns, and a row for each match: its tree, its first node, and the nodes with `names`.

    `fields` and `context` add columns for what `find_matches` was asked to carry. A field that is
    named like one of the other columns becomes `metadata.NAME`.
    """
    extra = [name for name in dict.fromkeys(fields) if name not in _PLACE_FIELDS]
    parts = ("label", "words", "brackets") if brackets else ("label", "words")

    def row(match: Match) -> list[Any]:
        cells = [getattr(match, column) for column in _TREE_COLUMNS]
        for node in (match.node, *map(match.named.__getitem__, names)):
            cells += [node and node.label, node and node.words]
            cells += [node and match.to_brackets(node)] if brackets else []
        for value in map(match.fields.__getitem__, extra):
            cells.append(" ".join(map(str, value)) if isinstance(value, list) else value)
        if context and (around := match.context):
            cells += ["\n".join(map(str, side)) for side in (around.before, around.after)]
        return cells

    prefixes = ["", *(f"{name}." for name in names)]
    columns = [*_TREE_COLUMNS, *(each + part for each in prefixes for part in parts)]
    columns += [f"metadata.{name}" if name in columns else name for name in extra]
    return columns + ["context.before", "context.after"] * context, map(row, matches)


def match_of(
    corpus: str, stored: StoredTree, searched: Searched, names: Sequence[str], row: list[int]
) -> Match:
    def node(number: int) -> MatchedNode:
        common = number, searched.label(number), searched.words(number)
        if not searched.by_word:
            return MatchedNode(*common)
        idx, head, *others = (searched.attribute(number, name) for name in _WORD_FIELDS)
        return MatchedWord(*common, int(idx or 0), None if head is None else int(head), *others)

    named = {name: None if n < 0 else node(n) for name, n in zip(names, row[1:], strict=True)}
    place = (corpus, stored.id, stored.file, stored.line)
    return Match(*place, searched.text, node(row[0]), named, searched)


def matched_trees(
    store: Store,
    corpus: Corpus,
    matcher: Matcher,
    where: str | None,
    names: Sequence[str],
    limit: int | None = None,
) -> Iterator[tuple[StoredTree, Searched, Iterator[list[int]]]]:
    """Each tree with a match, and its matches. Bad input is refused before the first is taken."""
    ids = with_match(store, corpus, select_trees(store, corpus, where, matcher.deadline), matcher)
    return matches_in(store, corpus, ids[:limit].tolist(), matcher, names)


def matches_in(
    store: Store,
    corpus: Corpus,
    ids: Sequence[int],
    matcher: Matcher,
    names: Sequence[str],
    size: int = 1,
) -> Iterator[tuple[StoredTree, Searched, Iterator[list[int]]]]:
    """The trees are taken `size` at a time. It grows from 1 so that the first come at once."""
    stored = trees_by_id(store, ids, corpus.form)
    while page := list(islice(stored, size)):
        searched = [Searched(each.item, by_word=matcher.pattern.is_semgrex) for each in page]
        chunk = unpack(pack([each.tree for each in searched]))
        forest = forest_of(corpus, chunk, enumerate(each.item for each in page))
        yield from zip(page, searched, _matches_by_tree(matcher, forest, names), strict=True)
        size = min(2 * size, _PAGE_TREES)


def _matches_by_tree(
    matcher: Matcher, forest: Forest, names: Sequence[str]
) -> Iterator[Iterator[list[int]]]:
    rows = ordered_matches(matcher, forest, names)
    starts = rows[:, 0].searchsorted(forest.tops[1:])
    for own in np.split(np.maximum(rows - forest.top[rows[:, :1]], -1), starts):
        yield _until(matcher.deadline, own)


def _until(deadline: Deadline, rows: Numbers) -> Iterator[list[int]]:
    """One tree can have millions of matches, so the clock is checked at each."""
    for row in rows:
        deadline.remaining()
        yield row.tolist()
