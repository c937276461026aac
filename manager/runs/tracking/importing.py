"""Store the runs that a CSV or JSON Lines file describes."""

import math
import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from treebench.errors import TreebenchError, UsageError, suggestion
from treebench.jsontext import to_json
from treebench.learners.metrics import Metric
from treebench.runs.tracking.columns import Reading, column_roles, readings
from treebench.runs.tracking.sheets import Line, read_sheet
from treebench.runs.tracking.values import iteration, plan_program, storable
from treebench.store.database import Store, check_name
from treebench.store.records import Program, Run
from treebench.store.runs.entries import Ending, Entry, Finished, Measured, Stopped
from treebench.store.runs.names import run_named_by
from treebench.store.runs.programs import PastRun, insert_past_runs
from treebench.store.runs.reading import list_runs
from treebench.trees.formats.files.rows import Text, read_texts

_REMARKS = ("status", "note", "tags")
"""Settings that do not tell one run from another."""


@dataclass
class _Rows:
    """Those of one run, and the settings that they give between them."""

    rows: list[Reading] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)


def import_runs(
    store: Store,
    path: str | os.PathLike[str],
    *,
    learner: str | None = None,
    corpus: str | None = None,
    iteration: str | None = None,
    options: Collection[str] = (),
    ignore: Collection[str] = (),
    shares: Collection[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Run]:
    """Store all the runs of a CSV or JSON Lines file, or none of them.

    A row with an `iteration` (by default the column iteration, iter, step or epoch) is logged, and
    one without has results. The columns run, name, learner or model, corpus, test, seed and
    options.NAME say whose row it is, as do those listed in `options`. Other columns are metrics,
    except status, note, tags, stage, and those in `ignore`. `learner` and `corpus` are for runs
    that name none. `decimal` is "." or ",", for a file whose numbers do not show it. `shares`
    names the metrics that lie between 0 and 1, to be shown as percentages.
    """
    if decimal not in (None, ".", ","):
        raise UsageError(f'`decimal` must be "." or ",", not {decimal!r}.')
    options, ignore, shares = ([x] if isinstance(x, str) else x for x in (options, ignore, shares))
    past = []
    for text in read_texts([path], encoding):
        sheet = read_sheet(text)
        roles = column_roles(sheet, iteration, options, ignore) if sheet.lines else {}
        counter = next((name for kind, name in roles.values() if kind == "iteration"), "")
        defaults = {"learner": learner or text.stem, "corpus": corpus}
        runs = _by_run(readings(sheet, roles, decimal))
        if not any(row.figures for run in runs for row in run.rows):
            raise TreebenchError(f"{text.file} has no figures under a line of headings.")
        nameless = [run for run in runs if "learner" not in run.settings]
        if learner is None and 0 < len(nameless) < len(runs):
            line = nameless[0].rows[0].line
            raise line.fault(
                "this row names no learner, though others do. Fill that in, or give `learner`."
            )
        declared = _declared_shares(shares, [row for run in runs for row in run.rows])
        past += [_past_run(store, text, run, defaults, counter, declared) for run in runs]
    if not past:
        raise TreebenchError(f"{os.fspath(path)} has no runs.")
    numbers = insert_past_runs(store, past)
    return list_runs(store, f"run >= {numbers[0]} and run <= {numbers[-1]}")


def _declared_shares(names: Collection[str], rows: Sequence[Reading]) -> list[Metric]:
    known = dict.fromkeys(name for row in rows for name in row.figures)
    for name in names:
        if name not in known:
            raise UsageError(f"No row has a metric {name!r}.{suggestion(name, known)}")
        for row in rows:
            if (value := row.figures.get(name, 0)) < 0 or value > 1:
                raise row.line.fault(f"{name} is {value:g}, but a share is as in 0.81 or 81%.")
    return [Metric(name, unit="share") for name in names]


def _by_run(rows: Iterable[Reading]) -> list[_Rows]:
    """A row that does not say whose it is goes with the one above, as under a merged cell."""
    runs: dict[str, _Rows] = {}
    key = ""
    for row in rows:
        if own := {name: value for name, value in row.settings.items() if name not in _REMARKS}:
            key = to_json(own.get("run", own), sort_keys=True)
        run = runs.setdefault(key, _Rows())
        run.rows.append(row)
        for name, value in row.settings.items():
            earlier = run.settings.setdefault(name, value)
            if earlier != value and to_json(earlier) != to_json(value):
                raise row.line.fault(
                    f"{name} is {value!r}, but {earlier!r} in an earlier row of the same run. "
                    "Give each run its own value in a column 'run'."
                )
    return list(runs.values())


def _past_run(
    store: Store,
    text: Text,
    run: _Rows,
    defaults: dict[str, Any],
    counter: str,
    declared: Sequence[Metric],
) -> PastRun:
    given = defaults | run.settings
    options = {n.removeprefix("options."): v for n, v in given.items() if n.startswith("options.")}
    label, name, note = given.get("run"), given.get("name"), given.get("note")
    # A name such as "3" would be taken for the number of another run.
    if name is not None and run_named_by(name) is not None:
        label, name = name, None
    if label is not None and name is None and run_named_by(label) is None:
        name = label
    elif label is not None and note is None:
        note = f"Run {label} of {storable(Path(text.file).name)}."
    tags = sorted(set(map(str.strip, given.get("tags", "").split(","))) - {""})
    program = Program("imported", storable(str(Path(text.file).resolve())))
    try:
        for noun, each in [("run", name), *(("tag", tag) for tag in tags)]:
            if each is not None:
                check_name(noun, each)
        settings = given["learner"], given["corpus"], given.get("test"), options, given.get("seed")
        plan = replace(plan_program(store, *settings, program), declared=declared)
    except TreebenchError as error:
        raise run.rows[0].line.fault(str(error)) from None
    ending = _ending(run.rows[0].line, given.get("status", "finished").lower())
    return PastRun(plan, _entries(run.rows, counter), ending, tags, {"name": name, "note": note})


def _ending(line: Line, status: str) -> Ending:
    if status == "finished":
        return Finished()
    if status not in ("failed", "interrupted"):
        raise line.fault(f"the status {status!r} is not finished, failed or interrupted.")
    return Stopped(status, "So the imported file says.")


def _entries(rows: Sequence[Reading], counter: str) -> list[Entry]:
    """Iterations are numbered from 0. A count that skips, as 100, 200..., is kept as a metric."""
    logged = [row for row in rows if row.position is not None]
    for row in logged:
        if not math.isfinite(row.position or 0):
            raise row.line.fault(f"the {counter} is not a finite number.")
    stages = {stage: at for at, stage in enumerate(dict.fromkeys(row.stage for row in logged))}

    def order(row: Reading) -> tuple[int, float]:
        return stages[row.stage], row.position or 0.0

    steps = [list(same) for _, same in groupby(sorted(logged, key=order), order)]
    is_plain = {order(same[0])[1] - number for number, same in enumerate(steps)} in ({0}, {1})
    entries: list[Entry] = []
    latest: dict[str, float] = {}
    for number, same in enumerate(steps):
        figures = _merged(same) | ({} if is_plain else {counter: float(order(same[0])[1])})
        latest |= figures
        entries.append(iteration(number, figures, same[0].stage))
    results = _merged([row for row in rows if row.position is None])
    return [*entries, Measured(latest, last_logged=True), Measured(results)]


def _merged(rows: Sequence[Reading]) -> dict[str, float]:
    figures: dict[str, float] = {}
    for row in rows:
        if again := sorted(figures.keys() & row.figures.keys()):
            raise row.line.fault(
                f"this run has a value of {again[0]!r} "
                f"{'already' if row.position is None else 'at this iteration already'}. "
                "Name the column that counts iterations in `iteration`, or those that tell runs "
                "apart in `options`, or add a column 'run'."
            )
        figures |= row.figures
    return figures
