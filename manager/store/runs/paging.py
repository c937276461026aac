"""Read runs a page at a time, so that a long history costs no more than a short one."""

from dataclasses import dataclass
from threading import Event

from treebench.errors import UsageError
from treebench.query.deadline import Deadline
from treebench.store.database import Store, reading
from treebench.store.dialect import in_list
from treebench.store.experiments import experiment_id
from treebench.store.records import Run
from treebench.store.runs.liveness import bury_dead_runs
from treebench.store.runs.reading import RUN_TABLES, read_runs, selecting


@dataclass(frozen=True)
class RunPage:
    """Some of the runs that pass a test."""

    runs: tuple[Run, ...]
    total: int
    """How many pass it."""


def page_of_runs(
    store: Store,
    where: str | None = None,
    sort: str | None = None,
    *,
    experiment: str | None = None,
    offset: int = 0,
    limit: int = 50,
    timeout: float | None = None,
    cancel: Event | None = None,
) -> RunPage:
    """The `limit` runs after the first `offset`. Those that `sort` leaves tied come newest first.

    The other arguments are as in `list_runs` and `count_matches`.
    """
    if not (0 <= offset < 2**62 and 0 <= limit < 2**62):
        raise UsageError("`offset` and `limit` must be whole numbers from 0 up.")
    grid = None if experiment is None else experiment_id(store, experiment)
    if not store.exists():
        return RunPage((), 0)
    dead, deadline = bury_dead_runs(store), Deadline(timeout, cancel)
    with (
        reading(store) as connection,
        selecting(connection, where, sort, grid, dead, deadline) as (condition, order, values),
    ):
        chosen = (
            "FROM runs" if condition == "1" and not order else f"{RUN_TABLES} WHERE {condition}"
        )
        total = connection.exec_driver_sql(f"SELECT count(*) {chosen}", values).scalar_one()
        ordered = f"ORDER BY {', '.join([*order, 'runs.id DESC'])} LIMIT {limit} OFFSET {offset}"
        ids = (
            connection.exec_driver_sql(f"SELECT runs.id {chosen} {ordered}", values).scalars().all()
        )
        runs = {
            r.run: r for r in read_runs(connection, f"WHERE runs.id IN {in_list(ids)}", {}, dead)
        }
        return RunPage(tuple(runs[number] for number in ids), total)
