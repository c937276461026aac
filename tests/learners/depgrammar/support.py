"""Short ways to make corpora and to train on them."""

from itertools import islice

from tests.learners.fitting import run_to_end
from treebench.learners.depgrammar.learner import LEARNER
from treebench.learners.depgrammar.options import DepgrammarOptions
from treebench.learners.options import build_options
from treebench.learners.protocol import Start
from treebench.trees.sentence import Sentence

TRUE = LEARNER.builtin("carroll-charniak")
EXPERIMENT_TWO = {"constraints": "carroll-charniak", "root": ".", "prune": "mdl"}


def sentences(*texts):
    return [Sentence(tuple(text.split()), tuple(text.split())) for text in texts]


def generated(count, seed=0):
    return list(islice(LEARNER.sample(TRUE, seed, None), count))


def prepared(corpus, **given):
    options = build_options(DepgrammarOptions, given)
    return LEARNER.prepare(corpus, options, {}), options


def steps_and_outcome(data, options, start=None):
    return run_to_end(LEARNER.fit(data, options, start or Start(0)))


def learned(corpus, **given):
    return steps_and_outcome(*prepared(corpus, **given))[1]


def spelled(grammar):
    return {LEARNER.spell(rule): rule.probability for rule in grammar.rules}
