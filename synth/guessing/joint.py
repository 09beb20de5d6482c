"""Velocities set against a light curve's ephemeris: their amplitudes, and which star is which."""

from __future__ import annotations

import math

from atmgrid import AtmgridError

from .ephemeris import Ephemeris
from .folding import DECISIVE, SEEN, bin_labels
from .spheres import best_of, starts_at
from .velocities import Spectroscopic, Velocities


def with_velocities(
    found: Ephemeris, velocities: Velocities, timed: bool
) -> tuple[Ephemeris, Spectroscopic, bool]:
    """The ephemeris with its stars named as the velocities name them, their orbit, and whether that was a swap."""
    shape = found.sketches[0].geometry
    velocities.conjunction = 0.0 if timed else shape.shift
    if timed:  # count phases from the deeper minimum, as velocities against phase must
        found = counted_from(found, shape.shift)
        orbit = velocities.on_ephemeris(
            found.period, found.period_error, found.origin, shape.ecosw, shape.esinw
        )
    elif velocities.timed.any():
        orbit = velocities.with_any_epoch(found.period, shape.ecosw, shape.esinw)
        found = found._replace(origin=orbit.t0 - shape.shift * found.period)
    else:
        orbit = velocities.solved(found.period, 0.0, shape.ecosw, shape.esinw)[0]
    if found.dips[1].significance < SEEN:  # one eclipse does not tell the orbit's shape
        eccentric = velocities.improved(orbit, (0.0, 0.0, 0.2, 0.2))
        if len(velocities) > 7 and orbit.chi2 - eccentric.chi2 > velocities.decisive(eccentric.chi2):
            orbit, fold, shape = eccentric, found.fold, found.sketches[0].geometry
            lag = orbit.ecosw / math.sqrt(1.0 - orbit.ecosw**2 - orbit.esinw**2)
            starts = starts_at(found.dips[0]._replace(phase=shape.shift), lag, orbit.esinw)
            bins = fold.means(bin_labels(fold.time, starts[0].eclipses, 40))
            found = found._replace(sketches=best_of(bins, starts, free=4))
    swapped = max(orbit.amplitudes.values()) < 0.0
    if swapped:
        orbit = orbit._replace(amplitudes={star: -k for star, k in orbit.amplitudes.items()})
        found = found._replace(sketches=[sketch.swapped() for sketch in found.sketches])
    require_motion(velocities, orbit)
    return found._replace(period=orbit.period), orbit, swapped


def counted_from(found: Ephemeris, phase: float) -> Ephemeris:
    sketches = [
        sketch._replace(geometry=sketch.geometry._replace(shift=sketch.geometry.shift - phase))
        for sketch in found.sketches
    ]
    fold = found.fold._replace(time=(found.fold.time - phase) % 1.0)
    return found._replace(origin=found.origin + phase * found.period, fold=fold, sketches=sketches)


def require_motion(velocities: Velocities, orbit: Spectroscopic) -> None:
    if velocities.constant_chi2 - orbit.chi2 < max(DECISIVE, 0.5 * velocities.constant_chi2):
        raise AtmgridError(
            f"The velocities in {velocities.sources} do not follow the orbit of {orbit.period:.7g} days: it lowers "
            f"their χ² only from {velocities.constant_chi2:.0f} to {orbit.chi2:.0f}. Check the zero of their "
            "times, give the right --period, or leave them out."
        )
    if min(orbit.amplitudes.values()) <= 0.0:
        raise AtmgridError(
            f"The two stars' velocities, in {velocities.sources}, rise and fall together, as if they were one star's. "
            "Give each star its own file, or name the columns of one file rv1 and rv2."
        )
