"""Sort runs into settings: runs that differ only in their seeds and folds repeat one another."""

import hashlib
import shlex
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, TypeAlias, TypeVar

from treebench.jsontext import to_json
from treebench.learners.metrics import LOG_LIKELIHOOD
from treebench.learners.plugins.origins import digest_in, plugin_version
from treebench.learners.registry import find_learner
from treebench.reports.text import counted, listed, shortened
from treebench.runs.commands import option_flags
from treebench.store.corpora.reading import list_corpora
from treebench.store.database import Store
from treebench.store.records import Corpus, Run

Thing = TypeVar("Thing")
Place: TypeAlias = dict[str, str | int | float | None]
"""Where a setting stands on each axis of a comparison."""

RUNS_IN_DETAIL = 8
"""A report on more runs than this speaks of settings, and folds its evidence away."""

FIRST_RUN = "first_run"
"""The axis of last resort, for settings that nothing recorded tells apart."""

_REPLICATES = ("seed", "fold")
_LONGEST_VALUE = 60


@dataclass(frozen=True)
class Setting:
    name: str
    """What its runs are called, or if they have no names, its place in words."""
    place: Place
    runs: tuple[Run, ...]


@dataclass(frozen=True)
class Lineup:
    """The runs that a report is about."""

    runs: tuple[Run, ...]
    """All that were asked for, finished or not."""
    settings: tuple[Setting, ...]
    """The finished ones, less the `repeats`."""
    repeats: tuple[Run, ...]
    """Runs with the very data, options and seed of an earlier one. They are no new evidence."""
    corpora: Mapping[str, Corpus]
    """Every corpus in the store, by name."""
    metrics: tuple[str, ...] = ()
    """Those that the reader asked to see first, if any."""

    @property
    def axes(self) -> tuple[str, ...]:
        """What tells the settings apart."""
        return tuple(self.settings[0].place) if self.settings else ()

    @property
    def finished(self) -> list[Run]:
        return [run for setting in self.settings for run in setting.runs]

    @cached_property
    def setting_names(self) -> Mapping[int, str]:
        """By run number. Empty if there is only one setting, which needs no name."""
        return {run.run: each.name for each in self.settings for run in each.runs if self.axes}

    def title_of(self, run: Run, capital: bool = False) -> str:
        name = _own_name([run]) or self.setting_names.get(run.run)
        return f"{'Run' if capital else 'run'} {run.run}{f' ({name})' if name else ''}"


def line_up(store: Store, runs: Sequence[Run], metrics: Sequence[str] = ()) -> Lineup:
    corpora = {corpus.name: corpus for corpus in list_corpora(store, auxiliary=True)}
    members, repeats = _grouped(corpora, [run for run in runs if run.status == "finished"])
    places = _varying(_labelled_places(members))
    is_grid = all(group[0].labels for group in members)
    if len(places) < 2 or not is_grid or not _are_distinct(places):
        places = _varying(_described_places(corpora, [group[0] for group in members]))
    if not _are_distinct(places):
        places = [p | {FIRST_RUN: own[0].run} for p, own in zip(places, members, strict=True)]
    names = [_own_name(group) for group in members]
    uses = Counter(names)
    settings = []
    for name, place, group in zip(names, places, members, strict=True):
        described = place_name(place) or group[0].learner
        name = f"{name} ({described})" if name and uses[name] > 1 else name
        settings.append(Setting(name or described, place, group))
    asked = (metrics,) if isinstance(metrics, str) else tuple(dict.fromkeys(metrics))
    return Lineup(tuple(runs), _in_grid_order(settings), tuple(repeats), corpora, asked)


def figures(run: Run) -> Mapping[str, float]:
    """A run's metrics, with its likelihood as one of them."""
    if run.log_likelihood is None:
        return run.metrics
    return {**run.metrics, LOG_LIKELIHOOD.name: run.log_likelihood}


def options_text(learner: str, options: Mapping[str, Any]) -> str:
    """The flags of those not at their default. An absent learner has neither flags nor defaults."""
    if find_learner(learner):
        return shlex.join(option_flags(learner, options))
    return " ".join(f"{name}={_axis_value(value)}" for name, value in options.items())


def data_name(corpora: Mapping[str, Corpus], name: str | None) -> str | None:
    """A corpus's name; for one that an experiment made, its recipe without seed and fold."""
    if name is None:
        return None
    steps: list[str] = []
    while (corpus := corpora[name]).auxiliary:
        arguments = corpus.recipe.arguments.items()
        if script := corpus.recipe.arguments.get("script"):
            # Scripts often begin alike, so their first words would not tell them apart.
            arguments = {"script": hashlib.sha256(script.encode()).hexdigest()[:6]}.items()
        given = [
            f"{key}={_axis_value(value)}" for key, value in arguments if key not in _REPLICATES
        ]
        steps.insert(0, " ".join([corpus.recipe.operation, *given]))
        if not corpus.parents:
            return ", ".join(steps)
        name = corpus.parents[0]
    return f"{name} ({', '.join(steps)})" if steps else name


def origin(corpora: Mapping[str, Corpus], name: str | None) -> Corpus | None:
    """The user's own corpus behind one that an experiment made. None if there is none."""
    if name is None or name not in corpora:
        return None
    corpus = given = corpora[name]
    while corpus.auxiliary or (given.auxiliary and corpus.recipe.arguments.keys() == {"to"}):
        if not corpus.parents:
            return None
        corpus = corpora[corpus.parents[0]]
    return corpus


def axis_words(axis: str) -> str:
    return axis.replace("_", " ").replace(".", " ")


def place_name(place: Place) -> str:
    """A word speaks for itself, and a number needs its axis.

    >>> place_name({"corpus": "eve", "trees": 1000, "children": "ordered", "states": None})
    'eve, trees 1000, ordered'
    """
    return ", ".join(
        value
        if isinstance(value, str) and value not in ("yes", "no")
        else f"{axis_words(axis)} {value}"
        for axis, value in place.items()
        if value is not None
    )


def run_numbers(runs: Sequence[Run]) -> str:
    """The runs by number, or if there are many, how many."""
    if len(runs) > 6:
        return counted(len(runs), "run")
    return f"run{'s' * (len(runs) > 1)} {listed([str(n) for n in sorted(r.run for r in runs)])}"


def spread(items: Sequence[Thing], limit: int) -> list[Thing]:
    """At most `limit` items, evenly spaced from the first to the last.

    >>> spread("abcdefg", 3)
    ['a', 'd', 'g']
    """
    if len(items) <= limit:
        return list(items)
    return [items[place * (len(items) - 1) // (limit - 1)] for place in range(limit)]


def _grouped(
    corpora: Mapping[str, Corpus], runs: Sequence[Run]
) -> tuple[list[tuple[Run, ...]], list[Run]]:
    """The runs of each setting, and those that only repeat one of them.

    Of a program that is not one of our learners, options and seed need not say all. Its run is a
    repeat only if the figures agree too, and is otherwise a setting of its own.
    """
    groups: dict[tuple[str, int], dict[Any, Run]] = defaultdict(dict)
    repeats = []
    for run in runs:
        data = [data_name(corpora, name) for name in (run.corpus, run.test)]
        facts = [run.learner, _plugin(run), run.options, run.restart_count, data]
        key = to_json(facts, sort_keys=True)
        for copy in count():
            earlier = groups[key, copy].setdefault((run.corpus, run.test, run.seed), run)
            if earlier is run:
                break
            if find_learner(run.learner) or (figures(run) and figures(run) == figures(earlier)):
                repeats.append(run)
                break
    return [tuple(group.values()) for group in groups.values()], repeats


def _plugin(run: Run) -> str:
    return digest_in(plugin_version(run.learner, run.versions))


def _own_name(runs: Sequence[Run]) -> str:
    names = dict.fromkeys(shortened(run.name, _LONGEST_VALUE) for run in runs if run.name)
    return listed(list(names), limit=2)


def _are_distinct(places: Sequence[Place]) -> bool:
    return len(set(map(to_json, places))) == len(places)


def _labelled_places(groups: Sequence[Sequence[Run]]) -> list[Place]:
    """The grid's labels, but for those that only number the repetitions of a setting."""
    axes = dict.fromkeys(axis for group in groups for run in group for axis in run.labels)
    steady = [
        axis
        for axis in axes
        if axis not in _REPLICATES
        and all(
            run.labels.get(axis) == group[0].labels.get(axis) for group in groups for run in group
        )
    ]
    return [{axis: _axis_value(group[0].labels.get(axis)) for axis in steady} for group in groups]


def _described_places(corpora: Mapping[str, Corpus], runs: Sequence[Run]) -> list[Place]:
    seen = defaultdict(set)
    for run in runs:
        for name, value in (*run.options.items(), ("restarts", run.restart_count)):
            seen[run.learner, name].add(to_json(value))
    uses = Counter((run.learner, name) for run in runs for name in (*run.options, "restarts"))
    learners = Counter(run.learner for run in runs)
    varying = {key for key in seen if len(seen[key]) > 1 or uses[key] < learners[key[0]]}
    has_tests_apart = len({(r.corpus, r.test) for r in runs}) > len({r.corpus for r in runs})
    versions = Counter(learner for learner, _ in {(r.learner, _plugin(r)) for r in runs})
    return [
        {
            "learner": run.learner,
            "version": f"version {_plugin(run)[:6]}" if versions[run.learner] > 1 else None,
            "corpus": data_name(corpora, run.corpus),
            "options": _flags(run, varying),
            "test": f"tested on {data_name(corpora, run.test)}"
            if run.test and has_tests_apart
            else None,
        }
        for run in runs
    ]


def _flags(run: Run, varying: set[tuple[str, str]]) -> str:
    """The options that set this run apart and are not at their default."""
    options = {name: value for name, value in run.options.items() if (run.learner, name) in varying}
    words = options_text(run.learner, options)
    info = find_learner(run.learner)
    if (run.learner, "restarts") in varying and run.restart_count != (info and info.restarts):
        words = f"{words} --restarts {run.restart_count}".strip()
    return shortened(words, 2 * _LONGEST_VALUE) or "default options"


def _axis_value(value: Any) -> str | int | float | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, Mapping):
        value = " ".join(f"{key}={each}" for key, each in value.items())
    elif not isinstance(value, str):
        value = " ".join(map(str, value))
    return shortened(value or "none", _LONGEST_VALUE)


def _varying(places: Sequence[Place]) -> list[Place]:
    axes = [axis for axis in (places[0] if places else ()) if len({p[axis] for p in places}) > 1]
    return [{axis: place[axis] for axis in axes} for place in places]


def _in_grid_order(settings: Sequence[Setting]) -> tuple[Setting, ...]:
    """Numbers ascend, and other values keep the order in which they first came."""
    first_seen: dict[tuple[str, Any], int] = {}
    for setting in settings:
        for pair in setting.place.items():
            first_seen.setdefault(pair, len(first_seen))

    def position(setting: Setting) -> list[tuple[bool, float]]:
        return [
            (True, value) if isinstance(value, int | float) else (False, first_seen[axis, value])
            for axis, value in setting.place.items()
        ]

    return tuple(sorted(settings, key=position))
