"""The temperature and gravity over a star: gravity darkening, then spots, then irradiation.

    σ T⁴ = σ (f T_g)⁴ + A E

T_g is the gravity-darkened temperature, f the product of the temperature factors of the spots that hold the point,
A the bolometric albedo, and E the bolometric flux that falls on the point (Wilson 1990). Fluxes are kept over σ.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..numerics.compiled import Floats, Ints, Records, compiled
from ..shapes.disc import DiscShape
from ..shapes.mesh import ring_coordinate
from .gravity_darkening import DarkenedStar
from .incident_flux import fields, lit_share
from .spots import Spots


class Heating(NamedTuple):
    """The light that falls on one star."""

    tables: Floats  # for `incident_flux.fields`
    whole: bool  # whether they are of the whole star, and not of one quadrant
    which: Ints  # each phase's table
    albedo: float
    disc: DiscShape  # round the source, where it shades this star; otherwise `NO_DISC`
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
        if self.spots:
            self.spots.paint(log_teff, phase, x, y, z)
        if self.heating:
            _heat(log_teff, self.heating, self.darkened.lobes, self.shape, phase, x, y, z)
        return log_teff, logg


@compiled
def _heat(
    log_teff: Floats,
    heating: Heating,
    lobes: Records,
    shape: Ints,
    phase: Ints,
    x: Floats,
    y: Floats,
    z: Floats,
) -> None:
    """Add A E to T⁴ at each point."""
    for n, k in enumerate(phase):
        lobe, series = lobes[shape[k]], heating.tables[heating.which[k]]
        direct, rest = fields(series, heating.whole, ring_coordinate(lobe, (x[n], y[n], z[n])), y[n], z[n])
        if heating.disc.outer:
            direct *= lit_share(
                heating.disc, heating.source_radius, math.hypot(lobe.distance - x[n], y[n]), z[n]
            )
        if direct + rest > 0.0:
            log_teff[n] = 0.25 * math.log(math.exp(4.0 * log_teff[n]) + heating.albedo * (direct + rest))
