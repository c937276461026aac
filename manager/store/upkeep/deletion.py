"""Delete corpora, grammars, runs, experiments and suites, minding what depends on them."""

from dataclasses import dataclass

from sqlalchemy import Connection, delete, or_, select

from treebench import models
from treebench.errors import TreebenchError
from treebench.store.corpora.reading import get_corpus
from treebench.store.database import Store, writing
from treebench.store.experiments import experiment_id
from treebench.store.grammars import stored_grammar_id
from treebench.store.runs.liveness import bury_dead_runs
from treebench.store.runs.names import grammar_key
from treebench.store.runs.reading import get_run
from treebench.store.suites.items import get_suite

_Thing = tuple[str, int]
"""A noun and an id."""


@dataclass(frozen=True)
class Deleted:
    """All that a deletion removed: runs by number, and the rest by name."""

    corpora: tuple[str, ...]
    grammars: tuple[str, ...]
    runs: tuple[int, ...]
    experiments: tuple[str, ...]
    suites: tuple[str, ...] = ()


def delete_corpus(store: Store, name: str, *, cascade: bool = False) -> Deleted:
    """Refused if runs, corpora, marks or corrections depend on it, unless `cascade` is given."""
    return _delete(store, {("corpus", get_corpus(store, name).id)}, f"corpus {name!r}", cascade)


def delete_grammar(store: Store, name: str, *, cascade: bool = False) -> Deleted:
    """Refused if a run learned or uses it, or it made a corpus, unless `cascade` deletes those."""
    asked = {("grammar", stored_grammar_id(store, name))}
    return _delete(store, asked, f"grammar {name!r}", cascade)


def delete_runs(store: Store, *runs: int | str, cascade: bool = False) -> Deleted:
    """A run takes its grammar with it. Refused if another run uses that, unless `cascade`."""
    asked = {("run", get_run(store, run).run) for run in runs}
    return _delete(store, asked, f"run {', '.join(map(str, runs))}", cascade)


def delete_experiment(store: Store, name: str, *, cascade: bool = False) -> Deleted:
    """Refused while it has runs, unless `cascade` deletes those too."""
    asked = {("experiment", experiment_id(store, name))}
    return _delete(store, asked, f"experiment {name!r}", cascade)


def delete_suite(store: Store, name: str, *, cascade: bool = False) -> Deleted:
    """Its scores go with it. Refused if it gave runs metrics, unless `cascade` deletes those."""
    return _delete(store, {("suite", get_suite(store, name).id)}, f"suite {name!r}", cascade)


def _delete(store: Store, asked: set[_Thing], what: str, cascade: bool) -> Deleted:
    bury_dead_runs(store, wait=True)
    with writing(store) as connection:
        doomed, pending = set(asked), list(asked)
        while pending:
            found = _dependents(connection, *pending.pop()) - doomed
            doomed |= found
            pending += found
        # A run's grammar is part of it, not something else that would be lost.
        others = sorted(thing for thing in doomed - asked if thing[0] != "grammar")
        if others and not cascade:
            names = [f"{noun} {_name(connection, noun, number)}" for noun, number in others[:12]]
            more = f" and {len(others) - 12} more" if len(others) > 12 else ""
            raise TreebenchError(
                f"Cannot delete {what}; these depend on it: {', '.join(names)}{more}. "
                "Add `cascade=True` to delete them too."
            )
        if not cascade:
            _refuse_losing_checks(connection, doomed, what)
        ids = {noun: sorted(n for kind, n in doomed if kind == noun) for noun in _TABLES}
        running = connection.scalars(select(models.Run.id).filter_by(status="running"))
        if busy := set(running) & set(ids["run"]):
            raise TreebenchError(f"Run {min(busy)} is still running. Stop it first.")
        deleted = Deleted(
            corpora=tuple(_name(connection, "corpus", number) for number in ids["corpus"]),
            grammars=tuple(_name(connection, "grammar", number) for number in ids["grammar"]),
            runs=tuple(ids["run"]),
            experiments=tuple(_name(connection, "experiment", n) for n in ids["experiment"]),
            suites=tuple(_name(connection, "suite", number) for number in ids["suite"]),
        )
        # Newest first, since a derived corpus is younger than its parents.
        for noun, table in _TABLES.items():
            for number in reversed(ids[noun]):
                connection.execute(delete(table).filter_by(id=number))
        return deleted


def _refuse_losing_checks(connection: Connection, doomed: set[_Thing], what: str) -> None:
    """Marks and corrections are work by hand, which no recipe can make again."""
    for noun, number in doomed:
        for kind, query in _CHECKS.items() if noun == "corpus" else ():
            if count := connection.exec_driver_sql(query, (number,)).scalar():
                raise TreebenchError(
                    f"Cannot delete {what}; {count:,} {kind}(s) would be lost with it. "
                    "Add `cascade=True` to delete them too."
                )


_CHECKS = {
    "mark": """
        SELECT count(*) FROM marks CROSS JOIN trees ON id = tree_id WHERE corpus_id = ? AND NOT
        EXISTS (SELECT 1 FROM marks AS kept WHERE kept.tree_id = source_id
                AND kept.name = marks.name AND kept.value = marks.value)""",
    "correction": "SELECT count(*) FROM corrections WHERE corpus_id = ?",
}
_TABLES: dict[str, type[models.Base]] = {
    "run": models.Run,
    "grammar": models.Grammar,
    "experiment": models.Experiment,
    "corpus": models.Corpus,
    "suite": models.Suite,
}


def _name(connection: Connection, noun: str, number: int) -> str:
    columns = _TABLES[noun].__table__.c
    name = select(columns.name).where(columns.id == number)
    return str(number if noun == "run" else connection.scalar(name))


def _dependents(connection: Connection, noun: str, number: int) -> set[_Thing]:
    run, made = models.Run, set[_Thing]()
    if noun == "corpus":
        uses = or_(run.corpus_id == number, run.trained_on_id == number, run.test_id == number)
        queries = [
            ("corpus", select(models.CorpusParent.corpus_id).filter_by(parent_id=number)),
            ("run", select(run.id).where(uses)),
        ]
    elif noun == "grammar":
        queries = [
            ("run", select(run.id).filter_by(grammar_id=number)),
            ("run", select(models.RunGrammar.run_id).filter_by(grammar_id=number)),
        ]
        made = _made_with(connection, _name(connection, noun, number))
    elif noun == "suite":
        queries = [("run", select(models.RunSuite.run_id).filter_by(suite_id=number))]
    elif noun == "experiment":
        queries = [("run", select(run.id).filter_by(experiment_id=number))]
    else:
        queries = [("grammar", select(models.Grammar.id).join(run).where(run.id == number))]
    return made | {(kind, found) for kind, query in queries for found in connection.scalars(query)}


def _made_with(connection: Connection, grammar: str) -> set[_Thing]:
    """The corpora whose recipes name a grammar: generated from it, filtered or parsed by it."""
    recipes = connection.execute(select(models.Corpus.id, models.Corpus.arguments))
    return {
        ("corpus", number)
        for number, arguments in recipes
        if (named := arguments.get("grammar") or arguments.get("accepted_by"))
        and grammar_key(str(named)) == grammar
    }
