"""Dependency trees by exhaustive listing. Nothing here shares code with the learner."""

from collections import Counter
from functools import cache
from itertools import combinations, pairwise, product
from math import prod


def is_projective_tree(heads):
    """`heads` counts words from 1, with 0 for the root."""
    for word in range(1, len(heads) + 1):
        for _ in heads:
            word = heads[word - 1] if word else 0
        if word:
            return False
    arcs = [sorted(arc) for arc in enumerate(heads, 1)]
    return list(heads).count(0) == 1 and not any(a < c < b < d for a, b in arcs for c, d in arcs)


@cache
def all_trees(length):
    return list(filter(is_projective_tree, product(range(length + 1), repeat=length)))


def rules_of(tags, heads):
    """Each as (head, left dependents, right dependents); the start rule's head is None."""
    symbols = (None, *tags)
    rules = []
    for host, symbol in enumerate(symbols):
        below = [word for word, head in enumerate(heads, 1) if head == host]
        left = tuple(symbols[word] for word in below if word < host)
        rules.append((symbol, left, tuple(symbols[word] for word in below if word > host)))
    return rules


def tree_probabilities(tags, probabilities):
    return {
        heads: prod(probabilities.get(rule, 0) for rule in rules_of(tags, heads))
        for heads in all_trees(len(tags))
    }


def expected_uses(sentences, probabilities):
    uses = Counter()
    for tags in sentences:
        trees = tree_probabilities(tags, probabilities)
        total = sum(trees.values())
        for heads, probability in trees.items():
            for rule in rules_of(tags, heads) if probability else ():
                uses[rule] += probability / total
    return uses


def conforming_counts(tags, is_alive):
    """The placements found at the top of any tree of live rules over any substring."""
    placements = set()
    for start, end in combinations(range(len(tags) + 1), 2):
        for heads in all_trees(end - start):
            rules = rules_of(tags[start:end], heads)
            if all(map(is_alive, rules[1:])):
                top = heads.index(0) + 1
                below = tuple(start + w for w, head in enumerate(heads, 1) if head == top)
                placements.add((rules[top], start + top, below))
                if is_alive(rules[0]):
                    placements.add((rules[0], 0, start + top))
    return Counter(rule for rule, _, _ in placements)


def never_falls(values):
    return all(later >= earlier - 1e-9 for earlier, later in pairwise(values))
