"""Parse sentences with a state-transition grammar, and score the parses."""

import time
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import islice

from manager.errors import TreebenchError, UsageError
from manager.learners.grammar import Grammar
from manager.learners.parsing.length import refuse_length
from manager.learners.parsing.scores import attachment_scores
from manager.learners.protocol import Decoding, Listing, Parse
from manager.learners.stg.analyses import brackets, is_exactly_right
from manager.learners.stg.counts import fingerprint, from_grammar
from manager.learners.stg.decoder import Decoder
from manager.learners.stg.lexical_heads import Preferences, head_pairs, headed_states
from manager.learners.stg.options import LONGEST_SENTENCE, WIDEST_BEAM
from manager.trees.columns import TOP, state_analysis
from manager.trees.dependencies import to_dependency, to_tags
from manager.trees.items import Item
from manager.trees.labels import overt_leaves
from manager.trees.pieces import Analysis, assemble
from manager.trees.states import spell_stack
from manager.trees.tree import Tree

_MOST_PARSES = 1_000
_RESCORED = 20
"""With lexical heads, this many of the best paths are scored again with their head features."""
_WIDENING = 10
"""A sentence that loses every path is tried once more, with a beam this many times as wide."""


class Parser:
    def __init__(self, grammar: Grammar, how: Decoding) -> None:
        if how.given == "supertags":
            raise UsageError("An stg grammar has no supertags. Use --given words or --given tags.")
        if how.beam is not None and not 1 <= how.beam <= WIDEST_BEAM:
            raise UsageError(f"--beam must be from 1 to {WIDEST_BEAM:,}, not {how.beam}.")
        if not 1 <= how.n_best <= _MOST_PARSES:
            raise UsageError(f"--n-best must be from 1 to {_MOST_PARSES:,}, not {how.n_best}.")
        counts = from_grammar(grammar)
        self.decoder = Decoder(counts)
        self._preferences = Preferences(counts.pairs) if counts.pairs else None
        self._learned = counts.sentences
        self._how = how
        self._beam = how.beam or counts.options.beam

    def parse(self, item: Item) -> Parse:
        sentence = to_tags(item)
        if refusal := refuse_length(len(sentence), LONGEST_SENTENCE):
            return refusal
        tags = (sentence.fine_tags or sentence.tags) if self._how.given == "tags" else None
        if self._how.given == "tags" and tags is None:
            raise UsageError(
                "--given tags needs tagged sentences. Use --given words for plain text."
            )
        found = self._trees(sentence.words, tags, self._beam) or self._trees(
            sentence.words, tags, min(_WIDENING * self._beam, WIDEST_BEAM)
        )
        if not found:
            return Parse(failure="No path of the grammar's transitions leads through the sentence.")
        if len(overt_leaves(found[0][2])) < len(sentence):
            return Parse(failure="A word is spelled like an empty element. Remove it.")
        best, *others = [self._described(*each) for each in found[: self._how.n_best]]
        return replace(best, alternatives=tuple(others))

    def evaluate(self, items: Sequence[Item]) -> dict[str, float]:
        """Attachment scores, speed and, against trees, the paper's three counts and brackets."""
        gold = [to_dependency(i, "content") if isinstance(i, Tree) else i for i in items]
        if any(sentence.heads is None for sentence in gold):
            raise TreebenchError(
                "These sentences have no analyses to score against. Use a treebank."
            )
        # The first call loads the compiled search, which is no part of the speed of parsing.
        self._trees(list(islice(self.decoder.lexicon.words, 1)), None, 1)
        start = time.perf_counter()
        parses = [self.parse(item) for item in items]
        speed = len(parses) / max(time.perf_counter() - start, 1e-9)
        scores = attachment_scores(gold, [p.sentence for p in parses], self.decoder.lexicon.words)
        trees = [(p.tree, i) for p, i in zip(parses, items, strict=True) if isinstance(i, Tree)]
        return (
            scores
            | (_tree_scores(trees, self._learned) if trees else {})
            | {"sentences_per_second": speed}
        )

    def _trees(
        self, words: Sequence[str], tags: Sequence[str] | None, beam: int
    ) -> list[tuple[float, Analysis, Tree]]:
        """The best distinct trees, each with its best path."""
        wanted = max(self._how.n_best, _RESCORED if self._preferences else 1)
        found: dict[Tree, tuple[float, Analysis, Tree]] = {}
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

    def _described(self, score: float, analysis: Analysis, tree: Tree) -> Parse:
        states = headed_states(tree) if self._preferences else analysis.states
        rows = [
            (word, str(state[0]), spell_stack(state[1:]))
            for word, state in zip(analysis.words, states, strict=True)
        ]
        explanation = Listing("States", ("word", "category", "stack"), rows)
        return Parse(tree, to_dependency(tree, "content"), score, explanation=explanation)


def _tree_scores(
    pairs: Sequence[tuple[Tree | None, Tree]], learned: Container[int]
) -> dict[str, float]:
    """Counts of sentences, but for the F1. A novel one does not repeat a training sentence."""
    counts = dict.fromkeys(("right", "wrong", "brackets_right", "novel", "novel_right"), 0)
    matched = proposed = wanted = 0
    for tree, gold in pairs:
        is_right = tree is not None and is_exactly_right(tree, gold)
        is_novel = fingerprint(to_tags(gold).words) not in learned
        found, truth = brackets(tree) if tree else Counter(), brackets(gold)
        counts["right"] += is_right
        counts["wrong"] += tree is not None and not is_right
        counts["brackets_right"] += tree is not None and found == truth
        counts["novel"] += is_novel
        counts["novel_right"] += is_novel and is_right
        matched += (found & truth).total()
        proposed, wanted = proposed + found.total(), wanted + truth.total()
    return {**counts, "bracket_f1": 2 * matched / (proposed + wanted or 1)}
