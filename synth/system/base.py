"""The base of every part of a system, which turns validation failures into messages that name the key."""

import difflib
import reprlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from atmgrid import AtmgridError
from atmgrid._support.quantities import in_unit

from . import presentation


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
_Part = TypeVar("_Part", bound="Part")

# For the groups that people often try to give in one word.
_EXAMPLES = {
    "atmosphere": "{grid: standard}, {cube: my_cube.zarr}, {spectra: my_spectra.zarr} or "
    "{blackbody: {law: linear, coefficients: [0.6]}}",
    "blackbody": "{law: linear, coefficients: [0.6]}",
    "bolometric_limb_darkening": "{law: linear, coefficients: [0.6]}",
    "envelope": "{fillout: 0.2}",
    "extinction": "{ebv: 0.1, rv: 3.1}",
    "spin": "{pitch: -30, yaw: 50}",
    "third_light": "{fraction: 0.1} or {teff: 5000, logg: 4.5, area_ratio: 0.1}",
    "xray": "{luminosity: 1.0e37}",
}


def setting(description: str, default: Any = ..., *, unit: str | None = None, **limits: float) -> Any:
    """A key of a system. `unit` is astropy's spelling; `limits` are pydantic's gt, ge, lt and le."""
    extra = None if unit is None else {"unit": unit}
    return Field(default, description=description, json_schema_extra=extra, **limits)  # type: ignore[call-overload]


# pydantic's own class for models, which it does not export.
if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _ModelType
else:
    _ModelType = type(BaseModel)


class _PartType(_ModelType):
    def __dir__(cls) -> list[str]:
        """Keep pydantic's several dozen methods out of `help()` and of completion. They still work."""
        return [
            name for name in super().__dir__() if name in ("__class__", "__doc__") or not _is_pydantics(name)
        ]


def _is_pydantics(name: str) -> bool:
    return name.startswith(("_", "model_")) or name in vars(BaseModel)


class Part(BaseModel, metaclass=_PartType):
    """An immutable, checked group of keys. Any number with a unit may be given as an astropy Quantity."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        json_schema_extra=presentation.tidy_schema,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        cls.__doc__, cls.__signature__ = presentation.docstring(cls), presentation.signature(cls)

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return presentation.chosen(self)

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return presentation.as_html(self)

    def __init__(self, /, **values: Any) -> None:
        for name, value in values.items():
            if not isinstance(value, float | str | dict | Part | None) and name in type(self).model_fields:
                try:
                    values[name] = in_unit(
                        "the value", value, presentation.unit_of(type(self).model_fields[name])
                    )
                except AtmgridError as error:
                    raise SettingError((name, str(error))) from None
        try:
            super().__init__(**values)
        except ValidationError as error:
            found = (problem for detail in error.errors() for problem in _explain(type(self), detail))
            raise SettingError(*dict.fromkeys(found)) from None


def stated(part: Part) -> dict[str, Any]:
    """The keys that the user gave, without the defaults that were filled in."""
    return {name: getattr(part, name) for name in part.model_fields_set}


def settled(part: _Part, defaults: dict[str, Any]) -> _Part:
    """A copy with defaults filled in, which still count as not stated."""
    copy = part.model_copy(update=defaults)
    copy.model_fields_set.difference_update(defaults)
    return copy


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
        example = f", such as {_EXAMPLES[key]}" if key in _EXAMPLES else ""
        yield key, f"must be a group of 'key: value' settings{example}, not {given}."
    else:
        wanted = detail["msg"].removeprefix("Input should be ").split(", unable")[0].replace("tuple", "list")
        yield key, f"must be {wanted}, not {given}."


def suggestion(word: str, known: list[str]) -> str:
    close = difflib.get_close_matches(
        word.lower(), known, 1, cutoff=0.7
    )  # lower, any two words in -ction match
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
