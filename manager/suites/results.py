"""Read back a suite and its stored scores, export them, and delete them."""

import io
import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from treebench.csvtext import write_csv
from treebench.errors import NotFoundError
from treebench.jsontext import fields_of, to_json
from treebench.reports.text import listed
from treebench.store.database import Store
from treebench.store.grammars import lasting_name
from treebench.store.outputs import write_output
from treebench.store.runs.names import grammar_key
from treebench.store.suites.items import get_suite, list_suites, load_conditions
from treebench.store.suites.records import Condition, Score, Suite
from treebench.store.suites.scores import drop_scores, scorer_versions, stored_scores
from treebench.suites.effects import NOT_YET
from treebench.suites.scorers.language_models import PREFIX, stored_name
from treebench.trees.formats.endings import as_bytes, format_by_ending, without_compression

BY_SENTENCES = " (sentences)"
"""Ends the name of a grammar that was given the sentences of items that have trees."""

_ENDINGS = {".csv": "csv", ".tsv": "tsv", ".jsonl": "jsonl"}


@dataclass(frozen=True)
class ConditionScore:
    """One model's score on one condition: a row of the long table that statistics start from."""

    model: str | None
    paradigm: str
    item: str
    condition: str
    weight: float
    log_probability: float | None
    """In nats. It may be -inf, and is None for the `reason` given."""
    reason: str | None
    unknown_words: int | None
    sentence: str | None
    tree: str | None
    read_as: str | None
    """What the model was given, where that is not the sentence or the tree as written."""


def suite_conditions(store: Store, name: str) -> list[Condition]:
    """Every condition of every item, in the order of their files."""
    return load_conditions(store, get_suite(store, name))


def suite_scores(store: Store, name: str, *models: str | int) -> list[ConditionScore]:
    """The stored scores of these models, by default of all. Nothing is computed.

    A suite without scores gives its conditions with none, for another program to fill in.
    """
    suite = get_suite(store, name)
    conditions = load_conditions(store, suite)
    scores: dict[str | None, list[Score]] = {
        model: model_scores(store, suite, model) for model in [*map(str, models)] or suite.models
    }
    return [
        ConditionScore(
            model,
            *(each.paradigm, each.item, each.condition),
            each.weight,
            sentence=each.sentence,
            tree=each.tree,
            **vars(score),
        )
        for model, own in (scores or {None: [Score(None)] * len(conditions)}).items()
        for each, score in zip(conditions, own, strict=True)
    ]


def export_suite(store: Store, name: str, path: str | os.PathLike[str], *models: str | int) -> int:
    """Write `suite_scores` as .csv, .tsv or .jsonl, and say how many rows that made."""
    format = format_by_ending(without_compression(path), _ENDINGS, None) or "csv"
    rows = suite_scores(store, name, *models)
    lines = (to_json(row) + "\n" for row in rows) if format == "jsonl" else _table(rows, format)
    sources = [file for each in list_suites(store) for file in each.sources]
    write_output(store, path, as_bytes(path, lines), sources)
    return len(rows)


def delete_scores(store: Store, name: str, model: str | int) -> str:
    """Drop one model's scores on a suite, and give the name that they were kept under."""
    suite = get_suite(store, name)
    kept = stored_scores(store, suite, kept_under(store, suite, str(model)))[0].name
    drop_scores(store, suite, kept)
    return kept


def model_scores(store: Store, suite: Suite, model: str) -> list[Score]:
    scores = stored_scores(store, suite, kept_under(store, suite, model))[1]
    return [scores.get(position, NOT_YET) for position in range(suite.conditions)]


def mixed_scorers(store: Store, suite: Suite, models: Collection[str]) -> Iterator[str]:
    """A sentence for each learner whose models were not all scored by the same code."""
    groups: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for model, learner, version in scorer_versions(store, suite):
        if model in models:
            groups[learner][version].append(model)
    for learner, versions in groups.items():
        if len(versions) > 1:
            sides = "; ".join(listed(names, limit=4) for names in versions.values())
            yield (
                f"These were scored by different versions of {learner}, which may be why they "
                f"differ: {sides}. Score them again, each by its name."
            )


def kept_under(store: Store, suite: Suite, model: str) -> str:
    """A run goes by its number or its name too, and a folder by any path to it."""
    if model in suite.models:
        return model
    if model.startswith(PREFIX):
        return stored_name(model)
    with suppress(NotFoundError):
        return grammar_key(lasting_name(store, model))
    return model


def _table(rows: Sequence[ConditionScore], format: str) -> Iterator[str]:
    text = io.StringIO()
    cells = ([*fields_of(row).values()] for row in rows)
    write_csv(text, [*ConditionScore.__dataclass_fields__], cells, "\t" if format == "tsv" else ",")
    yield text.getvalue()
