"""All that a system's scenes share, whatever their phases."""

from collections.abc import Callable, Set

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
from ..system.bodies import is_tilted
from ..visibility.arrangement import Arrangement
from . import third_light
from .harmonics import Ellipsoidal
from .star import Source
from .traits import traits_of

BODIES = ("star1", "star2", "disc", "third_light")
_STEEP_BETA = (
    0.15  # between a convective and a radiative star's; the latter's nose is far cooler than its pole
)
_UNEVEN = {Trait.NECKED, Trait.OBLATE, Trait.TERMINATED, Trait.SHADED}


def atmosphere_of(system: System, body: str) -> Atmosphere:
    """A body's own atmosphere. A disc without one takes star 2's or else star 1's, and third light star 1's."""
    lender = system.stars[-1] if body == "disc" else system.star1
    own: Atmosphere | None = getattr(system, body).atmosphere
    return own or lender.atmosphere


def on_a_circle(system: System) -> bool:
    """Whether the short cuts of a circular orbit are taken.

    Their errors differ from the general way's by up to 10 ppm. `ecosw` and `esinw` pass through 0 in a fit, which
    would see that as a jump, so an orbit stated by them goes the general way, unless an envelope holds it circular.
    """
    path = system.orbit
    return bool(system.envelope) or (not path.eccentricity and path.ecosw is None and path.esinw is None)


def is_steady(system: System) -> bool:
    """Whether the stars keep their shapes and temperatures round the orbit, and these are symmetric in y and z."""
    return on_a_circle(system) and not any(star.spots or is_tilted(star) for star in system.stars)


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
        self.is_steady = is_steady(system)
        self.present = [getattr(system, body) is not None for body in BODIES]
        self.sources = [self._source(index, star) for index, star in enumerate(system.stars)]

    def emitter(self, body: str) -> Emitter:
        if body not in self._emitters:
            atmosphere = atmosphere_of(self.system, body)
            self._emitters[body] = emitter(atmosphere, self.bands, self.system.accuracy, f"{body}.atmosphere")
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
        system, body = self.system, BODIES[index]
        traits = traits_of(index, self.layout.figures, self.irradiation, bool(system.disc), star.spots)
        if Trait.HEATED in traits and not self._has_harmonics(star, traits):
            traits.add(Trait.SIDELIT)
        if Trait.POINTED in traits and not star.atmosphere.blackbody and (star.beta or 0.0) > _STEEP_BETA:
            traits.add(Trait.TABULATED)
        if (
            Trait.CUSPED in traits
            and Trait.SHARP_LIMB in self.emitter(body).traits
            and (system.star2 or system.disc)
        ):
            traits.add(Trait.SHARP_CUSP)
            finer = FOR_SHARP_CUSP * system.accuracy
            self._emitters[body] = emitter(star.atmosphere, self.bands, finer, f"{body}.atmosphere")
        shines = self._as_seen(body)
        spin_rate = star.rotation * orbit.frequency(self.system.orbit) * self.length / KM
        beaming = self._beaming(star, BODIES[index])
        return Source(shines, spin_rate, beaming, self.resolution, shines.traits.union(traits))

    def _has_harmonics(self, star: Star, traits: Set[Trait]) -> bool:
        """Whether a star is steady, and nearly round about the line of centres in shape and in brightness."""
        return self.is_steady and not star.beaming and traits.isdisjoint(_UNEVEN)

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
        if not self._has_harmonics(self.system.stars[index], source.traits):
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
