"""A curve's numbers in our units, without the rows that hold limits, placeholders or an archive's flags."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from atmgrid import AtmgridError
from atmgrid._support.placeholders import declared_placeholders

from . import placeholders
from .scatter import point_to_point
from .stamps import column_name, stated_unit
from .units import check_flux_units, converted, factor, whole_flux

if TYPE_CHECKING:
    from atmgrid._support.text import Table

    from ..numerics.compiled import Bools, Floats
    from .archives import Archive
    from .columns import CurveColumns
    from .rows import Rows

# No true magnitude, and no error of one, is as large as these.
_FAINTEST_MAG, _LARGEST_MAG_ERROR = 90.0, 9.0
_MAG_PER_LN = 2.5 / math.log(10)  # σ(mag) = 1.0857 σ(flux) / flux


def measurements(
    table: Table, found: CurveColumns, rows: Rows, archive: Archive, notes: list[str]
) -> tuple[Floats, Floats, Floats | None, Bools]:
    """The stamps, values and errors of the curve's `rows`, and which of those are to be left out.

    The errors are None if the table has none for these rows. What is converted or left out adds to `notes`.
    """
    axis, value, error = found.axis, found.value, found.error
    axis_unit = stated_unit(table, axis, axis.kind, notes)
    unit = error_unit = stated_unit(table, value, value.kind, notes).strip("- ") or rows.unit()
    stamps = table.column(axis.index)[rows.kept]
    values = table.column(value.index, allow_limits=True)[rows.kept]
    errors = np.full(len(values), np.nan)
    if error:
        errors = table.column(error.index, allow_limits=True)[rows.kept]
        if archive.flux_for_error is None:
            error_unit = stated_unit(table, error, value.kind, notes).strip("- ") or unit
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                errors = _MAG_PER_LN * errors / table.column(archive.flux_for_error)[rows.kept]
            notes.append(f"{table.source}: the magnitudes' errors are those of the fluxes, converted.")
    has_errors = bool(np.isfinite(errors).any())
    if not has_errors:  # the scatter gives the search for placeholders a scale
        usable = np.isfinite(stamps + values)
        errors[:], error_unit = point_to_point(stamps[usable], values[usable]) if usable.any() else 1.0, unit

    numbers = np.array([stamps, values, errors])
    left_out = _left_out(table, found, rows, archive, numbers, (unit, error_unit), notes)
    numbers[:, left_out] = np.nan
    stamps, values, errors = numbers
    stamps = converted(stamps, axis.kind, axis_unit, column_name(table, axis), table.source)
    if value.kind == "flux":
        check_flux_units(unit, error_unit, table.source)
        values, added = whole_flux(values, unit, table.source)
        notes += added
    else:
        values = converted(values, value.kind, unit, column_name(table, value), table.source)
        errors = converted(errors, value.kind, error_unit, column_name(table, error or value), table.source)
    if value.kind == "mag" and len(unit) == 1 and unit.lower() != str(rows.band).lower():
        notes.append(
            f"{table.source}: its magnitudes are headed {unit}, and are taken to be of band {rows.band}."
        )
    return stamps, values, errors if has_errors else None, left_out


def _left_out(
    table: Table,
    found: CurveColumns,
    rows: Rows,
    archive: Archive,
    numbers: Floats,
    units: tuple[str, str],
    notes: list[str],
) -> Bools:
    """Which rows of `numbers`, the curve's three columns as written, are flagged, limits or placeholders."""
    flagged, reasons = np.zeros(numbers.shape[1], dtype=bool), []
    for index, bad in archive.bad.items():
        if index not in rows.chosen and (new := bad[rows.kept] & ~flagged).any():
            reasons.append(f"{new.sum()} that {archive.name}'s {(table.names or ())[index]} marks as bad")
            flagged |= new
    own = [column.index for column in (found.axis, found.value, found.error) if column]
    limits = rows.flagged_limits(column_name(table, found.value))
    for index in (*own, *found.twins):
        limits |= table.limits(index)
    limits = limits[rows.kept] & ~flagged
    numbers[1, limits | flagged] = np.nan

    stamps, values, errors = numbers
    in_mag = [found.value.kind == "mag" and factor("mag", unit) == 1 for unit in units]
    marked = np.isin(numbers, declared_placeholders(table.comments))
    marked[0] |= placeholders.in_stamps(stamps)
    marked[2] |= placeholders.in_errors(errors, _LARGEST_MAG_ERROR if in_mag[1] else np.inf)
    # In the values' unit, as far as that is known yet.
    scales = [factor(found.value.kind, unit) or 1.0 for unit in units]
    true_errors = np.where(marked[2], np.nan, errors) * scales[1] / scales[0]
    sure, doubtful = placeholders.in_values(
        np.where(marked[1], np.nan, values),
        true_errors,
        found.value.kind,
        _FAINTEST_MAG if in_mag[0] else np.inf,
    )
    marked[1] |= sure
    marked &= ~(limits | flagged)
    missing = marked.any(axis=0)

    reasons += [f"{limits.sum()} with a limit"] if limits.any() else []
    if missing.any():
        marks = ", ".join(f"{mark:g}" for mark in np.unique(numbers[marked]))
        reasons.append(f"{missing.sum()} with a placeholder ({marks})")
    left_out = flagged | limits | missing
    if left_out.all():
        raise AtmgridError(f"{table.source}: has no row with a value and an error: {', and '.join(reasons)}.")
    if reasons:
        why = f": {', and '.join(reasons)}" if reasons[1:] else reasons[0].removeprefix(str(left_out.sum()))
        notes.append(f"{table.source}: left out {left_out.sum()} of {left_out.size} rows{why}.")
    if (doubtful := doubtful & ~left_out & np.isfinite(errors)).any():
        notes.append(
            f"{table.source}: line {table.lines[rows.kept][doubtful][0]} holds {values[doubtful][0]:g}, which is "
            "used. If it marks a missing value, write NaN."
        )
    return left_out
