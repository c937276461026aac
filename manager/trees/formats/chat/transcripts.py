"""Go through a transcript: its headers, and each utterance with its tiers and its line number.

rustling reads the headers, and tells which parts of a main line are words.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from treebench.trees.formats.chat.headers import (
    Session,
    age_in_months,
    participants,
    read_date,
    read_session,
)
from treebench.trees.formats.chat.tiers import Tiers, choose_tiers
from treebench.trees.formats.chat.utterances import Said, has_stray_bracket, read_utterance
from treebench.trees.items import Located, Note, Problem

_NO_DATE = "the date is no day of the calendar, written as in 15-OCT-1962"
_BATCH = 1_000
_MAIN = re.compile(r"\*([^\s:]+):\s*(.*)", re.DOTALL)
_TIER = re.compile(r"%([^\s:]+):\s*(.*)", re.DOTALL)
_PROOF = re.compile(r"@(?:UTF8|Begin)|@Participants:.*")
# How something was said. rustling would leave these marks in the words.
_DELIVERY = re.compile(
    r"↫[^↫\s]*↫"  # a stuttered segment
    r"|[⌈⌉⌊⌋][0-9]?|\x02[\x01-\x04]"  # overlap and underlining
    r"|\+?[≈≋]|[⇗↗→↘⇘∞≡↑↓↻ˈˌ≠∙∾⤇⤆∆∇\u204e⁇°◉▁▔☺♋∬∮§\u3014\u3015\u2039\u203a]"
    r"|(?<=[a-z])[ἩΫ]|[ἩΫ](?=[a-z])"
    r"|(?<=-)&=\S+"  # an event that ends a word
)
_OF_SESSION = ("@Languages:", "@Participants:", "@ID:", "@Birth of ")


@dataclass
class _Turn:
    """An utterance as it stands in the file."""

    line: int
    speaker: str
    main: str
    session: Session
    tiers: dict[str, str] = field(default_factory=dict)


def is_chat(lines: Sequence[str]) -> bool:
    """Whether a file's first lines are CHAT's headers, or mostly its utterances and tiers."""
    if lines and lines[0].startswith("@") and any(map(_PROOF.fullmatch, lines[:20])):
        return True
    turns = sum(bool(re.match(r"\*[A-Z][A-Z0-9]+:\s", line)) for line in lines)
    return turns > 0 and 2 * (turns + sum(line[:1] in "%@" for line in lines)) > len(lines)


def read_chat(
    lines: Iterable[str], file: str, *, prefer_universal: bool = False
) -> Iterator[Located | Problem]:
    """Stream a transcript's utterances. Where it has both, %mor is used rather than %umor."""
    found = _turns(lines, file)
    tiers: Tiers | None = None
    while batch := list(islice(found, _BATCH)):
        turns = [each for each in batch if isinstance(each, _Turn)]
        tiers = tiers or choose_tiers([turn.tiers for turn in turns], prefer_universal)
        words = iter(_words([turn.main for turn in turns]))
        for each in batch:
            if isinstance(each, _Turn):
                fields = each.session.fields(each.speaker, each.main)
                said = Said(file, each.line, each.speaker, each.main, each.tiers, next(words))
                yield from read_utterance(said, fields, tiers)
            else:
                yield each


def _words(mains: Sequence[str]) -> list[list[str]]:
    from rustling.chat import CHAT

    # rustling panics at a bracket that closes nothing. Such a line is reported without its words.
    plain = (_DELIVERY.sub("", main) for main in mains)
    text = "".join(f"*X:\t{'.' if has_stray_bracket(main) else main}\n" for main in plain)
    read: Any = CHAT.from_strs([text], parallel=False, strict=False, mor_tier=None, gra_tier=None)
    found = [[token.word for token in each.tokens] for each in read.utterances()]
    return [words for words, _ in zip(found, mains, strict=True)]


def _turns(lines: Iterable[str], file: str) -> Iterator[_Turn | Problem]:
    headers: list[str] = []
    date: str | None = None
    session: Session | None = None
    turn: _Turn | None = None
    is_open = has_turns = False
    for number, text in _joined(lines):
        if turn and (tier := _TIER.fullmatch(text)) and tier[1] not in turn.tiers:
            turn.tiers[tier[1]] = tier[2]
            continue
        if turn and text[0] != "%":
            yield turn
            turn = None
        if main := _MAIN.fullmatch(text):
            session = session or read_session(headers, date)
            turn, has_turns = _Turn(number, main[1], main[2], session), True
            if main[1] not in session.speakers:
                yield Note(file, number, "a speaker is not among the @Participants, so has no role")
        elif text in ("@Begin", "@End"):
            # Transcripts that were joined into one file each have their own headers.
            headers, date, session, is_open = [], None, None, text == "@Begin"
        elif text.startswith(_OF_SESSION):
            yield from _checked_people(headers, text, file, number)
            headers, session = [*headers, text], None
            yield from _checked_age(text, file, number)
            if text.startswith("@Birth of") and not read_date(f"@Date:{text.partition(':')[2]}"):
                yield Problem(file, number, _NO_DATE, text)
        elif text.startswith("@Date:"):
            date, session = read_date(text), None
            if date is None:
                yield Problem(file, number, _NO_DATE, text)
        elif text[0] == "%":
            yield Problem(file, number, "a tier that is repeated, or follows no utterance", text)
        elif text[0] != "@":
            yield Problem(file, number, "a line that is no header, utterance or tier", text)
    if turn:
        yield turn
    if is_open:
        yield Problem(file, number, "the transcript has no @End, so it may have been cut short")
    elif not has_turns:
        yield Note(file, 1, "a transcript has no utterances")


def _checked_people(
    earlier: Sequence[str], header: str, file: str, number: int
) -> Iterator[Problem]:
    named = participants([header])
    known = {each[0]: each for each in participants(earlier)} if named else {}
    for each in named:
        if known.setdefault(each[0], each) != each:
            cause = f"{each[0]} is two different participants, and is taken for the later"
            yield Problem(file, number, cause, header)


def _checked_age(header: str, file: str, number: int) -> Iterator[Problem]:
    cells = header.split("|")
    age = cells[3].strip() if header.startswith("@ID:") and len(cells) > 3 else ""
    if age and age_in_months(age) is None:
        yield Problem(file, number, "the age is not written as in 1;06.00", header)


def _joined(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each header, main line or tier, with the indented lines that go on with it."""
    first, parts = 0, list[str]()
    for number, line in enumerate(lines, 1):
        if not (text := line.strip().lstrip("\ufeff")):
            continue
        # An editor may have indented whole lines, and no continuation starts like these.
        is_new = not line[0].isspace() or (text[0] in "*%@" and ":\t" in text) or text == "@End"
        if parts and is_new:
            yield first, " ".join(parts)
            parts = []
        first = first if parts else number
        parts.append(text)
    if parts:
        yield first, " ".join(parts)
