"""Coverage-guided fuzzing of the project's own parsers. Any exception but ours is a fault.

    python -m tests.fuzz TARGET [-max_total_time=60]

Each target starts from a few valid inputs, and goes on to use what it has parsed. Instrumenting
code is slow, so a target names the modules that it is about, and only those guide the search.
"""

import logging
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from types import FunctionType

import atheris

import treebench as tb
from tests.transcripts import DUCK, transcript
from treebench.grammars.files import read_grammar
from treebench.learners.registry import load_learner
from treebench.learners.tokenising import Tokeniser, as_written
from treebench.trees.features import features_of
from treebench.trees.formats.bodies import from_body, to_body
from treebench.trees.formats.reading import read_paths
from treebench.trees.items import Located

TARGETS = {}


def target(*modules):
    """Of a function of a store and a file, which returns a function of bytes and its samples."""
    return lambda function: TARGETS.setdefault(function.__name__, (function, modules))


def as_text(function):
    return lambda content: function(content.decode(errors="replace"))


def in_file(file, function):
    def attempt(content):
        file.write_bytes(content)
        function(file)

    return attempt


def few_trees(store):
    tb.generate_corpus(store, "english", synthetic=True, trees=80)
    tb.sample_corpus(store, "english", "few", trees=8, shares={"wh": 0.5})


def read_treebank(file):
    for found in read_paths([file]):
        if isinstance(found, Located):
            from_body(to_body(found.item), features_of(found.item).form)


@target("trees.formats")
def brackets(store, file):
    few_trees(store)
    return in_file(file, read_treebank), list(tb.corpus_text(store, "few"))


@target("trees.formats")
def conllu(store, file):
    from tests.release.freeze import CONLLU

    return in_file(file, read_treebank), [
        CONLLU,
        "ice\tNN\t2\nmelts\tVBZ\t0\n",
        "ice/NN melts/VBZ\n",
    ]


@target("trees.formats.chat")
def chat(store, file):
    turns = (
        "MOT:\twhere's it ?\n%mor:\tpro:int|where~cop|be&3S pro|it ?\n"
        "%gra:\t1|2|PRED 2|0|ROOT 3|2|SUBJ 4|2|PUNCT",
        "MOT:\t<a b> [/] &-um xxx no: , ice+cream [: x] (be)cause +...\n%com:\tlaughs",
        "CHI:\tit's .\n%umor:\tpron|it~aux|be-Fin .\n%ugra:\t1|0|ROOT 2|1|COP 3|1|PUNCT",
    )
    samples = [transcript(DUCK, "@Birth of CHI:\t01-JAN-1961", age=""), *map(transcript, turns)]
    return in_file(file, read_treebank), samples


@target("learners.tokenising")
def tokeniser(store, file):
    vocabularies = (
        (),
        ("what", "'s", "can", "n't", "Mr", ",", "?"),
        ("What", "ca", "n't", "``", "."),
    )

    def split(text):
        for each in map(Tokeniser, vocabularies):
            words = each(text)
            assert all(word.split() == [word] for word in words)
            as_written(words), each.unless_tokenised(text.split()), each.transcribed(text.split())

    return as_text(split), ["What's that, Mr. Lee? I can't see.", '"Gonna (go)" -- U.S. $3.50... ']


@target("query.patterns", "query.syntax", "query.regexes", "query.matching")
def pattern(store, file):
    few_trees(store)
    return as_text(lambda text: list(tb.find_matches(store, "few", text, timeout=1, limit=5))), [
        "@NP=a !<< /^(?i:wh).*-([0-9]+)$/#1%i [$.. __ | ?>2 VP] : (=a <# ~a)",
        "_ROOT_ <+(!S) (VP|SQ <... { VB ; NP } & ,, /x/) <<: DT",
    ]


@target("query.patterns", "query.syntax", "query.regexes", "query.matching")
def semgrex(store, file):
    few_trees(store)
    tb.convert_corpus(store, "few", "heads", "dependency")
    return as_text(lambda text: list(tb.find_matches(store, "heads", text, timeout=1, limit=5))), [
        "{tag:/^VB/;word:/(.)./#1%x}=v >/.*/ ({}=a . {lemma:be}) !<< {$} [$+ {} | ?>> {idx:2}]",
        "[{word:what}=w|!{tag:DT}] 1,2<< ({}=h -- {}=w) : {}=h >++ {morphofeatures:{Tense:Past}}",
    ]


@target("query.where", "query.syntax", "query.regexes")
def where(store, file):
    few_trees(store)
    tests = ["wh and not (length >= 3 or text ~ /a+/)", "any(gap_position in ('object', subject))"]
    return as_text(lambda text: tb.count_matches(store, "few", where=text, timeout=1)), tests


@target("query.editing")
def script(store, file):
    def edit(text):
        for change in tb.preview_edit(store, "few", text, timeout=1).changes:
            if change.after is not None:
                assert to_body(from_body(change.after, "constituency")) == change.after

    few_trees(store)
    return as_text(edit), [
        "% tags\n/^([A-Z]+)-/#1\\%c=n < __=k\n\nrelabel n /^(.*)$/\\%{c}_={k}$1/\nrelabel n X\n",
        "VP=v < __=a ?< NP=n $ __=s\n\nif exists n [moveprune n $+ v] [prune a]\nexcise v v\n",
        "ROOT=r < __=s\n\nadjoinH (A (B b=w) C@) s\ninsert s >-1 r\ncoindex w s\nrelabel r /T/",
        "VP=v < __=a\n\ncreateSubtree (X Y@) a\nadjoinF (Z @) v\nreplace v a (N n)",
        "DT=d\n\ndelete d",
    ]


@target("corpora.editing.mark_files", "trees.formats.files.rows")
def marks(store, file):
    few_trees(store)
    tree = next(iter(tb.find_matches(store, "few", "ROOT"))).tree_id
    samples = [
        f"tree_id,line,verdict\n{tree},,good\n",
        f'tree_id;a b\n{tree};"2,5"\n',
        "file,line,m\na,2,x",
    ]
    return in_file(file, lambda path: tb.import_marks(store, "english", path)), samples


@target("suites.reading", "suites.checking", "trees.formats.files.rows")
def suite(store, file):
    def stored(path):
        tb.import_suite(store, "s", path)
        try:
            tb.suite_conditions(store, "s")
        finally:
            tb.delete_suite(store, "s")

    return in_file(file, stored), [
        'paradigm;good;bad\np;"I see.";*I see see.\n;(S (N a));(S (N b))\n',
        "item,condition,weight,sentence,tree\n1,a,1/2,x,(S x)\n,b,-0.5,y,(S y)\n",
        '{"sentence_good": "a b", "sentence_bad": "b a", "UID": "p", "pairID": 0}\n',
        "he go\nhe goes\n",
    ]


@target("suites.reading", "trees.formats.files.rows")
def scores(store, file):
    tb.create_suite(store, "s", [tb.Condition("p", "1", x, w, x) for x, w in (("a", 1), ("b", -1))])
    return in_file(file, lambda path: tb.score_suite(store, "s", scores=path)), [
        "model,item,condition,log_probability\nm,1,a,-1\nm,1,b,-Inf\n",
        '{"sentence": "a", "score": 1e3}\n{"sentence": "b", "score": 2}\n',
    ]


@target("runs.tracking", "trees.formats.files.rows")
def runs(store, file):
    from tests.runs.tracking.test_importing_runs import SAME

    def stored(path):
        found = tb.import_runs(store, path)
        tb.to_json([tb.run_history(store, each.run) for each in found])
        tb.delete_runs(store, *(each.run for each in found))

    settings = (
        "run,seed,options.n,status,tags,note,stage,step,objective\na,1,[2],failed,x,y,z,9,NaN\n"
    )
    return in_file(file, stored), [*SAME.values(), settings]


@target("grammars.files", "learners.pfsta.grammar", "learners.depgrammar.grammar")
def grammar(store, file):
    from tests.grammars.test_files import TEXTS

    def describe(text):
        found = read_grammar(text)
        load_learner(found.learner).describe(found)

    return as_text(describe), list(TEXTS.values())


@target("experiments")
def study(store, file):
    from tests.experiments.test_definition import FULL

    few_trees(store)
    return in_file(file, lambda path: tb.run_experiment(store, path, dry_run=True)), [FULL]


def instrument(modules):
    """The functions and methods of these modules and packages, as far as they have been loaded."""
    starts = tuple(f"treebench.{each}" for each in modules)
    if absent := [each for each in starts if each not in sys.modules]:
        sys.exit(f"The target never loaded {', '.join(absent)}, so nothing would guide it there.")
    for name, module in list(sys.modules.items()):
        own = vars(module).values() if name.startswith(starts) else ()
        for each in [x for x in own if getattr(x, "__module__", None) == name]:
            for part in list(vars(each).values()) if isinstance(each, type) else [each]:
                if isinstance(part, FunctionType) and part.__code__.co_filename == module.__file__:
                    atheris.instrument_func(part)


def main():
    logging.disable()
    prepare, modules = TARGETS[sys.argv[1]]
    with tempfile.TemporaryDirectory() as name:
        folder, store = Path(name), tb.open_store(Path(name, "fuzz.db"))
        function, samples = prepare(store, folder / "input")

        def attempt(content):
            with suppress(tb.TreebenchError):
                function(content)

        (folder / "samples").mkdir()
        for number, sample in enumerate(samples):
            (folder / "samples" / str(number)).write_text(sample, encoding="utf-8")
            # This loads whatever the target needs.
            attempt(sample.encode())
        instrument(modules)
        atheris.Setup([sys.argv[0], *sys.argv[2:], str(folder / "samples")], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
