"""The phases of contact: where one outline on the sky starts or ceases to overlap another.

Between contacts a light curve is smooth, and every brief feature, such as a grazing eclipse or the crossing of a
spot, begins and ends at one. They are found from the geometry alone, as the roots of the `gaps`.
"""

from collections.abc import Iterator

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..system import System
from .arrangement import Arrangement
from .gaps import gaps_at, has_sharp_nose

_TOUCHING = 1e-5  # a gap this small, in radii of the smaller thing, hides under 1e-7 of that thing
_SETTLED = 1e-7  # the product of the gaps on the two sides of a root, which is about the chord's error
_MOST_ROUNDS = 16  # each at least halves the intervals in doubt
# Angles from a conjunction, 5% apart from 90° down to 1e-8 rad, so that no eclipse is too brief for them.
_OFFSETS = 0.5 * np.pi * np.sinh(np.linspace(-16.0, 16.0, 641)) / np.sinh(16.0)


def rotations(system: System) -> int:
    """At most how many times in an orbit the same face of a star comes round with a spot on it."""
    return max([1, *(int(np.ceil(star.rotation)) for star in system.stars if star.spots)])


def contact_phases(arrangement: Arrangement, number: int, *, half: bool = False) -> Floats:
    """The contacts in the orbit with this number, or in its first half, and perhaps a few just outside; in no order.

    An orbit runs from one conjunction with star 2 in front to the next.
    """
    phases = _scan(arrangement, number, 0.5 if half else 1.0)
    if not len(phases):
        return phases
    gaps = gaps_at(arrangement, phases)
    for _ in range(_MOST_ROUNDS):
        more = np.setdiff1d(np.append(_toward_roots(phases, gaps), _toward_near_misses(phases, gaps)), phases)
        if not len(more):
            break
        order = np.argsort(phases := np.append(phases, more))
        phases, gaps = phases[order], np.vstack([gaps, gaps_at(arrangement, more)])[order]
    return _roots(phases, gaps)[0]


def _scan(arrangement: Arrangement, number: int, orbits: float) -> Floats:
    """Ascending trial phases: across each conjunction at which bodies may overlap, and round the orbit for markings."""
    system = arrangement.system
    turns = list(_eclipse_windows(arrangement, number))
    if any(star.spots for star in system.stars) or any(map(has_sharp_nose, arrangement.layout.figures)):
        count = 16 * rotations(system)
        turns.append(np.arange(-2, count + 3) / count)
    if not turns:
        return np.empty(0)
    turn = np.unique(np.concatenate(turns).round(13))
    # Two more at each end show a near miss that lies just inside the range.
    turn = turn[max(np.searchsorted(turn, 0.0) - 2, 0) : np.searchsorted(turn, orbits) + 3]
    phases = orbit.phase_of_turn(system.orbit, 2.0 * np.pi * (number + turn))
    if rotations(system) > 1 and system.orbit.eccentricity:  # a spot turns evenly in time
        phases = np.unique(np.append(phases, np.linspace(phases[0], phases[-1], 20 * rotations(system))))
    return phases


def _eclipse_windows(arrangement: Arrangement, number: int) -> Iterator[Floats]:
    """For each conjunction, angles in whole turns that span the time in which spheres round the two bodies overlap."""
    path = arrangement.system.orbit
    sizes = [float(figure.lobes["reach"][0]) for figure in arrangement.layout.figures]
    sizes += [arrangement.disc.reach] if arrangement.disc else []
    if len(sizes) == 1:
        return
    across = np.hypot(np.sin(_OFFSETS), np.cos(np.radians(path.inclination)) * np.cos(_OFFSETS))
    for conjunction in (0.0, 0.5, 1.0):
        true_anomaly = (
            _OFFSETS + 2.0 * np.pi * conjunction + 0.5 * np.pi - orbit.omega_at(path, number + conjunction)
        )
        distance = (1.0 - path.eccentricity**2) / (1.0 + path.eccentricity * np.cos(true_anomaly))
        if len(near := np.flatnonzero(distance * across < 1.1 * (sizes[0] + max(sizes[1:])))):
            start, end = _OFFSETS[max(near[0] - 1, 0)], _OFFSETS[min(near[-1] + 1, len(_OFFSETS) - 1)]
            yield conjunction + np.linspace(start, end, 17) / (2.0 * np.pi)


def _roots(phases: Floats, gaps: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For each change of sign: the root of the chord, the interval's start and width, and the chord's error."""
    row, column = np.nonzero((gaps[1:] > 0.0) != (gaps[:-1] > 0.0))
    before, after, width = gaps[row, column], gaps[row + 1, column], phases[row + 1] - phases[row]
    return phases[row] + width * before / (before - after), phases[row], width, -before * after


def _toward_roots(phases: Floats, gaps: Floats) -> Floats:
    """One step of false position, with a point on each side to close the bracket; and one of bisection in case."""
    root, start, width, error = _roots(phases, gaps)
    steps = np.stack([root, root - 0.02 * width, root + 0.02 * width, start + 0.5 * width])
    return np.asarray(np.clip(steps, start, start + width)[:, error > _SETTLED].ravel())


def _toward_near_misses(phases: Floats, gaps: Floats) -> Floats:
    """More phases wherever a gap turns back from zero, but is steep enough to have reached it in between."""
    size, step = np.abs(gaps), np.diff(phases)
    slope = np.abs(np.diff(gaps, axis=0)) / step[:, None]
    reach = np.maximum(slope[1:], slope[:-1]) * np.maximum(step[1:], step[:-1])[:, None]
    one_sign = (gaps[:-2] * gaps[1:-1] > 0.0) & (gaps[2:] * gaps[1:-1] > 0.0)
    turns_back = one_sign & (size[1:-1] <= size[:-2]) & (size[1:-1] <= size[2:])
    before = np.flatnonzero((turns_back & (reach > np.maximum(size[1:-1], _TOUCHING))).any(axis=1))
    interval = np.append(before, before + 1)
    return (phases[interval, None] + step[interval, None] * np.array([0.25, 0.5, 0.75])).ravel()
