"""Read scores that were computed elsewhere, and match each to its condition."""

import math
from collections.abc import Sequence

from treebench.errors import TreebenchError
from treebench.notices import notices
from treebench.store.suites.records import Condition, Score
from treebench.suites.checking import refuse
from treebench.suites.reading.items import COLUMNS
from treebench.trees.formats.files.rows import Row, Text, json_rows, table_rows

_IN_NATS = {
    "log_probability": 1.0,
    "log2_probability": math.log(2),
    "log10_probability": math.log(10),
    "surprisal_nats": -1.0,
    "surprisal_bits": -math.log(2),
    "score": 1.0,
}
"""The columns that can hold the figure, with what turns each into a natural log."""
_KEYS = ("paradigm", "item", "condition", "sentence", "tree")
_COLUMNS = (
    {name: name for name in (*_IN_NATS, "surprisal", "model", "reason")}
    | dict.fromkeys(("log_prob", "logprob", "logp", "log_p"), "log_probability")
    | {heading: name for heading, name in COLUMNS.items() if name in _KEYS}
)
_ABSENT = ("", "na", "n/a", "#n/a", "nan", "none", "null")
_NO_SCORE = "the file has no score for it"
_WANTED = (
    "Scores need the columns item and condition, or else sentence; and one of "
    f"{', '.join(_IN_NATS)}."
)


def read_scores(text: Text, conditions: Sequence[Condition], name: str) -> dict[str, list[Score]]:
    """For each model a score for every condition. Rows that name no model are those of `name`."""
    rows = list(json_rows(text, _COLUMNS)) if text.is_json else table_rows(text, _COLUMNS)
    if not rows:
        raise TreebenchError(f"{text.file} has no scores under a header. {_WANTED}")
    _refuse_two_marks(rows)
    finder = _Finder(conditions)
    models: dict[str, dict[int, tuple[Score, Row]]] = {}
    faults = []
    for row in rows:
        column = _column(row)
        scores = models.setdefault(row.cells.get("model") or name, {})
        try:
            score = _score(row, column)
            for position in finder.positions(row):
                earlier, first = scores.setdefault(position, (score, row))
                if not _agree(earlier, score):
                    raise row.fault(
                        f"line {first.line} has another score for the same condition. "
                        "Give one for the whole sentence, summed over its words."
                    )
        except TreebenchError as error:
            faults.append(str(error))
    refuse(faults)
    for model, scores in models.items():
        values = [s.log_probability for s, _ in scores.values() if s.log_probability is not None]
        if not values and not any(row.cells.get("reason") for _, row in scores.values()):
            raise TreebenchError(f"{text.file} has no score filled in for {model!r}.")
        if values and min(values) > 0:
            notices.warning(
                "All the scores of %r are above 0. Higher is taken to be better: if they are "
                "surprisals, name the column surprisal_bits or surprisal_nats.",
                model,
            )
    return {
        model: [
            scores[at][0] if at in scores else Score(None, _NO_SCORE)
            for at in range(len(conditions))
        ]
        for model, scores in models.items()
    }


class _Finder:
    """Finds conditions by the cells that a row has, which may be only its sentence."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self._conditions = conditions
        self._indexes: dict[tuple[str, ...], dict[tuple[str | None, ...], list[int]]] = {}

    def positions(self, row: Row) -> list[int]:
        given = [key for key in _KEYS if row.cells.get(key)]
        names = tuple(key for key in given if key not in ("sentence", "tree"))
        is_named = "item" in names and "condition" in names
        keys = names if is_named else tuple(given)
        if not is_named and keys == names:
            raise row.fault(f"this row does not say which condition it is for. {_WANTED}")
        if keys not in self._indexes:
            index = self._indexes[keys] = {}
            for position, each in enumerate(self._conditions):
                index.setdefault(tuple(getattr(each, key) for key in keys), []).append(position)
        found = self._indexes[keys].get(tuple(row.cells[key] for key in keys), [])
        if not found:
            spelled = ", ".join(f"{key} {row.cells[key][:60]!r}" for key in keys)
            raise row.fault(f"the suite has nothing with {spelled}.")
        if is_named and len(found) > 1:
            raise row.fault(
                "several paradigms have this item and condition. Add a column paradigm."
            )
        ours, theirs = self._conditions[found[0]].sentence, row.cells.get("sentence")
        if ours and theirs and _letters(ours) != _letters(theirs):
            raise row.fault(f"in the suite this condition has another sentence: {ours[:80]!r}.")
        return found


def _letters(sentence: str) -> str:
    return "".join(filter(str.isalnum, sentence.lower()))


def _column(row: Row) -> str:
    if column := next((name for name in _IN_NATS if name in row.cells), None):
        return column
    if "surprisal" in row.cells:
        raise TreebenchError(
            f"{row.file} does not say what unit its surprisals are in. "
            "Name the column surprisal_bits or surprisal_nats."
        )
    raise row.fault(f"there is no score. {_WANTED}")


def _refuse_two_marks(rows: Sequence[Row]) -> None:
    """Beside -998.5, a spreadsheet's -1,234 is no decimal."""
    point, comma = (next((r for r in rows if mark in r.cells[_column(r)]), None) for mark in ".,")
    if point and comma and point is not comma:
        raise comma.fault(
            f"this score has a comma, and that of line {point.line} a point. "
            "Write them all with one decimal mark, and none between thousands."
        )


def _score(row: Row, column: str) -> Score:
    if row.cells[column].lower() in _ABSENT:
        return Score(None, row.cells.get("reason") or _NO_SCORE)
    value = row.number(column) * _IN_NATS[column]
    if value == math.inf or (value > 0 and column != "score"):
        raise row.fault(
            f"a {column} of {row.cells[column]} would be a probability above 1. Is its sign wrong?"
        )
    return Score(value)


def _agree(first: Score, second: Score) -> bool:
    """A sentence that two items share may have been scored twice, in different batches."""
    if first.log_probability is None or second.log_probability is None:
        return first.log_probability == second.log_probability
    return math.isclose(first.log_probability, second.log_probability, rel_tol=1e-5)
