"""What only the runs of users' own programs need: to be opened again, and to be stored whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select, update

from treebench import models
from treebench.errors import TreebenchError, UsageError
from treebench.store.database import Store, now, writing
from treebench.store.runs.entries import SCORES, Ending, Entry, Measured, ProgramPlan
from treebench.store.runs.liveness import bury_dead_runs, this_process
from treebench.store.runs.logs import read_logs
from treebench.store.runs.writing import add_entries, end_run, insert_run, last_logged


@dataclass(frozen=True)
class PastRun:
    """A program's run that is over. `columns` are any of name, note, seconds and started_at."""

    plan: ProgramPlan
    entries: Sequence[Entry]
    ending: Ending
    tags: Sequence[str]
    columns: Mapping[str, Any]


def insert_past_runs(store: Store, runs: Sequence[PastRun]) -> list[int]:
    """All of them, or none."""
    numbers = []
    with writing(store) as connection:
        for each in runs:
            columns = {"versions": {}, "started_at": now(), **each.columns}
            numbers.append(run := insert_run(connection, each.plan, **columns))
            add_entries(connection, run, each.entries)
            end_run(connection, run, each.ending)
            for tag in each.tags:
                connection.execute(insert(models.RunTag), {"run_id": run, "tag": tag})
    return numbers


def reopen_program_run(store: Store, run: int, keep: int | None, warnings: Sequence[str]) -> int:
    """Take over a run that is not running, with its first `keep` iterations. Returns how many."""
    bury_dead_runs(store, wait=True)
    with writing(store) as connection:
        cleared = dict.fromkeys(("error", "traceback", "finished_at", "best_restart"))
        taken = connection.execute(
            update(models.Run)
            .where(models.Run.id == run, models.Run.status != "running")
            .values(status="running", warnings=list(warnings) or None, **cleared, **this_process())
        )
        if not taken.rowcount:
            raise TreebenchError(f"Another process has deleted or resumed run {run}.")
        unended = dict.fromkeys(("stop_reason", *SCORES))
        connection.execute(update(models.Restart).filter_by(run_id=run), unended)
        count = select(func.count()).select_from(models.Iteration).filter_by(run_id=run)
        logged = connection.execute(count).scalar_one()
        if keep is None or keep == logged:
            return logged
        if not 0 <= keep < logged:
            raise UsageError(
                f"Run {run} has logged {logged:,} iterations, so `from_iteration` cannot be {keep}."
            )
        _rewind(connection, run, keep)
        return keep


def _rewind(connection: Connection, run: int, keep: int) -> None:
    its_own = delete(models.Iteration).filter_by(run_id=run)
    connection.execute(its_own.where(models.Iteration.number >= keep))
    for name in last_logged(connection, run):
        connection.execute(delete(models.RunMetric).filter_by(run_id=run, name=name))
    connection.execute(update(models.Run).filter_by(id=run), {"last_logged": None})
    latest: dict[str, float] = {}
    for _, iterations in read_logs(connection, run):
        for likelihood, objective, _, metrics in iterations:
            scores = zip(SCORES, (likelihood, objective), strict=True)
            latest |= {name: value for name, value in scores if value is not None} | {**metrics}
    add_entries(connection, run, [Measured(latest, last_logged=True)])
