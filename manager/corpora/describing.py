"""Say where a corpus came from, in the commands that would make it again."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from manager.store.corpora import get_corpus, lineage, stored_problems, stored_trees
from manager.store.database import Store
from manager.store.records import Corpus, Recipe
from manager.trees.brackets import write_tree
from manager.trees.features import as_tree
from manager.trees.tagged import write_text


@dataclass(frozen=True)
class Ancestor:
    corpus: str
    trees: int
    recipe: Recipe
    parents: tuple[str, ...]
    command: str


@dataclass(frozen=True)
class Example:
    file: str
    line: int
    text: str
    tree: str


@dataclass(frozen=True)
class CorpusDescription(Corpus):
    problems: int
    lineage: tuple[Ancestor, ...]
    """Oldest first, ending with the corpus itself."""
    examples: tuple[Example, ...]


def describe_corpus(store: Store, name: str, examples: int = 3) -> CorpusDescription:
    corpus = get_corpus(store, name)
    ancestors = sorted(lineage(store, corpus), key=lambda each: each.id)
    first = []
    for stored in islice(stored_trees(store, corpus), min(examples, corpus.trees)):
        brackets = write_tree(as_tree(stored.item))
        first.append(Example(stored.file, stored.line, write_text(stored.item), brackets))
    return CorpusDescription(
        **vars(corpus),
        problems=len(stored_problems(store, corpus)),
        lineage=tuple(
            Ancestor(c.name, c.trees, c.recipe, c.parents, corpus_command(c)) for c in ancestors
        ),
        examples=tuple(first),
    )


def corpus_command(corpus: Corpus) -> str:
    """The shell command that makes this corpus from its parents."""
    operation, arguments = corpus.recipe.operation, dict(corpus.recipe.arguments)
    command = ["treebench", "corpus", operation]
    if operation == "parse" and corpus.parents:
        command, names = ["treebench", "grammar", "parse"], [arguments.pop("grammar")]
        arguments |= {"format": "conllu"} if arguments.pop("dependencies", False) else {}
        arguments |= {"corpus": corpus.parents[0], "store_as": corpus.name}
    elif operation == "parse":
        return f"# {corpus.name} holds parses of text, by the grammar {arguments['grammar']}"
    elif operation == "import":
        if not arguments["paths"]:
            return f"# {corpus.name} was made in Python, by import_trees"
        names = [corpus.name, *arguments.pop("paths")]
    elif operation == "merge":
        names = [corpus.name, *corpus.parents]
    else:
        pattern = [arguments.pop("pattern")] if "pattern" in arguments else []
        names = [*corpus.parents, corpus.name, *pattern]
    if any(name.startswith("-") and name != "-" for name in names):
        return shlex.join([*command, *_flags(arguments), "--", *names])
    return shlex.join([*command, *names, *_flags(arguments)])


def _flags(arguments: Mapping[str, Any]) -> Iterator[str]:
    for name, value in arguments.items():
        if name == "shares":
            yield from ("--share", ",".join(f"{kind}={share}" for kind, share in value.items()))
            continue
        yield "--" + name.replace("_", "-")
        if value is not True:
            yield ",".join(map(str, value)) if isinstance(value, list) else str(value)
