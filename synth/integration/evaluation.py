"""Fluxes and velocities at any phases, with as few scenes as symmetry and interpolation allow."""

from typing import NamedTuple

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..numerics.resolution import Resolution
from ..system import System
from ..visibility.contacts import contact_phases, rotations
from .centres import centre_velocities
from .provenance import Provenance, survey
from .scene import Light, Scene, on_a_circle

DIRECT_UP_TO = 600  # distinct phases, at accuracy 1; longer series are interpolated
_BATCH = 400


class Curves(NamedTuple):
    flux: Floats  # [phase, body, band], bodies as in `scene.BODIES`
    rv: Floats  # [phase, star]
    provenance: Provenance


class _Sampler:
    """Computes each distinct phase once. The first scene also holds both apsides, where coverage is judged."""

    def __init__(self, system: System) -> None:
        self._system = system
        # Spots on a star that does not turn a whole number of times face another way after each orbit.
        self.repeats = orbit.repeats(system.orbit) and not any(
            star.spots and star.rotation % 1.0 for star in system.stars
        )
        self._mirrored = on_a_circle(system) and not (
            system.orbit.light_travel_time or any(star.spots or star.beaming for star in system.stars)
        )
        self._scene: Scene | None = None
        self.provenance: Provenance  # known after the first call

    def fold(self, phases: Floats) -> Floats:
        phases = phases % 1.0 if self.repeats else phases
        return (np.minimum(phases, 1.0 - phases) if self._mirrored else phases).round(12)

    def breaks(self, first: float, last: float) -> Floats:
        """Ascending phases from before `first` to after `last`, between which the curves are smooth and slow."""
        system, path = self._system, self._system.orbit
        orbits = np.arange(np.floor(first) - 1.0, np.ceil(last) + 1.0)[:, None]
        marks = [orbit.phase_at(path, np.array([0.0, np.pi]))]  # the conjunctions
        if not on_a_circle(system):  # quarters of the true anomaly, which crowd at periastron
            marks.append(orbit.phase_at(path, np.radians(path.omega + np.arange(0.0, 360.0, 90.0))))
        if rotations(system) > 1:
            marks.append(np.linspace(0.0, 1.0, rotations(system), endpoint=False))
        if self.repeats:
            end = 0.5 if self._mirrored else 1.0
            contacts = contact_phases(system, 0.0, end)
            contacts = contacts[(contacts >= 0.0) & (contacts <= end)]
            contacts = (orbits + (np.append(contacts, -contacts) if self._mirrored else contacts)).ravel()
        else:
            contacts = contact_phases(system, first, last)
        breaks = np.unique(np.append(orbits + np.concatenate(marks), contacts))
        return breaks[np.diff(breaks, prepend=-np.inf) > 1e-11]

    def __call__(self, phases: Floats) -> Light:
        distinct, which = np.unique(self.fold(phases), return_inverse=True)
        if self._scene is None and (self._system.orbit.eccentricity or not len(phases)):
            apsides = orbit.periastron_phase(self._system.orbit) + np.array([0.0, 0.5])
            distinct, which = np.append(apsides, distinct), which + 2
        batch = max(8, round(_BATCH / self._system.accuracy**2))
        parts = [self._light(distinct[start : start + batch]) for start in range(0, len(distinct), batch)]
        flux, rotational_rv = (np.concatenate(field)[which] for field in zip(*parts, strict=True))
        if self._mirrored:
            rotational_rv[phases % 1.0 > 0.5] *= -1.0
        return Light(flux, rotational_rv)

    def _light(self, phases: Floats) -> Light:
        scene = Scene(self._system, phases, self._scene)
        if self._scene is None:
            self._scene, self.provenance = scene, survey(scene)
        return scene.light()


def evaluate(system: System, phases: Floats, exposure: Floats | float = 0.0) -> Curves:
    """`phases` are as observed, so `orbit.phase_shift` is taken off here; `exposure` is in days."""
    phases = phases - system.orbit.phase_shift
    width = np.broadcast_to(exposure / orbit.period_at(system.orbit, phases), phases.shape)
    sample = _Sampler(system)
    limit = DIRECT_UP_TO * system.accuracy * rotations(system)

    def direct(part: Floats, widths: Floats) -> bool:
        few = len(part) <= limit or (len(part) < 3 * limit and len(np.unique(sample.fold(part))) <= limit)
        return few and not widths.any()

    def one_orbit(part: Floats, widths: Floats) -> Light:
        if direct(part, widths):
            return sample(part)
        from .long_series import interpolate  # scipy is slow to import, and a short curve needs none of it

        breaks = sample.breaks((part - 0.5 * widths).min(), (part + 0.5 * widths).max())
        return interpolate(sample, breaks, part, widths, Resolution(system.accuracy).series_tolerance)

    if sample.repeats or direct(phases, width):
        light = one_orbit(phases % 1.0 if sample.repeats else phases, width)
    else:
        order = np.argsort(phases)
        orbits = np.split(order, np.flatnonzero(np.diff(np.floor(phases[order]))) + 1)
        parts = [one_orbit(phases[rows], width[rows]) for rows in orbits]
        light = Light(*(np.concatenate(field)[np.argsort(order)] for field in zip(*parts, strict=True)))
    rv = system.orbit.gamma + centre_velocities(system, phases) + light.rotational_rv
    return Curves(light.flux, rv, sample.provenance)
