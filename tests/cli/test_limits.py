"""Requests past the limits are refused within a cap on memory and on processor time.

The same is tried for trees, lines and archives in `test_corpus.py`.
"""

import pytest

from tests.processes import limited, linux_only

AXIS = str(list(range(1, 1001)))
GRID = (
    f'corpora = ["toy"]\nseeds = {AXIS}\n[learners.pfsta]\nmax_iterations = {AXIS}\nstates = {AXIS}'
)
REQUESTS = {
    "100 levels": ["corpus", "query", "toy", "__ < (" * 15_000 + "__" + ")" * 15_000],
    "at most 64": ["learn", "pfsta", "toy", "--states", 10**9],
    "1,000,000,000 cells": ["experiment", "run", "grid.toml"],
}


@linux_only
@pytest.mark.parametrize("message", REQUESTS)
def test_the_refusal_is_quick_and_names_the_limit(toy, cli, message):
    cli.write("grid.toml", GRID)
    capped = limited(DATA=500 * 2**20, CPU=15)
    assert message in cli(*REQUESTS[message], status=2, preexec_fn=capped).stderr
