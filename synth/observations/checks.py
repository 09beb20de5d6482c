"""Errors and values that no true observation has."""

from collections.abc import Callable

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Bools, Floats
from ..numerics.constants import LIGHT_SPEED_KMS

#: Names the first of some rows for a message, as in "line 7 (and 2 more)".
Place = Callable[[Bools], str]

MOST_CYCLES = 1e4  # a larger phase is a date
IN_METRES = "If they are in m/s, say so in the header, as in rv (m/s), or in a comment: # velocities in m/s"
_MAGNITUDES = 25.0  # no star strays further from its median; 99.99 and its like mark missing values


def checked_errors(errors: Floats, place: Place, source: str, notes: list[str]) -> Floats:
    """The errors, all positive. An ignored sign adds to `notes`."""
    if (zero := errors == 0.0).any():
        raise AtmgridError(
            f"{source}: {place(zero)} has an error of 0, which would outweigh every other row. "
            "Give its error, or NaN to leave it out."
        )
    if (negative := errors < 0.0).any():
        # A sign on an ordinary error is a slip or a mark; -1 or -99 among other sizes stands for "none".
        others = errors[~negative]
        odd = negative & ((-errors < others.min(initial=np.inf)) | (-errors > others.max(initial=0.0)))
        if odd.any():
            raise AtmgridError(
                f"{source}: {place(odd)} has a negative error, {errors[odd][0]:g}. "
                "Give its error, or NaN to leave it out."
            )
        notes.append(
            f"{source}: {place(negative)} has a negative error of the same size as the "
            "others. The sign is ignored; write NaN to leave a row out."
        )
    return np.abs(errors)


def check_values(axis: str, kind: str, columns: Floats, place: Place, source: str) -> None:
    """Refuse exposures, phases and measurements that cannot be of their kind."""
    stamps, values, errors, exposure = columns
    if (exposure < 0.0).any():
        raise AtmgridError(f"{source}: exposure is in days, and cannot be negative.")
    if axis == "phase" and (large := np.abs(stamps) > MOST_CYCLES).any():
        raise AtmgridError(
            f"{source}: {place(large)} has a phase of {stamps[large][0]:.10g}. "
            "If these are dates, call the column time."
        )
    if kind == "flux":
        if np.median(values) <= 0.0 or np.mean(values < -3.0 * errors) > 0.05:
            raise AtmgridError(
                f"{source}: many of these fluxes are negative or zero. If they are magnitudes, call the column mag; "
                "if a mean was taken off, add it back."
            )
        return
    middle, reach = (np.median(values), _MAGNITUDES) if kind == "mag" else (0, LIGHT_SPEED_KMS)
    if (wild := np.abs(values - middle) > reach).any():
        what = "magnitude; fluxes go in a column called flux" if kind == "mag" else "speed in km/s"
        raise AtmgridError(
            f"{source}: {place(wild)} holds {values[wild][0]:g}, which is not a {what}. "
            f"Write NaN for a missing value.{f' {IN_METRES}' if kind == 'rv' else ''}"
        )
