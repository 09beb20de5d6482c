"""Observation files: which column is which, and in what unit."""

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import atmgrid
from atmgrid import AtmgridError

from .observations import AXES, KINDS, Observations

if TYPE_CHECKING:
    from ..compiled import Floats

# Patterns for names with their punctuation made into underscores. {band} and {star} are the curve's own.
_NAMES = {
    "phase": r"phase|phases|phi",
    "time": r"times?|(b|h|m|r|bt|bk|mh|mb)?jd(_(tdb|utc|tt))?(_?24\d{5}(_\d)?)?",
    "flux": r"(rel_|norm_|relative_|normali[sz]ed_)?flux(es)?|flux_{band}|{band}_flux",
    "mag": r"(d|delta_|diff_)?mag(s|nitudes?)?|mag_?{band}|{band}_?mag",
    "rv": r"(rv|vrad|vr|vel|velocity|radial_velocity)(_?{star})?",
}
_ERROR = r"(e|err|errors?|sig|sigma|unc|uncertainty)"

# The factor to our unit. A flux may be in any unit, as long as its error shares it.
_UNITS = {
    "phase": {r"1|cycles?|0\W+1": 1.0, r"deg(rees?)?|°": 1 / 360},
    "time": {r"d|days?|.*jd.*|tdb|utc": 1.0, r"h|hr|hours?": 1 / 24, r"min(utes?)?": 1 / 1440}
    | {r"s|sec(onds?)?": 1 / 86400},
    "mag": {r"(ab|vega)? ?(mags?|magnitudes?)?|[ubvrijhk]": 1.0, r"mmags?": 1e-3},
    "rv": {r"km ?/ ?s(ec)?|km[ .]?s\^?(-1|⁻¹)|kms": 1.0, r"m ?/ ?s(ec)?|m[ .]?s\^?(-1|⁻¹)": 1e-3},
}


def read_observations(
    path: str | os.PathLike[str],
    *,
    band: str | None = None,
    star: int | None = None,
    columns: str | Sequence[str] = (),
    exposure: float = 0.0,
) -> Observations:
    """Read a light curve in `band`, or the velocities of `star`.

    The header names the columns: `phase` or `time`; `flux`, `mag` or `rv`; and `error`. A file with no header
    has them in that order, and `columns` says which kinds they are, as in ``"phase,mag"``. It also chooses
    when a header offers both phase and time, or both flux and mag; the first of each is the default.
    """
    if (band is None) == (star is None):
        raise AtmgridError(f"{path}: give the band of a light curve, or the star of a velocity curve.")
    stated = stated_kinds(columns)
    table = atmgrid.read_table(path, min_columns=2)
    groups = (AXES, ("rv",) if band is None else ("flux", "mag"))
    if table.names is None:
        found = _by_position(table, groups, stated)
    else:
        found = _by_name(table, groups, stated, _simple(str(band)), str(star))
    (axis, first), (kind, second), (_, third) = found.items()
    value_unit = table.units[second]
    error_unit = table.units[third] or value_unit
    if kind == "flux" and value_unit and error_unit.lower() != value_unit.lower():
        raise AtmgridError(
            f"{path}: the flux is in {value_unit} and its error in {error_unit}; use one unit."
        )
    if kind == "flux" and re.fullmatch(r"m?mags?|%|pp[mt]", error_unit.lower()) and not value_unit:
        raise AtmgridError(f"{path}: the error is in {error_unit}; give it in the unit of the flux.")
    if kind == "flux" and re.fullmatch(r"m?mags?", value_unit.lower()):
        raise AtmgridError(f"{path}: the flux column is in {value_unit}; call it mag.")
    data: dict[str, Any] = {
        axis: _converted(table, first, axis, table.units[first]),
        kind: _converted(table, second, kind, value_unit),
        "error": _converted(table, third, kind, error_unit),
    }
    return Observations(band=band, star=star, exposure=exposure, source=str(path), lines=table.lines, **data)


def stated_kinds(columns: str | Sequence[str]) -> list[str]:
    words = re.findall(r"[^\s,;]+", (columns if isinstance(columns, str) else " ".join(columns)).lower())
    ranks = [
        0 if word in AXES else 2 if word == "error" else 1.5 if word == "rv" else 1 if word in KINDS else -1
        for word in words
    ]
    if -1 in ranks or ranks != sorted(set(ranks)):
        raise AtmgridError(
            f"columns must be phase or time, then flux or mag, as in phase,mag; not {','.join(words)}."
        )
    return words


def _by_position(table: Any, groups: Sequence[Sequence[str]], stated: list[str]) -> dict[str, int]:
    kinds = [next((k for k in group if k in stated or len(group) == 1), "") for group in groups]
    if not all(kinds):
        example = f"phase,{groups[1][-1]}"
        raise AtmgridError(
            f"{table.source}: has no header, so say what it holds: "
            f"{', and '.join(' or '.join(group) for group in groups if len(group) > 1)}. "
            f"Give --columns {example} (in Python, columns=), or add a first line such as {example},error."
        )
    if table.width != 3:
        raise AtmgridError(
            f"{table.source}: has {table.width} columns and no header. It needs three ({', '.join(kinds)}, "
            "error), or a first line that names them all."
        )
    return {name: index for index, name in enumerate([*kinds, "error"])}


def _by_name(
    table: Any, groups: Sequence[Sequence[str]], stated: list[str], band: str, star: str
) -> dict[str, int]:
    names = [_simple(name) for name in table.names]

    def matching(pattern: str) -> list[int]:
        return [index for index, name in enumerate(names) if re.fullmatch(pattern, name)]

    def only(what: str, *choices: list[int]) -> int:
        indices = next((choice for choice in choices if choice), [])
        if len(indices) == 1:
            return indices[0]
        problem = f"has {len(indices)} columns that could be" if indices else "needs a column named"
        raise AtmgridError(
            f"{table.source}: {problem} {what}; its columns are {', '.join(table.names)[:200]}."
        )

    patterns = {k: p.replace("{band}", re.escape(band)).replace("{star}", star) for k, p in _NAMES.items()}
    found = {}
    for group in groups:
        present = [kind for kind in sorted(group, key=lambda k: k not in stated) if matching(patterns[kind])]
        kind = present[0] if present else group[0]
        found[kind] = only(kind if present else " or ".join(group), matching(kind), matching(patterns[kind]))
    own, any_name = re.escape(names[found[kind]]), f"({patterns[kind]})"
    tag = f"({re.escape(band)}|{star})"
    found["error"] = only(
        "error",
        matching(f"{_ERROR}_?{own}|{own}_?{_ERROR}"),
        matching(f"{_ERROR}_?{any_name}|{any_name}_?{_ERROR}"),
        matching(f"{_ERROR}_?{tag}|{tag}_?{_ERROR}"),
        matching("error"),
        matching(_ERROR),
    )
    return found


def _simple(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def _converted(table: Any, index: int, kind: str, unit: str) -> "Floats":
    values: Floats = table.column(index)
    if kind == "flux" or not unit.strip("- "):
        return values
    for pattern, factor in _UNITS[kind].items():
        if re.fullmatch(pattern, unit.strip().lower()):
            return values * factor
    wanted = {"phase": "cycles", "time": "days", "mag": "mag", "rv": "km/s"}[kind]
    raise AtmgridError(
        f"{table.source}: the unit {unit!r} of {table.names[index]} is not known. Give it in {wanted}."
    )
