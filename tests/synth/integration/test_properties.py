"""What must hold for any system, on seeded random ones."""

import numpy as np
import pytest

import synth
from tests.synth.systems import KINDS, binary, random_system, reference, star

PHASES = np.array([0.0, 0.004, 0.02, 0.05, 0.13, 0.25, 0.41, 0.47, 0.492, 0.5])
TWO_STARS = ["rotating", "detached", "semidetached", "reflection"]
seeds = pytest.mark.parametrize("seed", range(4))


def assert_same(first, second, tolerance, rv=0.05):
    assert first["flux"].values == pytest.approx(
        second["flux"].values, abs=tolerance * float(first["flux"].max())
    )
    # The velocity of a star's last sliver is not well defined.
    own = first["body_flux"].values[:, :2, 0]
    shown = (own > 0.02 * own.max(axis=0)).all(axis=1)
    assert first["rv"].values[shown] == pytest.approx(second["rv"].values[shown], abs=rv)


@seeds
@pytest.mark.parametrize("kind", [*TWO_STARS, "eccentric"])
def test_swapping_the_stars(kind, seed):
    system = random_system(kind, seed)
    orbit = system.orbit
    changes = {"orbit.mass_ratio": 1 / orbit.mass_ratio, "orbit.omega": orbit.omega + 180}
    swapped = system.replace({"star1": system.star2, "star2": system.star1} | changes)

    def mean_anomaly(true):
        e = orbit.eccentricity
        eccentric = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(np.radians(true) / 2))
        return (eccentric - e * np.sin(eccentric)) / (2 * np.pi)

    secondary = mean_anomaly(270 - orbit.omega) - mean_anomaly(90 - orbit.omega)
    other = synth.light_curve(swapped, PHASES - secondary).isel(star=[1, 0])
    assert_same(synth.light_curve(system, PHASES), other, 3e-6)


@seeds
@pytest.mark.parametrize("kind", [*TWO_STARS, "single", "disc"])
def test_phase_symmetry(kind, seed):
    """A trace of eccentricity turns off every use of symmetry, and the series in harmonics."""
    system = random_system(kind, seed)
    mirrored = synth.light_curve(system.replace({"orbit.eccentricity": 1e-10}), -PHASES)
    mirrored["rv"] = -mirrored["rv"]
    assert_same(synth.light_curve(system, PHASES), mirrored, 4e-5)


@seeds
@pytest.mark.parametrize("kind", [*TWO_STARS, "single", "envelope", "disc", "xray"])
def test_face_on_nothing_varies(kind, seed):
    curve = synth.light_curve(random_system(kind, seed).replace({"orbit.inclination": 0}), PHASES)
    assert curve["flux"].values == pytest.approx(float(curve["flux"][0, 0]), rel=1e-5)
    assert curve["rv"].values == pytest.approx(0.0, abs=1e-9)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_edge_on_is_the_limit_of_nearly_edge_on(kind, seed):
    system = random_system(kind, seed)
    exact, near = (
        synth.light_curve(system.replace({"orbit.inclination": i}), PHASES) for i in (90, 90 - 1e-5)
    )
    assert_same(exact, near, 3e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_accuracy_is_converged(kind):
    system = random_system(kind, 101)
    assert_same(
        synth.light_curve(system, PHASES), synth.light_curve(system.replace({"accuracy": 2.5}), PHASES), 1e-4
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_lowest_accuracy_is_good_to_a_thousandth(kind):
    system = random_system(kind, 101)
    rough, usual = (synth.light_curve(system.replace({"accuracy": a}), PHASES) for a in (0.25, 1.0))
    assert_same(rough, usual, 1e-3, rv=0.5)


@pytest.mark.parametrize("q", [0.01, 0.3, 1.0, 100.0])
@pytest.mark.parametrize("reflection", [False, True])
def test_stars_that_touch_are_the_thinnest_envelope(q, reflection):
    keys = {"mass_ratio": q, "inclination": 90, "reflection": reflection}
    touching = synth.light_curve(binary(star(fill=1.0), star(5000.0, fill=1.0), **keys), PHASES)
    for fillout in (0.0, 1e-7):
        envelope = binary(star(), star(5000.0), envelope={"fillout": fillout}, **keys)
        assert_same(touching, synth.light_curve(envelope, PHASES), 6e-5)


@pytest.mark.parametrize("fill", [0.3, 1.0])
def test_twins_edge_on_cover_each_other_exactly(fill):
    curve = synth.light_curve(binary(star(fill=fill), star(fill=fill), mass_ratio=1.0, inclination=90), 0.0)
    behind, before = curve["body_flux"].values[0, :, 0]
    assert behind < 1e-5 * before
    assert np.isnan(curve["rv"].values[0, 0])


def test_a_grazing_eclipse_deepens_as_the_overlap_to_the_three_halves():
    system = binary(
        star(radius=0.1, atmosphere={"blackbody": {"law": "linear", "coefficients": 0}}), star(radius=0.1)
    )
    overlaps = np.array([0.0, 1e-3, 4e-3])
    inclinations = np.degrees(np.arccos(0.02 * (1 - overlaps)))
    flux = np.array(
        [
            synth.light_curve(system.replace({"orbit.inclination": i}), 0.0)["body_flux"][0, 0, 0]
            for i in inclinations
        ]
    )
    assert 1 - flux[1:] / flux[0] == pytest.approx(4 / (3 * np.pi) * (2 * overlaps[1:]) ** 1.5, rel=0.03)


@pytest.mark.parametrize(
    ("name", "key", "span", "phase", "limit"),
    [
        ("giant", "orbit.inclination", 2.0, 0.01, 1e-6),
        ("detached", "star2.radius", 0.03, 0.02, 1e-5),
        ("detached", "orbit.phase_shift", 0.002, 0.03, 1e-5),
        ("algol", "orbit.mass_ratio", 0.01, 0.47, 1e-5),
        ("spot", "star1.spots.0.longitude", 3.0, 0.01, 1e-5),
        ("dark_disc", "disc.opening_angle", 0.5, 0.06, 1e-5),
        ("overcontact", "envelope.fillout", 0.03, 0.17, 3e-5),
    ],
)
def test_curves_are_smooth_in_their_parameters(name, key, span, phase, limit):
    system, steps = reference(name), np.linspace(-1, 1, 25)
    flux = np.array(
        [
            synth.light_curve(system.replace({key: system.get(key) + span * s}), phase)["flux"].item()
            for s in steps
        ]
    )
    assert np.abs(flux / np.polynomial.Polynomial.fit(steps, flux, 5)(steps) - 1).max() < limit


def spot(*values):
    return dict(zip(("colatitude", "longitude", "radius", "temperature_factor"), values, strict=True))


def test_a_spots_edge_beside_an_eclipses():
    """The value is PHOEBE 2.5.4's, with 50,000 triangles."""
    keys = {
        "period": 1.5,
        "separation": 6.5,
        "mass_ratio": 0.53,
        "inclination": 86.8,
        "bands": reference("spot").bands,
    }
    system = binary(star(5500, fill=0.5, spots=[spot(138, 76, 42, 0.64)]), star(4600, fill=0.76), **keys)
    eclipsed, quadrature = synth.light_curve(system, [-0.011, 0.25])["flux"].values[:, 0]
    assert eclipsed / quadrature == pytest.approx(0.353397, abs=3e-5)


def test_a_small_hot_spot_heats_the_companion_by_its_true_area():
    system = binary(star(fill=0.6, spots=[spot(70, 40, 3, 4)]), star(3500, fill=0.8), reflection=True)
    assert_same(
        synth.light_curve(system, PHASES),
        synth.light_curve(system.replace({"accuracy": 2}), PHASES),
        2e-4,
        rv=0.3,
    )


@pytest.mark.parametrize("fill", [0.74, 0.95, 1.0])
@pytest.mark.parametrize("eccentricity", [0.1, 0.5])
@pytest.mark.parametrize("past_periastron", [0.0, 0.25])
def test_an_eccentric_orbit_is_a_circular_one_at_each_moment(fill, eccentricity, past_periastron):
    e, eccentric = eccentricity, past_periastron
    keys = {"mass_ratio": 0.8, "reflection": True}
    true = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(eccentric / 2))
    system = binary(star(8000, fill=fill), star(17000, fill=0.5), eccentricity=e, **keys)
    distance, values = 1 - e * np.cos(eccentric), synth.derived(system)
    stars = (
        star(t, radius=values[f"star{k}.radius"], rotation=distance**1.5) for k, t in ((1, 8000), (2, 17000))
    )
    circular = binary(*stars, separation=10 * distance, **keys)
    ours = synth.light_curve(system, (eccentric - e * np.sin(eccentric)) / (2 * np.pi))["body_flux"].values
    assert ours == pytest.approx(
        synth.light_curve(circular, true / (2 * np.pi))["body_flux"].values, rel=5e-5
    )


def test_an_envelopes_curve_has_no_spikes_where_the_halves_meet_at_a_corner():
    """There the near half's edge is the far half's neck, and rounding may put it to either side."""
    phases = np.linspace(0.166, 0.169, 61)
    flux = synth.light_curve(random_system("envelope", 0), phases)["flux"].values[:, 0]
    assert flux == pytest.approx(np.polynomial.Polynomial.fit(phases, flux, 2)(phases), rel=2e-6)
