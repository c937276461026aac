"""Count what a corpus, or a selection from it, is made of."""

from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from hashlib import blake2b
from itertools import compress
from pathlib import Path
from typing import Any, get_args

from treebench.corpora.parcels import parcels
from treebench.errors import UsageError, suggestion
from treebench.executors.ordered import in_order
from treebench.store.corpora.batches import CHUNK_TREES
from treebench.store.corpora.places import treebank_sources
from treebench.store.corpora.reading import get_corpus
from treebench.store.corpora.statistics import GapFacts, TreeFacts, gap_facts, tree_facts
from treebench.store.database import Store, file_read
from treebench.store.records import Corpus
from treebench.trees.conversions.funnel import FUNNEL, funnel_steps
from treebench.trees.conversions.plain_trees import plain_tree
from treebench.trees.conversions.skeleton import SkeletonKind
from treebench.trees.formats.brackets import parse_written
from treebench.trees.formats.brackets.written import childless_labels
from treebench.trees.formats.conllu import parse_sentence
from treebench.trees.items import TREE_FORMS, Form
from treebench.trees.labels import category
from treebench.trees.traces import TraceType

_WH_TYPES = ("wh", "relative")


@dataclass(frozen=True)
class CorpusStatistics:
    """Counts by name come most frequent first. What a form does not have is empty."""

    corpus: str
    form: Form
    trees: int
    words: int
    """Spoken words and punctuation, but no empty elements."""
    distinct_trees: int
    distinct_words: int
    files: int
    wh_trees: int
    trace_trees: int
    mean_length: float | None
    mean_depth: float | None
    lengths: Mapping[int, int]
    """How many trees have each length, from the shortest."""
    depths: Mapping[int, int]
    kinds: Mapping[str, int]
    """How many trees have a `wh`, a `v_np` and a `c_only` skeleton."""
    mean_depth_by_kind: Mapping[str, float]
    funnel: Mapping[str, int]
    """The trees left after each step of `FUNNEL`. For skeletons, that of their source trees."""
    labels: Mapping[str, int]
    """The categories of phrases and tags; for skeletons, the terminals."""
    relations: Mapping[str, int]
    trace_types: Mapping[str, int]
    gap_positions: Mapping[str, int]
    gap_distances: Mapping[int, int]
    """How many gaps have each number of words between them and their filler."""
    gap_paths: Mapping[str, int]
    """The categories between filler and gap, such as `SQ-VP-PP`, for traces of every type."""
    wh_paths: Mapping[str, int]
    """The same for `wh` and `relative` gaps alone: without raising, passives and the like."""
    constructions: Mapping[str, int] = field(default_factory=dict)
    """How many gaps are in matrix questions, in relative clauses and so on."""
    container_paths: Mapping[str, int] = field(default_factory=dict)
    """The paths of `wh` and `relative` gaps as Pearl and Sprouse write them, such as `IP-VP`."""


def corpus_statistics(
    store: Store,
    name: str,
    pattern: str | None = None,
    *,
    where: str | None = None,
    trace_type: str | None = None,
) -> CorpusStatistics:
    """Count what is in the trees that match `pattern` and pass `where`; by default, in them all.

    With `trace_type`, only traces of that type count towards positions, distances and paths.
    """
    if trace_type is not None and trace_type not in (known := get_args(TraceType)):
        raise UsageError(f"There is no trace type {trace_type!r}.{suggestion(trace_type, known)}")
    # Workers load this module too, and need no search.
    from treebench.corpora.searching.counts import matching_tree_ids, parent_labels

    corpus = get_corpus(store, name)
    ids = sorted(matching_tree_ids(store, corpus, pattern, where))
    tally = _Tally(corpus.form)
    file = file_read(store)
    with closing(in_order(partial(_tally_of, file, corpus), _stretches(ids))) as parts:
        for stretch, part in zip(_stretches(ids), parts, strict=True):
            tally.merge(part)
            if corpus.form == "constituency":
                tally.labels.update(parent_labels(store, stretch))
    sources = _stretches(treebank_sources(store, tally.sources))
    tally.steps += sum(in_order(partial(_steps_of, file), sources), Counter())
    gaps = tally.gaps
    chosen = {gap: count for gap, count in gaps.items() if trace_type in (None, gap.type)}
    of_wh = {gap: count for gap, count in chosen.items() if gap.type in _WH_TYPES}
    kinds = get_args(SkeletonKind) if corpus.form in TREE_FORMS else ()
    depths = {kind: _marginal(tally.shapes, 1, only=kind) for kind in kinds}
    lengths = _marginal(tally.shapes, 2)
    return CorpusStatistics(
        corpus=corpus.name,
        form=corpus.form,
        trees=len(ids),
        words=sum(length * count for length, count in lengths.items()),
        distinct_trees=tally.distinct_trees(),
        distinct_words=len(tally.words),
        files=len(tally.files),
        wh_trees=tally.wh,
        trace_trees=tally.traced,
        mean_length=_mean(lengths) if len(ids) else None,
        mean_depth=_mean(_marginal(tally.shapes, 1)) if len(ids) else None,
        lengths=dict(sorted(lengths.items())),
        depths=dict(sorted(_marginal(tally.shapes, 1).items())),
        kinds={kind: counts.total() for kind, counts in depths.items()},
        mean_depth_by_kind={kind: _mean(counts) for kind, counts in depths.items() if counts},
        funnel=_funnel(tally.steps) if tally.steps else {},
        labels=_ranked(tally.categories()),
        relations=_ranked(tally.relations),
        trace_types=_ranked(_marginal(gaps, 0)),
        gap_positions=_ranked(_marginal(chosen, 1)),
        gap_distances=dict(sorted(_marginal(chosen, 2).items())),
        gap_paths=_ranked(_marginal(chosen, 3)),
        wh_paths=_ranked(_marginal(of_wh, 3)),
        constructions=_ranked(_marginal(chosen, 4)),
        container_paths=_ranked(_marginal(of_wh, 5)),
    )


class _Tally:
    """Running counts, so that the trees need not be in memory together."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self.shapes: Counter[tuple[str | None, int, int]] = Counter()
        """By kind, depth and length."""
        self.labels: Counter[str] = Counter()
        self.relations: Counter[str] = Counter()
        self.steps: Counter[int] = Counter()
        self.digests = bytearray()
        """Eight bytes for each tree."""
        self.words: set[str] = set()
        self.files: set[str] = set()
        self.sources = array("q")
        self.gaps: Counter[GapFacts] = Counter()
        self.wh = self.traced = 0

    def add(self, trees: TreeFacts) -> None:
        self.shapes.update(zip(trees.kind, trees.depth, trees.length, strict=True))
        self.files.update(trees.file)
        self.wh += sum(trees.wh)
        self.traced += sum(trees.trace)
        for text in trees.body if self.form in TREE_FORMS else map(self._add_sentence, trees.body):
            self.digests += blake2b(text.encode(), digest_size=8).digest()
        if self.form not in TREE_FORMS:
            return
        spoken = " ".join(filter(None, trees.text))
        words = spoken.split(" ") if spoken else []
        self.words.update(words)
        if self.form == "constituency":
            # The other labels are counted in the search index, which takes these for words.
            self.labels.update(childless_labels(trees.body))
            self.steps.update(_funnel_steps(trees))
        else:
            self.labels.update(words)
            self.sources.extend(filter(None, trees.source_id))

    def _add_sentence(self, body: str) -> str:
        """Returns what tells it from others: not its comments, since those number the sentences."""
        sentence = parse_sentence(body)
        self.words.update(sentence.words)
        self.labels.update(sentence.tags or ())
        self.relations.update(sentence.relations or ())
        return repr((sentence.words, sentence.tags, sentence.heads, sentence.relations))

    def merge(self, other: "_Tally") -> None:
        self.shapes.update(other.shapes)
        self.labels.update(other.labels)
        self.relations.update(other.relations)
        self.steps.update(other.steps)
        self.gaps.update(other.gaps)
        self.digests += other.digests
        self.words |= other.words
        self.files |= other.files
        self.sources += other.sources
        self.wh += other.wh
        self.traced += other.traced

    def distinct_trees(self) -> int:
        import numpy as np

        ordered = np.sort(np.frombuffer(self.digests, np.uint64))
        return len(ordered) - int(np.count_nonzero(ordered[1:] == ordered[:-1]))

    def categories(self) -> Counter[str]:
        if self.form != "constituency":
            return self.labels
        return _marginal({(category(label), label): n for label, n in self.labels.items()}, 0)


def _stretches(ids: Sequence[int]) -> Iterator[Sequence[int]]:
    return (ids[start : start + CHUNK_TREES] for start in range(0, len(ids), CHUNK_TREES))


def _tally_of(file: Path, corpus: Corpus, ids: Sequence[int]) -> _Tally:
    """A worker reads for itself, which spares the one process that feeds them all."""
    tally = _Tally(corpus.form)
    with Store(file, read_only=True) as store:
        for trees in _facts(store, ids):
            tally.add(trees)
            tally.gaps.update(gap_facts(store, corpus, [*compress(trees.id, trees.trace)]))
    return tally


def _steps_of(file: Path, ids: Sequence[int]) -> Counter[int]:
    with Store(file, read_only=True) as store:
        return sum(map(_funnel_steps, _facts(store, ids)), Counter())


def _facts(store: Store, ids: Sequence[int]) -> Iterator[TreeFacts]:
    for rows in filter(None, parcels(tree_facts(store, ids), lambda row: (1, len(row[-1])))):
        yield TreeFacts._make(zip(*rows, strict=True))


def _funnel_steps(trees: TreeFacts) -> Counter[int]:
    """How many trees get how far. Only those that may stop on the way need be parsed."""
    parsed = cache(lambda body, kind: funnel_steps(parse_written(body), kind))

    def steps(body: str, kind: str | None) -> int:
        if kind == "wh":
            return len(FUNNEL)
        has_whnp = "(WHNP" in body or "(WNP" in body
        return parsed(plain_tree(body), kind) if has_whnp else 1

    return Counter(map(steps, trees.body, trees.kind))


def _funnel(steps: Mapping[int, int]) -> dict[str, int]:
    return {
        name: sum(count for passed, count in steps.items() if passed >= step)
        for step, name in enumerate(FUNNEL, 1)
    }


def _marginal(counts: Mapping[Any, int], place: int, only: str | None = None) -> Counter[Any]:
    """Counts of tuples, summed by their entry at `place`; with `only`, of those that start so."""
    found: Counter[Any] = Counter()
    for key, count in counts.items():
        if key[place] is not None and only in (None, key[0]):
            found[key[place]] += count
    return found


def _mean(counts: Mapping[int, int]) -> float:
    return sum(value * count for value, count in counts.items()) / sum(counts.values())


def _ranked(counts: Mapping[str, int]) -> dict[str, int]:
    return dict(sorted(counts.items(), key=lambda pair: (-pair[1], pair[0])))
