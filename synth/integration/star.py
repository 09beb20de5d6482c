"""A star's light: by harmonics where nothing hides it, and otherwise by slices."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Ints
from ..numerics.constants import LIGHT_SPEED_KMS
from ..numerics.resolution import Resolution, Trait
from ..radiation.emitters import Emitter
from ..surfaces.temperature import Photosphere
from ..visibility.edges import Scenery
from ..visibility.projection import ProjectedStar
from . import slices
from .harmonics import Ellipsoidal
from .slices import Points

SLIVER = 2e-5  # a star of which less than this share shows counts as hidden


class Source(NamedTuple):
    """What holds for a star at every phase."""

    emitter: Emitter
    spin_rate: float  # km/s at a unit distance from the axis
    beaming: (
        Callable[[Floats, Floats], Floats] | None
    )  # from ln T and log g to the beaming factor [point, band]
    resolution: Resolution
    traits: frozenset[Trait]


@dataclass
class StarBody:
    """A star at some phases. `velocity` is its centre's, in km/s."""

    source: Source
    projected: ProjectedStar
    photosphere: Photosphere
    scenery: Scenery
    velocity: Floats

    def conditions(self, points: Points) -> tuple[Floats, Floats]:
        """ln T and log₁₀ g."""
        if not self.photosphere.patterned:
            return self.photosphere.undisturbed(points.phase, points.gravity)
        return self.photosphere.at(points.phase, points.gravity, *self.projected.to_body(*points[:4]))

    def intensity(self, points: Points, *, for_quadrature: bool = False) -> Floats:
        """[point, band] toward the observer."""
        source, (log_teff, logg) = self.source, self.conditions(points)
        shine = source.emitter.for_quadrature if for_quadrature else source.emitter.intensity
        intensity = shine(log_teff, logg, points.mu)
        if source.beaming:
            receding = (self.velocity[points.phase] + source.spin_rate * points.lever) / LIGHT_SPEED_KMS
            intensity *= 1.0 - source.beaming(log_teff, logg) * receding[:, None]
        return intensity

    def light(self, ellipsoidal: Ellipsoidal | None = None) -> tuple[Floats, Floats]:
        """Σ I μ dA as [phase, band], and the first band's mean velocity of rotation (NaN if hidden).

        `ellipsoidal` serves the phases at which nothing is in the way.
        """
        sliced = np.ones(len(self.velocity), bool)
        if ellipsoidal:
            flux, moment = ellipsoidal(self.projected.axes)
            # The series' error is a share of the mean flux: too much for the night side of a heated star.
            sliced = self.scenery.stages["has_other"] | (flux < 0.3 * ellipsoidal.mean_flux).any(axis=1)
        else:
            flux, moment = np.empty((len(sliced), self.source.emitter.band_count)), np.empty(len(sliced))
        if len(phases := np.flatnonzero(sliced)):
            flux[phases], moment[phases] = self._by_slices(phases)
        lever = np.divide(moment, flux[:, 0], out=np.full(len(moment), np.nan), where=flux[:, 0] > 0.0)
        reach = self.projected.globes["lobe"]["reach"]
        return np.maximum(flux, 0.0), self.source.spin_rate * np.minimum(np.maximum(lever, -reach), reach)

    def is_hidden(self, area: Floats) -> np.ndarray:
        """From its visible area on the sky at each phase."""
        return np.asarray(area < SLIVER * np.pi * self.projected.globes["lobe"]["pole"] ** 2)

    def _by_slices(self, phases: Ints) -> tuple[Floats, Floats]:
        """The flux, and the first band's moment in the lever of rotation, at some of the phases."""
        points, area = slices.nodes(self.scenery, phases, self.source.resolution.slices(self.source.traits))
        intensity = self.intensity(points, for_quadrature=True)
        flux, (moment, shown) = slices.total(len(self.velocity), points.phase, area, intensity, points.lever)
        moment[self.is_hidden(shown)] = np.nan
        return flux[phases], moment[phases]
