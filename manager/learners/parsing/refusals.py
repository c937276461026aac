"""The input that a parser refuses: too long a sentence, and tags that are missing or foreign."""

from collections.abc import Container, Sequence

from treebench.errors import TreebenchError, UsageError
from treebench.learners.protocol import Decoding, Parse

NEEDS_TAGS = '`given="tags"` needs tagged sentences. Leave it out for plain text.'
_ENOUGH_TO_TELL = 20


def refuse_length(words: int, limit: int) -> Parse | None:
    """The failed `Parse` for a sentence that is empty or over `limit`; None for any other."""
    if words == 0:
        return Parse(failure="The sentence has no words.")
    if words > limit:
        return Parse(
            failure=f"The sentence has {words:,} words, and this parser takes at most {limit:,}. "
            "Split it into shorter sentences."
        )
    return None


def check_search(how: Decoding, widest_beam: int, most_parses: int) -> None:
    for name, value, most in (("beam", how.beam, widest_beam), ("n_best", how.n_best, most_parses)):
        if value is not None and not 1 <= value <= most:
            raise UsageError(f"`{name}` must be from 1 to {most:,}, not {value}.")


def check_tag_set(tags: Sequence[str], known: Container[str]) -> None:
    """Raise if nearly all of `tags` are new, as universal tags are to a grammar of Penn tags.

    They would yield nonsense without a sign. Call it on the first batch only, so that a few odd
    sentences never stop the parsing midway.
    """
    strange = [tag for tag in tags if tag not in known]
    if len(tags) >= _ENOUGH_TO_TELL and len(strange) > 0.9 * len(tags):
        raise TreebenchError(
            f"These sentences have tags, such as {strange[0]!r}, from another tag set than "
            'the grammar\'s. Use `given="words"` to have them tagged again.'
        )
