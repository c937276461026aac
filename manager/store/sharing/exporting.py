"""Write chosen records to a new store."""

import os
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from treebench.errors import TreebenchError, UsageError
from treebench.notices import notices
from treebench.store.connections import connect, driver_of, make_engine, side_files, transaction
from treebench.store.corpora.reading import get_corpus
from treebench.store.database import Store, reading
from treebench.store.disks import replacing
from treebench.store.experiments import experiment_id
from treebench.store.failures import UnwritableError, explained
from treebench.store.grammars import stored_grammar_id
from treebench.store.runs.reading import get_run
from treebench.store.schema import migrate
from treebench.store.sharing.choosing import Record, with_needs
from treebench.store.sharing.copying import copy_chosen
from treebench.store.sharing.records import TABLE_OF, Exported
from treebench.store.sharing.transfer import Transfer
from treebench.store.suites.items import get_suite
from treebench.store.upkeep.backups import new_database


def export_store(
    store: Store,
    path: str | os.PathLike[str],
    *,
    experiments: Iterable[str] = (),
    runs: Iterable[int | str] = (),
    corpora: Iterable[str] = (),
    grammars: Iterable[str] = (),
    suites: Iterable[str] = (),
) -> Exported:
    """Write a new store with these things, all that they need to be rerun, and nothing else.

    A corpus needs all those that it was made from, whole. Names and run numbers stay as they are.
    """
    asked: list[Record] = [
        *(("experiment", experiment_id(store, each)) for each in _several(experiments)),
        *(("run", get_run(store, each).run) for each in _several(runs)),
        *(("corpus", get_corpus(store, each).id) for each in _several(corpora)),
        *(("grammar", stored_grammar_id(store, each)) for each in _several(grammars)),
        *(("suite", get_suite(store, each).id) for each in _several(suites)),
    ]
    if not asked:
        raise UsageError(
            "Say what to export: `experiments`, `runs`, `corpora`, `grammars` or `suites`. "
            "To copy everything, use `backup_store()`."
        )
    target = new_database(store, path, "export")
    try:
        with replacing(target, like=store.path) as partial:
            transfer = _write(store, partial, asked)
    except UnwritableError as error:
        raise TreebenchError(
            f"Cannot write {target}: is the disk full, or over a quota? Nothing was exported."
        ) from error
    except OSError as error:
        raise TreebenchError(f"Cannot write {target}: {error.strerror}.") from error
    for warning in transfer.warnings:
        notices.warning("%s", warning)
    listed: dict[str, Any] = {
        plural: tuple(name for its_kind, name in transfer.arrivals if its_kind == kind)
        for kind, plural in TABLE_OF.items()
    }
    return Exported(str(target), target.stat().st_size, **listed)


def _several(given: Iterable[Any] | int) -> Iterable[Any]:
    return [given] if isinstance(given, str | int) else given


def _write(store: Store, file: Path, asked: list[Record]) -> Transfer:
    """The file is new, so it has no freed page in which other data could linger."""
    engine = make_engine(file)
    try:
        migrate(file)
        # Without a write-ahead log it is one file, which can be read on any disk.
        with explained(file), closing(connect(file)) as connection:
            connection.execute("PRAGMA journal_mode = delete")
        with reading(store) as source, transaction(engine, writes=True) as target:
            return copy_chosen(source, target, with_needs(driver_of(source), asked))
    except (LookupError, ValueError) as error:
        raise TreebenchError(
            f"Nothing was exported: {error}. Unless another process has just deleted something, "
            "examine the store with `check_store()`."
        ) from error
    finally:
        engine.dispose()
        for each in side_files(file):
            each.unlink(missing_ok=True)
