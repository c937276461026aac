"""What a transcript's headers say of each utterance: who speaks, to which child, and when."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

_CHILD_ROLE, _CHILD_CODE = "Target_Child", "CHI"
_PARTICIPANTS = "@Participants:"
_DAYS_IN_MONTH = 30
_AGE = re.compile(r"([0-9]{1,3});(?:([0-9]{1,2})(?:\.([0-9]{0,2}))?)?")
_OWN_LANGUAGE = re.compile(r"\[- ([^\]\s]+)\]")


@dataclass(frozen=True)
class Session:
    speakers: Mapping[str, Mapping[str, Any]]
    """The fields of each participant's utterances, by the participant's code."""
    common: Mapping[str, Any]
    """Those of a speaker whom the headers leave out."""

    def fields(self, speaker: str, main: str) -> dict[str, Any]:
        """What is unknown is left out."""
        found = {"speaker": speaker, **self.speakers.get(speaker, self.common)}
        if "[- " in main and (language := _OWN_LANGUAGE.search(main)):
            found["language"] = language[1]
        return found


def read_session(headers: Sequence[str], date: str | None) -> Session:
    """With several target children, each has their own age, and others that of CHI."""
    read = _read(headers)
    people = read.participants
    targets = [each for each in people if each.role == _CHILD_ROLE]
    coded = [each for each in targets or people if each.code == _CHILD_CODE]
    child = next(iter(targets if len(targets) == 1 else coded), None)
    corpus = next((each.corpus for each in people if each.corpus), None)

    def fields(person: Any) -> dict[str, Any]:
        addressed = person if person in targets else child
        languages = re.findall(r"[^\s,]+", (person and person.language) or "") or read.languages
        found = {
            "speaker_role": person and person.role,
            "child_age": addressed and _months(addressed, date),
            "child_name": addressed and addressed.name,
            "corpus_name": (person and person.corpus) or corpus,
            "language": next(iter(languages), None),
            "date": date,
        }
        return {name: value for name, value in found.items() if value not in (None, "")}

    return Session({each.code: fields(each) for each in people}, fields(None))


def participants(headers: Sequence[str]) -> list[tuple[str, ...]]:
    """The code of each, and then any name and role. A name's words are joined as CHAT has it.

    >>> participants(["@Participants: CHI Mary Ann Target_Child, MOT Mother"])
    [('CHI', 'Mary_Ann', 'Target_Child'), ('MOT', 'Mother')]
    """
    lists = (x.removeprefix(_PARTICIPANTS) for x in headers if x.startswith(_PARTICIPANTS))
    entries = filter(None, map(str.split, ",".join(lists).split(",")))
    return [(x[0], "_".join(x[1:-1]), x[-1]) if len(x) > 3 else tuple(x) for x in entries]


def read_date(header: str) -> str | None:
    """
    >>> read_date("@Date: 15-OCT-1962")
    '1962-10-15'
    """
    try:
        date = _read([header]).date
    except ValueError:  # A day that the month does not have.
        return None
    return None if date is None else str(date.isoformat())


def age_in_months(text: str) -> float | None:
    """None if `text` is no age as CHAT writes them. A month counts as 30 days.

    >>> [age_in_months(text) for text in ("2;03.15", "2;", "1;11.30", "2.5")]
    [27.5, 24.0, 23.99, None]
    """
    if not (found := _AGE.fullmatch(text)):
        return None
    years, months, days = (int(each or 0) for each in found.groups())
    return _with_days(12 * years + months, days)


def _with_days(months: int, days: int) -> float:
    """The last day of a long month must not put a child in the next month's band of ages."""
    return round(months + max(-0.99, min(days / _DAYS_IN_MONTH, 0.99)), 2)


def _read(headers: Sequence[str]) -> Any:
    from rustling.chat import CHAT

    # rustling needs the participants before any @ID, and in one line: of two, it mixes them up.
    people = {each[0]: each for each in participants(headers)}
    listed = ", ".join(" ".join(each) for each in people.values())
    ordered = [
        f"{_PARTICIPANTS} {listed}",
        *(x for x in headers if not x.startswith(_PARTICIPANTS)),
    ]
    text = "".join(re.sub(r":\s*", ":\t", header, count=1) + "\n" for header in ordered)
    return CHAT.from_strs([text], parallel=False, strict=False).headers()[0]


def _months(child: Any, date: str | None) -> float | None:
    if child.age is not None:
        return age_in_months(str(child.age))
    if date and child.birth and (birth := read_date(f"@Date: {child.birth}")):
        born, today = datetime.fromisoformat(birth), datetime.fromisoformat(date)
        months = 12 * (today.year - born.year) + today.month - born.month
        return _with_days(months, today.day - born.day) if today >= born else None
    return None
