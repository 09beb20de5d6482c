"""The manual's tables of keys, made from the pydantic models that check a config or a system file."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

# Units that astronomers write otherwise than astropy does.
_UNIT_NAMES = {
    "dex(cm / s2)": "log₁₀ of cm s⁻²",
    "deg": "degrees",
    "d": "days",
    "cycle": "phase",
    "solRad": "R☉",
    "Rsun": "R☉",
    "R_sun": "R☉",
    "solMass": "M☉",
    "Msun": "M☉",
    "M_sun": "M☉",
    "solLum": "L☉",
    "Lsun": "L☉",
    "L_sun": "L☉",
    "Angstrom": "Å",
    "AA": "Å",
    "um": "µm",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def markdown_table(model: type[BaseModel], links: Mapping[type, str] | None = None) -> str:
    """A table with a row for each of a model's keys: Key, Unit, Default and Meaning.

    The meaning is the field's description, and the unit its ``json_schema_extra["unit"]``, as astropy spells it.
    A key that holds a group of keys becomes a link, if `links` gives the address of that group's table.
    """
    links = links or {}
    rows = [("Key", "Unit", "Default", "Meaning")]
    for name, field in model.model_fields.items():
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        unit = readable_unit(str(extra.get("unit", "")))
        key = f"`{field.alias or name}`"
        groups = [kind for kind in _kinds(field.annotation) if isinstance(kind, type) and kind in links]
        rows.append(
            (f"[{key}]({links[groups[0]]})" if groups else key, unit, _default(field), _meaning(field))
        )
    lines = [
        "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) + " |" for row in rows
    ]
    return "\n".join([lines[0], "|---|---|---|---|", *lines[1:]])


def readable_unit(unit: str) -> str:
    """One of astropy's spellings as it is printed in a paper: ``"cm2 / g"`` becomes ``"cm² g⁻¹"``."""
    if unit in _UNIT_NAMES:
        return _UNIT_NAMES[unit]
    factors = []
    for place, part in enumerate(unit.split("/")):
        for name, digits in re.findall(r"([^\W\d]+)(-?\d*)", part):
            power = int(digits or 1) * (-1 if place else 1)
            symbol = name if name == "d" else _UNIT_NAMES.get(name, name)
            factors.append(symbol + ("" if power == 1 else str(power).translate(_SUPERSCRIPTS)))
    return " ".join(factors)


def _kinds(annotation: Any) -> Iterator[Any]:
    """A type, and all those within it."""
    yield annotation
    for argument in get_args(annotation):
        yield from _kinds(argument)


def _meaning(field: FieldInfo) -> str:
    """The description, with the words of a fixed choice if it does not give them all."""
    text = field.description or ""
    choices = [kind for kind in _kinds(field.annotation) if get_origin(kind) is Literal]
    words = [word for choice in choices for word in get_args(choice)]
    if len(words) < 2 or all((f"`{word}`" if isinstance(word, str) else str(word)) in text for word in words):
        return text
    *others, last = (f"`{word}`" for word in words)
    return f"{text} One of {', '.join(others)} or {last}."


def _default(field: FieldInfo) -> str:
    """The default as one would type it in YAML. It is blank where leaving the key out means no value."""
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value is None or isinstance(value, BaseModel) or value in ((), [], {}):
        return ""
    text = yaml.safe_dump([_plain(value)], default_flow_style=True, allow_unicode=True, width=10_000)
    return f"`{text.strip()[1:-1]}`"


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return _plain(value.model_dump(exclude_defaults=True))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
