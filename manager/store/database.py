"""An open store, and its kinds of transaction."""

import os
import shutil
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Self

from treebench.errors import NotFoundError, UsageError
from treebench.notices import notices
from treebench.progress import Watch
from treebench.store.connections import Driver, make_engine, plain_reading, set_journal, transaction
from treebench.store.failures import UnwritableError, explained
from treebench.store.schema import LATEST, migrate, stored_version, upgraded_copy
from treebench.store.upgrades import Upgrade

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine


class Store:
    """One SQLite file. It comes into being with the first write, never with a read."""

    def __init__(
        self, path: str | os.PathLike[str], *, watch: Watch | None = None, read_only: bool = False
    ) -> None:
        self.path = Path(path).expanduser().resolve()
        self.read_only = read_only
        self._file = self.path
        self._engine: Engine | None = None
        self._idle: list[Driver] = []
        self._watch = watch
        self._is_current = False
        self._has_written = False
        self._refusal: str | None = None
        _STORES.add(self)
        self.exists()

    def exists(self) -> bool:
        """Whether anything has been stored here yet."""
        if not self._is_current and (version := stored_version(self.path)):
            if version != LATEST:
                try:
                    self._check_may_write()
                    migrate(self.path, watch=self._watch)
                except UnwritableError as refusal:
                    self._read_from_copy(str(refusal))
            self._is_current = True
        return self._is_current

    def _check_may_write(self) -> None:
        if self.read_only:
            raise UnwritableError(
                f"{self.path} was opened with `read_only`, which allows no change."
            )

    def _read_from_copy(self, refusal: str) -> None:
        import tempfile

        notices.warning(
            "The store is of an earlier format and cannot be upgraded: %s "
            "Until then, a temporary copy is upgraded and read each time it is opened.",
            refusal,
        )
        folder = tempfile.mkdtemp(prefix="treebench-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        copy = Path(folder, self.path.name)
        upgraded_copy(self.path, copy, self._watch)
        self._file, self._refusal = copy, refusal

    def _existing_file(self) -> Path:
        if not self.exists():
            raise _no_store(self.path)
        return self._file

    def _started_engine(self) -> "Engine":
        if self._engine is None:
            self._engine = make_engine(self._file, read_only=self.read_only or bool(self._refusal))
        return self._engine

    @contextmanager
    def _querying(self) -> Iterator[Driver]:
        file = self._existing_file()
        with explained(file), plain_reading(file, self._idle) as connection:
            yield connection

    @contextmanager
    def _reading(self) -> Iterator["Connection"]:
        with (
            explained(self._existing_file()),
            transaction(self._started_engine(), writes=False) as connection,
        ):
            yield connection

    @contextmanager
    def _writing(
        self, *, wait: bool = True, give_up: Callable[[], bool] | None = None
    ) -> Iterator["Connection"]:
        self._check_may_write()
        with explained(self.path):
            if not self.exists():
                migrate(self.path)
            elif self._refusal:
                raise UnwritableError(self._refusal)
            elif not self._has_written:
                # The journal can change only while no other connection is open, ours included.
                self.close()
                set_journal(self.path, is_new=False, wait=wait)
            self._has_written = True
            with transaction(
                self._started_engine(), writes=True, wait=wait, give_up=give_up
            ) as connection:
                yield connection

    def close(self) -> None:
        """Let go of the file. Using the store again opens it again."""
        idle, self._idle = self._idle, []
        while idle:
            idle.pop().close()
        if self._engine is not None:
            self._engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"


_STORES: weakref.WeakSet[Store] = weakref.WeakSet()


def _close_before_fork() -> None:
    """A child that used an inherited connection would lack its locks, and damage the file."""
    for store in list(_STORES):
        store.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_close_before_fork)

reading = Store._reading
"""`with reading(store) as connection` sees one consistent moment, and blocks no writer."""

querying = Store._querying
"""The same with the driver's own connection, for plain SQL.

Loading SQLAlchemy would be half of a short command's time, so all that a search reads is read so.
"""

file_read = Store._existing_file
"""The file that reads go to: the store's own, or the upgraded copy of one that is not writable."""

writing = Store._writing
"""`with writing(store) as connection` holds the write lock, and commits all or nothing.

With `wait=False` it fails at once if another process has the lock. While it waits it asks `give_up`
five times a second, and takes True for Ctrl-C: this is for a caller that defers signals.
"""


def load_writer(store: Store) -> None:
    """Load now the libraries that the first write will need, which takes half a second."""
    import_module("sqlalchemy" if store._is_current else "alembic.command")


def open_store(
    path: str | os.PathLike[str] | None = None,
    *,
    watch: Watch | None = None,
    read_only: bool = False,
) -> Store:
    """The store at `path`, by default $TREEBENCH_DB or else ./treebench.db.

    One from an earlier release is upgraded first, and `watch` is told how far that has come.
    With `read_only` every change is refused, and an upgrade is made on a temporary copy.
    """
    return Store(store_path(path), watch=watch, read_only=read_only)


def upgrade_store(
    path: str | os.PathLike[str] | None = None, *, watch: Watch | None = None
) -> Upgrade:
    """Back up and upgrade a store from an earlier release, as opening it does, and say how."""
    if stored_version(path := store_path(path)) is None:
        raise _no_store(path)
    return migrate(path, watch=watch)


def _no_store(path: Path) -> NotFoundError:
    return NotFoundError(
        f"There is no store at {path}. "
        "Start one with `import_corpus()`, or name another with `open_store()`."
    )


def store_path(path: str | os.PathLike[str] | None = None) -> Path:
    return Path(path or os.environ.get("TREEBENCH_DB") or "treebench.db").expanduser().resolve()


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def check_name(noun: str, name: str) -> None:
    if not name or name != name.strip() or not name.isprintable() or name[0] == "-":
        raise UsageError(
            f"The {noun} cannot be named {name!r}: use printable text, with no space at either end "
            "and no - at the start."
        )
