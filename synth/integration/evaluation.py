"""Fluxes and velocities at any phases: directly if they are few, and otherwise as a long series."""

from typing import NamedTuple

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..system import System
from ..visibility.contacts import rotations
from .centres import centre_velocities
from .long_series import interpolate
from .provenance import Provenance
from .sampling import Sampler

DIRECT_UP_TO = 600  # distinct phases, at accuracy 1; longer series are interpolated


class Curves(NamedTuple):
    flux: Floats  # [phase, body, band], bodies as in `model.BODIES`
    rv: Floats  # [phase, star]
    provenance: Provenance


def evaluate(system: System, phases: Floats, exposure: Floats | float = 0.0) -> Curves:
    """`phases` are as observed, so `orbit.phase_shift` is taken off here; `exposure` is in days."""
    phases = phases - system.orbit.phase_shift
    width = exposure / orbit.period_at(system.orbit, phases) + np.zeros(len(phases))
    sample = Sampler(system)
    provenance = sample.provenance()
    limit = DIRECT_UP_TO * system.accuracy * rotations(system)
    few = len(phases) <= limit or (
        len(phases) < 3 * limit and len(np.unique(sample.fold(phases).round(13))) <= limit
    )
    light = sample(phases) if few and not width.any() else interpolate(sample, phases, width)
    rv = system.orbit.gamma + centre_velocities(system, phases) + light.rotational_rv
    return Curves(light.flux, rv, provenance)
