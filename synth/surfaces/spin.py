"""The direction of a star's spin, which is fixed in space while the body frame turns under it.

In the sky frame it is ŝ = (−sin I sin yaw, sin I cos yaw, cos I), with I = i + pitch.
"""

import math

import numpy as np

from ..numerics.compiled import Floats
from ..system import System
from ..system.bodies import is_tilted


def is_upside_down(system: System) -> bool:
    """Whether the observer is below the orbital plane. Such a system is computed as its mirror image in that plane."""
    return system.orbit.inclination > 90.0


def spin_at_conjunction(system: System, index: int) -> Floats:
    """ŝ in the star's body frame at phase 0."""
    spin, i = system.stars[index].spin, math.radians(system.orbit.inclination)
    tilt, yaw = i + math.radians(spin.pitch), math.radians(spin.yaw)
    X, Y, Z = -math.sin(tilt) * math.sin(yaw), math.sin(tilt) * math.cos(yaw), math.cos(tilt)
    # Star 2's frame is star 1's, turned by half a turn about z. A mirror in the orbital plane does the same to a spin.
    side = -1.0 if bool(index) != is_upside_down(system) else 1.0
    return np.array([side * (Z * math.sin(i) - Y * math.cos(i)), side * X, Y * math.sin(i) + Z * math.cos(i)])


def spin_on_sky(system: System, index: int) -> tuple[float, float]:
    """X and Y of ŝ, in the mirror image if the system is upside down."""
    spin = system.stars[index].spin
    across, yaw = math.sin(math.radians(system.orbit.inclination + spin.pitch)), math.radians(spin.yaw)
    return (across if is_upside_down(system) else -across) * math.sin(yaw), across * math.cos(yaw)


def star_axes(system: System, index: int) -> Floats:
    """The directions of longitudes 0 and 90° on the equator, and of the north pole, in the body frame at phase 0.

    Longitude 0 is the meridian that then faces the companion.
    """
    if not is_tilted(system.stars[index]):
        return np.eye(3)
    pole = spin_at_conjunction(system, index)
    ahead = np.cross(pole, (1.0, 0.0, 0.0))
    size = np.linalg.norm(ahead)
    # A pole that faces it has no such meridian.
    ahead = ahead / size if size > 1e-12 else np.array([0.0, 1.0, 0.0])
    return np.stack([np.cross(ahead, pole), ahead, pole])


def in_body_frame(fixed: Floats, turn: Floats) -> Floats:
    """Vectors [..., 3] of the body frame at phase 0, once the line of centres has turned through θ."""
    x, y, z = np.moveaxis(fixed, -1, 0)
    cos, sin = np.cos(turn), np.sin(turn)
    return np.stack(np.broadcast_arrays(cos * x + sin * y, cos * y - sin * x, z), axis=-1)
