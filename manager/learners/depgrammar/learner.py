"""The `depgrammar` learner.

Numba is loaded only by the methods that compute, so showing or exporting a grammar stays quick.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from treebench.errors import UsageError
from treebench.learners.depgrammar.grammar import figure_six
from treebench.learners.depgrammar.grammar.notation import read_rules, to_pcfg, write_rules
from treebench.learners.depgrammar.grammar.rules import from_grammar, spell
from treebench.learners.depgrammar.grammar.sampling import sample_sentences
from treebench.learners.depgrammar.options import DepgrammarOptions
from treebench.learners.grammar import THRESHOLD, Grammar, Rule
from treebench.learners.protocol import Decoding, Learner, Listing, Outcome, Parse, Start, Step
from treebench.trees.conversions.dependencies import to_tags
from treebench.trees.items import Item
from treebench.trees.sentence import Sentence

if TYPE_CHECKING:
    from treebench.learners.depgrammar.training.preparation import Training


class DepgrammarLearner(Learner[DepgrammarOptions, "Training"]):
    def prepare(
        self, items: Sequence[Item], options: DepgrammarOptions, grammars: Mapping[str, Grammar]
    ) -> Training:
        from treebench.learners.depgrammar.training.preparation import prepare_training

        return prepare_training([_sentence(item) for item in items], options, grammars)

    def fit(
        self, data: Training, options: DepgrammarOptions, start: Start
    ) -> Generator[Step, None, Outcome]:
        from treebench.learners.depgrammar.training.restart import train

        return train(data, options, start)

    def parse(self, grammar: Grammar, items: Iterable[Item], how: Decoding) -> Iterator[Parse]:
        from treebench.learners.depgrammar.parser import Parser

        _refuse_choices(how)
        analyses = Parser(from_grammar(grammar)).analyse(map(_sentence, items))
        return (analysis.parse for analysis in analyses)

    def evaluate(self, grammar: Grammar, items: Sequence[Item], how: Decoding) -> dict[str, float]:
        from treebench.learners.depgrammar.evaluation import evaluate

        _refuse_choices(how)
        return evaluate(from_grammar(grammar), [_sentence(item) for item in items])

    def score(self, grammar: Grammar, items: Sequence[Item]) -> list[float | str]:
        from treebench.learners.depgrammar.parser import UNDERIVABLE, Parser

        return [
            -math.inf if each.parse == UNDERIVABLE else each.parse.failure or each.log_probability
            for each in Parser(from_grammar(grammar)).analyse(map(_sentence, items))
        ]

    def describe(self, grammar: Grammar) -> list[Listing]:
        rows = [(spell(r), r.probability) for r in grammar.rules if r.probability >= THRESHOLD]
        hidden = len(grammar.rules) - len(rows)
        title = f"Rules; {hidden:,} more are below {THRESHOLD}" if hidden else "Rules"
        return [Listing(title, ("rule", "probability"), rows)]

    def spell(self, rule: Rule) -> str:
        return spell(rule)

    def builtin(self, name: str) -> Grammar:
        return figure_six.figure_six()

    def sample(self, grammar: Grammar, seed: int, max_depth: int | None) -> Iterator[Item]:
        return sample_sentences(from_grammar(grammar), seed, max_depth)

    def write(self, grammar: Grammar, format: str) -> str:
        return write_rules(grammar)

    def read(self, text: str) -> Grammar | None:
        return read_rules(text)

    def to_nltk(self, grammar: Grammar) -> Any:
        return to_pcfg(grammar)


def _sentence(item: Item) -> Sentence:
    return item if isinstance(item, Sentence) else to_tags(item)


def _refuse_choices(how: Decoding) -> None:
    if how not in (Decoding(), Decoding(given="tags")):
        raise UsageError(
            "A dependency grammar is given tags and finds their one best parse exactly. "
            "Leave out `given`, `beam` and `n_best`."
        )


LEARNER = DepgrammarLearner()
