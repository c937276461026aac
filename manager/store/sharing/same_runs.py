"""Tell which runs two stores have in common, although their numbers differ.

Runs that began alike in the same second are one run if the same process last wrote to both at the
same moment, or else if one is an earlier state of the other. Repeating a run makes another.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from treebench.jsontext import to_json
from treebench.store.runs.names import grammar_key
from treebench.store.sharing.references import References
from treebench.store.sharing.rows import Database, column, row_by_id
from treebench.store.sharing.transfer import Transfer

_BEGINNING = ("learner", "seed", "restart_count", "started_at", "program")
_LOG = """
    SELECT log_likelihood, objective, metrics FROM iterations WHERE run_id = ?
    ORDER BY restart, number"""


class Counterpart(NamedTuple):
    run: int
    """Its number in the target."""
    is_behind: bool
    """Whether the source has a later state of it."""


class _State(NamedTuple):
    database: Database
    run: int
    beginning: bytes
    last_write: bytes
    is_program: bool
    is_finished: bool
    iterations: int


def same_runs(transfer: Transfer) -> dict[int, Counterpart]:
    """By their number in the source. No two are taken for the same run."""
    source, target = transfer.source, transfer.target
    times = set(column(source, "SELECT started_at FROM runs"))
    starts = target.execute("SELECT id, started_at FROM runs ORDER BY id")
    if not (ours := _states(target, [run for run, time in starts if time in times])):
        return {}
    exact = defaultdict(list)
    for state in reversed(ours):
        exact[state.beginning, state.last_write].append(state)
    found, unmatched = {}, []
    for theirs in _states(source, sorted(transfer.chosen.ids["run"])):
        if equal := exact.get((theirs.beginning, theirs.last_write)):
            found[theirs.run] = Counterpart(equal.pop().run, is_behind=False)
        else:
            unmatched.append(theirs)

    claimed, alike = {match.run for match in found.values()}, defaultdict(list)
    for state in ours:
        if state.run not in claimed:
            alike[state.beginning].append(state)
    for theirs in unmatched:
        for state in alike[theirs.beginning]:
            if (is_ahead := _precedes(theirs, state)) or _precedes(state, theirs):
                found[theirs.run] = Counterpart(state.run, is_behind=not is_ahead)
                alike[theirs.beginning].remove(state)
                break
    return found


def _states(database: Database, runs: Iterable[int]) -> list[_State]:
    references, found = References(database), []

    @cache
    def content(table: str, key: str, value: object) -> list[str]:
        return column(database, f"SELECT content_hash FROM {table} WHERE {key} = ?", value)

    def grammar(kind: str, name: str) -> str:
        return "".join(content("grammars", "name", grammar_key(name))) or name

    for number in runs:
        run = row_by_id(database, "runs", number)
        data = [content("corpora", "id", run[f"{c}_id"]) for c in ("corpus", "trained_on", "test")]
        beginning = [*(run[c] for c in _BEGINNING), references.in_options(run, grammar), data]
        # Runs that were imported together may differ in nothing but their figures.
        figures = column(database, "SELECT value FROM metrics WHERE run_id = ? ORDER BY 1", number)
        last_write = [run["host"], run["process"], run["heartbeat"], figures]
        (logged,) = column(database, "SELECT count(*) FROM iterations WHERE run_id = ?", number)
        digests = (_digest(beginning), _digest(last_write))
        flags = (run["program"] is not None, run["status"] == "finished")
        found.append(_State(database, number, *digests, *flags, logged))
    return found


def _digest(facts: object) -> bytes:
    return hashlib.sha256(to_json(facts, sort_keys=True).encode()).digest()


def _results(state: _State) -> set[tuple[str, float | None]]:
    logged = json.loads(row_by_id(state.database, "runs", state.run)["last_logged"] or "[]")
    rows = state.database.execute("SELECT name, value FROM metrics WHERE run_id = ?", (state.run,))
    return {(name, value) for name, value in rows if name not in logged}


def _precedes(earlier: _State, later: _State) -> bool:
    if not earlier.is_program:
        # A learner that begins alike goes on alike.
        is_shorter = later.is_finished or earlier.iterations <= later.iterations
        return is_shorter and not earlier.is_finished
    if earlier.iterations > later.iterations:
        return False
    if not 0 < earlier.iterations < later.iterations:
        # The log cannot show that one went on from the other, so its results must.
        old, new = _results(earlier), _results(later)
        if not old <= new or (earlier.is_finished and not (old < new and earlier.iterations)):
            return False
    logs = (each.database.execute(_LOG, (each.run,)) for each in (earlier, later))
    return all(one == other for one, other in zip(*logs, strict=False))
