from contextlib import suppress
from random import Random

import pytest

from treebench.query.patterns.languages import parse_pattern
from treebench.query.patterns.semgrex import NESTING
from treebench.query.syntax import QuerySyntaxError


@pytest.mark.parametrize(
    ("pattern", "column", "cause"),
    [
        ("{} @ {}", 4, "lacks Semgrex's alignment"),
        ("{#}", 2, "lacks Semgrex's empty node"),
        ("{} >obj=r {}", 8, "lacks Semgrex's named relations and edges"),
        ("{} >~e {}", 5, "lacks Semgrex's named relations and edges"),
        ("{}=a :: uniq a", 6, "lacks Semgrex's operations after ::, such as uniq"),
        ("[{} & {}]", 1, "lacks Semgrex's conjunction of nodes"),
        ("{morphofeatures:{/T.*/:Past}}", 18, "lacks Semgrex's regular expressions for the names"),
        ("{ner:PERSON}", 2, "no attribute 'ner'"),
        ("{lema:be}", 2, "Did you mean 'lemma'?"),
        ("{lemma:be,pos:VB}", 14, "';'"),
        ("{lemma:be|do}", 10, "found '|do}'"),
        ("{lemma>3}", 7, "not a number"),
        ("{lemma:{a:b}}", 8, "hold features"),
        ("{feats!:{Tense:Past}}", 7, "{Tense!:Past}"),
        ("{word:/a)|(b/}", 7, "bad regular expression"),
        ("{word:/(a)/#2%x}", 13, "no group 2"),
        ("{} >obj", 8, "a node in braces"),
        ("{} .obj {}", 5, "takes no name"),
        ("{} 2> {}", 4, "only << and >>"),
        ("{} 3,2>> {}", 4, "the fewest arcs and then the most"),
        ("{} !> {}=x", 10, "under a negation"),
        ("{}=x > !{}=x", 8, "!== {}=x"),
        ("{} > (" * (NESTING + 1) + "{}" + ")" * (NESTING + 1), 6 * NESTING + 6, "nested"),
        pytest.param("{}" + ">{}" * 500, 1_501, "more than 500 nodes", id="nodes"),
    ],
)
def test_what_is_wrong_or_lacking_is_refused_by_name(pattern, column, cause):
    with pytest.raises(QuerySyntaxError) as caught:
        parse_pattern(pattern)
    assert cause in str(caught.value)
    assert caught.value.column == column


@pytest.mark.parametrize(
    ("pattern", "is_semgrex"),
    [
        ("{}", True),
        (" ( ![{} | {$}] ) > {}", True),
        ("{}=a>nsubj{}=b&>%{}:{}=a!=={}=b", True),
        ("WORD >nmod:poss {pos:PRP$}", True),
        ("NP <... { DT ; NN }", False),
        ("/^a{2}/", False),
    ],
)
def test_a_first_node_in_braces_tells_semgrex_from_tregex(pattern, is_semgrex):
    assert parse_pattern(pattern, {"WORD": "{}"}).is_semgrex == is_semgrex


def test_any_text_is_a_pattern_or_a_syntax_error():
    pieces = [*"{}[]();:|&!?@=~#%/$<>.- 2,a\n", "{}", "{}", "word", "idx", "feats", "__", "9" * 12]
    random, accepted = Random(0), 0
    for _ in range(1_000):
        with suppress(QuerySyntaxError):
            parse_pattern("{}" + "".join(random.choices(pieces, k=random.randint(0, 4))) + "{}")
            accepted += 1
    assert 10 < accepted < 500
