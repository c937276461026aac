"""All that is learned from a corpus: counts of its words' transitions and of its first states."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import blake2b
from typing import TypeAlias

from treebench.learners.stg.grammar.lexical_heads import Pair, head_pairs
from treebench.learners.stg.grammar.transitions import (
    Transition,
    factor_features,
    factor_stack,
    ordered,
)
from treebench.learners.stg.options import StgOptions
from treebench.learners.stg.training.analyses import analyse
from treebench.trees.labels import overt_leaves, tag_of
from treebench.trees.states.notation import State
from treebench.trees.states.pieces import Piece, StateSequence
from treebench.trees.tree import Tree

Token: TypeAlias = tuple[str, str, Transition]

MADE_WEIGHT = 0.3
"""What a word of a made relative clause counts for."""

_factor_stack = lru_cache(maxsize=65_536)(factor_stack)


@dataclass
class Counts:
    options: StgOptions
    tokens: Counter[Token] = field(default_factory=Counter)
    """By word, tag and transition. The stack is factored out already, if the options say so."""
    starts: Counter[tuple[State, Piece]] = field(default_factory=Counter)
    lengths: Counter[int] = field(default_factory=Counter)
    """How many states had each number of categories."""
    pairs: Counter[Pair] = field(default_factory=Counter)
    sentences: set[int] = field(default_factory=set)
    """The `fingerprint` of each, to tell which test sentences are not new."""
    made: Counter[Token] = field(default_factory=Counter)
    """As `tokens`, in relative clauses that were made of plain ones."""

    def add(self, tree: Tree) -> None:
        analysis = analyse(tree, self.options.context_features)
        self.sentences.add(fingerprint(analysis.words))
        self.starts[tuple(map(ordered, analysis.states[0])), analysis.frame] += 1
        self.tokens.update(self._tokens(tree, analysis))
        self.lengths.update(map(len, analysis.states))
        if self.options.lexical_heads:
            self.pairs.update(head_pairs(tree))

    def add_made(self, tree: Tree, shows_noun: bool) -> None:
        """Count the noun, or the words as far as the gap. The rest is as in the plain clause."""
        tokens = list(self._tokens(tree, analyse(tree, self.options.context_features)))
        inside = [
            n for n, each in enumerate(tokens) if {"rel", "np"} & {*each[2].source[0].features}
        ]
        self.made.update(tokens[n] for n in ([n - 1 for n in inside[:1]] if shows_noun else inside))

    def _tokens(self, tree: Tree, analysis: StateSequence) -> Iterator[Token]:
        states = [tuple(map(ordered, state)) for state in (*analysis.states, ())]
        for number, (word, leaf) in enumerate(zip(analysis.words, overt_leaves(tree), strict=True)):
            transition = Transition(states[number], states[number + 1], analysis.pieces[number])
            if self.options.factor_stack:
                transition = _factor_stack(transition)
            yield word, tag_of(tree, leaf), transition

    def transitions(self) -> dict[Transition, float]:
        totals: dict[Transition, float] = defaultdict(int)
        for tokens, weight in ((self.tokens, 1), (self.made, MADE_WEIGHT)):
            for (_, _, transition), count in tokens.items():
                totals[transition] += weight * count
        return totals

    def general_forms(self) -> dict[Transition, Transition]:
        """Each transition after the second smoothing, if the options ask for it."""
        totals = self.transitions()
        if self.options.factor_features:
            return factor_features(totals)
        return {transition: transition for transition in totals}


def fingerprint(words: Sequence[str]) -> int:
    return digest([word.lower() for word in words])


def digest(value: object) -> int:
    """48 bits, which any JSON reader keeps exactly."""
    text = json.dumps(value, sort_keys=True)
    return int.from_bytes(blake2b(text.encode(), digest_size=6).digest())
