import json

import treebench as tb
from tests.transcripts import session

ROW = "1\tgo\t_\t_\tVB\t_\t0\troot\t_\t_\n\n"


def exported(store, corpus):
    return "".join(tb.corpus_text(store, corpus))


def test_conllu_of_a_converted_corpus_has_the_fields_of_its_trees(store, cli):
    fields = {"speaker": "MOT", "age": 18.5, "asked": False, "note": "a\tb\nc", "absent": None}
    record = {"tree": "(S (VB go))", "metadata": fields | {"global.columns": "FORM"}}
    tb.import_corpus(store, "trees", cli.write("a.jsonl", json.dumps(record)))
    tb.convert_corpus(store, "trees", "arcs", "dependency")
    comments = "# speaker = MOT\n# age = 18.5\n# asked = false\n# note = a b c\n"
    assert exported(store, "arcs") == comments + ROW
    tb.import_corpus(store, "again", cli.write("b.conllu", exported(store, "arcs")))
    where = "speaker = MOT and age > 18 and not asked"
    assert tb.count_matches(store, "again", where=where).trees == 1


def test_added_fields_follow_the_header_and_comments_of_conllu_plus(store, cli):
    head = "# global.columns = FORM UPOS\n# newpar\n"
    tb.import_corpus(store, "plus", cli.write("a.conllup", head + "#\tSYM\n"))
    tb.add_fields(store, "plus", cli.write("t.csv", "file,site\na,York\n"))
    assert exported(store, "plus") == head + "# site = York\n#\tSYM\n\n"


def test_a_comment_that_its_field_no_longer_agrees_with_is_pointed_out(store, cli, caplog):
    tb.import_corpus(store, "talk", cli.write("a.cha", session("1;06.", 2, 1)))
    before = exported(store, "talk")
    assert not caplog.text and before.count("# child_age = 18.0\n") == 4
    tb.add_fields(store, "talk", cli.write("t.csv", "file,child_age\na,20\n"), replace=True)
    assert exported(store, "talk") == before
    assert caplog.text.count("child_age") == 1
