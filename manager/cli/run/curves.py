"""What a run logged at each iteration, as plots in the terminal or as rows."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import treebench as tb
from treebench.cli.output import say, styled, terminal_width
from treebench.cli.run.plots import draw_curves

_TITLES = {"log_likelihood": "Log-likelihood", "objective": "Objective"}
_PROGRAMS_PLOTS = 3


def plotted_names(run: tb.RunHistory, asked: Sequence[str] | None) -> Sequence[str]:
    """By default a learner's first figure, or a program's first few."""
    logged = _logged(run)
    for name in asked or ():
        if name not in logged:
            known = f" It has logged {tb.listed(logged, limit=12)}." if logged else ""
            raise tb.UsageError(f"Run {run.run} has not logged {name!r}.{known}")
    return asked or logged[: _PROGRAMS_PLOTS if run.program else 1]


def print_curves(run: tb.RunHistory, names: Sequence[str]) -> None:
    leader = run.best_restart
    if leader is None:
        leader = max(run.restarts, key=lambda each: len(each.stages)).restart
    for name in names:
        curves = [_curve(each, name) for each in run.restarts]
        others = curves[:leader] + curves[leader + 1 :]
        width, is_score = min(terminal_width(), 100), name in _TITLES
        if drawing := draw_curves(curves[leader], others, width, keep_start=not is_score):
            key = f"; * is restart {leader}" if others else ""
            say(styled(f"\n{_TITLES.get(name, tb.printable(name))} by iteration{key}", "bold"))
            say(drawing)
            if odd := sum(y is not None and not math.isfinite(y) for y in curves[leader]):
                say(f"Not drawn: {tb.counted(odd, 'NaN or infinite value')}.")
        elif len(curves[leader]) > 1:
            say(f"\nNo curve of {tb.printable(name)}: it has fewer than two finite values.")
    if rest := [name for name in _logged(run) if name not in names]:
        note = tb.printable(f"Also logged: {tb.listed(rest, limit=12)}. Plot one with --metric.")
        say("\n" + styled(textwrap.fill(note, terminal_width(), break_on_hyphens=False), "dim"))


def iteration_sheet(run: tb.RunHistory) -> tuple[list[str], Iterator[Sequence[Any]]]:
    """Columns and rows for CSV."""
    metrics = _metric_names(run)
    rows = (
        (each.restart, number, *step, *map(each.iteration_metrics[number].get, metrics))
        for each in run.restarts
        for number, step in enumerate(
            zip(each.stages, each.log_likelihoods, each.objectives, strict=True)
        )
    )
    return ["restart", "iteration", "stage", *_TITLES, *(f"metrics.{n}" for n in metrics)], rows


def _logged(run: tb.RunHistory) -> list[str]:
    def has(name: str) -> bool:
        return any(value is not None for each in run.restarts for value in _curve(each, name))

    return [*filter(has, _TITLES), *_metric_names(run)]


def _metric_names(run: tb.RunHistory) -> list[str]:
    steps = (step for each in run.restarts for step in each.iteration_metrics)
    return list(dict.fromkeys(name for step in steps for name in step))


def _curve(restart: tb.Restart, name: str) -> Sequence[float | None]:
    if name in _TITLES:
        return restart.objectives if name == "objective" else restart.log_likelihoods
    return [step.get(name) for step in restart.iteration_metrics]
