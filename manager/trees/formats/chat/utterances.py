"""Make a sentence of one utterance. The lines that it came from are kept in its comments."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Any, TypeAlias

from treebench.trees.formats.chat.tiers import (
    PUNCTUATION,
    Morph,
    Tiers,
    morphs,
    read_relations,
    split_word,
)
from treebench.trees.formats.conllu import UNIVERSAL_TAGS, parse_sentence
from treebench.trees.formats.well_formed import MalformedError, check_sentence
from treebench.trees.items import Item, Located, Note, Problem
from treebench.trees.sentence import Sentence

MAIN_LINE = "chat_line"
ANALYSES = frozenset({"tier_mor", "tier_gra", "tier_umor", "tier_ugra"})
"""Comments that are no fields: they are long, and the sentence's columns say the same."""

_TERMINATOR = re.compile(r"\+[+/.\"!?]*[.?!]")
# A terminator may follow the last entry without a space.
_ENTRY = re.compile(r"\S*\w(?=[.?!]$)|\S+")
# A pause that has no space after it, as in "(.)‡", leaves its dots on the mark.
_COMMA = re.compile(r"\.*[,‡„]")
# Lengthening, and a pause within a word.
_PROSODY = re.compile(r"(?<=.):+|\^")
_Analysed: TypeAlias = list[tuple[str, Sequence[str], Sequence[Morph]]]
"""Each word as it was said, with the forms and the morphs of its parts."""


@dataclass(frozen=True)
class Said:
    """An utterance's place, its lines, and the words that rustling finds on the main one."""

    file: str
    line: int
    speaker: str
    main: str
    tiers: Mapping[str, str]
    tokens: Sequence[str]


def is_utterance(item: Item) -> bool:
    """Whether it came from a transcript, where some have heads and tags and some have not."""
    return isinstance(item, Sentence) and any(key == MAIN_LINE for key, _ in item.metadata)


def has_stray_bracket(main: str) -> bool:
    """
    >>> [has_stray_bracket(main) for main in ("a [/] a", "a ] b [", "a [: b")]
    [False, True, True]
    """
    depths = [0, *accumulate(1 if mark == "[" else -1 for mark in re.findall(r"[][]", main))]
    return min(depths) < 0 or depths[-1] > 0


def read_utterance(
    said: Said, fields: Mapping[str, Any], tiers: Tiers | None
) -> Iterator[Located | Problem]:
    """The utterance, after a note of each thing that it lacks."""
    original = f"*{said.speaker}: {said.main}"
    lines = [original, *(f"%{name}: {text}" for name, text in said.tiers.items())]
    place = said.file, said.line
    words = list(map(_spelled, said.tokens))
    if has_stray_bracket(said.main):
        yield Problem(*place, "an utterance with an unmatched square bracket", "\n".join(lines))
        return
    if not words:
        yield Note(*place, "an utterance with neither words nor a terminator was left out")
        return
    try:
        check_sentence(Sentence(tuple(words)))
    except MalformedError as error:
        yield Problem(*place, str(error), "\n".join(lines))
        return
    rows, annotation, lack = _rows(words, said.tiers, tiers)
    if words in (["."], ["?"], ["!"]):
        lack = "an utterance has no words, only codes such as xxx, and is kept as its terminator"
    if lack:
        yield Note(*place, lack)
    comments = {**fields, "annotation": annotation, "text": " ".join(words), MAIN_LINE: original}
    comments |= {"tier_" + re.sub(r"\W", "_", name): text for name, text in said.tiers.items()}
    head = [f"# {key} = {value}".replace("\t", " ").rstrip() for key, value in comments.items()]
    yield Located(parse_sentence("\n".join(head + rows)), *place, fields)


@lru_cache(maxsize=65_536)
def _spelled(token: str) -> str:
    """
    >>> [_spelled(token) for token in ("+...", "+/?", "‡", ".‡", "ba:by")]
    ['.', '?', ',', ',', 'baby']
    """
    if _TERMINATOR.fullmatch(token):
        return token[-1]
    return "," if _COMMA.fullmatch(token) else _PROSODY.sub("", token) or token


def _rows(
    words: Sequence[str], given: Mapping[str, str], tiers: Tiers | None
) -> tuple[list[str], str, str | None]:
    """The lines of CoNLL-U, how much annotation they have, and why they have no more."""
    bare = ["\t".join((str(n), word, *"_" * 8)) for n, word in enumerate(words, 1)]
    if tiers is None or tiers.morphology not in given:
        return bare, "words", "an utterance has no %mor or %umor tier, and keeps only its words"
    analysed = _aligned(words, _ENTRY.findall(given[tiers.morphology]))
    if analysed is None:
        lack = f"%{tiers.morphology} does not match an utterance, which keeps only its words"
        return bare, "words", lack
    forms = tuple(form for _, own, _ in analysed for form in own)
    if tiers.relations not in given:
        lack = f"an utterance has no %{tiers.relations} tier, and so has tags but no heads"
        return _conllu(analysed, None, tiers), "tags", lack
    try:
        heads, relations = read_relations(given[tiers.relations], len(forms))
        check_sentence(Sentence(forms, heads=heads))
    except MalformedError:
        lack = f"%{tiers.relations} is no tree over an utterance, which has tags but no heads"
        return _conllu(analysed, None, tiers), "tags", lack
    return _conllu(analysed, list(zip(heads, relations, strict=True)), tiers), "dependencies", None


def _aligned(words: Sequence[str], items: Sequence[str]) -> _Analysed | None:
    """Older transcripts give commas no entry. Otherwise there is one for each word."""
    skips_commas = len(items) != len(words)
    if skips_commas and len(items) != len(words) - words.count(","):
        return None
    entries = iter(items)
    found: _Analysed = []
    for word in words:
        parts, host = morphs(word if skips_commas and word == "," else next(entries))
        # Equal numbers can be chance, and then a mark stands over a word.
        if word in (".", "?", "!", ",") and parts[0].tag != PUNCTUATION:
            return None
        found.append((word, split_word(word, parts, host) if parts[1:] else [word], parts))
    return found


def _conllu(analysed: _Analysed, arcs: Sequence[tuple[int, str]] | None, tiers: Tiers) -> list[str]:
    rows: list[str] = []
    number = 0
    for word, forms, parts in analysed:
        if len(parts) > 1:
            rows.append("\t".join((f"{number + 1}-{number + len(parts)}", word, *"_" * 8)))
        for form, (tag, lemma, affixes) in zip(forms, parts, strict=True):
            head, relation = arcs[number] if arcs else ("_", "_")
            tags = "_", tag
            if tiers.is_universal:
                tags = tag.upper() if tag.upper() in UNIVERSAL_TAGS else "X", "_"
                relation = relation.lower().replace("-", ":")
            features = "|".join(f"{affix}=Yes" for affix in affixes) or "_"
            number += 1
            cells = number, form, lemma or form, *tags, features, head, relation, "_", "_"
            rows.append("\t".join(map(str, cells)))
    return rows
