"""Model-labelled trees in which every filler has a gap, and ways to learn from them."""

from tests.learners.fitting import run_to_end
from treebench.learners.latent.learner import LEARNER
from treebench.learners.latent.options import LatentOptions
from treebench.learners.protocol import Start
from treebench.trees.formats.brackets import parse_tree

GAP, BALL = "(NP (-NONE- *T*-1))", "(NP (DT the) (NN ball))"


def question(filler, gap, depth=0, complementiser=""):
    rest = f"(VP (VB take) {GAP if gap else BALL})"
    for _ in range(depth):
        rest = f"(VP (VB say) (SBAR {complementiser} (S (NP (PRP he)) {rest})))"
    clause = f"(SQ (VP (AUX did) (NP (PRP you)) {rest}))"
    return parse_tree(f"(ROOT (SBARQ (WHNP-1 (WP what)) {clause}))" if filler else clause)


CORPUS = [
    *[question(wh, wh, depth) for wh in (True, False) for depth in (0, 0, 0, 0, 1, 1, 2, 3)] * 10,
    *[question(False, False, 1, "(COMP if)")] * 30,
]


def fit(trees=CORPUS, seed=0, checkpoint=None, **options):
    """The steps, and the outcome."""
    options = LatentOptions(**options)
    running = LEARNER.fit(LEARNER.prepare(trees, options, {}), options, Start(seed, 0, checkpoint))
    return run_to_end(running)


def licensing(grammar, depth):
    both, filler, gap, neither = LEARNER.score(
        grammar, [question(f, g, depth) for f in (True, False) for g in (True, False)]
    )
    return both - filler - gap + neither
