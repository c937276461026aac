"""What a release has offered stays. A line of interface.txt is never removed or changed."""

import subprocess
import sys

import pytest
from typer.core import TyperGroup

import manager
from manager import api
from tests.release.interface import (
    JSON_COMMANDS,
    PINNED,
    api_lines,
    command_lines,
    commands,
    json_lines,
)


def assert_pinned(lines, *kinds):
    offered = set(lines)
    pinned = {x for x in PINNED.read_text(encoding="utf-8").splitlines() if x.startswith(kinds)}
    assert sorted(pinned - offered) == [], "programs rely on these"
    assert sorted(offered - pinned) == [], "new: pin them with `make reference`"


def test_commands_and_flags_stay():
    assert_pinned(command_lines(), "command")


def test_the_api_stays():
    assert_pinned(api_lines(), "api", "record")


def test_json_keys_stay(tmp_path):
    assert_pinned(json_lines(tmp_path), "json")


def test_every_command_has_an_example_and_pinned_json():
    for words, command in commands().items():
        if not isinstance(command, TyperGroup):
            assert f"Example: treebench {words}" in command.help
            assert f"\n{words} |" in JSON_COMMANDS or words.startswith("learn ")


def test_the_api_is_what_all_lists():
    assert sorted(name for name in vars(api) if name[0] != "_") == sorted(manager.__all__)
    with pytest.raises(AttributeError):
        _ = manager.plan_run


def test_a_users_own_models_module_is_named_as_the_obstacle(tmp_path):
    (tmp_path / "models.py").write_text("")
    code = [sys.executable, "-c", "from manager import open_store"]
    done = subprocess.run(code, cwd=tmp_path, capture_output=True, text=True)
    assert "models.py hides treebench's own 'models' package" in done.stderr
