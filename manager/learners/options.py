"""Learner options, declared once as a frozen dataclass.

Command-line flags, experiment files and the Python API are all checked against that declaration.
A field's type is bool, int, float, str, a Literal of strings, tuple[str, ...], or one of them
`| None`. A rule that spans fields goes in `__post_init__`, raising `UsageError`.
"""

import dataclasses
import math
import numbers
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from treebench.errors import UsageError, suggestion

Options = TypeVar("Options")

_KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
KINDS = (*_KIND_NAMES, tuple)


@dataclass(frozen=True)
class Option:
    """One option of a learner, from which its flag, its help and its checks are made."""

    name: str
    default: Any
    help: str
    minimum: float | None = None
    maximum: float | None = None
    names_grammar: bool = False
    """The value names a built-in or stored grammar, which the runner fetches for the learner."""
    inline: Callable[[Any], Any] | None = None
    """Replaces a path by what the file says, so a run can be repeated without it. Idempotent."""
    kind: type = str
    choices: tuple[str, ...] = ()
    optional: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


def option(
    default: Any,
    help: str,
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    names_grammar: bool = False,
    inline: Callable[[Any], Any] | None = None,
) -> Any:
    """Declare a field of an options dataclass."""
    declared = Option("", default, help, minimum, maximum, names_grammar, inline)
    return dataclasses.field(default=default, metadata={"option": declared})


def alternatives(hint: Any) -> set[Any]:
    """The members of a union, or else the type alone."""
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return set(typing.get_args(hint) if is_union else (hint,))


def declared_options(options: type) -> list[Option]:
    hints = typing.get_type_hints(options)
    declared = []
    for field in dataclasses.fields(options):
        kinds = alternatives(hints[field.name])
        optional, kinds = type(None) in kinds, kinds - {type(None)}
        hint = kinds.pop() if len(kinds) == 1 else object
        choices = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
        kind = str if choices else typing.get_origin(hint) or hint
        described = {"name": field.name, "kind": kind, "choices": choices, "optional": optional}
        declared.append(dataclasses.replace(field.metadata["option"], **described))
    return declared


def build_options(options: type[Options], given: Mapping[str, Any]) -> Options:
    """Check `given` against the declaration, and fill in the defaults."""
    declared = {each.name: each for each in declared_options(options)}
    values = {}
    for name, value in given.items():
        found = declared.get(name.replace("-", "_"))
        if found is None:
            raise UsageError(f"There is no option {name!r}.{suggestion(name, declared)}")
        values[found.name] = None if value is None and found.optional else _checked(found, value)
    for name, each in declared.items():
        if each.inline and each.default is not None and name not in values:
            values[name] = _checked(each, each.default)
    return options(**values)


def option_values(options: Any) -> dict[str, Any]:
    """Every option as a JSON value, in the form that `build_options` takes back."""
    values = dataclasses.asdict(options)
    return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}


def _checked(declared: Option, value: Any) -> Any:
    name, kind = f"`{declared.name}`", declared.kind
    if isinstance(value, numbers.Number) and hasattr(value, "item"):
        value = value.item()  # One of NumPy's numbers.
    if declared.names_grammar and type(value) is int:
        value = str(value)
    if kind is tuple:
        value = (value,) if isinstance(value, str) else value
        if not isinstance(value, list | tuple) or not all(isinstance(v, str) for v in value):
            raise UsageError(f"{name} takes a list of strings, not {value!r}.")
        value = tuple(value)
    elif kind is float and type(value) is int and abs(value) < 2**63:
        value = float(value)
    elif not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise UsageError(f"{name} takes {_KIND_NAMES[kind]}, not {value!r}.")
    if declared.choices and value not in declared.choices:
        raise UsageError(f"{name} cannot be {value!r}.{suggestion(value, declared.choices)}")
    if kind is float and not math.isfinite(value):
        raise UsageError(f"{name} must be finite, not {value}.")
    if declared.minimum is not None and value < declared.minimum:
        raise UsageError(f"{name} must be at least {declared.minimum:,}, not {value}.")
    if declared.maximum is not None and value > declared.maximum:
        raise UsageError(f"{name} must be at most {declared.maximum:,}, not {value}.")
    return declared.inline(value) if declared.inline else value
