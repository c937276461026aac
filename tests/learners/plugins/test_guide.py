import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import treebench as tb
from tests.command_line import TREEBENCH
from tests.processes import posix_only
from tests.release.test_docs import PAGES, blocks

GUIDE = "docs/guides/plugins.md"
RUNNERS = {"sh": ["bash", "-eo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def test_a_data_file_that_is_inlined_is_part_of_a_run_and_of_its_key(toy, cli, monkeypatch):
    monkeypatch.chdir(cli.folder)
    (code,) = (code for _, code in blocks(PAGES[GUIDE]) if code.startswith("# content.py"))
    cli.write("content.py", code)
    study = cli.write("s.toml", 'plugins = ["content.py"]\ncorpora = ["toy"]\n[learners.content]')
    cli.write("stop.txt", "C V")
    tb.run_experiment(toy, study, jobs=1)
    assert tb.get_run(toy, 1).options == {"stop": "C V"}
    assert tb.run_experiment(toy, study, dry_run=True).skipped == 1
    cli.write("stop.txt", "C")
    assert tb.run_experiment(toy, study, dry_run=True).skipped == 0


@posix_only
def test_a_short_ngram_model_is_swept_on_dask_and_reported_beside_a_training_loop(
    cli, store, monkeypatch
):
    pytest.importorskip("distributed", reason="the cluster extra is not installed")
    monkeypatch.chdir(cli.folder)
    monkeypatch.setenv("TREEBENCH_DB", str(cli.db))
    environment = cli.env | {"PATH": f"{Path(TREEBENCH).parent}{os.pathsep}{cli.env['PATH']}"}
    for language, code in blocks(PAGES[GUIDE]):
        if named := re.match(r"# (\S+\.(?:toml|py))\n", code):
            cli.write(named[1], code)
        elif language == "python" and "LocalCluster" not in code:
            exec(code, {})
        elif language in RUNNERS:
            command = [*RUNNERS[language], code]
            done = subprocess.run(command, cwd=cli.folder, env=environment, capture_output=True)
            assert done.returncode == 0, f"{code}\n{done.stderr.decode()}"

    assert len((cli.folder / "ngram.py").read_text().splitlines()) < 30
    report = (cli.folder / "both.html").read_text(encoding="utf-8")
    results = report[report.index("<table") : report.index("</table>")]
    assert all(word in results for word in ("ngram", "softmax", "log likelihood per tree"))
    assert "cannot be compared" not in report
    per_tree = {
        (run.learner, run.options.get("order")): run.metrics["test_log_likelihood_per_tree"]
        for run in tb.list_runs(store, where="learner != 'chain'")
    }
    # Two ways to a unigram model agree, and context helps.
    assert per_tree["softmax", None] == pytest.approx(per_tree["ngram", 1], rel=0.05)
    assert per_tree["ngram", 2] > per_tree["ngram", 1]
