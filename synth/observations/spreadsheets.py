"""What a spreadsheet leaves in a table: rows of totals or means, and points that group thousands."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from atmgrid import AtmgridError
from atmgrid._support.text.numbers import has_two_readings, is_number

from .names import simple

if TYPE_CHECKING:
    from atmgrid._support.text import Table

    from ..numerics.compiled import Bools
    from .objects import Source

_SUMMARY = re.compile(
    r"(\w+_)?((sub_?)?totals?|sum|summe|gesamt|mean|average|avg|median|st(an)?d(ard)?_?(dev(iation)?)?|rms|count)"
)
_EXTREME = re.compile(r"(min|max)(imum)?")  # these also label a curve's own minima and maxima
_FEWEST_SUMMED = 4  # of fewer rows, the next may be the sum by chance
_SAME_SUM = 1e-5  # a sheet shows a result to some six digits


def summary_rows(table: Table, own: Sequence[int], notes: list[str]) -> Bools:
    """The rows that sum up others. `own` holds the positions of the time or phase, and of any measurement."""
    found = _labelled(table)
    rest = np.flatnonzero(~found)
    if len(own) > 1 and len(rest) > _FEWEST_SUMMED:
        numbers = np.array([table.column(index, allow_limits=True)[rest] for index in own[:2]])
        found[rest[-1]] = _sums_up(numbers[:, -1], numbers[:, :-1])
    if found.any():
        lines = ", ".join(map(str, table.lines[found][:12]))
        notes.append(f"{table.source}: left out line(s) {lines}, as totals or averages of the other rows.")
    return found


def _labelled(table: Table) -> Bools:
    """The rows whose first filled cell is a word such as Total, where the other rows have something else."""
    found, is_filled = np.zeros((2, len(table)), dtype=bool)
    for index in range(table.width):
        if table.is_numeric(index):
            is_filled |= ~np.isnan(table.column(index, allow_limits=True))
        else:
            cells = np.array(table.text(index))
            words = [
                word
                for word, count in Counter(cells.tolist()).items()
                if _SUMMARY.fullmatch(simple(word)) or (count == 1 and _EXTREME.fullmatch(simple(word)))
            ]
            if 2 * (labelled := np.isin(cells, words) & ~is_filled).sum() < len(table):
                found |= labelled
            is_filled |= cells != ""
        if is_filled.all():
            break
    return found


def _sums_up(last: np.ndarray, others: np.ndarray) -> bool:
    """Whether a last row's time and value are both the sums, or both the means, of the `others`."""
    if not np.isfinite(others).any(axis=1).all():
        return False
    spread = np.nanmax(others, axis=1) - np.nanmin(others, axis=1)
    # Dates are alike to six digits, so a mean is held against the spread, and not against its own size.
    is_mean = np.abs(last - np.nanmean(others, axis=1)) < 10.0 * _SAME_SUM * spread
    is_sum = np.abs(last - np.nansum(others, axis=1)) < _SAME_SUM * np.abs(last)
    return bool(is_mean.all() or is_sum.all())


def check_points(source: Source, own: Sequence[int], notes: list[str]) -> None:
    """Refuse a number such as 1.700 in the columns `own` if it looks like 1700, and note it if nothing tells."""
    table = source.table
    if source.first_row is None:  # the format has its own numbers
        return
    numeric = [index for index in range(table.width) if table.is_numeric(index)]
    sizes = np.abs([table.column(index, allow_limits=True) for index in numeric])
    if (
        (sizes > 0.0) & (sizes < 1.0)
    ).any():  # the table shows its decimal mark, and its reader has judged by it
        return
    columns = {index: table.text(index) for index in numeric}
    marked = {
        cell for cells in columns.values() for cell in cells if is_number(cell) and set(cell) & set(".,")
    }
    if any(cell.count(".") < 2 and not has_two_readings(cell) for cell in marked):
        return
    cells = ((row, cell) for index in own for row, cell in enumerate(columns.get(index, ())))
    row, cell = next(((row, cell) for row, cell in cells if "." in cell and has_two_readings(cell)), (0, ""))
    if not cell:
        return
    place, remedy = f"{table.source}: line {table.lines[row]}", "with decimal points and no grouping"
    # Semicolons go with a decimal comma; and what writes 800 without decimals would write 1.7, not 1.700.
    if (
        ";" in source.first_row
        or any(other.count(".") > 1 for other in marked)
        or any(_mixes_whole_and_padded(cells) for cells in columns.values())
    ):
        raise AtmgridError(
            f"{place}: the '.' in {cell!r} could be a decimal mark or group thousands. Save the table {remedy}."
        )
    notes.append(
        f"{place}: {cell} is read as {float(cell):g}, though no number shows that the point is a decimal mark. "
        f"If it means {cell.replace('.', '')}, save the table {remedy}."
    )


def _mixes_whole_and_padded(cells: Sequence[str]) -> bool:
    wholes = (cell for cell in cells if re.fullmatch(r"-?[1-9]\d{0,2}", cell) and set(cell) - set("-9"))
    return any(wholes) and any(has_two_readings(cell) and cell.endswith("0") for cell in cells)
