"""What the runner asks of a learner: take trees and options, yield steps, return a grammar."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar

from treebench.errors import NotFoundError, TreebenchError
from treebench.learners.grammar import Difference, Grammar, Rule, compare_rules
from treebench.learners.metrics import Metric
from treebench.learners.options import Option, declared_options
from treebench.shown import Shown
from treebench.trees.items import Form, Item
from treebench.trees.sentence import Sentence
from treebench.trees.tree import Tree

if TYPE_CHECKING:
    from numpy.typing import NDArray

Options = TypeVar("Options")
Data = TypeVar("Data")

Given: TypeAlias = Literal["words", "tags", "supertags"]
Capability: TypeAlias = Literal["parse", "evaluate", "score", "sample", "to_nltk"]

_INABILITIES: dict[Capability, str] = {
    "parse": "cannot parse",
    "evaluate": "cannot be scored on a corpus",
    "score": "gives no probability to a tree or a sentence",
    "sample": "cannot generate a corpus",
    "to_nltk": "is not a context-free grammar",
}


@dataclass(frozen=True)
class LearnerInfo:
    """What a learner declares: all that can be said of it without loading its code."""

    name: str
    summary: str
    options: type
    """A frozen dataclass whose fields are made with `option`."""
    implementation: str | Learner[Any, Any]
    """The learner; or `module:name`, so that it is imported only when there is work for it."""
    forms: tuple[Form, ...]
    """The corpora it trains on. Any other is converted to the first of these."""
    test_forms: tuple[Form, ...]
    """Likewise, the corpora it is evaluated on and parses."""
    restarts: int = 1
    builtin_grammars: tuple[str, ...] = ()
    text_formats: tuple[str, ...] = ()
    """What `Learner.write` offers. The first is the default."""
    metrics: tuple[Metric, ...] = ()
    capabilities: tuple[Capability, ...] = ()
    """The optional methods of `Learner` that it has. Asking for another is a clear error."""
    generators: tuple[str, ...] = ()
    """Sources of random trees that need no grammar, which `Learner.generate` offers."""
    given: Given | Callable[[Mapping[str, Any]], Given] | None = None
    """What a parser sees of a run's test sentences; or how to tell that from the run's options."""
    heads: str | None = None
    """The head standard that it is scored by, if it is tested on bracketed trees as they are."""
    unsaid: Mapping[str, Any] = field(default_factory=dict)
    """What a stored run or a cell's key means by leaving an option out, as JSON values.

    Never change one, even when its default changes. A new option gets the value that gives what the
    learner did before it, so that old cells stay valid. One that is not here is always in the key.
    """

    @property
    def option_schema(self) -> list[Option]:
        """Each option's name, type, default, help, choices and bounds."""
        return declared_options(self.options)

    def said(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a run's options that its cell's key must spell out."""
        return {
            name: value
            for name, value in options.items()
            if name not in self.unsaid or value != self.unsaid[name]
        }


def inability(learner: str, to: Capability) -> TreebenchError:
    """The error for asking a learner to do what it cannot."""
    return TreebenchError(f"A {learner} grammar {_INABILITIES[to]}. Choose another learner's.")


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """All that `fit` needs to go on after a step, exactly as if it had not stopped."""

    values: Mapping[str, Any] = field(default_factory=dict)
    """JSON values."""
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Start:
    """Where one restart begins. All its randomness comes from `seed`."""

    seed: int
    restart: int = 0
    checkpoint: Checkpoint | None = None


@dataclass(frozen=True)
class Step:
    """One iteration. A run can be interrupted only between steps, so yield every few seconds."""

    log_likelihood: float | None
    """A natural log; None for a model that has no likelihood, or has none yet."""
    objective: float | None = None
    """What is being maximised, when that is not the likelihood."""
    stage: str = ""
    metrics: Mapping[str, float] = field(default_factory=dict)
    checkpoint: Callable[[], Checkpoint] | None = None
    """Called, if at all, before the next step is asked for. Resuming yields the steps after it."""


@dataclass(frozen=True)
class Verdict:
    """A learned grammar against the one it should have been."""

    goal: str
    extra: tuple[Rule, ...]
    missing: tuple[Rule, ...]
    out_of_reach: bool = False
    """Even the goal, fitted to this corpus, gives one of its rules less than the threshold."""


@dataclass(frozen=True)
class Outcome:
    """The end of one restart. The run keeps the one that `rank` puts highest."""

    grammar: Grammar
    log_likelihood: float | None
    """Of `grammar` itself, on the training data."""
    stop_reason: str
    """`converged`, `iteration_limit`, or `complete` for a method with a fixed amount of work."""
    measure: str
    """What the likelihood is the probability of. Only equal measures can be compared."""
    normalised: bool = True
    objective: float | None = None
    metrics: Mapping[str, float] = field(default_factory=dict)
    verdict: Verdict | None = None
    warnings: tuple[str, ...] = ()


def rank(ending: Any, restart: int) -> tuple[float, int]:
    """Orders restarts by objective, or else likelihood. Of two equals the earlier is better."""
    score = ending.log_likelihood if ending.objective is None else ending.objective
    return -math.inf if score is None or math.isnan(score) else score, -restart


@dataclass(frozen=True)
class Decoding:
    """How to parse. None is the learner's own default; it refuses what it cannot honour."""

    given: Given | None = None
    """How much of the input's annotation the parser may look at."""
    beam: int | None = None
    n_best: int = 1
    tree_only: bool = field(default=False, compare=False)
    """Of a parse with a tree, only that and its score will be read. A learner may ignore this."""


@dataclass(frozen=True)
class Parse(Shown):
    """One analysis, as a tree, as dependencies or as both; or the reason there is none."""

    tree: Tree | None = None
    sentence: Sentence | None = None
    score: float | None = None
    failure: str | None = None
    explanation: Listing | None = None
    """How the parse came about: its levels, supertags or states."""
    alternatives: tuple[Parse, ...] = ()
    """The next best analyses, when more than one was asked for."""


@dataclass(frozen=True)
class Listing(Shown):
    """A titled table of plain values, for the terminal and for reports alike."""

    title: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[str | int | float | None]]


class Learner(ABC, Generic[Options, Data]):
    """A learner holds no state. It needs `prepare` and `fit`, and declares what else it can do."""

    @abstractmethod
    def prepare(
        self, items: Sequence[Item], options: Options, grammars: Mapping[str, Grammar]
    ) -> Data:
        """Do the work that all restarts share, and refuse unusable input before a run is recorded.

        `grammars` has, by option name, the grammars that the options name. Restarts read the
        result from several threads at once.
        """

    @abstractmethod
    def fit(self, data: Data, options: Options, start: Start) -> Generator[Step, None, Outcome]:
        """One restart."""

    def parse(self, grammar: Grammar, items: Iterable[Item], how: Decoding) -> Iterator[Parse]:
        """Exactly one `Parse` per item. Plain text arrives as a `Sentence` of words alone."""
        raise inability(grammar.learner, "parse")

    def evaluate(self, grammar: Grammar, items: Sequence[Item], how: Decoding) -> dict[str, float]:
        """Metrics on a corpus. A run stores them with `test_` before their names."""
        raise inability(grammar.learner, "evaluate")

    def evaluate_with_trees(
        self, grammar: Grammar, items: Sequence[Item], how: Decoding
    ) -> tuple[dict[str, float], Sequence[Tree | None] | None]:
        """As `evaluate`. A parser that finds traces adds each item's tree, for scoring its gaps."""
        return self.evaluate(grammar, items, how), None

    def score(self, grammar: Grammar, items: Sequence[Item]) -> list[float | str]:
        """For each item its log probability, which may be -inf, or why it cannot be given one.

        A sentence without a tree arrives as a `Sentence`, whatever the learner's `test_forms`.
        """
        raise inability(grammar.learner, "score")

    def vocabulary(self, grammar: Grammar) -> Collection[str]:
        """The words of its training trees, as written. They tell how to tokenise new sentences."""
        return ()

    def describe(self, grammar: Grammar) -> list[Listing]:
        """The grammar as a person would want to read it."""
        rows = [(self.spell(rule), rule.probability) for rule in grammar.rules]
        return [Listing("Rules", ("rule", "probability"), rows)]

    def spell(self, rule: Rule) -> str:
        """A rule in its field's notation, without its probability."""
        return rule.spelling

    def diff(self, first: Grammar, second: Grammar, threshold: float) -> Difference:
        """Match the rules of probability `threshold` or more."""
        return compare_rules(first.rules, second.rules, threshold)

    def builtin(self, name: str) -> Grammar:
        """One of `LearnerInfo.builtin_grammars`."""
        raise NotFoundError(f"There is no built-in grammar {name!r}.")

    def sample(self, grammar: Grammar, seed: int, max_depth: int | None) -> Iterator[Item]:
        """An endless stream of random trees or sentences."""
        raise inability(grammar.learner, "sample")

    def generate(self, generator: str, seed: int, max_depth: int | None) -> Iterator[Item]:
        """An endless stream from one of `LearnerInfo.generators`."""
        raise NotFoundError(f"There is no generator {generator!r}.")

    def write(self, grammar: Grammar, format: str) -> str:
        """The grammar in one of `LearnerInfo.text_formats`."""
        raise TreebenchError(f"A {grammar.learner} grammar has no {format} form. Use json.")

    def read(self, text: str) -> Grammar | None:
        """The grammar that `text` spells, or None if it is not in this learner's notation."""
        return None

    def to_nltk(self, grammar: Grammar) -> Any:
        """The grammar as an `nltk.PCFG`."""
        raise inability(grammar.learner, "to_nltk")
