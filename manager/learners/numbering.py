"""Give things the numbers by which arrays know them."""

from typing import TypeVar

Key = TypeVar("Key")


class Numbering(dict[Key, int]):
    """Numbers its keys in the order in which they are first asked for."""

    def __missing__(self, key: Key) -> int:
        self[key] = number = len(self)
        return number
