"""The paper's model, spelled out by enumeration with none of the learner's inference."""

from itertools import pairwise, product

NONE, LEFT, RIGHT, START = range(4)


def labellings(length):
    """Every way to label a level: some word links, none off an end, no two to each other."""
    return [
        links
        for links in product((NONE, LEFT, RIGHT), repeat=length)
        if any(links)
        and links[0] != LEFT
        and links[-1] != RIGHT
        and (RIGHT, LEFT) not in pairwise(links)
    ]


def labelling_scores(scores, transitions):
    return {
        links: sum(scores[place][link] for place, link in enumerate(links))
        + sum(transitions[pair] for pair in pairwise((START, *links)))
        for links in labellings(len(scores))
    }
