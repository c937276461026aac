"""All that programs can rely on, as lines of text: commands, flags, JSON keys and the API."""

import dataclasses
import inspect
import json
import re
import typing
from pathlib import Path

import typer
from typer.core import TyperGroup

import treebench
from tests.command_line import CommandLine, refuse_constant
from tests.release.freeze import PAIRS, STUDY, thaw
from treebench.cli.root import app
from treebench.migrations import REVISIONS

PINNED = Path(__file__).with_name("interface.txt")

# Run in this order, on the first frozen store. Each is known by the words before its "|".
JSON_COMMANDS = """
corpus import | new trees.txt
corpus generate | generated --trees 5
corpus query | english 'SBARQ < __=part' --limit 1
corpus query --count | english NP
corpus query --group-by | part.label english 'SBARQ < __=part'
corpus query --patterns | patterns.txt english
corpus filter | english filtered --where wh
corpus convert | questions converted --to tags
corpus sample | toy sampled --trees 5
corpus split | sampled --folds 2
corpus merge | both toy sampled
corpus list |
corpus show | questions
corpus stats | english
corpus problems | leaves
corpus export | ud
corpus draw | questions --limit 1 -o tree.svg
corpus tabulate | english --by length:5 --where wh
corpus fields | ud
corpus edit | questions edited --script script.txt
corpus edit --dry-run | questions --script script.txt
corpus mark | questions checked=yes --where wh
corpus marks | questions
corpus correct | english --tree 151 '(S (NP (NN ice)) (VP (VBZ melts)))'
corpus corrections | english
corpus rename | both renamed
corpus delete | renamed
learn pfsta | toy --restarts 1 --max-iterations 1
learn pfsta --folds | 2 toy --restarts 1 --jobs 1
run list |
run show | 1
run compare | 1 6
run resume | 6
run rerun | 1
run annotate | 1 --tag x
grammar list |
grammar show | 1
grammar diff | wh-goal-subjects wh-goal-classes
grammar evaluate | 3 english.test
grammar parse | 3 'you see it'
grammar parse --store-as | again 3 english.test
grammar export | wh-goal
grammar import | twice goal.txt
grammar delete | twice
suite import | pairs pairs.csv
suite list |
suite score | pairs 5
suite show | pairs
suite export | pairs
report suite | pairs -o suite.md
suite delete | pairs
experiment run | study.toml --dry-run
experiment list |
experiment list --builtin |
experiment show | study
report corpus | toy -o corpus.md
report runs | 6 -o runs.md
report experiment | study -o study.md
experiment delete | study --cascade
run import | runs.csv
run attach | 1 runs.csv
run attachments | 1
run extract | 1 runs.csv -o copy.csv
run delete | 2
db check |
db export | part.db --run 1
db merge | part.db
db backup | copy.db
db upgrade |
db compact |
db sql | 'SELECT 1 AS one'
demo | trees.txt -o demo.md
"""


def commands(words="", command=None):
    """Each command, by its words after `treebench`."""
    command = command or typer.main.get_command(app)
    found = {words: command}
    for name in command.list_commands(None) if isinstance(command, TyperGroup) else ():
        found |= commands(f"{words} {name}".strip(), command.get_command(None, name))
    return found


def command_lines():
    for words, command in commands().items():
        start = f"command {words}".strip()
        yield f"{start}: needs {sum(each.required for each in command.params)}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"{start}: argument {n} {each.name}" for n, each in enumerate(arguments))
        for flag in (each for each in command.params if each not in arguments):
            default = "" if flag.default in (None, False) else f" = {flag.default}"
            yield from (f"{start}: {name}{default}" for name in flag.opts + flag.secondary_opts)
            hint = flag.type_descriptor.validation_annotation
            for choice in (
                typing.get_args(hint) if typing.get_origin(hint) is typing.Literal else ()
            ):
                yield f"{start}: {flag.opts[0]} {choice}"


def api_lines():
    records = []
    for name in treebench.__all__:
        thing = getattr(treebench, name)
        yield f"api {name}"
        if inspect.isclass(thing):
            records.append(thing)
        if not inspect.isfunction(inspect.unwrap(thing)):
            continue
        parameters = inspect.signature(thing).parameters.values()
        named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        yield f"api {name}: needs {' '.join(p.name for p in named if p.default is p.empty)}"
        for place, each in enumerate(parameters):
            where = "keyword" if each.kind >= each.KEYWORD_ONLY else place
            yield f"api {name}: {where} {each.replace(annotation=each.empty)}"
        records += _classes_in(inspect.signature(thing).return_annotation)
    for record in records:
        fields = dataclasses.fields(record) if dataclasses.is_dataclass(record) else ()
        for field in (each for each in fields if each.repr):
            yield f"record {record.__name__}: {field.name}"
            records += [each for each in _classes_in(field.type) if each not in records]
        for name in vars(record).keys() - {field.name for field in fields}:
            if not name.startswith("_") and record.__module__.startswith("treebench"):
                yield f"record {record.__name__}: {name}"


def json_lines(folder):
    thaw(REVISIONS[0], folder / "treebench.db")
    files = {
        "trees.txt": "(S (NP (PRP you)) (VP (VB see) (NP (PRP it))))\n(S (NP",
        "patterns.txt": "nouns\tNP\n",
        "study.toml": STUDY,
        "script.txt": "SBARQ=q\n\nrelabel q CP\n",
        "pairs.csv": PAIRS,
        "runs.csv": "epoch,log_likelihood\n1,-2\n",
        "goal.txt": "Initial state: N\nN -> 'C' [1.0]\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    named = [line.split(" |") for line in JSON_COMMANDS.strip().splitlines()]
    done = CommandLine(folder).each(*(f"{name}{rest} --json" for name, rest in named))
    for (name, _), each in zip(named, done, strict=True):
        for path in _key_paths(json.loads(each.stdout, parse_constant=refuse_constant)):
            yield f"json {name}: {path}"


def _classes_in(hint):
    if inspect.isclass(hint) and dataclasses.is_dataclass(hint):
        return [hint]
    return [found for each in typing.get_args(hint) for found in _classes_in(each)]


def _key_paths(value, path=""):
    """Keys that are data, such as a label or a rule, are not part of the interface."""
    if isinstance(value, list):
        for each in value:
            yield from _key_paths(each, f"{path}[]")
    elif isinstance(value, dict):
        for key in filter(re.compile("[a-z][a-z_0-9]*").fullmatch, value):
            yield f"{path}.{key}"
            yield from _key_paths(value[key], f"{path}.{key}")
