"""What velocities add to a guess, and the mistakes in them that must not reach the masses. The data are generated."""

import numpy as np
import pytest

import synth
from atmgrid import AtmgridError
from synth.guessing.guess import guess
from synth.guessing.series import relative_flux
from synth.guessing.spheres import Geometry
from synth.guessing.timing import joint_ephemeris
from synth.guessing.treatments import unstated_exposures
from synth.guessing.velocities import Velocities

PERIOD, T0 = 9.8765, 2459002.0


def light(times=None):
    """By default one eclipse of each kind, which do not tell the period."""
    times = T0 + np.arange(-1.5, 6.5, 0.01) if times is None else times
    flux = Geometry(0.0, 0.12, 0.7, 0.2).terms((times - T0) / PERIOD)[:, :2] @ [0.75, 0.25]
    noise = np.random.default_rng(0).normal(0.0, 1e-3, len(times))
    return synth.Observations(band="V", time=times, flux=flux + noise, error=1e-3)


def speeds(lag=0.0, unit=1.0, count=14):
    rng = np.random.default_rng(1)
    times = T0 + rng.uniform(-400.0, 100.0, count)
    shape = -np.sin(2.0 * np.pi * (times - T0 - lag) / PERIOD)
    return [
        synth.Observations(
            star=star,
            time=times,
            rv=unit * (5.0 + k * shape + rng.normal(0.0, 0.2, count)),
            error=unit * 0.2,
            source=f"rv{star}.csv",
        )
        for star, k in ((1, 60.0), (2, -75.0))
    ]


def ephemeris(period, velocities):
    return joint_ephemeris(relative_flux([light()]), period, Velocities(velocities))


def test_a_rounded_period_is_refined_and_freed():
    found = guess([light(), *speeds()], period=9.9, teff=6000)
    orbit = found.system.orbit
    assert orbit.period == pytest.approx(PERIOD, abs=2e-4)
    assert orbit.t0 == pytest.approx(T0, abs=2e-3)
    assert (orbit.k1, orbit.k2) == pytest.approx((60, 75), abs=0.3)
    assert "orbit.period" in found.free and "of an orbit" not in found.account


@pytest.mark.slow
def test_velocities_give_the_period_that_the_light_does_not():
    found = ephemeris(None, speeds())
    assert abs(found.period - PERIOD) < 4 * found.period_error < 1e-3


def test_too_few_velocities_leave_the_period_as_given():
    found = ephemeris(PERIOD, speeds(count=3))
    assert (found.period, found.period_error) == (PERIOD, 0.0)


@pytest.mark.slow
def test_a_halved_period_is_refused_with_the_right_one():
    with pytest.raises(AtmgridError, match=r"agree on 9\.876"):
        ephemeris(PERIOD / 2, speeds())


def test_velocities_out_of_step_are_refused():
    with pytest.raises(AtmgridError, match=r"rv1\.csv and rv2\.csv run 0\.(5|49).* behind the eclipses"):
        guess([light(), *speeds(lag=0.5)], period=PERIOD, teff=6000)


def system():
    orbit = {"period": PERIOD, "t0": T0, "k1": 60, "k2": 75, "inclination": 60}
    return synth.System(orbit=orbit, star1={"teff": 6000, "radius": 1}, star2={"teff": 5500, "radius": 1})


def test_a_fit_notes_velocities_that_its_jitter_would_hide():
    def notes(lag):
        problem = synth.Problem(system(), speeds(lag), "orbit.k1,orbit.k2", keplerian=True)
        return " ".join(problem.least_squares(workers=1).notes)

    assert "rv1.csv: the model misses these velocities" in notes(0.3)
    assert "misses" not in notes(0.0)


def test_metres_a_second_are_refused_by_guess_and_fit():
    mixed = [speeds()[0], speeds(unit=1e3)[1]]
    for attempt in (
        lambda: guess([light(), *mixed], period=PERIOD),
        lambda: guess(speeds(unit=1e3), period=PERIOD),
        lambda: synth.Problem(system(), mixed, "orbit.k1"),
    ):
        with pytest.raises(AtmgridError, match=r"rv\d\.csv: .* m/s"):
            attempt()


def test_a_slow_cadence_with_no_exposure_is_remarked():
    curve = light(T0 + np.arange(100) * 0.02043)
    assert "--exposure 0.02043" in next(unstated_exposures([curve], ingress=0.1))
    assert not list(unstated_exposures([curve], ingress=1.0))
