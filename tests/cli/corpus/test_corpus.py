import bz2
import csv
import gzip
import json
import sys

import pytest

from treebench import limits
from treebench.corpora.deriving.generating import generate_corpus
from treebench.corpora.describing import describe_corpus
from treebench.corpora.files.importing import import_corpus
from treebench.store.corpora.reading import get_corpus, list_corpora

HOSTILE = "[bold]<b>&=1+1"


def test_import_reports_a_problem_with_its_file_and_line(cli):
    cli.write("a.mrg", "(ROOT (NN a))\nL7X\n(ROOT (NN b))")
    assert "a.mrg:2" in cli("corpus", "import", "c", "a.mrg", "--strict", status=1).stderr
    imported = cli.json("corpus", "import", "c", "a.mrg")
    assert (imported["corpus"], imported["trees"]) == ("c", 2)
    assert imported["problems"] == [
        {"file": "a.mrg", "line": 2, "message": "text outside any tree", "text": "L7X"}
    ]


def test_what_goes_in_by_standard_input_comes_out_and_is_shown_as_text(cli):
    text = f"(A (B x y) z (NN {HOSTILE}) é)\n"
    cli("corpus", "import", "c", "-", input=text)
    exported, shown = cli.each("corpus export c", "corpus show c")
    assert exported.stdout == text and f"x y z {HOSTILE} é" in shown.stdout


def test_a_corpus_installed_for_nltk_is_imported_by_name(cli):
    folder = cli.folder / "nltk_data" / "corpora" / "treebank" / "combined"
    folder.mkdir(parents=True)
    (folder / "wsj_0001.mrg").write_text("( (S (NN a)) )\n( (S (NN b)) )")
    cli.env["NLTK_DATA"] = str(cli.folder / "nltk_data")
    assert cli.json("corpus", "import", "c", "nltk:treebank")["trees"] == 2


def test_the_commands_of_a_lineage_make_the_same_corpus_again(cli, store):
    commands = [
        "treebench corpus generate all --seed 3 --synthetic --trees 60",
        "treebench corpus sample all some --share wh=0.1,v_np=0.4 --trees 20",
        "treebench corpus split some part --fold 1 --folds 3 --part train",
        "treebench corpus filter all short VP --where 'length < 5'",
        "treebench corpus merge both part short",
        "treebench corpus convert both last --subject-gaps --to skeleton",
    ]
    cli.each(*(command.removeprefix("treebench ") for command in commands))
    assert [step.command for step in describe_corpus(store, "last").lineage] == commands
    assert get_corpus(store, "part").trees == 13


def test_statistics_come_side_by_side_in_every_format(cli, store):
    import_corpus(store, "a", cli.write("a", "(* V NP)\n(C)"))
    import_corpus(store, "b", cli.write("b", "\n".join(f"(=X{' w' * n})" for n in range(1, 41))))
    one, both, shown = cli.each(
        "corpus stats a --json", "corpus stats a b --csv", "corpus stats a b"
    )
    assert json.loads(one.stdout)["kinds"] == {"wh": 0, "v_np": 1, "c_only": 1}
    rows = list(csv.reader(both.stdout.splitlines()))
    assert ["trees", "", "2", "40"] in rows
    assert ["labels", "'=X", "0", "40"] in rows
    table = [line.split() for line in shown.stdout.splitlines()]
    assert ["1-4", "2", "100.0%", "4", "10.0%"] in table
    assert ["37+", "0", "0.0%", "4", "10.0%"] in table


def test_a_corpus_is_renamed_listed_and_deleted(cli, store):
    generate_corpus(store, "old", trees=3)
    steps = ("rename old new", "list", "problems new --json", "delete new")
    _, listed, problems, _ = cli.each(*(f"corpus {step}" for step in steps))
    assert listed.stdout.split("\n")[1].split()[:3] == ["new", "skeleton", "3"]
    assert json.loads(problems.stdout) == []
    assert list_corpora(store) == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_input_past_the_limits_is_refused_within_a_cap_on_memory_and_time(cli):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (400 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    def refusal(name, content):
        (cli.folder / name).write_bytes(content)
        return cli("corpus", "import", "c", name, status=1, preexec_fn=cap).stderr

    cli.env["OPENBLAS_NUM_THREADS"] = "1"
    deep = b"(A " * 10**6 + b"a" + b")" * 10**6
    assert f"more than {limits.TREE_NODES:,} nodes" in refusal("deep", deep)
    endless = bz2.compress(b"(S (NN ") + bz2.compress(b"a" * 2**22) * 10
    assert f"longer than {limits.LINE_CHARACTERS:,}" in refusal("endless", endless)
    assert "expands to more than" in refusal("bomb", gzip.compress(b"\n" * 2**22) * 256)
    assert not cli.db.exists()
