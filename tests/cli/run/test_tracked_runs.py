"""The commands treat a program's runs as any others."""

import csv
import io
import json
import math
from contextlib import suppress
from shlex import quote

import pytest

import treebench as tb
from tests.cli.run.test_run import HOSTILE


@pytest.fixture
def tracked(store):
    for layers in (1, 2):
        with tb.track(store, "lstm", options={"layers": layers}) as run:
            for loss in (4, 3, 2 / layers):
                run.log(loss=loss, age=1, log_likelihood=math.nan)
            run.result(score=layers / 4)
    return store


def test_they_are_listed_shown_and_compared(tracked, cli):
    lines = ("run list --where 'layers = 2'", "run show 2 --metric loss", "run show 2 --json")
    listed, shown, history = (each.stdout for each in cli.each(*lines))
    header, row = map(str.split, listed.splitlines())
    assert (header[-2:], row[-2:]) == (["score", "options"], ["0.500", "layers=2"])
    assert shown.split("loss by iteration")[1].count("*") == 3 and "None" not in shown
    assert json.loads(history)["restarts"][0]["log_likelihoods"] == ["NaN"] * 3
    comparison = tb.compare_runs(tracked, 1, 2)
    assert (comparison.settings, comparison.options) == ({}, {"layers": [1, 2]})
    assert comparison.metrics == {"loss": [2, 1], "score": [0.25, 0.5]}


def test_the_iterations_that_are_shown_as_csv_can_be_imported(tracked, cli):
    cli.write("log.csv", cli("run", "show", 2, "--csv").stdout)
    cli.write("more.csv", "score\n0.5\n")
    said, listed = cli.each("run import log.csv --ignore restart", "run import more.csv --csv")
    assert "Imported 1 run" in said.stdout
    assert [row["metrics.score"] for row in csv.DictReader(io.StringIO(listed.stdout))] == ["0.5"]
    ours, theirs = (tb.to_json(tb.run_history(tracked, run).restarts) for run in (2, 3))
    assert ours == theirs


def test_a_report_leads_with_a_result_and_plots_what_was_logged(tracked):
    document = tb.runs_document(tracked, 1, 2)
    assert "The highest score is 0.5" in document.finding
    (training,) = (each for each in document.sections if each.title == "Training")
    assert [chart.caption for chart in training.blocks[0].charts] == ["Loss", "Age"]


@pytest.mark.parametrize("again", [tb.resume, tb.rerun])
def test_treebench_cannot_repeat_them(tracked, again):
    with pytest.raises(tb.TreebenchError, match="your own program 'lstm'"):
        again(tracked, 1)


def test_awkward_text_stays_text(store, cli):
    name = f"../{HOSTILE}"
    with suppress(ValueError), tb.track(store, HOSTILE, options={HOSTILE: "\x1b[31m"}) as run:
        run.log({HOSTILE: 1, "status": 2})
        run.log({HOSTILE: 2})
        run.attach(cli.write("in.txt", "é\0"), name)
        raise ValueError(f"\x1b[31m{HOSTILE}")
    done = cli.each(
        "run show 1",
        "run list --metric status",
        f"run attach 1 in.txt --name {quote(HOSTILE)} --json",
        "run attachments 1 --csv",
        f"run extract 1 {quote(name)} -o out.txt",
    )
    shown, listed, attached, files, _ = (each.stdout for each in done)
    assert f"{HOSTILE} by iteration" in shown and name in shown and "\x1b" not in shown
    assert "raise ValueError" in shown and "resume=1" in shown
    assert {"failed", "metrics.status"} < set(listed.split())
    assert json.loads(attached)["size"] == 3
    assert [row["name"] for row in csv.DictReader(io.StringIO(files))] == [name, "'" + HOSTILE]
    assert (cli.folder / "out.txt").read_bytes() == b"\xc3\xa9\0"

    tb.track(store, HOSTILE, resume=1).finish()
    tb.report_runs(store, 1, output=cli.folder / "report.html")
    page = (cli.folder / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;$x$" in page and "<script>$x$" not in page
