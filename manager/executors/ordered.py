"""Map a function over a stream on this machine's cores, as if it were done in one process."""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from itertools import chain, islice
from typing import TypeVar

Argument = TypeVar("Argument")
Value = TypeVar("Value")

# Starting the workers takes about as long as one input does.
_FEW = 2
# Each holds an input in memory, and more would only wait for the one process that feeds them.
_MOST_WORKERS = 4
# For each worker. They go on with these while the caller is busy with a result.
_QUEUED = 3


def in_order(
    function: Callable[[Argument], Value], inputs: Iterable[Argument]
) -> Generator[Value, None, None]:
    """Like `map`, errors included, but `inputs` is read a little ahead. Close it to stop early.

    An input should be a few tenths of a second's work. For a few of them no worker is started.
    """
    failures: list[Exception] = []
    rest = _until_failure(inputs, failures)
    first = deque(islice(rest, _FEW + 1))
    cores = _cores() if len(first) > _FEW else 1
    whole = chain((first.popleft() for _ in range(len(first))), rest)
    yield from map(function, whole) if cores == 1 else _on_workers(function, whole, cores)
    if failures:
        raise failures[0]


def _until_failure(inputs: Iterable[Argument], failures: list[Exception]) -> Iterator[Argument]:
    """A failure to read ahead must wait its turn, since an earlier input may fail too."""
    try:
        yield from inputs
    except Exception as failure:
        failures.append(failure)


def _cores() -> int:
    from treebench.executors.choosing import checked_jobs

    return min(checked_jobs(None), _MOST_WORKERS)


def _on_workers(
    function: Callable[[Argument], Value], inputs: Iterable[Argument], cores: int
) -> Iterator[Value]:
    from treebench.executors.local import local_pool

    running: deque[Future[Value]] = deque()
    with local_pool(cores) as pool:
        for each in inputs:
            running.append(pool.submit(pickle.dumps((function, each))))
            if len(running) >= _QUEUED * cores:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
