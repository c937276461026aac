"""Trees and sentences as text: how the store keeps them, and how they travel to workers."""

from collections.abc import Iterable
from functools import cache
from sys import intern

from treebench.trees.formats.brackets import parse_written, write_tree
from treebench.trees.formats.conllu import parse_sentence, write_sentence
from treebench.trees.items import TREE_FORMS, Form, Item
from treebench.trees.tree import Tree


def to_body(item: Item) -> str:
    return write_tree(item) if isinstance(item, Tree) else write_sentence(item)


def from_body(body: str, form: Form) -> Item:
    return parse_written(body) if form in TREE_FORMS else parse_sentence(body)


def from_bodies(bodies: Iterable[str], form: Form) -> list[Item]:
    """Equal bodies are read once, and give the same object. So do equal labels of trees."""

    @cache
    def read(body: str) -> Item:
        item = from_body(body, form)
        return item.relabelled(tuple(map(intern, item.labels))) if isinstance(item, Tree) else item

    return list(map(read, bodies))
