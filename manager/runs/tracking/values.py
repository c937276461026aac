"""Turn what a program hands over into what can be stored, or say why it cannot be."""

import math
import os
from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from numbers import Real
from typing import Any

from treebench.errors import UsageError
from treebench.jsontext import fields_of
from treebench.learners.metrics import Metric, check_metrics
from treebench.learners.registry import find_learner
from treebench.store.corpora.reading import get_corpus
from treebench.store.database import Store, check_name
from treebench.store.records import Program
from treebench.store.runs.entries import Iterated, ProgramPlan

_DEEPEST_OPTION = 20


def plan_program(
    store: Store,
    learner: str,
    corpus: str | None,
    test: str | None,
    options: object,
    seed: object,
    program: Program,
) -> ProgramPlan:
    check_name("program", learner)
    if find_learner(learner):
        raise UsageError(
            f"{learner!r} is the name of a learner, whose runs these would pass for. "
            f"Give the program another, such as 'my-{learner}'."
        )
    train, held_out = (None if name is None else get_corpus(store, name) for name in (corpus, test))
    plain = _plain_option("options", {} if options is None else options, _DEEPEST_OPTION)
    if not isinstance(plain, dict):
        raise UsageError(f"`options` must map names to values, not be {_kind(options)}.")
    return ProgramPlan(learner, train, held_out, plain, _seed(seed), program)


def checked_declarations(given: Iterable[Metric]) -> tuple[Metric, ...]:
    declared = (given,) if isinstance(given, Metric) else tuple(given)
    check_metrics(declared)
    return declared


def checked_figures(given: Mapping[str, object]) -> dict[str, float]:
    """
    >>> checked_figures({"loss": 2, "converged": True})
    {'loss': 2.0, 'converged': 1.0}
    """
    return {
        _metric_name(name): value if type(value) is float else _figure(name, value)
        for name, value in given.items()
    }


def iteration(number: int, figures: dict[str, float], stage: str = "") -> Iterated:
    """This takes the scores out of `figures`."""
    scores = figures.pop("log_likelihood", None), figures.pop("objective", None)
    return Iterated(0, number, stage, *scores, figures)


def storable(text: str) -> str:
    """With escapes for what is not Unicode, such as the bytes of a wrongly encoded file name."""
    return text.encode(errors="backslashreplace").decode()


@lru_cache(maxsize=4096)
def _metric_name(name: object) -> str:
    if not isinstance(name, str):
        raise UsageError(f"A metric's name must be text, not {_kind(name)}.")
    check_name("metric", name)
    return name


def _figure(name: str, value: Any) -> float:
    # NumPy and torch agree on `shape` and `item`, so neither has to be imported.
    if (shape := getattr(value, "shape", None)) is not None and hasattr(value, "item"):
        if math.prod(shape) != 1:
            raise UsageError(
                f"Metric {name!r} must be one number, not an array of shape {tuple(shape)}. "
                "Take its mean, or attach it as a file."
            )
        value = math.nan if getattr(value, "mask", False) else value.item()
    if not isinstance(value, Real | Decimal):
        raise UsageError(f"Metric {name!r} must be a number, not {_kind(value)}.")
    if isinstance(value, int) and (value.bit_length() > 1023 or float(value) != value):
        raise UsageError(f"Metric {name!r} is too large a whole number to be stored exactly.")
    return float(value)


def _seed(given: Any) -> int | None:
    seed = given.tolist() if hasattr(given, "tolist") else given
    if seed is None or (type(seed) is int and -(2**63) <= seed < 2**63):
        return seed
    raise UsageError(
        f"The seed must be a whole number below 2**63, not {given!r}. Make any other an option."
    )


def _plain_option(name: str, value: Any, depth: int) -> Any:
    if depth < 0:
        raise UsageError(f"The options are nested more than {_DEEPEST_OPTION} deep.")
    if isinstance(value, Enum):
        value = value.value
    elif isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif isinstance(value, Namespace):
        value = vars(value)
    elif is_dataclass(value) and not isinstance(value, type):
        value = fields_of(value)
    elif hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    if isinstance(value, str):
        return storable(value)
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, list | tuple | range):
        return [_plain_option(name, each, depth - 1) for each in value]
    if isinstance(value, Mapping):
        if odd := [key for key in value if not isinstance(key, str)]:
            raise UsageError(f"The keys of {name} must be text, and {odd[0]!r} is not.")
        return {
            storable(key): _plain_option(f"{name}.{key}", each, depth - 1)
            for key, each in value.items()
        }
    raise UsageError(
        f"Cannot store {name}, which is {_kind(value)}. "
        "Give a number, text, a path, None, or a list or dict of those."
    )


def _kind(value: object) -> str:
    return "None" if value is None else f"of type {type(value).__name__}"
