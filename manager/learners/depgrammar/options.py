"""The options of `learn depgrammar`."""

from dataclasses import dataclass

from manager.learners.options import option


@dataclass(frozen=True)
class DepgrammarOptions:
    max_rhs: int = option(4, "The most symbols on the right of a rule.", minimum=1)
