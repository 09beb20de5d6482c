"""Reading and changing a system by dotted keys, such as ``star1.spots.0.radius``."""

import re
from collections.abc import Mapping
from typing import Any

from . import alternatives
from .base import Part, SettingError, stated, suggestion
from .bodies import SIZES, ThirdLight
from .orbital_elements import POLAR, SCALES, Orbit

# Keys that say one thing in several ways, so that setting one drops the others.
_RIVALS = {"orbit": SCALES, "star1": SIZES, "star2": SIZES}
# Keys that are always numbers, so that to leave one out is not to make it None.
_NEVER_NONE = {f"orbit.{name}" for name in ("mass_ratio", *POLAR)}
_FRACTION = "third_light.fraction"


def steps(key: str) -> list[str]:
    text = str(key).strip()
    return (re.sub(r"\[(\w+)\]", r".\1", text) if "[" in text else text).split(".")


def fraction_band(key: str) -> str | None:
    """BAND, if the key is ``third_light.fraction.BAND``. A band that is named after its file has a dot in it."""
    path = steps(key)
    return ".".join(path[2:]) if path[:2] == steps(_FRACTION) and path[2:] else None


def is_fraction(key: str) -> bool:
    return steps(key)[:2] == steps(_FRACTION)


def completed(
    changes: Mapping[str, Any], orbit: Orbit, third_light: ThirdLight | None, bands: list[str]
) -> dict[str, Any]:
    """The changes, with those that follow from them where they state something in another way."""
    changes = _fractions_gathered(changes, third_light, bands)

    def within(part: str) -> dict[str, Any]:
        paths = ((steps(key), value) for key, value in changes.items())
        return {path[1]: value for path, value in paths if path[0] == part and len(path) == 2}

    asked = within("orbit")
    further = {
        "orbit": alternatives.for_shape(orbit, asked) | alternatives.for_masses(orbit, asked),
        "third_light": alternatives.for_third_light(third_light, within("third_light")),
    }
    return changes | {
        f"{part}.{name}": value
        for part, values in further.items()
        for name, value in values.items()
        if part not in changes and name not in within(part)
    }


def _fractions_gathered(
    changes: Mapping[str, Any], third_light: ThirdLight | None, bands: list[str]
) -> dict[str, Any]:
    """Turn the changes to single bands' fractions into one change, which leaves the other `bands` as they were."""
    by_band = {band: value for key, value in changes.items() if (band := fraction_band(key))}
    others = {key: value for key, value in changes.items() if not fraction_band(key)}
    if not by_band:
        return others
    whole = others.get("third_light", third_light)
    before = others.get(_FRACTION, dict(whole).get("fraction") if isinstance(whole, dict | Part) else None)
    if not isinstance(before, dict):
        before = dict.fromkeys(bands, before)
    after = {band: value for band, value in (before | by_band).items() if value is not None}
    if after or any(value is not None for value in before.values()):
        others[_FRACTION] = after
    return others


def value_at(root: Part, key: str) -> Any:
    value: Any = root
    for step in steps(key):
        value = _child(value, step, key)
    return value


def owner_of(root: Part, key: str) -> tuple[Any, str]:
    """The part, list or mapping that holds a key, and the key's last step."""
    value_at(root, key)
    *path, name = steps(key)
    return value_at(root, ".".join(path)) if path else root, name


def changed(root: Part, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that make `root` again, with some values changed."""
    values = _Draft(root)
    for key, value in changes.items():
        *path, name = steps(key)
        parent: Any = values
        for step in path:
            place = _place(parent, step, key)
            child = parent.get(place) if type(parent) is dict else parent[place]
            if not isinstance(child, Part | dict | tuple | list | None):
                raise SettingError((key, f"is not a key; {step} holds a single value."))
            parent[place] = _editable(child)
            parent = parent[place]
        rivals = _RIVALS.get(".".join(path), ())
        if value is not None and name in rivals:
            parent.update({rival: None for rival in rivals if f"{path[0]}.{rival}" not in changes})
        parent[_place(parent, name, key)] = value
        if value is None and ".".join([*path, name]) in _NEVER_NONE:
            del parent[name]
    return values


class _Draft(dict[str, Any]):
    """A part's stated keys. A default is fetched only to change something within it, and otherwise stays one."""

    def __init__(self, part: Part) -> None:
        super().__init__(stated(part))
        self._part = part

    def __missing__(self, name: str) -> Any:
        return dict(self._part).get(name)


def _editable(value: Any) -> Any:
    if isinstance(value, Part | _Draft):
        return _Draft(value) if isinstance(value, Part) else value
    return list(value) if isinstance(value, tuple | list) else dict(value or {})


def _place(parent: Any, step: str, key: str) -> Any:
    if isinstance(parent, dict):
        return step
    if not step.isdecimal() or int(step) >= len(parent):
        raise SettingError((key, f"is not a key; that list has {len(parent)} item(s), numbered from 0."))
    return int(step)


def _child(parent: Any, step: str, key: str) -> Any:
    if isinstance(parent, tuple):
        return parent[_place(parent, step, key)]
    if not isinstance(parent, Part | dict):
        raise SettingError((key, "is not a key of this system."))
    children = dict(parent)
    if step not in children:
        deeper = [
            f"{name}.{step}"
            for name, part in children.items()
            if isinstance(part, Part) and step in dict(part)
        ]
        advice = f"Did you mean {' or '.join(deeper)}?" if deeper else suggestion(step, list(children))
        raise SettingError((key, f"is not a key. {advice}"))
    return children[step]
