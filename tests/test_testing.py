"""`check_learner` passes a good learner, and names the fault of each bad one."""

import itertools
import math
import random
from dataclasses import dataclass, replace

import pytest

import treebench as tb
from tests.learners.forgetting import forget_plugins  # noqa: F401
from treebench.testing import check_learner


@dataclass(frozen=True)
class Options:
    steps: int = tb.option(3, "How many.")


class Good(tb.Learner):
    def prepare(self, items, options, grammars):
        return len(items)

    def fit(self, data, options, start):
        done = start.checkpoint.values["done"] if start.checkpoint else 0
        for step in range(done + 1, options.steps + 1):
            yield tb.Step(-1 / step, checkpoint=lambda step=step: tb.Checkpoint({"done": step}))
        grammar = tb.Grammar("mine", (tb.Rule("S", "a", (), 1.0),))
        return self.end(tb.Outcome(grammar, -1.0, "complete", "trees", metrics={"right": 0.5}))

    def end(self, outcome):
        return outcome

    def evaluate(self, grammar, items, how):
        return {"items": len(items)}

    def score(self, grammar, items):
        return [-1.0 * len(item) for item in items]

    def parse(self, grammar, items, how):
        return (tb.Parse(item) if len(item) else tb.Parse(failure="Empty.") for item in items)

    def sample(self, grammar, seed, max_depth):
        return itertools.repeat(tb.Sentence((str(seed),)))


def declared(code, capabilities=("evaluate", "score", "parse", "sample")):
    forms, metrics = ("constituency",), (tb.Metric("right", "Those right.", "share"),)
    return tb.LearnerInfo(
        "mine", "", Options, code, forms, forms, metrics=metrics, capabilities=capabilities
    )


def ending(**changes):
    return lambda self, outcome: replace(outcome, **changes)


@pytest.fixture
def corpus(tmp_path):
    (path := tmp_path / "two.mrg").write_text("(S (N a) (V b))\n(S (V c))\n")
    return path


def test_a_good_learner_passes(corpus):
    check_learner(declared(Good()), corpus, steps=4)


@pytest.mark.parametrize(
    ("method", "bad", "fault"),
    [
        ("end", lambda _, o: replace(o, log_likelihood=random.random()), "same seed gave another"),
        ("end", ending(metrics={"right": 50}), "right is 50.0, outside"),
        ("end", ending(grammar=tb.Grammar("mine")), "with no row"),
        ("end", ending(grammar=tb.Grammar("pfsta")), "names another learner"),
        ("end", ending(grammar=tb.Grammar("mine", settings={"a": {1: 2}})), "must be JSON"),
        ("end", ending(grammar=tb.Grammar("mine", arrays={"a": [1]})), "'a' is a list"),
        ("end", lambda *_: None, "must return an Outcome"),
        ("fit", lambda s, d, o, at: Good.fit(s, d, o, tb.Start(at.seed)), "went on differently"),
        ("fit", lambda *_: (yield {}), "must yield Steps"),
        ("evaluate", lambda _, g, *rest: {"stored": bool(g.learned_by)}, "but the run had 0"),
        ("score", lambda _, g, items: [-1.0], "1 scores for 2 items"),
        ("score", lambda _, g, items: [0.5, 0.5], "above 0"),
        ("score", lambda _, g, items: [-1.0, math.nan], "is NaN"),
        ("score", lambda _, g, items: [-1.0, -2.0], "depends on the items"),
        ("parse", lambda _, g, items, how: map(tb.Parse, filter(len, items)), "exactly one Parse"),
        ("parse", lambda _, g, items, how: (tb.Parse() for _ in items), "either an analysis"),
        ("parse", lambda _, g, items, how: (1 / 0 for _ in items), "ZeroDivisionError"),
        ("sample", lambda *_: itertools.repeat(tb.Sentence((str(random.random()),))), "other samp"),
        ("score", lambda _, g, items: [None, None], "numbers or reasons, not None"),
        ("sample", lambda *_: [tb.Sentence(("a",))], "without end"),
        ("sample", tb.Learner.sample, "declares the capability sample"),
        ("to_nltk", lambda *_: None, "has the method to_nltk"),
    ],
)
def test_a_bad_learner_is_told_its_fault(corpus, method, bad, fault):
    with pytest.raises(AssertionError, match=fault):
        check_learner(declared(type("Bad", (Good,), {method: bad})()), corpus)


def test_a_function_is_checked_through_its_scorer(corpus):
    mine = tb.learner("mine")(lambda trees: len(trees))
    check_learner(mine, corpus)
    mine.scorer(lambda model, tree: 1 / model)
    with pytest.raises(AssertionError, match="not the log of a probability"):
        check_learner(mine, corpus)
