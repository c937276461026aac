"""The commands that make a corpus by a recipe: generate, filter, sample, split, merge, convert."""

from typing import Annotated, Literal

import typer

import treebench as tb
from treebench.cli.common import AsJson, Seed, current_store
from treebench.cli.corpus.arguments import Macros, Name, New, Pattern, Trees, Where, Words
from treebench.cli.output import print_json, say


def generate(
    name: New,
    grammar: Annotated[
        str | None, typer.Option(metavar="G", help="Sample from this grammar. Default: wh-goal.")
    ] = None,
    licensing: Annotated[
        bool, typer.Option("--licensing", help="Random trees, kept when they obey wh-licensing.")
    ] = False,
    synthetic: Annotated[
        bool, typer.Option("--synthetic", help="Synthetic English in CHILDES notation.")
    ] = False,
    trees: Annotated[
        int | None, typer.Option(metavar="N", help="How many trees. Default: 150.")
    ] = None,
    words: Words = None,
    max_depth: Annotated[
        int | None, typer.Option(metavar="D", help="Leave out deeper trees. With --licensing: 6.")
    ] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Make a corpus of random trees.

    Example: treebench corpus generate toy --trees 150 --max-depth 6 --seed 1
    """
    corpus = tb.generate_corpus(
        current_store(),
        name,
        grammar=grammar,
        licensing=licensing,
        synthetic=synthetic,
        trees=trees,
        words=words,
        max_depth=max_depth,
        seed=seed,
    )
    announce(corpus, as_json)


def filter_(
    name: Name,
    new: New,
    pattern: Pattern = None,
    where: Where = None,
    accepted_by: Annotated[
        str | None, typer.Option(metavar="G", help="Only trees that this grammar can analyse.")
    ] = None,
    macros: Macros = None,
    marked: Annotated[
        str | None,
        typer.Option(
            metavar="HASH", help="From a recipe: the trees that marks selected then, or an error."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Keep the trees that pass every test given, as a new corpus.

    Example: treebench corpus filter eve wh-gaps --where "trace_type = wh"
    """
    defined = tb.read_macros(macros) if macros else None
    corpus = tb.filter_corpus(
        current_store(),
        name,
        new,
        pattern,
        where=where,
        accepted_by=accepted_by,
        macros=defined,
        marked=marked,
    )
    announce(corpus, as_json)


def sample(
    name: Name,
    new: New,
    trees: Trees = None,
    words: Words = None,
    share: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND=FRACTION", help="Fix the share of wh, v_np or c_only. May be repeated."
        ),
    ] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Draw trees at random, as a new corpus.

    Example: treebench corpus sample eve small --trees 100 --share wh=0.3 --seed 1
    """
    pairs = [pair.partition("=") for each in share or () for pair in each.split(",")]
    shares = {kind.strip(): _number(text, "--share wh=0.3") for kind, _, text in pairs}
    store = current_store()
    corpus = tb.sample_corpus(store, name, new, trees=trees, words=words, shares=shares, seed=seed)
    announce(corpus, as_json)


def split(
    name: Name,
    new: Annotated[
        list[str] | None,
        typer.Argument(metavar="NEW", help="Names for the parts. Default: NAME.train and so on."),
    ] = None,
    ratios: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="The parts' sizes. Default: 80,10,10.")
    ] = None,
    folds: Annotated[
        int | None,
        typer.Option(metavar="K", help="A training and a test part for each of K folds."),
    ] = None,
    by_file: Annotated[
        bool, typer.Option("--by-file", help="Keep the trees of each file together.")
    ] = False,
    fold: Annotated[
        int | None, typer.Option(metavar="N", help="Make only this fold, counted from 0.")
    ] = None,
    part: Annotated[
        str | None,
        typer.Option(
            metavar="P", help="Make only this part: train, dev, test or its place from 0."
        ),
    ] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Divide a corpus at random into parts that share no tree.

    Example: treebench corpus split eve train test --ratios 90,10 --seed 1
    """
    sizes = None if ratios is None else [_number(n, "--ratios 80,20") for n in ratios.split(",")]
    corpora = tb.split_corpus(
        current_store(),
        name,
        *(new or ()),
        ratios=sizes,
        folds=folds,
        by_file=by_file,
        fold=fold,
        part=part,
        seed=seed,
    )
    if as_json:
        print_json(corpora)
    else:
        for corpus in corpora:
            announce(corpus, as_json)


def merge(
    new: New,
    names: Annotated[list[str], typer.Argument(metavar="NAME", help="Corpora of one form.")],
    as_json: AsJson = False,
) -> None:
    """Join corpora end to end, as a new corpus.

    Example: treebench corpus merge brown eve adam
    """
    announce(tb.merge_corpora(current_store(), new, *names), as_json)


def convert(
    name: Name,
    new: New,
    to: Annotated[Literal["skeleton", "dependency", "tags"], typer.Option(help="The new form.")],
    heads: Annotated[
        Literal["collins", "content"], typer.Option(help="Dependencies: which words are heads.")
    ] = "collins",
    ditransitives: Annotated[
        bool, typer.Option("--ditransitives", help="Skeletons: a verb is a head for each object.")
    ] = False,
    copulas: Annotated[
        bool, typer.Option("--copulas", help="Skeletons: the copula is a head.")
    ] = False,
    subject_gaps: Annotated[
        bool, typer.Option("--subject-gaps", help="Skeletons: a subject is the NP of a head T.")
    ] = False,
    head_classes: Annotated[
        bool, typer.Option("--head-classes", help="Skeletons: tell P, DV and COP from V.")
    ] = False,
    keep_unlicensed: Annotated[
        bool,
        typer.Option(
            "--keep-unlicensed", help="Skeletons: keep a filler or gap that lacks its partner."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Turn treebank trees into skeletons, dependencies or tags, as a new corpus.

    Example: treebench corpus convert eve skeletons --to skeleton
    """
    corpus = tb.convert_corpus(
        current_store(),
        name,
        new,
        to,
        heads=heads,
        ditransitives=ditransitives,
        copulas=copulas,
        subject_gaps=subject_gaps,
        head_classes=head_classes,
        keep_unlicensed=keep_unlicensed,
    )
    if as_json:
        print_json({**vars(corpus), "erased": tb.erased_in_conversion(current_store(), new)})
    else:
        announce(corpus, as_json)


def _number(text: str, example: str) -> float:
    try:
        number = float(text)
    except ValueError:
        raise tb.UsageError(f"{text!r} is not a number. Write it as in {example}.") from None
    return int(number) if number.is_integer() else number


def announce(corpus: "tb.Corpus", as_json: bool) -> None:
    if as_json:
        print_json(corpus)
    else:
        size = f"{tb.counted(corpus.trees, 'tree')}, {tb.counted(corpus.words, 'word')}"
        say(f"Stored {corpus.name} ({corpus.form}): {size}.")
