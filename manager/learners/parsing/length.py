"""The refusal of a sentence too long to parse."""

from manager.learners.protocol import Parse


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
