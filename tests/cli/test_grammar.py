import json

import pytest

from treebench.corpora.deriving.generating import generate_corpus
from treebench.corpora.files.importing import import_corpus
from treebench.runs.learning import learn
from treebench.store.corpora.reading import get_corpus, stored_problems, stored_trees


@pytest.fixture
def parser(store):
    generate_corpus(store, "english", synthetic=True, trees=300)
    return learn(store, "dbn", "english").grammar


def test_a_grammar_goes_out_and_comes_back_in_each_notation(cli):
    steps = ("export wh-goal --format {} -o rules", "import {} rules", "diff {} wh-goal --json")
    formats = ("automaton", "cfg", "json")
    done = cli.each(*(f"grammar {step.format(each)}" for each in formats for step in steps))
    for difference in (json.loads(each.stdout) for each in done[2::3]):
        assert (difference["extra"], difference["missing"]) == ([], [])


def test_a_tree_is_drawn_with_its_states_and_one_without_is_counted(cli):
    done = cli("grammar", "parse", "wh-goal", "(* WH (* V))", "(* V)")
    assert "UL" in done.stdout and "No parse" in done.stdout
    assert done.stderr.startswith("1 of 2 had no parse.\n<text>:2: ")


def test_plain_text_is_parsed_to_conllu_that_imports(store, parser, cli):
    lines = "what did you eat ?\n" + "very " * 3000 + "long\nyou blick the wug ."
    done = cli("grammar", "parse", parser, "--file", "-", "--format", "conllu", input=lines)
    assert "1 of 3 had no parse" in done.stderr
    first, unparsed, last = done.stdout.strip().split("\n\n")
    assert "# unparsed = " in unparsed
    import_corpus(store, "parsed", cli.write("out.conllu", f"{first}\n\n{last}\n\n"))
    question, statement = (t.item for t in stored_trees(store, get_corpus(store, "parsed")))
    assert question.words == ("what", "did", "you", "eat", "?") and question.heads.count(0) == 1
    assert statement.heads[:4] == (2, 0, 4, 2)


def test_a_parsed_corpus_can_be_queried_and_points_to_its_source(store, parser, cli):
    stored = cli.json("grammar", "parse", parser, "english", "--store-as", "parsed")
    assert stored == {"corpus": "parsed", "trees": 300, "unparsed": 0}
    parsed, english = get_corpus(store, "parsed"), get_corpus(store, "english")
    assert (parsed.form, parsed.parents) == ("dependency", ("english",))
    sources = [tree.source_id for tree in stored_trees(store, parsed)]
    assert sources == [tree.id for tree in stored_trees(store, english)]
    assert cli.json("corpus", "query", "parsed", "--where", "length > 0", "--count")["trees"] == 300


def test_a_test_corpus_that_does_not_fit_costs_the_scores_and_not_the_grammar(store, cli):
    generate_corpus(store, "english", synthetic=True, trees=50)
    import_corpus(store, "foreign", cli.write("foreign.txt", "ice\tX\t2\nmelts\tY\t0\n\n" * 20))
    run = learn(store, "dbn", "english", test="foreign", tagger=False)
    assert run.grammar and "could not be tested" in run.warnings[-1]
    assert "test_directed" not in run.metrics


def test_what_cannot_be_parsed_into_a_corpus_is_kept_as_a_problem(store, cli):
    cli("grammar", "parse", "wh-goal", "(* V NP)", "(* V)", "--store-as", "states")
    (problem,) = stored_problems(store, get_corpus(store, "states"))
    assert (problem.line, problem.text) == (2, "V")


def test_parsing_never_overwrites_its_input(cli):
    path = cli.write("trees.txt", "(* V NP)\n")
    assert (
        "input" in cli("grammar", "parse", "wh-goal", "--file", path, "-o", path, status=1).stderr
    )
    assert path.read_text() == "(* V NP)\n"
