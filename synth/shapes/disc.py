"""The flared disc as a solid: inner ≤ ϖ ≤ outer and |z| ≤ slope·ϖ. It looks the same at every phase.

The observer is never below its plane. Azimuth is measured from the side nearest the observer, toward X. A line of sight
keeps its X, and has the coordinates near = Z sin i − Y cos i in the disc's plane, and z = Y sin i + Z cos i above it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, inner


class DiscShape(NamedTuple):
    inner: float
    outer: float
    slope: float  # tangent of the opening angle
    sin_i: float
    cos_i: float

    @property
    def reach(self) -> float:
        """The radius of a sphere that holds it."""
        return self.outer * math.hypot(1.0, self.slope)

    def edges(self) -> Floats:
        """[edge, (radius, height)] of its four circular edges."""
        return np.array(
            [(r, side * self.slope * r) for r in (self.outer, self.inner) for side in (1.0, -1.0)]
        )

    def on_sky(self, radius: float, azimuth: Floats, z: float) -> Floats:
        """[point, (X, Y)] of points given in the disc's cylindrical coordinates."""
        return np.stack(
            [radius * np.sin(azimuth), z * self.sin_i - radius * np.cos(azimuth) * self.cos_i], axis=1
        )


NO_DISC = DiscShape(0.0, 0.0, 0.0, 1.0, 0.0)  # for compiled code, which takes no None


class Hit(NamedTuple):
    """Where a line of sight first meets the disc."""

    Z: float  # −∞ if it does not
    radius: float
    mu: float  # 0 on the inner wall, which does not shine


@inner
def blocks(disc: DiscShape, X: float, Y: float, Z: float) -> bool:
    """Whether the line of sight from a point passes through the disc."""
    near, z = Z * disc.sin_i - Y * disc.cos_i, Y * disc.sin_i + Z * disc.cos_i
    climb = disc.cos_i / max(disc.sin_i, 1e-12)
    outer, hole = math.sqrt(max(disc.outer**2 - X * X, 0.0)), math.sqrt(max(disc.inner**2 - X * X, 0.0))
    for start, leave in ((-outer, -hole), (hole, outer)):
        enter = max(start, near)
        first, last = z + (enter - near) * climb, z + (leave - near) * climb
        first_face, last_face = disc.slope * math.hypot(X, enter), disc.slope * math.hypot(X, leave)
        # Height above a face is concave along a line, so the ends of the passage decide.
        above, below = first > first_face and last > last_face, first < -first_face and last < -last_face
        if leave > enter and not (above or below):
            return True
    return False


@inner
def nearest(disc: DiscShape, X: float, Y: float) -> Hit:
    """The disc's nearest point behind a point of the sky: on its rim, its upper face or its inner wall."""
    sin, cos, slope = disc.sin_i, disc.cos_i, disc.slope
    best = Hit(-math.inf, disc.outer, 0.0)
    for radius, side in ((disc.outer, 1.0), (disc.inner, -1.0)):
        if abs(X) < radius:
            near = side * math.sqrt(radius * radius - X * X)
            Z = (near + Y * cos) / sin
            if abs(Y * sin + Z * cos) <= slope * radius and best.Z < Z:
                best = Hit(Z, radius, max(near, 0.0) / radius * sin)
    # The line enters the cone z = slope·ϖ at this root of a quadratic, in a form that holds as the cone turns edge-on.
    root = math.sqrt(Y * Y + (cos * cos - (slope * sin) ** 2) * X * X)
    radius = (Y * Y + (cos * X) ** 2) / (cos * root + slope * sin * Y)
    if disc.inner <= radius <= disc.outer:
        near = math.copysign(math.sqrt(max(radius * radius - X * X, 0.0)), slope * radius * sin - Y)
        Z = near * sin + slope * radius * cos
        if best.Z < Z:
            best = Hit(Z, radius, root / (radius * math.sqrt(1.0 + slope * slope)))
    return best
