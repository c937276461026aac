"""Warn of a value in `where` that the user can hardly have meant, since it gives a silent zero."""

from treebench.errors import suggestion
from treebench.notices import notices
from treebench.query.where import Field, SqlTest
from treebench.store.connections import Driver
from treebench.store.corpora.reading import MEMBERS
from treebench.store.records import Corpus

_CHECKED = 4  # Each may cost a pass over the corpus.
_OFFERED = 200
_YEAR = 12


def warn_of_unlikely_values(driver: Driver, corpus: Corpus, test: SqlTest) -> None:
    for field, symbol, value in test.compared[:_CHECKED] if corpus.trees else ():
        if isinstance(value, str):
            if symbol in ("=", "IN") and not _values(driver, corpus, field, "= :value", value):
                known = _values(driver, corpus, field, "IS NOT NULL", limit=_OFFERED)
                lack = f"No tree of {corpus.name!r} has {field.name} = {value!r}."
                notices.warning("%s%s", lack, suggestion(value, known))
        elif (
            field.name == "child_age"
            and 0 < value < _YEAR
            and not _values(driver, corpus, field, "+ 0 <= :value", _YEAR)
        ):
            notices.warning(
                "child_age is in months, and no child of %r is as young as %g. "
                "Write two and a half years as 30, or as 2;6.",
                *(corpus.name, value),
            )


def _values(
    driver: Driver, corpus: Corpus, field: Field, test: str, value: object = None, limit: int = 1
) -> list[str]:
    query = (
        f"SELECT DISTINCT CAST({field.sql} AS TEXT) FROM {MEMBERS} "
        f"AND CAST({field.sql} AS TEXT) {test} LIMIT {limit}"
    )
    bound = {"corpus": corpus.id, "key": field.key, "value": value}
    return [text for (text,) in driver.execute(query, bound)]
