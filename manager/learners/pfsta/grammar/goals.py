"""Automata from the paper: its goal, the goal's likes for more kinds of head, and its failure."""

from collections.abc import Collection, Sequence

from treebench.learners.grammar import Rule
from treebench.learners.pfsta.grammar.automaton import Automaton, start_rules
from treebench.trees.conversions.skeleton import HEADS, INNER

_HEADS_OF = {"wh-goal": ("V",), "wh-goal-subjects": ("V", "T"), "wh-goal-classes": HEADS}


def builtin_goal(name: str) -> Automaton:
    return _goal(_HEADS_OF[name])


def fitting_goal(symbols: Collection[tuple[str, int]]) -> tuple[str, Automaton] | None:
    """The smallest built-in goal that has all of `symbols` (label, arity), with its name.

    A kind of head other than V that the corpus never shows is left out: nothing could learn it.
    """
    for name, heads in _HEADS_OF.items():
        if {(rule.symbol, len(rule.children)) for rule in _goal(heads).rules}.issuperset(symbols):
            return name, _goal([head for head in heads if head == "V" or (head, 0) in symbols])
    return None


def published_failure() -> Automaton:
    """Appendix C: what the paper's learner made of 100 CHILDES trees."""
    branching = {
        "L": {"N N": 0.0908, "V NP": 0.0159},
        "N": {"L UL": 0.0759, "N N": 0.0993, "N UL": 0.1302, "V NP": 0.0161},
        "UL": {"N N": 0.2181, "N UL": 0.5099, "V NP": 0.1106, "V": 0.1613},
    }
    leaves = [("L", "WH", 0.8934), ("N", "C", 0.6785), ("V", "V", 1.0), ("NP", "NP", 1.0)]
    rules = [
        Rule(state, INNER, tuple(below.split()), probability)
        for state, choices in branching.items()
        for below, probability in choices.items()
    ]
    rules += [Rule(state, terminal, (), probability) for state, terminal, probability in leaves]
    return Automaton((*start_rules({"N": 1.0}), *rules), "unnormalised")


def _goal(heads: Sequence[str]) -> Automaton:
    """Figure 1, with the probabilities of its two rules for V divided among `heads`."""
    return Automaton(
        (
            *start_rules({"N": 1.0}),
            Rule("L", "WH", (), 1.0),
            Rule("N", INNER, ("L", "UL"), 0.3069),
            Rule("N", INNER, ("N", "N"), 0.1693),
            *(Rule("N", INNER, (head, "NP"), 0.3968 / len(heads)) for head in heads),
            Rule("N", "C", (), 0.127),
            *(Rule(head, head, (), 1.0) for head in heads),
            Rule("NP", "NP", (), 1.0),
            Rule("UL", INNER, ("N", "UL"), 0.3012),
            *(Rule("UL", INNER, (head,), 0.6988 / len(heads)) for head in heads),
        )
    )
