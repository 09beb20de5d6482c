"""Which column of a table holds the time or phase, the measurement, and its error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from atmgrid import AtmgridError

from .checks import MOST_CYCLES

if TYPE_CHECKING:
    from atmgrid._support.text import Table

_FOLDED = 2.0  # the phases of a folded curve stay below this


@dataclass(frozen=True)
class Column:
    """A column's position from 0, its kind (phase, time, flux, mag, rv or error), and its stated unit."""

    index: int
    kind: str
    unit: str


@dataclass(frozen=True)
class CurveColumns:
    """The columns of one curve. `twins` hold the same measurement in another form, as flux does for mag."""

    axis: Column
    value: Column
    error: Column | None
    twins: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()


def by_position(
    table: "Table", groups: Sequence[Sequence[str]], stated: Sequence[str], given: Mapping[str, int | None]
) -> CurveColumns:
    """The columns of a table that has no header: those `given` by number, or else its two or three in order.

    `groups` holds the kinds that the axis and the measurement may be, and `stated` those that the user named.
    """
    kinds = [next((k for k in group if k in stated or len(group) == 1), "") for group in groups]
    first = np.abs(table.column(0)) if not given and not kinds[0] and table.is_numeric(0) else np.zeros(0)
    first = first[np.isfinite(first)]
    size = np.median(first) if first.size else 0.0
    if size > MOST_CYCLES and "time" in groups[0]:
        kinds[0] = "time"
    numbered = f"columns: {{time: 1, {groups[1][-1]}: 2, error: 3}}"
    if given and not all(kind in given for kind in kinds):
        raise AtmgridError(
            f"{table.source}: has no header, so columns must number both its {' or '.join(groups[0])} and its "
            f"{' or '.join(groups[1])}, as in {numbered}."
        )
    if not all(kinds):
        example = f"{kinds[0] or ('time' if size > _FOLDED else 'phase')},{kinds[1] or groups[1][-1]}"
        raise AtmgridError(
            f"{table.source}: has no header, so say what it holds: "
            f"{', and '.join(' or '.join(group) for group, kind in zip(groups, kinds, strict=True) if not kind)}. "
            f"Give --columns {example} (in Python, columns=), or add a first line such as {example},error."
        )
    if not given and table.width not in ((3,) if "error" in stated else (2, 3)):
        raise AtmgridError(
            f"{table.source}: has {table.width} columns and no header. It needs three ({', '.join(kinds)}, "
            f"error), a first line that names them all, or their numbers, as in {numbered}."
        )
    places = given or dict(zip([*kinds, "error"], range(table.width), strict=False))
    columns = {kind: Column(k, kind, table.units[k]) for kind, k in places.items() if k is not None}
    notes = []
    if "error" not in places and table.width > 2:
        notes.append(f"{table.source}: if it has a column of errors, number it too, as in {numbered}.")
    return CurveColumns(columns[kinds[0]], columns[kinds[1]], columns.get("error"), notes=tuple(notes))
