"""A few trees, drawn as the learned grammars analyse them."""

from collections.abc import Sequence
from dataclasses import replace

from treebench.corpora.deriving.converting import conversion_like, conversion_of
from treebench.corpora.drawing import to_drawing
from treebench.errors import TreebenchError
from treebench.learners.grammar import Grammar
from treebench.learners.parsing.scores import gold_standard
from treebench.learners.protocol import Decoding, Parse
from treebench.learners.registry import find_learner, learner_info, load_learner
from treebench.reporting.corpora.examples import ShortTree, examples_of, tags_once
from treebench.reporting.runs.rules import Family, representatives
from treebench.reporting.runs.settings import Lineup, origin
from treebench.reports.document import Block, DependencyTree, Drawing, Drawings, Paragraph
from treebench.store.database import Store
from treebench.store.grammars import get_grammar
from treebench.store.records import Run

_RUNS = 3


def parse_drawings(store: Store, lineup: Lineup, family: Family) -> list[Block]:
    info = find_learner(family.reference.learner)
    if not info or "parse" not in info.capabilities:
        return []
    blocks: list[Block] = []
    for run in representatives(lineup, family, _RUNS):
        try:
            blocks += _run_drawings(store, lineup, family, run)
        except TreebenchError as error:
            blocks.append(Paragraph(f"Run {run.run} has no example to show. {error}"))
    return blocks


def _run_drawings(store: Store, lineup: Lineup, family: Family, run: Run) -> list[Block]:
    if not run.trained_on:
        return []
    corpus = lineup.corpora[run.test or run.trained_on]
    examples = examples_of(store, corpus)
    forms = learner_info(run.learner).test_forms
    if convert := conversion_like(
        corpus, forms, conversion_of(store, lineup.corpora[run.trained_on])
    ):
        examples = [replace(each, item=convert(each.item)) for each in examples]
    parses = _parses(get_grammar(store, str(run.run)), examples)
    goals = _parses(family.reference, examples) if family.goal else [Parse()] * len(examples)
    trees: list[Drawing] = []
    blocks: list[Block] = []
    for example, parse, goal in zip(examples, parses, goals, strict=True):
        if drawn := _analysis(example, parse, goal):
            trees.append(drawn)
        else:
            failure = f"Run {run.run} cannot parse “{example.text}”: {parse.failure}"
            blocks.append(Paragraph(failure))
    source = origin(lineup.corpora, run.test or run.corpus)
    caption = f"How {lineup.title_of(run)} analyses {'test' if run.test else 'training'} data"
    caption += f" from {source.name}." if source else "."
    if any(tree.marked for tree in trees):
        has_gold = isinstance(trees[0], DependencyTree) and gold_standard(examples[0].item).heads
        caption += f" The {'treebank' if has_gold else 'goal'} disagrees where a label is orange."
    return [Drawings(caption, trees), *blocks] if trees else blocks


def _analysis(example: ShortTree, parse: Parse, goal: Parse) -> Drawing | None:
    """The parse, marked where it departs from the treebank's heads or from the goal's parse."""
    if parse.sentence and parse.sentence.heads:
        gold = gold_standard(example.item).heads or (goal.sentence.heads if goal.sentence else None)
        return to_drawing(tags_once(parse.sentence), _differing(parse.sentence.heads, gold, 1))
    if parse.tree is None:
        return None
    states = goal.tree.labels if goal.tree and goal.tree.parents == parse.tree.parents else None
    return to_drawing(parse.tree, _differing(parse.tree.labels, states, 0), example.text)


def _parses(grammar: Grammar, examples: Sequence[ShortTree]) -> list[Parse]:
    items = [each.item for each in examples]
    return list(load_learner(grammar.learner).parse(grammar, items, Decoding()))


def _differing(ours: Sequence[object], theirs: Sequence[object] | None, first: int) -> set[int]:
    if not theirs or len(ours) != len(theirs):
        return set()
    return {
        n for n, (one, other) in enumerate(zip(ours, theirs, strict=True), first) if one != other
    }
