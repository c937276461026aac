"""Read what the restarts of a run logged: as a stream, since a log can be very long, or whole."""

import json
import sys
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import Connection

from treebench.store.records import Restart


class Logged(NamedTuple):
    """One iteration."""

    log_likelihood: float | None
    objective: float | None
    stage: str
    metrics: Mapping[str, float]


Log: TypeAlias = tuple[Restart, Iterable[Logged]]
"""How a restart ended, without its iterations; and those."""

_PER_ITERATION = ("log_likelihoods", "objectives", "stages", "iteration_metrics")


def read_logs(connection: Connection, run: int) -> Iterator[Log]:
    for number, seed, stop_reason, likelihood, objective, metrics in connection.exec_driver_sql(
        "SELECT number, seed, stop_reason, log_likelihood, objective, metrics "
        "FROM restarts WHERE run_id = ? ORDER BY number",
        (run,),
    ).all():
        ending = number, seed, stop_reason, likelihood, objective, _numbers(metrics)
        yield Restart(*ending, (), (), (), ()), _iterations(connection, run, number)


class _Packed(Sequence[Mapping[str, float]]):
    """The metrics of each iteration in one array, where a dict for each would take 200 bytes."""

    def __init__(self) -> None:
        self._values, self._starts = array("d"), array("q")
        self._names: list[tuple[str, ...]] = []
        self._known: dict[tuple[str, ...], tuple[str, ...]] = {}

    def append(self, metrics: Mapping[str, float]) -> None:
        self._names.append(self._known.setdefault(names := tuple(metrics), names))
        self._starts.append(len(self._values))
        self._values.extend(metrics.values())

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        names, start = self._names[at], self._starts[at]
        return dict(zip(names, self._values[start : start + len(names)], strict=True))


def whole(log: Log, packed: bool = False) -> Restart:
    ending, iterations = log
    columns: list[Any] = [[], [], [], _Packed() if packed else []]
    for logged in iterations:
        for column, value in zip(columns, logged, strict=True):
            column.append(value)
    columns = [tuple(each) if isinstance(each, list) else each for each in columns]
    return replace(ending, **dict(zip(_PER_ITERATION, columns, strict=True)))


def log_of(restart: Restart) -> Log:
    """The reverse of `whole`."""
    ending = replace(restart, log_likelihoods=(), objectives=(), stages=(), iteration_metrics=())
    return ending, map(Logged, *(getattr(restart, name) for name in _PER_ITERATION))


def _iterations(connection: Connection, run: int, restart: int) -> Iterator[Logged]:
    for likelihood, objective, stage, text in connection.exec_driver_sql(
        "SELECT log_likelihood, objective, stage, metrics FROM iterations "
        "WHERE run_id = ? AND restart = ? ORDER BY number",
        (run, restart),
    ):
        logged = _numbers(text)
        # A score that is NaN has a NULL in its own column.
        likelihood = logged.pop("log_likelihood", None) if likelihood is None else likelihood
        objective = logged.pop("objective", None) if objective is None else objective
        yield Logged(likelihood, objective, sys.intern(stage), logged)


def _numbers(text: str | None) -> dict[str, float]:
    """`float` also reads the strings that stand for -inf and NaN."""
    return {sys.intern(name): float(x) for name, x in json.loads(text).items()} if text else {}
