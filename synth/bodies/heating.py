"""Irradiation of a system's stars at any phase.

On an eccentric orbit it is found at a few separations, Chebyshev points in 1/D, and interpolated between them.
"""

from collections.abc import Sequence

import numpy as np

from ..compiled import Floats, Ints
from ..constants import R_SUN, STEFAN_BOLTZMANN
from ..geometry.disc import DiscShape
from ..geometry.mesh import quadrant
from ..radiation import reflection
from ..resolution import Resolution
from ..system import System
from ..system.layout import Layout
from .darkening import darken
from .photosphere import Heating
from .spots import Spots


class Irradiation:
    def __init__(self, system: System, layout: Layout, disc: DiscShape | None) -> None:
        self._system, self._layout, self._disc = system, layout, disc
        self._resolution = Resolution(system.accuracy)
        e = system.orbit.eccentricity
        count = self._resolution.separations(e)
        self._nodes = np.cos((np.arange(count) + 0.5) * np.pi / count)
        self._distances = (1.0 - e * e) / (1.0 + e * self._nodes)
        self._spots_move = any(star.spots and (star.rotation != 1.0 or e) for star in system.stars)
        self._tables: Floats | None = None  # [separation, star, case, field, ring, sector]

    def at(self, distance: Floats, spots: Sequence[Spots]) -> list[Heating | None]:
        """Each star's heating at the phases that have these separations and these spots."""
        system, phases = self._system, np.arange(len(distance))
        if not (system.xray or (system.reflection and system.star2)):
            return [None] * len(system.stars)
        if self._tables is None or self._spots_move:
            self._tables = self._solve(spots, phases if self._spots_move else phases[:1])
        tables = self._tables[0]
        if len(self._nodes) > 1:
            e = system.orbit.eccentricity
            wanted, known = (
                np.polynomial.chebyshev.chebvander(x, len(self._nodes) - 1)
                for x in (((1.0 - e * e) / distance - 1.0) / e, self._nodes)
            )
            # S falls as 1/D² and W as 1/D⁴ or faster; what is interpolated is left when those are divided out.
            falloff = (self._distances / distance[:, None])[..., None] ** np.array(
                [2, 4, 2][: tables.shape[2]]
            )
            weights = (wanted @ np.linalg.inv(known))[..., None] * falloff
            tables = sum(weights[:, n, :, None, None] * table for n, table in enumerate(self._tables))
        which = phases if tables.shape[1] > 1 else np.zeros_like(phases)
        return [
            Heating(tables[k], which, star.albedo or 0.0, None if k else self._disc, self._radius(1 - k))
            for k, star in enumerate(system.stars)
        ]

    def _radius(self, index: int) -> float:
        return float(self._layout.figures[index].lobes["pole"][0]) if index < len(self._system.stars) else 0.0

    def _solve(self, spots: Sequence[Spots], phases: Ints) -> Floats:
        system = self._system
        shapes = darken(system, self._layout, self._distances)
        sectors = self._resolution.sectors(shaded=bool(self._disc and system.star2))
        meshes = [quadrant(shape.figure.lobes, self._resolution.rings, sectors) for shape in shapes]
        if system.xray:
            power = system.xray.luminosity / (STEFAN_BOLTZMANN * (self._layout.separation * R_SUN) ** 2)
            lit = (reflection.elements(meshes[0], n) for n in range(len(self._distances)))
            return np.array(
                [[reflection.point_source(*pair, power)] for pair in zip(lit, self._distances, strict=True)]
            )

        def radiator(k: int, n: int) -> reflection.Radiator:
            elements, star = reflection.elements(meshes[k], n), system.stars[k]
            flux = np.exp(4.0 * shapes[k].at(n, meshes[k].gravity[n])[0])[None]
            if any(spots):
                x, y, z, *_, area = elements
                flux = reflection.round_the_axis(flux) * spots[k].flux_factor(
                    phases[:, None, None], x, y, z, area
                )
            return reflection.Radiator(elements, flux, star.albedo or 0.0, star.bolometric_limb_darkening)

        pairs = (((radiator(0, n), radiator(1, n)), distance) for n, distance in enumerate(self._distances))
        return np.array([reflection.mutual(*pair, self._disc, self._radius(1)) for pair in pairs])
