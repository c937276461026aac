"""A tracked program among signals, forks, locks and other programs."""

import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager

import pytest

import treebench as tb
from tests.processes import count, posix_only, rows, wait_until
from treebench.runs.tracking.pacing import one_writer

pytestmark = posix_only
OPENING = "import os, signal, sys, time, treebench as tb\nstore = tb.open_store()\n"


@contextmanager
def program(cli, code):
    command = [sys.executable, "-c", OPENING + code]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=cli.folder, env=cli.env, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("iterations", "work"),
    [(1, "sum(range(10**15))"), (2_999, "while True: pass")],
    ids=["in one call that holds the GIL", "in Python, after a burst"],
)
def test_a_program_killed_while_it_computes_has_lost_nothing(store, cli, iterations, work):
    code = f"""with tb.track(store, "lstm") as run:
        for number in range({iterations}): run.log(x=number)
        print(flush=True)
        {work}"""
    with program(cli, code) as process:
        assert process.stdout.readline() == "\n"
        time.sleep(1)
        process.send_signal(signal.SIGKILL)
    found = tb.run_history(store, 1)
    assert (found.status, found.metrics) == ("interrupted", {"x": iterations - 1})
    assert len(found.restarts[0].stages) == iterations


def test_ctrl_c_in_a_tight_loop_keeps_every_iteration(toy, cli):
    code = """try:
    with tb.track(store, "lstm") as run:
        while True: run.log(x=run.iterations)
except KeyboardInterrupt:
    print(run.iterations)"""
    with program(cli, code) as process:
        wait_until(lambda: count(cli.db, "iterations") > 3000)
        process.send_signal(signal.SIGINT)
        assert int(process.communicate(timeout=60)[0]) == count(cli.db, "iterations")
    assert tb.get_run(toy, 1).error == "Stopped by Ctrl-C."
    assert tb.check_store(toy).ok


def test_forked_children_do_no_harm_and_handlers_stay(store, cli):
    code = """
handlers = lambda: [signal.getsignal(kind) for kind in (signal.SIGINT, signal.SIGTERM)]
before = handlers()
with store, tb.track(store, "lstm") as run:
    for number in range(1500):
        run.log(x=number)
        if number % 500 == 499:
            if os.fork() == 0:
                try:
                    run.log(x=-1)
                except tb.TreebenchError as error:
                    assert "Only the process" in str(error)
                    sys.exit(0)
                sys.exit(1)
            assert os.wait()[1] == 0 and tb.get_run(store, 1).status == "running"
    assert handlers() == before
assert handlers() == before
tb.track(store, "left open").log(x=1)
"""
    with program(cli, code) as process:
        assert process.wait(60) == 0, process.stderr.read()
    first, second = tb.run_history(store, 1), tb.get_run(store, 2)
    assert first.status == "finished"
    assert [step["x"] for step in first.restarts[0].iteration_metrics] == list(range(1500))
    assert (second.status, second.metrics) == ("interrupted", {"x": 1})
    assert "without finishing" in second.error


def test_eight_forked_trackers_and_a_reader_share_a_store(toy, cli):
    """The parent has used the store, and has closed it before its children are done."""
    code = """
tb.track(store, "parent").finish()
for seed in range(8):
    if os.fork() == 0:
        with tb.track(store, "lstm", seed=seed) as run:
            for number in range(2000): run.log(x=number)
        os._exit(0)
store.close()
assert [os.wait()[1] for _ in range(8)] == [0] * 8
"""
    with program(cli, code) as process:
        wait_until(lambda: tb.list_runs(toy) is not None and process.poll() is not None)
        assert process.returncode == 0, process.stderr.read()
    assert rows(cli.db, "SELECT count(*) FROM iterations GROUP BY run_id") == [(2000,)] * 8
    assert len(tb.list_runs(toy, "status = finished")) == 9 and tb.check_store(toy).ok


def test_a_locked_store_does_not_stop_the_program_and_is_written_once_free(store):
    with tb.track(store, "lstm") as run:
        with closing(sqlite3.connect(store.path, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            for number in range(5000):
                run.log(x=number)
            assert count(store.path, "iterations") == 0
        wait_until(lambda: count(store.path, "iterations") == 5000, seconds=30)


def test_a_file_attached_while_the_store_is_locked_is_not_ahead_of_the_log(store, cli):
    other = sqlite3.connect(store.path, isolation_level=None, check_same_thread=False)
    # Holding the lock keeps the background thread from making up for it.
    with closing(other), tb.track(store, "lstm") as run, one_writer:
        other.execute("BEGIN IMMEDIATE")
        run.log(x=0)
        threading.Timer(1, other.rollback).start()
        run.attach(cli.write("checkpoint", "after 1"))
        assert count(store.path, "iterations") == 1
