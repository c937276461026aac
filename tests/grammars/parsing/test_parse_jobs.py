"""Long jobs, with a parser that notes all that it is given and can be held up."""

import os
import signal
import sqlite3
from collections import Counter
from contextlib import closing

import pytest

import treebench as tb
from tests.learners.forgetting import forget_plugins  # noqa: F401
from tests.processes import posix_only, wait_until
from treebench.grammars.parsing.jobs import FEW
from treebench.grammars.parsing.workers import parse_items, read_parse
from treebench.learners.protocol import Decoding
from treebench.learners.registry import load_learner
from treebench.store.corpora.reading import load_items

PLUGIN = """
import os, time
from dataclasses import dataclass
from treebench.learners.grammar import Grammar
from treebench.learners.protocol import Learner, LearnerInfo, Outcome, Parse, Step
from treebench.learners.registry import register_learner
from treebench.trees.tree import Tree

@dataclass(frozen=True)
class Options: ...

class Flat(Learner):
    def prepare(self, items, options, grammars): ...

    def fit(self, data, options, start):
        yield Step(None)
        return Outcome(Grammar("flat"), None, "complete", "nothing")

    def parse(self, grammar, items, how):
        for item in items:
            with open("seen", "a") as file:
                file.write(f"{os.getpid()} {item.words[0]}\\n")
            while item.words[0] == "w1100" and os.path.exists("hold"):
                time.sleep(0.02)
            tree = Tree.from_nested(("S", [("X", [word]) for word in item.words]))
            yield Parse(failure="Unlucky.") if item.words[0] == "w13" else Parse(tree)

forms = ("skeleton", "tags")
info = LearnerInfo("flat", "Flat.", Options, Flat(), forms, forms, capabilities=("parse",))
register_learner(info)
"""
WORDS = [f"w{number}" for number in range(1_200)]
LINES = [word for pair in zip(WORDS, WORDS[:100] * 12, strict=True) for word in pair]
PARSE = ("grammar", "parse", "1", "--file", "lines.txt")


@pytest.fixture
def job(toy, cli):
    cli.env["TREEBENCH_PLUGINS"] = str(cli.write("flat.py", PLUGIN))
    tb.load_plugin(cli.env["TREEBENCH_PLUGINS"])
    tb.learn(toy, "flat", "toy")
    cli.write("lines.txt", "\n".join(LINES))
    return cli


def seen(cli):
    """The process and the word of each parse since the last call."""
    path = cli.folder / "seen"
    found = [line.split() for line in path.read_text().splitlines()]
    path.unlink()
    return found


def journals(cli):
    return list(cli.folder.glob("*-parsing-*"))


def test_each_input_is_parsed_once_and_kept_in_order_on_any_number_of_cores(job):
    expected = ["" if word == "w13" else f"(S (X {word}))" for word in LINES]
    assert len(LINES) >= FEW
    for jobs in (1, 2):
        done = job(*PARSE, "--format", "bracket", "--jobs", jobs)
        assert done.stdout.splitlines() == expected
        assert done.stderr.startswith("13 of 2,400 had no parse.")
        processes, words = zip(*seen(job), strict=True)
        assert Counter(words) == Counter(WORDS) and len(set(processes)) == jobs
    job("grammar", "parse", "1", "w1", "w2", "w1")
    assert [word for _, word in seen(job)] == ["w1", "w2"]


@posix_only
@pytest.mark.parametrize("target", [("--store-as", "parsed"), ("-o", "parsed.mrg")])
def test_a_killed_job_leaves_nothing_half_made_and_resumes(job, store, target):
    hold, log = job.write("hold", ""), job.folder / "seen"
    running = job.start(*PARSE, *target, "--jobs", 1 + (target[0] == "--store-as"))
    wait_until(lambda: running.poll() is not None or (log.exists() and "w1100" in log.read_text()))
    with closing(sqlite3.connect(job.db, timeout=0)) as other:
        other.execute("BEGIN IMMEDIATE")  # The job holds no lock.
    os.kill(running.pid, signal.SIGKILL)
    running.communicate()
    assert [corpus.name for corpus in tb.list_corpora(store, auxiliary=True)] == ["toy"]
    assert not (job.folder / "parsed.mrg").exists() and journals(job)

    hold.unlink()
    log.unlink()
    assert "Resuming with" in job(*PARSE, *target).stderr
    assert 0 < len(seen(job)) < len(WORDS) and not journals(job)
    if target[0] == "-o":
        leaves = [line[6:-2] for line in (job.folder / "parsed.mrg").read_text().splitlines()]
        assert leaves == ["" if word == "w13" else word for word in LINES]
    else:
        stored = load_items(store, tb.get_corpus(store, "parsed"))
        assert [tree.labels[-1] for tree in stored] == [word for word in LINES if word != "w13"]
        assert "13 of 2,400 utterances (0.5%)" in tb.describe_corpus(store, "parsed").notes[0]


@pytest.mark.parametrize("copies", ["2 if item.words == ('w1',) else 1", "item.words != ('w1',)"])
def test_a_parser_that_loses_count_never_gives_one_input_the_parse_of_another(
    toy, cli, monkeypatch, copies
):
    monkeypatch.chdir(cli.folder)
    loop = f"in (same for item in items for same in [item] * ({copies})):"
    tb.load_plugin(cli.write("flat.py", PLUGIN.replace("in items:", loop)))
    tb.learn(toy, "flat", "toy")
    for words in (WORDS[:3], WORDS):
        with pytest.raises(tb.TreebenchError, match="exactly one Parse for each item"):
            tb.store_parses(toy, "1", "parsed", *words, jobs=1)


def test_no_parse_at_all_cannot_be_asked_of_a_long_job(toy):
    with pytest.raises(tb.UsageError, match="`n_best` must be at least 1"):
        next(tb.stream_parses(toy, "wh-goal", *WORDS, n_best=0, jobs=1))


@pytest.mark.parametrize("learner", ["stg", "dbn"])
def test_a_parse_comes_back_from_a_worker_as_it_was_made(store, learner):
    items = load_items(store, tb.generate_corpus(store, "bank", synthetic=True, trees=40))
    grammar, how = tb.get_grammar(store, tb.learn(store, learner, "bank").run), Decoding(n_best=2)
    direct = list(load_learner(learner).parse(grammar, items, how))
    assert any(parse.alternatives for parse in direct)
    assert list(map(read_parse, parse_items(grammar, items, how))) == direct


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("seeds = 2", {}, r"no \[slurm\] section"),
        ("[slurm]\nque = 'x'", {}, "no option 'que'"),
        ("[slurm]", {"jobs": 2}, "Leave out `jobs`"),
    ],
)
def test_a_cluster_that_is_wrongly_described_is_refused(toy, cli, text, keywords, message):
    with pytest.raises(tb.UsageError, match=message):
        tb.parse_corpus(toy, "wh-goal", "toy", "new", slurm=cli.write("c.toml", text), **keywords)
