"""Parse any number of inputs in order: each distinct one once, on many cores, in flat memory."""

import hashlib
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib.metadata import version
from itertools import chain, islice, tee
from typing import Generic, TypeVar

from treebench.errors import UsageError
from treebench.executors.choosing import OpenPool, checked_jobs, chosen_pool
from treebench.executors.pool import Pool, completed
from treebench.executors.slurm import read_slurm
from treebench.grammars.parsing.workers import (
    Batch,
    checked_parses,
    pack_grammar,
    parse_batch,
    parse_items,
    read_parse,
)
from treebench.jsontext import fields_of, to_json
from treebench.learners.grammar import Grammar
from treebench.learners.protocol import Decoding, Parse
from treebench.learners.registry import load_learner, origin_of
from treebench.store.corpora.parse_journal import Journal, open_journal
from treebench.store.database import Store
from treebench.store.grammars import hash_grammar
from treebench.trees.items import Item

Source = TypeVar("Source")

FEW = 1_000
"""Fewer inputs are parsed in this process, with no journal: starting workers would cost more."""
RECENT = 25_000
"""So many different parses are kept in memory, since speech repeats itself."""
_BATCH = 250
"""The new inputs in a task. The others of its window are known already."""
_WINDOW = 8 * _BATCH
_WINDOWS_PER_WORKER = 32
"""How far the others may run ahead of a slow worker, whose parses must come first."""


@dataclass(frozen=True)
class Workers:
    """Where the parsing is done. Without a pool, in this process."""

    pool: OpenPool | None = None
    is_remote: bool = False


def chosen_workers(
    jobs: int | None, scheduler: str | None, slurm: str | os.PathLike[str] | None
) -> Workers:
    if slurm is not None and (jobs is not None or scheduler is not None):
        raise UsageError(
            "`slurm` decides where the work is done. Leave out `jobs` and `scheduler`."
        )
    pool = chosen_pool(jobs, scheduler, None if slurm is None else read_slurm(slurm))
    is_remote = scheduler is not None or slurm is not None
    return Workers(pool if is_remote or checked_jobs(jobs) > 1 else None, is_remote)


@dataclass(frozen=True)
class ParseJob:
    store: Store
    grammar: Grammar
    how: Decoding
    workers: Workers
    purpose: object = None
    """JSON that tells this job from others with the same grammar. Only with it can it resume."""

    @cached_property
    def id(self) -> str | None:
        if self.purpose is None:
            return None
        origin = origin_of(self.grammar.learner)
        code = version("treebench"), origin and origin.version
        text = to_json([hash_grammar(self.grammar), self.how, self.purpose, code])
        return hashlib.sha256(text.encode()).hexdigest()[:12]


def run_job(
    job: ParseJob, inputs: Iterable[tuple[Source, Item]], total: int, keeping: ExitStack
) -> Generator[tuple[Source, Parse], None, None]:
    """The parse of each item. The journal lasts until `keeping` is closed without an error."""
    if job.how.n_best < 1:
        raise UsageError(f"`n_best` must be at least 1, not {job.how.n_best}.")
    if total < FEW and not job.workers.is_remote:
        yield from _few(job, inputs)
        return
    if job.workers.is_remote:
        # A mistake in the arguments should not wait for its turn in a cluster's queue.
        list(load_learner(job.grammar.learner).parse(job.grammar, (), job.how))
    ledger = _Ledger[Source](keeping.enter_context(open_journal(job.store, job.id)), job.how.n_best)
    windows = ledger.windows(inputs)
    if job.workers.pool is None:
        for window in windows:
            ledger.record(window, parse_items(job.grammar, list(window.new.values()), job.how))
            yield from ledger.ready()
        return
    with job.workers.pool() as pool:
        for window, texts in _on_pool(job, pool, windows):
            ledger.record(window, texts)
            yield from ledger.ready()


def _few(job: ParseJob, inputs: Iterable[tuple[Source, Item]]) -> Iterator[tuple[Source, Parse]]:
    ours, theirs = tee(inputs)
    items = [item for _, item in theirs]
    # A parser tells a foreign tag set from a few odd tags by counting, so repeats must reach it.
    if job.how.given != "tags":
        items = list(dict.fromkeys(items))
    pending = zip(items, checked_parses(job.grammar, items, job.how), strict=True)
    known: dict[Item, Parse] = {}
    for source, item in ours:
        while item not in known:
            known.update([next(pending)])
        yield source, known[item]


@dataclass
class _Window(Generic[Source]):
    """A stretch of the input, and those of its items that had not come before."""

    entries: list[tuple[Source, bytes]]
    new: dict[bytes, Item]
    is_done: bool = False


class _Ledger(Generic[Source]):
    """Knows which items have been parsed or sent off, and puts the parses back in order."""

    def __init__(self, journal: Journal, n_best: int) -> None:
        self._journal = journal
        self._batch = max(1, _BATCH // n_best)
        self._sent: set[bytes] = set()
        self._waiting: deque[_Window[Source]] = deque()
        self._read: Callable[[str], Parse] = lru_cache(RECENT // n_best)(read_parse)

    def windows(self, inputs: Iterable[tuple[Source, Item]]) -> Iterator[_Window[Source]]:
        remaining = iter(inputs)
        while True:
            window = _Window[Source]([], {})
            while len(window.new) < self._batch and len(window.entries) < _WINDOW:
                if not (page := list(islice(remaining, self._batch))):
                    break
                self._extend(window, page)
            if not window.entries:
                return
            self._waiting.append(window)
            yield window

    def _extend(self, window: _Window[Source], page: list[tuple[Source, Item]]) -> None:
        keys = [_key(item) for _, item in page]
        known = self._journal.find(list(set(keys) - self._sent))
        for key, (source, item) in zip(keys, page, strict=True):
            window.entries.append((source, key))
            if key not in known and key not in self._sent:
                window.new[key] = item
                self._sent.add(key)

    def record(self, window: _Window[Source], texts: list[str]) -> None:
        self._journal.add(zip(window.new, texts, strict=True))
        self._sent -= window.new.keys()
        window.is_done = True

    def ready(self) -> Iterator[tuple[Source, Parse]]:
        while self._waiting and self._waiting[0].is_done:
            entries = self._waiting.popleft().entries
            texts = self._journal.find(list({key for _, key in entries}))
            for source, key in entries:
                yield source, self._read(texts[key])


def _on_pool(
    job: ParseJob, pool: Pool, windows: Iterator[_Window[Source]]
) -> Iterator[tuple[_Window[Source], list[str]]]:
    packed, origin = pack_grammar(job.grammar), origin_of(job.grammar.learner)
    origin = origin and origin.portable()
    for first in windows:
        ahead = chain([first], islice(windows, _WINDOWS_PER_WORKER * pool.size()))
        tasks = (
            (each, Batch(packed if each.new else b"", origin, job.how, list(each.new.values())))
            for each in ahead
        )
        for window, outcome in completed(pool, parse_batch, tasks):
            yield window, outcome.result()


def _key(item: Item) -> bytes:
    return hashlib.blake2b(ascii(list(fields_of(item).values())).encode(), digest_size=16).digest()
