"""A sweep of 200 small runs, as a whole process, on one core and on two.

Each run is one of the paper's trials, with 10 restarts: on 100 trees of Eve, or on 150 generated
ones, which is so quick that starting the processes is a fifth of the whole. With 16 restarts the
generated trees take about 50 ms a run. The command and all its workers are confined to the cores
that they are given, and each timing starts from the same store.

Two cores of a shared or hyperthreaded machine are not twice one. So two separate one-core sweeps
are also run at once, which shows the most that this machine gives.
"""

import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.harness import EVE, TREEBENCH, data, report, run_process

STUDY = 'corpora = ["{}"]\nseeds = 200\n[sample]\ntrees = {}\n[learners.pfsta]\nrestarts = {}'
ROUNDS = 3


def seconds(fresh: Path, study: Path, cores: list[int]) -> float:
    db = shutil.copy(fresh, fresh.with_name(f"{cores[0]}.db"))
    command = [TREEBENCH, "--db", db, "experiment", "run", study, "--json"]
    return run_process(["taskset", "--cpu-list", ",".join(map(str, cores)), *command]).seconds


def compare(fresh: Path, corpus: str, trees: int, restarts: int, cores: list[int]) -> None:
    study = fresh.with_name("study.toml")
    study.write_text(STUDY.format(corpus, trees, restarts))
    sweep = partial(seconds, fresh, study)
    with ThreadPoolExecutor(2) as both:
        rounds = [
            (sweep(cores[:1]), sweep(cores), max(both.map(sweep, [cores[:1], cores[1:]])))
            for _ in range(ROUNDS)
        ]
    one, two, apart = map(min, zip(*rounds, strict=True))
    what = f"{corpus}, {restarts} restarts"
    report(f"{what}: 200 runs on one core, seconds", one)
    report(f"{what}: times as fast on two", one / two, at_least=1.6)
    report(f"{what}: the most that two cores give here", 2 * one / apart)


def main() -> None:
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        sys.exit("Skipped: this needs two cores.")
    with tempfile.TemporaryDirectory() as folder:
        fresh = Path(folder, "fresh.db")
        for command in (
            ["corpus", "generate", "generated", "--trees", 2000],
            ["corpus", "import", "eve", data(EVE)],
            # This makes the skeletons, and compiles the learner if it is not in the cache yet.
            ["learn", "pfsta", "eve"],
        ):
            run_process([TREEBENCH, "--db", fresh, *command])
        compare(fresh, "eve", 100, 10, cores)
        compare(fresh, "generated", 150, 16, cores)
        compare(fresh, "generated", 150, 10, cores)


if __name__ == "__main__":
    main()
