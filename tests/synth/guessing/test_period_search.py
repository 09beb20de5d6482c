"""The period, P against 2P, and the refusals, on generated curves of two spheres."""

import numpy as np
import pytest

import synth
from atmgrid import AtmgridError
from synth.guessing import polish
from synth.guessing.ephemeris import find_ephemeris
from synth.guessing.guess import guess
from synth.guessing.period import find_period, repeatability
from synth.guessing.series import Series
from synth.guessing.spheres import Geometry

TIMES = np.arange(0.0, 12.0, 1 / 48)
NOISE = 1e-3


def series(flux):
    noise = np.random.default_rng(0).normal(0.0, NOISE, len(TIMES))
    return Series(TIMES, flux + noise, np.full(len(TIMES), NOISE))


def spheres(period, second, **shape):
    geometry = Geometry(**{"shift": 0.2, "radius_sum": 0.25, "radius_ratio": 1.0, "impact": 0.3} | shape)
    return series(geometry.terms(TIMES / period)[:, :2] @ [1.0 - second, second])


def test_spheres_agree_with_the_real_model():
    geometry = Geometry(0.0, 0.06, 0.6, 0.3, lag=0.2, esinw=-0.15)
    grey = {"teff": 6000, "atmosphere": {"blackbody": {"law": "linear", "coefficients": [0.5]}}}
    orbit = {
        "period": 20,
        "separation": 40,
        "mass_ratio": 1,
        "inclination": np.degrees(np.arccos(geometry.cosi)),
    }
    system = synth.System(
        orbit=orbit | {"ecosw": geometry.ecosw, "esinw": geometry.esinw},
        star1=grey | {"radius": 1.5},
        star2=grey | {"radius": 0.9},
    )
    phase = np.concatenate([middle + half * np.linspace(-1.1, 1.1, 9) for middle, half in geometry.eclipses])
    real = synth.light_curve(system, phase).flux.values[:, 0]
    light = np.array([1.0, 0.36]) / 1.36
    assert geometry.terms(phase)[:, :2] @ light == pytest.approx(real / real.max(), abs=1e-3)
    assert geometry.swapped().terms(phase)[:, 1::-1] == pytest.approx(geometry.terms(phase)[:, :2], abs=1e-9)


@pytest.mark.parametrize(("second", "reason"), [(0.47, "half this period fits worse"), (0.03, "twice this")])
def test_nearly_equal_eclipses_and_a_shallow_secondary(second, reason):
    found = find_ephemeris(spheres(2.345, second), None, None)
    assert found.period == pytest.approx(2.345, abs=5 * found.period_error)
    assert found.period_error < 1e-3
    assert reason in found.reason


def test_a_false_period_in_step_with_the_cadence_does_not_win():
    period = 64.05 / 48  # a third of 64 cadences sorts the points by their true phase
    curve = spheres(period, 0.2, radius_sum=0.5)
    assert repeatability(curve, 64 / 48 / 3) < 0.5 * repeatability(curve, period)
    assert find_period(curve).period == pytest.approx(period, rel=2e-3)


def test_a_given_period_stands_if_no_eclipse_repeats():
    found = find_ephemeris(spheres(12.5, 0.3, radius_sum=0.1, lag=0.1), 12.5, None)
    assert (found.period, found.period_error) == (12.5, 0.0)
    assert found.sketches[0].geometry.lag == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (series(1.0), "shows no eclipse"),
        (spheres(40.0, 0.3, radius_sum=0.05), r"only one eclipse, at (7\.9|8\.0)"),
        (spheres(13.0, 0.35, radius_sum=0.1), "one eclipse of each kind"),
    ],
)
def test_too_few_eclipses_are_explained(curve, message):
    with pytest.raises(AtmgridError, match=message):
        guess([synth.Observations(band="V", time=curve.time, flux=curve.flux, error=NOISE)])


def test_the_coarse_model_of_the_polish_is_within_its_stated_error():
    orbit = {"period": 60, "inclination": 88.5, "k1": 28, "k2": 44}
    giant = synth.System(orbit=orbit, star1={"teff": 5000, "radius": 8}, star2={"teff": 5700, "radius": 0.8})
    phase = np.linspace(0.0, 0.02, 11)  # through the dwarf's transit
    coarse, fine = (
        synth.light_curve(giant.replace({"accuracy": accuracy}), phase).flux.values
        for accuracy in (polish._ACCURACY, 1.5)
    )
    assert coarse == pytest.approx(fine, rel=0.3 * polish._OWN_ERROR, abs=0)
