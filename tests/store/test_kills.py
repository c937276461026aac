"""SIGKILL at random moments. $TREEBENCH_KILLS is how many in all.

Each test first times its command unharmed, from the moment it starts to write. The kills are
spread over that stretch, since one that lands while Python is still loading shows nothing.
"""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from http.client import HTTPException

import psutil
import pytest

from tests.processes import count, dump, posix_only, rows, wait_until
from tests.store.trial_migrations import REBUILD_PARENTS, write_migration
from tests.suites.items import pairs
from tests.transcripts import transcript
from tests.web.client import Client, target
from treebench import models
from treebench.corpora.deriving.generating import generate_corpus
from treebench.corpora.editing.corrections import list_corrections
from treebench.corpora.editing.marks import mark_counts, mark_trees
from treebench.corpora.files.importing import import_corpus
from treebench.experiments.running import run_experiment
from treebench.runs.learning import learn, resume
from treebench.runs.tracking.tracker import track
from treebench.store.corpora.reading import find_corpus, get_corpus
from treebench.store.database import open_store
from treebench.store.runs.attachments import read_attachment
from treebench.store.runs.reading import list_runs, run_history
from treebench.store.suites.items import list_suites
from treebench.store.upkeep.checking import check_store
from treebench.suites.results import suite_conditions
from treebench.suites.scoring import score_suite

pytestmark = posix_only
KILLS_EACH = int(os.environ.get("TREEBENCH_KILLS", "28")) // 14


def has_written(db):
    log = db.with_name(db.name + "-wal")
    try:
        return log.stat().st_size > 0
    except FileNotFoundError:
        return False


def trials(db, start, has_begun=has_written):
    """Run a process on fresh copies of `db`, unharmed and then killed. Yields what it printed."""
    pristine = shutil.copy(db, db.with_name("pristine"))
    chance, seconds, statuses = random.Random(0), None, []
    for trial in range(1 + KILLS_EACH):
        assert not has_written(db), "the last trial left the store open"
        shutil.copy(pristine, db)
        process = start()
        wait_until(lambda p=process: p.poll() is not None or has_begun(db))
        began = time.monotonic()
        if seconds is None:
            output, errors = process.communicate()
            assert process.returncode == 0, errors
            seconds = time.monotonic() - began
        else:
            time.sleep(seconds * (trial - chance.random()) / KILLS_EACH * 0.9)
            children = psutil.Process(process.pid).children() if process.poll() is None else []
            process.kill()
            output, _ = process.communicate()
            wait_until(lambda all=children: not any(map(is_alive, all)))
        statuses.append(process.returncode)
        yield output
    assert -signal.SIGKILL in statuses
    print(f"{statuses.count(-signal.SIGKILL)} kills landed")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def db(toy):
    learn(toy, "pfsta", "toy", restarts=2)
    toy.close()
    return toy.path


def assert_sound(store):
    assert check_store(store).problems == ()
    assert get_corpus(store, "toy").trees == 150
    assert run_history(store, 1).status == "finished"
    assert not list_runs(store, "status = running")


def test_a_killed_import_is_there_whole_or_not_at_all(db, cli):
    cli.write("big.txt", "".join(f"(S (NP {'x' * 200}{n}) (VP b))\n" for n in range(12_000)))
    for output in trials(db, lambda: cli.start("corpus", "import", "big", "big.txt")):
        with open_store(db) as store:
            assert_sound(store)
            imported = find_corpus(store, "big")
        assert imported or not output
        assert count(db, "trees") == 150 + (12_000 if imported else 0)


def test_a_killed_import_of_a_transcript_keeps_all_its_utterances_or_none(db, cli):
    cli.write("talk.cha", transcript(*(f"MOT:\t{'x' * 400} no{n} ." for n in range(2_500))))
    for output in trials(db, lambda: cli.start("corpus", "import", "talk", "talk.cha")):
        with open_store(db) as store:
            assert_sound(store)
            imported = find_corpus(store, "talk")
        assert imported or not output
        assert count(db, "trees") == 150 + (2_500 if imported else 0)


def test_a_killed_import_of_a_suite_keeps_all_its_items_or_none(db, cli):
    cli.write("pairs.csv", "good,bad\n" + "".join(f"{'x' * 900} {n},y\n" for n in range(6_000)))
    for output in trials(db, lambda: cli.start("suite", "import", "pairs", "pairs.csv")):
        with open_store(db) as store:
            assert_sound(store)
            sizes = [len(suite_conditions(store, each.name)) for each in list_suites(store)]
        assert sizes == [12_000] or not (sizes or output)


def test_a_killed_scoring_goes_on_to_the_unbroken_scores(db, cli):
    def tree(number):
        return (
            "".join(f"(* {'C' if bit == '1' else '(* V NP)'} " for bit in f"{number:b}")
            + "C"
            + ")" * number.bit_length()
        )

    with open_store(db) as store:
        pairs(store, "s", *((tree(2 * n + 1), tree(2 * n + 2)) for n in range(2_100)))
    results = []
    for _ in trials(db, lambda: cli.start("suite", "score", "s", "wh-goal")):
        with open_store(db) as store:
            assert_sound(store)
            results.append(score_suite(store, "s", "wh-goal"))
    assert results[0][0].unscored == 0 and all(each == results[0] for each in results)


def test_a_killed_edit_is_there_whole_or_not_at_all(db, cli):
    cli.write("big.txt", "".join(f"(S ({'AB'[n % 2]} {'x' * 400}{n}))\n" for n in range(5_000)))
    with open_store(db) as store:
        import_corpus(store, "big", cli.folder / "big.txt")
    script = cli.write("rules.txt", "A=a\n\nrelabel a C")
    for output in trials(db, lambda: cli.start("corpus", "edit", "big", "new", "--script", script)):
        with open_store(db) as store:
            assert_sound(store)
            edited = find_corpus(store, "new")
        assert edited or not output
        assert count(db, "trees") == 5_150 + (2_500 if edited else 0)


def test_a_killed_import_of_marks_leaves_the_old_ones_or_all_the_new(db, cli):
    with open_store(db) as store:
        mark_trees(store, "toy", range(1, 151), {"m0": "old"})
    header, cells = "".join(f",m{n}" for n in range(30)), f",{'x' * 900}" * 30
    cli.write("marks.csv", f"tree_id{header}\n" + "".join(f"{n}{cells}\n" for n in range(1, 151)))
    for output in trials(db, lambda: cli.start("corpus", "mark", "toy", "--from", "marks.csv")):
        with open_store(db) as store:
            assert_sound(store)
            found = [(len(each.value), each.trees) for each in mark_counts(store, "toy")]
        assert found == [(900, 150)] * 30 or (found == [(3, 150)] and not output)


def test_a_killed_workbench_keeps_every_mark_and_correction_that_it_answered(db, cli):
    chance, sent = random.Random(0), "(* (* C C) (* C (* NP WH)))"
    for trial in range(KILLS_EACH):
        label, answered = f"seen{trial}", 0
        correction = {"text": sent, "note": label}
        with cli.start("serve", "--port", 0, "--no-browser") as server:
            client = Client(server.stdout.readline().strip())
            with suppress(OSError, HTTPException), ExitStack() as stack:
                stack.callback(server.kill)
                while True:
                    tree = {"corpus": "toy", "tree": answered % 150 + 1}
                    assert client.post(target("/mark", **tree), label=label).status == 303
                    assert client.post(target("/correct", **tree), **correction).status == 303
                    if (answered := answered + 1) == 1:
                        threading.Timer(chance.random() / 3, server.kill).start()
        assert server.returncode == -signal.SIGKILL
        with open_store(db) as store:
            assert_sound(store)
            (marked,) = (each.trees for each in mark_counts(store, "toy") if each.name == label)
            corrected = [c.after for c in list_corrections(store, "toy") if c.note == label]
        assert min(answered, 150) <= len(corrected) <= marked <= answered + 1
        assert set(corrected) == {sent}


def test_a_killed_run_resumes_to_the_unbroken_result(db, cli):
    arguments = ("learn", "pfsta", "toy", "--tolerance", 0, "--max-iterations", 400, "--json")
    unbroken = None
    for output in trials(db, lambda: cli.start(*arguments)):
        unbroken = unbroken or json.loads(output)
        with open_store(db) as store:
            assert_sound(store)
            runs = list_runs(store, "run = 2")
            assert not output or runs[0].status == "finished"
            for run in runs:
                whole = run_history(store, 2) if run.status == "finished" else resume(store, 2)
                curves = [list(each.log_likelihoods) for each in whole.restarts]
                assert curves == [each["log_likelihoods"] for each in unbroken["restarts"]]


TRACKED = """
import treebench as tb
with tb.open_store() as store, tb.track(store, "lstm") as run:
    for epoch in range(10):
        for step in range(1000):
            run.log(step=run.iterations)
        run.attach("weights")
        print(run.iterations, flush=True)
"""


def test_a_killed_program_keeps_an_unbroken_log_and_whole_files(db, cli):
    weights = cli.write("weights", "w" * 500_000).read_bytes()

    def start():
        command = [sys.executable, "-c", TRACKED]
        return subprocess.Popen(command, cwd=cli.folder, env=cli.env, stdout=subprocess.PIPE)

    for output in trials(db, start, lambda db: has_written(db) and count(db, "runs") > 1):
        with open_store(db) as store:
            assert_sound(store)
            with track(store, "lstm", resume=2) as run:
                assert run.iterations >= max(map(int, output.split()), default=0)
                run.log(step=run.iterations)
            steps = [each["step"] for each in run_history(store, 2).restarts[0].iteration_metrics]
            assert steps == list(range(run.iterations))
            assert not output or read_attachment(store, 2, "weights") == weights


def test_a_killed_import_of_runs_has_all_of_them_or_none(db, cli):
    lines = (f"r{n // 20},{n % 20},0.5\n" for n in range(4_000))
    cli.write("runs.csv", "run,epoch,loss\n" + "".join(lines))
    for output in trials(db, lambda: cli.start("run", "import", "runs.csv")):
        with open_store(db) as store:
            assert_sound(store)
        assert count(db, "runs") in ([201] if output else [1, 201])


def test_a_killed_sweep_keeps_its_cells_and_leaves_no_worker(db, cli):
    study = cli.write(
        "study.toml", 'corpora = ["toy"]\nseeds = 12\n[sample]\ntrees = 80\n[learners.pfsta]'
    )
    unbroken = None

    def start():
        return cli.start("experiment", "run", study, "--jobs", 1, "--json")

    def has_a_cell(db):
        return has_written(db) and count(db, "runs") > 1

    for _ in trials(db, start, has_a_cell):
        with open_store(db) as store:
            assert_sound(store)
            stored = len(list_runs(store, "status = finished", experiment="study"))
            assert run_experiment(store, study, jobs=1).skipped == stored > 0
            results = [run.log_likelihood for run in list_runs(store, experiment="study")]
        unbroken = unbroken or results
        assert len(results) == 12 and results == unbroken


def test_a_killed_merge_is_there_whole_or_not_at_all(db, cli):
    with open_store(cli.folder / "theirs.db") as theirs:
        generate_corpus(theirs, "toy", trees=30_000, seed=1)
        learn(theirs, "pfsta", "toy", restarts=1, max_iterations=2)
    before, sent = dump(db), theirs.path.read_bytes()
    cli.env["TMPDIR"] = str(cli.folder)
    for output in trials(db, lambda: cli.start("db", "merge", "theirs.db")):
        with open_store(db) as store:
            assert_sound(store)
        if output or count(db, "corpora") > 1:
            assert (count(db, "trees"), count(db, "runs")) == (30_150, 2)
        else:
            assert dump(db) == before
        assert theirs.path.read_bytes() == sent


def test_a_killed_export_leaves_a_whole_file_or_none(db, cli):
    with open_store(db) as store:
        generate_corpus(store, "more", trees=12_000)
    before, file = db.read_bytes(), cli.folder / "out.db"

    def start():
        for left in cli.folder.glob("out.db*"):
            left.unlink()
        return cli.start("db", "export", file, "--corpus", "more", "--run", 1)

    for output in trials(db, start, lambda db: any(cli.folder.glob("out.db*"))):
        if output or file.exists():
            with open_store(file) as exported:
                assert_sound(exported)
            assert count(file, "trees") == 12_150
        assert db.read_bytes() == before


def test_a_killed_migration_leaves_the_old_store_or_the_new(db, cli):
    with open_store(db) as store:
        generate_corpus(store, "more", trees=12_000)
    before, sizes = dump(db), {table: count(db, table) for table in models.Base.metadata.tables}
    code = (
        "import os, sys; from pathlib import Path; from treebench.store.schema import migrate; "
        "migrate(Path(sys.argv[1]), [Path(sys.argv[2])]); os._exit(0)"
    )
    command = [sys.executable, "-c", code, db, write_migration(cli.folder, REBUILD_PARENTS)]

    def start():
        for backup in cli.folder.glob("*.backup*"):
            backup.unlink()
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    for _ in trials(db, start, lambda db: any(cli.folder.glob("*.backup*"))):
        if rows(db, "SELECT * FROM alembic_version") == [("trial",)]:
            assert {table: count(db, table) for table in sizes} == sizes
            assert rows(db, "PRAGMA integrity_check") == [("ok",)]
        else:
            assert dump(db) == before
            with open_store(db) as store:
                assert_sound(store)
