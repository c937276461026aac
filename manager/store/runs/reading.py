"""Read runs, and annotate them."""

import json
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import Connection, delete, func, insert, select, update

from treebench import models
from treebench.errors import NotFoundError, UsageError, suggestion
from treebench.jsontext import restored
from treebench.learners.caveats import learned_from_parses, tested_on_parses
from treebench.learners.grammar import Rule
from treebench.learners.metrics import Metric
from treebench.learners.protocol import Verdict
from treebench.query.deadline import Deadline
from treebench.shown import kept_in
from treebench.store.corpora.reading import automatic_corpora
from treebench.store.database import Store, check_name, reading, writing
from treebench.store.dialect import in_list
from treebench.store.experiments import experiment_id
from treebench.store.records import Program, Run, RunHistory
from treebench.store.runs.conditions import tested_with
from treebench.store.runs.entries import SCORES
from treebench.store.runs.liveness import DIED, bury_dead_runs
from treebench.store.runs.logs import Log, read_logs, whole
from treebench.store.runs.names import run_id

_T = TypeVar("_T")

RUN_TABLES = """
    FROM runs
    LEFT JOIN corpora AS corpus ON corpus.id = runs.corpus_id
    LEFT JOIN corpora AS trained ON trained.id = runs.trained_on_id
    LEFT JOIN corpora AS test ON test.id = runs.test_id
    LEFT JOIN experiments ON experiments.id = runs.experiment_id
    LEFT JOIN cells ON cells.experiment_id = runs.experiment_id AND cells.key = runs.cell
"""
_COLUMNS = {
    "run": "runs.id",
    "corpus": "corpus.name",
    "trained_on": "trained.name",
    "trained_on_hash": "trained.content_hash",
    "test": "test.name",
    "grammar": "CASE WHEN runs.grammar_id IS NOT NULL THEN 'run-' || runs.id END",
    "experiment": "experiments.name",
    "labels": "cells.labels",
    "metrics": "NULL",
    "tags": "NULL",
    "suites": "NULL",
}
_SELECT = "SELECT " + ", ".join(_COLUMNS.get(n, f"runs.{n}") for n in Run.__dataclass_fields__)


def list_runs(
    store: Store,
    where: str | None = None,
    sort: str | None = None,
    limit: int | None = None,
    experiment: str | None = None,
    *,
    metrics: Collection[str] | None = None,
) -> list[Run]:
    """Oldest first, or in the order of `experiment`'s grid.

    `sort` names fields, separated by commas; a - before one puts its highest values first.
    Runs carry all their metrics, or only those named in `metrics`, which is quicker.
    """
    grid = None if experiment is None else experiment_id(store, experiment)
    if not store.exists():
        return []
    dead = bury_dead_runs(store)
    with (
        reading(store) as connection,
        selecting(connection, where, sort, grid, dead) as (condition, order, values),
    ):
        order.append("runs.id" if grid is None else "cells.position")
        clauses = f"WHERE {condition} ORDER BY {', '.join(order)} LIMIT :limit"
        values["limit"] = -1 if limit is None else min(limit, 2**62)
        found = read_runs(connection, clauses, values, dead, metrics)
    return [kept_in(store, run) for run in found]


@contextmanager
def selecting(
    connection: Connection,
    where: str | None,
    sort: str | None,
    experiment: int | None,
    dead: set[int],
    deadline: Deadline | None = None,
) -> Iterator[tuple[str, list[str], dict[str, Any]]]:
    """A condition on `RUN_TABLES`, the terms to order by, and their values, for the block's SQL."""
    in_grid = f"cells.experiment_id = {experiment} AND cells.position IS NOT NULL"
    within = "1" if experiment is None else in_grid
    if where is None and sort is None:
        yield within, [], {}
        return
    # Loaded here, so that a plain listing does not wait for the expression parser.
    from treebench.query.where import interruptible
    from treebench.store.runs.fields import selection

    with interruptible(deadline):
        condition, order, values = selection(connection, where, sort, dead)
        yield f"{condition} AND {within}", order, values


def get_run(store: Store, run: int | str) -> Run:
    """The run of this number or name. Every function that takes a run takes either."""
    dead = bury_dead_runs(store)
    with reading(store) as connection:
        return kept_in(store, _one_run(connection, run, dead))


def run_history(store: Store, run: int | str, *, packed: bool = False) -> RunHistory:
    """A run with every iteration of every restart, as far as it has come.

    With `packed`, `iteration_metrics` is not a tuple but a sequence that makes each mapping when it
    is asked for, and takes far less memory.
    """
    dead = bury_dead_runs(store)
    with reading(store) as connection:
        found = _one_run(connection, run, dead)
        restarts = tuple(whole(log, packed) for log in read_logs(connection, found.run))
        return RunHistory(**vars(found), restarts=restarts)


def digest_logs(store: Store, run: int, digest: Callable[[Log], _T]) -> tuple[_T, ...]:
    """What `digest` makes of each restart's log, which is never in memory as a whole."""
    with reading(store) as connection:
        return tuple(map(digest, read_logs(connection, run)))


def annotate_run(
    store: Store,
    run: int | str,
    *,
    name: str | None = None,
    note: str | None = None,
    tags: Iterable[str] = (),
    remove_tags: Iterable[str] = (),
) -> Run:
    """Add tags and remove others. A `name` or `note` replaces the old one, and "" clears it."""
    added, removed = _tag_set(tags), _tag_set(remove_tags)
    for tag in added:
        check_name("tag", tag)
    if name:
        check_name("run", name)
    found = get_run(store, run)
    run = found.run
    if absent := removed - set(found.tags):
        raise UsageError(f"Run {run} has no tag {min(absent)!r}.")
    given = {"name": name, "note": note}
    with writing(store) as connection:
        if changes := {column: text or None for column, text in given.items() if text is not None}:
            connection.execute(update(models.Run).filter_by(id=run), changes)
        its_tags = delete(models.RunTag).filter_by(run_id=run)
        connection.execute(its_tags.where(models.RunTag.tag.in_(added | removed)))
        for tag in added:
            connection.execute(insert(models.RunTag), {"run_id": run, "tag": tag})
    return get_run(store, run)


def _tag_set(tags: Iterable[str]) -> set[str]:
    return {tags} if isinstance(tags, str) else set(tags)


def _one_run(connection: Connection, given: int | str, dead: set[int]) -> Run:
    run = run_id(connection, given) if isinstance(given, str) else operator.index(given)
    if run is None:
        names = {name for name in connection.scalars(select(models.Run.name)) if name}
        raise NotFoundError(f"No run has the name {given!r}.{suggestion(str(given), names)}")
    if abs(run) < 2**63 and (
        found := read_runs(connection, "WHERE runs.id = :id", {"id": run}, dead)
    ):
        return found[0]
    latest = connection.scalar(select(func.max(models.Run.id)))
    hint = f"The latest is {latest}." if latest else "Start one with `learn()`."
    raise NotFoundError(f"There is no run {run}. {hint}")


def read_runs(
    connection: Connection,
    clauses: str,
    values: Mapping[str, Any],
    dead: set[int],
    metric_names: Collection[str] | None = None,
) -> list[Run]:
    rows = connection.exec_driver_sql(f"{_SELECT} {RUN_TABLES} {clauses}", dict(values)).all()
    among = f"run_id IN {in_list(row[0] for row in rows)}"
    names = () if metric_names is None else (*metric_names, *SCORES)
    named = "" if metric_names is None else f"AND name IN ({','.join('?' * len(names))})"
    metrics: dict[int, dict[str, float]] = defaultdict(dict)
    query = f"SELECT run_id, name, value FROM metrics WHERE {among} {named}"
    for run, name, value in connection.exec_driver_sql(query, names).all():
        # SQLite stores NaN as NULL.
        metrics[run][name] = math.nan if value is None else value
    tags = defaultdict(list)
    query = f"SELECT run_id, tag FROM run_tags WHERE {among} ORDER BY run_id, tag"
    for run, tag in connection.exec_driver_sql(query):
        tags[run].append(tag)
    suites = defaultdict(list)
    query = f"SELECT run_id, name FROM run_suites JOIN suites ON id = suite_id WHERE {among}"
    for run, suite in connection.exec_driver_sql(f"{query} ORDER BY name"):
        suites[run].append(suite)

    # The runs of an experiment repeat the same few texts, so each is decoded once.
    decoded, verdict, declared = cache(json.loads), cache(_verdict), cache(_declared)
    automatic = set(automatic_corpora(connection).values())
    found = []
    for row in rows:
        run = dict(zip(Run.__dataclass_fields__, row, strict=True))
        number = run["run"]
        if number in dead and run["status"] == "running":
            run.update(status="interrupted", error=DIED)
        run.update(
            options=dict(decoded(run["options"])),
            normalised=None if run["normalised"] is None else bool(run["normalised"]),
            metrics=metrics[number],
            verdict=run["verdict"] and verdict(run["verdict"]),
            warnings=tuple(decoded(run["warnings"] or "[]")),
            tags=tuple(tags.get(number, ())),
            suites=tuple(suites.get(number, ())),
            labels=dict(decoded(run["labels"] or "{}")),
            versions=dict(decoded(run["versions"])),
            tested_with=dict(decoded(run["tested_with"] or "{}")),
            declared=declared(run["declared"]),
            last_logged=tuple(x for x in decoded(run["last_logged"] or "[]") if x not in SCORES),
        )
        if run["program"] is not None:
            # A program's scores are among its metrics too, where NaN differs from none.
            run |= {name: run["metrics"].pop(name, None) for name in SCORES}
            run.update(program=Program(**decoded(run["program"])), options=restored(run["options"]))
        # These follow from the corpora, so runs of any age and from any program get them.
        if run["corpus"] in automatic:
            run["warnings"] += (learned_from_parses(run["corpus"]),)
        if run["test"] in automatic:
            run["warnings"] += (tested_on_parses(run["test"]),)
        if run["test"] is not None and row.tested_with is None:
            # Release 1.0 did not store this, but it follows from what was stored.
            run["tested_with"] = tested_with(connection, number, run["learner"], run["options"])
        found.append(Run(**run))
    return found


def _declared(text: str | None) -> tuple[Metric, ...]:
    stored = json.loads(text or "[]")
    return tuple(Metric(**each | {"bounds": tuple(map(float, each["bounds"]))}) for each in stored)


def _verdict(text: str) -> Verdict:
    stored = json.loads(text)
    extra, missing = (
        tuple(Rule(**rule | {"children": tuple(rule["children"])}) for rule in stored[side])
        for side in ("extra", "missing")
    )
    return Verdict(stored["goal"], extra, missing, stored.get("out_of_reach", False))
