"""The `pfsta` learner.

Numba is loaded only by the methods that compute, so showing or exporting a grammar stays quick.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from treebench.errors import TreebenchError, UsageError
from treebench.learners.grammar import THRESHOLD, Difference, Grammar, Rule
from treebench.learners.pfsta.grammar.automaton import START, from_grammar, spell, to_grammar
from treebench.learners.pfsta.grammar.comparison import compare
from treebench.learners.pfsta.grammar.goals import builtin_goal
from treebench.learners.pfsta.grammar.licensing import licensed_trees
from treebench.learners.pfsta.grammar.notation import (
    production,
    read_automaton,
    write_automaton,
    write_cfg,
)
from treebench.learners.pfsta.grammar.sampling import sample_trees
from treebench.learners.pfsta.options import PfstaOptions
from treebench.learners.protocol import Decoding, Learner, Listing, Outcome, Parse, Start, Step
from treebench.trees.items import Item
from treebench.trees.tree import Tree

if TYPE_CHECKING:
    from treebench.learners.pfsta.training.restart import Training

_WRITERS = {"automaton": write_automaton, "cfg": write_cfg}
_PARSED_AT_ONCE = 20_000
_NOT_A_TREE = "a tree automaton reads bracketed trees such as (* C (* V NP)), not sentences"


class PfstaLearner(Learner[PfstaOptions, "Training"]):
    def prepare(
        self, items: Sequence[Item], options: PfstaOptions, grammars: Mapping[str, Grammar]
    ) -> Training:
        from treebench.learners.pfsta.training.restart import prepare_training

        return prepare_training(_trees(items), options, grammars)

    def fit(
        self, data: Training, options: PfstaOptions, start: Start
    ) -> Generator[Step, None, Outcome]:
        from treebench.learners.pfsta.training.restart import train

        return train(data, options, start)

    def parse(self, grammar: Grammar, items: Iterable[Item], how: Decoding) -> Iterator[Parse]:
        from treebench.learners.pfsta.inference.best_states import best_parses

        _refuse_choices(how)
        automaton, remaining = from_grammar(grammar), iter(items)
        while batch := list(islice(remaining, _PARSED_AT_ONCE)):
            parses = best_parses(automaton, [item for item in batch if isinstance(item, Tree)])
            for item in batch:
                yield next(parses) if isinstance(item, Tree) else Parse(failure=_NOT_A_TREE)

    def evaluate(self, grammar: Grammar, items: Sequence[Item], how: Decoding) -> dict[str, float]:
        from treebench.learners.pfsta.evaluation import evaluate

        _refuse_choices(how)
        return evaluate(from_grammar(grammar), _trees(items))

    def score(self, grammar: Grammar, items: Sequence[Item]) -> list[float | str]:
        from treebench.learners.pfsta.evaluation import tree_logs

        trees = [item for item in items if isinstance(item, Tree)]
        logs = iter(tree_logs(from_grammar(grammar), trees).tolist())
        return [next(logs) if isinstance(item, Tree) else _NOT_A_TREE for item in items]

    def describe(self, grammar: Grammar) -> list[Listing]:
        automaton = from_grammar(grammar)
        in_use = automaton.rules_in_use(THRESHOLD)
        title = f"Rules, with {automaton.children} children"
        if automaton.children == "unnormalised":
            title += " (not a distribution)"
        if hidden := len(automaton.rules) - len(in_use):
            title += f"; {hidden:,} more are below {THRESHOLD} or out of use"
        rows = [
            (spell(rule), "" if rule.state == START else production(rule), rule.probability)
            for rule in in_use
        ]
        return [Listing(title, ("automaton", "cfg", "probability"), rows)]

    def spell(self, rule: Rule) -> str:
        return spell(rule)

    def diff(self, first: Grammar, second: Grammar, threshold: float) -> Difference:
        return compare(from_grammar(first), from_grammar(second), threshold)

    def builtin(self, name: str) -> Grammar:
        return to_grammar(builtin_goal(name))

    def sample(self, grammar: Grammar, seed: int, max_depth: int | None) -> Iterator[Item]:
        return sample_trees(from_grammar(grammar), seed, max_depth)

    def generate(self, generator: str, seed: int, max_depth: int | None) -> Iterator[Item]:
        return licensed_trees(seed, max_depth)

    def write(self, grammar: Grammar, format: str) -> str:
        return _WRITERS[format](from_grammar(grammar))

    def read(self, text: str) -> Grammar | None:
        automaton = read_automaton(text)
        return None if automaton is None else to_grammar(automaton)

    def to_nltk(self, grammar: Grammar) -> Any:
        from treebench.learners.pfsta.grammar.pcfg import to_pcfg

        return to_pcfg(from_grammar(grammar))


def _trees(items: Sequence[Item]) -> list[Tree]:
    trees = [item for item in items if isinstance(item, Tree)]
    if len(trees) < len(items):
        raise TreebenchError(f"Choose a corpus of trees: {_NOT_A_TREE}.")
    return trees


def _refuse_choices(how: Decoding) -> None:
    if how != Decoding():
        raise UsageError(
            "A tree automaton is given whole trees and finds their one best assignment exactly. "
            "Leave out `given`, `beam` and `n_best`."
        )


LEARNER = PfstaLearner()
