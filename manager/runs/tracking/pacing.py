"""Decide when a tracked program's log is written, so that it is both cheap and soon safe.

The thread that logs does the writing, since a long call that holds the GIL would keep any other
from it. It writes at once while that takes a small share of its time, and otherwise in batches. A
background thread writes what is left when the program stops logging, and the heartbeat.
"""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from treebench.errors import TreebenchError
from treebench.runs.live_log import FLUSH_SECONDS, RunLog, signals_deferred
from treebench.store.database import Store
from treebench.store.failures import UnwritableError
from treebench.store.runs.entries import Ending, Entry, Measured

_SHARE = 0.02
"""Of the program's time, what may go on writing entries one by one."""
_BURST_SECONDS = 5.0
"""A program that has been quiet may use its share of so long a time at once."""
_BATCH = 1_000
_LONGEST_BACKLOG = 100_000
"""While the store is locked, the program goes on until so many entries are waiting."""
_PATIENCE_SECONDS = 0.5
_STARVED_SECONDS = 0.1

one_writer = threading.RLock()
"""Held during every write, so that no child is forked with half a transaction."""
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=one_writer.acquire,
        after_in_parent=one_writer.release,
        after_in_child=one_writer._at_fork_reinit,  # type: ignore[attr-defined]
    )


class _LockedError(Exception):
    """Another process has kept the store for longer than we would wait."""


class PacedLog:
    """A `RunLog` that flushes itself. Any thread may use it."""

    def __init__(self, store: Store, run: int) -> None:
        self._log = RunLog(store, run, time.monotonic())
        self.add = self._log.add
        self.latest: dict[str, float] = {}
        """The last value of each figure that has been logged since the last write."""
        self.lock = threading.RLock()
        """To be held while `latest` is changed."""
        self._due, self._is_locked_out = 0.0, False
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._tend, name=f"run {run}", daemon=True)
        self._thread.start()

    def write_if_due(self) -> None:
        backlog = self._log.backlog()
        if backlog >= _LONGEST_BACKLOG:
            self.write_now()
        elif not self._is_locked_out and (backlog >= _BATCH or time.monotonic() >= self._due):
            self.write_soon()

    def write_now(self) -> None:
        """If the store is locked, this waits as long as any writer does."""
        with suppress(_LockedError):
            self._write(None)

    def write_soon(self) -> None:
        """Now, unless the store is locked. Then the background thread keeps trying."""
        with suppress(_LockedError):
            self._write(_PATIENCE_SECONDS)

    def close(self, last: Entry, ending: Ending, patience: float | None) -> None:
        """If the store stays locked for `patience` seconds, a background thread goes on trying."""
        self._closed.set()
        self._thread.join()
        self.add(last)
        try:
            self._write(patience, ending)
        except _LockedError:
            threading.Thread(target=self._end_when_free, args=(ending,), daemon=True).start()
            raise TreebenchError("Another process is holding the store.") from None
        except UnwritableError:
            with one_writer:
                self._log.salvage(lambda: False)
            raise

    def _end_when_free(self, ending: Ending) -> None:
        with suppress(TreebenchError):
            self._write(None, ending)

    def _write(self, patience: float | None, ending: Ending | None = None) -> None:
        """Without `patience`, this waits for the store as long as any writer does."""
        with one_writer, _uninterrupted() as signals:
            began = time.monotonic()

            def give_up() -> bool:
                if signals or (patience is not None and time.monotonic() > began + patience):
                    self._is_locked_out = True
                    raise _LockedError
                return False

            with self.lock:
                if self.latest:
                    self.add(Measured(self.latest, last_logged=True))
                    self.latest = {}
            self._log.flush(ending, give_up)
            self._is_locked_out = False
            now = time.monotonic()
            paid_off = max(self._due, now - _BURST_SECONDS) + (now - began) / _SHARE
            self._due = min(paid_off, now + FLUSH_SECONDS)

    def _tend(self) -> None:
        while not self._closed.wait(FLUSH_SECONDS):
            if _is_starved():
                continue
            try:
                self.write_soon()
            except TreebenchError:
                # Nothing is lost yet. The program meets the error itself when it next logs.
                self._due, self._is_locked_out = 0.0, False


def _is_starved() -> bool:
    """Beside calls that hog the GIL, a transaction would crawl, and lock out all other writers."""
    began = time.monotonic()
    time.sleep(0.001)
    return time.monotonic() - began > _STARVED_SECONDS


@contextmanager
def _uninterrupted() -> Iterator[list[str]]:
    """Ctrl-C reaches the program's own handler after the write, not in the middle of it."""
    signals: list[str] = []
    try:
        with signals_deferred(signal.SIGINT) as signals:
            yield signals
    finally:
        if signals:
            signal.raise_signal(signal.SIGINT)
