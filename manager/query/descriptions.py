"""Which nodes fit a description. Each distinct label is tested once, however often it occurs."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from manager.query.deadline import Deadline
from manager.query.forest import Forest
from manager.query.index import Mask
from manager.query.pattern import Description
from manager.query.regexes import compile_regex, search
from manager.trees.heads import basic_category

Captured: TypeAlias = tuple[str | None, ...] | None
"""What a label gives each variable group, or None if it does not fit."""


class LabelTests:
    """Remembers its answers from one chunk to the next."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._tests: dict[Description, Callable[[str], Captured]] = {}

    def captured(self, description: Description, forest: Forest) -> list[Captured]:
        """For each entry of the vocabulary, leaving negation aside."""
        if description not in self._tests:
            self._tests[description] = lru_cache(maxsize=2**16)(self._test(description))
        return list(map(self._tests[description], forest.vocabulary))

    def possible(self, description: Description, forest: Forest) -> Mask:
        """The nodes that fit, or that may fit once names and variables have their values."""
        if description.reads and (description.is_negated or not description.groups):
            return np.ones(forest.size, bool)
        if description.kind == "any":
            fits = np.ones(forest.size, bool)
        elif description.kind == "root":
            fits = forest.parent < 0
        else:
            found = self.captured(description, forest)
            fits = np.array([each is not None for each in found]).take(forest.labels)
        return ~fits if description.is_negated else fits

    def _test(self, description: Description) -> Callable[[str], Captured]:
        numbers = [number for number, _ in description.groups]
        expression = compile_regex(description.text) if description.kind == "regex" else None
        labels = frozenset(description.text.split("|"))

        def test(label: str) -> Captured:
            text = basic_category(label) if description.is_basic else label
            if expression:
                found = search(expression, text, self._deadline)
                return found and tuple(map(found.group, numbers))
            # Without a regular expression, every group is the whole label.
            return (text,) * len(numbers) if description.kind == "any" or text in labels else None

        return test
