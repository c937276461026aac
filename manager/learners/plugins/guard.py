"""Stand between a plug-in and the rest: catch what it raises, and check what it hands over.

A result that cannot be stored must fail here, in its own cell, and not in the process that writes
the whole sweep to the store.
"""

import json
import pkgutil
from collections.abc import Generator, Iterator, Mapping
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any

from treebench import limits
from treebench.jsontext import to_json
from treebench.learners.grammar import Grammar, Rule
from treebench.learners.plugins.origins import Origin
from treebench.learners.plugins.tracebacks import PluginError, users_code
from treebench.learners.protocol import Checkpoint, LearnerInfo, Outcome, Start, Step
from treebench.trees.items import Item

_USES_OF_A_GRAMMAR = ("parse", "evaluate", "evaluate_with_trees", "score", "sample")


class Guarded:
    """Has every method of the learner that it wraps."""

    def __init__(self, info: LearnerInfo, origin: Origin) -> None:
        self._name, self._origin = info.name, origin
        self._versions_met: set[str] = set()
        with self._guard():
            code = info.implementation
            self._learner: Any = pkgutil.resolve_name(code) if isinstance(code, str) else code

    def __getattr__(self, method: str) -> Any:
        found = getattr(self._learner, method)
        return partial(self._call, method) if callable(found) else found

    def fit(self, data: Any, options: Any, start: Start) -> Generator[Step, None, Outcome]:
        with self._guard():
            steps = self._learner.fit(data, options, start)
            if not isinstance(steps, Generator):
                raise self._broken("its `fit` must yield at least one Step")
            with closing(steps):
                while True:
                    try:
                        step = next(steps)
                    except StopIteration as end:
                        return self._outcome(end.value)
                    yield self._step(step)

    def sample(self, grammar: Grammar, seed: int, max_depth: int | None) -> Iterator[Item]:
        with self._guard():
            stream = self._call("sample", grammar, seed, max_depth)
            yield from takewhile(lambda each: isinstance(each, Item), stream)
        raise self._broken("its `sample` must yield trees or sentences without end")

    def _call(self, method: str, *arguments: Any, **keywords: Any) -> Any:
        if method in _USES_OF_A_GRAMMAR:
            self._tell_if_changed(arguments[0])
        with self._guard():
            result = getattr(self._learner, method)(*arguments, **keywords)
            if method == "evaluate":
                return numbers_in(self._name, result)
            if method == "evaluate_with_trees":
                return numbers_in(self._name, result[0]), result[1]
            if method == "score":
                return list(map(self._score, result))
        is_stream = method != "prepare" and isinstance(result, Iterator)
        return self._streamed(result) if is_stream else result

    def _streamed(self, results: Iterator[Any]) -> Iterator[Any]:
        with self._guard():
            yield from results

    def _tell_if_changed(self, grammar: Grammar) -> None:
        if grammar.learned_by not in self._versions_met:
            self._versions_met.add(grammar.learned_by)
            self._origin.tell_if_changed("This grammar was learned", grammar.learned_by)

    def _score(self, score: object) -> float | str:
        if (checked := score if isinstance(score, str) else as_number(score)) is None:
            raise self._broken(f"its `score` must give numbers or reasons, not {score!r:.60}")
        return checked

    def _step(self, step: object) -> Step:
        if not isinstance(step, Step):
            raise self._broken(f"its `fit` must yield Steps, not {step!r:.60}")
        save = step.checkpoint and partial(self._checkpoint, step.checkpoint)
        return replace(step, stage=str(step.stage), checkpoint=save, **self._figures(step))

    def _checkpoint(self, save: Any) -> Checkpoint:
        with self._guard():
            checkpoint: Checkpoint = save()
            self._check_arrays(checkpoint.arrays)
            try:
                json.dumps(dict(checkpoint.values))
            except (TypeError, ValueError) as error:
                raise self._broken(f"a checkpoint's values must be JSON ({error})") from None
        return checkpoint

    def _outcome(self, outcome: object) -> Outcome:
        if not isinstance(outcome, Outcome) or not isinstance(outcome.grammar, Grammar):
            raise self._broken("its `fit` must return an Outcome with a Grammar")
        grammar = outcome.grammar
        if grammar.learner != self._name:
            raise self._broken(f"its grammar names another learner, {grammar.learner!r}")
        if not all(isinstance(each, str) for each in (outcome.stop_reason, outcome.measure)):
            raise self._broken("its stop reason and its measure must be text")
        if not _is_kept_whole(grammar.settings):
            raise self._broken("its grammar's settings must be JSON: text keys, finite numbers")
        self._check_arrays(grammar.arrays)
        grammar = replace(grammar, rules=tuple(map(self._rule, grammar.rules)), learned_by="")
        warnings = tuple(map(str, outcome.warnings))
        return replace(outcome, grammar=grammar, warnings=warnings, **self._figures(outcome))

    def _rule(self, rule: Rule) -> Rule:
        names = (rule.state, rule.symbol, *rule.children)
        if not all(isinstance(name, str) for name in names) or not rule.probability >= 0:
            raise self._broken(f"a rule must have text and a probability, unlike {rule}")
        return Rule(rule.state, rule.symbol, tuple(rule.children), float(rule.probability))

    def _figures(self, ending: Step | Outcome) -> dict[str, Any]:
        scores = {"log_likelihood": ending.log_likelihood, "objective": ending.objective}
        given = {name: value for name, value in scores.items() if value is not None}
        return {**numbers_in(self._name, given), "metrics": numbers_in(self._name, ending.metrics)}

    def _check_arrays(self, arrays: Mapping[str, Any]) -> None:
        for name, array in arrays.items():
            if problem := array_problem(array):
                raise self._broken(f"its array {name!r} {problem}")

    def _guard(self) -> AbstractContextManager[None]:
        return users_code(f"The learner {self._name!r} failed")

    def _broken(self, rule: str) -> PluginError:
        return PluginError(f"The learner {self._name!r} breaks the protocol: {rule}.")


def as_number(value: Any) -> float | None:
    """NumPy's and torch's scalars count. Text does not, though `float` would read it."""
    try:
        return None if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, RuntimeError):
        return None


def numbers_in(learner: str, metrics: Mapping[str, Any]) -> dict[str, float]:
    numbers = {}
    for name, value in metrics.items():
        if not isinstance(name, str) or (number := as_number(value)) is None:
            raise PluginError(
                f"The learner {learner!r} reported {value!r:.60} as {name!r}. "
                "A metric is one number, with text for a name."
            )
        numbers[name] = number
    return numbers


def array_problem(array: Any) -> str | None:
    """Why the store could not give it back as it is."""
    import numpy as np

    if type(array) is not np.ndarray:
        return f"is a {type(array).__name__}, not a plain NumPy array"
    if array.dtype.hasobject:
        return "holds Python objects, which only a pickle could keep"
    # The rest is room for the header.
    if array.nbytes > limits.ARRAY_BYTES - 2**16:
        return f"is larger than {limits.ARRAY_BYTES >> 30} GiB"
    return None


def _is_kept_whole(settings: Mapping[str, Any]) -> bool:
    try:
        return bool(json.loads(to_json(settings).encode()) == _with_lists(settings))
    except (TypeError, ValueError, RecursionError):
        return False


def _with_lists(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _with_lists(each) for key, each in value.items()}
    return list(map(_with_lists, value)) if isinstance(value, list | tuple) else value
