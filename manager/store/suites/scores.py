"""Keep what each model scored on each condition of a suite."""

from collections.abc import Mapping, Sequence

from sqlalchemy import Connection, delete, func, insert, select

from treebench import models
from treebench.errors import NotFoundError, TreebenchError, suggestion
from treebench.store.corpora.reading import corpus_named, load_items
from treebench.store.database import Store, now, reading, writing
from treebench.store.suites.items import check_present
from treebench.store.suites.records import Score, ScoredModel, Suite, SuiteScores
from treebench.trees.items import Item

ON_SENTENCES = " sentences"
"""Ends the fingerprint of a grammar that was given the sentences of items that have trees."""


def reusable_scores(store: Store, suite: Suite, fingerprint: str) -> dict[int, Score]:
    """By position, the scores of whatever model had this fingerprint, under any name."""
    same = select(models.SuiteModel.id).filter_by(suite_id=suite.id, fingerprint=fingerprint)
    with reading(store) as connection:
        found: dict[int, Score] = {}
        for number in connection.scalars(same).all():
            found |= _scores(connection, number)
        return found


def stored_scores(store: Store, suite: Suite, name: str) -> tuple[ScoredModel, dict[int, Score]]:
    """The model that was last scored under this name, and its scores by position."""
    query = select(models.SuiteModel).filter_by(suite_id=suite.id, name=name)
    with reading(store) as connection:
        if row := connection.execute(query).first():
            model = ScoredModel(name, row.kind, row.fingerprint, row.grammar_id)
            return model, _scores(connection, row.id)
    raise NotFoundError(
        f"Suite {suite.name!r} has no scores of {name!r}."
        f"{suggestion(name, suite.models)} Add them with `score_suite()`."
    )


def save_scores(
    store: Store, suite: Suite, model: ScoredModel, scores: Mapping[int, Score]
) -> None:
    """Add scores. Those of an earlier model of this name are dropped."""
    with writing(store) as connection:
        check_present(connection, suite)
        grammar = select(models.Grammar.id).filter_by(id=model.grammar_id)
        if model.grammar_id is not None and not connection.scalar(grammar):
            raise NotFoundError(f"Another process has deleted grammar {model.name!r}.")
        insert_scores(connection, suite.id, model, scores)


def insert_scores(
    connection: Connection, suite: int, model: ScoredModel, scores: Mapping[int, Score]
) -> None:
    table = models.SuiteModel
    earlier = connection.execute(select(table).filter_by(suite_id=suite, name=model.name)).first()
    if earlier and earlier.kind != model.kind:
        raise TreebenchError(
            f"This suite has scores of a {earlier.kind} named {model.name!r} already. Choose "
            "another `model_name`, or remove them with `delete_scores()`."
        )
    if earlier and earlier.fingerprint == model.fingerprint:
        number = earlier.id
    else:
        connection.execute(delete(table).filter_by(suite_id=suite, name=model.name))
        row = {"suite_id": suite, "created_at": now(), **vars(model)}
        number = connection.execute(insert(table), row).lastrowid
    if rows := [{"model_id": number, "position": i, **vars(s)} for i, s in scores.items()]:
        connection.execute(insert(models.SuiteScore).prefix_with("OR REPLACE"), rows)


def insert_run_scores(connection: Connection, grammar: int, scored: Sequence[SuiteScores]) -> None:
    """What the grammar of this id scored while its run was ending."""
    stored = select(models.Grammar.name, models.Grammar.content_hash).filter_by(id=grammar)
    for each in scored:
        name, content_hash = connection.execute(stored).one()
        model = grammar_model(name, content_hash, grammar, each.version)
        insert_scores(connection, each.suite, model, dict(enumerate(each.scores)))


def drop_scores(store: Store, suite: Suite, name: str) -> None:
    with writing(store) as connection:
        connection.execute(delete(models.SuiteModel).filter_by(suite_id=suite.id, name=name))


def _scores(connection: Connection, model: int) -> dict[int, Score]:
    table = models.SuiteScore
    columns = [getattr(table, name) for name in Score.__dataclass_fields__]
    rows = connection.execute(select(table.position, *columns).filter_by(model_id=model))
    return {position: Score(*rest) for position, *rest in rows}


def is_stored(store: Store, suite: Suite, model: ScoredModel, count: int) -> bool:
    """Whether this very model has so many scores, so that reading them needs no write."""
    wanted = {"suite_id": suite.id, "name": model.name, "fingerprint": model.fingerprint}
    query = select(func.count()).select_from(models.SuiteModel).filter_by(**wanted)
    with reading(store) as connection:
        return connection.scalar(query.join(models.SuiteScore)) == count


def file_models(store: Store, suite: Suite) -> list[str]:
    query = select(models.SuiteModel.name).filter_by(suite_id=suite.id, kind="file")
    with reading(store) as connection:
        return list(connection.scalars(query))


def grammar_model(name: str, content_hash: str, number: int | None, version: str) -> ScoredModel:
    """`version` is that of the code that scores with it."""
    return ScoredModel(name, "grammar", f"{content_hash} {version}", number)


def scorer_versions(store: Store, suite: Suite) -> list[tuple[str, str, str]]:
    """Each scored grammar's name and learner, and the version of the code that scored it."""
    scored = models.SuiteModel
    query = select(scored.name, models.Grammar.learner, scored.fingerprint).join(models.Grammar)
    with reading(store) as connection:
        rows = connection.execute(query.where(scored.suite_id == suite.id).order_by(scored.id))
        return [
            (name, learner, fingerprint.removesuffix(ON_SENTENCES).partition(" ")[2])
            for name, learner, fingerprint in rows
        ]


def training_items(store: Store, grammar: int | None) -> list[Item]:
    """What the run that made a grammar learned from. Nothing, if no run made it."""
    query = select(models.Run.trained_on_id).where(models.Run.grammar_id == (grammar or -1))
    with reading(store) as connection:
        name = select(models.Corpus.name).where(models.Corpus.id.in_(query))
        corpora = [corpus_named(connection, each) for each in connection.scalars(name).all()]
    return [item for corpus in corpora for item in load_items(store, corpus)]
