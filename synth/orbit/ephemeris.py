"""From times to phases, which count the orbits since t₀, and back.

The period may change steadily, P(t) = P + Ṗ (t − t₀). Phase is then the integral of dt/P(t),

    φ = ln[1 + Ṗ (t − t₀)/P] / Ṗ,

so that eclipse E falls at t₀ + P E + ½ P Ṗ E² + …, the usual quadratic ephemeris.
"""

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from .elements import Orbit


def phases_at(orbit: Orbit, times: Floats) -> Floats:
    """The phases of times in days. Whole orbits are kept, and `phase_shift` is not applied."""
    cycles, rate = (times - orbit.t0) / orbit.period, orbit.period_rate
    if not rate:
        return cycles
    if np.any(np.abs(rate * cycles) > 0.5):
        raise AtmgridError(
            f"orbit.period_rate: {rate:g} days a day changes the period by more than half between orbit.t0 = "
            f"{orbit.t0:.10g} and these times. Check its unit, and that t0 counts from the same zero as the times."
        )
    return np.log1p(rate * cycles) / rate


def times_at(orbit: Orbit, phases: Floats) -> Floats:
    """The inverse of `phases_at`."""
    return orbit.t0 + days_since_t0(orbit, phases)


def days_since_t0(orbit: Orbit, phases: Floats) -> Floats:
    rate = orbit.period_rate
    return orbit.period * (np.expm1(rate * phases) / rate if rate else phases)


def period_at(orbit: Orbit, phases: Floats) -> Floats | float:
    """P(t) in days."""
    return orbit.period * np.exp(orbit.period_rate * phases) if orbit.period_rate else orbit.period


def repeats(orbit: Orbit) -> bool:
    """Whether the stars stand the same at phases φ and φ + 1. They do unless the line of apsides turns."""
    return not (orbit.omega_rate and orbit.eccentricity)
