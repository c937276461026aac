"""What makes a list of heads a tree, written without any of the parsers' code."""

from itertools import combinations, product


def is_tree(heads):
    reached = {0}
    for _ in heads:
        reached |= {word for word, head in enumerate(heads, 1) if head in reached}
    return list(heads).count(0) == 1 and len(reached) == len(heads) + 1


def is_projective(heads):
    """No two arcs cross, the one from the root at position 0 included."""
    arcs = sorted((min(arc), max(arc)) for arc in enumerate(heads, 1))
    return not any(a < c < b < d for (a, b), (c, d) in combinations(arcs, 2))


def all_trees(length):
    return [heads for heads in product(range(length + 1), repeat=length) if is_tree(heads)]


def projective_trees(length):
    return [heads for heads in all_trees(length) if is_projective(heads)]
