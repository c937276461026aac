"""What a program hands to `track` comes back from the store."""

import hashlib
import math
import subprocess
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import treebench as tb
from tests.processes import change, count
from tests.release.freeze import thaw

AWKWARD = [math.nan, math.inf, -math.inf, 0.0, 5e-324]


def logged(store, run, name):
    return [step.get(name) for step in tb.run_history(store, run).restarts[0].iteration_metrics]


def test_a_run_keeps_its_settings_log_and_results(toy):
    with tb.track(toy, "lstm", corpus="toy", options={"layers": 2}, seed=0, name="first") as run:
        run.log(log_likelihood=-9.5, perplexity=41.2)
        run.result(accuracy=0.5, perplexity=30)
        run.log({"dev/loss": 3}, log_likelihood=-7.0, perplexity=35.0)
        run.result(accuracy=0.81)
        assert tb.get_run(toy, run.run).status == "running"
        assert logged(toy, run.run, "perplexity") == [41.2, 35.0]
    found = tb.run_history(toy, "first")
    assert (found.status, found.options, found.seed) == ("finished", {"layers": 2}, 0)
    assert found.corpus_hash == tb.get_corpus(toy, "toy").content_hash
    assert found.metrics == {"accuracy": 0.81, "perplexity": 30, "dev/loss": 3}
    assert (found.log_likelihood, found.last_logged) == (-7.0, ("dev/loss",))
    assert found.restarts[0].log_likelihoods == (-9.5, -7.0)
    assert found.versions["numpy"] == np.__version__
    assert tb.check_store(toy).ok
    where = "layers = 2 and accuracy > 0.8 and `dev/loss` = 3 and log_likelihood = -7"
    assert len(tb.list_runs(toy, where)) == 1


@pytest.mark.parametrize("value", AWKWARD)
def test_what_is_not_finite_comes_back_everywhere(store, value):
    with tb.track(store, "lstm", options={"clip": value}) as run:
        run.log(log_likelihood=value, objective=np.float64(value), loss=value)
        run.log()
        run.result(score=value)
    found = tb.run_history(store, 1)
    (log,) = found.restarts
    back = [found.log_likelihood, found.objective, *found.metrics.values(), found.options["clip"]]
    back += [log.log_likelihoods[0], log.objectives[0], *log.iteration_metrics[0].values()]
    assert list(map(repr, back)) == [repr(value)] * 8
    assert (log.log_likelihoods[1], log.iteration_metrics[1]) == (None, {})


def test_numpy_scalars_are_taken(store):
    values = [np.float32(0.1), np.float16(2), np.int64(7), np.True_, np.array(1.5), np.ones(1)]
    with tb.track(store, "lstm", seed=np.int64(3)) as run:
        for value in values:
            run.log(x=value)
    assert logged(store, 1, "x") == [13421773 / 2**27, 2, 7, 1, 1.5, 1]


def test_torch_scalars_are_taken(store):
    torch = pytest.importorskip("torch")
    with tb.track(store, "lstm") as run:
        run.log(x=torch.ones(2, requires_grad=True).sum())
        run.log(x=torch.tensor(-math.inf, dtype=torch.bfloat16))
        with pytest.raises(tb.UsageError, match=r"shape \(2,\)"):
            run.log(x=torch.ones(2))
    assert logged(store, 1, "x") == [2, -math.inf]


def test_other_values_are_refused_and_log_nothing(store):
    with tb.track(store, "lstm") as run:
        for value in ("0.5", None, [1], 1j, np.zeros(3), np.str_("1"), 2**53 + 1, 10**400):
            with pytest.raises(tb.UsageError, match="Metric 'bad'"):
                run.log(good=1, bad=value)
        for figures in (0.5, {1: 2}, {"": 2}, {"a\0": 2}):
            with pytest.raises(tb.UsageError, match="name"):
                run.result(figures)
    assert (count(store.path, "iterations"), tb.get_run(store, 1).metrics) == (0, {})
    with pytest.raises(tb.TreebenchError, match="has ended"):
        run.log(late=1)


def test_options_may_be_a_namespace_of_paths_and_arrays(store):
    given = Namespace(data=Path("a"), sizes=(1, 2), rate=np.float32(0.5), more={"w": np.ones(2)})
    tb.track(store, "lstm", options=given).finish()
    expected = {"data": "a", "sizes": [1, 2], "rate": 0.5, "more": {"w": [1, 1]}}
    assert tb.get_run(store, 1).options == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"options": {"net": {"act": len}}}, "options.net.act"),
        ({"options": [1]}, "must map names"),
        ({"seed": 2**64}, "seed"),
        ({"corpus": "absent"}, "absent|no store"),
        ({"learner": "pfsta"}, "name of a learner"),
        ({"from_iteration": 2}, "resume"),
    ],
)
def test_bad_settings_start_no_run(store, given, message):
    with pytest.raises(tb.TreebenchError, match=message):
        tb.track(store, **{"learner": "lstm", **given})
    assert tb.list_runs(store) == []


@pytest.mark.parametrize(
    ("error", "status", "cause"),
    [
        (ValueError("bad \udc80"), "failed", "ValueError: bad \\udc80"),
        (SystemExit(3), "failed", "SystemExit: 3"),
        (SystemExit(0), "finished", None),
        (KeyboardInterrupt(), "interrupted", "Stopped by Ctrl-C."),
    ],
)
def test_an_exception_passes_through_and_the_log_is_kept(store, error, status, cause):
    with pytest.raises(type(error)), tb.track(store, "lstm") as run:
        for number in range(2500):
            run.log(x=number)
        raise error
    found = tb.get_run(store, 1)
    assert (found.status, found.error) == (status, cause)
    assert ("    raise error\n" in (found.traceback or "")) == (status == "failed")
    assert logged(store, 1, "x") == list(range(2500))


def test_a_run_goes_on_from_its_end_or_from_a_checkpoint(store):
    with suppress(ValueError), tb.track(store, "lstm", options={"n": 1}, seed=2) as run:
        run.log(x=0, early=1)
        run.log(x=1)
        run.log(x=2, late=1, log_likelihood=-1)
        run.result(score=5)
        raise ValueError
    with tb.track(store, "lstm", resume=1, from_iteration=2) as run:
        again = tb.get_run(store, 1)
        assert (again.status, again.traceback, again.log_likelihood) == ("running", None, None)
        assert again.metrics == {"early": 1, "x": 1, "score": 5}
        with pytest.raises(tb.TreebenchError, match="still running"):
            tb.track(store, "lstm", resume=1)
        run.log(x=20, score=0)
    with tb.track(store, "lstm", options={"n": 1}, seed=2, resume=1) as run:
        assert run.iterations == 3
        run.log(x=30)
    for other in ({"seed": 3}, {"options": {"n": 2}}, {"options": {}}, {"from_iteration": 5}):
        with pytest.raises(tb.UsageError, match="un 1"):
            tb.track(store, "lstm", resume=1, **other)
    assert logged(store, 1, "x") == [0, 1, 20, 30]
    packed = tb.run_history(store, 1, packed=True).restarts[0].iteration_metrics
    assert [*packed][:2] == [{"x": 0, "early": 1}, {"x": 1}]
    assert packed[-2:] == [{"x": 20, "score": 0}, {"x": 30}]
    assert (tb.get_run(store, 1).status, tb.get_run(store, 1).metrics["score"]) == ("finished", 5)
    assert tb.check_store(store).ok


def test_a_likelihood_is_compared_with_a_learners_only_if_it_is_of_the_same_things(toy):
    learned = tb.learn(toy, "pfsta", "toy", restarts=1, max_iterations=1)
    for measure in (learned.measure, None):
        with tb.track(toy, "lstm", corpus="toy", measure=measure) as run:
            run.log(log_likelihood=-5)
    assert tb.compare_runs(toy, 1, 2).warnings == ()
    assert "different things" in tb.compare_runs(toy, 1, 3).warnings[0]


def test_threads_share_a_run(store):
    with tb.track(store, "lstm") as run, ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda number: run.log(x=number), range(3000)))
    assert sorted(logged(store, 1, "x")) == list(range(3000))


def test_files_come_back_are_checked_and_go_with_their_run(store, tmp_path, caplog):
    data = bytes(range(256)) * 100
    for folder, content in (("a", b""), ("b", data)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "w.npz").write_bytes(content)
    with tb.track(store, "lstm") as run:
        run.attach(tmp_path / "a" / "w.npz")
        run.attach(tmp_path / "b" / "w.npz")
        for path, why in ((tmp_path, "folder"), (store.path, "itself"), ("absent", "Cannot read")):
            with pytest.raises(tb.TreebenchError, match=why):
                run.attach(path)
    assert "replaced" in caplog.text
    (file,) = tb.run_attachments(store, 1)
    assert (file.size, file.content_hash) == (25_600, hashlib.sha256(data).hexdigest())
    assert tb.read_attachment(store, 1, "w.npz") == data
    with pytest.raises(tb.NotFoundError, match=r"Did you mean 'w\.npz'"):
        tb.read_attachment(store, 1, "w.np")

    change(store.path, "UPDATE attachments SET data = x'00'")
    assert tb.check_store(store).problems == ("File 'w.npz' of run 1 is not as it was attached.",)
    with pytest.raises(tb.TreebenchError, match="damaged"):
        tb.read_attachment(store, 1, "w.npz")
    tb.delete_runs(store, 1)
    assert count(store.path, "attachments") == 0


def test_the_commit_is_that_of_the_scripts_repository(store, cli):
    def git(*words):
        who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        return subprocess.check_output(["git", *who, *words], cwd=code, text=True).strip()

    def track_from(script, **given):
        source = f"tb.track(store, 'lstm', **{given}).finish()"
        exec(source, {"__file__": str(script), "tb": tb, "store": store})
        return tb.list_runs(store)[-1]

    (code := cli.folder / "code").mkdir()
    script = cli.write("code/train.py", "")
    git("init", "-q")
    assert track_from(script).program == tb.Program("tracked", str(script))
    git("add", ".")
    git("commit", "-qm", "Begin")
    commit, other = git("rev-parse", "HEAD"), cli.write("code/new.py", "")
    assert track_from(other).program == tb.Program("tracked", str(other), commit, True)
    assert track_from(script).program == tb.Program("tracked", str(script), commit, False)
    script.write_text("# changed")
    assert "with changes" in track_from(script, resume=3).warnings[0]
    assert track_from(script).program.dirty
    assert len(tb.list_runs(store, f"commit = '{commit}'")) == 3


def test_an_upgrade_does_not_give_out_a_deleted_runs_number(tmp_path):
    thaw("0001", db := tmp_path / "old.db")
    change(db, "UPDATE sqlite_sequence SET seq = 40 WHERE name = 'runs'")
    with tb.open_store(db) as store, tb.track(store, "lstm") as run:
        assert run.run == 41


def test_a_run_without_a_corpus_does_not_keep_unused_samples_from_being_dropped(toy):
    tb.sample_corpus(toy, "toy", "unused", trees=5)
    change(toy.path, "UPDATE corpora SET auxiliary = 1 WHERE name = 'unused'")
    tb.track(toy, "lstm").finish()
    assert tb.compact_store(toy).dropped_corpora == 1
