"""A stored grammar at work: tag, supertag, parse, and widen the lattice where that fails."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from treebench.errors import TreebenchError, UsageError
from treebench.learners.gdg.grammar.derivation import Derivation, derived_sentence, derived_tree
from treebench.learners.gdg.grammar.description import describe_derivation
from treebench.learners.gdg.inference.lattice import Choices, Parser
from treebench.learners.gdg.limits import LONGEST_SENTENCE, MOST_PARSES, WIDEST_BEAM
from treebench.learners.gdg.options import stored_options
from treebench.learners.gdg.training.counts import load_counts
from treebench.learners.gdg.training.extraction import extract, word_class
from treebench.learners.gdg.training.supertagger import load_taggers
from treebench.learners.grammar import Grammar
from treebench.learners.parsing.refusals import (
    NEEDS_TAGS,
    check_search,
    check_tag_set,
    refuse_length,
)
from treebench.learners.parsing.tagger import Lattice
from treebench.learners.protocol import Decoding, Parse
from treebench.trees.conversions.dependencies import to_tags
from treebench.trees.items import Item
from treebench.trees.sentence import Sentence
from treebench.trees.tree import Tree

# Supertags a word, and their least probability relative to the word's best. These and the trust
# were chosen on the tuning files of the Penn sample.
_LATTICE = 16, 1e-3
_WIDE_LATTICE = 64, 1e-9
# The chart grows with the square of the lattice, so a long sentence gets fewer supertags a word.
_MOST_ENTRIES = 1_500
# A choice weighs P(supertag | words) ** _TRUST / P(supertag): the automata supply the prior.
_TRUST = 2.0
_BATCH = 256

_NO_DERIVATION = Parse(failure="The supertags of these words do not combine into one tree.")


@dataclass(frozen=True)
class Reading:
    """A parse, with what scoring needs to know of how it came about."""

    parse: Parse
    derivation: Derivation | None = None
    proposed: tuple[int, ...] = ()
    """The supertagger's first choice for each word."""


def check_decoding(grammar: Grammar, how: Decoding) -> None:
    check_search(how, WIDEST_BEAM, MOST_PARSES)
    if how.given == "supertags" and how.beam is not None:
        raise UsageError('With `given="supertags"` each word has one supertag. Leave out `beam`.')
    if how.given != "supertags" and not stored_options(grammar).tagger:
        raise TreebenchError(
            "This grammar was learned with `tagger=False`, so it parses only with "
            '`given="supertags"`. Learn it again with the tagger.'
        )


class GoldDecoder:
    """Parses treebank trees again from their own supertags."""

    def __init__(self, grammar: Grammar, items: Iterable[Item]) -> None:
        self._sentences, self.derivations = [], []
        for item in items:
            if not isinstance(item, Tree):
                raise UsageError(
                    '`given="supertags"` reads them off phrase-structure trees. '
                    "Name a constituency corpus, or leave that out."
                )
            self._sentences.append(to_tags(item))
            self.derivations.append(extract(item))
        met = (tree for each in self.derivations for tree in each.supertags)
        self.parser = Parser(load_counts(grammar), stored_options(grammar), met)

    def read(self, n_best: int = 1) -> Iterator[Reading]:
        for sentence, gold in zip(self._sentences, self.derivations, strict=True):
            if refusal := refuse_length(len(sentence), LONGEST_SENTENCE):
                yield Reading(refusal)
                continue
            choices = [[(self.parser.numbers[tree], 0.0)] for tree in gold.supertags]
            tags = [[(tag, 0.0)] for tag in sentence.tags or ()]
            yield _reading(self.parser.best_trees(choices, n_best), sentence, tags)


class TextDecoder:
    """Parses words, or words with their parts of speech."""

    def __init__(self, grammar: Grammar, how: Decoding, parser: Parser | None = None) -> None:
        self._how, self._taggers = how, load_taggers(grammar)
        self._parser = parser or Parser(load_counts(grammar), stored_options(grammar))
        self._known_tags = frozenset(self._taggers.tags.labels)

    def read(self, items: Iterable[Item]) -> Iterator[Reading]:
        remaining, is_first = map(to_tags, items), True
        while batch := list(islice(remaining, _BATCH)):
            refusals = [refuse_length(len(sentence), LONGEST_SENTENCE) for sentence in batch]
            accepted = [each for each, no in zip(batch, refusals, strict=True) if no is None]
            if is_first and self._how.given == "tags":
                tags = [tag for each in accepted for tag in self._given_tags(each)]
                check_tag_set(tags, self._known_tags)
            is_first = False
            readings = self._read_batch(accepted)
            yield from (Reading(refusal) if refusal else next(readings) for refusal in refusals)

    def _read_batch(self, sentences: Sequence[Sentence]) -> Iterator[Reading]:
        beam, wanted = self._how.beam, self._how.n_best
        tags = self._tags(sentences)
        first = _LATTICE if beam is None else (beam, _WIDE_LATTICE[1])
        lattices = self._choices(sentences, tags, *first)
        for sentence, own_tags, choices in zip(sentences, tags, lattices, strict=True):
            found = self._parser.best_trees(choices, wanted)
            if not found and beam is None:
                (wider,) = self._choices([sentence], [own_tags], *_WIDE_LATTICE)
                found = self._parser.best_trees(wider, wanted)
            proposed = tuple(own[0][0] for own in choices)
            yield replace(_reading(found, sentence, own_tags), proposed=proposed)

    def _tags(self, sentences: Sequence[Sentence]) -> list[Lattice]:
        if self._how.given != "tags":
            return self._taggers.tags.lattices([sentence.words for sentence in sentences])
        return [[[(tag, 0.0)] for tag in self._given_tags(each)] for each in sentences]

    def _given_tags(self, sentence: Sentence) -> Sequence[str]:
        """Of universal tags and the treebank's own, those that the grammar knows more of."""
        columns = [column for column in (sentence.tags, sentence.fine_tags) if column]
        if not columns:
            raise UsageError(NEEDS_TAGS)
        return max(columns, key=lambda column: sum(tag in self._known_tags for tag in column))

    def _choices(
        self, sentences: Sequence[Sentence], tags: Sequence[Lattice], size: int, ratio: float
    ) -> Iterator[Choices]:
        words = [sentence.words for sentence in sentences]
        best_tags = [[own[0][0] for own in lattice] for lattice in tags]
        lattices = self._taggers.supertags.lattices(words, [best_tags], size=size, ratio=ratio)
        for lattice, own_tags in zip(lattices, best_tags, strict=True):
            room = _MOST_ENTRIES // len(lattice)
            yield [self._weighed(*word)[:room] for word in zip(lattice, own_tags, strict=True)]

    def _weighed(self, labels: Sequence[tuple[str, float]], tag: str) -> list[tuple[int, float]]:
        """One word's choices. A tag that the user gave rules out the supertags of other tags."""
        priors, supertags = self._parser.priors, self._parser.supertags
        found = [(int(name), _TRUST * weight - priors[int(name)]) for name, weight in labels]
        if self._how.given == "tags":
            return [each for each in found if supertags[each[0]].anchor == word_class(tag)] or found
        return found


def _reading(found: Sequence[tuple[float, Derivation]], text: Sentence, tags: Lattice) -> Reading:
    if not found:
        return Reading(_NO_DERIVATION)
    best, *others = (_parse(score, derivation, text, tags) for score, derivation in found)
    return Reading(replace(best, alternatives=tuple(others)), found[0][1])


def _parse(score: float, derivation: Derivation, text: Sentence, tags: Lattice) -> Parse:
    # The parser can overrule the tagger: a word gets the best tag that agrees with its supertag.
    chosen = [
        next((tag for tag, _ in own if word_class(tag) == tree.anchor), own[0][0])
        for own, tree in zip(tags, derivation.supertags, strict=True)
    ]
    return Parse(
        tree=derived_tree(derivation, text.words, chosen),
        sentence=replace(derived_sentence(derivation, text.words, chosen), metadata=text.metadata),
        score=score,
        explanation=describe_derivation(derivation, text.words),
    )
