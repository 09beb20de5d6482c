"""Tables in memory: astropy's Table and TimeSeries, lightkurve's LightCurve, a DataFrame or a dict of arrays.

They are known by what they can do, so none of those packages is imported here.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from atmgrid import AtmgridError
from atmgrid._support.text import Table
from atmgrid._support.text.arrays import table_of

_DAY_COUNTS = ("jd", "mjd", "btjd", "bkjd")  # formats of a Time that are kept; the last two are lightkurve's


@dataclass(frozen=True)
class Source:
    """A table with what its file says about it: FITS `keywords` in capitals, and `descriptions` by column name."""

    table: Table
    keywords: Mapping[str, Any] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    is_described_apart: bool = False  # the names are a ReadMe's, and the file itself has no header
    first_row: str | None = None  # as it was written, in a table of free text

    def number(self, key: str) -> float | None:
        """A keyword's value, if it is a finite number."""
        try:
            value = float(self.keywords[key])
        except (KeyError, TypeError, ValueError):
            return None
        return value if np.isfinite(value) else None

    def word(self, key: str) -> str:
        """A keyword's value in capitals; empty if there is none."""
        return str(self.keywords.get(key) or "").strip().upper()


def from_object(
    data: Any, name: str | None = None, units: Mapping[str, str] | None = None, first_line: int = 1
) -> Source:
    """`data` as a `Source`. `name` is its file's, if it has one, and `units` replace those of its columns."""
    labels = getattr(data, "colnames", None) or (list(data.keys()) if hasattr(data, "keys") else None)
    if not labels:
        raise AtmgridError(
            f"{name or type(data).__name__}: has no named columns. Give a file's path, an astropy Table or "
            "TimeSeries, or one lightkurve LightCurve."
        )
    meta = getattr(data, "meta", None)
    keywords = {str(key).upper(): value for key, value in meta.items()} if isinstance(meta, Mapping) else {}
    title = keywords.get("LABEL") or keywords.get("OBJECT")
    name = name or f"the {type(data).__name__}" + (f" of {title}" if title else "")
    columns = {str(label): data[label] for label in labels}
    if "time_original" in columns:  # lightkurve's fold leaves the time since an epoch in `time`
        columns["time"] = columns.pop("time_original")
    if {"time_bin_start", "time_bin_size"} <= columns.keys():
        columns.setdefault("time", columns["time_bin_start"] + columns["time_bin_size"] / 2)
        columns["exposure"] = columns["time_bin_size"]

    arrays, own_units, descriptions = [], [], {}
    for label, column in columns.items():
        array, unit, descriptions[label.lower()] = _plain(column)
        if array.ndim > 1 and label.lower() == "flux":
            raise AtmgridError(
                f"{name}: each row holds many fluxes, as in a target pixel file. Give a light curve (*lc.fits)."
            )
        arrays.append(array)
        own_units.append((units or {}).get(label, unit))
    lengths = {len(array) for array in arrays if array.ndim}
    if len(lengths) != 1 or not (rows := lengths.pop()):
        raise AtmgridError(f"{name}: has no rows, or its columns differ in length.")
    # Other columns keep their places, so that their numbers are those of the file.
    arrays = [array if array.ndim == 1 else np.ma.masked_all(rows) for array in arrays]
    return Source(table_of(name, list(columns), own_units, arrays, first_line), keywords, descriptions)


def _plain(column: Any) -> tuple[Any, str, str]:
    """A column's masked array, its unit, and its description."""
    if hasattr(column, "jd1"):  # a Time, or a TimeDelta, which has no calendar
        if not hasattr(type(column), "light_travel_time"):
            return _masked(column.to_value("jd")), "d", ""
        form = column.format if column.format in _DAY_COUNTS else "jd"
        return _masked(column.to_value(form)), form, f"on the scale {column.scale}"
    unit = getattr(column, "unit", None)
    description = getattr(getattr(column, "info", None), "description", None)
    return _masked(column), "" if unit is None else str(unit), str(description or "")


def _masked(column: Any) -> Any:
    """numpy's masked array from its own, astropy's, or an array with no mask."""
    mask = getattr(column, "mask", False)
    values = np.asarray(getattr(column, "unmasked", column))
    return np.ma.array(values, mask=False if callable(mask) else mask)
