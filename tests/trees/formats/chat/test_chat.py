import zipfile

import pytest

import treebench as tb
from tests.transcripts import transcript
from treebench.errors import TreebenchError
from treebench.trees.features import features_of
from treebench.trees.formats.chat.tiers import morphs, split_word
from treebench.trees.formats.chat.transcripts import read_chat
from treebench.trees.formats.conllu import column
from treebench.trees.items import Located, Note, Problem

WHERE = "MOT:\twhere's it ?\n%mor:\tpro:int|where~cop|be&3S pro|it ?"
HEADS = "\n%gra:\t1|2|PRED 2|0|ROOT 3|2|SUBJ 4|2|PUNCT"
UNIVERSAL = (
    "\n%umor:\tadv|where~aux|be-Fin pron|it ?\n%ugra:\t1|4|ROOT 2|1|COP 3|1|NMOD-POSS 4|1|PUNCT"
)


def read(text, kind=Located, **options):
    return [x for x in read_chat(text.split("\n"), "a.cha", **options) if type(x) is kind]


def said(*turns, **options):
    return [each.item for each in read(transcript(*turns), **options)]


@pytest.mark.parametrize(
    ("main", "words"),
    [
        ("<I want> [//] I need &-um (.) that [!] . [+ IMP]", "I need that ."),
        ("duck [/] duck &=laughs 0is &+fr xxx here !", "duck here !"),
        ("gonna [: going to] (be)cause ba:by wug@c +...", "going to because baby wug ."),
        ("no ‡ Mom „ right +/?", "no , Mom , right ?"),
        ("go\n\t<no>\n\t[/] on . \x151_2\x15", "go on ."),
        ("⌈2 ↫s-s↫so ⌉2 °soft° .", "so soft ."),
    ],
)
def test_codes_are_not_words(store, cli, main, words):
    tb.import_corpus(store, "talk", cli.write("a.cha", transcript(f"CHI:\t{main}")), strict=True)
    assert [match.text for match in tb.find_matches(store, "talk")] == [words]


def test_tiers_give_clitics_tags_lemmas_and_heads():
    (sentence,) = said(WHERE + HEADS)
    assert sentence.words == ("where", "'s", "it", "?")
    assert sentence.tags == ("pro:int", "cop", "pro", "PUNCT")
    assert column(sentence, "lemma") == ("where", "be", "it", "?")
    assert sentence.heads == (2, 0, 2, 2)
    assert dict(sentence.metadata)["text"] == "where's it ?"


def test_universal_tiers_are_read_when_alone_or_asked_for():
    (alone,) = said(WHERE.split("\n")[0] + UNIVERSAL)
    (asked,) = said(WHERE + HEADS + UNIVERSAL, prefer_universal=True)
    (renamed,) = said(WHERE.split("\n")[0] + UNIVERSAL.replace("%u", "%"))
    for sentence in (alone, asked, renamed):
        assert sentence.tags == ("ADV", "AUX", "PRON", "PUNCT")
        assert sentence.heads == (0, 1, 1, 1)
        assert sentence.relations == ("root", "cop", "nmod:poss", "punct")
    assert said(WHERE + HEADS + UNIVERSAL)[0].heads == (2, 0, 2, 2)


@pytest.mark.parametrize(
    ("word", "entry", "forms"),
    [
        ("can't", "mod|can~neg|not", "ca n't"),
        ("gonna", "part|go-PRESP~inf|to", "gon na"),
        ("he'd've", "pro|he~mod|will~aux|have", "he 'd 've"),
        ("damelo", "v|da~pro|me&dat~pro|lo=give", "da me lo"),
        ("l'eau", "det|le$n|eau", "l' eau"),
    ],
)
def test_a_word_is_cut_where_its_clitics_start(word, entry, forms):
    assert split_word(word, *morphs(entry)) == forms.split()


def test_the_lemma_has_the_prefixes_and_members_of_a_word_but_no_suffix():
    lemmas = [
        morphs(x)[0][0].lemma for x in ("un#v|tie-PAST", "n|+n|ice+n|cream-PL", "n|perro=dog")
    ]
    assert lemmas == ["untie", "ice+cream", "perro"]


def test_an_utterance_with_bad_tiers_keeps_its_words_and_is_counted(store, cli):
    text = transcript(
        "MOT:\twhere's it ?",
        WHERE + HEADS,
        "MOT:\twhere's it ?\n%mor:\tpro|it ?",
        WHERE + HEADS.replace("2|0|ROOT", "2|1|JCT"),
        WHERE,
        "CHI:\txxx .",
    )
    imported = tb.import_corpus(store, "talk", cli.write("a.cha", text), strict=True)
    assert (imported.form, imported.trees) == ("dependency", 6)
    assert [note.count for note in imported.notes] == [1] * 5
    found = [
        (x.text, x.fields["annotation"])
        for x in tb.find_matches(store, "talk", fields=["annotation"])
    ]
    assert found == [
        ("where's it ?", "words"),
        ("where 's it ?", "dependencies"),
        ("where's it ?", "words"),
        ("where 's it ?", "tags"),
        ("where 's it ?", "tags"),
        (".", "words"),
    ]
    tb.export_corpus(store, "talk", cli.folder / "out.conllu")
    tb.import_corpus(store, "again", cli.folder / "out.conllu", strict=True)
    assert tb.get_corpus(store, "again").content_hash == tb.get_corpus(store, "talk").content_hash


def test_each_utterance_has_its_speaker_and_session():
    text = transcript("MOT:\thi .", "@Date:\t16-OCT-1962", "CHI:\t[- spa] hola .", age="2;03.15")
    common = {"child_age": 27.5, "child_name": "Kim", "corpus_name": "Toy"}
    assert [(each.line, each.metadata) for each in read(text)] == [
        (
            8,
            common
            | {"speaker": "MOT", "speaker_role": "Mother", "language": "eng", "date": "1962-10-15"},
        ),
        (
            10,
            common
            | {
                "speaker": "CHI",
                "speaker_role": "Target_Child",
                "language": "spa",
                "date": "1962-10-16",
            },
        ),
    ]


def test_an_age_that_is_left_out_comes_from_the_birthday_or_stays_missing():
    born = transcript("@Birth of CHI:\t15-APR-1961", "MOT:\thi .", age="")
    assert read(born)[0].metadata["child_age"] == 18
    assert "child_age" not in read(transcript("MOT:\thi .", age=""))[0].metadata


def test_transcripts_joined_into_one_file_keep_their_own_headers():
    text = transcript("MOT:\thi .") + transcript("MOT:\thi .", age="3;", child="Lou")
    found = [(x.metadata["child_name"], x.metadata["child_age"]) for x in read(text)]
    assert found == [("Kim", 18), ("Lou", 36)]


def test_the_original_lines_are_kept():
    comments = dict(said("CHI:\tduck [/] duck .\n%mor:\tn|duck .\n%act:\tpoints")[0].metadata)
    kept = [comments[key] for key in ("chat_line", "tier_mor", "tier_act")]
    assert kept == ["*CHI: duck [/] duck .", "n|duck .", "points"]


def test_what_cannot_be_understood_is_a_problem_and_the_rest_is_read():
    text = transcript("CHI:\ta [: b .", "CHI:\tok .\nstray words", age="18 months", date="soon")
    problems = read(text.replace("@End", ""), Problem)
    assert [each.line for each in problems] == [5, 7, 8, 10, 10]
    assert [each.item.words for each in read(text)] == [("ok", ".")]
    assert "@Participants" in read(transcript("DAD:\thi ."), Note)[0].message


@pytest.mark.parametrize(
    ("people", "name", "problems"),
    [
        ("CHI Kim Target_Child, MOT Mother\n@Participants:\tFAT Father", "Kim", 0),
        ("MOT Mother, FAT Father\n@Participants:\tCHI Kim Target_Child", "Kim", 0),
        ("CHI Kim Lee Target_Child, MOT Mother, FAT Father", "Kim_Lee", 0),
        ("CHI Sister, MOT Mother, FAT Father, CHI Kim Target_Child", "Kim", 1),
    ],
)
def test_participants_keep_their_own_roles_however_they_are_listed(people, name, problems):
    text = transcript("CHI:\thi .", "MOT:\thi .", "FAT:\thi .")
    text = text.replace("CHI Kim Target_Child, MOT Mother", people)
    found = [each.metadata for each in read(text)]
    assert [each["speaker_role"] for each in found] == ["Target_Child", "Mother", "Father"]
    assert {(each["child_age"], each["child_name"]) for each in found} == {(18, name)}
    assert len(read(text, Problem)) == problems


def test_a_bad_file_in_an_archive_is_a_problem_and_alone_is_an_error(store, tmp_path):
    latin = transcript("MOT:\tcafé .").encode("latin-1")
    with zipfile.ZipFile(tmp_path / "Toy.zip", "w") as archive:
        archive.writestr("Toy/0metadata.cdc", "Title:\tToy\n")
        archive.writestr("Toy/a.cha", latin)
        archive.writestr("Toy/b.cha", b"\0\1\2" * 9)
        archive.writestr("Toy/c.cha", transcript("MOT:\thi ."))
    imported = tb.import_corpus(store, "talk", tmp_path / "Toy.zip")
    assert (imported.form, imported.trees, len(imported.skipped)) == ("tags", 1, 1)
    assert [each.file[-5:] for each in imported.problems] == ["a.cha", "b.cha"]
    (tmp_path / "a.cha").write_bytes(latin)
    with pytest.raises(TreebenchError, match="not utf-8"):
        tb.import_corpus(store, "alone", tmp_path / "a.cha")


def test_a_transcript_is_read_as_a_stream():
    def endless():
        yield from transcript().split("\n")[:-2]
        while True:
            yield "*MOT:\thi ."

    assert next(x for x in read_chat(endless(), "a.cha") if isinstance(x, Located)).line == 8


def test_transcripts_and_trees_do_not_mix(store, cli):
    files = cli.write("a.cha", transcript("MOT:\thi .")), cli.write("b.mrg", "(S (NP a) (VP b))")
    for order in (files, files[::-1]):
        with pytest.raises(TreebenchError, match="one form"):
            tb.import_corpus(store, "both", *order)


def test_a_file_of_another_format_among_transcripts_is_named(store, cli):
    files = cli.write("a.cha", transcript("MOT:\thi .")), cli.write("b.txt", "a/DT dog/NN")
    note = tb.import_corpus(store, "both", *files).notes[-1]
    assert (note.file[-5:], "no CHAT transcript" in note.message) == ("b.txt", True)


def test_a_run_that_takes_words_for_tags_says_so(store, cli):
    tb.import_corpus(store, "talk", cli.write("a.cha", transcript(*[WHERE] * 3, "CHI:\tduck .")))
    run = tb.learn(store, "depgrammar", "talk", rule_share=1)
    assert any("1 of 4 sentences have no tags" in warning for warning in run.warnings)


def test_every_utterance_of_eve_is_imported(store, data):
    imported = tb.import_corpus(store, "talk", data / "chat" / "eve.cha", strict=True)
    assert imported.trees == 1588
    assert tb.count_matches(store, "talk", where="speaker_role = Mother").trees == 804


@pytest.mark.parametrize(
    ("where", "trees"),
    [
        ("child_age < 24", 1),
        ("child_age >= '1;6'", 1),
        ("child_age >= '2;0'", 0),
        ("child_age in ('1;11.30', old)", 1),
        ("date > 1998", 1),
        ("date = 1999", 1),
        ("date < 1999", 0),
    ],
)
def test_ages_and_years_are_compared_as_people_write_them(store, cli, where, trees):
    text = transcript("CHI:\tmore .", age="1;11.30", date="01-JAN-1999")
    tb.import_corpus(store, "talk", cli.write("a.cha", text))
    assert len(list(tb.find_matches(store, "talk", where=where))) == trees


@pytest.mark.parametrize(
    ("turn", "wh"),
    [
        (WHERE, True),
        ("MOT:\tWhat's that ?", True),
        ("MOT:\twhy ?\n%umor:\tadv|why ?", True),
        ("MOT:\tqué ?\n%mor:\tpro:int|qué ?", True),
        ("MOT:\twer ?\n%umor:\tpron|wer-Int-S1 ?", True),
        ("MOT:\tthere .\n%umor:\tpron|there-Int-S1 .", False),
        ("MOT:\twhoa that .\n%mor:\tco|whoa pro:rel|that .", False),
    ],
)
def test_a_wh_word_is_told_by_its_tag_or_its_english_spelling(turn, wh):
    assert features_of(said(turn)[0]).wh == wh


@pytest.mark.parametrize("header", ["@Date:", "@Birth of CHI:"])
def test_a_day_that_does_not_exist_is_a_problem(header):
    text = transcript(f"{header}\t31-FEB-1962", "CHI:\tok .", age="")
    assert [each.line for each in read(text, Problem)] == [8]
    assert "child_age" not in dict(read(text)[0].item.metadata)
