"""Regular expressions in Java's dialect, which Tregex patterns are written in.

They run on the `regex` module, which unlike `re` has inline flags anywhere, Unicode properties,
intersections of classes, and a time limit.
"""

import re
from functools import lru_cache

import regex

from treebench.query.deadline import Deadline
from treebench.query.syntax import Fault

_PIECE = re.compile(
    r"\\Q(?P<quoted>.*?)(?:\\E|\Z)|\\x\{(?P<code>[0-9a-fA-F]{1,6})\}|\\k<(?P<group>\w+)>"
    r"|\\0(?P<octal>[0-3][0-7]{2}|[0-7]{1,2})|\\c(?P<control>.)"
    r"|\\u(?P<high>[dD][89abAB][0-9a-fA-F]{2})\\u(?P<low>[dD][c-fC-F][0-9a-fA-F]{2})"
    r"|\\(?P<sign>[pP])\{(?P<property>\w+)\}"
    r"|\\.|\(\?(?P<flags>[a-zA-Z-]+)(?P<close>[:)])|\{(?P<times>[0-9]+)|\[\^?\]?|.",
    re.DOTALL,
)
_HORIZONTAL = r"\t\x20\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000"
_VERTICAL = r"\n-\r\x85\u2028\u2029"
_ESCAPES = {
    r"\z": r"\Z",
    r"\e": r"\x1b",
    r"\h": f"[{_HORIZONTAL}]",
    r"\H": f"[^{_HORIZONTAL}]",
    r"\v": f"[{_VERTICAL}]",
    r"\V": f"[^{_VERTICAL}]",
}
# Java's own properties, each as the inside of a class.
_PROPERTIES = {
    "Punct": r"!-/:-@\[-`{-~",
    "L1": r"\x00-\xff",
    "LD": r"\p{L}\p{Nd}",
    "all": r"\p{Any}",
    "javaAlphabetic": r"\p{Alphabetic}",
    "javaDefined": r"\P{Cn}",
    "javaDigit": r"\p{Nd}",
    "javaIdeographic": r"\p{Ideographic}",
    "javaISOControl": r"\p{Cc}",
    "javaLetter": r"\p{L}",
    "javaLetterOrDigit": r"\p{L}\p{Nd}",
    "javaLowerCase": r"\p{Lowercase}",
    "javaMirrored": r"\p{Bidi_Mirrored}",
    "javaSpaceChar": r"\p{Z}",
    "javaTitleCase": r"\p{Lt}",
    "javaUpperCase": r"\p{Uppercase}",
    "javaWhitespace": r"\t-\r\x1c-\x1f[\p{Z}--[\xa0\u2007\u202f]]",
    "IsTitlecase": r"\p{Lt}",
    "IsHex_Digit": r"\p{Nd}\p{Hex_Digit}",
}
# Partial matching is not to be trusted with anything that looks around, such as \b or (?!...).
_SIMPLY_ANCHORED = re.compile(r"(?:\(\?i\))?\^(?:[^\\(]|\\[\Wdsw]|\((?:\?:|\?i\)|(?![?*])))*")
# The engine unrolls counted repeats as it compiles, and nested ones multiply.
_UNROLLED = 100_000
_FIRST_TURN = 0.02
_LONGEST_TURN = 1e6  # the engine overflows on huge limits


@lru_cache(maxsize=256)
def compile_regex(source: str) -> regex.Pattern[str]:
    """Raises ValueError, with the cause as its message.

    >>> bool(compile_regex(r"^(?i)\\Q*t*\\E").search("*T*-1"))
    True
    """
    translated = _translate(source)
    try:
        return regex.compile(translated, regex.VERSION1)
    except regex.error as error:
        raise ValueError(str(error).rsplit(" at position", 1)[0]) from None
    except Exception:  # its parser lets assorted built-in errors out on malformed input
        raise ValueError("it is malformed or nested too deeply") from None


def regex_at(offset: int | None, source: str) -> regex.Pattern[str]:
    """For an expression that stands at `offset` in a query. Raises a `Fault`."""
    try:
        return compile_regex(source)
    except ValueError as error:
        raise Fault(offset, f"bad regular expression: {error}.") from None


def search(
    compiled: regex.Pattern[str],
    text: str,
    deadline: Deadline,
    *,
    partial: bool = False,
    start: int = 0,
) -> regex.Match[str] | None:
    """Stops when the deadline does, and lets other threads run if it takes long.

    The engine can only be given an amount of the whole process's processor time. So it works in
    turns, each from the start, and between them the deadline decides whether to go on.
    """
    deadline.remaining()
    turn, is_long = _FIRST_TURN, False
    while True:
        allowed = turn if deadline.can_end else None
        try:
            # pos, endpos, concurrent, partial, timeout: naming any would treble the cost of a call.
            return compiled.search(text, start, None, is_long, partial, allowed)
        except TimeoutError:
            left = min(deadline.remaining() or _LONGEST_TURN, _LONGEST_TURN)
            turn, is_long = min(2 * turn, left) if deadline.cancel else left, True


def may_start_with(compiled: regex.Pattern[str], start: str, deadline: Deadline) -> bool:
    """False only if no text that begins with `start` can match."""
    is_simple = _SIMPLY_ANCHORED.fullmatch(compiled.pattern)
    return not is_simple or bool(search(compiled, start, deadline, partial=True))


def _translate(source: str) -> str:
    pieces: list[str] = []
    classes = 0
    sizes = [[0, 0]]  # for each open group: its unrolled size, and that of its last item
    for found in _PIECE.finditer(source):
        piece = found[0]
        if not classes:
            _measure(sizes, found)
        if found["quoted"] is not None:
            piece = regex.escape(found["quoted"])
        elif (code := _code_point(found)) is not None:
            piece = rf"\U{code:08x}"
        elif name := found["property"]:
            inside = _PROPERTIES.get(name) or rf"\p{{{name.removeprefix('Is')}}}"
            piece = f"[{'^' if found['sign'] == 'P' else ''}{inside}]"
        elif found["group"]:
            piece = f"(?P={found['group']})"
        elif found["flags"] and not classes:
            # Matching always knows Unicode and Unix lines, which is what u, U and d ask for.
            flags = re.sub("[uUd]", "", found["flags"]).rstrip("-")
            if unknown := re.search("[^imsx-]", flags):
                raise ValueError(f"unknown flag {unknown[0]}")
            piece = f"(?{flags}{found['close']}" if flags or found["close"] == ":" else ""
        elif piece[0] == "[":
            classes += 1
        elif piece == "]" and classes:
            classes -= 1
        elif classes and (piece in "|~" or piece == pieces[-1] == "-"):
            piece = "\\" + piece  # doubled, these would be set operators
        pieces.append(_ESCAPES.get(piece, piece))
    return "".join(pieces)


def _code_point(found: re.Match[str]) -> int | None:
    """The character that a piece spells by number, if it does."""
    if found["code"]:
        return int(found["code"], 16)
    if found["octal"]:
        return int(found["octal"], 8)
    if found["control"]:
        return ord(found["control"]) ^ 64
    if found["high"]:
        return ord(bytes.fromhex(found["high"] + found["low"]).decode("utf-16-be"))
    return None


def _measure(sizes: list[list[int]], found: re.Match[str]) -> None:
    """Count one more piece towards the unrolled size, and refuse one that is too large."""
    if found[0][0] == "(" and found["close"] != ")":
        sizes.append([0, 0])
        return
    if found["times"]:
        last = sizes[-1][1] * max(1, int(found["times"][:12]))
    elif found[0] == ")" and len(sizes) > 1:
        last = sizes.pop()[0] + 1
    else:
        last = 1
    sizes[-1] = [sizes[-1][0] + last, last]
    if sizes[-1][0] > _UNROLLED:
        raise ValueError(f"it repeats more than {_UNROLLED:,} times")
