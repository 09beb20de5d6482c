"""Irradiation of a system's stars at any phase.

On an eccentric orbit it is found at a few separations, Chebyshev points in 1/D, and interpolated between them;
but a nose near L1 changes shape too abruptly for that, and is solved for at every separation. With a tilted star it
is solved for at every phase.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..numerics.compiled import Floats, Ints
from ..numerics.constants import R_SUN, STEFAN_BOLTZMANN
from ..numerics.resolution import Resolution
from ..orbit import Motion
from ..shapes.disc import DiscShape
from ..shapes.mesh import mesh_on
from ..system import System
from ..system.bodies import is_tilted
from ..system.layout import Layout
from . import reflection
from .gravity_darkening import darken
from .spots import Spots
from .temperature import Heating
from .tides import figures_at

SMOOTH_FILL = 0.75  # the largest fill factor at periastron for which separations are interpolated


@lru_cache
def _gauss_chebyshev(count: int) -> Floats:
    return np.cos((np.arange(count) + 0.5) * np.pi / count)


class Irradiation:
    """Solves for the heating once where it can, and serves it to every scene of one system."""

    def __init__(self, system: System, layout: Layout, disc: DiscShape | None) -> None:
        self._system, self._layout, self._disc = system, layout, disc
        self._resolution = Resolution(system.accuracy)
        self.is_on = bool(system.xray or (system.reflection and system.star2))
        e = system.orbit.eccentricity
        count = self._resolution.separations(e)
        self._nodes = _gauss_chebyshev(count)
        self._distances = (1.0 - e * e) / (1.0 + e * self._nodes)
        self._spots_move = any(star.spots and (star.rotation != 1.0 or e) for star in system.stars)
        fullest = max(figure.fill for figure in layout.figures)
        self._nose_near_l1 = count > 1 and fullest > SMOOTH_FILL
        self._tables: Floats | None = None  # [separation, star, case, field, ring, sector]

    def at(self, motion: Motion, spots: Sequence[Spots]) -> list[Heating | None]:
        """Each star's heating at the phases of `motion`, with these spots."""
        system, distance = self._system, motion.distance
        if not self.is_on:
            return [None] * len(system.stars)
        phases = np.arange(len(distance))
        if any(map(is_tilted, system.stars)) or (self._nose_near_l1 and self._spots_move):
            tables, which = (
                np.concatenate(self._solve(distance, spots, phases[:, None], motion.turn), axis=1),
                phases,
            )
        elif self._nose_near_l1:
            distinct, which = np.unique(distance, return_inverse=True)
            tables = np.concatenate(
                self._solve(distinct, spots, np.zeros((len(distinct), 1), np.int64)), axis=1
            )
        else:
            tables = self._interpolated(distance, spots, phases if self._spots_move else phases[:1])
            which = phases if tables.shape[1] > 1 else np.zeros_like(phases)
        return [
            Heating(tables[k], which, star.albedo or 0.0, None if k else self._disc, self._radius(1 - k))
            for k, star in enumerate(system.stars)
        ]

    def strength(self, index: int) -> float:
        """Roughly, and erring high, the flux that a star's nose absorbs at periastron over its own mean flux."""
        system, star = self._system, self._system.stars[index]
        lobe, teffs = self._layout.figures[index].lobes[0], [own.teff or system.star1.teff or 0.0 for own in system.stars]
        gap = max(float(lobe["distance"] - lobe["nose"]), 1e-9)
        if system.xray:
            incident = system.xray.luminosity / (4.0 * np.pi * STEFAN_BOLTZMANN * (gap * self._layout.separation * R_SUN) ** 2)
        else:
            hottest = teffs[1 - index] * np.prod([max(s.temperature_factor, 1.0) for s in system.stars[1 - index].spots])
            incident = 1.5 * hottest**4 * min(self._radius(1 - index) / gap, 1.0) ** 2
        return float((star.albedo or 0.0) * incident / teffs[index] ** 4)

    def is_sharp(self, index: int) -> bool:
        """Whether a star's source is so small that its terminator, or the disc's shadow, is an edge.

        A source under a tenth of the disc's size casts a penumbra narrower than the quadrature's steps.
        """
        source = self._radius(1 - index)
        return not source or bool(index == 0 and self._disc and source < 0.1 * self._disc.outer)

    def _radius(self, index: int) -> float:
        return float(self._layout.figures[index].lobes["pole"][0]) if index < len(self._system.stars) else 0.0

    def _interpolated(self, distance: Floats, spots: Sequence[Spots], cases: Ints) -> Floats:
        if self._tables is None or self._spots_move:
            self._tables = np.array(
                self._solve(self._distances, spots, np.tile(cases, (len(self._nodes), 1)))
            )
        if len(self._nodes) == 1:
            return self._tables[0]
        e = self._system.orbit.eccentricity
        wanted, known = (
            np.polynomial.chebyshev.chebvander(x, len(self._nodes) - 1)
            for x in (((1.0 - e * e) / distance - 1.0) / e, self._nodes)
        )
        # S falls as 1/D² and W as 1/D⁴ or faster; what is interpolated is left when those are divided out.
        powers = np.array([2, 4, 2][: self._tables.shape[3]])
        weights = (wanted @ np.linalg.inv(known))[..., None] * (self._distances / distance[:, None])[
            ..., None
        ] ** powers
        return np.asarray(sum(weights[:, n, :, None, None] * table for n, table in enumerate(self._tables)))

    def _solve(
        self, distances: Floats, spots: Sequence[Spots], cases: Ints, turn: Floats | None = None
    ) -> list[Floats]:
        """[star, case, field, ring, sector] at each separation, with the spots as at the phases cases[n].

        `turn` is the angle of the line of centres at each, which only a tilted star needs.
        """
        system = self._system
        shapes = darken(system, self._layout, figures_at(system, self._layout, distances, turn))
        sectors = self._resolution.sectors(shaded=bool(self._disc and system.star2))
        meshes = [mesh_on(shape.lobes, self._resolution.rings, sectors) for shape in shapes]
        if system.xray:
            power = system.xray.luminosity / (STEFAN_BOLTZMANN * (self._layout.separation * R_SUN) ** 2)
            return [
                reflection.point_source(reflection.elements(meshes[0], n), distance, power)[None]
                for n, distance in enumerate(distances)
            ]
        lopsided = any(spots) or any(mesh.copies == 1 for mesh in meshes)

        def radiator(k: int, n: int) -> reflection.Radiator:
            mesh, star, shape = meshes[k], system.stars[k], n if len(shapes[k].lobes) > 1 else 0
            elements = reflection.elements(mesh, shape)
            flux = np.exp(4.0 * shapes[k].at(shape, mesh.gravity[shape])[0])[None]
            if lopsided:
                flux = reflection.round_the_axis(flux) if mesh.copies == 4 else flux
                flux = flux * spots[k].mean_flux_factor(cases[n], elements)
            return reflection.Radiator(elements, flux, star.albedo or 0.0, star.bolometric_limb_darkening)

        return [
            np.array(
                reflection.mutual((radiator(0, n), radiator(1, n)), distance, self._disc, self._radius(1))
            )
            for n, distance in enumerate(distances)
        ]
