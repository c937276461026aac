"""Read test items: BLiMP's JSON Lines, Zorro's paired lines, and tables in long or wide form."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Literal, TypeAlias

from treebench.errors import TreebenchError
from treebench.notices import notices
from treebench.store.suites.records import Condition
from treebench.trees.formats.brackets import parse_tree, write_tree
from treebench.trees.formats.files.rows import Row, Text, json_rows, table_rows

SuiteFormat: TypeAlias = Literal["blimp", "zorro", "table"]

_HEADINGS = {
    "paradigm": "paradigm uid",
    "item": "item item_id item_number item_no pairid pair_id pair id",
    "condition": "condition",
    "weight": "weight",
    "sentence": "sentence text",
    "tree": "tree",
    "good": "good sentence_good good_sentence grammatical acceptable",
    "bad": "bad sentence_bad bad_sentence ungrammatical unacceptable",
    "good_tree": "good_tree tree_good",
    "bad_tree": "bad_tree tree_bad",
}
COLUMNS = {each: name for name, headings in _HEADINGS.items() for each in headings.split()}

_SIDES = {"good": 1.0, "bad": -1.0}
_TREE = re.compile(r"\( ?\(|\([^ ()]+ [^()]*\(|\([^ ()][^()]*\)$")
_NO_SENTENCE = re.compile(r'\t|[.?!] ?[,;|]|^(?:[{\[<#]|```|"\w+": )')
_STAR = re.compile(r"\* ?(?=[^*]*$)")
_WANTED = (
    "A table needs the columns good and bad; or item, condition, weight, and sentence or tree."
)


def read_conditions(text: Text, format: SuiteFormat | None = None) -> list[Condition]:
    if format == "blimp" or (format is None and text.is_json):
        rows: Iterable[Row] | None = json_rows(text, COLUMNS)
    else:
        rows = None if format == "zorro" else table_rows(text, COLUMNS)
    if rows is not None:
        conditions = list(_from_rows(rows, text.stem))
    elif format == "zorro" or (format is None and _is_paired(text)):
        conditions = list(_from_lines(text))
        if format is None and conditions:
            notices.info("%s: odd lines were taken as the ungrammatical ones.", text.file)
    else:
        raise TreebenchError(
            f"{text.file} has no header that names two known columns, and is not JSON Lines: "
            f"it begins {next(filter(str.strip, text.lines), '')[:40]!r}. {_WANTED} "
            'For lines in pairs, the ungrammatical one first, give `format="zorro"`.'
        )
    if not conditions:
        raise TreebenchError(f"{text.file} has no items.")
    return _without_stars(conditions)


def _is_paired(text: Text) -> bool:
    """Any lines at all would pair up, a treebank's or a table's, and the scores mean nothing."""
    lines = [line.strip() for line in text.lines if line.strip()]
    if any(ending in PurePath(text.file).name.lower() for ending in (".csv", ".tsv", ".json")):
        return False
    if any(_NO_SENTENCE.search(line) or _TREE.match(line) for line in lines):
        return False
    words = [set(re.findall(r"\w+", line.lower())) for line in lines]
    pairs = list(zip(words[::2], words[1::2], strict=False))
    alike = sum(2 * len(bad & good) >= min(len(bad), len(good)) for bad, good in pairs)
    return 2 * alike >= len(pairs)


def _from_lines(text: Text) -> Iterator[Condition]:
    waiting, pairs = None, 0
    for number, line in enumerate([*text.lines, ""], 1):
        row = Row(text.file, number, {"sentence": " ".join(line.split())})
        if not waiting:
            waiting = row if line.strip() else None
        elif line.strip():
            pairs += 1
            yield _condition(row, text.stem, str(pairs), "good", 1.0, row.cells["sentence"])
            yield _condition(waiting, text.stem, str(pairs), "bad", -1.0, waiting.cells["sentence"])
            waiting = None
        else:
            raise waiting.fault(
                "this sentence has no partner on the next line. Lines come in pairs, the "
                "ungrammatical one first, so one is missing here or earlier."
            )


def _from_rows(rows: Iterable[Row], stem: str) -> Iterator[Condition]:
    above: dict[str, str] = {}
    filled: list[Row] = []
    for number, row in enumerate(rows, 1):
        cells = row.cells
        is_long = "condition" in cells or "weight" in cells
        is_long &= "sentence" in cells or "tree" in cells
        _check_columns(row, is_long)
        # Merged cells, and those that people leave empty as "the same again", are saved as empty.
        for name in ("paradigm", "item") if is_long else ("paradigm",):
            if cells.get(name) == "":
                if name not in above:
                    raise row.fault(f"the {name} is empty.")
                filled.append(row)
            elif name in cells:
                above[name] = cells[name]
        paradigm = above.get("paradigm", stem)
        if is_long:
            if not cells["condition"]:
                raise row.fault("the condition is empty.")
            texts = cells.get("sentence", ""), cells.get("tree", "")
            weight = row.number("weight")
            yield _condition(row, paradigm, above["item"], cells["condition"], weight, *texts)
            continue
        for side, weight in _SIDES.items():
            texts = cells.get(side, ""), cells.get(f"{side}_tree", "")
            yield _condition(row, paradigm, cells.get("item") or str(number), side, weight, *texts)
    if filled:
        notices.info(
            "%s:%d: an empty paradigm or item was taken to be the one above, in %d cell(s).",
            *(filled[0].file, filled[0].line, len(filled)),
        )


def _check_columns(row: Row, is_long: bool) -> None:
    has = row.cells.keys()
    if is_long or not has & {"good", "bad", "good_tree", "bad_tree"}:
        missing = [name for name in ("item", "condition", "weight") if name not in has]
        missing += [] if has & {"sentence", "tree"} else ["sentence"]
    else:
        missing = [side for side in _SIDES if not has & {side, f"{side}_tree"}]
    if missing:
        raise row.fault(f"there is no {' and no '.join(missing)}. {_WANTED}")


def _condition(
    row: Row, paradigm: str, item: str, name: str, weight: float, sentence: str, tree: str = ""
) -> Condition:
    if not tree and _TREE.match(sentence):
        sentence, tree = "", sentence
    try:
        tree = tree and write_tree(parse_tree(tree))
    except TreebenchError as error:
        raise row.fault(str(error)) from None
    texts = sentence or None, tree or None
    return Condition(paradigm, item, name, weight, *texts, row.file, row.line)


def _without_stars(conditions: Sequence[Condition]) -> list[Condition]:
    """A linguist's asterisk would be scored as a word, and make any model look right."""
    found, starred = [], []
    for each in conditions:
        if star := _STAR.match(each.sentence or ""):
            starred.append(each)
            each = replace(each, sentence=str(each.sentence)[star.end() :] or None)
        found.append(each)
    if wrong := next((each for each in starred if each.condition == "good"), None):
        raise TreebenchError(
            f"{wrong.file}:{wrong.line}: this sentence has an asterisk, but stands where the "
            "grammatical one should. Are the two the wrong way round?"
        )
    if starred:
        notices.info(
            "%s:%d: the asterisk before a sentence was left out, %d time(s).",
            *(starred[0].file, starred[0].line, len(starred)),
        )
    return found
