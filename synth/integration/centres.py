"""The velocities of the stars' centres, as their lines would show them if the stars did not rotate."""

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..numerics.constants import GM_SUN, KM, LIGHT_SPEED_KMS, R_SUN
from ..shapes.figure import with_volume
from ..system import System
from ..system.layout import lay_out

_SEPARATIONS = 5  # at which the polar radius is found on an eccentric orbit


def centre_velocities(system: System, phases: Floats) -> Floats:
    """[phase, star] in km/s, receding: the orbit's, plus any gravitational redshift, GM/(R_pole c).

    `phases` are the model's own: `orbit.phase_shift` has been taken off. `orbit.gamma` is left out.
    """
    motion = orbit.motion(system.orbit, phases)
    for index, star in enumerate(system.stars):
        if star.gravitational_redshift:
            potential = (
                GM_SUN * orbit.masses(system.orbit)[index] / _polar_radius(system, index, motion.distance)
            )
            motion.velocity[:, index] += potential / (KM * KM * LIGHT_SPEED_KMS)
    return motion.velocity


def _polar_radius(system: System, index: int, distance: Floats) -> Floats | float:
    """In cm. A tilt moves it by the tide's height at most, which is left out: some m/s in the redshift."""
    layout, e = lay_out(system), system.orbit.eccentricity
    figure, length = layout.figures[index], layout.separation * R_SUN
    if e < 1e-6:
        return float(length * figure.lobes["pole"][0])
    closeness = np.linspace(1.0 / (1.0 + e), 1.0 / (1.0 - e), _SEPARATIONS)
    rotation = system.stars[index].rotation
    poles = with_volume(figure.lobes["q"][0], rotation, 1.0 / closeness, figure.radius[0]).lobes["pole"]
    return length * np.polynomial.Polynomial.fit(closeness, poles, _SEPARATIONS - 1)(1.0 / distance)
