"""Drive the learner as the runner does, with no store."""

from itertools import islice

from tests.learners.fitting import run_to_end
from treebench.learners.pfsta.learner import LEARNER
from treebench.learners.pfsta.options import PfstaOptions
from treebench.learners.protocol import Start, rank
from treebench.trees.formats.brackets import parse_tree
from treebench.trees.tree import Tree

GOAL = LEARNER.builtin("wh-goal")
PAPER = {"children": "unnormalised", "lexical_states": "open"}


def trees(*texts):
    return [parse_tree(text) if "(" in text else Tree.from_nested(text) for text in texts]


def generated(seed, count=150, grammar=GOAL):
    return list(islice(LEARNER.sample(grammar, seed, 6), count))


def fit(corpus, start=None, grammars=None, **given):
    """The steps and the outcome of one restart."""
    options = PfstaOptions(**given)
    data = LEARNER.prepare(corpus, options, grammars or {})
    return run_to_end(LEARNER.fit(data, options, start or Start(0)))


def best_of(restarts, corpus, seed=0, grammars=None, **given):
    options = PfstaOptions(**given)
    data = LEARNER.prepare(corpus, options, grammars or {})
    starts = [Start(1000 * seed + restart) for restart in range(restarts)]
    outcomes = [run_to_end(LEARNER.fit(data, options, start))[1] for start in starts]
    return max(outcomes, key=lambda outcome: rank(outcome, 0))


def spelled(rules, at_least=0.0):
    return {LEARNER.spell(rule): rule.probability for rule in rules if rule.probability >= at_least}
