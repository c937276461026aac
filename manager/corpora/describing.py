"""Say where a corpus came from, in the commands that would make it again."""

import shlex
from dataclasses import dataclass
from itertools import islice

from manager.store.corpora import get_corpus, lineage, stored_problems, stored_trees
from manager.store.database import Store
from manager.store.records import Corpus, Recipe
from manager.trees.brackets import write_tree
from manager.trees.dependencies import dependency_tree
from manager.trees.tagged import write_text
from manager.trees.tree import Tree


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
        tree = stored.item if isinstance(stored.item, Tree) else dependency_tree(stored.item)
        first.append(Example(stored.file, stored.line, write_text(stored.item), write_tree(tree)))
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
    if arguments.get("paths") == []:
        return f"# {shlex.quote(corpus.name)} was made in Python, by import_trees"
    names = (
        [corpus.name, *corpus.parents] if operation == "merge" else [*corpus.parents, corpus.name]
    )
    names += arguments.pop("paths", [])
    names += [arguments.pop("pattern")] if "pattern" in arguments else []
    flags = []
    for kind, share in arguments.pop("shares", {}).items():
        flags += ["--share", f"{kind}={share}"]
    for name, value in arguments.items():
        flags.append("--" + name.replace("_", "-"))
        if value is not True:
            flags.append(",".join(map(str, value)) if isinstance(value, list) else str(value))
    looks_like_flag = any(name.startswith("-") and name != "-" for name in names)
    words = [*flags, "--", *names] if looks_like_flag else [*names, *flags]
    return shlex.join(["treebench", "corpus", operation, *words])
