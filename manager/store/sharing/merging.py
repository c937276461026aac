"""Bring another store into this one."""

import os
import sqlite3
from pathlib import Path

from treebench.errors import UsageError
from treebench.progress import Watch
from treebench.store.connections import driver_of
from treebench.store.database import Store, reading, writing
from treebench.store.failures import primary_code
from treebench.store.runs.liveness import bury_dead_runs
from treebench.store.sharing.choosing import everything
from treebench.store.sharing.copying import copy_chosen
from treebench.store.sharing.incoming import MISFITS, inconsistent, verified_copy
from treebench.store.sharing.records import TABLE_OF, Merged


def merge_store(
    store: Store, path: str | os.PathLike[str], *, watch: Watch | None = None
) -> Merged:
    """Add what the store at `path` has and this one lacks, in one transaction.

    What both have is recognised by its content, and a name that is taken gets a suffix. The file is
    left as it is, and may be of an earlier release: `watch` then follows the upgrade of its copy.
    """
    path = Path(path).expanduser().resolve()
    if path.exists() and store.path.exists() and path.samefile(store.path):
        raise UsageError(f"{path} is the store itself. Name another file.")
    with verified_copy(path, watch) as other:
        if store.exists():
            bury_dead_runs(store, wait=True)
        with reading(other) as source, writing(store) as target:
            before = driver_of(target).total_changes
            try:
                transfer = copy_chosen(source, target, everything(driver_of(source)))
            except (*MISFITS, sqlite3.OperationalError) as error:
                # Text that is not UTF-8 gives an OperationalError that has no code.
                if isinstance(error, sqlite3.OperationalError) and primary_code(error):
                    raise
                raise inconsistent(path, error) from error
            changed = driver_of(target).total_changes > before
    arrivals = sorted(transfer.arrivals.values(), key=lambda each: list(TABLE_OF).index(each.kind))
    return Merged(str(path), changed, tuple(arrivals), tuple(transfer.warnings))
