"""Where a system's eclipses are, near enough to frame them in a figure.

With the line of centres turned through θ from phase 0, the two centres lie apart on the sky by

    δ = D √(sin²θ + cos²i cos²θ),    D = (1 − e²)/(1 + e cos ν),    ν = θ + 90° − ω,

in units of the semi-major axis. An eclipse lasts while δ is less than the sum of the bodies' radii. A star is taken as
the sphere of its volume, and a disc as the sphere through its rim.
"""

from typing import NamedTuple

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..system import Orbit, System
from ..system.layout import lay_out

# Angles from a conjunction, under 1% apart from 90° down to 1e-7 rad, so that no eclipse is too brief for them.
_ANGLES = 0.5 * np.pi * np.sinh(np.linspace(-16.0, 16.0, 4001)) / np.sinh(16.0)
_EPOCHS = np.linspace(0.0, 1.0, 12)  # quantiles of the observed phases


class Eclipse(NamedTuple):
    """In phases as they are observed, which is with `orbit.phase_shift`."""

    behind: str  # the body that is eclipsed
    middle: float
    length: float  # from first contact to last


def eclipses_of(system: System, phases: Floats | None = None) -> list[Eclipse]:
    """The eclipse of star 1 and that of its companion, of which there may be one or neither.

    Where the apsides turn, each is the longest that it becomes in the orbits of some observed `phases`.
    """
    path = system.orbit
    if orbit.repeats(path) or phases is None:
        return _eclipses_on(system, path)
    days = orbit.times_at(path, np.quantile(phases, _EPOCHS, method="nearest")) - path.t0
    steady = (
        path.model_copy(update={"omega": path.omega + path.omega_rate * day, "omega_rate": 0.0})
        for day in days
    )
    found = [eclipse for own in steady for eclipse in _eclipses_on(system, own)]
    longest = {eclipse.behind: eclipse for eclipse in sorted(found, key=lambda eclipse: eclipse.length)}
    return sorted(longest.values())


def from_middle(system: System, eclipse: Eclipse, phases: Floats) -> Floats:
    """How far each phase lies from the nearest such eclipse. Where the apsides turn, that is from its conjunction."""
    path = system.orbit
    if orbit.repeats(path):
        return (phases - eclipse.middle + 0.5) % 1.0 - 0.5
    own, half = phases - path.phase_shift, 0.0 if eclipse.behind == "star 1" else 0.5
    orbits = np.unique(np.round(own - half)[:, None] + (-1.0, 0.0, 1.0))
    conjunctions = orbit.phase_of_turn(path, 2.0 * np.pi * (orbits + half))
    return own - conjunctions[np.searchsorted(0.5 * (conjunctions[1:] + conjunctions[:-1]), own)]


def _eclipses_on(system: System, path: Orbit) -> list[Eclipse]:
    layout = lay_out(system)
    radii = [float(figure.radius[0]) for figure in layout.figures] + list(layout.disc or ())
    if len(radii) == 1:
        return []
    found = []
    for behind, turn in (("star 1", _ANGLES), ("star 2" if system.star2 else "the disc", _ANGLES + np.pi)):
        true_anomaly = turn + np.radians(90.0 - path.omega)
        distance = (1.0 - path.eccentricity**2) / (1.0 + path.eccentricity * np.cos(true_anomaly))
        apart = distance * np.hypot(np.sin(turn), np.cos(np.radians(path.inclination)) * np.cos(turn))
        if len(inside := np.flatnonzero(apart < radii[0] + max(radii[1:]))):
            just_outside = np.clip([inside[0] - 1, inside[-1] + 1], 0, len(turn) - 1)
            first, last = orbit.phase_at(path, turn[just_outside])
            length = float((last - first) % 1.0)
            found.append(Eclipse(behind, float(first + 0.5 * length + path.phase_shift) % 1.0, length))
    return found
