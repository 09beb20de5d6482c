"""Period change, apsidal motion, light-travel time, redshift and tilt in fits of generated data without noise."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import synth
from atmgrid import AtmgridError
from benchmarks.coverage import TRUTH
from synth.fitting.eclipses import eclipses_of, from_middle
from synth.fitting.latex import as_latex
from synth.fitting.tilts import obliquities

ECCENTRIC = TRUTH.replace({"orbit.eccentricity": 0.15, "orbit.omega": 40.0})
ACROSS = np.linspace(-0.04, 0.04, 7)
TILT = ["star1.spin.pitch", "star1.spin.yaw"]


def observed(system, orbits):
    """Magnitudes across both eclipses of some orbits."""
    middles = synth.orbit.phase_of_turn(
        system.orbit, np.pi * np.add.outer(2 * np.array(orbits), [0, 1]).ravel()
    )
    times = synth.orbit.times_at(system.orbit, np.add.outer(middles, ACROSS).ravel())
    flux = synth.light_curve(system, times=times)["flux"].values[:, 0]
    return synth.Observations(band="V", time=times, mag=-2.5 * np.log10(flux), error=1e-3)


def velocities(system, star, phases, **keys):
    rv = synth.light_curve(system, phases)["rv"].values[:, star - 1]
    return synth.Observations(star=star, phase=phases, rv=rv, error=0.1, **keys)


@pytest.fixture(scope="module")
def apsidal():
    truth = ECCENTRIC.replace({"orbit.omega_rate": 0.002})
    return synth.Problem(
        ECCENTRIC, observed(truth, [0, 1500, 3000]), "orbit.omega_rate,orbit.period"
    ).least_squares()


def test_a_change_of_period_is_found_from_none():
    truth = TRUTH.replace({"orbit.period_rate": 3e-9})
    fit = synth.Problem(
        TRUTH, observed(truth, [-2000, 0, 3000]), "orbit.period_rate,orbit.period"
    ).least_squares()
    rate, error = fit.values["orbit.period_rate"], fit.errors["orbit.period_rate"]
    assert abs(rate - 3e-9) < 0.1 * error < 1e-11
    assert "dP/dt (d/d)" in str(fit)


def test_apsidal_motion_is_found_from_none(apsidal):
    rate, error = apsidal.values["orbit.omega_rate"], apsidal.errors["orbit.omega_rate"]
    assert abs(rate - 0.002) < 0.1 * error < 1e-5
    assert apsidal.values["orbit.apsidal_period"] == pytest.approx(492.8, rel=1e-3)
    assert apsidal.errors["orbit.apsidal_period"] == pytest.approx(492.8 * error / rate, rel=0.02)
    assert "Apsidal period (yr)" in str(apsidal)
    assert r"$\dot{\omega}$" in as_latex(apsidal)


def test_figures_follow_eclipses_that_move(apsidal):
    phases = synth.orbit.phases_at(apsidal.system.orbit, apsidal.problem.observations[0].stamps)
    for eclipse, own in zip(eclipses_of(apsidal.system, phases), (0, 1), strict=True):
        offsets = from_middle(apsidal.system, eclipse, phases).reshape(3, 2, -1)[:, own]
        assert offsets == pytest.approx(np.tile(ACROSS, (3, 1)), abs=1e-4)
    ((upper, lower),) = synth.plot_residuals(apsidal, Figure().subplots(2))
    assert upper.lines[-1].get_linestyle() == "None"
    assert upper.lines[-1].get_ydata() == pytest.approx(apsidal.models["V"])
    assert "each orbit has its own model" in lower.get_xlabel()
    assert "own conjunction" in synth.plot_eclipses(apsidal, Figure().subplots(4))[1, 1].get_xlabel()


def test_folded_phases_cannot_go_with_a_rate():
    folded = velocities(ECCENTRIC, 1, np.arange(8) / 8)
    with pytest.raises(AtmgridError, match=r"orbit\.period_rate: .* cannot be fitted to phases alone"):
        synth.Problem(TRUTH, folded, "orbit.period_rate")
    turning = ECCENTRIC.replace({"orbit.omega_rate": 0.01})
    for system, free in ((ECCENTRIC, "orbit.omega_rate"), (turning, "orbit.inclination")):
        with pytest.raises(AtmgridError, match=r"its phases are folded, but orbit\.omega_rate"):
            synth.Problem(system, folded, free)
    counted = velocities(turning, 1, 1000.125 * np.arange(8))
    assert synth.Problem(turning, counted, "orbit.omega_rate").first.cost < 1e-6


def test_light_travel_time_is_not_taken_for_an_eccentricity():
    truth = TRUTH.replace({"orbit.light_travel_time": True, "orbit.mass_ratio": 0.2})
    data, free = observed(truth, [0]), "orbit.t0,orbit.ecosw"
    with_it, without = (
        synth.Problem(truth.replace({"orbit.light_travel_time": on}), data, free)
        .least_squares()
        .values["orbit.ecosw"]
        for on in (True, False)
    )
    # The second eclipse is late by 2 (a/c)(1 − q)/(1 + q), or 30.9 s; e cos ω delays it by 2P e cos ω/π.
    assert without == pytest.approx(0.5 * np.pi * 30.9 / 216000, rel=0.03)
    assert with_it == pytest.approx(0.0, abs=1e-6)


@pytest.mark.parametrize("keys", [{}, {"velocity": "keplerian"}, {"velocity": "peak", "line_width": 10.0}])
def test_every_kind_of_velocity_has_the_redshift(keys):
    shifted = TRUTH.replace({"star1.gravitational_redshift": True})
    curve = velocities(TRUTH, 1, np.array([0.2, 0.3, 0.7, 0.8]), **keys)
    plain, red = (synth.Problem(own, curve, "orbit.k1").predict(own).raw[0] for own in (TRUTH, shifted))
    star = synth.derived(TRUTH)
    assert red - plain == pytest.approx(
        [0.6363 * star["star1.mass"] / star["star1.polar_radius"]] * 4, rel=1e-3
    )


@pytest.mark.parametrize(
    ("pitch", "yaw", "psi"), [(-30.0, 0.0, 30.0), (0.0, 180.0, 174.0), (3.0, 90.0, 90.0)]
)
def test_the_true_obliquity(pitch, yaw, psi):
    tilted = TRUTH.replace(dict(zip(TILT, (pitch, yaw), strict=True)))
    assert obliquities(tilted, []) == pytest.approx({"star1.obliquity": psi})


def test_a_held_tilt_lets_the_inclination_pass_90_degrees():
    tilted, curve = TRUTH.replace({"star1.spin.yaw": 40.0}), velocities(TRUTH, 1, np.arange(8) / 8)
    assert synth.Problem(tilted, curve, "orbit.inclination").space.high[0] == 180.0
    assert synth.Problem(tilted, curve, ["orbit.inclination", *TILT]).space.high[0] == 90.0


def test_an_envelope_has_no_tilt_to_fit():
    contact = synth.System(orbit=TRUTH.orbit, envelope={"fillout": 0.2}, star1={"teff": 6000}, star2={})
    with pytest.raises(AtmgridError, match=r"star1\.spin\.yaw: cannot be free in an envelope"):
        synth.Problem(contact, velocities(TRUTH, 1, np.arange(8) / 8), "star1.spin.yaw")


@pytest.mark.parametrize(("pitch", "yaw"), [(-25.0, -40.0), (20.0, 140.0)])
def test_a_tilt_is_found_from_none(pitch, yaw):
    aligned = TRUTH.replace({"star1.rotation": 4.0, "orbit.inclination": 86.0})
    truth = aligned.replace(dict(zip(TILT, (pitch, yaw), strict=True)))
    data = [observed(truth, [0]), velocities(truth, 1, np.append(ACROSS, [0.25, 0.75]))]
    fit = synth.Problem(aligned, data, TILT).least_squares()
    assert [fit.values[key] for key in TILT] == pytest.approx([pitch, yaw], abs=0.05)
    assert fit.values["star1.obliquity"] == pytest.approx(obliquities(truth, [])["star1.obliquity"], abs=0.05)
    assert 0.0 < fit.errors["star1.obliquity"] < 2.0
    assert "True obliquity ψ (deg)" in str(fit)
