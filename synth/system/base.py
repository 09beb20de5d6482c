"""The base of every part of a system, which turns validation failures into messages that name the key."""

import difflib
import reprlib
from collections.abc import Iterator
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from atmgrid import AtmgridError


class SettingError(AtmgridError):
    """One or more (key, problem) pairs. An enclosing part puts its own key in front."""

    def __init__(self, *problems: tuple[str, str]) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(f"{key}: {problem}" if key else problem for key, problem in self.problems)


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        raise SettingError(("", f"must be a number, not {value}."))
    return value


def _word(value: Any) -> Any:
    return value.strip().lower().replace("-", "_").replace(" ", "_") if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_not_a_switch)]
AnyCase = BeforeValidator(_word)


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            found = (problem for detail in error.errors() for problem in _explain(type(self), detail))
            raise SettingError(*dict.fromkeys(found)) from None


def _explain(part: type[Part], detail: ErrorDetails) -> Iterator[tuple[str, str]]:
    key, kind = ".".join(map(str, detail["loc"])), detail["type"]
    cause = detail.get("ctx", {}).get("error")
    given = reprlib.repr(detail["input"])
    if isinstance(cause, SettingError):
        yield from ((".".join(filter(None, (key, inner))), problem) for inner, problem in cause.problems)
    elif cause is not None:
        yield key, str(cause)
    elif kind == "extra_forbidden":
        yield key, f"is not a key. {suggestion(key, list(part.model_fields))}"
    elif kind == "missing":
        yield key, "is missing; it has no default."
    elif kind.startswith(("greater_than", "less_than")):
        yield key, f"must be {_allowed(part, str(detail['loc'][0]))}, not {given}."
    elif kind == "model_type":
        yield key, f"must be a group of 'key: value' settings, not {given}."
    else:
        wanted = detail["msg"].removeprefix("Input should be ").split(", unable")[0].replace("tuple", "list")
        yield key, f"must be {wanted}, not {given}."


def suggestion(word: str, known: list[str]) -> str:
    close = difflib.get_close_matches(word.lower(), known, 1)
    return f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."


def limits(part: type[Part], name: str) -> dict[str, float]:
    """A field's bounds, under the names gt, ge, lt and le."""
    names = ("gt", "ge", "lt", "le")
    return {
        n: getattr(rule, n) for rule in part.model_fields[name].metadata for n in names if hasattr(rule, n)
    }


def _allowed(part: type[Part], name: str) -> str:
    words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
    return " and ".join(f"{words[rule]} {value:g}" for rule, value in limits(part, name).items())


def all_keys(annotation: Any) -> set[str]:
    """Every key of a part and of the parts within it."""
    if isinstance(annotation, type) and issubclass(annotation, Part):
        fields = annotation.model_fields
        return set(fields).union(*(all_keys(field.annotation) for field in fields.values()))
    return set().union(*map(all_keys, get_args(annotation)))
