"""All that is learned from a corpus is counts. This collects them and keeps them in a grammar."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from hashlib import blake2b
from typing import Any, TypeVar

import numpy as np

from manager.errors import TreebenchError
from manager.learners.grammar import Grammar, Rule
from manager.learners.options import build_options, option_values
from manager.learners.stg.analyses import analyse
from manager.learners.stg.lexical_heads import Pair, head_pairs
from manager.learners.stg.options import StgOptions
from manager.learners.stg.transitions import (
    Transition,
    factor_features,
    factor_stack,
    ordered,
    spell_target,
)
from manager.trees.labels import overt_leaves, tag_of
from manager.trees.pieces import Part, Piece
from manager.trees.states import Category, State, spell_state
from manager.trees.tree import Tree

Key = TypeVar("Key")

_factor_stack = lru_cache(maxsize=65_536)(factor_stack)


class Numbering(dict[Key, int]):
    """Numbers its keys in the order in which they are first asked for."""

    def __missing__(self, key: Key) -> int:
        self[key] = len(self)
        return self[key]


@dataclass
class Counts:
    options: StgOptions
    tokens: Counter[tuple[str, str, Transition]] = field(default_factory=Counter)
    """By word, tag and transition. The stack is factored out already, if the options say so."""
    starts: Counter[tuple[State, Piece]] = field(default_factory=Counter)
    lengths: Counter[int] = field(default_factory=Counter)
    """How many states had each number of categories."""
    pairs: Counter[Pair] = field(default_factory=Counter)
    sentences: set[int] = field(default_factory=set)
    """The `fingerprint` of each, to tell which test sentences are not new."""

    def add(self, tree: Tree) -> None:
        analysis = analyse(tree, self.options.context_features)
        tags = [tag_of(tree, leaf) for leaf in overt_leaves(tree)]
        states = [tuple(map(ordered, state)) for state in (*analysis.states, ())]
        self.sentences.add(fingerprint(analysis.words))
        self.starts[states[0], analysis.frame] += 1
        for number, (word, tag) in enumerate(zip(analysis.words, tags, strict=True)):
            transition = Transition(states[number], states[number + 1], analysis.pieces[number])
            if self.options.factor_stack:
                transition = _factor_stack(transition)
            self.tokens[word, tag, transition] += 1
            self.lengths[len(states[number])] += 1
        if self.options.lexical_heads:
            self.pairs.update(head_pairs(tree))

    def transitions(self) -> Counter[Transition]:
        totals: Counter[Transition] = Counter()
        for (_, _, transition), count in self.tokens.items():
            totals[transition] += count
        return totals

    def general_forms(self) -> dict[Transition, Transition]:
        """Each transition after the second smoothing, if the options ask for it."""
        totals = self.transitions()
        if self.options.factor_features:
            return factor_features(totals)
        return {transition: transition for transition in totals}


def fingerprint(words: Sequence[str]) -> int:
    return _digest([word.lower() for word in words])


def word_rules(counts: Counts) -> tuple[Rule, ...]:
    """Each word's distribution over its transitions, before its paradigm is blended in."""
    spelled = {
        transition: (spell_state(general.source), spell_target(general.target))
        for transition, general in counts.general_forms().items()
    }
    shapes: Counter[tuple[str, tuple[str, str]]] = Counter()
    totals: Counter[str] = Counter()
    for (word, _, transition), count in counts.tokens.items():
        shapes[word, spelled[transition]] += count
        totals[word] += count
    ranked = sorted(shapes, key=lambda each: (-totals[each[0]], each[0], -shapes[each], each[1]))
    return tuple(
        Rule(source, word, (target,), shapes[word, (source, target)] / totals[word])
        for word, (source, target) in ranked
    )


def to_grammar(counts: Counts) -> Grammar:
    strings: Numbering[str] = Numbering()
    categories: Numbering[Category] = Numbering()
    pieces: Numbering[Piece] = Numbering()
    transitions: Numbering[Transition] = Numbering()

    def numbered(state: State) -> list[int]:
        return [categories[category] for category in state]

    tokens = [(strings[w], strings[t], transitions[x], n) for (w, t, x), n in counts.tokens.items()]
    pairs = [(*(strings[text] for text in pair), n) for pair, n in counts.pairs.items()]
    settings: dict[str, Any] = {
        "options": option_values(counts.options),
        "transitions": [[numbered(s), numbered(t), pieces[piece]] for s, t, piece in transitions],
        "starts": [[numbered(s), pieces[frame], n] for (s, frame), n in counts.starts.items()],
        "lengths": [list(item) for item in sorted(counts.lengths.items())],
    }
    settings["strings"] = list(strings)
    settings["categories"] = [[name, list(features), depth] for name, features, depth in categories]
    settings["pieces"] = [[list(part) for part in piece] for piece in pieces]
    arrays = {
        "tokens": np.array(tokens, dtype=np.int64),
        "pairs": np.array(pairs, dtype=np.int64).reshape(-1, 4),
        "sentences": np.array(sorted(counts.sentences), dtype=np.int64),
    }
    grammar = Grammar("stg", word_rules(counts), settings, arrays)
    return replace(grammar, settings={**settings, "checksum": _checksum(grammar)})


def from_grammar(grammar: Grammar) -> Counts:
    settings = grammar.settings
    if settings.get("checksum") != _checksum(grammar):
        raise TreebenchError(
            "This stg grammar was edited or damaged, and no longer agrees with the counts that it "
            "was made from. Learn it again, or import an unedited export."
        )
    strings = settings["strings"]
    categories = [Category(name, tuple(f), depth) for name, f, depth in settings["categories"]]
    pieces = [tuple(Part(*part) for part in piece) for piece in settings["pieces"]]

    def state(numbers: list[int]) -> State:
        return tuple([categories[number] for number in numbers])

    transitions = [Transition(state(s), state(t), pieces[p]) for s, t, p in settings["transitions"]]
    counts = Counts(build_options(StgOptions, settings["options"]))
    for word, tag, transition, count in grammar.arrays["tokens"].tolist():
        counts.tokens[strings[word], strings[tag], transitions[transition]] = count
    for word, role, head, count in grammar.arrays["pairs"].tolist():
        counts.pairs[strings[word], strings[role], strings[head]] = count
    for numbers, frame, count in settings["starts"]:
        counts.starts[state(numbers), pieces[frame]] = count
    counts.sentences.update(grammar.arrays["sentences"].tolist())
    counts.lengths.update(dict(settings["lengths"]))
    return counts


def _checksum(grammar: Grammar) -> int:
    """Rules are only a view of the counts, so an edit to them would silently do nothing."""
    settings = {name: value for name, value in grammar.settings.items() if name != "checksum"}
    arrays = {name: array.tolist() for name, array in grammar.arrays.items()}
    rules = sorted((*rule.shape, float(rule.probability)) for rule in grammar.rules)
    return _digest([settings, arrays, rules])


def _digest(value: object) -> int:
    """48 bits, which any JSON reader keeps exactly."""
    text = json.dumps(value, sort_keys=True)
    return int.from_bytes(blake2b(text.encode(), digest_size=6).digest())
