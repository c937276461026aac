"""Any result as a flat pandas frame: a row for each record, and a plain value in each cell."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from treebench.corpora.metadata.tabulating import Tabulation
from treebench.corpora.searching.frequencies import Frequency
from treebench.corpora.statistics import CorpusStatistics
from treebench.errors import TreebenchError, UsageError
from treebench.jsontext import fields_of, to_json
from treebench.learners.grammar import Difference, Grammar, Rule
from treebench.reports.document import Code, Estimate, Percent
from treebench.runs.comparison import Comparison
from treebench.store.records import RunHistory
from treebench.trees.formats.brackets import write_tree
from treebench.trees.tree import Tree

if TYPE_CHECKING:
    from pandas import DataFrame

_Row: TypeAlias = dict[str, Any]


def to_frame(results: Any) -> "DataFrame":
    """A table, a record, or a list or stream of records as a `pandas.DataFrame`.

    Nested values get dotted columns, such as `options.states` and `metrics.recovered`, and lists
    become JSON text. A `RunHistory` gives a row for each iteration, a `Comparison` for each run,
    a `Grammar` or `Difference` for each rule, and `CorpusStatistics` for each count.
    """
    try:
        import pandas
    except ImportError as error:
        raise TreebenchError("A frame needs pandas: pip install 'treebench[pandas]'.") from error
    rows = [dict(_flat("", row)) for row in _rows(results)]
    columns = dict.fromkeys([name for row in rows for name in row] or _headings(results))
    # A record that is None in some rows has its columns from the others.
    parents = {name[:n] for name in columns for n, letter in enumerate(name) if letter == "."}
    kept = [c for c in columns if c not in parents or any(row.get(c) is not None for row in rows)]
    return pandas.DataFrame(rows, columns=kept)


def _rows(results: Any) -> Iterable[Any]:
    match results:
        case RunHistory():
            return _iterations(results)
        case Tabulation():
            return results.records()
        case Comparison():
            groups = {n: own for n, own in fields_of(results).items() if isinstance(own, Mapping)}
            return [
                {"run": run}
                | {name: {k: v[place] for k, v in own.items()} for name, own in groups.items()}
                for place, run in enumerate(results.runs)
            ]
        case Grammar():
            return results.rules
        case Difference():
            return [
                *(_rule_row(ours, ours, theirs) for ours, theirs in results.shared),
                *(_rule_row(rule, rule, None) for rule in results.extra),
                *(_rule_row(rule, None, rule) for rule in results.missing),
            ]
        case CorpusStatistics():
            return _counts(results)
        case Mapping():
            return [{"name": name} | _as_row(value) for name, value in results.items()]
    if headings := _headings(results):
        return [dict(zip(headings, row, strict=True)) for row in results.rows]
    if is_dataclass(results):
        return [results]
    if not isinstance(results, Iterable) or isinstance(results, str | bytes):
        raise UsageError(f"Expected a table or records, not {type(results).__name__}.")
    return (row for each in results for row in _rows_of_item(each))


def _rows_of_item(item: Any) -> Iterable[Any]:
    """In a list, a run is one row even if it has its history. Tables are stacked."""
    if _headings(item):
        title = getattr(item, "title", None) or getattr(item, "caption", None)
        return [{"table": title} | row for row in _rows(item)]
    return _counts(item) if isinstance(item, CorpusStatistics) else [_as_row(item)]


def _headings(table: Any) -> list[str]:
    """Empty for what is no table. A heading that comes again gets a number, as in `name:2`."""
    names = list(table.columns) if hasattr(table, "columns") and hasattr(table, "rows") else []
    counts = [names[: place + 1].count(name) for place, name in enumerate(names)]
    return [name if n == 1 else f"{name}:{n}" for name, n in zip(names, counts, strict=True)]


def _as_row(value: Any) -> _Row:
    if isinstance(value, Mapping):
        return dict(value)
    if not is_dataclass(value) or isinstance(value, Tree):
        return {"value": value}
    row = {each.name: getattr(value, each.name) for each in fields(value) if each.repr}
    if isinstance(value, RunHistory):
        del row["restarts"]
    if isinstance(value, Frequency):
        row["values"] = dict(enumerate(value.values))
    return row


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    match value:
        case str() | int() | float() | None:
            yield name, value
        case Code():
            yield name, value.text
        case Percent():
            yield name, value.value
            yield from [] if value.count is None else [(f"{name}.count", value.count)]
        case Estimate():
            yield from (
                (name, value.value),
                (f"{name}.low", value.low),
                (f"{name}.high", value.high),
            )
        case Tree():
            yield name, write_tree(value)
        case list() | tuple():
            yield name, to_json(value)
        case _ if isinstance(value, Mapping) or is_dataclass(value):
            for key, each in _as_row(value).items():
                yield from _flat(f"{name}.{key}" if name else str(key), each)
        case _:
            yield name, value


def _iterations(run: RunHistory) -> Iterator[_Row]:
    for each in run.restarts:
        steps = each.stages, each.log_likelihoods, each.objectives, each.iteration_metrics
        for n, (stage, likelihood, objective, metrics) in enumerate(zip(*steps, strict=True)):
            yield {
                "run": run.run,
                "restart": each.restart,
                "iteration": n,
                "stage": stage,
                "log_likelihood": likelihood,
                "objective": objective,
                "metrics": metrics,
            }


def _rule_row(rule: Rule, first: Rule | None, second: Rule | None) -> _Row:
    shape = {"state": rule.state, "symbol": rule.symbol, "children": rule.children}
    return shape | {"first": first and first.probability, "second": second and second.probability}


def _counts(statistics: CorpusStatistics) -> Iterator[_Row]:
    """Totals have no key. In a distribution such as `lengths`, each key has its row."""
    for name, counts in fields_of(statistics).items():
        if not isinstance(counts, str):
            for key, value in counts.items() if isinstance(counts, Mapping) else [(None, counts)]:
                yield {"corpus": statistics.corpus, "statistic": name, "key": key, "value": value}
