"""The temperature and gravity over a star: gravity darkening, then spots, then irradiation."""

from dataclasses import dataclass

import numpy as np

from ..compiled import Floats, Ints
from ..radiation import reflection
from .darkening import Darkened
from .placed import Placed
from .spots import Spots


@dataclass
class Heating:
    tables: Floats  # for `reflection.incident`
    which: Ints  # each phase's table
    albedo: float
    shadow_slope: float = 0.0  # a point source lights nothing within this slope of the orbital plane


@dataclass
class Photosphere:
    placed: Placed
    darkened: Darkened
    spots: Spots
    heating: Heating | None

    @property
    def patterned(self) -> bool:
        """Whether temperature depends on position as well as on gravity."""
        return bool(self.spots or self.heating)

    def bare(self, phase: Ints | int, gravity: Floats) -> tuple[Floats, Floats]:
        """ln T before spots and irradiation, and log₁₀ g, where |∇Ω| = gravity."""
        return self.darkened.at(self.placed.shape[phase] if len(self.darkened.pole) > 1 else 0, gravity)

    def finished(self, phase: Ints, log_teff: Floats, x: Floats, y: Floats, z: Floats) -> Floats:
        """ln T with spots and irradiation, at body-frame points."""
        flux = np.exp(4.0 * log_teff)
        if self.spots:
            flux *= self.spots.flux_factor(phase, x, y, z)
        if heating := self.heating:
            lobes = self.placed.lobes
            along = (x - lobes["back"][phase]) * (2.0 / (lobes["nose"] - lobes["back"]))[phase] - 1.0
            incident = reflection.incident(heating.tables, heating.which[phase], along, y, z)
            if heating.shadow_slope:
                incident *= np.abs(z) > heating.shadow_slope * np.hypot(lobes["distance"][phase] - x, y)
            flux += heating.albedo * np.maximum(incident, 0.0)
        return 0.25 * np.log(flux)
