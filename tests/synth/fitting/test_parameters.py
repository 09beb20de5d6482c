"""Sums and ratios, third light, light-ratio and distance priors, profiles at a bound, and the setup file."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import synth
from atmgrid import AtmgridError
from benchmarks.coverage import TRUTH
from synth.cli import main
from synth.fitting.ratios import Ratios
from synth.fitting.setup_file import read_setup, write_setup
from synth.observables.line_peaks import peak_velocities

PHASES = np.concatenate([np.linspace(-0.045, 0.045, 31), np.linspace(0.455, 0.545, 31), [0.15, 0.25, 0.35]])


def exact(system, error=1e-3, **keys):
    """Generated magnitudes without noise, so that a fit must return the truth."""
    mag = synth.light_curve(system, PHASES, distance=250)["mag_vega"].values[:, 0]
    return synth.Observations(band=system.bands[0].name, phase=PHASES, mag=mag, error=error, **keys)


@pytest.mark.parametrize(
    ("changes", "values", "kept"),
    [
        ({}, {"radius_sum": 0.3, "radius_ratio": 0.9, "orbit.k1": 120}, ["star2.teff"]),
        ({}, {"radius_sum": 0.3}, ["radius_ratio"]),
        ({}, {"radius_ratio": 0.9, "teff_ratio": 0.7}, ["radius_sum", "star1.teff"]),
        ({}, {"radius_sum": 0.3, "star1.radius": 1.2, "teff_ratio": 0.7, "star2.teff": 4900}, []),
        ({"star2.fill": 1.0}, {"radius_ratio": 2.5, "orbit.mass_ratio": 0.3}, ["star2.fill"]),
    ],
)
def test_sums_and_ratios_set_the_stars(changes, values, kept):
    system = TRUTH.replace(changes)
    before, after = (
        synth.derived(system),
        synth.derived(system.replace(Ratios(system, list(values)).changes(values))),
    )
    wanted = values | {key: before[key] for key in kept}
    assert {key: after[key] for key in wanted} == pytest.approx(wanted, rel=1e-7)


@pytest.mark.parametrize(
    ("free", "message"),
    [
        ("radius_sum,radius_ratio,star1.radius", "two keys fix the two radii"),
        ("teff_ratio,star1.teff,star2.teff", "Free two of the three"),
        ("third_light.fraction.TESS", "has no band TESS"),
        ("distance", "distance: has no value to start from"),
    ],
)
def test_keys_that_cannot_be_free(free, message):
    with pytest.raises(AtmgridError, match=message):
        synth.Problem(TRUTH, exact(TRUTH), free)


def test_the_fields_parameters_are_recovered():
    truth = TRUTH.replace({"orbit.ecosw": 0.004, "orbit.esinw": -0.03, "third_light.fraction.V": 0.1})
    free = [
        "radius_sum",
        "radius_ratio",
        "teff_ratio",
        "orbit.ecosw",
        "orbit.esinw",
        "third_light.fraction.V",
    ]
    fit = synth.Problem(TRUTH, exact(truth, 2e-4), free).least_squares()
    wanted = synth.derived(truth) | {"third_light.fraction.V": 0.1}
    assert fit.converged
    assert all(abs(fit.values[key] - wanted[key]) < 0.2 * fit.errors[key] < np.inf for key in free)
    stars = synth.light_curve(fit.system, 0.25)["body_flux"].values[0, :2, 0]
    assert fit.values["light_ratio.V"] == pytest.approx(stars[1] / stars[0], rel=1e-4)


def test_a_prior_on_the_light_ratio_settles_partial_eclipses():
    truth = TRUTH.replace({"orbit.inclination": 80, "star2.radius": 1.4})
    free, data = ["orbit.inclination", "radius_sum", "radius_ratio", "teff_ratio"], exact(truth, 5e-3)
    loose = synth.Problem(truth, data, free).least_squares()
    ratio = loose.values["light_ratio.V"]
    tight = synth.Problem(truth, data, free, priors={"light_ratio.V": (ratio, 0.002)}).least_squares()
    assert tight.errors["light_ratio.V"] == pytest.approx(0.002, rel=0.02)
    assert tight.errors["radius_ratio"] < 0.2 * loose.errors["radius_ratio"]


def test_calibrated_magnitudes_give_the_distance_and_a_parallax_the_temperature():
    start = TRUTH.replace({"distance": 200})
    fit = synth.Problem(start, exact(TRUTH), ["distance"]).least_squares()
    assert fit.values["distance"] == pytest.approx(250, abs=0.1)
    assert fit.errors["distance"] == pytest.approx(250 * 0.03 * np.log(10) / 5, rel=0.01)
    assert any("calibrated on the Vega scale" in note for note in fit.notes)
    data, free = (
        exact(TRUTH, calibrated="vega", calibration_error=0.01),
        ["distance", "star1.teff", "teff_ratio"],
    )
    fit = synth.Problem(
        start.replace({"star1.teff": 6200}), data, free, priors={"parallax": (4.0, 0.004)}
    ).least_squares()
    assert fit.values["star1.teff"] == pytest.approx(6500, abs=3)
    assert fit.errors["star1.teff"] == pytest.approx(15, rel=0.2)  # 0.01 mag, at ∂ ln F/∂ ln T = 4


def test_at_90_degrees_the_profile_gives_a_one_sided_interval_and_carries_it_into_the_masses():
    truth = synth.System(
        orbit={"period": 60, "k1": 65, "mass_ratio": 5, "inclination": 90},
        star1={"fill": 0.9, "teff": 4000, "atmosphere": TRUTH.star1.atmosphere},
        accuracy=0.5,
    )
    data, free = exact(truth, 0.01), ["orbit.inclination"]
    problem = synth.Problem(truth.replace({"orbit.inclination": 80}), data, free)
    fit = problem.least_squares()
    low, high = fit.intervals["orbit.inclination"]
    assert high == pytest.approx(90)
    assert -2 * problem.log_probability([low]) - fit.chi2 == pytest.approx(1, abs=0.1)
    mass = synth.derived(truth)["star2.mass"]
    assert fit.intervals["star2.mass"] == pytest.approx((mass, mass / np.sin(np.radians(low)) ** 3), rel=1e-3)
    assert any("profile of χ² in orbit.inclination" in note for note in fit.notes)


def test_a_weak_direction_in_a_long_series_is_not_taken_for_a_degeneracy(check_data):
    """AI Phe's third light. Profiles of χ² give it ± 0.005, the radii about ± 0.0006 R☉, and i ± 0.003°."""
    folder = check_data / "binaries" / "AI_Phe"
    keys = "orbit.t0 orbit.inclination orbit.eccentricity orbit.omega star1.radius star2.radius star2.teff"
    data, free = synth.read_observations(folder / "eclipses.csv", band="I"), "third_light.area_ratio"
    errors = (
        synth.Problem(synth.load(folder / "start.yaml"), data, [*keys.split(), free]).least_squares().errors
    )
    wanted = {free: 0.005, "star1.radius": 0.0006, "star2.radius": 0.0006, "orbit.inclination": 0.003}
    assert {key: errors[key] for key in wanted} == pytest.approx(wanted, rel=0.3)


def test_a_profile_that_is_gaussian_gives_the_covariances_errors():
    data, free = exact(TRUTH), ["star2.teff", "star2.radius", "orbit.inclination"]
    plain = synth.Problem(TRUTH, data, free).least_squares()
    bounds = {"star2.radius": (0.8 - 1.5 * plain.errors["star2.radius"], None)}
    profiled = synth.Problem(TRUTH, data, free, bounds=bounds).least_squares()
    assert profiled.intervals and not plain.intervals
    for key in (*free, "radius_sum", "light_ratio.V"):
        assert np.ptp(profiled.intervals[key]) / 2 == pytest.approx(plain.errors[key], rel=0.06)


@pytest.mark.parametrize("count", [2, 3])
def test_several_profiled_keys_give_what_follows_from_them_its_whole_error(count):
    """The ratio of the radii changes little along either radius's profile, since the other radius follows."""
    data, free = exact(TRUTH, 1e-4), ["star1.radius", "star2.radius", "orbit.inclination", "star2.teff"]
    plain = synth.Problem(TRUTH, data, free).least_squares()
    bounds = {key: (plain.values[key] - 1.5 * plain.errors[key], 90) for key in free[:count]}
    profiled = synth.Problem(TRUTH, data, free, bounds=bounds).least_squares()
    for key in (*free, "radius_sum", "radius_ratio", "light_ratio.V"):
        assert np.ptp(profiled.intervals[key]) / 2 == pytest.approx(plain.errors[key], rel=0.02), key
    assert correlations(profiled) == pytest.approx(correlations(plain), abs=0.02)


def correlations(fit):
    errors = np.sqrt(np.diag(fit.covariance))
    return fit.covariance / np.outer(errors, errors)


def test_a_distorted_star_fitted_by_its_centroid_gets_a_note_and_its_peak_can_be_fitted():
    truth = synth.System(
        orbit={"period": 60, "k1": 65, "mass_ratio": 5, "inclination": 80},
        star1={"fill": 0.8, "teff": 4000, "atmosphere": TRUTH.star1.atmosphere},
        accuracy=0.5,
    )
    phases = np.arange(20) / 20
    options = {"star": 1, "phase": phases, "rv": peak_velocities(truth, phases, 1, 4.0), "error": 0.05}
    start, free = truth.replace({"star1.fill": 0.7}), ["star1.fill", "orbit.k1"]
    centroid = synth.Problem(start, synth.Observations(**options), free).least_squares()
    peak = synth.Problem(
        start, synth.Observations(**options, velocity="peak", line_width=4), free
    ).least_squares()
    assert any("give velocity: peak" in note for note in centroid.notes)
    assert not any("give velocity: peak" in note for note in peak.notes)
    assert peak.values["star1.fill"] == pytest.approx(0.8, abs=1e-3)
    assert abs(centroid.values["star1.fill"] - 0.8) > 0.03


@pytest.fixture
def folder(tmp_path):
    data = exact(TRUTH.replace({"bands": ["TESS"]}))
    (tmp_path / "my data").mkdir()
    rows = np.column_stack([data.errors, data.values, data.stamps])
    np.savetxt(tmp_path / "my data" / "lc.dat", rows)
    text = TRUTH.replace({"star2.teff": 5300})
    synth.save(text, tmp_path / "start.yaml")
    (tmp_path / "start.yaml").write_text((tmp_path / "start.yaml").read_text().replace("bands: [V]\n", ""))
    (tmp_path / "my data" / "setup.yaml").write_text(
        "data:\n  - {file: lc.dat, band: TESS, columns: {phase: 3, mag: 2, error: 1}}\n"
        "free: [teff_ratio]\nbounds: {teff_ratio: [0.5, null]}\npriors: {light_ratio.TESS: [0.2, 0.5]}\n"
    )
    return tmp_path


def test_a_setup_file_and_flags_make_one_fit(folder):
    words = [
        "fit",
        folder / "start.yaml",
        "--setup",
        folder / "my data" / "setup.yaml",
        "--free",
        "radius_ratio",
    ]
    result = CliRunner().invoke(main, [*map(str, words), "-o", str(folder / "out")])
    assert result.exit_code == 0, result.output
    table = pd.read_csv(folder / "out" / "parameters.csv", index_col="name")
    assert list(table.index[table["role"] == "free"]) == ["teff_ratio", "radius_ratio"]
    assert table.loc["teff_ratio", "value"] == pytest.approx(5500 / 6500, rel=1e-4)
    assert {
        "radius_sum",
        "orbit.k1",
        "orbit.k2",
        "orbit.ecosw",
        "star1.fractional_radius",
        "light_ratio.TESS",
    } <= set(table.index)


def test_a_written_setup_reads_back(folder):
    setup = read_setup(folder / "my data" / "setup.yaml")
    write_setup(setup, folder / "elsewhere" / "setup.yaml", "two\nlines")
    assert read_setup(folder / "elsewhere" / "setup.yaml") == setup


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "data: [{file: a, band: V, noise: pink}]",
            "data.0.noise: must be 'given', 'scale', 'jitter' or 'red'",
        ),
        ("data: [{file: a, band: V, star: 1}]", "data.0: needs a band .* or a star"),
        ("data: [{file: a, star: 1, velocity: peak}]", "data.0.line_width: is missing"),
        ("data: [{file: a, band: V, baselin: 1}]", "data.0.baselin: is not a key. Did you mean baseline"),
        ("data: [{file: a, band: V}, {file: ./a, band: V}]", "is given twice"),
        ("priors: {radius_sum: 0.3}", "priors.radius_sum: must be a valid list"),
    ],
)
def test_a_wrong_setup_is_refused_by_key(tmp_path, text, message):
    (tmp_path / "setup.yaml").write_text(text)
    with pytest.raises(AtmgridError, match=f"setup.yaml: .*{message}"):
        read_setup(tmp_path / "setup.yaml")
