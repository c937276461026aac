"""A merged experiment is still that experiment, whatever had to be renamed."""

import shlex

import treebench as tb
from tests.processes import change, dump
from tests.store.sharing.stores import (
    STUDY,
    add_namesakes,
    outcomes,
    run_file,
    stored_as,
)


def figures(store, experiment):
    return [run.log_likelihood for run in tb.list_runs(store, experiment=experiment)]


def test_in_an_empty_store_its_own_file_finds_every_cell_done(theirs, store, tmp_path):
    tb.export_store(theirs, tmp_path / "study.db", experiments=["study"])
    tb.merge_store(store, tmp_path / "study.db")
    assert tb.get_experiment(store, "study") == tb.get_experiment(theirs, "study")
    assert run_file(store, STUDY, dry_run=True).skipped == 4
    assert tb.rerun(store, 5).same


def test_where_every_name_clashes_it_reruns_to_the_same_figures(theirs, store, tmp_path):
    add_namesakes(store)
    run_file(store, 'corpora = ["toy"]\nrestarts = 1\n[learners.pfsta]', jobs=1)
    tb.export_store(theirs, file := tmp_path / "study.db", experiments=["study"])
    merged = tb.merge_store(store, file)
    suite = f"gaps-{tb.get_suite(theirs, 'gaps').content_hash[:6]}"
    assert {each.name: each.stored_as for each in merged.arrivals} == {
        "toy": "toy-2",
        "goal": "goal-2",
        "gaps": suite,
        "study": "study-2",
        1: 3,
        2: 4,
        3: 5,
        4: 6,
        5: 7,
    }
    assert merged.warnings == ("The name 'base' is taken, so run 3 is 'base-2'.",)
    assert tb.check_store(store).problems == ()

    experiment = tb.get_experiment(store, "study-2")
    assert experiment.command == "treebench experiment run study-2.merged.toml --name study-2"
    expected = STUDY.replace('"toy"', '"toy-2"').replace('"gaps"', f'"{suite}"')
    expected = expected.replace('"base"', '"run-3"').replace('"goal", 1', '"goal-2", 3')
    assert experiment.definition == f'name = "study-2"\n{expected}'
    assert run_file(store, experiment.definition, dry_run=True).skipped == 4

    last = tb.get_run(store, 7)
    assert (last.options["goal"], last.labels["goal"], last.labels["corpus"]) == ("3", 3, "toy-2")
    assert {name.split(".")[1] for name in last.metrics if name.startswith("suite.")} == {suite}
    assert tb.get_suite(store, suite).models == ("run-4", "run-5", "run-6", "run-7")
    assert tb.rerun(store, 7).same and tb.rerun(store, "base-2").same
    tb.report_experiment(store, "study-2", output=tmp_path / "report.md")
    assert "toy-2" in (tmp_path / "report.md").read_text(encoding="utf-8")

    before = dump(store.path)
    assert not tb.merge_store(store, file).changed and dump(store.path) == before
    tb.export_store(store, tmp_path / "back.db", experiments=["study-2"])
    assert not tb.merge_store(theirs, tmp_path / "back.db").changed

    tb.delete_runs(store, 4, 6)
    assert run_file(store, experiment.definition, jobs=1).skipped == 2
    assert figures(store, "study-2") == figures(theirs, "study")


def test_cells_that_were_done_elsewhere_fill_the_same_experiment(theirs, store, other, tmp_path):
    add_namesakes(store)
    tb.merge_store(other, theirs.path)
    tb.delete_runs(theirs, 4, 5)
    tb.delete_runs(other, 2, 3)
    tb.merge_store(store, theirs.path)
    assert outcomes(tb.merge_store(store, other.path), "experiment") == {"study": "updated"}
    (experiment,) = tb.list_experiments(store)
    assert (experiment.cells, experiment.finished) == (4, 4)
    assert run_file(store, experiment.definition, dry_run=True).skipped == 4
    assert not tb.merge_store(store, theirs.path).changed
    assert not tb.merge_store(store, other.path).changed


def test_a_cell_that_both_ran_keeps_our_run_and_loses_neither(theirs, store):
    tb.merge_store(store, theirs.path)
    change(theirs.path, "UPDATE runs SET started_at = '2020-01-01T00:00:00+00:00' WHERE id = 5")
    merged = tb.merge_store(store, theirs.path)
    assert "Both stores had run 1 cell(s)" in merged.warnings[0]
    assert [run.experiment for run in tb.list_runs(store, "run >= 5")] == ["study", None]
    assert not tb.merge_store(store, theirs.path).changed


FAIL = """
    DELETE FROM suite_scores WHERE model_id = 4; DELETE FROM suite_models WHERE id = 4;
    DELETE FROM rules WHERE grammar_id = 7; DELETE FROM grammars WHERE id = 7;
    UPDATE runs SET status = 'failed', grammar_id = NULL, started_at = '2020' WHERE id = 5"""


def test_a_result_takes_the_cell_of_a_failed_attempt_and_never_the_reverse(theirs, store, other):
    tb.merge_store(other, theirs.path)
    change(other.path, FAIL)
    assert not tb.merge_store(theirs, other.path).changed
    tb.merge_store(store, other.path)
    assert tb.get_experiment(store, "study").finished == 3
    tb.merge_store(store, theirs.path)
    assert tb.get_experiment(store, "study").finished == 4
    assert tb.get_run(store, 5).status == "failed"


def test_a_later_grid_replaces_the_earlier_and_never_the_reverse(theirs, store):
    tb.merge_store(store, theirs.path)
    run_file(store, wider := STUDY.replace("[0, 1]", "[1, 2]"), jobs=1)
    assert not tb.merge_store(store, theirs.path).changed
    assert "now has the file's grid" in tb.merge_store(theirs, store.path).warnings[0]
    assert tb.get_experiment(theirs, "study").definition == wider
    assert figures(theirs, "study") == figures(store, "study")
    assert len(tb.list_runs(theirs)) == 7


def test_a_cross_validation_is_run_again_by_its_stored_command(theirs, store, cli):
    given = {"restarts": 1, "max_iterations": 2, "goal": "goal", "suites": ["gaps"], "jobs": 1}
    name = tb.cross_validate(theirs, "pfsta", "toy", folds=2, **given).experiment
    add_namesakes(store)
    assert stored_as(tb.merge_store(store, theirs.path), "experiment")[name] == name
    before = tb.list_runs(store)
    cli(*shlex.split(tb.get_experiment(store, name).command)[1:])
    assert tb.list_runs(store) == before


def test_the_command_line_exports_merges_and_gives_the_definition(theirs, store, cli):
    export = ("--db", theirs.path, "db", "export", "out.db", "--experiment", "study")
    assert cli.json(*export)["runs"] == [1, 2, 3, 4, 5]
    tb.generate_corpus(store, "toy", seed=3)
    assert "The file's corpus 'toy' was added as 'toy-2'." in cli("db", "merge", "out.db").stdout
    assert "corpus,toy,toy-2,present" in cli("db", "merge", "out.db", "--csv").stdout
    command, hint = cli("experiment", "show", "study").stdout.splitlines()[-2:]
    assert hint.endswith("treebench experiment show study --definition > study.merged.toml")
    shown = cli("experiment", "show", "study", "--definition").stdout
    assert shown == STUDY.replace('"toy"', '"toy-2"')
    cli.write("study.merged.toml", shown)
    assert cli.json(*shlex.split(command)[2:])["skipped"] == 4
