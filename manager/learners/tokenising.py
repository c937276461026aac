"""Split a sentence, as people write it, into words as a grammar's treebank has them.

Treebanks differ. For "What? I can't!" the Penn Treebank has `What ? I ca n't !`, and the CHILDES
Treebank `what ? I can n't !`. The conventions are read off the words that a grammar has seen, so
nothing has to be stored for this, and grammars of any age are served alike.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence

from treebench.trees.items import Item
from treebench.trees.labels import overt_words
from treebench.trees.tree import Tree

_CLITICS = ("n't", "'s", "'re", "'ll", "'m", "'d", "'ve")
_CONTRACTED = ("don't", "can't", "didn't", "isn't", "it's", "that's", "what's", "you're", "I'm")
_OPENERS = frozenset(
    "a and are but can did do he how if in is it no she so that the there they this to we what "  # noqa: SIM905
    "when where who why yes you".split()
)
"""Words that often start a sentence, and are not names."""
_FULL_STEMS = {"ca": "can", "wo": "will", "sha": "shall"}
_FUSED = {
    "cannot": ("can not", "can not"),
    "gonna": ("gon na", "going to"),
    "wanna": ("wan na", "want to"),
    "gotta": ("got ta", "got to"),
    "lemme": ("lem me", "let me"),
    "gimme": ("gim me", "give me"),
}
"""Each as it is cut apart, and as it is spelled out."""
_TITLES = frozenset({"mr", "mrs", "ms", "dr", "prof", "st", "jr", "vs", "etc"})
_FINAL = (".", "?", "!")
_MARKS = {
    "(": ("-LRB-", "("),
    ")": ("-RRB-", ")"),
    "[": ("-LSB-", "[", "-LRB-"),
    "]": ("-RSB-", "]", "-RRB-"),
    "{": ("-LCB-", "{"),
    "}": ("-RCB-", "}"),
    "``": ("``", '"', "\u201c"),
    "''": ("''", '"', "\u201d"),
    "`": ("`", "'"),
    "--": ("--", "\u2014", "-"),
    **{mark: (mark,) for mark in (",", ";", ":", "...", "'")},
}
"""Punctuation within a sentence, with the spellings that treebanks give it, Penn's first."""
_TYPOGRAPHY = str.maketrans(
    {"\u2019": "'", "\u02bc": "'", "\u2018": "`", "\u201c": "``", "\u201d": "''", "\u2026": "..."}
    | {"\u2014": " -- ", "\u2013": "-"}
)
_LEADING = re.compile(r"``|\.\.\.|[\"'`(\[{$£€#¿¡]")
_TRAILING = re.compile(r"(?:''|\.\.\.|[\"')\]}.,;:?!%])\Z")
_BETWEEN_WORDS = re.compile(r"(?<=[^\W\d])(--|\.\.\.|[,;])(?=[^\W\d])")
_INITIALS = re.compile(r"(?:[A-Za-z]\.){2,}|[A-HJ-Z]\.")
_CLITIC = re.compile(f"(?i)(.+?)({'|'.join(_CLITICS)})")
_JOINT = re.compile(r"(?<=\w)[_+](?=\w)")
_ESCAPED = re.compile(r"-[LR][RCS]B-")


class Tokeniser:
    """Call it with a sentence. Without a vocabulary it splits as Penn does, and keeps case.

    >>> Tokeniser()("What's that you can't eat?")
    ('What', "'s", 'that', 'you', 'ca', "n't", 'eat', '?')
    >>> Tokeniser({"what", "'s", "that", "you", "can", "n't", "?"})("What's that you can't eat?")
    ('what', "'s", 'that', 'you', 'can', "n't", 'eat', '?')
    """

    def __init__(self, vocabulary: Collection[str] = ()) -> None:
        self.vocabulary = known = frozenset(vocabulary)
        capitalised = sum(word.capitalize() in known for word in _OPENERS)
        self._has_capitals = not known or any(word != word.lower() for word in known)
        self._capitalises = not known or 4 * capitalised > len(_OPENERS & known)
        self._splits = len(known & {*_CLITICS}) >= len(known & {*_CONTRACTED})
        # A treebank of speech restores what Penn merely cuts apart.
        self._spells_out = not self._capitalises and "ca" not in known
        self._has_finals = not known or not known.isdisjoint(_FINAL)

    def __call__(self, sentence: str) -> tuple[str, ...]:
        text = unicodedata.normalize("NFC", sentence).translate(_TYPOGRAPHY)
        chunks = _BETWEEN_WORDS.sub(r" \1 ", text).split()
        words: list[str] = []
        is_first, is_quoting = True, False
        for number, chunk in enumerate(chunks, 1):
            for token in self._peeled(chunk, is_last=number == len(chunks)):
                if token == '"':
                    token, is_quoting = "''" if is_quoting else "``", not is_quoting
                if token in _FINAL:
                    words += [token] * self._has_finals
                    is_first = True
                elif token in _MARKS:
                    words += self._mark(token)
                    is_first |= token == "``" and not self._capitalises
                else:
                    first, *rest = self._parts(token)
                    self._extend(words, [self._cased(first, is_first), *rest])
                    is_first = False
        return tuple(words)

    def unless_tokenised(self, words: Sequence[str]) -> tuple[str, ...]:
        """Words that were split at spaces: just as they are, if nothing in them needs splitting.

        A line with one mark or clitic apart is trusted with the others, such as the dot of "Corp.".

        >>> split = Tokeniser().unless_tokenised
        >>> split("Acme Corp. fell .".split()), split("It fell.".split())
        (('Acme', 'Corp.', 'fell', '.'), ('It', 'fell', '.'))
        """
        text = " ".join(words)
        chunks = text.translate(_TYPOGRAPHY).split()
        trusts_marks = not {*_FINAL, ","}.isdisjoint(chunks)
        trusts_clitics = not {*_CLITICS}.isdisjoint(chunks)
        for number, chunk in enumerate(chunks, 1):
            tokens = self._peeled(chunk, is_last=number == len(chunks))
            if (len(tokens) > 1 and not trusts_marks) or (
                not trusts_clitics and any(len(self._parts(token)) > 1 for token in tokens)
            ):
                return self(text)
        return tuple(words)

    def transcribed(self, words: Sequence[str]) -> tuple[str, ...]:
        """A transcript's words. Its compounds are taken apart, but for names and known ones.

        >>> Tokeniser().transcribed("Humpty_Dumpty likes ice+cream".split())
        ('Humpty_Dumpty', 'likes', 'ice', 'cream')
        """
        apart = (
            word if word[:1].isupper() or self._knows(word) else _JOINT.sub(" ", word)
            for word in words
        )
        return self(" ".join(apart))

    def unknown(self, words: Iterable[str]) -> list[str] | None:
        """Those that the treebank has in neither case. None if there is no vocabulary."""
        return [word for word in words if not self._knows(word)] if self.vocabulary else None

    def _knows(self, word: str) -> bool:
        return word in self.vocabulary or word.lower() in self.vocabulary

    def _peeled(self, chunk: str, is_last: bool) -> list[str]:
        """A run of characters as a word, with the punctuation at each end apart."""
        before: list[str] = []
        after: list[str] = []
        while not self._is_whole(chunk, is_last) and (mark := _TRAILING.search(chunk[-3:])):
            chunk = chunk[: -len(mark[0])]
            after.append(mark[0])
        while not self._is_whole(chunk, is_last) and (mark := _LEADING.match(chunk)):
            chunk = chunk[len(mark[0]) :]
            before.append("`" if mark[0] == "'" else mark[0])
        if chunk.lower()[:-1] in _TITLES and not self._knows(chunk) and self._knows(chunk[:-1]):
            chunk = chunk.removesuffix(".")
        if is_last and not after and self._is_abbreviation(chunk):
            after.append(".")
        return [*before, chunk, *reversed(after)]

    def _is_whole(self, chunk: str, is_last: bool) -> bool:
        if len(chunk) < 2 or chunk in _MARKS or chunk.lower() in _CLITICS:
            return True
        if self._is_abbreviation(chunk):
            return True
        # A slip in the treebank, such as "it.", must not swallow a sentence's full stop.
        is_sentence_end = chunk[-1] in _FINAL and (is_last or chunk[:-1] in self.vocabulary)
        return chunk in self.vocabulary and not is_sentence_end

    def _is_abbreviation(self, chunk: str) -> bool:
        return chunk[-1] == "." and (
            chunk[:-1].lower() in _TITLES or bool(_INITIALS.fullmatch(chunk))
        )

    def _mark(self, mark: str) -> list[str]:
        """Nothing, for a mark that the treebank does without."""
        return [each for each in _MARKS[mark] if each in self.vocabulary or not self.vocabulary][:1]

    def _parts(self, word: str) -> list[str]:
        if word.lower() in _FUSED and not self._knows(word):
            first, second = _FUSED[word.lower()][self._spells_out].split()
            return [word[0] + first[1:], second]
        clitics: list[str] = []
        while self._splits and len(clitics) < 3 and (found := _CLITIC.fullmatch(word)):
            word, clitics = found[1], [found[2].lower(), *clitics]
        respelled = (word.replace("-", "_"), word.replace("/", "\\/"))
        if not self._knows(word):
            word = next(filter(self._knows, respelled), word)
        return [word, *clitics]

    def _cased(self, word: str, is_first: bool) -> str:
        known, lower = self.vocabulary, word.lower()
        if _ESCAPED.fullmatch(word):
            return word
        if not self._has_capitals:
            return lower
        if word == "i" and "I" in known and "i" not in known:
            return "I"
        if is_first and self._capitalises:
            return word.capitalize() if word == lower and word.capitalize() in known else word
        if is_first and (lower in _OPENERS or lower in _FULL_STEMS):
            return lower
        return lower if is_first and lower in known and word not in known else word

    def _extend(self, words: list[str], parts: Sequence[str]) -> None:
        """A clitic can change the word before it, even if the user has split it off already."""
        for part in parts:
            stem = words[-1] if words else ""
            if stem and part in _CLITICS and not self._splits:
                words[-1] += part
                continue
            if part == "n't" and self._spells_out:
                words[-1:] = [_FULL_STEMS.get(stem, stem)] if stem else []
            words.append(part)


def words_of(item: Item) -> tuple[str, ...]:
    return overt_words(item) if isinstance(item, Tree) else item.words


def as_written(words: Iterable[str]) -> str:
    """A treebank's words as a person would write them, for a model that learned from prose.

    >>> as_written(["what", "can", "n't", "he", "eat", ",", "Eve", "?"])
    "What can't he eat, Eve?"
    """
    text = "".join(_spaced(words)).strip()
    return re.sub(r"^\W*\w", lambda first: first[0].upper(), text)


def _spaced(words: Iterable[str]) -> Iterator[str]:
    plain = {spellings[0]: mark for mark, spellings in _MARKS.items()} | {"``": '"', "''": '"'}
    cut = {full: stem for stem, full in _FULL_STEMS.items()}
    tokens = list(words)
    space = ""
    for word, following in zip(tokens, [*tokens[1:], ""], strict=False):
        spelled = cut.get(word.lower(), word) if following == "n't" else plain.get(word, word)
        clings = word in (*_CLITICS, *_FINAL, "''", "'", "%", "na", "ta") or spelled in [*",;:)]}"]
        yield ("" if clings else space) + spelled.replace("\\/", "/").replace("_", " ")
        space = "" if word == "``" or spelled in [*"([{$"] else " "
