"""A sweep of 200 small runs, as a whole process, on one core and on two.

Each run is the paper's trial: 10 restarts on 150 generated trees. The command and all its workers
are confined to the cores that they are given, and each timing starts from the same store.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import TREEBENCH, report, run_process

STUDY = """
corpora = ["trees"]
seeds = 200
[sample]
trees = 150
[learners.pfsta]
"""


def main() -> None:
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        sys.exit("Skipped: this needs two cores.")
    with tempfile.TemporaryDirectory() as folder:
        fresh, db, study = (Path(folder, name) for name in ("fresh.db", "a.db", "study.toml"))
        study.write_text(STUDY)
        run_process([TREEBENCH, "--db", fresh, "corpus", "generate", "trees", "--trees", 2000])
        # This compiles the learner, if it is not in the cache yet.
        run_process([TREEBENCH, "--db", fresh, "learn", "pfsta", "trees"])
        timings: dict[int, list[float]] = {1: [], 2: []}
        for jobs in [1, 2] * 3:
            os.sched_setaffinity(0, cores[:jobs])
            shutil.copy(fresh, db)
            command = [TREEBENCH, "--db", db, "experiment", "run", study, "--jobs", jobs, "--json"]
            timings[jobs].append(run_process(command).seconds)
    for jobs, seconds in timings.items():
        report(f"200 runs on {jobs} core(s), seconds", min(seconds))
    report("1 core / 2 cores", min(timings[1]) / min(timings[2]), at_least=1.6)


if __name__ == "__main__":
    main()
