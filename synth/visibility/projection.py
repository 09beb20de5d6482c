"""A star's shape and attitude at each phase, in its slicing frame.

When the line of centres has turned through θ since this star was behind, its body axes are, in the sky frame,

    x̂ = (sin θ, −cos i cos θ, sin i cos θ),    ŷ = (cos θ, cos i sin θ, −sin i sin θ),    ẑ = (0, sin i, cos i).
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Ints, Records, compiled
from ..numerics.vectors import dot, store, vector
from ..shapes import roche
from .globes import GLOBE
from .sections import outline


class Attitude(NamedTuple):
    """How a star's body frame stands on the sky."""

    turn: Floats  # star 1's θ at each phase
    side: float  # 1 for star 1, and −1 for star 2, whose θ is half a turn on
    sin_i: float
    cos_i: float
    along: tuple[float, float]  # X and Y of the direction of star 1's V; (0, 0) for the one toward star 2


class ProjectedStar:
    """`lobes` are the distinct shapes, in the body frame, and `shape` says which one each phase has."""

    def __init__(self, lobes: Records, shape: Ints, attitude: Attitude) -> None:
        self.lobes, self.shape, self.attitude = lobes, shape, attitude
        self.globes = np.zeros(len(shape), GLOBE)
        #: `axes` is [phase, body axis, (U, V, Z)], and `companion` its centre. `size` is a radius on the sky that holds
        #: the star; `clearance` is how far beyond that the companion's centre lies, and infinite while that is behind.
        self.axes, self.companion, self.size, self.clearance = _turn(lobes, shape, attitude, self.globes)

    def outlined(self, phases: Ints) -> Records:
        """The globes, ready to be sliced at these phases."""
        outline(self.globes, phases)
        return self.globes

    def to_body(self, phase: Ints, U: Floats, V: Floats, Z: Floats) -> Floats:
        """The rows x, y, z of points of the slicing frame."""
        return _rotate(self.axes, phase, *map(np.ascontiguousarray, (U, V, Z)))

    def sky_axes(self) -> Floats:
        """[phase, (U, V), (X, Y)]."""
        x, y = self.globes["along_x"], self.globes["along_y"]
        return np.stack([y, -x, x, y], axis=1).reshape(-1, 2, 2)

    def drawn(self, direction: Floats) -> Floats:
        """[phase, point, (U, V, Z, μ)] of the surface, along body-frame unit vectors."""
        direction = np.broadcast_to(direction, (len(self.shape), *direction.shape[-2:])) @ self.axes
        point, outward = roche.surface(np.ascontiguousarray(self.globes["lobe"]), direction)
        mu = outward[..., 2:] / np.maximum(np.linalg.norm(outward, axis=-1, keepdims=True), 1e-300)
        return np.concatenate([point, mu], axis=-1)


@compiled
def _turn(
    lobes: Records, shape: Ints, attitude: Attitude, globes: Records
) -> tuple[Floats, Floats, Floats, Floats]:
    """Fill in the globes, and return `ProjectedStar`'s arrays."""
    turn, side, sin_i, cos_i, along = attitude
    axes, companion, size = np.empty((len(turn), 3, 3)), np.empty((len(turn), 3)), np.empty(len(turn))
    clearance = np.empty(len(turn))
    for k, globe in enumerate(globes):
        sin, cos = side * math.sin(turn[k]), side * math.cos(turn[k])
        on_sky = (sin, -cos_i * cos, sin_i * cos), (cos, cos_i * sin, -sin_i * sin), (0.0, sin_i, cos_i)
        X, Y = (side * along[0], side * along[1]) if along[0] or along[1] else (on_sky[0][0], on_sky[0][1])
        globe.along_x, globe.along_y = X / math.hypot(X, Y), Y / math.hypot(X, Y)
        for axis, (X, Y, toward_us) in enumerate(on_sky):
            axes[k, axis, 0] = globe.along_y * X - globe.along_x * Y
            axes[k, axis, 1], axes[k, axis, 2] = globe.along_x * X + globe.along_y * Y, toward_us

        globe.lobe = lobes[shape[k]]
        lobe, spin, a = globe.lobe, vector(lobes[shape[k]].spin), axes[k]
        U, V, Z = (a[0, 0], a[1, 0], a[2, 0]), (a[0, 1], a[1, 1], a[2, 1]), (a[0, 2], a[1, 2], a[2, 2])
        store(lobe.toward, (U[0], V[0], Z[0]))
        store(lobe.spin, (dot(spin, U), dot(spin, V), dot(spin, Z)))
        for axis in range(3):
            companion[k, axis] = lobe.distance * a[0, axis]
        # 1% more than a spheroid through the nose has.
        size[k] = 1.01 * math.sqrt(lobe.nose**2 - (lobe.nose**2 - lobe.back**2) * Z[0] ** 2)
        if lobe.neck < math.inf:
            size[k] = lobe.reach
        clearance[k] = math.hypot(companion[k, 0], companion[k, 1]) - size[k] if Z[0] > 0.0 else math.inf
    return axes, companion, size, clearance


@compiled
def _rotate(axes: Floats, phase: Ints, U: Floats, V: Floats, Z: Floats) -> Floats:
    out = np.empty((3, len(phase)))
    for n, k in enumerate(phase):
        for row in range(3):
            out[row, n] = axes[k, row, 0] * U[n] + axes[k, row, 1] * V[n] + axes[k, row, 2] * Z[n]
    return out
