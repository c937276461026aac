"""Runs from tables, as R and spreadsheets write them."""

import csv
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import treebench as tb

SAME = {
    "plain": "model,epoch,loss,dev\nrnn,1,1234.5,\nrnn,2,inf,0.25\n",
    "write.csv": '"","model","epoch","loss","dev"\n"1","rnn",1,1234.5,NA\n"2","rnn",2,Inf,0.25\n',
    "write.csv2": '"";"model";"epoch";"loss";"dev"\n"1";"rnn";1;1234,5;NA\n"2";"rnn";2;Inf;0,25\n',
    "write.table": '"model" "epoch" "loss" "dev"\n"1" "rnn" 1 1234.5 NA\n"2" "rnn" 2 Inf 0.25\n',
    "spreadsheet": "\ufeffMy runs;;;\r\nModel;Epoch;loss;dev\r\n"
    "rnn;1;1.234,5;#N/A\r\n;2;Inf;25 %\r\n",
    "unsorted tabs": "model\tstep\tloss\tdev\nrnn\t1\tInf\t2.5e-1\nrnn\t0\t1,234.5\t\n",
    "long": "model,epoch,metric,value\nrnn,1,loss,1234.5\nrnn,2,loss,Inf\nrnn,2,dev,.25\n",
    "lines": '{"model": "rnn", "epoch": 1, "loss": 1234.5, "dev": "NA"}\n'
    '{"epoch": 2, "loss": Infinity, "metrics": {"dev": 0.25}}\n',
    "toJSON": '[\n{"model": "rnn", "epoch": 1, "loss": 1234.5, "_row": "1"},\n'
    '{"model": "rnn", "epoch": 2, "loss": "Inf", "dev": 0.25, "_row": "2"}]\n',
}
REFUSED = {
    "model,seed,loss\nrnn,0,1\n,1,2": ":3: this row names no learner, though others do",
    "run,loss\na,1\nb,high": ":3: loss is 'high', which is not a number",
    "loss,dev\n1,2\n3,4": ":3: this run has a value of 'dev' already",
    "epoch,loss\n1,2\n1,4": ":3: .* at this iteration already",
    "epoch,loss\n1,0,5\n2,0,4": ":2: this row has 3 cells",
    "epoch,loss,dev\n1,2,3\n2,2": ":3: this row has 2 cells",
    "epoch;loss\n1;1.234": ":2: 1.234 is 1.234 or 1234",
    "epoch;loss\n1;0,5\n2;0.25": ":3: .* decimal mark is ','",
    "epoch,loss\nNaN,1": "not a finite number",
    "run,seed,epoch,loss\na,1,1,2\na,2,2,2": ":3: seed is 2, but 1",
    "seed,loss\n1.5,2": "not a whole number",
    "run,corpus,loss\na,toy,1\nb,absent,1": ":3: .*absent",
    "status,loss\nrunning,1": "status 'running'",
    "1,0.5\n2,0.4": ":1: expected the names",
    "run,loss\na,1\nTotal,1": ":3: .* sums up",
    "loss,loss\n1,2": "two columns 'loss'",
    "loss,metrics.loss\n1,2": "are both 'loss'",
    "epoch,loss\n": "no figures",
    '{"loss": 1}\n{"loss": ': ":2: not whole JSON",
    '{"loss": [1, 2]}': "not a number",
}


@pytest.mark.parametrize("style", SAME)
def test_every_style_gives_the_same_run(store, cli, style):
    (run,) = tb.import_runs(store, cli.write("log.txt", SAME[style]))
    steps = tb.run_history(store, run.run).restarts[0].iteration_metrics
    assert (run.learner, run.name, run.status) == ("rnn", None, "finished")
    assert steps == ({"loss": 1234.5}, {"loss": math.inf, "dev": 0.25})


@settings(max_examples=25)
@given(
    st.lists(st.floats(allow_nan=False), min_size=1, max_size=4),
    st.sampled_from(['"a" b', "a,b", "a;b", "a|b", "=1+1", "#1", "<b>", "\\", "%s", "猫 🦆"]),
    st.sampled_from([(",", "."), ("\t", "."), (";", ",")]),
)
def test_any_figures_and_awkward_names_are_imported_exactly(store, tmp_path, values, name, marks):
    delimiter, decimal = marks
    rows = [(name, step, repr(value).replace(".", decimal)) for step, value in enumerate(values)]
    with (tmp_path / "log.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([("model", "step", name), *rows])
    (run,) = tb.import_runs(store, file.name)
    steps = tb.run_history(store, run.run).restarts[0].iteration_metrics
    assert (run.learner, steps) == (name, tuple({name: value} for value in values))


def test_settings_tell_runs_apart_and_rows_without_an_iteration_are_results(toy, cli):
    text = """seed,layers,Options.cell,step,log_likelihood,accuracy,when,tags
0,2,none,100,-9,,May,"a, b"
1,2,none,100,NaN,,May,
0,2,none,200,-8,,May,
0,2,none,,,0.8,May,
"""
    path = cli.write("gru.csv", text)
    first, second = tb.import_runs(toy, path, corpus="toy", options=["layers"], ignore=["when"])
    assert (first.learner, first.corpus, first.seed, first.tags) == ("gru", "toy", 0, ("a", "b"))
    assert first.options == second.options == {"layers": 2, "cell": "none"}
    assert (first.log_likelihood, first.metrics) == (-8, {"accuracy": 0.8, "step": 200})
    assert math.isnan(second.log_likelihood)
    assert first.program == tb.Program("imported", str(path))
    assert tb.check_store(toy).ok


def test_row_names_name_runs_and_numbers_do_not(store, cli):
    named = tb.import_runs(store, cli.write("a.csv", '"","f1"\n"small",1\n"large",2\n'))
    assert [(run.name, run.metrics["f1"]) for run in named] == [("small", 1), ("large", 2)]
    (run,) = tb.import_runs(store, cli.write("b.csv", "run;f1\n1;1.234\n"), decimal=",")
    assert (run.name, run.note, run.metrics) == (None, "Run 1 of b.csv.", {"f1": 1234})


def test_a_doubtful_file_is_refused_at_its_line_and_stores_nothing(toy, cli):
    for text, message in REFUSED.items():
        with pytest.raises(tb.TreebenchError, match=message):
            tb.import_runs(toy, cli.write("bad.csv", text))
    assert tb.list_runs(toy) == []


def test_a_stray_line_above_json_lines_is_named_as_such(store, cli):
    with pytest.raises(tb.TreebenchError, match=r"a\.jsonl:1: not whole JSON"):
        tb.import_runs(store, cli.write("a.jsonl", '# runs\n{"loss": 1, "seed": 0}\n'))
