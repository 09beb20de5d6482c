"""A table's phases or times."""

import os
import warnings
from typing import TYPE_CHECKING

import numpy as np

from atmgrid import AtmgridError, AtmgridWarning
from atmgrid._support.placeholders import declared_placeholders

from . import placeholders
from .archives import Archive, recognise
from .columns import Column
from .curve import Observations
from .dates import is_date, scale_name, stated_offset, stated_system
from .header import Header
from .objects import Source
from .sources import open_source
from .spreadsheets import check_points, summary_rows
from .time_scales import on_one_scale
from .units import commented_unit, converted, factor

if TYPE_CHECKING:
    from atmgrid._support.text import Table

    from ..numerics.compiled import Floats


def stated_unit(table: "Table", column: Column, kind: str, notes: list[str]) -> str:
    """A column's unit from its header, or else from a comment, which adds to `notes`. Errors pass their `kind`."""
    if column.index in table.per_cent and kind != "phase":
        if column.kind != "flux":
            raise AtmgridError(
                f"{table.source}: the cells of its {column.kind} are in %. Give plain numbers, with any unit in "
                "the header."
            )
        return ""
    in_days = bool(table.names and "jd" in table.names[column.index])
    if column.unit.strip("- ") or in_days or not (unit := commented_unit(table, column.kind, kind)):
        return column.unit
    if factor(kind, unit) != 1:
        notes.append(f"{table.source}: the {column.kind} is read in {unit}, as a comment says.")
    return unit


def column_name(table: "Table", column: Column) -> str:
    """The column's name for messages."""
    return table.names[column.index] if table.names else column.kind


def _unit_beside(table: "Table", column: Column) -> str:
    """The unit that is typed after each number, as in ``90 deg``, and so stands in the next column."""
    beside = column.index + 1
    if beside == table.width or table.is_numeric(beside):
        return ""
    words = set(table.text(beside))
    if not all(factor(column.kind, word) and (len(word) > 1 or word.islower()) for word in words):
        return ""
    if len({factor(column.kind, word) for word in words}) > 1:
        raise AtmgridError(f"{table.source}: its rows are in {' and '.join(sorted(words))}. Use one unit.")
    return words.pop()


def dated(
    source: Source, archive: Archive, column: Column, times: "Floats", given: float | None, notes: list[str]
) -> tuple["Floats", float | None, str | None]:
    """Mid-exposure times in days, the Julian date minus them, and their kind, such as BJD_TDB, as far as known.

    The FITS keywords are those of Rots et al. (2015, A&A 574, A36). A `given` offset wins over the file's.
    """
    if column_name(source.table, column) == "time" and "jd" not in column.unit.lower():
        scale = factor("time", source.word("TIMEUNIT")) or 1.0
        place = source.number("TIMEPIXR")  # of the stamp within its exposure, from 0 to 1
        to_middle = 0.0 if place is None else (0.5 - place) * (source.number("TIMEDEL") or 0.0)
        times = times * (1.0 if column.unit else scale) + scale * (
            to_middle + (source.number("TIMEZERO") or 0.0)
        )
    offset = stated_offset(source, column.index, times) if given is None else given
    system = stated_system(source, column.index)
    is_own = column.index == archive.columns.get("time") or column_name(source.table, column) == "time"
    if is_own and archive.time_offset:
        system = system if system and "_" in system else archive.time_system
        if offset is None and is_date(times, archive.time_offset):
            offset = archive.time_offset
            notes.append(
                f"{source.table.source}: its times are taken to be {scale_name(offset)}, as {archive.name}'s are."
            )
    return times, offset, system


def read_stamps(path: str | os.PathLike[str], kind: str) -> "Floats":
    """Every row's "phase" in cycles, or "time" in days. A table with no header has them in its first column."""
    return _read(path, kind)[0]


def read_times(path: str | os.PathLike[str], t0: float) -> tuple["Floats", "Floats"]:
    """A table's times in days: as it has them, and on the scale of the epoch `t0`. A shift comes with a warning."""
    times, offset = _read(path, "time")
    if t0 == 0.0:  # the default, which is on any scale
        return times, times
    blank = Observations(star=1, time=times, rv=0 * times, error=1.0, time_offset=offset, source=str(path))
    (moved,), notes = on_one_scale([blank], t0)
    for note in notes:
        warnings.warn(note.replace(", or give time_offset", ""), AtmgridWarning, stacklevel=2)
    return times, moved.stamps


def _read(path: str | os.PathLike[str], kind: str) -> tuple["Floats", float | None]:
    source = open_source(path)
    table, archive = source.table, recognise(source, None, {}, wants_mag=False)
    column, notes = Column(0, kind, table.units[0]), []
    if table.names:
        header = Header(table, given={key: k for key, k in archive.columns.items() if key == "time"})
        column, notes = header.axis([kind]), [f"{path}: {note}" for note in header.notes]
    check_points(source, [column.index], notes)
    kept = ~summary_rows(table, [column.index], notes)
    values, lines = table.column(column.index)[kept], table.lines[kept]
    marked = placeholders.in_stamps(values) | np.isin(values, declared_placeholders(table.comments))
    missing = marked | ~np.isfinite(values)
    if archive.name and missing.any() and not missing.all():  # archives keep a row for each lost exposure
        values = values[~missing]
        notes.append(f"{path}: left out {missing.sum()} of {missing.size} rows, which have no {kind}.")
    elif missing.any():
        row = missing.argmax()
        mark = f", only the placeholder {values[row]:g}" if marked[row] else ""
        raise AtmgridError(f"{path}: line {lines[row]} has no {kind}{mark}. Fill it in or remove the line.")
    unit = stated_unit(table, column, kind, notes) or _unit_beside(table, column)
    values, offset = converted(values, kind, unit, column_name(table, column), table.source), None
    if kind == "time":
        values, offset, _ = dated(source, archive, column, values, None, [])
    for note in notes:
        warnings.warn(note, AtmgridWarning, stacklevel=3)
    return values, offset
