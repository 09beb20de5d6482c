"""A changing period and a turning line of apsides, and the data that they need."""

from collections.abc import Sequence

import numpy as np

from atmgrid import AtmgridError

from ..observations.curve import Observations
from ..system import System
from .periastron import SHAPE_KEYS

PERIOD_RATE, OMEGA_RATE = "orbit.period_rate", "orbit.omega_rate"

_FOLDED = 2.0  # phases no larger than this, such as −0.25 to 1.25, have lost their count of orbits


def cycles_from_t0(system: System, curves: Sequence[Observations]) -> float:
    """The most orbits between `orbit.t0` and an observation, as far as the curves tell."""
    path = system.orbit
    counts = [
        curve.stamps if curve.axis == "phase" else (curve.stamps - path.t0) / path.period
        for curve in curves
        if not _is_folded(curve)
    ]
    return max((float(np.abs(count).max()) for count in counts), default=0.0)


def check_rates(system: System, curves: Sequence[Observations], free: Sequence[str]) -> None:
    """Refuse a rate that the curves' phases cannot go with."""
    if PERIOD_RATE in free and all(curve.axis == "phase" for curve in curves):
        raise AtmgridError(
            f"{PERIOD_RATE}: turns times into phases, so it cannot be fitted to phases alone. "
            "Give the curves' times, with columns: time if a file has both."
        )
    may_be_eccentric = system.orbit.eccentricity or not SHAPE_KEYS.isdisjoint(free)
    if OMEGA_RATE in free or (system.orbit.omega_rate and may_be_eccentric):
        for curve in filter(_is_folded, curves):
            raise AtmgridError(
                f"{curve.source}: its phases are folded, but {OMEGA_RATE} makes each orbit differ from the last. Give "
                "its times, with columns: time if the file has both; or hold the rate at 0, and omega is that of "
                "these data."
            )


def _is_folded(curve: Observations) -> bool:
    return curve.axis == "phase" and bool(np.abs(curve.stamps).max() <= _FOLDED)
