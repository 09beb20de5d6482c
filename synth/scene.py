"""A system at a set of phases: its bodies, shaped, placed, heated and ready to be looked at."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from . import orbit
from .bodies.cover import Cover
from .bodies.darkening import darken
from .bodies.disc import DiscBody
from .bodies.heating import Irradiation
from .bodies.photosphere import Photosphere
from .bodies.placed import Placed
from .bodies.shadows import shadow_edges
from .bodies.spots import Spots
from .bodies.star import Doppler, StarBody
from .compiled import Floats
from .constants import KM, R_SUN
from .geometry.disc import DiscShape
from .geometry.mesh import quadrant
from .radiation import reflection
from .radiation.blackbody import planck_slope
from .radiation.coverage import off_grid_share
from .radiation.cube import CubeEmitter
from .radiation.emitters import Emitter, bands_of, emitter, for_each_band
from .resolution import Resolution
from .system import Atmosphere, Star, System
from .system.layout import lay_out

BODIES = ("star1", "star2", "disc", "third_light")


class Light(NamedTuple):
    flux: Floats  # [phase, body, band] in erg s⁻¹ sr⁻¹
    spin: Floats  # [phase, star]: the flux-weighted velocity of rotation, km/s; NaN while hidden


class Scene:
    """`phases` are the model's own: `orbit.phase_shift` has been taken off.

    An `earlier` scene of the same system lends the work that does not depend on phase.
    """

    def __init__(self, system: System, phases: Floats, earlier: "Scene | None" = None) -> None:
        self.system, self.phases = system, phases
        self.layout, self.bands = lay_out(system), bands_of(system)
        self.motion = orbit.motion(system.orbit, phases)
        self.length = self.layout.separation * R_SUN  # cm in our unit of length
        # An observer below the orbital plane sees the mirror image of a system with its spots mirrored.
        self.upside_down = system.orbit.inclination > 90.0
        inclination = math.radians(system.orbit.inclination)
        self._sin_i, self._cos_i = math.sin(inclination), abs(math.cos(inclination))
        self.idealised = False

        self.disc_shape = None
        if system.disc and self.layout.disc:
            slope = math.tan(math.radians(system.disc.opening_angle))
            self.disc_shape = DiscShape(*self.layout.disc, slope, self._sin_i, self._cos_i)
        self._irradiation: Irradiation = (
            earlier._irradiation if earlier else Irradiation(system, self.layout, self.disc_shape)
        )
        surfaces = self._photospheres()
        self.stars = [self._star(index, surfaces) for index in range(len(surfaces))]
        for star, lender in zip(self.stars, earlier.stars if earlier else (), strict=False):
            star.ellipsoidal = lender.ellipsoidal
        self.disc = self._disc()

    def _photospheres(self) -> list[Photosphere]:
        system, motion = self.system, self.motion
        distances, shape = motion.distance[:1], np.zeros(len(self.phases), np.int64)
        if system.orbit.eccentricity:
            distances, shape = np.unique(motion.distance, return_inverse=True)
        spots = [Spots(star, self.phases, motion.turn, self.upside_down) for star in system.stars]
        heating = self._irradiation.at(motion.distance, spots)
        surfaces = []
        for index, darkened in enumerate(darken(system, self.layout, distances)):
            turn = motion.turn + index * np.pi
            placed = Placed(
                darkened.figure, shape, turn, self._sin_i, self._cos_i, Resolution(system.accuracy)
            )
            surfaces.append(Photosphere(placed, darkened, spots[index], heating[index]))
        return surfaces

    def _emitter(self, atmosphere: Atmosphere, key: str) -> Emitter:
        found = emitter(atmosphere, self.bands, self.system.accuracy, f"{key}.atmosphere")
        self.idealised |= isinstance(found, CubeEmitter) and found.idealised
        return found

    def _star(self, index: int, surfaces: list[Photosphere]) -> StarBody:
        key, star, surface = BODIES[index], self.system.stars[index], surfaces[index]
        shear = star.rotation * orbit.frequency(self.system.orbit) * self.length / KM * self._sin_i
        markings = surface.spots.outlines(surface.placed)
        if (heating := surface.heating) and heating.sharp:
            markings += shadow_edges(surface.placed, heating.disc.slope if heating.disc else 0.0)
        other = surfaces[1 - index].placed if len(surfaces) > 1 else None
        return StarBody(
            surface,
            Cover(surface.placed, other, self.disc_shape, at_core=index == 1, markings=markings),
            self._emitter(star.atmosphere, key),
            Doppler(self.motion.velocity[:, index], shear, self._beaming(star, key)),
            steady=not (self.system.orbit.eccentricity or any(each.spots for each in surfaces)),
        )

    def _beaming(self, star: Star, key: str) -> Callable[[Floats], Floats] | None:
        if isinstance(star.beaming, str):
            return partial(planck_slope, self.bands)
        if not star.beaming:
            return None
        factors: Floats = np.array(for_each_band(star.beaming, self.bands, f"{key}.beaming"))
        return lambda _: factors

    def _disc(self) -> DiscBody | None:
        disc = self.system.disc
        if not (disc and self.disc_shape and disc.temperature):
            return None
        source = self._emitter(disc.atmosphere or self.system.stars[-1].atmosphere, "disc")
        core = self.stars[1].placed if len(self.stars) > 1 else None
        return DiscBody(self.disc_shape, disc, source, self.bands, self.stars[0].placed, core)

    def light(self) -> Light:
        flux, spin = (
            np.zeros((len(self.phases), len(BODIES), len(self.bands))),
            np.zeros((len(self.phases), 2)),
        )
        for index, star in enumerate(self.stars):
            flux[:, index], spin[:, index] = star.light()
        if self.disc:
            flux[:, 2] = self.disc.light()
        if self.system.third_light:
            flux[:, 3] = self._third_light()
        return Light(flux * self.length**2, spin)

    def _third_light(self) -> Floats:
        third = self.system.third_light
        assert third is not None
        atmosphere = third.atmosphere or self.system.star1.atmosphere
        source = self._emitter(atmosphere, "third_light")
        log_teff, logg = np.log([third.teff]), np.array([third.logg])
        off_grid_share("third_light", atmosphere, source, log_teff, logg, np.ones((1, 1)))
        area = third.area_ratio * self.layout.figures[0].mesh.total()[0]
        return 0.5 * area * source.moments(log_teff, logg, 0)[0, 0]  # πR² · 2 ∫ I μ dμ

    def off_grid(self) -> Floats:
        """Each star's share of light from outside its cube, at the worse of the extreme separations."""
        extremes = {int(self.motion.distance.argmin()), int(self.motion.distance.argmax())}
        shares = np.zeros(2)
        for index, star in enumerate(self.system.stars):
            if star.atmosphere.cube:
                shares[index] = max(self._off_grid(index, phase) for phase in sorted(extremes))
        return shares

    def _off_grid(self, index: int, phase: int) -> float:
        body = self.stars[index]
        mesh = quadrant(body.placed.lobes[phase : phase + 1], 96, 6)
        x, y, z, gravity, area = mesh.x, mesh.y, mesh.z, mesh.gravity, mesh.area
        if any(other.photosphere.spots for other in self.stars):
            x, y, z, *_, area = reflection.elements(mesh, 0)
            gravity = reflection.round_the_axis(gravity)
        points = (field.ravel() for field in (gravity, x, y, z))
        log_teff, logg = body.photosphere.at(np.full(area.size, phase), *points)
        # A heated face can outshine a night side that is wholly off the grid, and all that some phases show.
        areas = np.stack([area, area * (x < 0.0)] if body.photosphere.heating else [area])
        atmosphere = self.system.stars[index].atmosphere
        return off_grid_share(
            BODIES[index], atmosphere, body.emitter, log_teff, logg, areas.reshape(len(areas), -1)
        )
