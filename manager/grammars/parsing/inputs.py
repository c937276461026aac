"""What there is to parse: words, word/TAG pairs, brackets or NLTK's trees, given or in a file."""

import os
import pickle
import re
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice
from typing import Any

from treebench.errors import TreebenchError
from treebench.grammars.vocabularies import tokeniser_for
from treebench.learners.grammar import Grammar
from treebench.learners.protocol import Decoding
from treebench.learners.registry import learner_info
from treebench.learners.tokenising import words_of
from treebench.notices import notices
from treebench.store.corpora.writing import NewTree
from treebench.trees.conversions.conversion import Conversion
from treebench.trees.formats.brackets import parse_tree
from treebench.trees.formats.chat.utterances import is_utterance
from treebench.trees.formats.nltk_trees import from_nltk
from treebench.trees.formats.reading import read_paths
from treebench.trees.formats.tagged import is_tagged, read_tagged, read_text, write_text
from treebench.trees.items import Item, Note, Problem
from treebench.trees.sentence import Sentence
from treebench.trees.tree import Tree

_PAGE = 2_000
_RECENT_TEXTS = 25_000


def given_inputs(inputs: Iterable[Any]) -> list[NewTree]:
    return [NewTree(_item(each), "<text>", line) for line, each in enumerate(inputs, 1)]


def file_inputs(path: str | os.PathLike[str]) -> tuple[Iterator[NewTree], int]:
    """An input to a line, and their number.

    All are read first, so that a bad one stops nothing half way. They wait in a temporary file.
    """
    lines, total = _lines(path), 0
    with ExitStack() as stack:
        spool = stack.enter_context(tempfile.TemporaryFile())
        while page := list(islice(lines, _PAGE)):
            pickle.dump(page, spool)
            total += len(page)
        close = stack.pop_all().close

    def again() -> Iterator[NewTree]:
        spool.seek(0)
        for _ in range(0, total, _PAGE):
            yield from pickle.load(spool)

    inputs = again()
    weakref.finalize(inputs, close)
    return inputs, total


def view_for(grammar: Grammar, how: Decoding) -> Callable[[Item, Conversion], Item]:
    """Gives all that the parser may see of an input, so that inputs alike in that are equal.

    Plain text and a transcript's utterances are tokenised. What has tags or a tree has its words.
    """
    given = how.given or learner_info(grammar.learner).given
    tokeniser = cache(lambda: tokeniser_for(grammar))

    @lru_cache(_RECENT_TEXTS)
    def tokenised(words: tuple[str, ...], is_transcribed: bool) -> Sentence:
        split = tokeniser().transcribed if is_transcribed else tokeniser().unless_tokenised
        return Sentence(split(words))

    def view(item: Item, conversion: Conversion) -> Item:
        if isinstance(item, Sentence) and how.given in (None, "words") and tokeniser().vocabulary:
            if is_utterance(item) and (text := dict(item.metadata).get("text")):
                return tokenised(tuple(text.split()), True)
            if item.tags is None and item.heads is None:
                return tokenised(item.words, False)
        item = conversion(item)
        if given == "words":
            return Sentence(words_of(item))
        return replace(item, metadata=(), lines=()) if isinstance(item, Sentence) else item

    return view


def _lines(path: str | os.PathLike[str]) -> Iterator[NewTree]:
    read = lru_cache(_RECENT_TEXTS)(_item)
    for found in read_paths([os.fspath(path)], "text"):
        if isinstance(found, Note):
            notices.warning("%s:%d: %s.", found.file, found.line, found.message)
            continue
        try:
            if isinstance(found, Problem):
                raise TreebenchError(f"{found.message}.")
            yield NewTree(read(write_text(found.item)), found.file, found.line)
        except TreebenchError as error:
            raise TreebenchError(f"{found.file}:{found.line}: {error}") from None


def _item(given: Any) -> Item:
    if isinstance(given, Sentence | Tree):
        return given
    if not isinstance(given, str):
        return from_nltk(given)
    text = " ".join(given.split())
    # "( Applause )" is three words, and "(S (NP you) go" a tree with a bracket missing.
    if re.match(r"\( ?\(|\([^ ()]+ [^()]*\(|\([^ ()][^()]*\)$", text):
        return parse_tree(text)
    for found in (read_tagged if is_tagged(text) else read_text)([text], ""):
        if isinstance(found, Note):
            notices.warning("In %r: %s.", text[:40], found.message)
        elif isinstance(found, Problem):
            raise TreebenchError(f"Cannot parse {text[:40]!r}: {found.message}.")
        else:
            return found.item
    return Sentence(())
