"""What a set of runs shows, in a few sentences computed from them."""

import math
from collections.abc import Sequence

from manager.experiments.reporting.cautions import likelihood_obstacles
from manager.experiments.reporting.metrics import LIKELIHOOD, RECOVERED, estimate, metric_names
from manager.experiments.reporting.settings import Lineup, Setting, data_name, run_numbers
from manager.learners.registry import load_learner
from manager.store.records import Run
from reports.document import Estimate
from reports.text import cell_text, counted, listed, number

_RANKED = {
    "test_directed": ("directed accuracy on test data", 1),
    "test_log_likelihood_per_tree": ("held-out log likelihood per tree", 1),
    "test_bits_per_word": ("held-out cross-entropy in bits a word", -1),
    LIKELIHOOD: ("log likelihood", 1),
}
"""What a finding may speak of, the most telling first, and whether more (1) or less is better."""


def finding(lineup: Lineup) -> str:
    runs = lineup.finished
    if not runs:
        return "No run has finished, so there is no result yet."
    sentences = [_scope(lineup)]
    if judged := [run for run in runs if run.verdict and RECOVERED in run.metrics]:
        if len(runs) <= 2:
            sentences += [_verdict(lineup, run) for run in judged]
        else:
            sentences += [_rate(judged), _extremes(lineup.settings, RECOVERED, "rate", 1)]
    names = metric_names(runs)
    for name, (words, sign) in _RANKED.items():
        if name in names and (name == "test_directed" or not likelihood_obstacles(lineup, name)):
            sentences.append(_level(lineup, name, words, sign))
            break
    return " ".join(filter(None, sentences))


def fault_words(run: Run) -> str:
    """How a run's rules differ from its goal's: by name if they are few."""
    spell = load_learner(run.learner).spell
    sides = {"extra": run.verdict.extra, "missing": run.verdict.missing} if run.verdict else {}
    faults = [
        f"{counted(len(rules), f'{side} rule')}"
        + (f", {spell(rules[0])}" if len(rules) == 1 else "")
        for side, rules in sides.items()
        if rules
    ]
    return "; ".join(faults) or "no rule is extra and none is missing"


def _verdict(lineup: Lineup, run: Run) -> str:
    subject = "It" if len(lineup.finished) == 1 else lineup.title_of(run, capital=True)
    outcome = "recovered" if run.metrics[RECOVERED] else "did not recover"
    return f"{subject} {outcome} the goal {run.verdict and run.verdict.goal}: {fault_words(run)}."


def _scope(lineup: Lineup) -> str:
    runs, settings = lineup.finished, lineup.settings
    learners = listed(list(dict.fromkeys(run.learner for run in runs)))
    data = list(dict.fromkeys(data_name(lineup.corpora, run.corpus) for run in runs))
    where = listed(data) if len(data) <= 3 else f"{len(data):,} kinds of data"
    if len({run.corpus for run in runs}) == 1:
        where += f" ({counted(lineup.corpora[runs[0].corpus].trees, 'tree')})"
    text = f"{run_numbers(runs).capitalize()} trained {learners} on {where}"
    return text + (f", in {len(settings):,} settings." if 1 < len(settings) < len(runs) else ".")


def _rate(runs: Sequence[Run]) -> str:
    goals = listed(sorted({run.verdict.goal for run in runs if run.verdict}))
    recovered = sum(bool(run.metrics[RECOVERED]) for run in runs)
    return f"The goal {goals} was recovered in {recovered:,} of {counted(len(runs), 'run')}."


def _level(lineup: Lineup, name: str, words: str, sign: int) -> str:
    if ranking := _extremes(lineup.settings, name, words, sign):
        return ranking
    runs = lineup.finished
    found = estimate(runs, name)
    if found and found.low < found.high:
        return f"The mean {words} is {cell_text(found)} (95% interval)."
    if found and not math.isfinite(found.value):
        return f"The {words} is {number(found.value)}: some of the data has no probability."
    return f"The {words} is {cell_text(found)}."


def _extremes(settings: Sequence[Setting], name: str, words: str, sign: int) -> str:
    """The best setting and the worst. Nothing, if they look the same."""
    scored = [
        (found, setting.name)
        for setting in settings
        if (found := estimate(setting.runs, name)) and not math.isnan(found.value)
    ]
    scored.sort(key=lambda pair: -sign * pair[0].value)
    if not scored or _plain(scored[0][0]) == _plain(scored[-1][0]):
        return ""
    best, worst = scored[0][0], scored[-1][0]
    ends = []
    for end in (best, worst):
        tied = [setting for found, setting in scored if found.value == end.value]
        shown = _plain(end) if len(tied) > 1 else cell_text(end)
        ends.append(f"{shown}, {f'in {len(tied):,} settings' if tied[1:] else f'for {tied[0]}'}")
    has_intervals = best.low < best.high and worst.low < worst.high
    overlap = has_intervals and max(best.low, worst.low) <= min(best.high, worst.high)
    doubt = " Their 95% intervals overlap." if overlap else ""
    return f"The best {words} is {ends[0]}; the worst is {ends[1]}.{doubt}"


def _plain(found: Estimate) -> str:
    return cell_text(Estimate(found.value, found.value, found.value, found.percent))
