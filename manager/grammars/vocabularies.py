"""The tokeniser that suits a stored grammar."""

from collections.abc import Callable, Iterable

from treebench.learners.grammar import Grammar
from treebench.learners.registry import LEARNERS, load_learner
from treebench.learners.tokenising import Tokeniser, words_of
from treebench.trees.items import Item


def tokeniser_for(grammar: Grammar, training: Callable[[], Iterable[Item]] = tuple) -> Tokeniser:
    """`training` gives the trees that it learned from, for a plug-in that keeps no vocabulary."""
    words = load_learner(grammar.learner).vocabulary(grammar)
    if not words and grammar.learner not in LEARNERS:
        words = {word for item in training() for word in words_of(item)}
    return Tokeniser(words)
