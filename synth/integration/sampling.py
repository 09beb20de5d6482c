"""A system's light at given phases, computed directly, with as few phases as its symmetry allows."""

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats, Ints, compiled
from ..system import System
from ..visibility.contacts import contact_phases, rotations
from .model import Model
from .provenance import Provenance, survey
from .scene import Light, Scene
from .traits import is_steady, on_a_circle

_BATCH = 400  # phases in one scene, at accuracy 1


class Sampler:
    """Computes each distinct phase once."""

    def __init__(self, system: System) -> None:
        self.system, self.model = system, Model(system)
        #: Spots on a star that does not turn a whole number of times face another way after each orbit.
        self.spots_drift = any(star.spots and star.rotation % 1.0 for star in system.stars)
        self.repeats = orbit.repeats(system.orbit) and not self.spots_drift
        beamed = any(star.beaming for star in system.stars)
        self._mirrored = is_steady(system) and not (beamed or system.orbit.light_travel_time)

    def provenance(self) -> Provenance:
        """Raises OffGridError if a cube does not cover a star."""
        return survey(self.model)

    def fold(self, phases: Floats) -> Floats:
        phases = phases % 1.0 if self.repeats else phases
        return np.minimum(phases, 1.0 - phases) if self._mirrored else phases

    def breaks(self, number: int) -> Floats:
        """Ascending phases between which the curves are smooth and slow, in the orbit with this number.

        They run from one conjunction with star 2 in front to the next, and the orbit's number is taken off.
        """
        system = self.system
        # Even steps of the line of centres hold both conjunctions, and crowd at periastron.
        turns = np.linspace(0.0, 1.0, 3 if on_a_circle(system) else 7)
        marks = orbit.phase_of_turn(system.orbit, 2.0 * np.pi * (number + turns)) - number
        between = contact_phases(self.model.arrangement, number, half=self._mirrored) - number
        if self._mirrored:
            between = between[(between > 0.0) & (between < 0.5)]
            between = np.append(between, 1.0 - between)
        if rotations(system) > 1:
            between = np.append(between, np.linspace(marks[0], marks[-1], rotations(system) + 1))
        breaks = np.unique(
            np.append(marks, between[(between > marks[0] + 1e-11) & (between < marks[-1] - 1e-11)])
        )
        return breaks[np.diff(breaks, prepend=-np.inf) > 1e-11]

    def __call__(self, phases: Floats) -> Light:
        distinct, which = _distinct(folded := self.fold(phases), folded.argsort())
        batch = max(8, round(_BATCH / self.system.accuracy**2))
        parts = [
            Scene(self.model, distinct[start : start + batch]).light()
            for start in range(0, len(distinct), batch)
        ]
        flux, rotational_rv = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        flux, rotational_rv = flux.take(which, axis=0), rotational_rv.take(which, axis=0)
        if self._mirrored:
            rotational_rv *= np.copysign(1.0, 0.5 - phases % 1.0)[:, None]
        return Light(flux, rotational_rv)


@compiled
def _distinct(phases: Floats, order: Ints) -> tuple[Floats, Ints]:
    """The phases that differ by more than rounding, and which of them each is. There is always one at least."""
    distinct, which, count = np.zeros(len(phases) + 1), np.empty(len(phases), np.int64), 0
    for n in order:
        if not count or phases[n] - distinct[count - 1] > 1e-13:
            distinct[count], count = phases[n], count + 1
        which[n] = count - 1
    return distinct[: max(count, 1)], which
