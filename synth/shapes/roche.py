"""The Roche potential of one star, and where straight lines cross its surface.

With lengths in units of the semi-major axis a, and Ω in units of GM/a, at a point r from the star's centre

    Ω = 1/r + q (1/r₂ − x/D²) + C (r² − h²),    C = F² (1 + q) / 2.

The companion lies at a distance D along the unit vector d̂, and r₂ is the distance from it. x = r·d̂, and h = r·ŝ is the
height along the spin axis. q is the companion's mass over the star's, and F is the star's rate of rotation over the
mean orbital rate. C is called `centrifugal` here.

This is equation A.1 of Orosz & Hauschildt (2000), with D kept explicit for eccentric orbits (Wilson 1979), and ŝ for
tilted stars (Horvat et al. 2018). A lobe carries d̂ and ŝ, so the same functions serve in any frame.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Record, Records, compiled, inlined, inner
from ..numerics.vectors import ORIGIN, VECTOR, Vector, dot, moved, scaled, vector

_NUMBERS = (
    "q",  # the companion's mass over this star's
    "distance",  # D
    "centrifugal",  # C
    "potential",  # Ω on the surface
    "neck",  # x of the plane that parts an envelope; infinite for a separate star
    "l1",  # x of the inner saddle point, were the spin not tilted
    "pole",  # polar radius
    "nose",  # largest x; for a tilted star, a bound on it
    "back",  # smallest x, likewise
    "waist_y",  # half-widths of the neck
    "waist_z",
    "reach",  # radius of a sphere that holds the star, and no other region above its potential
)
LOBE = np.dtype([*((name, np.float64) for name in _NUMBERS), ("toward", VECTOR), ("spin", VECTOR)])


class Field(NamedTuple):
    """What Ω depends on. Unlike a lobe's record, it can stay in registers through a loop."""

    q: float
    distance: float
    centrifugal: float
    potential: float
    toward: Vector  # d̂
    spin: Vector  # ŝ


@inlined
def field_of(lobe: Record) -> Field:
    return Field(
        lobe.q, lobe.distance, lobe.centrifugal, lobe.potential, vector(lobe.toward), vector(lobe.spin)
    )


@inlined
def excess(field: Field, r: Vector) -> tuple[float, Vector]:
    """Ω minus its surface value, which is positive inside, and the gravity ∇Ω in units of GM/a².

    ∇Ω = (2C − 1/r³ − q/r₂³) r + (q D/r₂³ − q/D²) d̂ − 2C h ŝ
    """
    q, distance, centrifugal, potential, toward, spin = field
    r_squared, x, height = dot(r, r), dot(r, toward), dot(r, spin)
    own, other = 1.0 / math.sqrt(r_squared), 1.0 / math.sqrt(r_squared + distance * (distance - 2.0 * x))
    pull, acceleration = q * other * other * other, q / (distance * distance)
    value = own + q * other - acceleration * x + centrifugal * (r_squared - height * height) - potential
    gravity = moved(
        scaled(2.0 * centrifugal - own * own * own - pull, r), pull * distance - acceleration, toward
    )
    return value, moved(gravity, -2.0 * centrifugal * height, spin)


@inlined
def tide(field: Field, r: Vector, direction: Vector) -> Vector:
    """(e·∇)∇Ω, the rate at which gravity changes along the direction e."""
    q, distance, centrifugal, _, toward, spin = field
    r_squared, from_other = dot(r, r), moved(r, -distance, toward)
    own = 1.0 / math.sqrt(r_squared)
    other = 1.0 / math.sqrt(r_squared + distance * (distance - 2.0 * dot(r, toward)))
    change = scaled(2.0 * centrifugal - own**3 - q * other**3, direction)
    change = moved(change, 3.0 * own**5 * dot(r, direction), r)
    change = moved(change, 3.0 * q * other**5 * dot(from_other, direction), from_other)
    return moved(change, -2.0 * centrifugal * dot(spin, direction), spin)


@inner
def belongs(lobe: Record, r: Vector) -> bool:
    """Whether a point of the equipotential is on this star, and not on the companion or in outer space."""
    x = dot(r, vector(lobe.toward))
    return bool(dot(r, r) <= lobe.reach**2 and 1.000001 * lobe.back <= x <= lobe.neck)


@inner
def crossing(lobe: Record, inside: Vector, direction: Vector, guess: float, farthest: float) -> float:
    """The s at which the line inside + s·direction leaves the star: Newton's method, within a bracket.

    It is at most `farthest`. In an envelope, a line may leave through the plane of the neck.
    """
    field, squared, offset = field_of(lobe), dot(direction, direction), dot(inside, direction)
    to_sphere = (
        math.sqrt(max(offset * offset + squared * (lobe.reach**2 - dot(inside, inside)), 0.0)) - offset
    )
    low, high = 0.0, min(farthest, to_sphere / squared)
    x, x_rate = dot(inside, field.toward), dot(direction, field.toward)
    if x_rate < -1e-9:
        high = min(high, (1.000001 * lobe.back - x) / x_rate)
    elif x_rate > 1e-9 and x + high * x_rate > lobe.neck:
        high = max((lobe.neck - x) / x_rate, 0.0)
        if excess(field, moved(inside, high, direction))[0] > 0.0:
            return high
    close, s = 2e-7 * lobe.pole / math.sqrt(squared), guess  # a Newton step this short leaves its square
    for _ in range(80):  # enough for bisection alone, should every Newton step leave the bracket
        if not low <= s <= high:
            s = 0.5 * (low + high)
        value, gravity = excess(field, moved(inside, s, direction))
        low, high = (s, high) if value > 0.0 else (low, s)
        slope = dot(gravity, direction)
        s = s - value / slope if slope < 0.0 else math.inf
        if abs(value) < -close * slope:
            return s
        if high - low < 1e-5 * close:
            break
    return low


@inner
def radius(lobe: Record, direction: Vector, guess: float) -> float:
    """The radius along a unit vector."""
    return crossing(lobe, ORIGIN, direction, guess, math.inf)


@compiled
def surface(lobes: Records, direction: Floats) -> tuple[Floats, Floats]:
    """Surface points along unit vectors direction[lobe, n, 3], and −∇Ω at each."""
    point, outward = np.empty_like(direction), np.empty_like(direction)
    for k in range(len(lobes)):
        r = lobes[k].pole
        for n in range(direction.shape[1]):
            unit = direction[k, n, 0], direction[k, n, 1], direction[k, n, 2]
            r = radius(lobes[k], unit, r)
            gravity = excess(field_of(lobes[k]), scaled(r, unit))[1]
            for axis in range(3):
                point[k, n, axis], outward[k, n, axis] = r * unit[axis], -gravity[axis]
    return point, outward
