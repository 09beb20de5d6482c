"""A system's bodies as the observer faces them, at any phases."""

import math

from ..orbit import Motion
from ..shapes.disc import DiscShape
from ..surfaces.gravity_darkening import DarkenedStar
from ..surfaces.tides import Tides
from ..system import System
from ..system.layout import lay_out
from .projection import Attitude, ProjectedStar


class Arrangement:
    """A system seen from below its orbital plane is arranged as its mirror image, so cos i is never negative."""

    def __init__(self, system: System) -> None:
        self.system, self.layout = system, lay_out(system)
        self.tides = Tides(system, self.layout)
        inclination = math.radians(system.orbit.inclination)
        self._view = math.sin(inclination), abs(math.cos(inclination))
        self.disc: DiscShape | None = None
        if system.disc and self.layout.disc:
            slope = math.tan(math.radians(system.disc.opening_angle))
            self.disc = DiscShape(float(self.layout.disc[0]), float(self.layout.disc[1]), slope, *self._view)

    def stars(
        self, motion: Motion, along: tuple[float, float] = (0.0, 0.0)
    ) -> list[tuple[ProjectedStar, DarkenedStar]]:
        """Each star's shape and attitude at the phases of `motion`, and its gravity darkening.

        `along` is the direction on the sky of star 1's V, if that is not to be the one toward star 2.
        """
        shapes = (self.tides.at(index, motion) for index in range(len(self.system.stars)))
        return [
            (ProjectedStar(darkened.lobes, shape, Attitude(motion.turn, side, *self._view, along)), darkened)
            for (darkened, shape), side in zip(shapes, (1.0, -1.0), strict=False)
        ]
