"""Fluxes and velocities at any phases, with as few scenes as symmetry and interpolation allow."""

from typing import NamedTuple

import numpy as np

from . import orbit, series
from .compiled import Floats
from .resolution import Resolution
from .scene import Light, Scene
from .system import System

DIRECT_UP_TO = 600  # distinct phases, at accuracy 1; longer series are interpolated
_BATCH = 400


class Curves(NamedTuple):
    flux: Floats  # [phase, body, band], bodies as in `scene.BODIES`
    rv: Floats  # [phase, star]
    off_grid: Floats  # [star]
    idealised: bool


class _Sampler:
    """Computes each distinct phase once. The first scene also holds both apsides, where coverage is judged."""

    def __init__(self, system: System) -> None:
        self._system = system
        # Spots on a star that does not turn a whole number of times face another way after each orbit.
        self.repeats = not any(star.spots and star.rotation % 1.0 for star in system.stars)
        self._mirrored = not (
            system.orbit.eccentricity or any(star.spots or star.beaming for star in system.stars)
        )
        self._scene: Scene | None = None
        self.off_grid, self.idealised = np.zeros(2), False

    def fold(self, phases: Floats) -> Floats:
        phases = phases % 1.0 if self.repeats else phases
        return (np.minimum(phases, 1.0 - phases) if self._mirrored else phases).round(12)

    def __call__(self, phases: Floats) -> Light:
        distinct, which = np.unique(self.fold(phases), return_inverse=True)
        if self._scene is None and (self._system.orbit.eccentricity or not len(phases)):
            apsides = orbit.periastron_phase(self._system.orbit) + np.array([0.0, 0.5])
            distinct, which = np.append(apsides, distinct), which + 2
        batch = max(8, round(_BATCH / self._system.accuracy**2))
        parts = [self._light(distinct[start : start + batch]) for start in range(0, len(distinct), batch)]
        flux, spin = (np.concatenate(field)[which] for field in zip(*parts, strict=True))
        if self._mirrored:
            spin[phases % 1.0 > 0.5] *= -1.0
        return Light(flux, spin)

    def _light(self, phases: Floats) -> Light:
        scene = Scene(self._system, phases, self._scene)
        if self._scene is None:
            self._scene, self.off_grid = scene, scene.off_grid()
        light = scene.light()
        self.idealised = scene.idealised
        return light


def evaluate(system: System, phases: Floats, exposure: Floats | float = 0.0) -> Curves:
    """`phases` are as observed, so `orbit.phase_shift` is taken off here; `exposure` is in days."""
    phases = phases - system.orbit.phase_shift
    width = np.broadcast_to(exposure / system.orbit.period, phases.shape)
    sample = _Sampler(system)
    limit = DIRECT_UP_TO * system.accuracy * series.turns(system)

    def direct(part: Floats, widths: Floats) -> bool:
        few = len(part) <= limit or (len(part) < 3 * limit and len(np.unique(sample.fold(part))) <= limit)
        return few and not widths.any()

    def one_orbit(part: Floats, widths: Floats) -> Light:
        if direct(part, widths):
            return sample(part)
        tolerance = Resolution(system.accuracy).series_tolerance
        return series.interpolate(sample, series.landmarks(system), part, widths, tolerance)

    if sample.repeats or direct(phases, width):
        light = one_orbit(phases % 1.0 if sample.repeats else phases, width)
    else:
        order = np.argsort(phases)
        orbits = np.split(order, np.flatnonzero(np.diff(np.floor(phases[order]))) + 1)
        parts = [one_orbit(phases[rows], width[rows]) for rows in orbits]
        light = Light(*(np.concatenate(field)[np.argsort(order)] for field in zip(*parts, strict=True)))
    rv = system.orbit.gamma + orbit.motion(system.orbit, phases).velocity + light.spin
    return Curves(light.flux, rv, sample.off_grid, sample.idealised)
