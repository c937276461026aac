import json
import signal

import numpy as np
import pytest

import treebench as tb
from tests.processes import ENDLESS, change, count, posix_only, rows, wait_until
from treebench.corpora.deriving.converting import convert_corpus
from treebench.corpora.deriving.generating import generate_corpus
from treebench.errors import TreebenchError, UsageError
from treebench.grammars.files import export_grammar, import_grammar
from treebench.grammars.inspecting import evaluate_grammar
from treebench.runs.comparison import compare_runs, result_differences
from treebench.runs.execution import restart_seeds
from treebench.runs.learning import learn, rerun, resume
from treebench.store.corpora.reading import get_corpus, list_corpora
from treebench.store.runs.reading import get_run, list_runs, run_history
from treebench.store.upkeep.deletion import delete_runs

SAVED_AND_LOGGED = """
    SELECT saved_iterations, (SELECT count(*) FROM iterations WHERE restart = restarts.number)
    FROM restarts WHERE stop_reason IS NULL"""


def test_a_run_records_all_that_is_needed_to_repeat_it(toy):
    run = learn(toy, "pfsta", "toy", seed=5, restarts=3, children="ordered", name="first")
    assert (run.status, run.name, run.seed, run.grammar) == ("finished", "first", 5, "run-1")
    assert run.corpus_hash == get_corpus(toy, "toy").content_hash
    assert run.options["children"] == "ordered" and run.options["max_iterations"] == 500
    assert {"python", "treebench", "numpy", "numba"} <= run.versions.keys()
    assert run.started_at <= run.finished_at and run.seconds > 0
    assert len({restart.seed for restart in run.restarts}) == 3


def test_the_likelihood_is_the_best_restarts_and_that_of_the_stored_grammar(toy):
    run = learn(toy, "pfsta", "toy", max_iterations=2)
    endings = [restart.log_likelihood for restart in run.restarts]
    assert len(set(endings)) == 10 and run.log_likelihood == max(endings)
    assert {restart.stop_reason for restart in run.restarts} == {"iteration_limit"}
    scored = evaluate_grammar(toy, run.grammar, "toy").metrics["log_likelihood"]
    assert scored == pytest.approx(run.log_likelihood, rel=1e-12)


def test_the_seed_decides_the_result_and_the_number_of_jobs_does_not(toy):
    one, three, other = (
        learn(toy, "pfsta", "toy", seed=seed, jobs=jobs) for seed, jobs in [(0, 1), (0, 3), (1, 1)]
    )
    assert list(result_differences(toy, one, three)) == []
    assert "iterations" in result_differences(toy, one, other)


def test_a_corpus_of_the_wrong_form_is_converted_once(store, caplog):
    generate_corpus(store, "english", synthetic=True, trees=60)
    with caplog.at_level("INFO", "treebench"):
        runs = [learn(store, "pfsta", "english", restarts=1) for _ in range(2)]
    assert [(run.corpus, run.trained_on) for run in runs] == [("english", "english.skeleton")] * 2
    assert [corpus.name for corpus in list_corpora(store)] == ["english", "english.skeleton"]
    assert [message.split()[0] for message in caplog.messages] == ["Converting", "Stored", "Using"]


def test_a_test_corpus_is_converted_as_the_training_corpus_was(store, tmp_path):
    generate_corpus(store, "english", synthetic=True, trees=200)
    convert_corpus(store, "english", "rich", "skeleton", subject_gaps=True, copulas=True)
    run = learn(store, "pfsta", "rich", restarts=1, test="english")
    assert run.metrics["test_log_likelihood"] == pytest.approx(run.log_likelihood)
    export_grammar(store, run.grammar, tmp_path / "rich.json")
    import_grammar(store, "copy", tmp_path / "rich.json")
    scored = evaluate_grammar(store, "copy", "english").metrics
    assert scored["log_likelihood"] == pytest.approx(run.log_likelihood)


def test_numbers_can_come_from_numpy(toy):
    run = learn(toy, "pfsta", "toy", seed=np.int64(3), restarts=np.int64(1), states=np.int32(6))
    assert (run.seed, run.options["states"]) == (3, 6)
    assert run_history(toy, np.int64(1)) == run
    assert evaluate_grammar(toy, run.run, "toy").metrics["trees"] == 150


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"childern": "ordered"}, "Did you mean 'children'"),
        ({"states": 10**6}, "at most 64"),
        ({"restarts": 0}, "`restarts` must be from 1"),
        ({"seed": -1}, "`seed` must be"),
        ({"test": "tyo"}, "Did you mean 'toy'"),
        ({"goal": "carroll-charniak"}, "needs a pfsta grammar"),
    ],
)
def test_a_bad_request_records_no_run(toy, arguments, message):
    with pytest.raises(TreebenchError, match=message):
        learn(toy, "pfsta", "toy", **arguments)
    assert list_runs(toy) == []


def test_rerun_says_whether_the_result_is_the_same(toy):
    learn(toy, "pfsta", "toy", restarts=2, test="toy")
    assert rerun(toy, 1).same
    change(toy.path, "UPDATE iterations SET log_likelihood = log_likelihood * (1 + 1e-15)")
    older = json.dumps({**tb.get_run(toy, 1).versions, "numpy": "0.1"})
    change(toy.path, f"UPDATE runs SET versions = '{older}'")
    again = rerun(toy, 1)
    assert (again.run, again.same, again.differences) == (3, False, ("iterations",))
    assert list(again.changed_versions) == ["numpy"]


def test_compare_lists_only_what_differs_and_warns_of_unlike_likelihoods(toy):
    learn(toy, "pfsta", "toy")
    learn(toy, "pfsta", "toy", children="unnormalised", max_iterations=1)
    found = compare_runs(toy, 1, 2)
    assert found.settings == {}
    assert found.options == {"children": ["unordered", "unnormalised"], "max_iterations": [500, 1]}
    assert found.metrics["recovered"] == [1, 0]
    assert found.rules and all(first is None for first, _ in found.rules.values())
    assert "unnormalised" in found.warnings[0]
    with pytest.raises(UsageError, match="at least two"):
        compare_runs(toy, 1)


def test_a_run_that_fails_is_marked_so_and_can_be_resumed(toy):
    def broken(progress):
        raise OSError("the terminal went away")

    with pytest.raises(OSError, match="went away"):
        learn(toy, "pfsta", "toy", watch=broken)
    failed = get_run(toy, 1)
    assert (failed.status, failed.error) == ("failed", "OSError: the terminal went away")
    assert list(result_differences(toy, resume(toy, 1), learn(toy, "pfsta", "toy"))) == []
    with pytest.raises(TreebenchError, match="has finished"):
        resume(toy, 1)


@posix_only
def test_a_run_stopped_in_every_way_resumes_to_the_unbroken_result(toy, cli):
    slow = {"restarts": 3, "states": 7, "lexical_states": "open"}
    flags = [word for name, x in slow.items() for word in ("--" + name.replace("_", "-"), x)]
    command = ["learn", "pfsta", "toy", *flags, *ENDLESS, "--jobs", 2]
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        logged = count(cli.db, "iterations")
        process = cli.start(*command)
        try:
            wait_until(lambda n=logged: count(cli.db, "iterations") > n)
            process.send_signal(stop)
            _, errors = process.communicate(timeout=120)
        finally:
            process.kill()
        if stop == signal.SIGKILL:
            assert rows(cli.db, "SELECT status FROM runs") == [("running",)]
            assert cli.json("run", "list")[0]["status"] == "interrupted"
        else:
            assert process.returncode == 1 and "treebench run resume 1" in errors
            assert rows(cli.db, "SELECT error FROM runs") == [(f"Stopped by {stop.name}.",)]
            restarts = rows(cli.db, SAVED_AND_LOGGED)
            assert restarts[0][0] and all(saved == logged for saved, logged in restarts)
        assert rows(cli.db, "SELECT status FROM runs") == [("interrupted",)]
        command = ["run", "resume", 1, "--jobs", 2]

    # It has been endless, so that no stop could come too late.
    slow |= {
        "tolerance": 0,
        "max_iterations": max(n for _, n in rows(cli.db, SAVED_AND_LOGGED)) + 5,
    }
    unbroken = learn(toy, "pfsta", "toy", **slow)
    change(cli.db, "UPDATE runs SET options = (SELECT options FROM runs WHERE id = 2)")
    assert list(result_differences(toy, resume(toy, 1), unbroken)) == []
    assert not count(cli.db, "restarts WHERE saved_state IS NOT NULL")


def test_a_runs_name_does_wherever_its_number_does(toy, tmp_path):
    first = learn(toy, "pfsta", "toy", restarts=1, name="first")
    second = learn(toy, "pfsta", "toy", restarts=1, goal="first", name="second")
    assert run_history(toy, "first") == run_history(toy, "run-1") == first
    assert compare_runs(toy, "first", "second").runs == (1, 2)
    assert tb.report_runs(toy, "first", output=tmp_path / "first.md")
    with pytest.raises(TreebenchError, match="Run 1 has finished"):
        resume(toy, "first")
    with pytest.raises(TreebenchError, match="Did you mean 'first'"):
        get_run(toy, "frist")

    tb.annotate_run(toy, "first", name="second")
    assert second.options["goal"] == "run-1" and rerun(toy, 2).same
    with pytest.raises(UsageError, match="Runs 1 and 2 are both 'second'"):
        get_run(toy, "second")
    tb.annotate_run(toy, 3, name="third")
    assert delete_runs(toy, "third").runs == (3,)


def test_a_test_corpus_whose_faults_conversion_erased_is_warned_of(toy, cli, caplog):
    no_gap = "(SBARQ (WHNP-1 (WP what)) (SQ (NP (PRP you)) (VP (VB eat) (NP (NN pie)))))"
    tb.import_corpus(toy, "faulty", cli.write("faulty.mrg", no_gap))
    assert (
        "not judged as written"
        in learn(toy, "pfsta", "toy", restarts=1, test="faulty").warnings[-1]
    )
    convert_corpus(toy, "faulty", "converted", "skeleton")
    learn(toy, "pfsta", "toy", restarts=1, test="converted")
    assert "not judged as written" in caplog.text


def test_a_run_stopped_after_its_best_restart_ended_still_keeps_that_one(toy):
    def stop_at_the_end(progress):
        if progress.done == progress.total:
            raise KeyboardInterrupt

    options = {"restarts": 3, "max_iterations": 2}
    with pytest.raises(KeyboardInterrupt):
        learn(toy, "pfsta", "toy", watch=stop_at_the_end, **options)
    assert (
        list(result_differences(toy, resume(toy, 1), learn(toy, "pfsta", "toy", **options))) == []
    )


def test_runs_with_neighbouring_seeds_share_no_restart():
    assert len({each for seed in range(5) for each in restart_seeds(seed, 10)}) == 50
