"""`treebench --help` beside `sqlite-utils --help`: the best of 30 whole processes each, in turn."""

import shutil
import sys
import sysconfig

from benchmarks.harness import TREEBENCH, report, run_process


def main() -> None:
    peer = shutil.which("sqlite-utils", path=sysconfig.get_path("scripts"))
    if peer is None:
        sys.exit("Skipped: sqlite-utils is not installed.")
    rounds = [[run_process([x, "--help"]).seconds for x in (TREEBENCH, peer)] for _ in range(30)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    report("treebench --help, milliseconds", ours * 1000)
    report("sqlite-utils --help, milliseconds", theirs * 1000)
    report("treebench / sqlite-utils", ours / theirs, at_most=1)


if __name__ == "__main__":
    main()
