"""Make a function's keywords into a learner's options."""

import dataclasses
import inspect
import types
import typing
from collections.abc import Callable, Sequence
from typing import Any, Literal

from treebench.errors import UsageError
from treebench.learners.options import alternatives, option

_Parameter = inspect.Parameter


def options_of(function: Callable[..., Any]) -> type:
    """A dataclass with a field for each parameter but the first, which is the trees, and `seed`."""
    parameters = list(inspect.signature(function).parameters.values())
    positional = (_Parameter.POSITIONAL_ONLY, _Parameter.POSITIONAL_OR_KEYWORD)
    if not parameters or parameters[0].kind not in positional or parameters[0].name == "seed":
        raise UsageError("Its first parameter must be for the trees.")
    fields = [_field(function, each) for each in parameters[1:] if each.name != "seed"]
    return dataclasses.make_dataclass("Options", fields, frozen=True)


def _field(function: Callable[..., Any], parameter: _Parameter) -> tuple[str, Any, Any]:
    name, default = parameter.name, parameter.default
    if parameter.kind not in (_Parameter.POSITIONAL_OR_KEYWORD, _Parameter.KEYWORD_ONLY):
        raise UsageError(f"Its parameter {name!r} must be a plain keyword, to become an option.")
    if default is _Parameter.empty:
        raise UsageError(f"Give its parameter {name!r} a default.")
    is_declared = isinstance(default, dataclasses.Field) and "option" in default.metadata
    declared = (default if is_declared else option(default, "")).metadata["option"]
    default = declared.default
    if declared.names_grammar:
        raise UsageError(f"Its option {name!r} names a grammar, which takes the class protocol.")
    if parameter.annotation is not _Parameter.empty:
        hint = _evaluated(function, parameter)
    elif default is None:
        raise UsageError(f"Give its parameter {name!r} a type, as in {name}: int | None = None.")
    else:
        hint = type(default)
    kind = _kind(hint)
    if kind is float and type(default) is int:
        default = float(default)
    default = tuple(default) if isinstance(default, list) else default
    metadata = {"option": dataclasses.replace(declared, default=default)}
    # No default here: a dataclass would refuse a mutable one in its own words.
    field = dataclasses.field(default_factory=lambda: default, metadata=metadata)
    is_optional = default is None or type(None) in alternatives(hint)
    return name, kind | None if is_optional else kind, field


def _evaluated(function: Callable[..., Any], parameter: _Parameter) -> Any:
    """One by one, since the other annotations may name what only a type checker imports."""
    alone = types.SimpleNamespace(__annotations__={"hint": parameter.annotation})
    try:
        return typing.get_type_hints(alone, inspect.unwrap(function).__globals__)["hint"]
    except (AttributeError, NameError, TypeError) as error:
        raise UsageError(f"The type of {parameter.name!r} cannot be read: {error}.") from None


def _kind(hint: Any) -> Any:
    """The type as an options dataclass spells it, without `| None`. `object` if it cannot."""
    kinds = alternatives(hint) - {type(None)}
    if kinds == {int, float}:
        return float
    kind = kinds.pop() if len(kinds) == 1 else object
    origin = typing.get_origin(kind) or kind
    if origin in (list, tuple, Sequence):
        return tuple[str, ...] if set(typing.get_args(kind)) <= {str, ...} else object
    return kind if origin is Literal or isinstance(kind, type) else object
