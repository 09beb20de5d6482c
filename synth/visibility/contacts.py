"""The phases of contact: where one outline on the sky starts or ceases to overlap another.

Between contacts a light curve is smooth, and every brief feature, such as a grazing eclipse or the crossing of a
spot, begins and ends at one. They are found from the geometry alone, as the roots of the `gaps`.
"""

import math
from collections.abc import Iterator

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats, compiled, inner
from ..system import System
from .arrangement import Arrangement
from .gaps import gaps_at, has_sharp_nose

_TOUCHING = 1e-5  # a gap this small, in radii of the smaller thing, hides under 1e-7 of that thing
_SETTLED = 1e-7  # the product of the gaps on the two sides of a root, which is about the chord's error
_MOST_ROUNDS = 16  # each at least halves the intervals in doubt
# Angles from a conjunction, 10% apart from 90° down to 1e-8 rad, so that no eclipse is too brief for them.
_OFFSETS = 0.5 * np.pi * np.sinh(np.linspace(-16.0, 16.0, 321)) / np.sinh(16.0)
_ACROSS_WINDOW = np.linspace(0.0, 1.0, 17)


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
        more = _next_trials(phases, gaps)
        if not len(more):
            break
        phases, order = np.unique(np.concatenate([phases, more]), return_index=True)
        gaps = np.concatenate([gaps, gaps_at(arrangement, more)])[order]
    row, column = np.nonzero((gaps[1:] > 0.0) != (gaps[:-1] > 0.0))
    before, after = gaps[row, column], gaps[row + 1, column]
    return phases[row] + (phases[row + 1] - phases[row]) * before / (before - after)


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
    reach, cos_i = 1.1 * (sizes[0] + max(sizes[1:])), math.cos(math.radians(path.inclination))
    for conjunction in (0.0, 0.5, 1.0):
        true_anomaly = (
            2.0 * math.pi * conjunction + 0.5 * math.pi - orbit.omega_at(path, number + conjunction)
        )
        start, end = _window(true_anomaly, path.eccentricity, cos_i, reach)
        if start < end:
            yield conjunction + (start + (end - start) * _ACROSS_WINDOW) / (2.0 * math.pi)


@compiled
def _window(true_anomaly: float, e: float, cos_i: float, reach: float) -> tuple[float, float]:
    """The `_OFFSETS` from a conjunction just outside those at which the centres lie within `reach` on the sky."""
    start, end = math.inf, -math.inf
    for n, offset in enumerate(_OFFSETS):
        distance = (1.0 - e * e) / (1.0 + e * math.cos(true_anomaly + offset))
        if distance * math.hypot(math.sin(offset), cos_i * math.cos(offset)) < reach:
            start, end = min(start, _OFFSETS[max(n - 1, 0)]), _OFFSETS[min(n + 1, len(_OFFSETS) - 1)]
    return start, end


@compiled
def _next_trials(phases: Floats, gaps: Floats) -> Floats:
    """More phases, in each interval between ascending `phases` that may hold a root which is not yet settled."""
    trials, count = np.empty(len(phases) * (4 * gaps.shape[1] + 3)), 0
    for n in range(len(phases) - 1):
        start, width, near_miss = phases[n], phases[n + 1] - phases[n], False
        for column in range(gaps.shape[1] if width > 1e-13 else 0):
            before, after = gaps[n, column], gaps[n + 1, column]
            if before * after < -_SETTLED:
                # False position, with a point on each side to close the bracket; and bisection in case that is slow.
                root = before / (before - after)
                for share in (root, max(root - 0.02, 0.0), min(root + 0.02, 1.0), 0.5):
                    trials[count], count = start + share * width, count + 1
            near_miss |= _may_touch(phases, gaps[:, column], n) or _may_touch(phases, gaps[:, column], n + 1)
        if near_miss:
            for share in (0.25, 0.5, 0.75):
                trials[count], count = start + share * width, count + 1
    return trials[:count]


@inner
def _may_touch(phases: Floats, gap: Floats, n: int) -> bool:
    """Whether a gap turns back from zero at a sample, but is steep enough to have reached it on either side."""
    if not (0 < n < len(gap) - 1 and gap[n - 1] * gap[n] > 0.0 and gap[n] * gap[n + 1] > 0.0):
        return False
    rise_before, rise_after = abs(gap[n - 1]) - abs(gap[n]), abs(gap[n + 1]) - abs(gap[n])
    step_before, step_after = phases[n] - phases[n - 1], phases[n + 1] - phases[n]
    reach = max(rise_before / step_before, rise_after / step_after) * max(step_before, step_after)
    return bool(min(rise_before, rise_after) >= 0.0 and reach > max(abs(gap[n]), _TOUCHING))
