"""What a reader must know before trusting a comparison."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from treebench.jsontext import to_json
from treebench.learners.metrics import LOG_LIKELIHOOD, TEST_PREFIX, Metric
from treebench.learners.registry import find_learner
from treebench.learners.suite_metrics import suite_metric_name
from treebench.reporting.runs.metrics import all_metrics
from treebench.reporting.runs.settings import Lineup, figures, run_numbers
from treebench.runs.comparison import likelihood_obstacles, score_obstacles
from treebench.store.records import Run

_MOST_WARNINGS = 4


def ranking_obstacles(lineup: Lineup, metric: Metric) -> list[str]:
    """Why the settings cannot be ranked by this figure. Empty if they can.

    Settings that were each averaged over the same samples or folds can be.
    """
    groups = [[run for run in s.runs if metric.name in figures(run)] for s in lineup.settings]
    groups = [group for group in groups if group]
    if len(groups) < 2:
        return []
    if not metric.is_likelihood:
        return _test_obstacles(lineup, groups) if metric.measured_on == "test" else []
    runs = [run for group in groups for run in group]
    data = {frozenset(_data(lineup, run, metric) for run in group) for group in groups}
    reasons = likelihood_obstacles(runs, is_same_data=len(data) == 1)
    if not any(run.measure for run in runs) and len({run.learner for run in runs}) > 1:
        reasons.append("the programs do not say what they are probabilities of")
    if metric.taken_over and _coverage_differs(runs, TEST_PREFIX + metric.taken_over):
        reasons.append("the grammars reject different numbers of test trees, which are left out")
    return reasons


def likelihood_cautions(lineup: Lineup) -> list[str]:
    metrics = all_metrics(lineup.finished)
    held_out = [each for each in metrics if each.is_likelihood and each.measured_on == "test"]
    cautions = []
    for kind, own in (("training", [LOG_LIKELIHOOD]), ("held-out", held_out)):
        if reasons := dict.fromkeys(why for each in own for why in ranking_obstacles(lineup, each)):
            cautions.append(f"The {kind} likelihoods cannot all be compared: {'; '.join(reasons)}.")
    return cautions


def score_cautions(lineup: Lineup) -> list[str]:
    """Warnings about figures on test data."""
    cautions = []
    tested = [[run for run in each.runs if run.test] for each in lineup.settings]
    tested = [runs for runs in tested if runs]
    if reasons := _test_obstacles(lineup, tested):
        way_out = " The experiment “parsers” tests them alike."
        are_parsers = len({runs[0].learner for runs in tested if runs[0].tested_with}) > 1
        cautions.append(
            f"The test scores cannot all be compared: {'; '.join(reasons)}.{way_out * are_parsers}"
        )
    if seen := [run for runs in tested for run in runs if _is_tested_on_training(lineup, run)]:
        cautions.append(f"The test corpus of {run_numbers(seen)} is the training corpus itself.")
    return [*cautions, *_suite_cautions(lineup)]


def _suite_cautions(lineup: Lineup) -> Iterator[str]:
    """An accuracy on the few items that a model could score would pass for one on them all."""
    for suite in dict.fromkeys(name for run in lineup.finished for name in run.suites):
        name = suite_metric_name(suite, "scored")
        if partial := [run for run in lineup.finished if run.metrics.get(name, 1) < 1]:
            shares = [run.metrics[name] for run in partial]
            span = " to ".join(dict.fromkeys(f"{x:.1%}" for x in (min(shares), max(shares))))
            yield (
                f"{run_numbers(partial).capitalize()} could score only {span} of the items of "
                f"suite {suite!r}. The others are in no accuracy or effect."
            )


def omission_cautions(lineup: Lineup) -> list[str]:
    """Warnings about runs that the averages leave out."""
    cautions = []
    for status in ("failed", "interrupted", "running"):
        if runs := [run for run in lineup.runs if run.status == status]:
            whose = f"Run {runs[0].run}: " if runs[1:] else ""
            cause = f" {whose}{runs[0].error}" if runs[0].error else ""
            cautions.append(f"Left out, with the status {status}: {run_numbers(runs)}.{cause}")
    if lineup.repeats:
        cautions.append(
            "Left out, for repeating an earlier run's data, options and seed: "
            f"{run_numbers(lineup.repeats)}."
        )
    return cautions


def learner_warnings(lineup: Lineup) -> list[str]:
    """What the learners themselves warned of, the most frequent first."""
    runs_of = defaultdict(list)
    for run in lineup.finished:
        for warning in run.warnings:
            runs_of[_in_flags(warning, run)].append(run)
    ranked = sorted(runs_of.items(), key=lambda pair: -len(pair[1]))
    lines = [f"{run_numbers(runs).capitalize()}: {warning}" for warning, runs in ranked]
    if more := lines[_MOST_WARNINGS:]:
        return [*lines[:_MOST_WARNINGS], f"“treebench run show” gives the other {len(more):,}."]
    return lines


def _in_flags(warning: str, run: Run) -> str:
    """A learner names its options as Python would, and a report as the command line does."""

    def flag(found: re.Match[str]) -> str:
        name, value = found[1].replace("_", "-"), (found[2] or "").strip("'\"")
        words = {"": f"--{name}", "True": f"--{name}", "False": f"--no-{name}"}
        return words.get(value, f"--{name} {value}") if found[1] in run.options else found[0]

    return re.sub(r"`([a-z_]+)(?:=([^`]+))?`", flag, warning)


def _test_obstacles(lineup: Lineup, groups: Sequence[Sequence[Run]]) -> list[str]:
    runs = [run for group in groups for run in group]
    reasons = score_obstacles(runs) if groups[1:] else []
    if len({frozenset(_test_hash(lineup, run) for run in group) for group in groups}) > 1:
        reasons.append("the settings were tested on different data, or different conversions of it")
    elif not all("heads" in run.tested_with for run in runs) and (
        len({_test_conversion(lineup, group[0]) for group in groups}) > 1
    ):
        reasons.append("the settings read the test corpus through different conversions")
    return reasons


def _data(lineup: Lineup, run: Run, metric: Metric) -> object:
    if metric.measured_on == "test":
        return _test_hash(lineup, run), _test_conversion(lineup, run)
    return run.trained_on_hash


def _test_hash(lineup: Lineup, run: Run) -> str | None:
    return run.test and lineup.corpora[run.test].content_hash


def _test_conversion(lineup: Lineup, run: Run) -> str | None:
    """A test corpus of another form is converted as the training corpus was."""
    info = find_learner(run.learner)
    if not (info and run.test and run.trained_on):
        return None
    if lineup.corpora[run.test].form in (forms := info.test_forms):
        return None
    corpus = lineup.corpora[run.trained_on]
    while corpus.recipe.operation != "convert" and corpus.parents:
        corpus = lineup.corpora[corpus.parents[0]]
    return to_json(
        corpus.recipe.arguments if corpus.recipe.operation == "convert" else {"to": forms[0]}
    )


def _coverage_differs(runs: list[Run], coverage: str) -> bool:
    kept = {(run.test, run.metrics.get(coverage)) for run in runs}
    return len(kept) > len({run.test for run in runs})


def _is_tested_on_training(lineup: Lineup, run: Run) -> bool:
    return _test_hash(lineup, run) in (run.corpus_hash, run.trained_on_hash)
