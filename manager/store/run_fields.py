"""The fields by which runs are filtered and sorted, as SQL over the joins in `runs`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

from sqlalchemy import Connection

from manager.errors import UsageError, suggestion
from manager.learners.options import declared_options
from manager.learners.registry import LEARNERS, learner_info
from manager.query.where import Field, compile_where
from manager.store.records import Status

_TAGS = "EXISTS (SELECT 1 FROM run_tags WHERE run_tags.run_id = runs.id AND {})"
_METRIC = "(SELECT value FROM metrics WHERE metrics.run_id = runs.id AND metrics.name = :key)"
_MEMBER = "(SELECT value FROM json_each({}) WHERE key = :key)"
_OWN = (
    Field("run", "number", "runs.id"),
    Field("status", "text", "runs.status", choices=get_args(Status)),
    Field("learner", "text", "runs.learner", choices=LEARNERS),
    Field("corpus", "text", "corpus.name"),
    Field("test", "text", "test.name"),
    Field("experiment", "text", "experiments.name"),
    Field("name", "text", "runs.name"),
    Field("note", "text", "runs.note"),
    Field("tag", "text", "run_tags.tag", rows=_TAGS),
    Field("seed", "number", "runs.seed"),
    Field("restarts", "number", "runs.restart_count"),
    Field("log_likelihood", "number", "runs.log_likelihood"),
    Field("objective", "number", "runs.objective"),
    Field("seconds", "number", "runs.seconds"),
    Field("started_at", "text", "runs.started_at"),
)


class _Fields(dict[str, Field]):
    """`metrics.recovered` is also just `recovered`. Error messages list only the short name."""

    def add(self, group: str, field: Field) -> None:
        self[f"{group}.{field.name}"] = field
        self.setdefault(field.name, field)

    def __iter__(self) -> Iterator[str]:
        return (name for name, field in self.items() if self._is_shortest(name, field))

    def _is_shortest(self, name: str, field: Field) -> bool:
        return name == field.name or self[field.name] is not field


def selection(
    connection: Connection, where: str | None, sort: str | None
) -> tuple[str, list[str], dict[str, Any]]:
    """The SQL condition, the terms to order by, and their bound values.

    A missing value or a NaN passes no comparison, and sorts last in either direction.
    """
    fields = _run_fields(connection)
    condition, order, values = "1", [], dict[str, Any]()
    if where is not None:
        compiled = compile_where(where, fields)
        condition, values = f"({compiled.sql})", dict(compiled.parameters)
    for place, term in enumerate(sort.split(",")[: len(fields)] if sort is not None else ()):
        name = term.strip().removeprefix("-")
        if name not in fields or fields[name].rows:
            sortable = [each for each in fields if not fields[each].rows]
            raise UsageError(f"Cannot sort by {name!r}.{suggestion(name, sortable)}")
        values[f"sort_{place}"] = fields[name].key
        direction = "DESC" if term.strip().startswith("-") else "ASC"
        order.append(f"{fields[name].sql.replace(':key', f':sort_{place}')} {direction} NULLS LAST")
    return condition, order, values


def _run_fields(connection: Connection) -> _Fields:
    fields = _Fields({field.name: field for field in _OWN})
    option = Field("", "any", _MEMBER.format("runs.options"))
    declared = (each for name in LEARNERS for each in declared_options(learner_info(name).options))
    for name in dict.fromkeys(each.name for each in declared):
        fields.add("options", replace(option, name=name, key=name))
    for name in connection.exec_driver_sql(
        "SELECT DISTINCT name FROM metrics ORDER BY 1"
    ).scalars():
        fields.add("metrics", Field(name, "any", _METRIC, key=name))
    labels = "SELECT DISTINCT label.key FROM cells, json_each(cells.labels) AS label"
    for name in connection.exec_driver_sql(labels).scalars():
        fields.add("labels", Field(name, "any", _MEMBER.format("cells.labels"), key=name))
    return fields
