"""How long work tells its caller where it stands."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    done: int
    total: int | None
    detail: str = ""


Watch: TypeAlias = Callable[[Progress], None]
