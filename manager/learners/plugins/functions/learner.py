"""The `Learner` that calls a user's function and its scorer."""

import dataclasses
import inspect
import math
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, redirect_stdout
from typing import Any

from treebench.errors import UsageError
from treebench.learners.grammar import Grammar
from treebench.learners.plugins.functions.models import from_grammar, model_listing, to_grammar
from treebench.learners.plugins.guard import as_number, numbers_in
from treebench.learners.plugins.tracebacks import PluginError
from treebench.learners.protocol import Decoding, Learner, Listing, Outcome, Start, Step
from treebench.learners.tokenising import words_of
from treebench.trees.formats.nltk_trees import to_nltk
from treebench.trees.items import Item
from treebench.trees.tree import Tree

_one_at_a_time = threading.Lock()
"""Such functions often seed `random`, NumPy or torch, whose state all threads share."""


@dataclasses.dataclass(eq=False)
class FunctionLearner(Learner[Any, Sequence[Item]]):
    name: str
    function: Callable[..., Any]
    measure: str
    scorer: Callable[[Any, Any], Any] | None = None

    def prepare(
        self, items: Sequence[Item], options: Any, grammars: Mapping[str, Grammar]
    ) -> Sequence[Item]:
        return items

    def fit(
        self, data: Sequence[Item], options: Any, start: Start
    ) -> Generator[Step, None, Outcome]:
        keywords = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(options).items()}
        if "seed" in inspect.signature(self.function).parameters:
            keywords["seed"] = start.seed
        latest: dict[str, float] = {}
        with _one_at_a_time:
            # Each restart has trees of its own, since NLTK's transformations work in place.
            model = self.function(list(map(as_nltk, data)), **keywords)
            if has_iterations := isinstance(model, Generator):
                model = yield from self._steps(model, latest)
            grammar = to_grammar(self.name, model)
        if self.scorer and latest.keys().isdisjoint(("log_likelihood", "objective")):
            # Restarts need something to be ranked by.
            scores = [each for each in self.score(grammar, data) if not isinstance(each, str)]
            if len(scores) == len(data):
                latest["log_likelihood"] = math.fsum(scores)
                if not has_iterations:
                    yield Step(latest["log_likelihood"])
        likelihood, objective = latest.pop("log_likelihood", None), latest.pop("objective", None)
        return Outcome(grammar, likelihood, "complete", self.measure, True, objective, latest)

    def score(self, grammar: Grammar, items: Sequence[Item]) -> list[float | str]:
        assert self.scorer is not None
        model = from_grammar(grammar)
        # Standard output may be about to carry JSON.
        with _one_at_a_time, redirect_stdout(sys.stderr):
            return [self._checked(self.scorer(model, as_nltk(item)), item) for item in items]

    def evaluate(self, grammar: Grammar, items: Sequence[Item], how: Decoding) -> dict[str, float]:
        if self.scorer is None:
            raise UsageError(f"{self.name} has no scorer. Give it one with @{self.name}.scorer.")
        if how != Decoding():
            raise UsageError(f"{self.name} scores whole trees. Leave out `given` and `beam`.")
        scores = self.score(grammar, items)
        if reason := next((each for each in scores if isinstance(each, str)), None):
            # A sum over fewer trees would look the better for it.
            raise UsageError(f"{self.name} cannot score every tree: {reason.rstrip('.')}.")
        total = math.fsum(map(float, scores))
        words = sum(len(words_of(item)) for item in items)
        return {
            "log_likelihood_per_tree": total / len(items),
            **({"log_likelihood_per_word": total / words} if words else {}),
            "log_likelihood": total,
            "zero_probability_trees": scores.count(-math.inf),
        }

    def describe(self, grammar: Grammar) -> list[Listing]:
        return [model_listing(grammar)]

    def _steps(
        self, iterations: Generator[Any, None, Any], latest: dict[str, float]
    ) -> Generator[Step, None, Any]:
        """Also keeps in `latest` the last value of each metric."""
        with closing(iterations):
            while True:
                try:
                    reported = next(iterations)
                except StopIteration as end:
                    return end.value
                metrics = numbers_in(self.name, dict(self._metrics(reported)))
                latest |= metrics
                scores = metrics.pop("log_likelihood", None), metrics.pop("objective", None)
                yield Step(*scores, metrics=metrics)

    def _metrics(self, reported: Any) -> Iterator[tuple[str, Any]]:
        if not isinstance(reported, Mapping | None):
            raise PluginError(
                f"The learner {self.name!r} yielded {reported!r:.60}. "
                'Yield a dict of metrics, such as {"log_likelihood": total}.'
            )
        return ((name, value) for name, value in (reported or {}).items() if value is not None)

    def _checked(self, score: Any, item: Item) -> float | str:
        if isinstance(score, str):
            return score or "its scorer gave no reason"
        if (number := as_number(score)) is None or math.isnan(number) or number == math.inf:
            text = " ".join(words_of(item))
            raise PluginError(
                f"The scorer of {self.name!r} gave {score!r:.60} to {text!r:.80}. "
                "It must return the natural log of a probability."
            )
        return number


def as_nltk(item: Item) -> Any:
    """A sentence becomes an S over its words, each under its tag if it has one."""
    if isinstance(item, Tree):
        return to_nltk(item)
    tagged = [(tag, [word]) for tag, word in zip(item.tags or (), item.words, strict=False)]
    return to_nltk(Tree.from_nested(("S", tagged or item.words)))
