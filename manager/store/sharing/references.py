"""Every place where a stored value, rather than a foreign key, names another record.

Each function gives the value with its names passed through `rename`. An export uses them to learn
what a record needs, and a merge to make it follow new names.
"""

import json
import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import tomlkit

from treebench.learners.registry import find_learner
from treebench.store.runs.names import grammar_key
from treebench.store.sharing.records import Kind
from treebench.store.sharing.rows import Database, Row, rows

Rename: TypeAlias = Callable[[Kind, str], str]

_IN_RECIPES = ("grammar", "accepted_by")
_IN_DEFINITIONS: dict[str, Kind] = {"corpora": "corpus", "test": "corpus", "suites": "suite"}
_IN_COMMANDS: dict[str, Kind] = {"--corpus": "corpus", "--suite": "suite"}
_LINKED = """
    SELECT runs.learner, options, grammars.name FROM run_grammars JOIN runs ON runs.id = run_id
    JOIN grammars ON grammars.id = run_grammars.grammar_id"""


def unchanged(kind: Kind, name: str) -> str:
    return name


def in_recipe(arguments: Mapping[str, Any], rename: Rename) -> dict[str, Any]:
    return _with(arguments, dict.fromkeys(_IN_RECIPES, "grammar"), rename)


class References:
    """Those of one store that depend on which options of a learner name a grammar."""

    def __init__(self, database: Database) -> None:
        # For a learner that is absent, the runs' links to grammars tell.
        self._seen: dict[str, set[str]] = defaultdict(set)
        for learner, options, grammar in rows(database, _LINKED):
            for name, value in json.loads(options).items():
                if isinstance(value, str) and grammar_key(value) == grammar:
                    self._seen[learner].add(name)
        self._known: dict[str, dict[str, Kind]] = {}

    def grammar_options(self, learner: str) -> dict[str, Kind]:
        """In the order in which the learner declares them."""
        if learner not in self._known:
            if info := find_learner(learner):
                names = [each.name for each in info.option_schema if each.names_grammar]
            else:
                names = sorted(self._seen[learner])
            self._known[learner] = dict.fromkeys(names, "grammar")
        return self._known[learner]

    def in_options(self, run: Row, rename: Rename) -> dict[str, Any]:
        kinds = {} if run["program"] else self.grammar_options(run["learner"])
        return _with(json.loads(run["options"]), kinds, rename)

    def in_labels(self, cell: Row, rename: Rename) -> dict[str, Any]:
        labels = json.loads(cell["labels"])
        options = self.grammar_options(labels["learner"]) if "learner" in labels else {}
        kinds: dict[str, Kind] = {"corpus": "corpus", "filter.accepted_by": "grammar", **options}
        return _with(labels, kinds, rename)

    def in_definition(self, experiment: Row, rename: Rename) -> str | None:
        """The TOML keeps its comments and its layout."""
        if experiment["definition"] is None:
            return None
        document, changes = tomlkit.parse(experiment["definition"]), []

        def follow(holder: Any, key: str | int, kind: Kind) -> None:
            if isinstance(old := holder[key], list):
                for place in range(len(old)):
                    follow(old, place, kind)
            elif (new := _renamed(old, kind, rename)) != old:
                holder[key] = new
                changes.append(key)

        places = [(document, _IN_DEFINITIONS)]
        places.append((document.get("filter", {}), {"accepted_by": "grammar"}))
        for learner, tables in document.get("learners", {}).items():
            for table in tables if isinstance(tables, list) else [tables]:
                places.append((table, self.grammar_options(learner)))
        for table, kinds in places:
            for key in list(table):
                if kind := kinds.get(key.replace("-", "_")):
                    follow(table, key, kind)
        text = tomlkit.dumps(document) if changes else str(experiment["definition"])
        if (name := rename("experiment", experiment["name"])) == experiment["name"]:
            return text
        if "name" not in document:
            return tomlkit.dumps({"name": name}) + text
        document["name"] = name
        return tomlkit.dumps(document)

    def in_command(self, experiment: Row, rename: Rename) -> str:
        old = shlex.split(experiment["command"])
        is_folds = old[1:2] == ["learn"]
        if not is_folds and old[1:3] != ["experiment", "run"]:
            return str(experiment["command"])
        options = self.grammar_options(old[2]) if is_folds else {}
        flags = _IN_COMMANDS | {f"--{key}".replace("_", "-"): kind for key, kind in options.items()}
        words = list(old)
        for place in range(5, len(old)):
            if kind := flags.get(old[place - 1]):
                words[place] = rename(kind, old[place])
        if is_folds:
            words[3] = rename("corpus", old[3])
        # A cross-validation that is given no name makes one from the words of its command.
        name = rename("experiment", experiment["name"])
        if self.in_definition(experiment, rename) != experiment["definition"]:
            # The sender's file would mean other things here.
            words[3] = re.sub(r"[^\w.-]", "_", name) + ".merged.toml"
        if name != experiment["name"] or words[:4] != old[:4] or (is_folds and words != old):
            words = [*(words[:-2] if words[-2] == "--name" else words), "--name", name]
        return shlex.join(words)


def _with(values: Mapping[str, Any], kinds: Mapping[str, Kind], rename: Rename) -> dict[str, Any]:
    return {
        key: _renamed(value, kinds[key], rename) if key in kinds else value
        for key, value in values.items()
    }


def _renamed(value: Any, kind: Kind, rename: Rename) -> Any:
    """A run's grammar can be given as a bare number."""
    if not isinstance(value, str | int):
        return value
    new = rename(kind, str(value))
    return int(new) if isinstance(value, int) and new.isdecimal() else new
