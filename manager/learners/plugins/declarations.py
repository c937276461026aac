"""Refuse a learner's declaration at once if anything would trip over it later."""

import dataclasses
import re
from typing import get_args

from treebench.errors import UsageError
from treebench.learners.metrics import check_metrics
from treebench.learners.options import KINDS, build_options
from treebench.learners.protocol import Capability, Learner, LearnerInfo
from treebench.trees.items import Form

RESERVED = frozenset(
    "as_json corpus db folds help jobs json learner name plugin restarts seed store "  # noqa: SIM905
    "suite suites test watch".split()
)
"""What every run has, as a flag or as an argument of `learn`."""


def check_declaration(info: LearnerInfo) -> None:
    if not isinstance(info, LearnerInfo):
        raise UsageError(f"A learner is declared with a LearnerInfo, not {info!r:.60}.")
    if not isinstance(info.name, str) or not re.fullmatch(r"\w[\w.-]*", info.name):
        raise UsageError(f"{info.name!r} cannot name a learner. Use letters, digits, _ and -.")
    try:
        _check_fields(info)
        _check_options(info)
    except UsageError as error:
        raise UsageError(f"The learner {info.name!r} is declared wrongly. {error}") from None


def _check_fields(info: LearnerInfo) -> None:
    if not isinstance(info.implementation, str | Learner):
        raise UsageError('Its implementation must be an instance of Learner, or "module:name".')
    if not info.forms or not info.test_forms:
        raise UsageError("It needs at least one form to train on, and one to be tested on.")
    forms = (*info.forms, *info.test_forms)
    for given, known in ((forms, get_args(Form)), (info.capabilities, get_args(Capability))):
        if unknown := [each for each in given if each not in known]:
            raise UsageError(f"{unknown[0]!r} is none of: {', '.join(known)}.")
    check_metrics(info.metrics)


def _check_options(info: LearnerInfo) -> None:
    if not dataclasses.is_dataclass(info.options) or not all(
        "option" in field.metadata for field in dataclasses.fields(info.options)
    ):
        raise UsageError("Its options must be a dataclass, each field made with treebench.option.")
    for each in info.option_schema:
        if each.name in RESERVED:
            raise UsageError(f"Every run has a setting {each.name!r} already. Rename the option.")
        if each.kind not in KINDS or not all(isinstance(one, str) for one in each.choices):
            raise UsageError(
                f"The option {each.name!r} must be a bool, an int, a float, a str, a Literal of "
                "strings or a list of strings, which a dataclass declares as tuple[str, ...]."
            )
    build_options(info.options, {each.name: each.default for each in info.option_schema})
