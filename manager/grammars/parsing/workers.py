"""What a worker does with a batch of inputs, and the text in which their parses come back."""

import json
import pickle
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from treebench.errors import TreebenchError
from treebench.jsontext import fields_of
from treebench.learners.grammar import Grammar
from treebench.learners.plugins.origins import Origin
from treebench.learners.protocol import Decoding, Listing, Parse
from treebench.learners.registry import load_learner, pinned
from treebench.trees.items import Item
from treebench.trees.sentence import Sentence
from treebench.trees.tree import Tree


@dataclass(frozen=True)
class Batch:
    grammar: bytes
    """From `pack_grammar`. Each batch has it, as any of them may be a new worker's first."""
    origin: Origin | None
    """A plug-in's code, which a worker has not loaded."""
    how: Decoding
    items: Sequence[Item]


def pack_grammar(grammar: Grammar) -> bytes:
    return zlib.compress(pickle.dumps(grammar), 1)


def parse_batch(batch: Batch) -> list[str]:
    if not batch.items:
        return []
    grammar = _unpacked(batch.grammar)
    with pinned(grammar.learner, batch.origin):
        return parse_items(grammar, batch.items, batch.how)


def parse_items(grammar: Grammar, items: Sequence[Item], how: Decoding) -> list[str]:
    """The parse of each, as JSON that `read_parse` takes."""
    return [
        json.dumps(_plain(parse), separators=(",", ":"), default=lambda number: number.item())
        for parse in (checked_parses(grammar, items, how) if items else ())
    ]


def checked_parses(grammar: Grammar, items: Sequence[Item], how: Decoding) -> Iterator[Parse]:
    """They go with the items by place, so after one too many or too few all would be wrong."""
    found = load_learner(grammar.learner, to="parse").parse(grammar, items, how)
    parses = iter(found or ())
    for number in range(1, len(items) + 1):
        parse = next(parses, None)
        if not isinstance(parse, Parse) or (number == len(items) and next(parses, None)):
            raise TreebenchError(f"{grammar.learner} must give exactly one Parse for each item.")
        if (parse.tree is None and parse.sentence is None) == (parse.failure is None):
            raise TreebenchError(
                f"A Parse of {grammar.learner} must have either an analysis or a failure."
            )
        yield parse


def read_parse(text: str) -> Parse:
    return _parse(*json.loads(text))


# A learner knows the grammar that it has just made ready by its identity.
@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Grammar:
    grammar: Grammar = pickle.loads(zlib.decompress(packed))
    return grammar


def _plain(parse: Parse) -> list[Any]:
    tree, sentence, table = parse.tree, parse.sentence, parse.explanation
    return [
        None if tree is None else (tree.labels, tree.parents, list(map(int, tree.is_word))),
        None if sentence is None else list(fields_of(sentence).values()),
        parse.score,
        parse.failure,
        None if table is None else (table.title, table.columns, list(table.rows)),
        list(map(_plain, parse.alternatives)),
    ]


def _parse(
    tree: Any, sentence: Any, score: float | None, failure: str | None, table: Any, others: Any
) -> Parse:
    return Parse(
        tree and Tree(tuple(tree[0]), tuple(tree[1]), tuple(map(bool, tree[2]))),
        sentence and Sentence(*_tuples(sentence)),
        score,
        failure,
        table and Listing(table[0], tuple(table[1]), list(_tuples(table[2]))),
        tuple([_parse(*other) for other in others]),
    )


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
