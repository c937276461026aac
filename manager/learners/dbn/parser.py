"""A stored grammar at work: tag if need be, set the punctuation aside, parse, and put it back."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from treebench.errors import TreebenchError, UsageError
from treebench.learners.dbn.levels import spell_levels
from treebench.learners.dbn.limits import LONGEST_SENTENCE, WIDEST_BEAM
from treebench.learners.dbn.network import load_network
from treebench.learners.dbn.search import Derivation, derive
from treebench.learners.grammar import Grammar
from treebench.learners.parsing.punctuation import with_punctuation, without_punctuation
from treebench.learners.parsing.refusals import (
    NEEDS_TAGS,
    check_search,
    check_tag_set,
    refuse_length,
)
from treebench.learners.parsing.tagger import Tagger, load_tagger
from treebench.learners.protocol import Decoding, Listing, Parse
from treebench.trees.sentence import Sentence

_BATCH_WORDS = 8_000
"""Words times the beam. A batch keeps every level of every parse, so this bounds the memory."""


class Parser:
    def __init__(self, grammar: Grammar, how: Decoding) -> None:
        if how.given == "supertags":
            raise UsageError("A dbn grammar has no supertags. Give it words or tags.")
        check_search(how, WIDEST_BEAM, WIDEST_BEAM)
        beam = how.beam or grammar.settings["beam"]
        self._grammar, self._how, self._beam = grammar, how, max(beam, how.n_best)
        self._network = load_network(grammar)

    def parse(self, sentences: Iterable[Sentence]) -> Iterator[Parse]:
        for number, batch in enumerate(_batches(sentences, _BATCH_WORDS // self._beam)):
            tagged = self._tagged(batch)
            spoken = [without_punctuation(sentence) for sentence in tagged]
            if number == 0:
                tags = [tag for sentence in spoken for tag in sentence.tags or ()]
                check_tag_set(tags, set(self._network.lexicon.tags))
            refusals = [
                refuse_length(len(words) or min(len(sentence), 1), LONGEST_SENTENCE)
                for sentence, words in zip(tagged, spoken, strict=True)
            ]
            accepted = [words for words, no in zip(spoken, refusals, strict=True) if no is None]
            beams = iter(derive(self._network, accepted, self._beam))
            for sentence, words, refusal in zip(tagged, spoken, refusals, strict=True):
                if refusal:
                    yield refusal
                    continue
                best, *others = (
                    _as_parse(sentence, words, each) for each in next(beams)[: self._how.n_best]
                )
                yield replace(best, alternatives=tuple(others)) if others else best

    @cached_property
    def _tagger(self) -> Tagger:
        if "tagger_labels" not in self._grammar.settings:
            raise TreebenchError(
                "This grammar was learned with `tagger=False`, so it parses only tagged sentences. "
                "Learn it again with the tagger."
            )
        return load_tagger(self._grammar, "tagger")

    def _tagged(self, batch: Sequence[Sentence]) -> list[Sentence]:
        given, tagged = self._how.given, list(batch)
        again = (given or self._grammar.settings["given"]) == "words"
        untagged = [n for n, each in enumerate(batch) if again or each.tags is None]
        if untagged and given == "tags":
            raise UsageError(NEEDS_TAGS)
        if untagged:
            found = self._tagger.tag([batch[n].words for n in untagged])
            for n, tags in zip(untagged, found, strict=True):
                tagged[n] = Sentence(batch[n].words, tags, metadata=batch[n].metadata)
        return tagged


def _batches(sentences: Iterable[Sentence], words: int) -> Iterator[list[Sentence]]:
    batch, size = [], 0
    for sentence in sentences:
        batch.append(sentence)
        size += len(sentence) + 1
        if size >= words:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _as_parse(sentence: Sentence, spoken: Sentence, derivation: Derivation) -> Parse:
    root = [spoken.words[word.position] for word in derivation.level]
    levels = [*spell_levels(spoken.words, derivation.steps), *root]
    return Parse(
        sentence=with_punctuation(sentence, derivation.heads),
        score=-math.inf if derivation.impossible else derivation.score,
        explanation=Listing("Levels", ("level", "links"), list(enumerate(levels, 1))),
    )
