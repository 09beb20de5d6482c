"""Derivatives by finite differences, on which a fit's steps and errors rest, must not depend on the step."""

from functools import reduce

import numpy as np
import pytest

import synth
from tests.synth.marks import slow_but_for
from tests.synth.systems import reference

CASES = [
    ("detached", "orbit.inclination"),
    ("detached", "star1.radius"),
    ("algol", "orbit.mass_ratio"),
    ("total_eclipse", "star2.radius"),
    ("eccentric", "orbit.eccentricity"),
    ("overcontact", "envelope.fillout"),
    ("misaligned", "star1.spin.yaw"),
    ("apsidal", "orbit.omega"),
    ("light_time", "orbit.inclination"),
]


def in_eclipse(system):
    """Phases down both sides of the primary eclipse."""
    phases = np.linspace(-0.1, 0.1, 400) + 1e-4
    flux = synth.light_curve(system, phases)["flux"].values[:, 0]
    inside = phases[flux < flux.max() - 0.15 * np.ptp(flux)]
    return np.linspace(inside[0], inside[-1], 12)


@pytest.mark.parametrize("exposure", [0.0, 0.002], ids=["direct", "series"])
@pytest.mark.parametrize(("name", "key"), slow_but_for(CASES, CASES[0], CASES[2], CASES[4]))
def test_a_derivative_in_eclipse_is_the_same_for_any_step(name, key, exposure):
    system = reference(name)
    value, phases = reduce(getattr, key.split("."), system), in_eclipse(system)
    if name == "apsidal":
        phases = np.add.outer(np.arange(30), phases).ravel()

    def log_flux(factor):
        changed = system.replace({key: value * factor})
        return np.log(synth.light_curve(changed, phases, exposure=exposure)["flux"].values[:, 0])

    slopes = np.array(
        [(log_flux(1 + step) - log_flux(1 - step)) / (2 * step) for step in (1e-4, 1e-5, 1e-6, 1e-7)]
    )
    assert np.ptp(slopes, axis=0).max() < 1e-3 * np.abs(slopes).max()
