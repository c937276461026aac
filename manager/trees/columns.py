"""Tugwell's column format: a word, its category and its stack on each line.

A sentence is kept as a tree under STATES in which each category holds its word and then the
categories that the word introduces. `tree_states` gives the same states back.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from manager.errors import TreebenchError
from manager.trees.items import Located, Problem
from manager.trees.labels import EMPTY
from manager.trees.pieces import DISPLACED, DROPPED, Analysis, Part, Piece, assemble
from manager.trees.states import (
    Category,
    State,
    as_state,
    carried_over,
    parse_state,
    spell_stack,
    spell_state,
)
from manager.trees.tree import Tree

TOP = "STATES"
WORD = "WORD"
MOST_WORDS = 1_000

_LABEL = re.compile(r"([^{}]+?)(?:-\{(.*)\})?(?:-\^([0-9]{1,4}))?(?:-([0-9]{1,9}))?", re.DOTALL)
_LINE = re.compile(r"\s*\S+\s+[^\s\[\]]+[^\t\[\]]*\t*\[[^\t]*\]\s*")
_BRACES = str.maketrans("(){}", "{}()")


def looks_like_columns(line: str) -> bool:
    """Whether a line is a word, a category and a stack in square brackets."""
    return len(line) < 1_000 and bool(_LINE.fullmatch(line))


def read_columns(lines: Iterable[str], file: str) -> Iterator[Located | Problem]:
    """Stream the sentences of a file. Empty lines part them; `#` opens a comment line."""
    block: list[tuple[int, str]] = []
    for number, line in enumerate(lines, 1):
        text = line.strip()
        if text and (text[0] != "#" or (text[1:2].isspace() and looks_like_columns(text))):
            block.append((number, text))
        elif block and not text:
            yield _sentence(block, file)
            block = []
    if block:
        yield _sentence(block, file)


def write_columns(words: Sequence[str], states: Sequence[State]) -> str:
    """One sentence, ending in an empty line."""
    rows = zip(words, states, strict=True)
    return "".join(f"{word}\t{state[0]}\t{spell_stack(state[1:])}\n" for word, state in rows) + "\n"


def state_analysis(words: Sequence[str], states: Sequence[State]) -> Analysis:
    """The analysis that assembles into a STATES tree."""
    pieces = []
    for state, following in zip(states, (*states[1:], ()), strict=True):
        places = carried_over(state[1:], following)
        new = [each for each, place in zip(following, places, strict=True) if place is None]
        pieces.append(_with_slots([Part(-1, "phrase", WORD), Part(0, "word")], -1, new))
    frame = _with_slots([Part(-1, "phrase", TOP)], 0, states[0])
    return Analysis(tuple(words), tuple(states), frame, tuple(pieces))


def tree_states(tree: Tree) -> tuple[list[str], list[State]]:
    """The words and states of a STATES tree."""
    origins, dropped = _empty_categories(tree)
    words: list[str] = []
    states: list[State] = []
    displaced = set(origins.values())
    pending = {n: _category(tree.labels[n]) for n in tree.children[0] if n not in displaced}
    while pending:
        order = sorted(pending)
        states.append(as_state(pending[node] for node in order))
        pending = dict(zip(order[1:], states[-1][1:], strict=True))
        tag, *below = tree.children[order[0]] or (0,)
        if not tree.labels[tag].startswith(WORD) or tree.children[tag] != (tag + 1,):
            raise TreebenchError(f"In a {TOP} tree, each category begins with ({WORD} word).")
        words.append(tree.labels[tag + 1])
        for node in below:
            if node not in displaced:
                pending[origins.get(node, node)] = _category(tree.labels[node])
        for node in dropped[tree.labels[tag].removeprefix(WORD)]:
            pending.pop(node, None)
    return words, states


def _sentence(block: list[tuple[int, str]], file: str) -> Located | Problem:
    text = "\n".join(line for _, line in block)
    first = block[0][0]
    if len(block) > MOST_WORDS:
        message = f"a sentence of more than {MOST_WORDS:,} words; part sentences by empty lines"
        return Problem(file, first, message, text)
    words, states = [], []
    for number, line in block:
        if "[" not in line:
            message = "expected a word, a category and a stack, as in: dog N []"
            return Problem(file, number, message, text)
        word, *rest = line.split(None, 1)
        try:
            states.append(parse_state("".join(rest)))
        except TreebenchError as error:
            return Problem(file, number, str(error), text)
        words.append(word)
    if len(states[-1]) > 1:
        message = f"the sentence ends with {spell_stack(states[-1][1:])} still on the stack"
        return Problem(file, block[-1][0], message, text)
    tree = assemble(state_analysis(words, states))
    for (number, _), state, kept in zip(block, states, tree_states(tree)[1], strict=False):
        if state != kept:
            message = (
                f"{spell_state(state)} cannot follow the line above; is {spell_state(kept)} meant?"
            )
            return Problem(file, number, message, text)
    return Located(tree, file, first)


def _with_slots(parts: list[Part], parent: int, categories: Iterable[Category]) -> Piece:
    for category in categories:
        parts += [Part(parent, "phrase", _label(category)), Part(len(parts), "slot")]
    return tuple(parts)


def _label(category: Category) -> str:
    """Features follow a hyphen, so that patterns and head rules see S in S-{rel,np{dog}}."""
    features = f"-{{{','.join(category.features).translate(_BRACES)}}}" if category.features else ""
    return category.name + features + (f"-^{category.nesting}" if category.nesting else "")


def _label_fields(label: str) -> tuple[str, str, str, str]:
    found = _LABEL.fullmatch(label)
    if found is None:
        raise TreebenchError(f"{label[:60]!r} is not a category of a {TOP} tree.")
    name, features, nesting, index = found.groups("")
    return name, features, nesting, index


def _category(label: str) -> Category:
    name, features, nesting, _ = _label_fields(label)
    category = parse_state(f"{name}({features.translate(_BRACES)})" if features else name)[0]
    return category._replace(nesting=int(nesting or 0))


def _empty_categories(tree: Tree) -> tuple[dict[int, int], dict[str, list[int]]]:
    """The displaced node for each of their traces; and by index, the categories dropped."""
    traces, origins, dropped = {}, {}, defaultdict(list)
    for node in range(1, len(tree) - 2):
        if tree.labels[node + 1] == EMPTY and not tree.is_word[node + 1]:
            text = tree.labels[node + 2]
            if text.startswith(DROPPED):
                dropped[text.removeprefix(DROPPED)].append(node)
            else:
                traces[text.removeprefix(f"{DISPLACED}-")] = node
    for node, label in enumerate(tree.labels):
        index = label.rpartition("-")[2]
        if not tree.is_word[node] and index in traces and node > traces[index]:
            origins[traces[index]] = node
    return origins, dropped
