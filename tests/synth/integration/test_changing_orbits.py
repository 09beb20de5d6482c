"""Light-travel time, apsidal motion, period change and redshift, in company with the rest of the model."""

import numpy as np
import pytest
from scipy.optimize import brentq

import synth
from atmgrid import AtmgridError
from tests.synth.systems import binary, star

SPOT = {"colatitude": 70, "longitude": 15, "radius": 20, "temperature_factor": 0.8}
RICH = binary(
    star(7000.0, radius=1.8, rotation=3.0, spin={"pitch": -30, "yaw": 40}),
    star(5000.0, radius=1.2, rotation=2.0),
    inclination=85,
    eccentricity=0.3,
    omega=40,
    period=6.0,
    t0=100.0,
    reflection=True,
)
UPRIGHT = RICH.replace({"star1.spin": {"pitch": 0, "yaw": 0}})
LIGHT_SPEED = 299792.458 * 86400 / 695700  # R☉ a day


def mean_anomaly(e, true):
    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(true), e + np.cos(true))
    return eccentric - e * np.sin(eccentric)


def frozen(system, time):
    """A steady orbit, and the phase at which it stands as this one does at that time."""
    path, days = system.orbit, time - system.orbit.t0
    omega = path.omega + path.omega_rate * days
    at_t0, now = (mean_anomaly(path.eccentricity, np.radians(90 - angle)) for angle in (path.omega, omega))
    phase = days / path.period - path.omega_rate * days / 360 + (at_t0 - now) / (2 * np.pi)
    return system.replace({"orbit.omega": omega % 360, "orbit.omega_rate": 0}), phase % 1


def assert_same_views(system, phase, other, other_phase):
    for view in (lambda *at: synth.kernel(*at, points=41), lambda *at: synth.image(*at, pixels=20)):
        ours, expected = view(system, phase).values, view(other, other_phase).values
        assert ours == pytest.approx(expected, abs=1e-5 * expected.max())


@pytest.mark.parametrize(("rate", "time"), [(0.02, 6100.3), (-0.03, -2903.2)])
def test_apsidal_motion_at_a_moment_is_a_steady_orbit_with_that_omega(rate, time, linear_cube):
    system = RICH.replace({"orbit.omega_rate": rate, "star2.atmosphere": {"cube": linear_cube}})
    steady, phase = frozen(system, time)
    ours, expected = synth.light_curve(system, times=time), synth.light_curve(steady, phase)
    assert ours["body_flux"].values == pytest.approx(expected["body_flux"].values, rel=1e-8)
    assert ours["rv"].values == pytest.approx(
        expected["rv"].values, abs=0.05
    )  # Kepler's, on the other period
    assert_same_views(system, ours["phase"].item(), steady, phase)


def test_a_changing_period_moves_only_the_phases():
    steady = UPRIGHT.replace(
        {"star2.spots": [SPOT], "star2.rotation": 1.3, "reflection": False, "accuracy": 0.5}
    )
    system, phases = steady.replace({"orbit.period_rate": 1e-4}), np.array([-900.02, 2000.03])
    times, stretch = 100 + 6 * np.expm1(1e-4 * phases) / 1e-4, np.exp(1e-4 * phases)
    ours = synth.light_curve(system, times=times, exposure=0.05 * stretch)
    expected = synth.light_curve(steady, phases, exposure=0.05)
    for name in ("flux", "rv"):
        assert ours[name].values == pytest.approx(expected[name].values, rel=1e-7)


def test_light_travel_time_delays_the_secondary_eclipse_as_kaplan_found():
    """Δt = (2a/c) (1 − q)/(1 + q), for a circular orbit seen edge-on (Kaplan 2010)."""
    keys = {"inclination": 90, "mass_ratio": 0.25, "light_travel_time": True}
    system = binary(star(radius=0.1), star(radius=0.08), **keys)

    def middle(guess):
        def imbalance(time):
            return np.diff(synth.light_curve(system, times=time + np.array([-4e-3, 4e-3]))["flux"][:, 0])[0]

        return brentq(imbalance, guess - 1e-3, guess + 1e-3, xtol=1e-9)

    assert middle(1.5) - middle(0.0) - 1.5 == pytest.approx(20 / LIGHT_SPEED * 0.6, rel=1e-3)


def test_light_travel_time_is_one_delay_when_one_star_holds_the_mass():
    """Star 1 then stands still, and star 2 is seen early by its height toward us over c."""
    instant = UPRIGHT.replace({"orbit.mass_ratio": 1e-4, "star2.radius": 0.1, "orbit.omega_rate": 0.05})
    system, time = instant.replace({"orbit.light_travel_time": True}), 100.1
    own = time
    for _ in range(3):
        steady, phase = frozen(instant, own)
        e, omega = 0.3, np.radians(steady.orbit.omega)
        mean = mean_anomaly(e, np.pi / 2 - omega) + 2 * np.pi * phase
        true = brentq(lambda v, mean=mean: np.sin((mean_anomaly(0.3, v) - mean) / 2), -3, 3)
        height = 10 * (1 - e * e) / (1 + e * np.cos(true)) * np.sin(true + omega) * np.sin(np.radians(85))
        own = time + height / LIGHT_SPEED
    ours, expected = synth.light_curve(system, times=time), synth.light_curve(instant, times=own)
    assert ours["body_flux"].values == pytest.approx(expected["body_flux"].values, rel=1e-7)
    assert ours["rv"].values == pytest.approx(expected["rv"].values, abs=1e-4)
    assert abs(ours["rv"] - synth.light_curve(instant, times=time)["rv"]).max() > 0.01
    assert_same_views(system, ours["phase"].item(), instant, expected["phase"].item())


@pytest.mark.parametrize("exposure", [0.0, 0.02])
def test_redshift_moves_the_velocities_alone(exposure):
    system = UPRIGHT.replace({"orbit.light_travel_time": True, "orbit.omega_rate": 0.01})
    shifted, phases = system.replace({"star2.gravitational_redshift": True}), [0.0, 0.2, 0.7, 40.9]
    ours, plain = (synth.light_curve(own, phases, exposure=exposure) for own in (shifted, system))
    values = synth.derived(system)
    sun = 0.6363  # GM☉/(R☉ c) in km/s
    expected = [0, sun * values["star2.mass"] / values["star2.polar_radius"]]
    assert (ours["rv"] - plain["rv"]).values == pytest.approx(np.tile(expected, (4, 1)), rel=5e-3)
    assert (ours["flux"] == plain["flux"]).all()


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"orbit.omega_rate": 2.0}, "omega_rate"),
        ({"orbit.omega_rate": -2.0}, "omega_rate"),
        ({"orbit.period_rate": 0.02}, "period_rate"),
        ({"orbit.period_rate": -0.02}, "period_rate"),
        ({"orbit.light_travel_time": True, "orbit.period": 0.01}, "light_travel_time"),
        ({"star1.spin.pitch": 200}, "pitch"),
    ],
)
def test_values_out_of_range_are_refused_by_name(changes, key):
    with pytest.raises(AtmgridError, match=key):
        RICH.replace(changes)


def test_times_at_which_the_period_would_have_run_out_are_refused():
    with pytest.raises(AtmgridError, match=r"orbit\.period_rate"):
        synth.light_curve(RICH.replace({"orbit.period_rate": -1e-5}), times=2459000.0)
