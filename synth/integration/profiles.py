"""A star's visible light at one phase, per unit of distance from its spin axis on the sky.

Both ways return `count` even distances that span the star and a sphere of the given `radius`, and ∫ I dV at each.
"""

import math

import numpy as np

from ..numerics.compiled import Floats, compiled, inner
from ..numerics.quadrature import rules
from . import slices
from .star import StarBody

_MARGIN = 1.02
_NOW = np.zeros(1, np.int64)


def in_planes(body: StarBody, radius: float, count: int, nodes: int) -> tuple[Floats, Floats]:
    """For a scene whose planes run along the spin, so that each lies at one distance."""
    globe = body.projected.outlined(_NOW)[0]
    U = _MARGIN * max(-globe["left"]["x"], globe["right"]["x"], radius) * np.linspace(-1.0, 1.0, count)
    points, length = slices.on_planes(
        body.scenery, slices.Planes(_NOW.repeat(count), U, np.ones(count)), nodes
    )
    plane = np.rint((points.U - U[0]) / (U[1] - U[0])).astype(np.int64)
    return U, np.bincount(plane, body.intensity(points)[:, 0] * length, count).astype(float)


def of_envelope(body: StarBody, radius: float, count: int, nodes: int) -> tuple[Floats, Floats]:
    """An envelope's planes run toward its other half. Each node stands for a cell, whose light is shared among bins."""
    spin = body.projected.outlined(_NOW)[0]["lobe"]["spin"]
    on_sky, planes = (
        math.hypot(spin["x"], spin["y"]),
        slices.planes(body.scenery, _NOW, rules(3 * nodes), of_disc=False),
    )
    points, area = slices.on_planes(body.scenery, planes, 3 * nodes)
    distance, across = points.lever / on_sky, planes.width[np.searchsorted(planes.U, points.U - 1e-14)]
    grid = _MARGIN * np.abs(distance).max(initial=radius) * np.linspace(-1.0, 1.0, count)
    extents = abs(spin["y"]) / on_sky * across, abs(spin["x"]) / on_sky * area / across
    step, light = grid[1] - grid[0], body.intensity(points)[:, 0] * area
    longer, shorter = np.maximum(*extents) / step, np.minimum(*extents) / step
    return grid, _spread(count, (distance - grid[0]) / step, longer, shorter, light) / step


@inner
def _share_below(x: float, longer: float, shorter: float) -> float:
    """Of a rectangle whose sides project to these lengths, the share that lies below x from its centre."""
    from_corner = max(0.5 * (longer + shorter) - abs(x), 0.0)
    beyond = 0.5 * from_corner**2 / (longer * shorter) if from_corner < shorter else 0.5 - abs(x) / longer
    return beyond if x < 0.0 else 1.0 - beyond


@compiled
def _spread(count: int, place: Floats, longer: Floats, shorter: Floats, light: Floats) -> Floats:
    """Places and lengths are in bins, and bin k is centred on k."""
    bins = np.zeros(count)
    for n in range(len(light)):
        sides, reach, below = (longer[n] + 1e-9, shorter[n] + 1e-9), 0.5 * (longer[n] + shorter[n]), 0.0
        for k in range(max(int(place[n] - reach + 0.5), 0), min(int(place[n] + reach + 1.5), count)):
            upto = _share_below(k + 0.5 - place[n], *sides)
            bins[k] += light[n] * (upto - below)
            below = upto
    return bins
