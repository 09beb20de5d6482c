"""A mesh fixed to a star, for integrals over its whole surface: volume, mean temperature and reflection.

Rings lie about the line of centres. On an upright star they lie at Chebyshev points in x, so they crowd toward L1 or
the neck, and Fejér's rule converges quickly even for a star that fills its lobe; only the quadrant y, z > 0 is built.
A tilted star has no such symmetry, nor are its ends on that line. Its rings are whole, and lie at such points in x/r.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Record, Records, compiled, inner
from ..numerics.quadrature import rules
from ..numerics.vectors import ORIGIN, Vector, dot, length, moved
from .roche import crossing, excess, field_of


class Grid(NamedTuple):
    """Where a mesh's points lie."""

    rings: Floats  # [ring, (node, weight)] on [−1, 1]
    azimuths: Floats  # [sector, (φ, Δφ)]
    whole: bool


class Mesh(NamedTuple):
    """Arrays of shape (lobe, ring, sector). Rings run from the nose back, and sectors from y toward z."""

    x: Floats
    y: Floats
    z: Floats
    normal_x: Floats
    normal_y: Floats
    normal_z: Floats
    gravity: Floats  # |∇Ω|
    area: Floats
    copies: int  # how many such meshes make up the star: 4 for a quadrant

    def total(self) -> Floats:
        """Each whole star's area."""
        return self.copies * self.area.sum(axis=(1, 2))


def are_tilted(lobes: Records) -> bool:
    return bool(lobes["spin"]["z"][0] != 1.0)


def mesh_on(lobes: Records, rings: int, sectors: int) -> Mesh:
    """`sectors` lie in each quadrant."""
    return build(lobes, grid(rings, sectors, are_tilted(lobes)))


@lru_cache
def grid(rings: int, sectors: int, whole: bool, ridged: bool = False) -> Grid:
    """The sectors are even, or if an upright star is `ridged`, crowd toward its equator."""
    if ridged and not whole:
        rule = rules(sectors, graded=False)
        azimuths = np.stack([rule.nodes[0, 1, 0], rule.weights[0, 1, 0]], axis=1)
    else:
        middles = np.arange(sectors * (4 if whole else 1)) + 0.5
        azimuths = np.stack([middles, np.ones(len(middles))], axis=1) / sectors
    return Grid(_fejer(rings), 0.5 * np.pi * azimuths, whole)


@inner
def ring_coordinate(lobe: Record, point: Vector) -> float:
    """Where a point lies among a mesh's rings: from −1 at the back to 1 at the nose."""
    if lobe.spin.z != 1.0:
        return point[0] / length(point)
    return float(2.0 * (point[0] - lobe.back) / (lobe.nose - lobe.back) - 1.0)


def _fejer(count: int) -> Floats:
    """Nodes cos θ and weights (2/n) [1 − 2 Σ cos(2kθ)/(4k² − 1)] of Fejér's first rule on [−1, 1]."""
    angle = (np.arange(count) + 0.5) * np.pi / count
    order = np.arange(1, count // 2 + 1)[:, None]
    series = (np.cos(2 * order * angle) / (4 * order**2 - 1)).sum(axis=0)
    return np.stack([np.cos(angle), 2.0 / count * (1.0 - 2.0 * series)], axis=1)


@inner
def _spoke(lobe: Record, node: float, cos: float, sin: float, whole: bool) -> tuple[Vector, Vector]:
    """The start and the unit direction e of the line on which a mesh point lies."""
    if whole:
        across = math.sqrt(1.0 - node * node)
        return ORIGIN, (node, across * cos, across * sin)
    return (lobe.back + 0.5 * (lobe.nose - lobe.back) * (1.0 + node), 0.0, 0.0), (0.0, cos, sin)


@compiled
def build(lobes: Records, grid: Grid) -> Mesh:
    """At s along a spoke, dA = s dφ dx / (n·e), or on a whole mesh s² dφ d(x/r) / (n·e)."""
    rings, azimuths, whole = grid
    out, last = np.empty((8, len(lobes), len(rings), len(azimuths))), np.empty(len(rings))
    for k, lobe in enumerate(lobes):
        for j in range(len(azimuths)):
            cos, sin, step = math.cos(azimuths[j, 0]), math.sin(azimuths[j, 0]), azimuths[j, 1]
            for i in range(len(rings)):
                node, weight = rings[i, 0], rings[i, 1]
                start, direction = _spoke(lobe, node, cos, sin, whole)
                guess = last[i] if j else lobe.pole * (1.0 if whole else math.sqrt(1.0 - node * node))
                last[i] = s = crossing(lobe, start, direction, guess, math.inf)
                point = moved(start, s, direction)
                gravity = excess(field_of(lobe), point)[1]
                size, width = length(gravity), s if whole else 0.5 * (lobe.nose - lobe.back)
                for axis in range(3):
                    out[axis, k, i, j], out[3 + axis, k, i, j] = point[axis], -gravity[axis] / size
                out[6, k, i, j] = size
                out[7, k, i, j] = -s * step * width * weight * size / dot(gravity, direction)
    return Mesh(out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7], 1 if whole else 4)
