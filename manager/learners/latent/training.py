"""From a corpus and options to one restart's outcome: EM from a random start, or counting."""

from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice

import numpy as np

from treebench.learners.latent.automaton import (
    Automaton,
    Floats,
    Layout,
    Smoothing,
    sizes_for,
    to_grammar,
)
from treebench.learners.latent.estimation import estimator_for, maximise
from treebench.learners.latent.forest import Forest, Marked, build_forest, distinct
from treebench.learners.latent.options import LatentOptions
from treebench.learners.latent.over_under import expected_counts, over_under, plan_for
from treebench.learners.latent.simplifying import GAP, simplify, with_shuffled_complementisers
from treebench.learners.latent.splitting import merge, split
from treebench.learners.protocol import Checkpoint, Outcome, Start, Step
from treebench.trees.tree import Tree

# The standard deviation of a random start's logarithm. Held-out likelihood chose it.
_SPREAD = 2.0
_AFTER_SPLIT, _AFTER_MERGE = 50, 20

_NO_GAPS = (
    "The training trees have no A-bar trace, so the grammar has learned nothing about gaps. "
    "For that it needs a treebank with traces."
)


@dataclass(frozen=True, eq=False)
class Training:
    """What all restarts share. The forests hold the same trees, and number shapes alike."""

    layout: Layout
    """The rules of a start."""
    frequencies: Floats
    """[shape, x, y, z]: its nodes, by whether each of the three has an open gap."""
    forest: Forest
    """What is learned from. It has no trace of the indices."""
    marked: Forest
    """With the open gaps marked, to tell a reader afterwards which states have them."""
    unshared: Forest | None
    """Only for merging."""


def prepare_training(trees: Sequence[Tree], options: LatentOptions) -> Training:
    simple = {tree: simplify(tree) for tree in dict.fromkeys(trees)}
    corpus = [simple[tree] for tree in trees]
    if options.shuffle_complementisers:
        corpus = with_shuffled_complementisers(corpus, options.shuffle_seed)
    plain = distinct(each.tree for each in corpus)
    forest = build_forest(plain)
    states = 2 if options.supervised else options.states
    layout = Layout(forest.symbols, sizes_for(forest.symbols, states), forest.shapes)
    plan_for(forest, layout)  # Refuses what is too large, before a run is recorded.
    marked = build_forest(Counter((each.tree, each.open_gaps) for each in corpus), layout)
    unshared = None
    if options.splits:
        numbers = count()
        apart: dict[Marked, int] = {
            (tree, tuple(islice(numbers, len(tree)))): copies for (tree, _), copies in plain.items()
        }
        unshared = build_forest(apart, layout)
    return Training(layout, _frequencies(marked, layout), forest, marked, unshared)


def train(data: Training, options: LatentOptions, start: Start) -> Generator[Step, None, Outcome]:
    smoothing = Smoothing(options.smoothing, options.shape_count, options.state_count)
    # With given states, or with one, there is nothing to search for.
    is_counted = options.supervised or (options.states == 1 and not options.splits)
    if is_counted:
        automaton = Automaton(data.layout, _counted(data), smoothing)
    else:
        automaton = yield from _search(data, options, smoothing, start)
    log_likelihood, open_gaps = _open_gaps(automaton, data.marked)
    if is_counted:
        yield Step(log_likelihood)
    sizes = automaton.layout.sizes[np.unique(automaton.layout.shapes[:, 0])]
    measure = "simplified trees"
    if options.shuffle_complementisers:
        measure += f" with shuffle {options.shuffle_seed} of their complementisers"
    return Outcome(
        to_grammar(automaton, open_gaps, options.supervised),
        log_likelihood,
        "complete",
        measure,
        metrics={"states": int(sizes.sum()), "shapes": len(data.layout.shapes)},
        warnings=() if (GAP, True) in data.layout.symbols else (_NO_GAPS,),
    )


def _search(
    data: Training, options: LatentOptions, smoothing: Smoothing, start: Start
) -> Generator[Step, None, Automaton]:
    """A step reports on the probabilities that went into it, and saves the counts that came out."""
    if start.checkpoint is None:
        done, automaton = 0, Automaton(data.layout, _random_counts(data, start.seed), smoothing)
    else:
        done, arrays = start.checkpoint.values["done"], start.checkpoint.arrays
        layout = replace(data.layout, sizes=arrays["sizes"])
        automaton = Automaton(layout, arrays["counts"], smoothing)

    stages = [("start" if options.splits else "", options.iterations)]
    for number in range(1, options.splits + 1):
        stages += [(f"split {number}", _AFTER_SPLIT), (f"merge {number}", _AFTER_MERGE)]
    end = 0
    for stage, iterations in stages:
        if done == end and stage.startswith("split"):
            automaton = split(automaton, np.random.default_rng([start.seed, done]))
        elif done == end and stage.startswith("merge"):
            assert data.unshared is not None
            automaton = merge(automaton, data.unshared)
        end += iterations
        layout = automaton.layout
        plan, estimator = plan_for(data.forest, layout), estimator_for(layout, smoothing)
        while done < end:
            log_likelihood, counts = expected_counts(plan, maximise(estimator, automaton.counts))
            done, automaton = done + 1, replace(automaton, counts=counts)
            saved = partial(Checkpoint, {"done": done}, {"sizes": layout.sizes, "counts": counts})
            yield Step(log_likelihood, stage=stage, checkpoint=saved)
    return automaton


def _random_counts(data: Training, seed: int) -> Floats:
    """[rule]: each shape's count, divided among its rules in log-normal shares."""
    shape, *_ = data.layout.spelled_out()
    shares = np.random.default_rng(seed).lognormal(0, _SPREAD, len(shape))
    counts: Floats = (
        shares * (data.frequencies.sum(axis=(1, 2, 3)) / np.bincount(shape, shares))[shape]
    )
    return counts


def _counted(data: Training) -> Floats:
    """[rule]: state 1 is an open gap, in the categories that have a state 1."""
    layout = data.layout
    shape, *marks = np.nonzero(data.frequencies)
    x, y, z = np.minimum(marks, layout.sizes[layout.shapes[shape]].T - 1)
    counts = np.zeros(layout.rules)
    np.add.at(counts, layout.place(shape, x, y, z), data.frequencies[shape, *marks])
    return counts


def _frequencies(marked: Forest, layout: Layout) -> Floats:
    steps = marked.steps.tolist()
    copies = np.bincount(marked.tops, marked.copies, len(steps)).tolist()
    frequencies = np.zeros((len(layout.shapes), 2, 2, 2))
    for step in range(len(steps) - 1, 0, -1):
        shape, table, vector, mark = steps[step]
        if mark >= 0:
            is_left = not layout.symbols[layout.shapes[shape, 1]].is_leaf
            left, right = (steps[table][2], vector) if table or not is_left else (vector, 0)
            copies[left] += copies[step]
            copies[right] += copies[step]
            y, z = int(steps[left][3] > 0), int(steps[right][3] > 0)
            frequencies[shape, mark, y, z] += copies[step]
    return frequencies


def _open_gaps(automaton: Automaton, marked: Forest) -> tuple[float, Floats]:
    """The log likelihood; and [symbol, state], the nodes expected in it that have an open gap."""
    layout = automaton.layout
    plan = plan_for(marked, layout)
    probabilities = maximise(estimator_for(layout, automaton.smoothing), automaton.counts)
    log_likelihood, under, over = over_under(plan, probabilities)
    nodes = np.zeros((len(layout.sizes), layout.sizes.max()))
    for symbol, size in enumerate(layout.sizes.tolist()):
        steps, cells = plan.nodes_of(symbol)
        cells = cells[marked.steps[steps, 3] == 1]
        nodes[symbol, :size] = (under[cells] * over[cells]).sum(axis=0)
    return log_likelihood, nodes
