"""The plain records that the store hands out. Their fields are the keys of the JSON output."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from treebench.learners.metrics import Metric
from treebench.learners.protocol import Verdict
from treebench.shown import Stored
from treebench.trees.items import Form, Item

Status: TypeAlias = Literal["running", "finished", "interrupted", "failed"]


@dataclass(frozen=True)
class Recipe:
    """How a corpus was made from its parents. Arguments are JSON values."""

    operation: str
    arguments: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Corpus:
    """A named, ordered set of trees or sentences, which never changes."""

    id: int
    name: str
    form: Form
    trees: int
    words: int
    content_hash: str
    recipe: Recipe
    parents: tuple[str, ...]
    auxiliary: bool
    """Made for the cells of an experiment, and left out of listings unless asked for."""
    created_at: str
    automatic: bool = field(default=False, kw_only=True)
    """A parser made its trees, or those of a corpus that it came from."""


@dataclass(frozen=True)
class StoredTree:
    id: int
    item: Item
    file: str
    line: int
    source_id: int | None
    """The tree that this one was converted from."""


@dataclass(frozen=True)
class GrammarSummary:
    """A grammar without its rules: where it came from, and how large it is."""

    name: str
    learner: str
    origin: Literal["built in", "imported", "learned"]
    rules: int
    content_hash: str
    run: int | None = None
    created_at: str | None = None


@dataclass(frozen=True)
class Program:
    """Where a run came from that no learner of treebench's made."""

    origin: Literal["tracked", "imported"]
    file: str | None = None
    """The script that called `track`, or the file that was imported."""
    commit: str | None = None
    """Of the git repository that held the script."""
    dirty: bool | None = None
    """Whether the code differed from that commit."""


@dataclass(frozen=True)
class Attachment:
    """A file that is kept with a run. Its size is in bytes, and its hash is SHA-256."""

    name: str
    size: int
    content_hash: str
    created_at: str


@dataclass(frozen=True)
class Run(Stored):
    """One learner on one corpus, with options and a seed, and what came of it.

    Only a run of the user's own `program` can lack a corpus or a seed.
    """

    run: int
    status: Status
    name: str | None
    learner: str
    corpus: str | None
    corpus_hash: str | None
    trained_on: str | None
    """The corpus itself, or its conversion to the form that the learner needs."""
    trained_on_hash: str | None
    test: str | None
    options: Mapping[str, Any]
    seed: int | None
    restart_count: int
    grammar: str | None
    best_restart: int | None
    log_likelihood: float | None
    objective: float | None
    measure: str | None
    normalised: bool | None
    metrics: Mapping[str, float]
    """The learner's own, and with a test corpus those of `evaluate`, prefixed with `test_`."""
    verdict: Verdict | None
    warnings: tuple[str, ...]
    error: str | None
    tags: tuple[str, ...]
    note: str | None
    experiment: str | None
    labels: Mapping[str, Any]
    """Where the run stands in its experiment's grid."""
    versions: Mapping[str, str]
    started_at: str
    finished_at: str | None
    seconds: float
    tested_with: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """For a parser with a test corpus: what it was `given`, and the standard of its `heads`."""
    suites: tuple[str, ...] = field(default=(), kw_only=True)
    """Those that it was scored on as it ended. Their metrics begin with `suite.`."""
    program: Program | None = field(default=None, kw_only=True)
    last_logged: tuple[str, ...] = field(default=(), kw_only=True)
    """The `metrics` of a program that are no results, but the last values that it logged."""
    traceback: str | None = field(default=None, kw_only=True)
    """Of the exception in the user's own code that made it fail."""
    declared: tuple[Metric, ...] = field(default=(), kw_only=True, repr=False)
    """What its program or plug-in said that its metrics mean."""


@dataclass(frozen=True)
class Restart:
    """The last four fields have one entry per iteration."""

    restart: int
    seed: int | None
    stop_reason: str | None
    log_likelihood: float | None
    objective: float | None
    metrics: Mapping[str, float]
    log_likelihoods: tuple[float | None, ...]
    objectives: tuple[float | None, ...]
    stages: tuple[str, ...]
    iteration_metrics: Sequence[Mapping[str, float]]


@dataclass(frozen=True)
class RunHistory(Run):
    """A run with every iteration of every restart."""

    restarts: tuple[Restart, ...]


@dataclass(frozen=True)
class Experiment:
    """A named grid of cells, each to be filled by a run, and how many of them have been."""

    name: str
    builtin: str | None
    command: str
    """The command that runs it again."""
    definition: str | None
    """The text of its TOML file."""
    cells: int
    finished: int
    failed: int
    created_at: str
