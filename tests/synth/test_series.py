"""Times, exposures and long series, against the same curves computed point by point."""

import numpy as np
import pytest

import synth
from tests.synth.systems import binary, reference, star

SYSTEMS = {
    name: reference(name) for name in ("giant", "algol", "eccentric", "total_eclipse", "spot", "dark_disc")
}
SYSTEMS["brief eclipses"] = binary(
    star(radius=0.01), star(radius=0.004), inclination=89.96, eccentricity=0.5, omega=20
)
SYSTEMS["white dwarf"] = binary(star(4e4, radius=0.012), star(3000.0, fill=0.8), inclination=88)


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_long_series_is_interpolated_within_the_accuracy(name):
    system, rng = SYSTEMS[name], np.random.default_rng(1)
    phases = np.concatenate([rng.uniform(-3, 3, 19000), rng.normal(0, 3e-4, 1000)])
    series = synth.light_curve(system, phases)
    flux = series["flux"].values[:, 0]
    order = np.argsort(phases % 1)
    steepest = order[np.argsort(np.abs(np.diff(flux[order], 2)))[-100:]]
    chosen = np.concatenate([np.arange(200), np.arange(19900, 20000), steepest])
    exact, series = synth.light_curve(system, phases[chosen]), series.isel(phase=chosen)
    assert series["flux"].values == pytest.approx(exact["flux"].values, abs=5e-5 * flux.max())
    own = exact["body_flux"].values[:, : len(system.stars), 0]
    shown = (own > 0.05 * own.max(axis=0)).all(axis=1)
    assert series["rv"].values[shown] == pytest.approx(exact["rv"].values[shown], abs=0.1)
    hidden = (own == 0).any(axis=1)
    assert np.isnan(series["rv"].values[hidden]).any(axis=1).sum() >= 0.95 * hidden.sum()


def test_times_are_phases_from_t0():
    system = SYSTEMS["eccentric"].replace({"orbit.t0": 2459000.5, "orbit.phase_shift": 0.1})
    phases = np.array([-7.9, 0.11, 0.35, 200.6])
    by_time = synth.light_curve(system, times=2459000.5 + 5 * phases)
    assert by_time["flux"].dims == ("time", "band")
    assert by_time["phase"].values == pytest.approx(phases)
    assert by_time["flux"].values == pytest.approx(
        synth.light_curve(SYSTEMS["eccentric"], phases - 0.1)["flux"].values
    )


@pytest.mark.parametrize("rotation", [1.0, 1.3])  # at 1.3 the spot drifts, and no orbit repeats another
def test_exposures_average_the_flux(rotation):
    system = SYSTEMS["spot"].replace({"star1.rotation": rotation})
    times, exposure = np.array([0.0, 0.07, 1.49, 5.3, 2.0]), np.array([0.05, 0.1, 0.2, 0.02, 0.0])
    within = (np.arange(300) + 0.5) / 300 - 0.5
    expected = [
        float(synth.light_curve(system, times=t + e * within)["flux"].mean())
        for t, e in zip(times, exposure, strict=True)
    ]
    assert synth.light_curve(system, times=times, exposure=exposure)["flux"].values[:, 0] == pytest.approx(
        expected, rel=3e-5
    )


def test_a_long_series_follows_a_drifting_spot():
    system = SYSTEMS["spot"].replace({"star1.rotation": 1.3})
    phases = np.random.default_rng(2).uniform(0, 2.1, 3000)
    flux = synth.light_curve(system, phases)["flux"].values
    assert flux[:100] == pytest.approx(synth.light_curve(system, phases[:100])["flux"].values, rel=5e-5)


def test_no_phases_give_an_empty_curve():
    assert synth.light_curve(SYSTEMS["algol"], [])["flux"].shape == (0, 1)


def test_a_long_series_follows_a_fast_spotted_star():
    spot = {"colatitude": 70, "longitude": 0, "radius": 15, "temperature_factor": 0.8}
    system = binary(star(radius=0.05, rotation=48, spots=[spot]))
    phases = np.linspace(0, 0.999, 300)
    flux = synth.light_curve(system, phases, exposure=1e-6)["flux"].values
    assert flux == pytest.approx(synth.light_curve(system, phases)["flux"].values, rel=5e-5)
