"""Give a cell the key that its experiment will compute once names have changed.

A key hashes the names of grammars and suites, and recipes as the experiment spelled them, which is
not stored. So the spelling is found that gives the old key, and is hashed with the new names.
"""

import json
from dataclasses import replace
from functools import cache

from sqlalchemy import true

from treebench.learners.plugins.origins import digest_in, plugin_version
from treebench.learners.registry import builtin_grammars, load_learner
from treebench.store.grammars import hash_grammar
from treebench.store.records import Recipe
from treebench.store.runs.cell_keys import cell_key
from treebench.store.runs.key_spellings import Data, origin_finder, spellings
from treebench.store.runs.names import grammar_key
from treebench.store.sharing.references import Rename, in_recipe, unchanged
from treebench.store.sharing.rows import Row, column
from treebench.store.sharing.transfer import Transfer
from treebench.store.suites.items import suites_where

_MOST_COPIES = 8
"""Of cells in one grid that differ only in their labels."""


class CellKeys:
    def __init__(self, transfer: Transfer) -> None:
        self._transfer = transfer
        self._origins = origin_finder(transfer.source_connection)
        self._suites = {each.id: each for each in suites_where(transfer.source_connection, true())}
        self._grammar_hash = cache(self._hash_of)

    def after_renaming(self, run: Row) -> str | None:
        """The new key of the cell that a run fills. None if it changes, and cannot be found."""
        rename, train = self._transfer.rename, self._origins(run["corpus_id"])
        test = self._origins(run["test_id"]) if run["test_id"] else [None]
        # These have every recipe that any spelling can have.
        longest = [train[-1], test[-1]]
        if self._key(run, longest, 1, rename) == self._key(run, longest, 1, unchanged):
            return str(run["cell"])
        for copy in range(1, _MOST_COPIES + 1):
            for data in spellings(train, test):
                if self._key(run, data, copy, unchanged) == run["cell"]:
                    return self._key(run, data, copy, rename)
        return None

    def _key(self, run: Row, data: Data, copy: int, rename: Rename) -> str:
        references, learner = self._transfer.references, run["learner"]
        named = map(json.loads(run["options"]).get, references.grammar_options(learner))
        hashes = [self._grammar_hash(name) for name in named if name is not None]
        query = "SELECT suite_id FROM run_suites WHERE run_id = ?"
        suites = [self._suites[each] for each in column(self._transfer.source, query, run["id"])]
        suites = [replace(each, name=rename("suite", each.name)) for each in suites]
        return cell_key(
            learner,
            references.in_options(run, rename),
            hashes,
            run["seed"],
            run["restart_count"],
            [side and (side[0], [_renamed(each, rename) for each in side[1]]) for side in data],
            copy,
            sorted(suites, key=lambda suite: suite.name),
            digest_in(plugin_version(learner, json.loads(run["versions"]))),
        )

    def _hash_of(self, name: str) -> str:
        if learner := builtin_grammars().get(name):
            return hash_grammar(load_learner(learner).builtin(name))
        query = "SELECT content_hash FROM grammars WHERE name = ?"
        return "".join(column(self._transfer.source, query, grammar_key(name)))


def _renamed(recipe: Recipe, rename: Rename) -> Recipe:
    return Recipe(recipe.operation, in_recipe(recipe.arguments, rename))
