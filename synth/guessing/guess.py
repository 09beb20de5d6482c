"""The whole guess, from observations to a system and the keys to fit."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import atmgrid
from atmgrid import AtmgridError

from ..observations.curve import Observations
from ..observations.speeds import check_orbital_speeds
from ..observations.time_scales import SHIFTED, on_one_scale
from ..system import System
from . import start
from .ephemeris import Ephemeris, require_a_dip, sketched
from .folding import SEEN, wrapped
from .freedom import freedom, try_third_light
from .joint import require_motion, with_velocities
from .kinds import DISTORTED, TEFF_RANGE, Known, candidates
from .polish import Polisher, best_binary
from .refusals import require_eclipses
from .series import relative_flux
from .timing import joint_ephemeris, out_of_step
from .treatments import treatment, unstated_exposures
from .velocities import Velocities

USUAL_TEFF = 6000.0  # K: typical of the eclipsing binaries that surveys find
_FEWEST_POINTS = 30
_LONGEST_SPAN = 5e4  # days: longer than there has been photometry
_FEWEST_ORBITS = 3.0  # in fewer, a drift can pass for a wide pair's tides and reflection
_POOR = 10.0  # χ² per bin


class Guess(NamedTuple):
    """`treatments` holds keys of the setup file for each curve, and `account` says what was found and assumed."""

    kind: str
    system: System
    free: list[str]
    treatments: list[dict[str, Any]]
    account: str


def guess(curves: Sequence[Observations], period: float | None = None, teff: float | None = None) -> Guess:
    """A starting system for some observations, and the keys that they determine.

    Parameters
    ----------
    curves : sequence of Observations
        Light curves, velocity curves, or both.
    period : float, optional
        The orbital period in days. It is refined if the eclipses or the velocities measure it, but never
        doubled or halved.
    teff : float, optional
        Star 1's temperature in K.

    Raises
    ------
    AtmgridError
        With the reason, if the data do not give a period or are not those of a binary.
    """
    if period is not None and not 0.0 < period < math.inf:
        raise AtmgridError(f"--period is in days, and must be above 0, not {period:g}.")
    if teff is not None and not TEFF_RANGE[0] <= teff <= TEFF_RANGE[1]:
        raise AtmgridError(
            f"--teff is in K, and must be from {TEFF_RANGE[0]:g} to {TEFF_RANGE[1]:g}, not {teff:g}."
        )
    timed = [curve for curve in curves if curve.axis == "time"]
    notes: list[str] = []
    if timed:
        curves, notes = on_one_scale(curves, float(np.median(max(timed, key=len).stamps)))
        _require_one_zero([curve for curve in curves if curve.axis == "time"])
    lights = [curve for curve in curves if curve.kind != "rv"]
    speeds = [curve for curve in curves if curve.kind == "rv"]
    found = None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", atmgrid.AtmgridWarning)  # they concern trials; the fit gives its own
        if lights:
            draft, found = _from_light(lights, speeds, period, teff or USUAL_TEFF)
        elif speeds:
            draft = _from_velocities(speeds, period, teff or USUAL_TEFF)
        else:
            raise AtmgridError(
                "Give observations with --data BAND=FILE or --rv STAR=FILE, or in a setup file."
            )
        system = start.finished(draft, list(dict.fromkeys(curve.name for curve in lights)))
    source = "as given" if teff else "for want of --teff"
    draft.assumed.insert(0, f"Star 1's temperature is {teff or USUAL_TEFF:g} K, {source}.")
    if lights and not teff:
        draft.cautions.append(
            "Both temperatures, the luminosities and the limb darkening rest on that of star 1. Give --teff."
        )
    for note in notes:
        (draft.assumed if note.endswith(SHIFTED) else draft.cautions).append(note)
    keplerian = {} if lights else {"velocity": "keplerian"}
    treatments = [treatment(curve, found) | keplerian for curve in curves]
    return Guess(draft.kind, system, draft.free, treatments, draft.account())


def _require_one_zero(curves: list[Observations]) -> None:
    span = np.ptp(np.concatenate([curve.stamps for curve in curves]))
    if span > _LONGEST_SPAN:
        unstated = [curve for curve in curves if curve.time_offset is None] or curves
        ranges = (f"{c.source} runs from {c.stamps.min():.0f} to {c.stamps.max():.0f}" for c in unstated)
        raise AtmgridError(
            f"The times span {span:.0f} days, so the files must count them from different zeros: "
            f"{'; '.join(dict.fromkeys(ranges))}. Name each time column for its zero in the file's first line, as in "
            "MJD, BTJD or HJD-2400000, or give time_offset in a setup file."
        )


def _from_velocities(speeds: list[Observations], period: float | None, teff: float) -> start.Draft:
    velocities = Velocities(speeds)
    orbit = velocities.alone(period)
    check_orbital_speeds(speeds, orbit.period)
    require_motion(velocities, orbit)
    draft = start.spectroscopic(orbit, teff)
    draft.parts["orbit"] |= {"t0": orbit.t0, "gamma": orbit.gamma}
    draft.free[:0] = ["orbit.period", "orbit.t0"]
    draft.found.insert(1, f"P = {orbit.period:.7g} days; star 2 is in front at {orbit.t0:.4f}.")
    return draft


def _from_light(
    lights: list[Observations], speeds: list[Observations], period: float | None, teff: float
) -> tuple[start.Draft, Ephemeris | None]:
    velocities = Velocities(speeds) if speeds else None
    if period:
        check_orbital_speeds(speeds, period)
    in_phase = [curve for curve in lights if curve.axis == "phase"]
    lights = [curve for curve in lights if curve.axis == "time"] or in_phase
    timed = lights[0].axis == "time"
    # All bands time the orbit, and the one with the most weight gives its shape.
    by_band = {curve.name: relative_flux([c for c in lights if c.name == curve.name]) for curve in lights}
    name = max(
        by_band, key=lambda band: (len(by_band[band].time) >= _FEWEST_POINTS, sum(by_band[band].error ** -2))
    )
    series, band = by_band[name], atmgrid.load_band(name, name=name)
    if len(series.time) < _FEWEST_POINTS:
        raise AtmgridError(
            f"A guess needs at least {_FEWEST_POINTS} points in one band, not {len(series.time)}."
        )
    if timed:
        found = joint_ephemeris(relative_flux(lights), period, velocities)
        if len(by_band) > 1:
            own = sketched(series, found.period, found.origin)
            found = own._replace(period_error=found.period_error, reason=found.reason)
    elif period:
        found = sketched(series._replace(time=series.time * period), period, 0.0)
        require_a_dip(found)
    else:
        raise AtmgridError(f"{lights[0].source} holds phases, which do not tell the period. Give --period.")

    orbit, swapped, lags = None, False, []
    if velocities:
        check_orbital_speeds(speeds, found.period)
        found, orbit, swapped = with_velocities(found, velocities, timed)
        lags = out_of_step(velocities, orbit, bool(found.period_error)) if timed else []
    sketch = found.sketches[0]
    steady = (
        not timed or series.span > _FEWEST_ORBITS * found.period or sketch.geometry.radius_sum > DISTORTED
    )
    known = Known(found.period, teff, band, orbit.amplitudes if orbit else {}, steady)
    covered = all(
        (np.abs(wrapped(found.fold.time - at)) < half).any() for at, half in sketch.geometry.eclipses
    )
    trials = candidates(found.sketches, known, covered)
    polisher = best_binary([Polisher(binary, known, found.fold, sketch) for binary in trials])
    require_eclipses(polisher.result, found.fold, found.period)
    draft = start.eclipsing(polisher, freedom(polisher, try_third_light(polisher)), covered)

    path, shift = draft.parts["orbit"], float(wrapped(np.array(polisher.binary.orbit.shift)))
    has_times = timed or bool(velocities and velocities.timed.any())
    if in_phase or (velocities and not velocities.timed.all()):
        path |= {"t0": found.origin, "phase_shift": shift}
        when = f"phase {shift:.4f}"
    else:
        path["t0"] = found.origin + shift * found.period
        when = f"{path['t0']:.5f}"
    path |= {"gamma": orbit.gamma} if orbit else {}
    ephemeris = {"orbit.period": found.period_error, "orbit.t0": has_times, "orbit.phase_shift": in_phase}
    draft.free[:0] = [key for key, free in ephemeris.items() if free]
    if found.period_error:
        draft.found.insert(1, f"P = {found.period:.8g} days ({found.reason}).")
    else:
        draft.assumed.insert(0, f"P = {found.period:.8g} days, as given. These data do not measure it.")
    depth = "shallower minimum, as the velocities show" if swapped else "deeper minimum"
    draft.found.insert(1, f"Star 1 is eclipsed at {when}, in the {depth}.")
    draft.cautions.extend(lags)
    ingress = found.period * min(polisher.binary.radii) / math.pi  # the smaller star moves by its diameter
    draft.cautions.extend(unstated_exposures(lights, ingress))
    if swapped:
        draft.cautions.append(
            f"Star 1 is the star of the --rv 1 velocities, here the one with the shallower eclipse, and {teff:g} K is "
            "taken as its temperature. If that is the other star's, exchange 1 and 2 in --rv."
        )
    if found.dips[1].significance < SEEN and not polisher.binary.orbit.eccentricity:
        draft.cautions.append(
            "No second eclipse is seen, so the orbit may be eccentric, and star 2 hotter than this."
        )
    if polisher.misfit > _POOR:
        draft.cautions.append(
            f"The model misses the binned curve by {math.sqrt(polisher.misfit):.0f} times its noise. Spots, "
            "pulsations, drifts or a disc may be the cause, and the kind of binary is less sure."
        )
    return draft, found if timed else None
