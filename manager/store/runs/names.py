"""Tell which run a user means by `7`, `run-7` or a name."""

import re

from sqlalchemy import Connection, select

from treebench import models
from treebench.errors import UsageError

_NUMBERED = re.compile(r"(?:run-)?([0-9]{1,18})")


def run_named_by(name: str) -> int | None:
    """
    >>> run_named_by("7"), run_named_by("run-7"), run_named_by("baseline")
    (7, 7, None)
    """
    match = _NUMBERED.fullmatch(name)
    return int(match[1]) if match else None


def grammar_key(name: str) -> str:
    """The name under which a grammar is stored.

    >>> grammar_key("7"), grammar_key("goal")
    ('run-7', 'goal')
    """
    return name if (run := run_named_by(name)) is None else f"run-{run}"


def run_id(connection: Connection, given: str) -> int | None:
    """The number that `given` spells, whether or not that run exists, or the run of that name."""
    if (number := run_named_by(given)) is not None:
        return number
    query = select(models.Run.id).filter_by(name=given).order_by(models.Run.id).limit(2)
    numbers = connection.scalars(query).all()
    if len(numbers) > 1:
        raise UsageError(f"Runs {numbers[0]} and {numbers[1]} are both {given!r}. Give a number.")
    return numbers[0] if numbers else None
