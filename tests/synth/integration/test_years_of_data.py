"""Long series of orbits that change, against direct points; and what they cost, in phases computed."""

import numpy as np
import pytest

import synth
from synth.integration import sampling
from tests.synth.systems import binary, random_system, reference, star, with_brief_features

APSIDAL = reference("apsidal")  # its apsides turn once in 6000 orbits
# Its primary eclipse deepens, and its secondary one vanishes after 400 orbits.
GRAZING = binary(star(radius=1.0), star(5000.0, radius=0.8), eccentricity=0.3, omega=0, omega_rate=0.02)
TILT = {"star1.spin": {"pitch": -30, "yaw": 50}, "star1.rotation": 3.0}
SPOT = {"colatitude": 70, "longitude": 15, "radius": 20, "temperature_factor": 0.8}


def slow(*values, id):
    return pytest.param(*values, id=id, marks=pytest.mark.slow)


@pytest.fixture
def computed(monkeypatch):
    """The number of phases in each scene that is computed."""
    counts, scene = [], sampling.Scene
    monkeypatch.setattr(
        sampling, "Scene", lambda model, phases: counts.append(len(phases)) or scene(model, phases)
    )
    return counts


def assert_follows_direct_points(system, times, series):
    """At random stamps, and at those in which the flux is lowest."""
    flux = series["flux"].values[:, 0]
    chosen = np.append(np.arange(100), np.argsort(flux)[: len(flux) // 8 : len(flux) // 1600])
    direct = synth.light_curve(system, times=times[chosen])
    assert flux[chosen] == pytest.approx(direct["flux"].values[:, 0], rel=2e-5)
    own = direct["body_flux"].values[:, : len(system.stars), 0]
    shown = (own > 0.05 * own.max(axis=0)).all(axis=1)
    assert series["rv"].values[chosen][shown] == pytest.approx(direct["rv"].values[shown], abs=0.1)


def stamps(system, orbits, count):
    return system.orbit.t0 + system.orbit.period * np.random.default_rng(3).uniform(-0.1, 0.9, count) * orbits


@pytest.mark.parametrize(
    ("system", "orbits", "most"),
    [
        slow(APSIDAL, 500, 3000, id="apsidal motion"),
        pytest.param(
            APSIDAL.replace({"orbit.light_travel_time": True, "orbit.period_rate": 1e-6}),
            500,
            3000,
            id="all three",
        ),
        pytest.param(GRAZING, 1000, 20000, id="an eclipse vanishes"),
        pytest.param(reference("period_change"), 5000, 300, id="period change"),
        pytest.param(reference("light_time"), 50, 400, id="light time"),
        pytest.param(reference("misaligned"), 50, 400, id="tilt"),
        slow(APSIDAL, 6000, 25000, id="a whole cycle"),
        slow(GRAZING.replace({"orbit.omega_rate": -0.02}), 6000, 60000, id="eclipses come and go"),
        slow(APSIDAL.replace(TILT | {"star1.radius": 4.0}), 500, 5000, id="tilt and apsidal motion"),
        slow(APSIDAL.replace({"reflection": True}), 500, 4000, id="reflection and apsidal motion"),
        slow(
            APSIDAL.replace({"star1.spots": [SPOT], "star1.rotation": 1.0}),
            500,
            25000,
            id="spot and apsidal motion",
        ),
        slow(reference("misaligned").replace({"star1.spots": [SPOT]}), 50, 3000, id="tilted spot"),
    ],
)
def test_a_series_follows_direct_points_at_a_small_cost(system, orbits, most, computed):
    """One orbit alone takes about 200 phases. An exposure, however short, leaves no stamp to be computed directly."""
    times = stamps(system, orbits, 16000)
    series = synth.light_curve(system, times=times, exposure=1e-7)
    assert 0 < sum(computed) < most
    assert_follows_direct_points(system, times, series)


@pytest.mark.parametrize("light_time", [slow(False, id="instant"), True])
def test_exposures_that_straddle_orbits_under_apsidal_motion(light_time):
    system = APSIDAL.replace({"orbit.light_travel_time": light_time})
    starts = synth.orbit.phase_of_turn(system.orbit, 2 * np.pi * np.arange(-100.0, 400.0))
    phases, widths = starts + np.resize([0.0, 0.004, -0.01], 500), np.resize([0.03, 0.03, 0.05, 2.3], 500)
    flux = synth.light_curve(system, phases, exposure=3.0 * widths)["flux"].values[:, 0]
    for n in (0, 101, 302, 499):
        count = 2400 if widths[n] > 1 else 200
        within = phases[n] + widths[n] * ((np.arange(count) + 0.5) / count - 0.5)
        direct = [synth.light_curve(system, part)["flux"].mean() for part in within.reshape(-1, 200)]
        assert flux[n] == pytest.approx(np.mean(direct), rel=2e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ["opaque hole", "thin disc"])
def test_a_series_follows_a_discs_eclipses(kind, seed):
    holed = random_system("disc", 2 * seed + 1).replace({"disc.opaque_hole": True})
    system = with_brief_features(kind, seed) if kind == "thin disc" else holed
    times = stamps(system, 1, 8000)
    assert_follows_direct_points(system, times, synth.light_curve(system, times=times))
