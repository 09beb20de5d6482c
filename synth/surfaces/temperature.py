"""The temperature and gravity over a star: gravity darkening, then spots, then irradiation.

    σ T⁴ = σ (f T_g)⁴ + A E

T_g is the gravity-darkened temperature, f the product of the temperature factors of the spots that hold the point,
A the bolometric albedo, and E the bolometric flux that falls on the point (Wilson 1990). Fluxes are kept over σ.
"""

from dataclasses import dataclass

import numpy as np

from ..numerics.compiled import Floats, Ints
from ..shapes.disc import DiscShape
from ..shapes.mesh import ring_coordinate
from . import incident_flux as incident
from .gravity_darkening import DarkenedStar
from .spots import Spots


@dataclass
class Heating:
    """The light that falls on one star."""

    tables: Floats  # for `incident.fields`
    whole: bool  # whether they are of the whole star, and not of one quadrant
    which: Ints  # each phase's table
    albedo: float
    disc: DiscShape | None  # round the source, where it shades this star
    source_radius: float  # in units of the semi-major axis; 0 for a point


@dataclass
class Photosphere:
    """One star's surface at some phases. `shape` says which of the `darkened` figures each phase has."""

    shape: Ints
    darkened: DarkenedStar
    spots: Spots
    heating: Heating | None

    @property
    def patterned(self) -> bool:
        """Whether temperature depends on position as well as on gravity."""
        return bool(self.spots or self.heating)

    def undisturbed(self, phase: Ints | int, gravity: Floats) -> tuple[Floats, Floats]:
        """ln T before spots and irradiation, and log₁₀ g, where |∇Ω| = gravity."""
        return self.darkened.at(self.shape[phase] if len(self.darkened.lobes) > 1 else 0, gravity)

    def at(self, phase: Ints, gravity: Floats, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats]:
        """ln T, with spots and irradiation, and log₁₀ g at body-frame points."""
        log_teff, logg = self.undisturbed(phase, gravity)
        if not self.patterned:
            return log_teff, logg
        flux = np.exp(4.0 * log_teff)
        if self.spots:
            flux *= self.spots.flux_factor(phase, x, y, z)
        if heating := self.heating:
            lobes, shape = self.darkened.lobes, self.shape[phase]
            along = ring_coordinate(lobes, shape, x, y, z)
            direct, rest = incident.fields(heating.tables, heating.whole, heating.which[phase], along, y, z)
            if heating.disc:
                across = np.hypot(lobes["distance"][shape] - x, y)
                direct *= incident.lit_share(heating.disc, heating.source_radius, across, z)
            flux += heating.albedo * np.maximum(direct + rest, 0.0)
        return 0.25 * np.log(flux), logg
