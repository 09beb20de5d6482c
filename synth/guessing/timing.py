"""The period from light and velocities together, and whether the two keep the same time."""

from __future__ import annotations

import numpy as np

from atmgrid import AtmgridError

from .ephemeris import Ephemeris, find_ephemeris, sketched
from .folding import wrapped
from .joint import counted_from, with_velocities
from .series import Series
from .velocities import Spectroscopic, Velocities

_ROUNDED = 0.02  # of a period: the most by which one that is typed to two or three digits is off
_NOTICEABLE = 0.005  # in cycles: a smaller lag lowers K by under 0.05%
_HARMFUL = 0.03  # in cycles: a lag δ lowers K by the factor cos 2πδ, and so here the masses by 5%
_CAUSES = (
    "Check the period, and the zero of their times: MJD, for one, is half a day from JD − 2400000. If the period "
    "has changed between the two, move them with time_offset in a setup file."
)


def joint_ephemeris(series: Series, period: float | None, velocities: Velocities | None) -> Ephemeris:
    """The light curve's ephemeris. Where that fails, or the velocities do not follow it, they propose the period."""
    if not velocities:
        return find_ephemeris(series, period, None)
    try:
        return _followed(series, period, velocities)
    except AtmgridError as error:
        try:
            own = velocities.alone(None).period
            found = _followed(series, own, velocities)
        except AtmgridError:
            raise error from None
        if period:
            raise AtmgridError(
                f"The data do not fit --period {period:.10g}, but the velocities and the eclipses agree on "
                f"{found.period:.7g} days. Give that, or leave --period out."
            ) from None
        return found._replace(reason="from the velocities")


def _followed(series: Series, period: float | None, velocities: Velocities) -> Ephemeris:
    """An ephemeris that the velocities follow. They time the orbit if no eclipse is seen twice."""
    found = find_ephemeris(series, period, velocities)
    if not found.period_error and velocities.can_time(found.period):
        for _ in range(2):  # the spacing of the eclipses in phase, and so e cos ω, changes with the period
            shape = found.sketches[0].geometry
            epoch = _seen_at(series, found)
            orbit, error = velocities.timed_from(found.period, _ROUNDED, epoch, shape.ecosw, shape.esinw)
            found = sketched(series, orbit.period, epoch)._replace(period_error=error)
        # An epoch at the eclipse that was seen is nearly independent of the period.
        found = counted_from(found, found.sketches[0].geometry.shift)
        found = found._replace(
            origin=_seen_at(series, found), reason="refined from --period by the velocities"
        )
    with_velocities(found, velocities, timed=True)  # refuses an orbit that they do not follow
    return found


def _seen_at(series: Series, found: Ephemeris) -> float:
    """The time of the deeper minimum in the orbit in which it was observed, which no error in the period moves."""
    cycles = (series.time - found.origin) / found.period - found.sketches[0].geometry.shift
    nearest = np.argmin(np.abs(wrapped(cycles)))
    return float(series.time[nearest] - wrapped(cycles[nearest]) * found.period)


def out_of_step(velocities: Velocities, orbit: Spectroscopic, free_period: bool) -> list[str]:
    """A caution if the velocities call for another epoch than the eclipses do; an error if that spoils the masses."""
    if not velocities.timed.all() or len(velocities) < velocities.needed(free_period):
        return []
    # The orbit's shape is free in both fits, so that a rough eccentricity cannot pass for a lag.
    in_period, in_epoch, *in_shape = velocities.steps(orbit.period, 0.2)
    held = velocities.improved(orbit, (in_period * free_period, 0.0, *in_shape))
    moved = min(
        (
            velocities.improved(start, (in_period * free_period, in_epoch, *in_shape))
            for start in (orbit, held)
        ),
        key=lambda trial: trial.chi2,
    )
    lag = abs(moved.t0 - orbit.t0) / orbit.period
    if lag < _NOTICEABLE or held.chi2 - moved.chi2 < velocities.decisive(moved.chi2):
        return []
    finding = (
        f"The velocities in {velocities.sources} run {lag * orbit.period:.3g} days ({lag:.3f} of an orbit) "
        f"{'behind' if moved.t0 > orbit.t0 else 'ahead of'} the eclipses, which would bias the masses. {_CAUSES}"
    )
    if lag > _HARMFUL:
        raise AtmgridError(finding)
    return [finding]
