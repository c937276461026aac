"""A stored grammar at work: from words to paths of states, and from those to trees."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from treebench.errors import UsageError
from treebench.learners.grammar import Grammar
from treebench.learners.parsing.refusals import (
    NEEDS_TAGS,
    check_search,
    check_tag_set,
    refuse_length,
)
from treebench.learners.protocol import Decoding, Listing, Parse
from treebench.learners.stg.grammar.lexical_heads import Preferences, head_pairs, headed_states
from treebench.learners.stg.grammar.storage import from_grammar
from treebench.learners.stg.inference.decoder import Decoder
from treebench.learners.stg.limits import LONGEST_SENTENCE, MOST_NODES, MOST_PARSES, WIDEST_BEAM
from treebench.learners.stg.training.analyses import analyse
from treebench.trees.conversions.dependencies import to_dependency, to_tags
from treebench.trees.items import Item
from treebench.trees.labels import overt_leaves
from treebench.trees.states.notation import spell_stack
from treebench.trees.states.pieces import StateSequence, assemble
from treebench.trees.states.trees import TOP, state_analysis
from treebench.trees.tree import Tree

_RESCORED = 20
"""With lexical heads, this many of the best paths are scored again with their head features."""
_CHECKED = 50
"""The tags of so many first sentences must be of the grammar's tag set."""
_WIDENING = 10
"""A sentence that loses every path is tried once more, with a beam this many times as wide."""
_CONDITIONAL = (
    'an stg grammar learned with `scoring="paper"` weighs parses of given words, and gives the '
    "words themselves no probability"
)


class Parser:
    def __init__(self, grammar: Grammar, how: Decoding) -> None:
        if how.given == "supertags":
            raise UsageError(
                'An stg grammar has no supertags. Use `given="words"` or `given="tags"`.'
            )
        check_search(how, WIDEST_BEAM, MOST_PARSES)
        counts = from_grammar(grammar)
        self.decoder = Decoder(counts)
        self._preferences = Preferences(counts.pairs) if counts.pairs else None
        self.learned = counts.sentences
        self._how = how
        self._beam = how.beam or counts.options.beam

    def parse(self, items: Iterable[Item]) -> Iterator[Parse]:
        remaining = iter(items)
        first = list(islice(remaining, _CHECKED))
        if self._how.given == "tags":
            tags = [tag for s in map(to_tags, first) for tag in s.fine_tags or s.tags or ()]
            check_tag_set(tags, self.decoder.lexicon.tags)
        yield from map(self._parse, chain(first, remaining))

    def _parse(self, item: Item) -> Parse:
        sentence = to_tags(item)
        if refusal := refuse_length(len(sentence), LONGEST_SENTENCE):
            return refusal
        tags = (sentence.fine_tags or sentence.tags) if self._how.given == "tags" else None
        if self._how.given == "tags" and tags is None:
            raise UsageError(NEEDS_TAGS)
        found = self._trees(sentence.words, tags, self._beam) or self._trees(
            sentence.words, tags, min(_WIDENING * self._beam, WIDEST_BEAM)
        )
        if not found and sentence.words in ((".",), ("?",), ("!",)):
            return Parse(failure="The sentence has no words, only its last mark.")
        if not found:
            return Parse(failure="No path of the grammar's transitions leads through the sentence.")
        if len(overt_leaves(found[0][2])) < len(sentence):
            return Parse(failure="A word is spelled like an empty element. Remove it.")
        best, *others = [self._described(*each) for each in found[: self._how.n_best]]
        return replace(best, alternatives=tuple(others)) if others else best

    def score(self, item: Item) -> float | str:
        """A tree's log probability with its words; for a sentence, that of its best tree.

        The beam may have lost a sentence's only path, so having none does not show a 0.
        """
        if self.decoder.options.scoring == "paper":
            return _CONDITIONAL
        if not isinstance(item, Tree):
            parse = self._parse(item)
            return str(parse.failure) if parse.score is None else parse.score
        sentence = to_tags(item)
        if refusal := refuse_length(len(sentence), LONGEST_SENTENCE):
            return str(refusal.failure)
        if len(item) > MOST_NODES:
            return f"the tree has more than {MOST_NODES:,} nodes"
        analysis = analyse(item, self.decoder.options.context_features)
        if (top := analysis.frame[0].label) not in self.decoder.tops:
            return f"no training tree had {top!r} at its top, as this one has"
        score = self.decoder.forced(analysis, sentence.fine_tags or sentence.tags)
        if self._preferences and score > -math.inf:
            score += self._preferences.log_factor(head_pairs(item))
        return score

    def warm_up(self) -> None:
        """Load the compiled search, which is no part of the speed of parsing."""
        self._trees(list(islice(self.decoder.lexicon.words, 1)), None, 1)

    def _trees(
        self, words: Sequence[str], tags: Sequence[str] | None, beam: int
    ) -> list[tuple[float, StateSequence, Tree]]:
        """The best distinct trees, each with its best path."""
        wanted = max(self._how.n_best, _RESCORED if self._preferences else 1)
        found: dict[Tree, tuple[float, StateSequence, Tree]] = {}
        for score, analysis in islice(
            self.decoder.paths(words, tags, beam, wanted > 1), 4 * wanted
        ):
            if analysis.frame[0].label == TOP:
                # Such a tree spells out its states, features that were passed on included.
                analysis = state_analysis(words, analysis.states)
            tree = assemble(analysis)
            if tree not in found:
                if self._preferences and overt_leaves(tree):
                    score += self._preferences.log_factor(head_pairs(tree))
                found[tree] = score, analysis, tree
            if len(found) == wanted:
                break
        return sorted(found.values(), key=lambda each: -each[0])

    def _described(self, score: float, analysis: StateSequence, tree: Tree) -> Parse:
        if self._how.tree_only:
            return Parse(tree, score=score)
        states = headed_states(tree) if self._preferences else analysis.states
        rows = [
            (word, str(state[0]), spell_stack(state[1:]))
            for word, state in zip(analysis.words, states, strict=True)
        ]
        explanation = Listing("States", ("word", "category", "stack"), rows)
        return Parse(tree, to_dependency(tree, "content"), score, explanation=explanation)
