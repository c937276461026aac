"""Counts as the `Grammar` that the store keeps, and back."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from treebench.errors import TreebenchError
from treebench.learners.grammar import Grammar, Rule
from treebench.learners.numbering import Numbering
from treebench.learners.options import build_options, option_values
from treebench.learners.stg.grammar.counts import Counts, digest
from treebench.learners.stg.grammar.transitions import Transition, spell_target
from treebench.learners.stg.options import UNSAID, StgOptions
from treebench.trees.states.notation import Category, State, spell_state
from treebench.trees.states.pieces import Part, Piece


def to_grammar(counts: Counts) -> Grammar:
    strings: Numbering[str] = Numbering()
    categories: Numbering[Category] = Numbering()
    pieces: Numbering[Piece] = Numbering()
    transitions: Numbering[Transition] = Numbering()

    def numbered(state: State) -> list[int]:
        return [categories[category] for category in state]

    tokens = [(strings[w], strings[t], transitions[x], n) for (w, t, x), n in counts.tokens.items()]
    made = [(strings[w], strings[t], transitions[x], n) for (w, t, x), n in counts.made.items()]
    pairs = [(*(strings[text] for text in pair), n) for pair, n in counts.pairs.items()]
    settings: dict[str, Any] = {
        "options": _stored_options(counts.options),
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
    if made:
        arrays["made"] = np.array(made, dtype=np.int64)
    grammar = Grammar("stg", _word_rules(counts), settings, arrays)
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
    counts = Counts(build_options(StgOptions, UNSAID | settings["options"]))
    for name, tokens in (("tokens", counts.tokens), ("made", counts.made)):
        for word, tag, transition, count in np.asarray(grammar.arrays.get(name, ())).tolist():
            tokens[strings[word], strings[tag], transitions[transition]] = count
    for word, role, head, count in grammar.arrays["pairs"].tolist():
        counts.pairs[strings[word], strings[role], strings[head]] = count
    for numbers, frame, count in settings["starts"]:
        counts.starts[state(numbers), pieces[frame]] = count
    counts.sentences.update(grammar.arrays["sentences"].tolist())
    counts.lengths.update(dict(settings["lengths"]))
    return counts


def _stored_options(options: StgOptions) -> dict[str, Any]:
    """Without gap smoothing a grammar is, to the last bit, the one that release 1.0 learned."""
    values = option_values(options)
    return {name: value for name, value in values.items() if name != "gap_smoothing" or value}


def _word_rules(counts: Counts) -> tuple[Rule, ...]:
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


def _checksum(grammar: Grammar) -> int:
    """Rules are only a view of the counts, so an edit to them would silently do nothing."""
    settings = {name: value for name, value in grammar.settings.items() if name != "checksum"}
    arrays = {name: array.tolist() for name, array in grammar.arrays.items()}
    rules = sorted((*rule.shape, float(rule.probability)) for rule in grammar.rules)
    return digest([settings, arrays, rules])
