"""The options of `treebench learn gdg`."""

from dataclasses import dataclass
from typing import Literal

from manager.learners.options import option


@dataclass(frozen=True)
class GdgOptions:
    adjuncts: Literal["independent", "positional", "ngram"] = option(
        "positional", "How the adjuncts at one site depend on each other."
    )
    positions: int = option(
        2, "Adjuncts at a site that the positional model tells apart.", minimum=1, maximum=8
    )
    order: int = option(2, "The n of the n-gram model.", minimum=2, maximum=4)
    smoothing: Literal["backoff", "paper"] = option(
        "backoff", "Back off to like sites of other supertags, or add X as the paper does."
    )
    add: float = option(0.00001, "The X of add-X smoothing.", minimum=1e-12, maximum=1000)
    epochs: int = option(5, "Passes of the taggers over the corpus.", minimum=1, maximum=1000)
    max_length: int | None = option(None, "Train on sentences of at most so many words.", minimum=1)
