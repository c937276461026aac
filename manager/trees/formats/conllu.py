"""Read and write CoNLL-U, which is also the text that the store keeps for every `Sentence`.

A CoNLL-U Plus file names its own columns once, in `# global.columns`. Its sentences keep their
lines as they are, so each is given a copy of that header, which `write_file` takes off again. The
copy has another key, since release 1.0 stored the header as a comment that meant nothing.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any
from urllib.parse import quote, unquote

from treebench import limits
from treebench.errors import TreebenchError
from treebench.notices import notices
from treebench.trees.formats.well_formed import MalformedError, check_sentence, parse_heads
from treebench.trees.items import Located, Problem
from treebench.trees.sentence import Sentence

UNIVERSAL_TAGS = frozenset(
    {
        *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
        *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
    }
)

_ID, _FORM, _LEMMA, _UPOS, _XPOS, _FEATS, _HEAD, _DEPREL, _DEPS, _MISC = range(10)
_STANDARD = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_OLDER_NAMES = {
    "WORD": "FORM",
    "UPOSTAG": "UPOS",
    "CPOSTAG": "UPOS",
    "XPOSTAG": "XPOS",
    "POSTAG": "XPOS",
    "POS": "XPOS",
}
_HEADER = re.compile(r"#\s*global\.columns\s*=(.*)")
_OWN_HEADER = "# treebench.columns ="
_FILLER = "WhFiller=Yes"
# A value that its column cannot hold (empty, a real "_", a tab) is spelled out in MISC.
_EXACT = {_FORM: "ExactForm=", _UPOS: "ExactUpos=", _XPOS: "ExactXpos=", _DEPREL: "ExactDeprel="}
_BREAK = re.compile(r"[\t\r\n]")
# Where no number comes first, a word may be "#", which a tab then follows.
_COMMENTS = re.compile(r"(?:#(?: .*|[^\t\n]*)\n)*")
_TOKEN_LINE = re.compile(r"[0-9]+(?:[-.][0-9]+)?\t")
_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")


def read_conllu(lines: Iterable[str], file: str) -> Iterator[Located | Problem]:
    """Stream the sentences of a CoNLL-U, CoNLL-U Plus or CoNLL-X file, and each bad one."""
    own_header: list[str] = []
    for first, block in _blocks(lines):
        start = 0
        if headers := [(n, found[1]) for n, x in enumerate(block) if (found := _HEADER.match(x))]:
            place, names = headers[-1]
            own_header = [] if _column_names(names) == _STANDARD else [_OWN_HEADER + names]
            if own_header or len(block) == 1:
                del block[place]
                start = place if any(line[0] != "#" for line in block[:place]) else 0
        if not block:
            continue
        if not own_header and not block[0].startswith(_OWN_HEADER):
            # Whatever stands above the last line that is neither comment nor word is a title.
            body = next((n for n, line in enumerate(block) if _TOKEN_LINE.match(line)), len(block))
            start = max((n + 1 for n in range(body) if block[n][0] != "#"), default=0)
            if body == len(block):
                message = "text outside any sentence (columns are separated by tabs)"
                message = message if start else "a comment outside any sentence"
                yield Problem(file, first, message, "\n".join(block))
                continue
        if start:
            yield Problem(file, first, "text outside any sentence", "\n".join(block[:start]))
        try:
            sentence = _sentence(own_header + block[start:])
            check_sentence(sentence)
        except MalformedError as error:
            yield Problem(file, first + start, str(error), "\n".join(block[start:]))
        else:
            yield Located(sentence, file, first + start)


def names_own_columns(lines: Sequence[str]) -> bool:
    """Whether a file's first lines have a header that names other columns than the usual ten."""
    headers = filter(None, map(_HEADER.match, lines))
    return any(_column_names(header[1]) != _STANDARD for header in headers)


def write_conllu(sentences: Iterable[Located]) -> Iterator[str]:
    """The text of each sentence in a file."""
    return write_file(
        (write_sentence(each.item), each.metadata or {})
        for each in sentences
        if isinstance(each.item, Sentence)
    )


def write_file(sentences: Iterable[tuple[str, Mapping[str, Any]]]) -> Iterator[str]:
    """Make a file of what `write_sentence` wrote, and of each sentence's fields.

    A field that has no comment gets one, and there is a header wherever the columns change.
    """
    current = usual = " " + " ".join(_STANDARD)
    differing: set[str] = set()
    for text, fields in sentences:
        text, names = _with_fields(text, fields, differing), usual
        if text.startswith(_OWN_HEADER):
            names, _, text = text.removeprefix(_OWN_HEADER).partition("\n")
        if names != current and not _HEADER.match(text):
            text = f"# global.columns ={names}\n{text}"
        current = names
        yield text + "\n\n"
    if differing:
        notices.warning(
            "CoNLL-U keeps each comment as it was written, though the field differs for: %s. "
            "JSON Lines have the fields as they are now.",
            ", ".join(sorted(differing)),
        )


def parse_sentence(text: str) -> Sentence:
    """The one sentence that `text` spells: the inverse of `write_sentence`."""
    try:
        return _sentence([line for line in text.split("\n") if line])
    except MalformedError as error:
        raise TreebenchError(f"Cannot read {text[:60]!r} as CoNLL-U: {error}.") from None


def write_sentence(sentence: Sentence) -> str:
    r"""A sentence's lines, with no line break after the last. In a file a blank line follows.

    >>> write_sentence(Sentence(("go",), tags=("VB",), heads=(0,)))
    '1\tgo\t_\t_\tVB\t_\t0\t_\t_\t_'
    """
    if sentence.lines and _sentence(sentence.lines) == sentence:
        return "\n".join(sentence.lines)
    lines = [
        _BREAK.sub(" ", f"# {key} = {value}" if value else f"# {key}")
        for key, value in sentence.metadata
    ]
    tags, fine_tags = sentence.tags, sentence.fine_tags
    if tags and fine_tags is None and not UNIVERSAL_TAGS.issuperset(tags):
        tags, fine_tags = None, tags
    given = {_FORM: sentence.words, _UPOS: tags, _XPOS: fine_tags, _DEPREL: sentence.relations}
    columns = [(column, values) for column, values in given.items() if values is not None]
    fillers = set(sentence.fillers)
    for index in range(len(sentence)):
        row = [str(index + 1), *"_" * 9]
        notes = [_FILLER] if index + 1 in fillers else []
        for column, values in columns:
            value = values[index]
            if not value or _BREAK.search(value) or (value == "_" and column != _FORM):
                notes.append(_EXACT[column] + quote(value, safe=""))
                value = _BREAK.sub(" ", value) or "_"
            row[column] = value
        if sentence.heads is not None:
            row[_HEAD] = str(sentence.heads[index])
        row[_MISC] = "|".join(notes) or "_"
        lines.append("\t".join(row))
    return "\n".join(lines)


def column(sentence: Sentence, name: str) -> tuple[str, ...] | None:
    """Each word's cell in a column such as LEMMA, or one of a file's own. None if it has none."""
    lines = sentence.lines or write_sentence(sentence).split("\n")
    if lines[0].startswith(_OWN_HEADER):
        rows = [row for row in _own_rows(lines) if isinstance(row, dict)]
    else:
        cells = (line.split("\t") for line in lines if line[0] != "#")
        rows = [dict(zip(_STANDARD, row, strict=False)) for row in cells]
    values = tuple(row.get(name.upper(), "_") for row in rows if row["ID"].isdecimal())
    return values if values.count("_") < len(values) else None


def with_extras(sentence: Sentence, extras: Mapping[str, Sequence[str]]) -> Sentence:
    """The sentence with lines that also hold a `lemma`, `features`, and in MISC any other value."""
    rows = [line.split("\t") for line in write_sentence(sentence).split("\n")]
    for name, values in extras.items():
        for row, value in zip(rows, values, strict=True):
            if name in ("lemma", "features"):
                row[_LEMMA if name == "lemma" else _FEATS] = value
            elif value != "_":
                note = f"{name.capitalize()}={value.replace('|', '%7C')}"
                row[_MISC] = note if row[_MISC] == "_" else f"{row[_MISC]}|{note}"
    return replace(sentence, lines=tuple(map("\t".join, rows)))


def _with_fields(text: str, fields: Mapping[str, Any], differing: set[str]) -> str:
    """Adds to `differing` the fields whose comments say something else."""
    pairs = (line[1:].partition("=") for line in text.split("\n") if line[:1] == "#")
    comments = {key.strip(): value.strip() for key, _, value in pairs} if fields else {}
    added = ""
    for key, value in fields.items():
        if value is None or comments.get(key) == str(value):
            continue
        spelled = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        key, spelled = (_BREAK.sub(" ", each).strip() for each in (key.replace("=", "_"), spelled))
        if comments.get(key, spelled) != spelled:
            differing.add(key)
        elif key not in comments and key not in ("global.columns", "treebench.columns"):
            added += f"# {key} = {spelled}\n"
    return _COMMENTS.sub(lambda own: own[0] + added, text, count=1) if added else text


def _blocks(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Each sentence's first line number and lines, also where the blank line was left out."""
    block: list[str] = []
    first = size = 0
    has_words, is_numbered = False, True
    for number, line in enumerate(lines, 1):
        line = line.lstrip().rstrip("\r\n")
        starts_anew = has_words and line.startswith(("# sent_id", "# global.columns", "1\t", "1-"))
        if line[:1] == "#" and (header := _HEADER.match(line)):
            is_numbered = _column_names(header[1])[:1] == ("ID",)
        if block and (not line or starts_anew or size > limits.LINE_CHARACTERS):
            yield first, block
            block, size, has_words = [], 0, False
        if line:
            first = first if block else number
            block.append(line)
            size += len(line)
            has_words = has_words or (is_numbered and line.startswith("1\t"))
    if block:
        yield first, block


@lru_cache(maxsize=64)
def _column_names(header: str) -> tuple[str, ...]:
    return tuple(_OLDER_NAMES.get(name, name) for name in header.upper().split())


def _in_usual_columns(lines: Sequence[str]) -> Iterator[str]:
    """The lines below a sentence's own header, as they would be in plain CoNLL-U."""
    for row in _own_rows(lines):
        yield row if isinstance(row, str) else "\t".join(row.get(name, "_") for name in _STANDARD)


def _own_rows(lines: Sequence[str]) -> Iterator[str | dict[str, str]]:
    """Below a sentence's own header, each comment, and each row's cells by their column."""
    names = _column_names(lines[0].removeprefix(_OWN_HEADER))
    if "FORM" not in names:
        raise MalformedError("global.columns names no FORM, so there are no words")
    if repeated := [name for name in _STANDARD if names.count(name) > 1]:
        raise MalformedError(f"global.columns names {repeated[0]} twice")
    number = 0
    for line in lines[1:]:
        cells = line.rstrip().split("\t" if "\t" in line or len(names) == 1 else None)
        # Where no number comes first, a word may begin with "#".
        is_row = names[0] != "ID" and "\t" in line and len(cells) == len(names)
        if line[0] == "#" and not is_row:
            yield line
            continue
        if len(cells) != len(names):
            raise MalformedError(
                f"{line[:30]!r} has {len(cells)} column(s), and global.columns names {len(names)}"
            )
        number += 1
        yield {"ID": str(number), **dict(zip(names, cells, strict=True))}


def _sentence(lines: Sequence[str]) -> Sentence:
    metadata = []
    rows: list[list[str]] = []
    has_own_columns = bool(lines) and lines[0].startswith(_OWN_HEADER)
    for line in _in_usual_columns(lines) if has_own_columns else lines:
        if line[0] == "#":
            key, _, value = line[1:].partition("=")
            metadata.append((key.strip(), value.strip()))
            continue
        row = line.split("\t")
        if len(row) != 10 and len(row := line.rstrip().split("\t")) != 10:
            raise MalformedError(f"{line[:30]!r} has {len(row)} column(s), not 10")
        if row[_ID] == str(len(rows) + 1):
            if not row[_FORM]:
                raise MalformedError(f"word {row[_ID]} is empty")
            rows.append(row)
        elif not _NOT_A_WORD.fullmatch(row[_ID]):
            raise MalformedError(f"word {len(rows) + 1} is numbered {row[_ID][:20]!r}")
    if not rows:
        return Sentence((), metadata=tuple(metadata))
    columns = list(zip(*rows, strict=True))
    notes = "|".join(columns[_MISC])
    words, tags, fine_tags, relations = (_column(columns, column, notes) for column in _EXACT)
    fillers = []
    if _FILLER in notes:
        fillers = [n for n, misc in enumerate(columns[_MISC], 1) if _FILLER in misc.split("|")]
    return Sentence(
        words=words or columns[_FORM],
        tags=tags or fine_tags,
        heads=parse_heads(columns[_HEAD]),
        relations=relations,
        fine_tags=fine_tags if tags else None,
        fillers=tuple(fillers),
        metadata=tuple(metadata),
        lines=tuple(lines),
    )


def _column(columns: list[tuple[str, ...]], column: int, notes: str) -> tuple[str, ...] | None:
    """A column's values, or None if it is left open throughout."""
    values, key = columns[column], _EXACT[column]
    if key not in notes:
        return values if values.count("_") < len(values) else None
    return tuple(
        next((unquote(note[len(key) :]) for note in misc.split("|") if note.startswith(key)), value)
        for value, misc in zip(values, columns[_MISC], strict=True)
    )
