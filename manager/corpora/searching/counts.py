"""Count and select the trees of a corpus by pattern and by field. No tree is read to do it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from threading import Event

import numpy as np

from treebench.corpora.searching.scanning import scan, with_match
from treebench.query.deadline import Deadline
from treebench.query.matching.index import Numbers
from treebench.query.matching.matcher import Matcher
from treebench.query.patterns.languages import parse_pattern
from treebench.store.corpora.reading import get_corpus
from treebench.store.corpora.selection import indexed_chunks, select_trees
from treebench.store.database import Store
from treebench.store.records import Corpus


@dataclass(frozen=True)
class Count:
    """How often a pattern matches in a corpus."""

    trees: int
    """The trees with a match."""
    nodes: int
    """The distinct nodes matched by the pattern's first node; without a pattern, one a tree."""
    matches: int | None = None
    """With `every_match`, all the ways in which the pattern matches, as Tregex's -C counts them."""


@dataclass(frozen=True)
class PatternCount:
    """One named pattern's counts in one corpus. They mean what those of a `Count` do."""

    name: str
    pattern: str
    corpus: str
    trees: int
    nodes: int
    matches: int | None = None


def count_matches(
    store: Store,
    corpus: str,
    pattern: str | None = None,
    *,
    where: str | None = None,
    macros: Mapping[str, str] | None = None,
    timeout: float | None = None,
    cancel: Event | None = None,
    every_match: bool = False,
) -> Count:
    """Count a Tregex or Semgrex pattern in the trees that pass `where`, within `timeout` seconds.

    `every_match` also counts each way of matching, which takes time in proportion to their number.
    Another thread can stop this and any other search by setting the event `cancel`.
    """
    deadline = Deadline(timeout, cancel)
    matcher = None if pattern is None else Matcher(parse_pattern(pattern, macros), deadline)
    found = get_corpus(store, corpus)
    ids = select_trees(store, found, where, deadline)
    if matcher is None:
        return Count(len(ids), len(ids), len(ids) if every_match else None)
    return _counts(store, found, ids, [matcher], every_match)[0]


def count_patterns(
    store: Store,
    corpora: Sequence[str],
    patterns: Mapping[str, str],
    *,
    where: str | None = None,
    macros: Mapping[str, str] | None = None,
    timeout: float | None = None,
    cancel: Event | None = None,
    every_match: bool = False,
) -> list[PatternCount]:
    """Count each named pattern in each corpus, which is read once for all of them."""
    deadline = Deadline(timeout, cancel)
    matchers = [
        Matcher(parse_pattern(text, macros, f"pattern {name!r}"), deadline)
        for name, text in patterns.items()
    ]
    counts = {
        corpus.name: _counts(
            store, corpus, select_trees(store, corpus, where, deadline), matchers, every_match
        )
        for corpus in [get_corpus(store, name) for name in corpora]
    }
    return [
        PatternCount(name, text, corpus, **vars(found[place]))
        for place, (name, text) in enumerate(patterns.items())
        for corpus, found in counts.items()
    ]


def matching_tree_ids(
    store: Store,
    corpus: Corpus,
    pattern: str | None,
    where: str | None,
    macros: Mapping[str, str] | None = None,
) -> list[int]:
    """The ids of the trees that match a pattern and pass `where`, in corpus order."""
    deadline = Deadline()
    matcher = None if pattern is None else Matcher(parse_pattern(pattern, macros), deadline)
    ids = select_trees(store, corpus, where, deadline)
    found: list[int] = (with_match(store, corpus, ids, matcher) if matcher else ids).tolist()
    return found


def parent_labels(store: Store, ids: Sequence[int]) -> Counter[str]:
    """How many nodes of these trees have each label and at least one child."""
    labels: Counter[str] = Counter()
    for chunk, _, trees in indexed_chunks(store, np.array(ids, np.intp)):
        times = np.repeat(np.bincount(trees, minlength=len(chunk.sizes)), chunk.sizes)
        counts = np.bincount(chunk.labels, times * (chunk.spans > 1))
        labels.update({chunk.vocabulary[n]: int(counts[n]) for n in np.flatnonzero(counts)})
    del labels[""]
    return labels


def _counts(
    store: Store, corpus: Corpus, ids: Numbers, matchers: Sequence[Matcher], every_match: bool
) -> list[Count]:
    totals = np.zeros((len(matchers), 3), np.intp)
    for number, _, nodes, ways in scan(store, corpus, ids, matchers, ways=every_match):
        totals[number] += np.array([np.count_nonzero(nodes), nodes.sum(), ways])
    return [Count(*total[: 3 if every_match else 2]) for total in totals.tolist()]
