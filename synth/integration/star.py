"""A star's light: by harmonics where nothing hides it, and otherwise by slices."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Ints, Records, compiled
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
    # From ln T and log g to the beaming factor [point, band].
    beaming: Callable[[Floats, Floats], Floats] | None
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
        if ellipsoidal:
            flux, moment = ellipsoidal(self.projected.axes)
            sliced = self.scenery.stages["has_other"]
            # The series' error is a share of the mean flux: too much for a night side.
            if self.photosphere.heating:
                sliced = sliced | (flux < 0.3 * ellipsoidal.mean_flux).any(axis=1)
            phases = sliced.nonzero()[0]
        else:
            phases = np.arange(len(self.velocity))
            flux, moment = np.empty((len(phases), self.source.emitter.band_count)), np.empty(len(phases))
        if len(phases):
            points, area = slices.nodes(
                self.scenery, phases, self.source.resolution.slices(self.source.traits)
            )
            intensity = self.intensity(points, for_quadrature=True)
            _add_up(phases, points.phase, area, intensity, points.lever, self.least_area(), flux, moment)
        return flux, _mean_velocity(flux, moment, self.source.spin_rate, self.projected.globes)

    def least_area(self) -> float:
        """The visible area on the sky below which the star counts as hidden."""
        return float(SLIVER * np.pi * self.projected.lobes["pole"][0] ** 2)


@compiled
def _add_up(
    phases: Ints,
    phase: Ints,
    area: Floats,
    intensity: Floats,
    lever: Floats,
    least: float,
    flux: Floats,
    moment: Floats,
) -> None:
    """Set the flux and the first band's moment in the lever of rotation at the `phases`, whose nodes come in order."""
    node = 0
    for k in phases:
        flux[k], moment[k], shown = 0.0, 0.0, 0.0
        while node < len(phase) and phase[node] == k:
            for band in range(intensity.shape[1]):
                flux[k, band] += area[node] * intensity[node, band]
            moment[k] += area[node] * intensity[node, 0] * lever[node]
            shown += area[node]
            node += 1
        if shown < least:
            moment[k] = np.nan


@compiled
def _mean_velocity(flux: Floats, moment: Floats, spin_rate: float, globes: Records) -> Floats:
    """In km/s. A flux that a series or a cube's polynomial has made slightly negative is set to 0 on the way."""
    velocity = np.empty(len(moment))
    for k, globe in enumerate(globes):
        for band in range(flux.shape[1]):
            flux[k, band] = max(flux[k, band], 0.0)
        lever = moment[k] / flux[k, 0] if flux[k, 0] > 0.0 else np.nan
        velocity[k] = spin_rate * (
            math.copysign(globe.lobe.reach, lever) if abs(lever) > globe.lobe.reach else lever
        )
    return velocity
