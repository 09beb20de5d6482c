"""All that a system's scenes share, whatever their phases."""

from collections.abc import Callable

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..numerics.constants import KM, R_SUN
from ..numerics.resolution import FOR_SHARP_CUSP, Resolution, Trait
from ..radiation.blackbody import planck_slope
from ..radiation.colours import ColourTable
from ..radiation.dust import Reddened, Reddening, require_law
from ..radiation.emitters import Bands, Emitter, bands_of, colours, emitter, for_each_band
from ..surfaces.irradiation import Irradiation
from ..surfaces.temperature import Photosphere
from ..system import Atmosphere, Star, System
from ..visibility.arrangement import Arrangement
from . import third_light
from .harmonics import Ellipsoidal
from .star import Source
from .traits import has_harmonics, traits_of, with_atmosphere

BODIES = ("star1", "star2", "disc", "third_light")


def atmosphere_of(system: System, body: str) -> Atmosphere:
    """A body's own atmosphere. A disc without one takes star 2's or else star 1's, and third light star 1's."""
    lender = system.stars[-1] if body == "disc" else system.star1
    own: Atmosphere | None = getattr(system, body).atmosphere
    return own or lender.atmosphere


class Model:
    def __init__(self, system: System, bands: Bands = ()) -> None:
        """`bands` take the place of the system's own."""
        self.system, self.resolution = system, Resolution(system.accuracy)
        self.bands = bands or bands_of(system)
        if system.extinction:
            require_law(self.bands)
        self.arrangement = Arrangement(system)
        self.layout = self.arrangement.layout
        self.length = self.layout.separation * R_SUN  # cm in our unit of length
        self.irradiation = Irradiation(system, self.layout, self.arrangement.disc)
        self._emitters: dict[str, Emitter] = {}
        self._ellipsoidal: dict[int, Ellipsoidal] = {}
        self._third_light: Floats | None = None
        self.present = [getattr(system, body) is not None for body in BODIES]
        self._traits = {
            BODIES[index]: traits_of(system, index, self.layout.figures, self.irradiation)
            for index in range(len(system.stars))
        }
        self.sources = [self._source(index, star) for index, star in enumerate(system.stars)]

    def emitter(self, body: str) -> Emitter:
        if body not in self._emitters:
            system, key = self.system, f"{body}.atmosphere"
            atmosphere = atmosphere_of(system, body)
            own = emitter(atmosphere, self.bands, system.accuracy, key)
            if Trait.SHARP_CUSP in with_atmosphere(system, self._traits.get(body, set()), own.traits):
                own = emitter(atmosphere, self.bands, FOR_SHARP_CUSP * system.accuracy, key)
            self._emitters[body] = own
        return self._emitters[body]

    def colours(self, body: str) -> ColourTable:
        return colours(atmosphere_of(self.system, body), self.bands, f"{body}.atmosphere")

    def reddening(self, body: str) -> Reddening:
        assert self.system.extinction
        return Reddening(self.system.extinction, self.colours(body), atmosphere_of(self.system, body).mh)

    def _as_seen(self, body: str) -> Emitter:
        """A body's emitter, behind the dust if there is any."""
        own = self.emitter(body)
        return Reddened(own, self.reddening(body)) if self.system.extinction else own

    def _source(self, index: int, star: Star) -> Source:
        body = BODIES[index]
        shines = self._as_seen(body)
        spin_rate = star.rotation * orbit.frequency(self.system.orbit) * self.length / KM
        traits = with_atmosphere(self.system, self._traits[body], shines.traits)
        return Source(shines, spin_rate, self._beaming(star, body), self.resolution, traits)

    def _beaming(self, star: Star, key: str) -> Callable[[Floats, Floats], Floats] | None:
        if isinstance(star.beaming, str):
            return self._beaming_of_a_spectrum(star, key)
        if not star.beaming:
            return None
        factors: Floats = np.array(for_each_band(star.beaming, self.bands, f"{key}.beaming"))
        return lambda log_teff, logg: factors

    def _beaming_of_a_spectrum(self, star: Star, key: str) -> Callable[[Floats, Floats], Floats]:
        bands, table = self.bands, self.colours(key) if star.beaming == "atmosphere" else None
        dust = self.reddening(key) if self.system.extinction else None

        def factors(log_teff: Floats, logg: Floats) -> Floats:
            if table and table.recorded:
                own = table.beaming(np.exp(log_teff), logg, star.atmosphere.mh)
            else:
                own = planck_slope(bands, log_teff)
            return own + dust.beaming_change(log_teff, logg) if dust else own

        return factors

    def ellipsoidal(self, index: int, photosphere: Photosphere) -> Ellipsoidal | None:
        """A star's harmonics, if it has any."""
        source = self.sources[index]
        if not has_harmonics(self.system, index, source.traits):
            return None
        if index not in self._ellipsoidal:
            counts = self.resolution.harmonics(source.traits)
            self._ellipsoidal[index] = Ellipsoidal(photosphere, source.emitter, counts)
        return self._ellipsoidal[index]

    def third_light(self) -> Floats:
        """In each band, over the square of the semi-major axis."""
        third = self.system.third_light
        assert third is not None
        if self._third_light is None:
            self._third_light = (
                third_light.of_a_star(third, self.layout, self._as_seen("third_light"))
                if third.fraction is None
                else third_light.of_a_fraction(
                    self.system, self.layout, [own.emitter for own in self.sources]
                )
            )
        return self._third_light
