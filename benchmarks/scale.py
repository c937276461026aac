"""Import, query, learning and export as whole processes, at 100,000 trees and at a million.

The trees are those of `large_corpus`. Work that is linear takes ten times as long at the larger
size, or less where start-up counts; memory that is flat stays the same.
"""

import tempfile
from pathlib import Path

from benchmarks.harness import TREEBENCH, Process, report, run_process
from benchmarks.large_corpus import write_large_corpus

SIZES = (100_000, 1_000_000)


def measure(trees: int) -> dict[str, Process]:
    with tempfile.TemporaryDirectory() as folder:
        source = write_large_corpus(Path(folder, "large.mrg"), trees)
        commands = {
            "import": ["corpus", "import", "large", source],
            "query": ["corpus", "query", "large", "VP < (NP < -NONE-ABAR-WH-)", "--count"],
            "convert": ["corpus", "convert", "large", "skeletons", "--to", "skeleton"],
            "learn pfsta": ["learn", "pfsta", "skeletons", "--restarts", 10],
            "export": ["corpus", "export", "large", "-o", Path(folder, "out.mrg")],
        }
        db = Path(folder, "a.db")
        done = {name: run_process([TREEBENCH, "--db", db, *x]) for name, x in commands.items()}
        report(f"the store at {trees:,} trees, MB", db.stat().st_size / 1e6)
        return done


def main() -> None:
    small, large = map(measure, SIZES)
    for name, process in large.items():
        report(f"{name}, a million trees: seconds", process.seconds)
        report(f"{name}, a million trees: MB", process.megabytes)
        report(f"{name}: time / that at 100,000", process.seconds / small[name].seconds, at_most=12)
        report(f"{name}: memory / that at 100,000", process.megabytes / small[name].megabytes)


if __name__ == "__main__":
    main()
