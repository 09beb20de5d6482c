"""Irradiation of a system's stars at any phase.

On an eccentric orbit it is found at a few separations, Chebyshev points in 1/D, and interpolated between them. With a
tilted star on a circular orbit it is found at even steps round the orbit, and interpolated by a Fourier series. It is
solved for at every phase where neither serves: for a nose near L1, whose shape changes abruptly, and for a tilted star
with spots or on an eccentric orbit.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..numerics.compiled import Floats, Ints
from ..numerics.constants import R_SUN, STEFAN_BOLTZMANN
from ..numerics.polynomials import chebyshev_basis
from ..numerics.resolution import Resolution
from ..orbit import Motion
from ..shapes.disc import NO_DISC, DiscShape
from ..shapes.mesh import mesh_on
from ..system import System
from ..system.bodies import is_tilted
from ..system.layout import Layout
from . import reflection
from .gravity_darkening import darken
from .incident_flux import to_series
from .spots import Spots
from .temperature import Heating
from .tides import figures_at

FAINT = 0.05  # the greatest of `Irradiation.strengths` for which a coarse mesh serves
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
        #: For each star, roughly and erring high, the flux that its nose absorbs at periastron over its own mean flux.
        self.strengths = [self._strength(index) if self.is_on else 0.0 for index in range(len(system.stars))]
        self._tilted = any(map(is_tilted, system.stars))
        self._whole = self._tilted or bool(system.xray) or any(star.spots for star in system.stars)
        self._tables: Floats | None = None  # [separation or turn, star, case, ring, field, term]

    def at(self, motion: Motion, spots: Sequence[Spots]) -> list[Heating | None]:
        """Each star's heating at the phases of `motion`, with these spots."""
        if not self.is_on:
            return [None] * len(self._system.stars)
        tables = self._at_each_phase(motion, spots)
        which = np.arange(len(motion.turn)) * (tables.shape[1] > 1)
        shades = self._disc or NO_DISC, NO_DISC
        return [
            Heating(tables[k], self._whole, which, float(star.albedo or 0.0), shades[k], self._radius(1 - k))
            for k, star in enumerate(self._system.stars)
        ]

    def is_sharp(self, index: int) -> bool:
        """Whether a star's source is so small that its terminator, or the disc's shadow, is an edge.

        A source under a tenth of the disc's size casts a penumbra narrower than the quadrature's steps.
        """
        source = self._radius(1 - index)
        return self.is_on and (
            not source or bool(index == 0 and self._disc and source < 0.1 * self._disc.outer)
        )

    def _radius(self, index: int) -> float:
        return float(self._layout.figures[index].lobes["pole"][0]) if index < len(self._system.stars) else 0.0

    def _strength(self, index: int) -> float:
        system, lobe = self._system, self._layout.figures[index].lobes[0]
        teffs = [star.teff or system.star1.teff or 0.0 for star in system.stars]
        gap = max(float(lobe["distance"] - lobe["nose"]), 1e-9)
        if system.xray:
            sphere = 4.0 * math.pi * (gap * self._layout.separation * R_SUN) ** 2
            incident = system.xray.luminosity / (STEFAN_BOLTZMANN * sphere)
        else:
            factors = (max(spot.temperature_factor, 1.0) for spot in system.stars[1 - index].spots)
            incident = (
                1.5
                * (teffs[1 - index] * math.prod(factors)) ** 4
                * min(self._radius(1 - index) / gap, 1.0) ** 2
            )
        return (system.stars[index].albedo or 0.0) * incident / teffs[index] ** 4

    def _at_each_phase(self, motion: Motion, spots: Sequence[Spots]) -> Floats:
        """[star, phase, ring, field, term]; with only one phase, if all are alike."""
        system, phases = self._system, np.arange(len(motion.turn))
        eccentric = self._resolution.separations(system.orbit.eccentricity) > 1
        spots_move = any(
            star.spots and (star.rotation != 1.0 or system.orbit.eccentricity or is_tilted(star))
            for star in system.stars
        )
        abrupt = (eccentric or self._tilted) and max(
            figure.fill for figure in self._layout.figures
        ) > SMOOTH_FILL
        if abrupt or (self._tilted and (eccentric or spots_move)):
            return np.concatenate(
                list(self._solve(motion.distance, motion.turn, spots, phases[:, None])), axis=1
            )
        if self._tilted:
            return self._round_the_orbit(motion.turn, spots)
        return self._between_separations(
            motion.distance, spots, phases if spots_move else phases[:1], spots_move
        )

    def _round_the_orbit(self, turn: Floats, spots: Sequence[Spots]) -> Floats:
        count = self._resolution.turns
        nodes = 2.0 * np.pi * np.arange(count) / count
        if self._tables is None:
            self._tables = self._solve(np.ones(count), nodes, spots, np.zeros((count, 1), np.int64))
        waves = np.arange(1, count // 2 + 1) * (turn[:, None] - nodes)[..., None]
        weights = (1.0 + 2.0 * np.cos(waves).sum(axis=-1)) / count  # Dirichlet's kernel
        return np.ascontiguousarray(np.tensordot(weights, self._tables[:, :, 0], 1).swapaxes(0, 1))

    def _between_separations(
        self, distance: Floats, spots: Sequence[Spots], cases: Ints, afresh: bool
    ) -> Floats:
        e = self._system.orbit.eccentricity
        nodes = _gauss_chebyshev(count := self._resolution.separations(e))
        known = (1.0 - e * e) / (1.0 + e * nodes)
        if self._tables is None or afresh:
            self._tables = self._solve(known, None, spots, np.tile(cases, (count, 1)))
        if count == 1:
            return self._tables[0]
        wanted = chebyshev_basis(((1.0 - e * e) / distance - 1.0) / e, count)
        # S falls as 1/D² and W as 1/D⁴ or faster; what is interpolated is left when those are divided out.
        falls = (known / distance[:, None])[..., None] ** np.array([2, 4, 2][: self._tables.shape[4]])
        weights = (wanted @ np.linalg.inv(chebyshev_basis(nodes, count)))[..., None] * falls
        if len(cases) > 1:
            return np.asarray(np.einsum("pnf,nsprft->sprft", weights, self._tables, order="C"))
        by_field = [
            np.tensordot(weights[..., f], self._tables[:, :, 0, :, f], 1) for f in range(weights.shape[2])
        ]
        return np.ascontiguousarray(np.stack(by_field, axis=3).swapaxes(0, 1))

    def _solve(self, distances: Floats, turn: Floats | None, spots: Sequence[Spots], cases: Ints) -> Floats:
        """[n, star, case, ring, field, term] at the separations distances[n], with the spots as at the phases cases[n].

        `turn` is the angle of the line of centres at each, which only a tilted star needs.
        """
        system = self._system
        shapes = darken(system, self._layout, figures_at(system, self._layout, distances, turn))
        meshes = [mesh_on(shape.lobes, *self._mesh_counts()) for shape in shapes]
        if system.xray:
            power = system.xray.luminosity / (STEFAN_BOLTZMANN * (self._layout.separation * R_SUN) ** 2)
            tables = [
                [reflection.point_source(reflection.elements(meshes[0], n), distance, power)]
                for n, distance in enumerate(distances)
            ]
            return to_series(np.array(tables), self._whole)

        def radiator(k: int, n: int) -> reflection.Radiator:
            mesh, star, shape = meshes[k], system.stars[k], n if len(shapes[k].lobes) > 1 else 0
            elements = reflection.elements(mesh, shape, whole=self._whole)
            flux = np.exp(4.0 * shapes[k].at(shape, mesh.gravity[shape].ravel())[0]).reshape(
                1, *mesh.x.shape[1:]
            )
            if self._whole:
                flux = reflection.round_the_axis(flux) if mesh.copies > 1 else flux
                flux = flux * spots[k].mean_flux_factor(cases[n], elements)
            return reflection.Radiator(elements, flux, star.albedo or 0.0, star.bolometric_limb_darkening)

        tables = [
            reflection.mutual(
                (radiator(0, n), radiator(1, n)), self._whole, distance, self._disc, self._radius(1)
            )
            for n, distance in enumerate(distances)
        ]
        return to_series(np.array(tables), self._whole)

    def _mesh_counts(self) -> tuple[int, int]:
        """Faint heating needs few rings, a narrow penumbra many. Spots, shadows and close stars need more sectors."""
        system, figures = self._system, self._layout.figures
        faint = max(self.strengths) < FAINT
        narrow = any(
            strength > 1.0 and self._radius(1 - k) < 0.12 for k, strength in enumerate(self.strengths)
        )
        close = (
            sum(float(figure.lobes["nose"][0]) for figure in figures) > 0.8 * figures[0].lobes["distance"][0]
        )
        detailed = (
            close or any(star.spots for star in system.stars) or max(f.flattening for f in figures) > 0.06
        )
        shaded = bool(self._disc and system.star2)
        sharp = narrow or shaded or bool(system.xray)
        return self._resolution.rings(faint, sharp), self._resolution.sectors(shaded, detailed)
