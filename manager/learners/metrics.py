"""What a learner says of each figure that it reports, so that nobody guesses from a name."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

from treebench.errors import UsageError

Unit: TypeAlias = Literal["share", "yes or no", "count", "nats", "bits", "per second", "number"]
MeasuredOn: TypeAlias = Literal["training", "test", "built-in"]

TEST_PREFIX = "test_"
"""A run stores what its grammar scored on the test corpus under names that begin so."""

_BOUNDS = {
    "share": (0.0, 1.0),
    "yes or no": (0.0, 1.0),
    "count": (0.0, math.inf),
    "bits": (0.0, math.inf),
    "per second": (0.0, math.inf),
}


@dataclass(frozen=True)
class Metric:
    """One figure that a learner reports, from training or from evaluation.

    >>> Metric("directed", "Words given their true head.", "share", "higher", "test").bounds
    (0.0, 1.0)
    """

    name: str
    """Without `test_`, which a run adds. A final `*` stands for any ending, as in
    `pairs_distance_*`, and that ending takes the place of a `*` in the meaning."""
    meaning: str = ""
    unit: Unit = "number"
    """A share is shown as a percentage. Nats and bits are for likelihoods alone."""
    direction: Literal["higher", "lower"] | None = None
    """Which way is better, if either is."""
    measured_on: MeasuredOn | None = None
    """The training corpus, the corpus that it is tested on, or items built into the learner."""
    headline: bool = False
    """Whether it belongs in a first table. Headlines are shown in the order declared."""
    title: str = ""
    """A heading for its column. By default its name, in words."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """The least and the most that it can be. By default, what its unit allows."""
    taken_over: str = ""
    """If it leaves some items out, the metric that gives the share of those it is taken over."""

    def __post_init__(self) -> None:
        if self.bounds == (-math.inf, math.inf):
            object.__setattr__(self, "bounds", _BOUNDS.get(self.unit, self.bounds))
        if not self.title:
            object.__setattr__(self, "title", self.name.replace("_", " ").capitalize())

    @property
    def is_likelihood(self) -> bool:
        """Such figures compare only between models that give probabilities to the same things."""
        return self.unit in ("nats", "bits")


LOG_LIKELIHOOD = Metric(
    "log_likelihood",
    "The natural log of the probability of the training data.",
    "nats",
    "higher",
    "training",
)

STANDARD = (
    Metric(
        "log_likelihood_per_tree",
        "The mean log probability of a test tree.",
        "nats",
        "higher",
        "test",
        headline=True,
    ),
    Metric(
        "log_likelihood_per_word",
        "The log probability of the test trees, divided by their spoken words.",
        "nats",
        "higher",
        "test",
    ),
    LOG_LIKELIHOOD,
    Metric("log_likelihood", "The log probability of the test trees.", "nats", "higher", "test"),
    Metric("zero_probability_trees", "Test trees that it rules out.", "count", "lower", "test"),
)
"""Every learner has these without declaring them, so they keep their meaning in its absence."""

RECOVERED = Metric(
    "recovered",
    "Whether the rules of probability 0.001 or more are exactly the goal's.",
    "yes or no",
    "higher",
    "training",
    headline=True,
)


def count(name: str, meaning: str, measured_on: MeasuredOn) -> Metric:
    """A count that is neither good nor bad."""
    return Metric(name, meaning, "count", None, measured_on)


def check_metrics(declared: Iterable[object]) -> None:
    """A misspelt direction would have the worst run shown as the best."""
    for each in declared:
        if not isinstance(each, Metric):
            raise UsageError('Each of `metrics` must be a Metric, as Metric("f1", unit="share").')
        for field, known in (
            ("unit", get_args(Unit)),
            ("direction", ("higher", "lower", None)),
            ("measured_on", (*get_args(MeasuredOn), None)),
        ):
            if (value := getattr(each, field)) not in known:
                raise UsageError(
                    f"The {field} of the metric {each.name!r} is {value!r}, which is none of: "
                    f"{', '.join(map(repr, known))}."
                )


def find_metric(declared: Iterable[Metric], stored: str) -> tuple[int, Metric] | None:
    """The declaration behind a name as a run stores it, under that name, with its place."""
    name = stored.removeprefix(TEST_PREFIX)
    is_tested = name != stored
    for place, metric in enumerate(declared):
        if is_tested and metric.name == stored:
            return place, replace(metric, measured_on="test")
        stem = metric.name.removesuffix("*")
        if not (name.startswith(stem) if stem != metric.name else name == stem):
            continue
        if metric.measured_on == ("training" if is_tested else "test"):
            continue
        ending = name.removeprefix(stem)
        title = metric.title.replace("*", ending)
        meaning = metric.meaning.replace("*", ending) if ending else metric.meaning
        found = replace(metric, name=stored, title=title, meaning=meaning)
        if is_tested and metric.measured_on != "built-in":
            found = replace(found, title=f"Test {title[0].lower()}{title[1:]}", measured_on="test")
        return place, found
    return None
