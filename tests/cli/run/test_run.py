import csv
import io
import shlex
import sys

import pytest

import treebench as tb
from treebench.cli.run.listing import print_runs
from treebench.runs.commands import learn_command
from treebench.runs.learning import learn
from treebench.store.runs.reading import annotate_run

HOSTILE = "=1+1 [red]<script>$x$\\input{x}'; DROP"


@pytest.fixture
def runs(toy):
    return [learn(toy, "pfsta", "toy", restarts=2, max_iterations=n) for n in (500, 2)]


def test_show_gives_the_verdict_and_a_curve_and_csv_every_iteration(runs, cli):
    shown, log = (each.stdout for each in cli.each("run show 2", "run show 1 --csv"))
    assert "did not recover wh-goal" in shown and "iteration_limit" in shown
    assert shown.split("by iteration")[1].count("*") == 3

    rows = list(csv.DictReader(io.StringIO(log)))
    logged = [value for restart in runs[0].restarts for value in restart.log_likelihoods]
    assert [float(row["log_likelihood"]) for row in rows] == logged


def test_the_command_that_a_run_shows_repeats_it(toy, cli):
    run = learn(toy, "pfsta", "toy", seed=4, restarts=2, dirichlet=0.5, goal="wh-goal", test="toy")
    again = cli.json(*shlex.split(learn_command(run))[1:])
    assert (again["options"], again["metrics"]) == (run.options, run.metrics)


def test_list_filters_sorts_and_shows_what_was_changed(runs, cli):
    header, first, second = cli("run", "list", "--sort", "log_likelihood,run").stdout.splitlines()
    assert header.split()[-2:] == ["recovered", "options"]
    assert first.startswith("2 ") and first.endswith("--max-iterations 2")
    assert second.startswith("1 ")
    assert [run["run"] for run in cli.json("run", "list", "--where", "not recovered")] == [2]


def test_names_and_notes_stay_text(toy, runs, cli):
    annotate_run(toy, 1, name=HOSTILE, note="\x1b[31mred")
    shown, table = (
        x.stdout for x in cli.each(f"run show {shlex.quote(HOSTILE)}", "run list --csv")
    )
    assert HOSTILE in shown and "\\x1b[31mred" in shown and "\x1b" not in shown
    row = next(csv.DictReader(io.StringIO(table)))
    assert row["name"] == "'" + HOSTILE
    assert float(row["log_likelihood"]) == runs[0].log_likelihood
    assert row["options.children"] == "unordered" and row["metrics.recovered"] == "1.0"


def test_compare_is_a_table_of_differences(runs, cli):
    lines = [line.split() for line in cli("run", "compare", 1, 2).stdout.splitlines()]
    assert ["options", "max_iterations", "500", "2"] in lines
    assert {line[0] for line in lines} == {"group", "options", "metrics", "rules"}


def test_metrics_come_headlines_first_once_each_and_say_what_they_were_measured_on(toy, cli):
    tb.generate_corpus(toy, "held", seed=1)
    run = learn(toy, "pfsta", "toy", restarts=1, test="held")
    table = cli("run", "show", 1).stdout.split("measured on\n")[1].split("\n\n")[0]
    sources = {line.split()[0]: line.split(None, 2)[2] for line in table.splitlines()}
    assert list(sources.items())[:4] == [
        ("recovered", "toy (training)"),
        ("test_log_likelihood_per_tree", "held (test)"),
        ("test_coverage", "held (test)"),
        ("pairs", "built-in items"),
    ]
    assert "test_pairs" in run.metrics and "test_pairs" not in sources


def test_list_is_one_block_on_a_narrow_terminal(toy, capsys, monkeypatch):
    tb.rename_corpus(toy, "toy", "a-corpus-with-a-long-name")
    for seed, name in enumerate(["the-papers-setting", "another"]):
        options = {"children": "unnormalised", "lexical_states": "open", "dirichlet": 1 - seed / 2}
        learn(toy, "pfsta", "a-corpus-with-a-long-name", restarts=1, name=name, **options)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    print_runs(tb.list_runs(toy), [], None)
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 80
    assert sum(line.startswith("run ") for line in printed.splitlines()) == 1
    assert "--dirichlet 0.5" in printed and printed.count("a-corpus-with-a-long-name") == 1


def test_a_built_in_experiment_asks_for_its_corpus_by_the_flag(cli):
    assert "with --corpus" in cli("experiment", "run", "learning-curve", status=2).stderr
