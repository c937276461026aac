"""Parsing: a beam of partial parses, taken up one level at a time.

A partial parse is scored by the log probability of each level's links given that level. A beam of
one is the paper's parser; a wider one can undo a choice that leaves the next level no good option.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from manager.learners.dbn.features import Slices
from manager.learners.dbn.inference import log_total, viterbi
from manager.learners.dbn.levels import Level, Links, arcs, compress, first_level
from manager.learners.dbn.network import LOG_ZERO, Network
from manager.trees.sentence import Sentence


class Derivation(NamedTuple):
    level: Level
    heads: tuple[int, ...]
    """Counted from 1, with 0 for the words that are still in `level`."""
    steps: tuple[tuple[Level, Links], ...] = ()
    score: float = 0.0
    impossible: bool = False
    """Whether the network gives one of its levels probability zero."""


class _Move(NamedTuple):
    score: float
    source: Derivation
    links: Links | None = None
    """None for a finished parse, which stays as it is."""
    impossible: bool = False


def derive(network: Network, sentences: Sequence[Sentence], beam: int) -> list[list[Derivation]]:
    """For each tagged sentence, up to `beam` different parses, best first."""
    text = network.lexicon.encode(sentences)
    beams = [[Derivation(first_level(len(each)), (0,) * len(each))] for each in sentences]
    unfinished: Sequence[int] = range(len(sentences))
    while growing := [(n, each) for n in unfinished for each in beams[n] if len(each.level) > 1]:
        slices = Slices(text, [n for n, _ in growing], [each.level for _, each in growing])
        scores = network.scores(slices)
        unfinished = list(dict.fromkeys(n for n, _ in growing))
        moves = {
            n: [_Move(each.score, each) for each in beams[n] if len(each.level) == 1]
            for n in unfinished
        }
        for (n, source), (start, end) in zip(growing, pairwise(slices.bounds), strict=True):
            labellings, totals = viterbi(scores[start:end], network.transitions, beam)
            evidence = log_total(scores[start:end], network.transitions)
            moves[n] += [
                _Move(source.score + total - evidence, source, links, total <= LOG_ZERO)
                for links, total in zip(labellings.tolist(), totals.tolist(), strict=True)
                if total > -math.inf
            ]
        for n in unfinished:
            beams[n] = list(_best_distinct(moves[n], beam))
    return beams


def _best_distinct(moves: list[_Move], beam: int) -> Iterator[Derivation]:
    """Links made in a different order can give the same heads. Only the best order is kept."""
    seen: set[tuple[int, ...]] = set()
    for move in sorted(moves, key=lambda move: -move.score):
        derivation = _make(move)
        if derivation.heads not in seen:
            seen.add(derivation.heads)
            yield derivation
            if len(seen) == beam:
                return


def _make(move: _Move) -> Derivation:
    score, source, links, impossible = move
    if links is None:
        return source
    heads = list(source.heads)
    for dependent, head in arcs(source.level, links):
        heads[dependent] = head + 1
    steps = (*source.steps, (source.level, links))
    level = compress(source.level, links)
    return Derivation(level, tuple(heads), steps, score, impossible or source.impossible)
