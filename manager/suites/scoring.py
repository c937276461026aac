"""Score models on a stored suite, computing only what the store lacks."""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from treebench.errors import UsageError
from treebench.jsontext import to_json
from treebench.learners.registry import find_learner
from treebench.notices import notices
from treebench.progress import Progress, Watch
from treebench.store.database import Store, check_name
from treebench.store.grammars import hash_grammar
from treebench.store.runs.inputs import named_grammar
from treebench.store.runs.names import run_named_by
from treebench.store.suites.items import get_suite, load_conditions
from treebench.store.suites.records import Condition, Score, ScoredModel, Suite
from treebench.store.suites.scores import (
    ON_SENTENCES,
    file_models,
    grammar_model,
    is_stored,
    reusable_scores,
    save_scores,
    training_items,
)
from treebench.suites.effects import ParadigmResult, cautions, item_effects, paradigm_results
from treebench.suites.reading.scores import read_scores
from treebench.suites.results import BY_SENTENCES, kept_under, mixed_scorers, model_scores
from treebench.suites.scorers.grammars import GrammarScorer, scoring_version
from treebench.suites.scorers.language_models import PREFIX, LanguageModel
from treebench.trees.formats.files.rows import read_texts

_SAVED_EVERY = {"grammar": 4_000, "language model": 1_000}
"""Conditions. An interruption loses no more, and a grammar is laid out anew no more often."""


@dataclass(frozen=True)
class _Entrant:
    given: str
    model: ScoredModel
    score: Callable[[Sequence[Condition]], list[Score]]


def score_suite(
    store: Store,
    name: str,
    *models: str | int,
    scores: str | os.PathLike[str] | None = None,
    model_name: str | None = None,
    sentences: bool = False,
    encoding: str | None = None,
    watch: Watch | None = None,
) -> list[ParadigmResult]:
    """A result for each model and paradigm. With no model named, those of all that are stored.

    A model is a grammar, a run, or "hf:" and the name or folder of a causal language model.
    `scores` is a file of scores computed elsewhere, kept under `model_name` or the file's own.
    A grammar is given an item's trees if it has any, unless `sentences` is set.
    """
    suite = get_suite(store, name)
    if scores is None and (model_name is not None or encoding is not None):
        raise UsageError("`model_name` and `encoding` apply only to a file of `scores`.")
    conditions = load_conditions(store, suite)
    # Whatever can be refused is refused before any time is spent.
    entrants = [_entrant(store, suite, each, sentences) for each in dict.fromkeys(map(str, models))]
    brought = {} if scores is None else _brought(scores, conditions, model_name, encoding)
    for model, own in brought.items():
        digest = hashlib.sha256(to_json(own).encode()).hexdigest()
        save_scores(store, suite, ScoredModel(model, "file", digest), dict(enumerate(own)))
    found = {}
    for given, entrant in zip(dict.fromkeys(map(str, models)), entrants, strict=True):
        if entrant is None:
            found[given] = model_scores(store, suite, given)
        else:
            found[entrant.given] = _scored(store, suite, conditions, entrant, watch)
            if isinstance(entrant.score, GrammarScorer):
                for caution in entrant.score.cautions(conditions):
                    notices.warning("%s: %s.", entrant.model.name, caution)
    found = found | brought or {model: model_scores(store, suite, model) for model in suite.models}
    if not found:
        raise UsageError(f"Nothing has been scored on {name!r} yet. Name a model, or `scores`.")
    for caution in mixed_scorers(store, suite, [kept_under(store, suite, each) for each in found]):
        notices.warning("%s", caution)
    return list(_results(conditions, found))


def condition_scores(store: Store, suite: Suite, run: int) -> list[Score]:
    """What a run's grammar gives each condition, stored as by `score_suite` but with no notice."""
    entrant = _entrant(store, suite, f"run-{run}", sentences=False)
    assert entrant, "no file's scores can have a run's name"
    return _scored(store, suite, load_conditions(store, suite), entrant, None)


def _entrant(store: Store, suite: Suite, given: str, sentences: bool) -> _Entrant | None:
    """None for stored scores that cannot be computed again: a file's, or an absent plug-in's."""
    if given in file_models(store, suite):
        return None
    if given in suite.models and given.endswith(BY_SENTENCES):
        given, sentences = given.removesuffix(BY_SENTENCES), True
    if given.startswith(PREFIX):
        lm = LanguageModel(given)
        return _Entrant(given, ScoredModel(lm.name, "language model", lm.fingerprint), lm)
    named = named_grammar(store, given)
    name, learner = kept_under(store, suite, named.name), named.grammar.learner
    if not sentences and name in suite.models and find_learner(learner) is None:
        notices.info("The plug-in %r is absent, so %s has its stored scores.", learner, name)
        return None
    version = scoring_version(learner)
    model = grammar_model(name, hash_grammar(named.grammar), named.id, version)
    if sentences := sentences and suite.trees > 0:
        given += BY_SENTENCES
        name, fingerprint = model.name + BY_SENTENCES, model.fingerprint + ON_SENTENCES
        model = replace(model, name=name, fingerprint=fingerprint)
    training = partial(training_items, store, named.id)
    return _Entrant(given, model, GrammarScorer(named.grammar, training, sentences))


def _brought(
    path: str | os.PathLike[str],
    conditions: Sequence[Condition],
    name: str | None,
    encoding: str | None,
) -> dict[str, list[Score]]:
    found: dict[str, list[Score]] = {}
    for text in read_texts([path], encoding):
        for model, scores in read_scores(text, conditions, name or text.stem).items():
            if model in found:
                raise UsageError(f"Several files have scores of {model!r}. Join them into one.")
            found[model] = scores
    if name is not None:
        if len(found) > 1:
            raise UsageError("These are the scores of several models. Leave out `model_name`.")
        found = dict.fromkeys([name], *found.values())
    for model in found:
        check_name("model", model)
        if run_named_by(model) is not None:
            raise UsageError(f"{model!r} is kept for a run's grammar. Choose a `model_name`.")
    return found


def _scored(
    store: Store,
    suite: Suite,
    conditions: Sequence[Condition],
    entrant: _Entrant,
    watch: Watch | None,
) -> list[Score]:
    model = entrant.model
    known = reusable_scores(store, suite, model.fingerprint)
    if known and not is_stored(store, suite, model, len(known)):
        save_scores(store, suite, model, known)
    # A sentence that several conditions share must get the very same score in each.
    pending: dict[tuple[str | None, str | None], list[int]] = {}
    for position, each in enumerate(conditions):
        if position not in known:
            pending.setdefault((each.sentence, each.tree), []).append(position)
    # In order of length, so that a language model's batches are full.
    groups = [pending[text] for text in sorted(pending, key=lambda text: len(text[0] or ""))]
    size = _SAVED_EVERY[model.kind]
    for start in range(0, len(groups), size):
        if watch:
            watch(Progress(len(known), len(conditions), entrant.given))
        batch = groups[start : start + size]
        scores = entrant.score([conditions[positions[0]] for positions in batch])
        new = {
            at: score for positions, score in zip(batch, scores, strict=True) for at in positions
        }
        save_scores(store, suite, model, new)
        known |= new
    return [known[position] for position in range(len(conditions))]


def _results(
    conditions: Sequence[Condition], scores: dict[str, list[Score]]
) -> Iterator[ParadigmResult]:
    for model, own in scores.items():
        effects = item_effects(conditions, own)
        for caution in cautions(f"run {model}" if model.isdecimal() else model, effects):
            notices.warning("%s", caution)
        yield from paradigm_results(model, effects)
