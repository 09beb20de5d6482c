"""Bringing curves whose times count from different days onto the scale of ``orbit.t0``.

An offset is the Julian date minus the stamp. A system does not state that of its ``t0``, so it is inferred from
where the data lie. Only offsets are applied: going from HJD to BJD, or from UTC to TDB, needs the star's position
and the site, so such a difference is named and left to the user.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from .curve import Observations
from .dates import BKJD, BTJD, MJD, REDUCED_JD, scale_name

_SHORT = (2450000.0, BKJD, BTJD)  # each leaves dates of up to four digits
_USUAL = (0.0, REDUCED_JD, 2440000.0, *_SHORT)
_MISSIONS = {"tess": BTJD, "kepler": BKJD}
_NO_DATE = 100.0  # a smaller t0, such as the default of 0, is a zero of phase and no date of any mission
_MISSION_DAYS = 5000.0  # neither mission's dates are larger yet

# Distances in days between orbit.t0 and the nearest observation.
_AMONG = 100.0  # an epoch as near as this was measured from those data
_NEAR = 3000.0  # more than BTJD − BKJD, so that an old epoch on one of these is never moved to the other
_POSSIBLE = 4e4  # no data lie over a century from their epoch

#: The end of the note on a routine shift, by which it is told from the notes on doubts.
SHIFTED = "which is taken to be the scale of orbit.t0."
_STATE_IT = "Name its time column for its zero, as in BJD-2450000, or give time_offset."


def on_one_scale(curves: Sequence[Observations], t0: float) -> tuple[list[Observations], list[str]]:
    """The curves with their times on the scale of `t0`, and notes on each shift and each likely mismatch.

    Parameters
    ----------
    curves : sequence of Observations
        They are not changed. Those in phase, those already on the scale, and those that state no offset are
        returned as they are; the others as shifted copies.
    t0 : float
        The system's epoch, in days.

    Returns
    -------
    curves : list of Observations
    notes : list of str
    """
    timed = [curve for curve in curves if curve.axis == "time"]
    stated = [(curve, curve.time_offset) for curve in timed if curve.time_offset is not None]
    unstated = [curve for curve in timed if curve.time_offset is None]
    moved, notes = list(curves), []
    if stated:
        zero, rivals = _offset_of(t0, stated, unstated)
        moved = [_shifted(curve, zero) for curve in curves]
        notes += [
            f"{curve.source}: its times are {scale_name(offset)}; {offset - zero:+.10g} days puts them on "
            f"{scale_name(zero)}, {SHIFTED}"
            for curve, offset in stated
            if offset != zero
        ]
        if notes and zero in (REDUCED_JD, MJD):
            rivals = [REDUCED_JD + MJD - zero]
        if rivals:
            notes.append(
                f"orbit.t0 = {t0:.10g} is taken to be {scale_name(zero)}, but could be "
                f"{' or '.join(map(scale_name, rivals))}"
                f"{', which differs by half a day' if abs(rivals[0] - zero) == 0.5 else ''}. "
                "Give it as a full Julian date to settle this."
            )
        if zero == MJD or (zero == REDUCED_JD and notes):
            notes += [
                f"{curve.source}: its times are taken to be {scale_name(zero)}, like the others. If they are "
                f"{scale_name(REDUCED_JD + MJD - zero)}, they are half a day off. {_STATE_IT}"
                for curve in unstated
                if _gap(curve, t0) < _POSSIBLE
            ]
    notes += [note for curve in moved if curve.axis == "time" for note in _about_the_zero(curve, t0)]
    return moved, notes + list(_about_the_clocks(timed))


def _offset_of(
    t0: float, stated: list[tuple[Observations, float]], unstated: list[Observations]
) -> tuple[float, list[float]]:
    """The likeliest offset of `t0`, and any others that the data allow as well."""
    own = list(dict.fromkeys(offset for _, offset in stated))
    gaps = {
        zero: min(_gap(curve, t0 + zero - offset) for curve, offset in stated) for zero in (*own, *_USUAL)
    }
    # An epoch is likeliest to be on the scale of the file that it lies in, or next to.
    own_gaps = {zero: min(_gap(curve, t0) for curve, offset in stated if offset == zero) for zero in own}
    nearest = min(own, key=own_gaps.__getitem__)
    if abs(t0) < _NO_DATE:
        return nearest, []
    among = [zero for zero in gaps if gaps[zero] < _AMONG]
    if own_gaps[nearest] < _AMONG:
        return nearest, [zero for zero in own if zero != nearest and own_gaps[zero] < _AMONG]
    # A mission's curve may have been saved with its own times under a plain header.
    missions = [_MISSIONS.get(curve.name.lower()) for curve in unstated if _gap(curve, t0) < _AMONG]
    if any(missions) and t0 < _MISSION_DAYS and own_gaps[nearest] > _NEAR:
        return next(filter(None, missions)), []
    if own_gaps[nearest] < _NEAR:
        return nearest, [zero for zero in among if abs(zero - nearest) > 1]
    if len(among) == 1 or (among and np.ptp(among) < 1):
        return among[0], []
    possible = sorted((zero for zero in gaps if gaps[zero] < _POSSIBLE), key=gaps.__getitem__)
    if known := [zero for zero in possible if zero in own]:
        return known[0], [zero for zero in among if abs(zero - known[0]) > 1]
    if t0 > 2.3e6:
        return 0.0, []
    if t0 > 2e4 and REDUCED_JD in possible:  # on any later zero this would be a date after 2020
        return REDUCED_JD, []
    return own[0], among  # no guess is made, and the distance from t0 is noted


def _gap(curve: Observations, time: float) -> float:
    """Days from `time` to the span of the curve's stamps; 0 within it."""
    return float(max(curve.stamps.min() - time, time - curve.stamps.max(), 0.0))


def _shifted(curve: Observations, zero: float) -> Observations:
    if curve.time_offset is None or curve.time_offset == zero:
        return curve
    moved = copy.copy(curve)
    moved.stamps, moved.time_offset = curve.stamps + (curve.time_offset - zero), zero
    moved.notes = list(curve.notes)
    return moved


def _about_the_zero(curve: Observations, t0: float) -> Iterator[str]:
    """A note if the times, after any shift, still seem to count from another day than `t0` does."""
    gap = _gap(curve, t0)
    start = f"{curve.source}: its times lie {gap:.0f} days from orbit.t0 = {t0:.10g}."
    if curve.time_offset is not None:
        if gap > _POSSIBLE:
            yield f"{start} Check that both count from the same zero, or give orbit.t0 as a full Julian date."
        return
    pairs = permutations(_USUAL if gap > _POSSIBLE else _SHORT, 2) if abs(t0) >= _NO_DATE else ()
    match = next(((a, b) for a, b in pairs if _gap(curve, t0 + b - a) < min(_AMONG, gap / 20)), None)
    if match:
        yield (
            f"{start} They are used as they are, but would agree if they were {scale_name(match[0])} and t0 were "
            f"{scale_name(match[1])}. Check that both count from the same zero. {_STATE_IT}"
        )
    elif gap > _POSSIBLE:
        yield f"{start} Check that both count from the same zero (JD, MJD or another). {_STATE_IT}"


def _about_the_clocks(curves: list[Observations]) -> Iterator[str]:
    """A note if the files state different places or clocks for their times (Eastman et al. 2010, PASP 122, 935)."""
    sources = {curve.time_system: curve.source for curve in reversed(curves) if curve.time_system}
    places = {system.partition("_")[0] for system in sources}
    clocks = {system.partition("_")[2].replace("TT", "TDB") for system in sources} - {""}
    if len(places) > 1 or len(clocks) > 1:
        size = (
            "A plain JD lacks the light time across the Earth's orbit, of up to 8.3 minutes"
            if "JD" in places and len(places) > 1
            else "UTC runs about a minute behind TDB and TCB 20 s ahead; on one clock, HJD is within 4 s of BJD"
        )
        held = ", ".join(f"{system} ({source})" for system, source in reversed(sources.items()))
        yield (
            f"The times are of different kinds, and are not converted: {held}. {size}. If that matters, convert "
            "them to BJD_TDB, as astropy's Time.light_travel_time does."
        )
