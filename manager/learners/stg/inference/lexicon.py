"""How likely each word is on each arc: its own counts, blended with its paradigms'.

P(word | arc) rests on the arc's counts, then on those of its general transition, then on the
paradigms of the words that have that transition. Each word seen once is counted a second time as
its orthographic class, which stands in for unknown words. With gap smoothing, so are all names.
"""

import numpy as np
from numpy.typing import NDArray

from treebench.learners.numbering import Numbering
from treebench.learners.stg.grammar.counts import MADE_WEIGHT, Counts
from treebench.learners.stg.grammar.transitions import Transition, is_stack, without_values
from treebench.learners.stg.inference.network import Network
from treebench.learners.stg.inference.paradigms import CLASSES, induce_paradigms, orthographic_class

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_ARC_RESERVE = 4.0
_GENERAL_RESERVE = 4.0
"""The weight that each distinct word of an arc, or of a transition, gives to the next level."""
_COMPLEMENT_RESERVE = 4.0
_RARE = 10
_CLASS_WEIGHT = 0.3
"""A rare word may belong to any paradigm of its orthographic class, as if seen there this often."""
_LEAST_SHARE = 0.005
_NAME_WEIGHT = 0.2
"""What each use of a known name counts for as a use of an unknown one."""
_LEAST_KINDRED = 0.02
"""A word is not tried in a paradigm where it is expected less often than this."""


class Lexicon:
    """Rows are the words of the corpus, then the orthographic classes."""

    def __init__(self, counts: Counts, network: Network) -> None:
        self.network = network
        self._has_names = counts.options.gap_smoothing
        self.words: Numbering[str] = Numbering()
        self.tags: Numbering[str] = Numbering()
        table = np.array(
            [
                (self.words[word], self.tags[tag], network.arc_of[transition], count)
                for (word, tag, transition), count in (*counts.tokens.items(), *counts.made.items())
            ]
        )
        word, tag, arc = table[:, :3].T
        is_made = np.arange(len(table)) >= len(counts.tokens)
        count = table[:, 3] * np.where(is_made, MADE_WEIGHT, 1.0)
        self._corpus = word, arc, count, np.where(is_made, 0.0, count)
        self.frequency = np.bincount(word[~is_made], count[~is_made])
        self.tag_of_general = np.zeros(len(network.generals), dtype=np.int64)
        self.tag_of_general[network.general[arc]] = tag

        kind = counts.options.paradigms
        induced = kind == "induced" or (kind == "tags" and len(self.tags) == 1)
        paradigm = induce_paradigms(word, self._outlines()[arc], count)[word] if induced else tag
        self.paradigms = (
            [str(n + 1) for n in range(paradigm.max() + 1)] if induced else [*self.tags]
        )
        classes = len(self.words) + np.array([orthographic_class(each) for each in self.words])

        again, stand_in = self._stand_ins(word[~is_made], classes)
        worth = np.where(stand_in == classes[word[again]], 1.0, 0.01)
        if self._has_names:
            names = self._names(word[~is_made])
            again = np.concatenate([again, names])
            stand_in = np.concatenate([stand_in, classes[word[names]]])
            worth = np.concatenate([worth, _NAME_WEIGHT * count[names]])
        word, count = np.concatenate([word, stand_in]), np.concatenate([count, worth])
        arc, paradigm = (np.concatenate([column, column[again]]) for column in (arc, paradigm))
        order = np.argsort(word, kind="stable")
        word, arc, paradigm, count = word[order], arc[order], paradigm[order], count[order]
        self._arc, self._count = arc, count
        self._first = np.searchsorted(word, np.arange(len(self.words) + len(CLASSES) + 1))

        general = network.general[arc]
        self._general_total = np.bincount(general, count, len(network.generals))
        reserve = 0.0 if kind == "none" else _GENERAL_RESERVE
        self._arc_level = _level(word, arc, count, len(network.general), _ARC_RESERVE)
        self._general_level = _level(word, general, count, len(network.generals), reserve)
        self._mixture = _table(paradigm, general, count) / self._general_total
        """(paradigms, general transitions): P(paradigm | transition)."""
        self.membership = _table(word, paradigm, count, len(self._first) - 1)
        """(rows, paradigms): how often each word occurred in each paradigm."""
        self._in_paradigm = self._word_given_paradigm(classes, counts.options.gap_smoothing)
        if counts.options.gap_smoothing:
            self._split_by_complement(word, paradigm, general, count)
        filled = self._mixture.nonzero()
        self._shares = *filled, self._mixture[filled]
        """The cells of `_mixture` that are not 0: with tags, one for each transition."""

    def _split_by_complement(
        self, word: Integers, paradigm: Integers, general: Integers, count: Floats
    ) -> None:
        """Divide each paradigm by what its words take next, whether that is spoken or a gap."""
        complements: Numbering[str] = Numbering()
        taken = np.array([complements[_complement(each)] for each in self.network.generals])
        kinds, kind = np.unique(paradigm * len(complements) + taken[general], return_inverse=True)
        scale, backoff = _level(word, kind, count, len(kinds), _COMPLEMENT_RESERVE)
        own = _table(word, kind, count, len(self._in_paradigm))
        self._in_paradigm = own * scale + backoff * self._in_paradigm[:, kinds // len(complements)]
        self._mixture = _table(kind, general, count) / self._general_total

    def rows(self, word: str, is_first: bool) -> tuple[int, ...]:
        """The entries whose counts a word goes by. Its capital may only mark a sentence's start."""
        spellings = [word, word.lower()] if is_first or word not in self.words else [word]
        found = [self.words[each] for each in dict.fromkeys(spellings) if each in self.words]
        if not found and is_first and self._has_names:
            return tuple(sorted({len(self.words) + orthographic_class(each) for each in spellings}))
        if not found or (word not in self.words and not is_first):
            found.append(len(self.words) + orthographic_class(word))
        return tuple(found)

    def arc_weights(self) -> Floats:
        """What P(word | general transition) is worth on each arc."""
        return self._arc_level[1] * self.network.prior

    def own_arcs(self, rows: tuple[int, ...], tag: int | None) -> tuple[Integers, Floats]:
        """In order, the arcs that a word was seen on, and the probability that this adds."""
        arcs, counts = self._entries(rows, tag)
        order = np.argsort(arcs, kind="stable")
        return arcs[order], (counts * self._arc_level[0][arcs] * self.network.prior[arcs])[order]

    def transitions(self, rows: tuple[int, ...], tag: int | None = None) -> Floats:
        """The paper's P(transition | word) for each general transition."""
        joint = self.given_general(rows, tag) * self._general_total
        return np.asarray(joint / (joint.sum() or 1.0))

    def log_likelihood(self, given_words: bool) -> float:
        """Of the corpus's transitions given its words, or of both given the categories."""
        word, arc, count, spoken = self._corpus
        general = self.network.general[arc]
        emission = (self._mixture.T[general] * self._in_paradigm[word]).sum(axis=1)
        emission = _interpolated(self._general_level, word, general, count, emission)
        if not given_words:
            emission = _interpolated(self._arc_level, word, arc, count, emission)
            return float(spoken @ np.log(emission * self.network.prior[arc]))
        own, borrowed = (weight * self._general_total for weight in self._general_level)
        totals = self._in_paradigm @ (self._mixture @ borrowed)
        np.add.at(totals, word, count * own[general])
        return float(spoken @ np.log(emission * self._general_total[general] / totals[word]))

    def given_general(self, rows: tuple[int, ...], tag: int | None) -> Floats:
        """P(word | transition) for each general transition; 0 where it has another tag."""
        scale, backoff = self._general_level
        in_paradigm = self._in_paradigm[list(rows)].sum(axis=0)
        if tag is not None:
            # The tag is not in doubt, even if this word never had it.
            in_paradigm += 0.1 / self.frequency.sum()
        paradigm, general, share = self._shares
        emission: Floats = backoff * np.bincount(general, in_paradigm[paradigm] * share)
        if tag is not None:
            emission[self.tag_of_general != tag] = 0.0
        arcs, counts = self._entries(rows, tag)
        generals = self.network.general[arcs]
        np.add.at(emission, generals, counts * scale[generals])
        return emission

    def _entries(self, rows: tuple[int, ...], tag: int | None) -> tuple[Integers, Floats]:
        places = np.concatenate([np.arange(*self._first[row : row + 2]) for row in rows])
        if tag is not None:
            places = places[self.tag_of_general[self.network.general[self._arc[places]]] == tag]
        return self._arc[places], self._count[places]

    def _outlines(self) -> Integers:
        """For each arc, a number for its transition without valued features and piece of tree."""
        outlines: Numbering[object] = Numbering()
        numbers = [
            outlines[source, tuple(map(without_values, target))]
            for source, target, _ in self.network.generals
        ]
        return np.array(numbers)[self.network.general]

    def _stand_ins(self, word: Integers, classes: Integers) -> tuple[Integers, Integers]:
        """The entries of the rarest words, and the class that each is counted again as.

        A class without a rare word of its own takes a little of them all.
        """
        rarest = np.flatnonzero(self.frequency[word] == self.frequency.min())
        entries, rows = [rarest], [classes[word[rarest]]]
        for row in np.setdiff1d(len(self.words) + np.arange(len(CLASSES)), rows[0]):
            entries.append(rarest)
            rows.append(np.full(len(rarest), row))
        return np.concatenate(entries), np.concatenate(rows)

    def _names(self, word: Integers) -> Integers:
        """The entries of words that always have a capital, but for the rarest and for "I"."""
        is_name = [
            len(each) > 1 and each[0].isupper() and each.lower() not in self.words
            for each in self.words
        ]
        return np.flatnonzero((is_name & (self.frequency > self.frequency.min()))[word])

    def _word_given_paradigm(self, classes: Integers, with_kindred: bool) -> Floats:
        shares = self.membership[classes] / self.membership[classes].sum(axis=1, keepdims=True)
        shares[(shares < _LEAST_SHARE) | (self.frequency > _RARE)[:, None]] = 0.0
        blended = self.membership.copy()
        blended[: len(classes)] += _CLASS_WEIGHT * shares
        if with_kindred:
            blended[: len(classes)] += _kindred(self.membership[: len(classes)])
        return np.asarray(blended / blended.sum(axis=0))


def _kindred(membership: Floats) -> Floats:
    """How often each word may be expected in a paradigm that it was not seen in.

    Of the words of one paradigm, such as VB, some share were seen just once in another, such as
    VBP. They might as well have been missed there.
    """
    totals = membership.sum(axis=1, keepdims=True)
    once = (membership == 1) & (totals > 1)
    shares = membership / totals
    rates = shares.T @ once / (shares.T @ (totals > 1) + 1)
    expected = shares @ rates
    return np.where((membership == 0) & (expected >= _LEAST_KINDRED), expected, 0.0)


def _complement(transition: Transition) -> str:
    """NP for a word that a missing noun phrase follows; else the category that it introduces."""
    piece = transition.piece
    word = next((place for place, part in enumerate(piece) if part.kind == "word"), len(piece))
    for part in piece[word:]:
        if part.slash == "np" and part.kind == "trace":
            return "NP"
    first = transition.target[:1]
    return first[0].name if first and not is_stack(first[0]) else ""


def _table(rows: Integers, columns: Integers, counts: Floats, height: int = 0) -> Floats:
    table = np.zeros((max(height, rows.max() + 1), columns.max() + 1))
    np.add.at(table, (rows, columns), counts)
    return table


def _level(
    words: Integers, keys: Integers, counts: Floats, size: int, weight: float
) -> tuple[Floats, Floats]:
    """Witten-Bell weights by key: what one count is worth, and the share of the next level."""
    reserve = weight * np.bincount(np.unique(words * size + keys) % size, minlength=size)
    total = np.bincount(keys, counts, size) + reserve
    scale = 1.0 / np.where(total > 0, total, 1.0)
    return scale, np.where(total > 0, reserve * scale, 1.0)


def _interpolated(
    level: tuple[Floats, Floats], words: Integers, keys: Integers, counts: Floats, below: Floats
) -> Floats:
    """P(word | key) for each entry, from its probability at the level below."""
    scale, backoff = level
    pair = np.unique(words * len(scale) + keys, return_inverse=True)[1]
    return np.asarray(np.bincount(pair, counts)[pair] * scale[keys] + backoff[keys] * below)
