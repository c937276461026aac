"""The refusal of tags from another tag set, which would yield nonsense without a sign."""

from collections.abc import Container, Sequence

from manager.errors import TreebenchError

_ENOUGH_TO_TELL = 20


def check_tag_set(tags: Sequence[str], known: Container[str]) -> None:
    """Raise if nearly all of `tags` are new, as universal tags are to a grammar of Penn tags.

    Call it on the first batch only, so that a few odd sentences never stop the parsing midway.
    """
    strange = [tag for tag in tags if tag not in known]
    if len(tags) >= _ENOUGH_TO_TELL and len(strange) > 0.9 * len(tags):
        raise TreebenchError(
            f"These sentences have tags, such as {strange[0]!r}, from another tag set than "
            "the grammar's. Use --given words to have them tagged again."
        )
