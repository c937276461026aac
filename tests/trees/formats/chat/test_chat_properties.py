"""Whatever a transcript holds, each utterance is read or reported, and its text stays text."""

from hypothesis import given, settings
from hypothesis import strategies as st

import treebench as tb
from tests.transcripts import transcript
from treebench.trees.formats.chat.transcripts import read_chat
from treebench.trees.items import Located

CODES = "[ ] [/] [: < > &-um &=laughs xxx 0 (be)cause +... . ? , ‡ a+b it's @s : ^ # _ | ~ ( \x15"
LINES = st.lists(st.sampled_from([*CODES.split(" "), "duck", "猫", "né"]), max_size=6).map(" ".join)
TIERS = st.dictionaries(
    st.sampled_from(["mor", "gra", "umor", "com"]),
    LINES | st.sampled_from(["n|duck .", "1|0|ROOT 2|1|PUNCT", "1|2|A 2|1|B"]),
)


@settings(max_examples=200)
@given(st.lists(st.tuples(LINES, TIERS), min_size=1, max_size=4))
def test_each_utterance_is_read_once_or_reported_at_its_own_line(turns):
    written = (
        f"MOT:\t{main}" + "".join(f"\n%{name}:\t{text}" for name, text in tiers.items())
        for main, tiers in turns
    )
    lines = transcript(*written).split("\n")
    found = list(read_chat(lines, "a.cha"))
    starts = {number for number, line in enumerate(lines, 1) if line.startswith("*")}
    read = [each.line for each in found if isinstance(each, Located)]
    assert {each.line for each in found} == starts and len(read) == len(set(read))


def test_awkward_words_and_names_come_back_from_an_export(store, cli):
    words = "né 猫 שלום 🦆 o'clock DROP _ ."
    said = transcript(f'MOT:\t{words}\n%com:\t<script> = "a" # b', child="Zoë_O'Neil")
    tb.import_corpus(store, "talk", cli.write("odd name; 1.cha", said))
    tb.export_corpus(store, "talk", cli.folder / "out.conllu")
    tb.import_corpus(store, "again", cli.folder / "out.conllu")
    for name in ("talk", "again"):
        (match,) = tb.find_matches(store, name, "{word:/猫/}", where="child_name ~ /^Zoë_O'Neil$/")
        assert match.text == words


def test_a_chain_of_heads_past_the_limit_costs_the_utterance_only_its_heads():
    arcs = " ".join(f"{word}|{word - 1}|X" for word in range(1, 20_002))
    said = f"MOT:\t{'a ' * 20_000}.\n%mor:\t{'n|a ' * 20_000}.\n%gra:\t{arcs}"
    note, read = read_chat(transcript(said).split("\n"), "a.cha")
    assert "no heads" in note.message and (len(read.item.tags), read.item.heads) == (20_001, None)


def test_an_utterance_past_the_limit_is_a_problem_and_the_rest_is_read():
    lines = transcript("MOT:\t" + "a " * 200_000 + ".", "MOT:\thello .").split("\n")
    problem, *_, last = read_chat(lines, "a.cha")
    assert "more than 200,000 words" in problem.message and last.item.words == ("hello", ".")
