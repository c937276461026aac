import dataclasses
import json
import math
import subprocess
import sys
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import pytest

import treebench as tb
from tests.learners.forgetting import forget_plugins  # noqa: F401
from treebench.learners import registry
from treebench.learners.options import build_options, option_values
from treebench.learners.registry import LEARNERS

ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class CountingOptions:
    weight: float = tb.option(1.0, "What each tree counts for.")


class Counting(tb.Learner):
    """The least that a learner can be."""

    def prepare(self, items, options, grammars):
        return len(items) * options.weight

    def fit(self, data, options, start):
        yield tb.Step(None)
        grammar = tb.Grammar("counting", (tb.Rule("S", "tree", (), 1.0),))
        return tb.Outcome(grammar, None, "complete", "nothing", metrics={"size": data})


@pytest.fixture
def counting():
    forms = ("skeleton",)
    info = tb.LearnerInfo("counting", "Counts.", CountingOptions, Counting(), forms, forms)
    tb.register_learner(info)
    return info


def test_a_learner_needs_only_to_prepare_and_fit(toy, counting):
    run = tb.learn(toy, "counting", "toy", weight=2)
    assert run.metrics == {"size": 300}
    assert tb.list_learners()[-1] is counting
    assert tb.describe_grammar(toy, run.grammar)[0].rows == [("S -> tree", 1.0)]


def test_asking_for_what_a_learner_cannot_do_is_a_clear_error(toy, counting):
    grammar = tb.learn(toy, "counting", "toy").grammar
    for asked, cause in (
        (lambda: tb.parse(toy, grammar, "(* C C)"), "cannot parse"),
        (lambda: tb.evaluate_grammar(toy, grammar, "toy"), "cannot be scored"),
        (lambda: tb.generate_corpus(toy, "new", grammar=grammar), "cannot generate"),
        (lambda: tb.grammar_to_nltk(toy, grammar), "is not a context-free grammar"),
    ):
        with pytest.raises(tb.TreebenchError, match=f"A counting grammar {cause}"):
            asked()


def test_a_grammar_can_be_read_and_exported_when_its_learner_is_absent(toy, counting):
    grammar = tb.learn(toy, "counting", "toy").grammar
    del registry._registered()["counting"]
    assert tb.describe_grammar(toy, grammar)[0].rows == [("S -> tree", 1.0)]
    assert '"learner": "counting"' in tb.grammar_text(toy, grammar)


def test_a_name_that_is_taken_is_refused(counting):
    tb.register_learner(counting)
    with pytest.raises(tb.UsageError, match="learner 'pfsta' already"):
        tb.register_learner(replace(counting, name="pfsta"))
    with pytest.raises(tb.UsageError, match="grammar 'wh-goal' already"):
        tb.register_learner(replace(counting, name="other", builtin_grammars=("wh-goal",)))


@pytest.mark.parametrize("typo", [{"direction": "high"}, {"unit": "%"}, {"measured_on": "dev"}])
def test_a_metric_that_reports_would_misread_is_refused(counting, typo):
    with pytest.raises(tb.UsageError, match=f"The {min(typo)} of the metric 'f1'"):
        tb.register_learner(replace(counting, metrics=(tb.Metric("f1", **typo),)))


def test_an_option_may_be_of_one_type_or_none_in_either_order(counting):
    def declared(hint):
        options = dataclasses.make_dataclass("Options", [("size", hint, tb.option(1, "Size."))])
        tb.register_learner(info := replace(counting, options=options))
        return info.option_schema[0]

    assert (declared(None | int).kind, declared(None | int).optional) == (int, True)
    with pytest.raises(tb.UsageError, match="'size' must be a bool"):
        declared(int | str)


def test_declarations_are_read_without_numpy():
    script = (
        "import sys, treebench as tb\n"
        "assert all(each.option_schema and each.metrics for each in tb.list_learners())\n"
        "assert tb.metric_of('gdg', 'test_directed').headline and 'numpy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("learner", "name", "expected"),
    [
        ("dbn", "test_directed", ("Test directed accuracy", "share", "higher", "test")),
        ("pfsta", "test_pairs", ("Minimal pairs passed", "share", "higher", "built-in")),
        ("pfsta", "pairs_distance_128", ("Pairs distance 128", "share", "higher", "built-in")),
        ("depgrammar", "bits_per_word", ("Bits per word", "bits", "lower", "training")),
        ("depgrammar", "test_bits_per_word", ("Test bits per word", "bits", "lower", "test")),
        ("stg", "log_likelihood", ("Log likelihood", "nats", "higher", "training")),
        ("dbn", "directed", ("Directed", "number", None, None)),
        ("absent", "test_accuracy", ("Test accuracy", "number", None, "test")),
    ],
)
def test_a_stored_name_finds_its_declaration_or_a_neutral_one(learner, name, expected):
    metric = tb.metric_of(learner, name)
    assert (metric.name, metric.title, metric.unit, metric.direction, metric.measured_on) == (
        name,
        *expected,
    )


def test_bounds_follow_from_the_unit():
    assert tb.metric_of("pfsta", "missing_rules").bounds == (0, math.inf)
    assert tb.metric_of("pfsta", "recovered").bounds == (0, 1)
    assert tb.metric_of("absent", "loss").bounds == (-math.inf, math.inf)


def test_headlines_come_first_and_repeats_are_left_out():
    names = "mine pairs_distance_16 pairs_distance_2 test_pairs pairs extra_rules recovered"
    shown = [each.name for each in tb.shown_metrics("pfsta", names.split())]
    assert shown == [
        "recovered",
        "pairs",
        "extra_rules",
        "pairs_distance_2",
        "pairs_distance_16",
        "mine",
    ]
    assert [each.name for each in tb.shown_metrics("pfsta", ["test_pairs"])] == ["test_pairs"]


def test_a_key_spells_out_a_default_that_was_edited():
    info = tb.learner_info("dbn")
    edited = dataclasses.make_dataclass(
        "Edited", [("epochs", int, tb.option(25, "Passes."))], bases=(info.options,), frozen=True
    )
    info = replace(info, options=edited)
    assert info.said(option_values(build_options(edited, {}))) == {"epochs": 25}
    assert info.said(option_values(build_options(edited, {"epochs": 10}))) == {}


@pytest.mark.parametrize("learner", LEARNERS)
def test_what_is_left_unsaid_is_a_valid_setting(learner):
    info = tb.learner_info(learner)
    values = option_values(build_options(info.options, info.unsaid))
    assert {name: values[name] for name in info.unsaid} == info.unsaid


@pytest.mark.parametrize("learner", LEARNERS)
def test_a_learners_limits_are_documented_in_its_row(learner):
    page = (ROOT / "docs/reference/limits.md").read_text(encoding="utf-8")
    (row,) = (line for line in page.splitlines() if line.startswith(f"| `{learner}` |"))
    limits = vars(import_module(f"treebench.learners.{learner}.limits"))
    assert [n for n, value in limits.items() if n.isupper() and f" {value:,} " not in row] == []


def test_what_old_keys_leave_unsaid_never_changes():
    # The defaults of release 1.0, as its own `declared_options` gave them.
    frozen = json.loads((ROOT / "tests/release/unsaid_options.json").read_text(encoding="utf-8"))
    for learner, options in frozen.items():
        assert {name: tb.learner_info(learner).unsaid[name] for name in options} == options
