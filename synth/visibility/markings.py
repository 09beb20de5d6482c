"""Sharp changes of brightness or visibility on a star, as closed curves: spots' outlines, shadows and the waterline.

Each is an array [phase, point, (U, V, Z, μ)] of the ends and middles of parabolic arcs.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..numerics.compiled import Bools, Floats
from ..shapes import roche
from ..surfaces.spots import Spots
from .projection import ProjectedStar


@lru_cache
def circuit(arcs: int) -> Floats:
    """The angles round a closed curve."""
    return np.linspace(0.0, 2.0 * np.pi, 2 * arcs + 1) % (2.0 * np.pi)


def spot_outlines(projected: ProjectedStar, spots: Spots, arcs: int) -> list[Floats]:
    return [projected.drawn(rim) for _, rim in spots.rims(circuit(arcs))]


def waterline(projected: ProjectedStar, slope: float, arcs: int) -> Floats:
    """Where the upper face of a disc round this star meets it."""
    return projected.drawn(_parallel(np.arctan(slope), circuit(arcs)))


def equator(projected: ProjectedStar, axes: Floats, arcs: int) -> Floats:
    """The ridge of a fast rotator, where gravity is least. axes[phase] are two directions in it, in the body frame."""
    return projected.drawn(_parallel(0.0, circuit(arcs))[:, :2] @ axes)


def shadow_edges(projected: ProjectedStar, slope: float, arcs: int) -> list[Floats]:
    """Where a point source at the companion sets, and where a disc of this slope shades it."""
    lobes = projected.lobes
    source = lobes["distance"][:, None, None] * np.array([1.0, 0.0, 0.0])
    even = np.linspace(0.0, 2.0 * np.pi, arcs + 1)
    # A shadow's steps are four times as fine at the nose as opposite it.
    longitude = np.interp(np.arange(2 * arcs + 1) / 2.0, np.arange(arcs + 1), even - 0.6 * np.sin(even))

    def about_the_nose(angle: Floats) -> Floats:
        return np.roll(_parallel(0.5 * np.pi - angle, circuit(arcs)), 1, axis=-1)

    def lit(point: Floats, normal: Floats) -> Bools:
        return ((source - point) * normal).sum(axis=-1) > 0.0

    def shaded(point: Floats, _: Floats) -> Bools:
        return np.abs(point[..., 2]) < slope * np.linalg.norm((source - point)[..., :2], axis=-1)

    def boundary(direction: Callable[[Floats], Floats], holds: Callable[[Floats, Floats], Bools]) -> Floats:
        """The curve on which `holds` ends, as an angle grows from 0 to 135°, by bisection."""
        angle, step = np.full((len(lobes), len(longitude)), 0.375 * np.pi), 0.1875 * np.pi
        for _ in range(32):
            angle += np.where(holds(*roche.surface(lobes, direction(angle))), step, -step)
            step *= 0.5
        return projected.drawn(direction(angle)[projected.shape])

    def edge_of_shadow(side: float) -> Floats:
        return boundary(lambda angle: _parallel(side * np.minimum(angle, 0.5 * np.pi), longitude), shaded)

    return [boundary(about_the_nose, lit), *map(edge_of_shadow, (1.0, -1.0) if slope else ())]


def _parallel(latitude: Floats | float, longitude: Floats) -> Floats:
    """Body-frame unit vectors along a parallel of latitude; angles are in radians."""
    flat = np.cos(latitude)
    return np.stack(
        np.broadcast_arrays(flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)), -1
    )
