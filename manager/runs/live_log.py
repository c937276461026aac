"""Run a job's restarts in threads, while this thread writes their log to the store in batches."""

import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

from treebench.errors import TreebenchError
from treebench.progress import Progress, Watch
from treebench.runs.execution import Execution, failure
from treebench.store.database import Store
from treebench.store.failures import UnwritableError
from treebench.store.runs.entries import Ended, Ending, Entry, Iterated, Result, Saved, Stopped
from treebench.store.runs.liveness import HEARTBEAT_SECONDS
from treebench.store.runs.writing import extend_run

FLUSH_SECONDS = 0.25
GRACE_SECONDS = 3.0
"""How long an interrupted run waits for its restarts to reach a checkpoint."""
LAST_WRITE_SECONDS = 2.0
"""How long it then waits for a store that another process has locked."""


class RunLog:
    """Any thread may `add`, at the cost of an append. One thread flushes."""

    def __init__(self, store: Store, run: int, started: float) -> None:
        self._store, self._run, self._flushed_at = store, run, started
        self._waiting: list[Entry] = []
        self.add = self._waiting.append
        self.ended = 0
        self.latest: Iterated | None = None

    def backlog(self) -> int:
        return len(self._waiting)

    def flush(
        self,
        ending: Ending | None = None,
        give_up: Callable[[], bool] | None = None,
        count: int | None = None,
    ) -> None:
        """Write what is waiting, or the first `count` of it.

        If `give_up` says so while the store is locked, this raises `KeyboardInterrupt`.
        """
        now = time.monotonic()
        batch = self._waiting[:count]
        if not batch and ending is None and now < self._flushed_at + HEARTBEAT_SECONDS:
            return
        extend_run(self._store, self._run, batch, now - self._flushed_at, ending, give_up)
        # Only now, so that after a failure a later flush leaves no hole in the log.
        del self._waiting[: len(batch)]
        self._flushed_at = now
        self.ended += sum(isinstance(entry, Ended) for entry in batch)
        self.latest = next((e for e in reversed(batch) if isinstance(e, Iterated)), self.latest)

    def salvage(self, give_up: Callable[[], bool]) -> None:
        """Write as much as the disk has room for: a batch too large for it would be lost whole."""
        count = len(self._waiting)
        while count := min(count, len(self._waiting)):
            try:
                self.flush(None, give_up, count)
            except UnwritableError:
                count //= 2

    def detail(self) -> str:
        if self.latest is None:
            return "restarts"
        stage = f", {self.latest.stage}" if self.latest.stage else ""
        value = self.latest.log_likelihood
        likelihood = "" if value is None else f", log-likelihood {value:,.1f}"
        return f"restarts{stage}, iteration {self.latest.number}{likelihood}"


def record(
    store: Store,
    run: int,
    execution: Execution,
    restarts: Mapping[int, Saved | None],
    threads: int,
    started: float,
    watch: Watch | None,
) -> None:
    """Returns when the run is stored as finished. Otherwise stores how it stopped, and raises."""
    log = RunLog(store, run, started)
    work = _Work(execution, restarts, threads, log)
    with signals_deferred(signal.SIGINT, signal.SIGTERM) as signals:

        def is_signalled() -> bool:
            return bool(signals)

        def report() -> None:
            if watch is not None:
                watch(Progress(log.ended, len(restarts), log.detail(), run))

        try:
            work.start()
            report()
            is_working = True
            while is_working and not signals:
                work.join(FLUSH_SECONDS)
                # Asked before the flush, so that the last report has all that was done.
                is_working = work.is_alive()
                log.flush(give_up=is_signalled)
                report()
            if not signals and work.result is not None:
                log.flush(work.result, is_signalled)
                return
        except BaseException as error:
            work.errors.append(error)
        execution.stop.set()
        work.join(GRACE_SECONDS)
        # A run that cannot be marked now is found to be dead once its process has ended.
        if work.errors and not isinstance(work.errors[0], KeyboardInterrupt):
            with suppress(TreebenchError, KeyboardInterrupt):
                log.salvage(is_signalled)
                log.flush(failure(work.errors[0]), is_signalled)
            raise work.errors[0]
        stopped = Stopped("interrupted", f"Stopped by {signals[0] if signals else 'its caller'}.")
        deadline, loss = time.monotonic() + LAST_WRITE_SECONDS, ""
        try:
            log.flush(stopped, lambda: time.monotonic() > deadline)
        except KeyboardInterrupt:
            # A caller that lives on must not be left with a run that seems to be running.
            threading.Thread(target=_flush_when_free, args=(log, stopped), daemon=True).start()
            loss = " The store is locked, so its latest steps may have to be done again."
    raise KeyboardInterrupt(f"Run {run} was interrupted.{loss} Go on with `resume({run})`.")


def _flush_when_free(log: RunLog, stopped: Stopped) -> None:
    with suppress(TreebenchError):
        log.flush(stopped)


class _Work(threading.Thread):
    """The restarts, then the test. Daemon threads, so that a long step cannot hold up an exit."""

    def __init__(
        self, execution: Execution, restarts: Mapping[int, Saved | None], threads: int, log: RunLog
    ) -> None:
        super().__init__(daemon=True)
        self._execution, self._log = execution, log
        self._to_do = deque(sorted(restarts.items()))
        self._threads = min(threads, len(restarts))
        self.errors: list[BaseException] = []
        self.result: Result | None = None

    def run(self) -> None:
        crew = [threading.Thread(target=self._take, daemon=True) for _ in range(self._threads)]
        with self._failures_kept():
            for thread in crew:
                thread.start()
            for thread in crew:
                thread.join()
            if not self._execution.stop.is_set():
                self.result = self._execution.result()

    def _take(self) -> None:
        with self._failures_kept():
            while not self._execution.stop.is_set():
                try:
                    restart, saved = self._to_do.popleft()
                except IndexError:
                    return
                self._execution.run_restart(restart, self._log.add, saved)

    @contextmanager
    def _failures_kept(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.errors.append(error)
            self._execution.stop.set()


@contextmanager
def signals_deferred(*kinds: signal.Signals) -> Iterator[list[str]]:
    """Note these signals instead of raising, which could happen in the middle of a flush."""
    received: list[str] = []
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for kind in kinds:
            # A handler that was not set from Python could not be put back.
            if signal.getsignal(kind) is not None:
                previous[kind] = signal.signal(
                    kind, lambda n, _: received.append(signal.Signals(n).name)
                )
    try:
        yield received
    finally:
        for kind, handler in previous.items():
            signal.signal(kind, handler)
