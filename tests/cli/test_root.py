"""What holds for every command."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.command_line import TREEBENCH
from tests.processes import posix_only
from treebench.cli.root import COMMANDS

HEAVY = {"alembic", "lark", "matplotlib", "nltk", "numba", "numpy", "rich", "sqlalchemy"}


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_loads_no_heavy_library(command):
    arguments = [sys.executable, "-X", "importtime", TREEBENCH, *command.split(), "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded and not loaded & HEAVY
    assert done.stdout.startswith(f"Usage: treebench {command}")


def test_reading_never_creates_a_store(cli):
    done = cli.each("run list --json", "experiment list --json", "grammar show wh-goal --json")
    runs, experiments, goal = (json.loads(each.stdout) for each in done)
    assert runs == experiments == [] and len(goal["rules"]) >= 9
    needing = ("run show 1", "db check", "db compact", "db upgrade", "learn pfsta eve")
    assert all("There is no store at" in each.stderr for each in cli.each(*needing, status=1))
    assert list(cli.folder.iterdir()) == []


def test_db_flag_comes_before_the_environment_and_that_before_the_default(cli):
    cli("--db", "flag.db", "corpus", "generate", "a")
    del cli.env["TREEBENCH_DB"]
    cli("corpus", "generate", "a")
    assert sorted(path.name for path in cli.folder.iterdir()) == ["flag.db", "treebench.db"]


def test_wrong_usage_exits_with_2_and_other_failures_with_1(toy, cli):
    mistakes = {
        "cropus": "Did you mean 'corpus'",
        "learn pfsta toy --childern ordered": "--children",
        "learn pfsta toy --states 0": "at least 1",
        "run list --db a.db": "before the command",
        "run list --json --csv": "either --json or --csv",
        "db sql 'SELECT 1' --csv --json": "either --json or --csv",
    }
    for done in cli.each(*mistakes, status=2):
        assert mistakes[done.args] in done.stderr
    missing = cli("learn", "pfsta", "tyo", status=1)
    assert missing.stderr == "Error: There is no corpus 'tyo'. Did you mean 'toy'?\n"
    assert missing.stdout == ""


@posix_only
def test_an_argument_that_is_not_text_is_refused(toy, cli):
    assert "not valid text" in cli("corpus", "show", os.fsdecode(b"caf\xe9"), status=2).stderr


@posix_only
def test_piping_into_head_ends_quietly(toy, cli):
    process = cli.start("db", "sql", "SELECT a.body FROM trees AS a, trees AS b", "--csv")
    assert process.stdout.readline() == "body\n"
    process.stdout.close()
    assert (process.wait(), process.stderr.read()) == (0, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_output_to_a_full_disk_is_an_error(cli):
    with Path("/dev/full").open("w") as full:
        process = cli.start("experiment", "list", "--builtin", stdout=full)
    _, errors = process.communicate()
    assert process.returncode == 1
    assert errors.count("\n") == 1 and "No space left" in errors


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("treebench co", "corpus"),
        ("treebench run re", "resume rerun"),
        ("treebench learn pfsta --chi", "--children"),
        ("treebench learn pfsta --children un", "unordered unnormalised"),
    ],
)
def test_the_shell_completes_commands_flags_and_choices(cli, typed, offered):
    cli.env |= {"_TREEBENCH_COMPLETE": "complete_bash", "COMP_WORDS": typed}
    cli.env["COMP_CWORD"] = str(typed.count(" "))
    assert cli().stdout.split() == offered.split()


@posix_only
def test_progress_shows_on_a_terminal_and_stays_out_of_the_output(toy, cli):
    import pty

    terminal, follower = pty.openpty()
    cli.env["TERM"] = "xterm"
    process = cli.start("learn", "pfsta", "toy", "--json", stderr=follower)
    os.close(follower)
    shown = b""
    # When the other end closes, Linux raises an error where other systems return nothing.
    with suppress(OSError), os.fdopen(terminal, "rb", buffering=0) as screen:
        while text := screen.read(4096):
            shown += text
    assert b"Learning pfsta" in shown and b"10/10" in shown
    assert json.loads(process.communicate()[0])["status"] == "finished"
