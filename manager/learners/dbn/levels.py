"""The recursion: link words to their neighbours, remove them, and go on with what is left."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

NONE, LEFT, RIGHT = range(3)
"""A word waits, depends on its left neighbour, or depends on its right neighbour."""

LINK_NAMES = ("NONE", "LEFT", "RIGHT")

Links: TypeAlias = Sequence[int]


class Word(NamedTuple):
    """A word that has no head yet, and the dependents it has gathered. Positions count from 0."""

    position: int
    left_valence: int = 0
    right_valence: int = 0
    leftmost: int = -1
    rightmost: int = -1


Level: TypeAlias = Sequence[Word]


@lru_cache(maxsize=128)
def first_level(length: int) -> Level:
    return tuple(Word(position) for position in range(length))


def arcs(level: Level, links: Links) -> Iterator[tuple[int, int]]:
    """The positions of each linked word and its head."""
    for place, link in enumerate(links):
        if link != NONE:
            yield level[place].position, level[place + (1 if link == RIGHT else -1)].position


def compress(level: Level, links: Links) -> Level:
    """The next level: the words that wait, with their valences brought up to date."""
    remaining = []
    for place, word in enumerate(level):
        if links[place] != NONE:
            continue
        position, left, right, leftmost, rightmost = word
        if place and links[place - 1] == RIGHT:
            left, leftmost = left + 1, level[place - 1].position
            word = Word(position, left, right, leftmost, rightmost)
        if place + 1 < len(level) and links[place + 1] == LEFT:
            word = Word(position, left, right + 1, leftmost, level[place + 1].position)
        remaining.append(word)
    return remaining


def gold_levels(heads: Sequence[int]) -> tuple[list[tuple[Level, Links]], bool]:
    """The levels that build a tree, and whether they reach its root.

    A word links once it is next to its head and has all its own dependents. Crossing links, or a
    second root, leave a level at which no word can.
    """
    dependents = Counter(head - 1 for head in heads)
    level = first_level(len(heads))
    found: list[tuple[Level, Links]] = []
    while len(level) > 1:
        links = [NONE] * len(level)
        for place, word in enumerate(level):
            if word.left_valence + word.right_valence == dependents[word.position]:
                head = heads[word.position] - 1
                if place and level[place - 1].position == head:
                    links[place] = LEFT
                elif place + 1 < len(level) and level[place + 1].position == head:
                    links[place] = RIGHT
        if not any(links):
            return found, False
        found.append((level, links))
        level = compress(level, links)
    return found, True


def spell_levels(words: Sequence[str], steps: Iterable[tuple[Level, Links]]) -> list[str]:
    """Each level with an arrow from every linked word towards its head.

    >>> spell_levels(["the", "king", "slept"], gold_levels([2, 3, 0])[0])
    ['the→ king slept', 'king→ slept']
    """
    marked = words, [f"←{word}" for word in words], [f"{word}→" for word in words]
    return [
        " ".join([marked[link][word.position] for word, link in zip(level, links, strict=True)])
        for level, links in steps
    ]
