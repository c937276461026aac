"""Everyday commands as whole processes, against release 1.0 in the same run.

The two releases take turns, each with a store of its own. A count on Eve is the best of ten
rounds. Import, conversion and statistics are timed on Eve, to show that a small corpus has not
paid for a large one, and on the trees of `large_corpus`. Those repeat the shapes of two real
treebanks, but a tree and its copy are too far apart to meet in a worker's caches.

Memory is the sum of the peaks of a command and of each of its workers, read from Linux's /proc.

    python -m benchmarks.everyday [--trees N] [--rounds N]
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import EVE, TREEBENCH, Process, data, release_1_0, report, run_process
from benchmarks.large_corpus import TREES, write_large_corpus

TARGETS = {"import": 2.5, "convert": 2, "stats": 3}
COUNT = ["query", "all", "VP < (NP < -NONE-ABAR-WH-)", "--count"]


def side_by_side(folder: Path, command: Sequence[object]) -> list[Process]:
    """Release 1.0, and then this one."""
    programs = {"then.db": release_1_0(), "now.db": TREEBENCH}
    return [
        run_process([program, "--db", folder / store, "corpus", *command])
        for store, program in programs.items()
    ]


def compare(what: str, rounds: Sequence[Sequence[Process]], at_least: float) -> None:
    then, now = (min(each.seconds for each in side) for side in zip(*rounds, strict=True))
    report(f"{what}: release 1.0, s", then)
    report(f"{what}: s", now)
    report(f"{what}: times as fast", then / now, at_least=at_least)
    report(f"{what}: MB", max(ours.megabytes for _, ours in rounds), at_most=400)


def from_file(what: str, source: Path, folder: Path, rounds: int, *, is_large: bool) -> Path:
    """Returns a folder whose two stores hold the corpus."""
    commands = {
        "import": ["import", "all", source],
        "convert": ["convert", "all", "skeletons", "--to", "skeleton"],
        "stats": ["stats", "all"],
    }
    folders = [Path(tempfile.mkdtemp(dir=folder)) for _ in range(rounds)]
    for name, command in commands.items():
        done = [side_by_side(each, command) for each in folders]
        compare(f"{what}, corpus {name}", done, TARGETS[name] if is_large else 1)
    return folders[0]


def main(folder: Path, trees: int, rounds: int) -> None:
    eve = from_file("Eve", data(EVE), folder, rounds + 1, is_large=False)
    compare("Eve, corpus query --count", [side_by_side(eve, COUNT) for _ in range(10)], 1.7)
    large = write_large_corpus(folder / "large.mrg", trees)
    from_file(f"{trees:,} trees", large, folder, rounds, is_large=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time everyday commands against release 1.0.")
    parser.add_argument("--trees", type=int, default=TREES)
    parser.add_argument("--rounds", type=int, default=1, help="Eve has one more.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), arguments.trees, arguments.rounds)
