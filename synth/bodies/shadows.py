"""The sharp edges that a small source at the companion draws on a star."""

from collections.abc import Callable

import numpy as np

from ..compiled import Bools, Floats
from ..geometry import roche
from ..geometry.edges import Curve
from .placed import Placed, parallel


def shadow_edges(placed: Placed, slope: float) -> list[Curve]:
    """Where a point source at the companion sets, and where a disc of this slope shades it."""
    lobes = placed.figure.lobes
    source = lobes["distance"][:, None, None] * np.array([1.0, 0.0, 0.0])
    turn = placed.circuit(fine=True)

    def about_the_nose(angle: Floats) -> Floats:
        return np.stack([np.cos(angle), np.sin(angle) * np.cos(turn), np.sin(angle) * np.sin(turn)], axis=-1)

    def lit(point: Floats, normal: Floats) -> Bools:
        return ((source - point) * normal).sum(axis=-1) > 0.0

    def shaded(point: Floats, _: Floats) -> Bools:
        return point[..., 2] < slope * np.linalg.norm((source - point)[..., :2], axis=-1)

    def boundary(direction: Callable[[Floats], Floats], holds: Callable[[Floats, Floats], Bools]) -> Floats:
        """The directions at which `holds` ends, as an angle grows from 0 to 90°, by bisection."""
        angle, step = np.full((len(lobes), len(turn)), 0.25 * np.pi), 0.125 * np.pi
        for _ in range(20):
            angle += np.where(holds(*roche.surface(lobes, direction(angle))), step, -step)
            step *= 0.5
        return direction(angle)[placed.shape]

    curves = [placed.drawn(boundary(about_the_nose, lit), -1)]
    if slope:
        upper = boundary(lambda latitude: parallel(latitude, turn), shaded)
        curves += [placed.drawn(upper, -2), placed.drawn(upper * np.array([1.0, 1.0, -1.0]), -3)]
    return curves
