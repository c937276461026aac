"""Set models side by side on a suite, from their stored scores alone."""

import math
import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

from treebench.errors import TreebenchError, UsageError, suggestion
from treebench.reporting.runs.settings import options_text
from treebench.reporting.suites.entries import Entry
from treebench.reporting.suites.interactions import interaction_blocks
from treebench.reports.document import (
    BarChart,
    Bars,
    Block,
    Cell,
    Code,
    Commands,
    Document,
    Estimate,
    Paragraph,
    Section,
    Table,
)
from treebench.reports.intervals import rate
from treebench.reports.text import counted, listed
from treebench.store.database import Store
from treebench.store.grammars import get_grammar
from treebench.store.records import Run
from treebench.store.runs.reading import list_runs
from treebench.store.suites.items import get_suite, load_conditions
from treebench.store.suites.records import Condition, Suite
from treebench.store.suites.scores import stored_scores
from treebench.suites.effects import ParadigmResult, cautions, item_effects
from treebench.suites.results import BY_SENTENCES, kept_under, mixed_scorers, model_scores
from treebench.suites.scorers.grammars import skeleton_cautions

_WORST = 10
_MODELS_TO_A_TABLE = 4
_MODELS_DRAWN = 8
_BARS_TO_A_FIGURE = 40
_MODELS_NAMED = 4


def suite_document(
    store: Store, name: str, *models: str | int, paradigms: Sequence[str] = ()
) -> Document:
    """These models, by default all that are scored, on these paradigms, by default all."""
    suite = get_suite(store, name)
    chosen = [kept_under(store, suite, str(each)) for each in models] or list(suite.models)
    if not chosen:
        raise TreebenchError(f"Nothing has been scored on {name!r} yet. Use `score_suite()`.")
    conditions = load_conditions(store, suite)
    known = {each.paradigm for each in conditions}
    wanted = {paradigms} if isinstance(paradigms, str) else {*paradigms}
    for paradigm in sorted(wanted - known):
        raise UsageError(f"{name!r} has no paradigm {paradigm!r}.{suggestion(paradigm, known)}")
    learned = {run.grammar: run for run in list_runs(store, metrics=())}
    runs = {
        model: run for model in chosen if (run := learned.get(model.removesuffix(BY_SENTENCES)))
    }
    entries = []
    for model, title in _titles(chosen, runs).items():
        scores = model_scores(store, suite, model)
        effects = [e for e in item_effects(conditions, scores) if e.paradigm in (wanted or known)]
        entries.append(Entry(model, title, scores, effects))
    scoring = [each for each in entries if each.whole.accuracy is not None]
    sections = [
        Section("Accuracy", list(_accuracy(scoring))),
        Section("Models", _origins(entries, runs)),
        Section("Effects", list(_effects(scoring))),
        Section("Interactions", interaction_blocks(conditions, scoring[:_MODELS_DRAWN])),
        Section("The items most wrong", [_worst(conditions, each) for each in scoring]),
        Section("Items not scored", _unscored(entries)),
        Section("The suite", _about(suite, conditions, entries, wanted or known), folded=True),
    ]
    sizes = (
        f"{counted(entries[0].whole.items, 'item')} in {counted(len(wanted or known), 'paradigm')}"
    )
    doubts = (" ".join(_cautions(store, suite, conditions, each)) for each in entries)
    return Document(
        f"Suite {suite.name}",
        _finding(scoring),
        [section for section in sections if section.blocks],
        [*filter(None, doubts), *mixed_scorers(store, suite, chosen)],
        f"{counted(len(entries), 'model')} on {sizes}",
    )


def _cautions(
    store: Store, suite: Suite, conditions: Sequence[Condition], entry: Entry
) -> Iterator[str]:
    yield from cautions(entry.title, entry.effects)
    if not suite.trees or entry.model.endswith(BY_SENTENCES):
        return
    if stored_scores(store, suite, entry.model)[0].kind == "grammar":
        reported = [conditions[at] for item in entry.effects for at in item.positions]
        for clause in skeleton_cautions(get_grammar(store, entry.model), reported):
            yield f"{entry.title}: {clause}."


def _titles(models: Sequence[str], runs: Mapping[str, Run]) -> dict[str, str]:
    """A run's grammar goes by its run and learner, and a folder without the way to it."""
    titles = {}
    for model in models:
        if run := runs.get(model):
            given = ", on sentences" * model.endswith(BY_SENTENCES)
            titles[model] = f"{run.name or f'run {run.run}'} ({run.learner}{given})"
        else:
            titles[model] = PurePath(model[3:]).name if model.startswith("hf:") else model
    return titles if len({*titles.values()}) == len(titles) else {m: m for m in models}


def _origins(entries: Sequence[Entry], runs: Mapping[str, Run]) -> list[Block]:
    rows = [
        (
            each.title,
            run.corpus,
            options_text(run.learner, run.options) or "defaults",
            str(run.seed),
        )
        for each in entries
        if (run := runs.get(each.model))
    ]
    caption = "What the models that were learned in this store were given."
    return [Table(caption, ("Model", "Corpus", "Options", "Seed"), rows)] if rows else []


def _finding(entries: Sequence[Entry]) -> str:
    if not entries:
        return "No model could score any of these items."
    ranked = sorted(entries, key=lambda each: -(each.whole.accuracy or 0))
    alike = defaultdict(list)
    for each in ranked[:_MODELS_NAMED]:
        size = counted(each.whole.items - each.whole.unscored, "item")
        alike[f"{each.whole.accuracy:.1%} of {size}"].append(each.title)
    shares = "; ".join(f"{share} for {listed(titles)}" for share, titles in alike.items())
    rest = len(ranked) - _MODELS_NAMED
    more = f" {counted(rest, 'other model')} did no better." if rest > 0 else ""
    scored = {tuple(item.effect is None for item in each.effects) for each in entries}
    caveat = " They did not all score the same items." if len(scored) > 1 else ""
    return f"The accuracy is {shares}.{more}{caveat}"


def _rate(result: ParadigmResult) -> Estimate | None:
    return None if result.accuracy is None else rate(result.correct, result.items - result.unscored)


def _mean(result: ParadigmResult) -> Estimate | float | None:
    if result.effect is None or result.low is None or result.high is None:
        return result.effect
    return Estimate(result.effect, result.low, result.high)


def _accuracy(entries: Sequence[Entry]) -> Iterator[Block]:
    if not entries:
        return
    yield Paragraph(
        "An item is right if its effect is above 0: for a pair, if the grammatical sentence is the "
        "likelier. Guessing gets half. Intervals are Wilson's, at 95%, over the scored items."
    )
    figures = {e.title: {p: _rate(result) for p, result in e.results.items()} for e in entries}
    if len(entries[0].results) > 1:
        for each in entries:
            figures[each.title]["All paradigms"] = _rate(each.whole)
    yield from _side_by_side("Accuracy on each paradigm.", "Accuracy", figures, percent=True)
    tied = [
        (result.model, paradigm, result.ties, result.items - result.unscored - result.ties)
        for each in entries
        for paradigm, result in each.results.items()
        if result.ties
    ]
    if tied:
        caption = "Ties count as wrong above, but show no preference for either side."
        yield Table(caption, ("Model", "Paradigm", "Ties", "Other scored items"), tied)


def _effects(entries: Sequence[Entry]) -> Iterator[Block]:
    if not entries:
        return
    yield Paragraph(
        "An item's effect is the sum over its conditions of weight times log probability, in nats. "
        "Models give probabilities to different things, such as words, trees or paths, so compare "
        "an effect with 0 and with the same model's controls before you compare it across models."
    )
    figures = {e.title: {p: _mean(result) for p, result in e.results.items()} for e in entries}
    caption = "The mean effect on each paradigm, with its 95% interval over items."
    yield from _side_by_side(caption, "Effect, in nats", figures, percent=False)


def _side_by_side(
    caption: str,
    label: str,
    figures: Mapping[str, Mapping[str, Estimate | float | None]],
    percent: bool,
) -> Iterator[Block]:
    """`figures` are by model, then by paradigm."""
    models, rows = list(figures), list(next(iter(figures.values())))
    for start in range(0, len(models), _MODELS_TO_A_TABLE):
        own = models[start : start + _MODELS_TO_A_TABLE]
        cells = [(row, *(figures[model][row] for model in own)) for row in rows]
        yield Table(caption, ("Paradigm", *own), cells)
    drawn = models[:_MODELS_DRAWN]
    caption += f" Only the first {_MODELS_DRAWN} models are drawn." * (drawn != models)
    size = _BARS_TO_A_FIGURE // len(drawn)
    for start in range(0, len(rows) if len(rows) * len(drawn) > 1 else 0, size):
        own = rows[start : start + size]
        series = [Bars(model, [figures[model][row] for row in own]) for model in drawn]
        values = (v.value if isinstance(v, Estimate) else v for bars in series for v in bars.values)
        if any(value and math.isfinite(value) for value in values):
            yield BarChart(caption, label, own, series, percent)


def _worst(conditions: Sequence[Condition], entry: Entry) -> Block:
    wrong = [each for each in entry.effects if each.effect is not None and each.effect <= 0]
    if not wrong:
        return Paragraph(f"No item that {entry.title} scored is wrong.")
    rows: list[Sequence[Cell]] = []
    for item in sorted(wrong, key=lambda each: each.effect or 0)[:_WORST]:
        lead: tuple[Cell, Cell] = (f"{item.paradigm} {item.item}", item.effect)
        for at in item.positions:
            own = conditions[at]
            name = f"{own.condition} ({own.weight:+g})".replace("(-", "(\N{MINUS SIGN}")
            rows.append((*lead, name, _text(own), entry.scores[at].log_probability))
            lead = ("", "")
    caption = f"The {counted(len(wrong), 'item')} that {entry.title} gets wrong."
    caption += f" These {_WORST} have the lowest effects." * (len(wrong) > _WORST)
    return Table(caption, ("Item", "Effect", "Condition", "Text", "Log probability"), rows)


def _text(condition: Condition) -> Cell:
    return condition.sentence or Code(condition.tree or "")


def _unscored(entries: Sequence[Entry]) -> list[Block]:
    rows = [
        (each.title, count, reason)
        for each in entries
        for reason, count in list(each.whole.reasons.items())[:_WORST]
    ]
    caption = "The commonest reasons why an item has no effect, and is in no figure above."
    return [Table(caption, ("Model", "Items", "Reason"), rows)] if rows else []


def _about(
    suite: Suite, conditions: Sequence[Condition], entries: Sequence[Entry], paradigms: set[str]
) -> list[Block]:
    firsts = {each.paradigm: each.item for each in reversed(conditions)}
    rows = [
        (each.paradigm, each.condition, f"{each.weight:+g}", _text(each))
        for each in conditions
        if each.paradigm in paradigms and each.item == firsts[each.paradigm]
    ]
    commands = [
        ["treebench", "suite", "score", suite.name, *(each.model for each in entries)],
        ["treebench", "suite", "export", suite.name, "-o", "scores.csv"],
    ]
    return [
        Table(
            "The first item of each paradigm.", ("Paradigm", "Condition", "Weight", "Text"), rows
        ),
        Paragraph(
            f"The items' hash is {suite.content_hash[:12]}. These commands give the figures:"
        ),
        Commands([shlex.join(words) for words in commands]),
    ]
