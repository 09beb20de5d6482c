"""Every count that the `accuracy` setting controls."""

import math
from typing import NamedTuple


class Resolution(NamedTuple):
    accuracy: float

    def _scaled(self, count: float) -> int:
        return max(3, math.ceil(count * self.accuracy))

    def rays(self, pointed: bool, heated: bool) -> int:
        """Rays from a star's centre to its limb, when nothing is in the way."""
        return self._scaled(40 if heated else 28 if pointed else 16)

    def along_ray(self, pointed: bool, heated: bool, sharp_limb: bool) -> int:
        return self._scaled(max(18 if sharp_limb or heated else 0, 12 if pointed else 10))

    def profile_degree(self, sharp_limb: bool) -> int:
        """Of the polynomials that stand for a cube's profiles; a ray's nodes integrate them exactly."""
        return self._scaled(24 if sharp_limb else 12)

    @property
    def arcs(self) -> int:
        """Parabolic arcs in an outline."""
        return self._scaled(40)

    @property
    def rings(self) -> int:
        """Of the mesh on which irradiation is found."""
        return self._scaled(56)

    @property
    def sectors(self) -> int:
        """In each quadrant of that mesh."""
        return self._scaled(6)

    def separations(self, eccentricity: float) -> int:
        """At how many separations irradiation is found on an eccentric orbit."""
        return self._scaled(4 + 10 * eccentricity) if eccentricity > 1e-9 else 1

    @property
    def disc_lines(self) -> int:
        return self._scaled(32)

    @property
    def disc_radii(self) -> int:
        """Nodes along a radius of the disc, for a span of one in ln r."""
        return self._scaled(10)

    @property
    def series_tolerance(self) -> float:
        """The relative error at which an interpolated curve is refined once more."""
        return 1e-4 / self.accuracy**3
