"""A lobe's saddle points and its extent, in its body frame."""

import math

from ..numerics.compiled import Floats, Record, Records, compiled, inner
from ..numerics.vectors import store, vector
from .roche import Field, crossing, excess, radius

_X, _Y, _Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@compiled
def prepare(lobes: Records, q: float, rotation: float, distance: Floats) -> None:
    """Make zeroed lobes upright ones at some separations. Their potentials are still to be set."""
    for k, lobe in enumerate(lobes):
        lobe.q, lobe.distance, lobe.neck = q, distance[k], math.inf
        lobe.centrifugal = 0.5 * rotation**2 * (1.0 + q)
        lobe.toward.x = lobe.spin.z = 1.0
        lobe.l1 = saddle(q, lobe.distance, lobe.centrifugal, 1.0)


@inner
def saddle(q: float, distance: float, centrifugal: float, side: float) -> float:
    """x where ∂Ω/∂x vanishes: L1 for side = 1, and the point behind the star for −1.

    Newton's method, within a bracket, on the outward pull times x², which is 1 there.
    """
    near, far = 0.0, distance if side > 0.0 else 3.0 * distance
    r = min(1.0 / (2.0 * centrifugal + 2.0 * q / distance**3) ** (1.0 / 3.0), 0.5 * distance)
    for _ in range(60):
        apart = distance - side * r
        pull = side * q * (1.0 / apart**2 - 1.0 / distance**2) + 2.0 * centrifugal * r
        near, far = (r, far) if pull * r * r < 1.0 else (near, r)
        step = (pull * r * r - 1.0) / (2.0 * r * (pull + r * (q / apart**3 + centrifugal)))
        if abs(step) < 1e-9 * min(r, apart):
            return side * (r - step)
        r = r - step if near < r - step < far else 0.5 * (near + far)
    return side * r


@inner
def on_axis(q: float, distance: float, centrifugal: float, x: float) -> float:
    """Ω at a point of the line of centres, for an upright star."""
    return excess(Field(q, distance, centrifugal, 0.0, _X, _Z), (x, 0.0, 0.0))[0]


@compiled
def measure(lobes: Records) -> tuple[float, float]:
    """Fill in each lobe's extent from its potential. An upright star that overflows is shrunk to its lobe.

    Returns the greatest flattening C r_pole³, which is 4/27 at break-up, and the greatest fill factor.
    """
    flattening = fill = 0.0
    for lobe in lobes:
        if lobe.neck < math.inf:
            _measure_half_of_envelope(lobe)
        else:
            _measure_separate(lobe)
        flattening, fill = max(flattening, lobe.centrifugal * lobe.pole**3), max(fill, lobe.nose / lobe.l1)
    return flattening, fill


@inner
def _measure_separate(lobe: Record) -> None:
    """Tide and rotation stretch a star most when they act along one line, so the upright nose bounds any tilt's."""
    spin, tilted = vector(lobe.spin), lobe.spin.z != 1.0
    overflow = on_axis(lobe.q, lobe.distance, lobe.centrifugal, lobe.l1) - lobe.potential
    if overflow > 0.0 and not tilted:
        lobe.potential += overflow
    lobe.reach, lobe.back = lobe.l1, -lobe.l1
    lobe.pole = min(1.0 / (lobe.potential - lobe.q / lobe.distance), lobe.l1)  # a first guess
    lobe.pole = radius(lobe, spin, lobe.pole)
    store(lobe.spin, _Z)
    lobe.nose = lobe.l1 if overflow > -1e-13 * lobe.potential else radius(lobe, _X, lobe.pole)
    lobe.reach = min(lobe.l1, 1.01 * lobe.nose)
    lobe.back = -lobe.reach if tilted else -radius(lobe, (-1.0, 0.0, 0.0), lobe.pole)
    store(lobe.spin, spin)


@inner
def _measure_half_of_envelope(lobe: Record) -> None:
    lobe.nose, lobe.back = lobe.neck, saddle(lobe.q, lobe.distance, lobe.centrifugal, -1.0)
    lobe.reach = max(lobe.l1, -lobe.back)
    lobe.pole = min(1.0 / (lobe.potential - lobe.q / lobe.distance), lobe.l1)  # a first guess
    lobe.pole = radius(lobe, _Z, lobe.pole)
    lobe.back = -radius(lobe, (-1.0, 0.0, 0.0), lobe.pole)
    lobe.reach = 1.0  # for now, so that the search across the neck is not cut short
    lobe.waist_y = crossing(lobe, (lobe.neck, 0.0, 0.0), _Y, 0.05, math.inf)
    lobe.waist_z = crossing(lobe, (lobe.neck, 0.0, 0.0), _Z, 0.05, math.inf)
    lobe.reach = 1.05 * max(-lobe.back, math.hypot(lobe.neck, lobe.waist_y))
