"""Long series and finite exposures, interpolated between phases that are computed directly.

An orbit runs from one conjunction with star 2 in front to the next. It is cut into panels at every contact, so that no
feature can lie unseen between two nodes, and `refinement` fits polynomials to each. One orbit serves for all, unless

- the apsides turn. The panels and their curves then change slowly with the orbit's number, so a few orbits are computed
  and the others are interpolated between them, panel by panel; or
- spots drift. Each orbit is then computed by itself.
"""

import math
from typing import NamedTuple

import numpy as np

from .. import orbit
from ..numerics import panels
from ..numerics.compiled import Floats, Ints, compiled
from ..numerics.panels import Stretches
from ..numerics.polynomials import chebyshev_basis, chebyshev_points
from .refinement import Orbits, TooDifferent, refine
from .sampling import Sampler
from .scene import Light

_INSTANT = 1e-9  # in phase: a shorter exposure would be lost in rounding
_WIDEST_ADVANCE = 1.0  # radians of ω that one polynomial in the orbit's number may span
_ORBITS_WORK = 150  # about so many direct phases cost as much as interpolating one orbit


class _Pieces(NamedTuple):
    """The stamps themselves, and then the parts of their exposures that lie in each orbit."""

    number: Ints  # of the orbit
    start: Floats  # in phase, less that number
    end: Floats


def interpolate(sample: Sampler, phases: Floats, exposure: Floats) -> Light:
    """The light at `phases`, with each flux averaged over its `exposure` (in phase)."""
    exposed = np.flatnonzero(exposure > _INSTANT)
    pieces, stamp = _cut_up(sample, phases, exposed, 0.5 * exposure[exposed])
    count, bands = len(pieces.number), len(sample.model.bands)
    sums = _Sums(np.zeros((count, 4, bands)), np.zeros((count, 2)), np.ones(count))
    _add_orbits(sample, pieces, np.arange(count), sums)
    flux = sums.flux[: len(phases)]
    if len(exposed):
        _average(flux, stamp, sums.flux[len(phases) :], sums.length[len(phases) :])
    return Light(np.maximum(flux, 0.0), sums.rotational_rv[: len(phases)])


@compiled
def _average(flux: Floats, stamp: Ints, parts: Floats, lengths: Floats) -> None:
    """Set each exposed stamp's flux to Σ ∫ flux dφ / Σ ∫ dφ over its parts, which follow one another."""
    first = 0
    for n, own in enumerate(stamp):
        if n == len(stamp) - 1 or stamp[n + 1] != own:
            for body in range(flux.shape[1]):
                for band in range(flux.shape[2]):
                    light = length = 0.0
                    for part in range(first, n + 1):
                        light, length = light + parts[part, body, band], length + lengths[part]
                    flux[own, body, band] = light / length
            first = n + 1


class _Sums(NamedTuple):
    """For each piece, ∫ flux dφ and ∫ dφ; or for a stamp, its own light and 1."""

    flux: Floats
    rotational_rv: Floats
    length: Floats


def _cut_up(sample: Sampler, phases: Floats, exposed: Ints, half: Floats) -> tuple[_Pieces, Ints]:
    """The pieces, and the stamp to which each part of an exposure belongs."""
    own, first, last = np.split(
        _orbit_numbers(sample, np.concatenate([phases, phases[exposed] - half, phases[exposed] + half])),
        [len(phases), len(phases) + len(exposed)],
    )
    parts = last - first + 1
    which = np.repeat(np.arange(len(exposed)), parts)
    number = np.append(own, np.arange(len(which)) + (first + parts - np.cumsum(parts))[which])
    middle, half = (
        np.append(phases, phases[exposed[which]]) - number,
        np.append(np.zeros(len(phases)), half[which]),
    )
    return _Pieces(0 * number if sample.repeats else number, middle - half, middle + half), exposed[which]


def _orbit_numbers(sample: Sampler, phases: Floats) -> Ints:
    path = sample.system.orbit
    if orbit.repeats(path):
        return np.asarray(np.floor(phases - orbit.phase_of_turn(path, np.zeros(1))), np.int64)
    near, which = np.unique(np.floor(phases), return_inverse=True)
    start, end = (orbit.phase_of_turn(path, 2.0 * np.pi * (near + step))[which] for step in (0.0, 1.0))
    return np.asarray(near[which] - (phases < start) + (phases >= end), np.int64)


def _add_orbits(sample: Sampler, pieces: _Pieces, rows: Ints, sums: _Sums) -> None:
    """Fill in the sums of some pieces, halving their range of orbits until one polynomial in the number serves."""
    number, start, end = pieces.number[rows], pieces.start[rows], pieces.end[rows]
    numbers = number[:1] if sample.repeats else np.unique(number)
    nodes = _orbits_to_compute(sample, numbers)
    if not sample.repeats and len(rows) < _ORBITS_WORK * max(len(nodes), 1) and (start == end).all():
        sums.flux[rows], sums.rotational_rv[rows] = sample(number + start)
        return
    try:
        orbits = _interpolated_orbits(sample, nodes, numbers)
        stretches = Stretches(np.searchsorted(numbers, number), start, end)
        curves = refine(sample, orbits, panels.coverage(orbits.all_breaks, stretches))
    except TooDifferent:
        early = number <= (numbers[0] + numbers[-1]) // 2
        for half in (early, ~early):
            _add_orbits(sample, pieces, rows[half], sums)
        return
    values, sums.length[rows] = panels.integrate(
        curves.polynomials, orbits.all_breaks, orbits.weights, stretches
    )
    bands = sums.flux.shape[2]
    for column, body in enumerate(curves.shining):
        sums.flux[rows, body] = values[:, column * bands : (column + 1) * bands]
    sums.rotational_rv[rows] = values[:, -2:]


def _orbits_to_compute(sample: Sampler, numbers: Ints) -> Ints:
    """Chebyshev points among the orbits, enough for errors of about 1e-6; or none, if they must be parted."""
    if len(numbers) == 1:
        return numbers
    advance = abs(np.diff([orbit.omega_at(sample.system.orbit, number) for number in numbers[[0, -1]]])[0])
    if sample.spots_drift or advance > _WIDEST_ADVANCE:
        return numbers[:0]
    # Each further term is smaller by about a quarter of the advance, and one more shows the error.
    count = max(3, math.ceil(1.0 + math.log(1e-6) / math.log(0.25 * advance + 1e-300)))
    nodes = np.unique(np.rint(np.interp(chebyshev_points(count), (-1.0, 1.0), numbers[[0, -1]]))).astype(
        np.int64
    )
    return nodes if len(nodes) == count < len(numbers) else numbers[:0]


def _interpolated_orbits(sample: Sampler, nodes: Ints, numbers: Ints) -> Orbits:
    """Raises TooDifferent unless all the `nodes` have the same contacts."""
    breaks = [sample.breaks(int(number)) for number in nodes]
    if len({len(own) for own in breaks}) != 1:
        raise TooDifferent
    if len(nodes) == 1:
        return Orbits(nodes, np.array(breaks), np.ones((1, 1)), np.zeros(1))
    at_nodes, wanted = (
        chebyshev_basis(np.interp(n, nodes[[0, -1]], (-1.0, 1.0)), len(nodes)) for n in (nodes, numbers)
    )
    to_coefficients = np.linalg.inv(at_nodes)
    return Orbits(nodes, np.array(breaks), wanted @ to_coefficients, to_coefficients[-1])
