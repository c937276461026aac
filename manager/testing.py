"""Check that a learner keeps the promises that runs, sweeps and reports rely on."""

import math
import os
import pkgutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, get_args

from treebench.corpora.deriving.converting import conversion_for
from treebench.corpora.deriving.filtering import filter_corpus
from treebench.corpora.deriving.generating import generate_corpus
from treebench.corpora.files.importing import import_corpus
from treebench.errors import TreebenchError
from treebench.grammars.files import export_grammar, import_grammar
from treebench.grammars.inspecting import describe_grammar, diff_grammars, evaluate_grammar
from treebench.grammars.parsing.workers import checked_parses
from treebench.learners.grammar import Grammar
from treebench.learners.plugins.declarations import check_declaration
from treebench.learners.plugins.functions.decorator import LearnerFunction
from treebench.learners.plugins.functions.learner import FunctionLearner
from treebench.learners.protocol import Capability, Decoding, Learner, LearnerInfo
from treebench.learners.registry import (
    find_learner,
    learner_info,
    load_learner,
    metric_of,
    register_learner,
)
from treebench.runs.comparison import result_differences
from treebench.runs.execution import Execution
from treebench.runs.learning import learn
from treebench.runs.plans import job_for, plan_again
from treebench.store.corpora.reading import get_corpus, load_items
from treebench.store.database import Store, open_store
from treebench.store.grammars import get_grammar, hash_grammar
from treebench.store.records import RunHistory
from treebench.store.runs.entries import Entry, Iterated, Saved
from treebench.trees.items import Item
from treebench.trees.sentence import Sentence

__all__ = ["check_learner"]

_ROUNDING = 1e-6


def check_learner(
    learner: str | LearnerFunction | LearnerInfo,
    corpus: str | os.PathLike[str] | None = None,
    **options: Any,
) -> None:
    """Run a learner in a temporary store, and raise `AssertionError` with each broken promise.

    Which promises it makes follows from the capabilities that it declares. It is trained and tested
    on the treebank file `corpus`, which should be small, or else on synthetic English trees.
    """
    info = _declared(learner)
    with tempfile.TemporaryDirectory() as folder, open_store(Path(folder, "check.db")) as store:
        _fill(store, corpus)
        test = "test" if "evaluate" in info.capabilities else None
        try:
            check_declaration(info)
            run = learn(store, info.name, "train", restarts=2, test=test, jobs=1, **options)
        except TreebenchError as error:
            raise AssertionError(f"{info.name} cannot learn. {error}") from error
        trial = _Trial(info, store, run, Path(folder))
        checks = [*_OF_ALL, *(_OF_CAPABILITY[each] for each in info.capabilities)]
        faults = [fault for check in checks for fault in _faults(check, trial)]
    if faults:
        raise AssertionError("\n- ".join([f"{info.name} breaks its promises:", *faults]))


@dataclass(frozen=True)
class _Trial:
    info: LearnerInfo
    store: Store
    run: RunHistory
    folder: Path

    @property
    def code(self) -> Learner[Any, Any]:
        return load_learner(self.info.name)

    @property
    def grammar(self) -> Grammar:
        return get_grammar(self.store, self.run.run)

    @property
    def items(self) -> list[Item]:
        test = get_corpus(self.store, "test")
        return list(map(conversion_for(self.grammar, test), load_items(self.store, test)))


_Check = Callable[[_Trial], Iterator[str]]


def _declared(learner: str | LearnerFunction | LearnerInfo) -> LearnerInfo:
    if isinstance(learner, str):
        return learner_info(learner)
    info = learner.info if isinstance(learner, LearnerFunction) else learner
    if find_learner(info.name) != info:
        register_learner(info)
    return info


def _fill(store: Store, corpus: str | os.PathLike[str] | None) -> None:
    if corpus is None:
        generate_corpus(store, "train", synthetic=True, trees=120)
        generate_corpus(store, "other", synthetic=True, trees=40, seed=1)
        filter_corpus(store, "other", "test", where="length <= 7")
    else:
        for name in ("train", "test"):
            import_corpus(store, name, corpus)


def _faults(check: _Check, trial: _Trial) -> list[str]:
    try:
        return list(check(trial))
    except TreebenchError as error:
        return [f"The check of its {check.__name__.strip('_').replace('_', ' ')} stopped. {error}"]


def _capabilities(trial: _Trial) -> Iterator[str]:
    code = trial.info.implementation
    code = pkgutil.resolve_name(code) if isinstance(code, str) else code
    if isinstance(code, FunctionLearner):
        return
    for name in get_args(Capability):
        has = getattr(type(code), name) is not getattr(Learner, name)
        if has and name not in trial.info.capabilities:
            yield f"It has the method {name}, but not among its capabilities."
        elif not has and name in trial.info.capabilities:
            yield f"It declares the capability {name}, but has no such method."


def _repeatability(trial: _Trial) -> Iterator[str]:
    run = trial.run
    again = learn(
        trial.store, run.learner, "train", restarts=2, test=run.test, jobs=2, **run.options
    )
    if differences := ", ".join(result_differences(trial.store, run, again)):
        yield (
            f"The same seed gave another result ({differences}). All randomness must come from "
            "the seed, and restarts in threads must change nothing that they share."
        )


def _checkpoints(trial: _Trial) -> Iterator[str]:
    job = replace(job_for(trial.store, plan_again(trial.store, trial.run)), test=None)
    whole = Execution(job)
    log = _restart(whole)
    steps = sum(isinstance(entry, Iterated) for entry in log)
    for stop_after in sorted({1, steps // 2 + 1, steps}) if steps else ():
        saved = _restart(Execution(job), stop_after=stop_after)[-1]
        if not isinstance(saved, Saved):
            continue
        after = _restart(resumed := Execution(job), saved)
        grammars = {hash_grammar(each.result().outcome.grammar) for each in (whole, resumed)}
        if repr(after) != repr(log[stop_after:]) or len(grammars) > 1:
            yield f"Resumed from its checkpoint after step {stop_after}, it went on differently."
            return


def _restart(execution: Execution, saved: Saved | None = None, stop_after: int = 0) -> list[Entry]:
    log: list[Entry] = []

    def add(entry: Entry) -> None:
        log.append(entry)
        if len(log) == stop_after:
            execution.stop.set()

    execution.run_restart(0, add, saved, checkpoint_seconds=math.inf)
    return log


def _metrics(trial: _Trial) -> Iterator[str]:
    for name, value in trial.run.metrics.items():
        metric = metric_of(trial.info.name, name)
        if metric.meaning and not metric.bounds[0] <= value <= metric.bounds[1]:
            yield f"Its metric {name} is {value}, outside its bounds {metric.bounds}."


def _grammar(trial: _Trial) -> Iterator[str]:
    name = str(trial.run.grammar)
    export_grammar(trial.store, name, path := trial.folder / "grammar.json")
    if hash_grammar(import_grammar(trial.store, "copy", path)) != hash_grammar(trial.grammar):
        yield "Its grammar changes when it is exported and imported."
    tables = describe_grammar(trial.store, name)
    if not any(table.rows for table in tables):
        yield "It describes its grammar with no row. Give it rules, or a method describe."
    if any(len(row) != len(table.columns) for table in tables for row in table.rows):
        yield "A row that describes its grammar does not fit its table's columns."
    if trial.grammar.rules:
        difference = diff_grammars(trial.store, name, name)
        if difference.extra or difference.missing or not difference.shared:
            yield "Its grammar does not equal itself."


def _evaluation(trial: _Trial) -> Iterator[str]:
    scores = evaluate_grammar(trial.store, str(trial.run.grammar), "test").metrics
    if not scores:
        yield "Its evaluation gives no metric."
    for name, value in scores.items():
        at_first = trial.run.metrics.get(f"test_{name}")
        is_timing = metric_of(trial.info.name, f"test_{name}").unit == "per second"
        if not is_timing and not _agree([value], [at_first]):
            yield f"Its stored grammar has the {name} {value}, but the run had {at_first}."
            return


def _scores(trial: _Trial) -> Iterator[str]:
    items, grammar = trial.items, trial.grammar
    scores = trial.code.score(grammar, items)
    numbers = [each for each in scores if not isinstance(each, str)]
    if len(scores) != len(items):
        yield f"It gave {len(scores)} scores for {len(items)} items."
    elif not numbers:
        yield f"It scored no item: {scores[0]}"
    elif any(math.isnan(each) or (trial.run.normalised and each > _ROUNDING) for each in numbers):
        yield "A score is NaN or above 0, so it is not the log of a probability."
    elif not _agree(scores, trial.code.score(grammar, items[::-1])[::-1]):
        yield "An item's score depends on the items that were scored before it."


def _parses(trial: _Trial) -> Iterator[str]:
    parses = list(checked_parses(trial.grammar, [*trial.items, Sentence(())], Decoding()))
    if all(each.failure for each in parses):
        yield f"It parsed no item: {parses[0].failure}"


def _samples(trial: _Trial) -> Iterator[str]:
    first, again = (list(islice(trial.code.sample(trial.grammar, 1, None), 5)) for _ in range(2))
    if first != again:
        yield "The same seed gave other samples."


def _nltk_grammar(trial: _Trial) -> Iterator[str]:
    import nltk

    if not isinstance(trial.code.to_nltk(trial.grammar), nltk.PCFG):
        yield "Its to_nltk gives no nltk.PCFG."


def _agree(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """Numbers up to rounding, with NaN equal to itself."""
    return all(
        math.isclose(one, other, rel_tol=_ROUNDING) or (math.isnan(one) and math.isnan(other))
        if isinstance(one, int | float) and isinstance(other, int | float)
        else one == other
        for one, other in zip(first, second, strict=True)
    )


_OF_ALL: tuple[_Check, ...] = (_capabilities, _repeatability, _checkpoints, _metrics, _grammar)
_OF_CAPABILITY: dict[Capability, _Check] = {
    "evaluate": _evaluation,
    "score": _scores,
    "parse": _parses,
    "sample": _samples,
    "to_nltk": _nltk_grammar,
}
