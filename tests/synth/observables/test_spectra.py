"""`synth.spectrum`, against light curves, kernels and a direct sum. All but the helium line's spectra are generated."""

import tracemalloc
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import atmgrid
import synth
from atmgrid import AtmgridError
from synth.cli import main
from synth.integration import slices
from synth.integration.scene import Scene
from synth.integration.spectral_model import SpectralModel, sources
from tests.synth import spectral_cubes
from tests.synth.spectral_cubes import LINE, C
from tests.synth.systems import binary, blackbody, star

V = atmgrid.load_band("V")
ROUND_V = (4650, 7050)
PHASES = [0.0, 0.03, 0.1, 0.25, 0.48, 0.8]
BEAMED = {"star1.beaming": "atmosphere", "star2.beaming": "atmosphere"}
SPOT = {"colatitude": 70, "longitude": 330, "radius": 30, "temperature_factor": 0.8}
DISC = {"outer_radius": 2.0, "opening_angle": 5, "temperature": 15000, "atmosphere": blackbody()}


@pytest.fixture(scope="module")
def narrow_spectra(tmp_path_factory):
    return spectral_cubes.narrow(tmp_path_factory.mktemp("spectra") / "narrow.zarr")


def pair(spectra, **keys):
    own = {"atmosphere": {"spectra": spectra}}
    return binary(star(6500, radius=2.2) | own, star(5000, radius=1.4) | own, **keys)


def against_the_light_curve(system):
    found = synth.spectrum(system, PHASES, range=ROUND_V)
    through = found["body_flux"].values @ V.quadrature(found["wavelength"])
    expected = synth.light_curve(system, PHASES)["body_flux"].sel(band="V", body=found["body"]).values
    return np.abs(through - expected).sum(axis=1) / expected.sum(axis=1)


@pytest.mark.parametrize(
    "changes",
    [
        {"orbit.period": 0.9, "orbit.phase_shift": 0.01},
        {"extinction.ebv": 1.0},
        {"star2.fill": 1.0, "star2.albedo": 0.5, "star1.teff": 9000, "star1.spots": [SPOT]},
        {"orbit.eccentricity": 0.2, "orbit.light_travel_time": True, "star1.spin": {"pitch": -30, "yaw": 50}},
        {"star1.radius": None, "star2.radius": None, "envelope.fillout": 0.4, "orbit.inclination": 42},
        {
            "star2.radius": 0.1,
            "star2.teff": 11000,
            "star2.atmosphere.max_off_grid": 1,
            "orbit.inclination": 95,
        },
        {"star2.atmosphere": blackbody(), "orbit.period": 0.9},
        {"third_light": {"teff": 5500, "logg": 4.0, "area_ratio": 0.5}, "extinction.ebv": 0.5},
        {"third_light": {"teff": 5500, "logg": 4.0, "area_ratio": 0.5, "atmosphere": blackbody()}},
        {"star2.radius": 0.4, "disc": DISC, "extinction.ebv": 0.5},
    ],
    ids=lambda changes: "+".join(changes),
)
def test_through_a_filter_it_gives_the_light_curve(broad_spectra, changes):
    assert against_the_light_curve(pair(broad_spectra).replace(BEAMED | changes)).max() < 3e-4


@pytest.mark.parametrize("changes", [{}, {"orbit.gamma": 200}, BEAMED | {"orbit.gamma": -200}])
def test_a_shift_that_the_light_curve_does_not_beam_leaves_the_continuum(broad_spectra, changes):
    """What remains is the motion of the trough within the band. Full beaming would give 0.4% at 200 km/s."""
    assert against_the_light_curve(pair(broad_spectra).replace(changes)).max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("limb", ["photosphere", "outer"])
def test_so_it_does_for_a_sharp_limb(tmp_path, limb):
    system = pair(spectral_cubes.broad(tmp_path / "spherical.zarr", spherical=True))
    system = system.replace(BEAMED | {"star1.atmosphere.limb": limb, "star2.atmosphere.limb": limb})
    assert against_the_light_curve(system).max() < 3e-4


@pytest.mark.slow
def test_so_it_does_for_the_shipped_kurucz_models(tmp_path):
    atmgrid.build(files("atmgrid") / "data" / "samples" / "atlas9", spectra=tmp_path / "atlas9.zarr")
    system = pair(tmp_path / "atlas9.zarr", period=1.8, separation=7.0).replace(
        {"star1.teff": 4200, "star1.radius": 1.1, "star2.teff": 4070, "star2.radius": 0.8}
    )
    assert against_the_light_curve(system).max() < 1e-3
    assert against_the_light_curve(system.replace(BEAMED)).max() < 3e-4


@pytest.mark.parametrize(
    ("number", "phase", "changes"),
    [
        (1, 0.25, {}),
        (1, 0.015, {"star1.rotation": 2.5, "orbit.gamma": 40}),
        (2, 0.47, {"star2.spin": {"pitch": -20, "yaw": 60}, "orbit.inclination": 97, "star2.rotation": 2}),
        pytest.param(
            1,
            0.03,
            {"star1.radius": None, "star2.radius": None, "envelope.fillout": 0.2},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_narrow_line_on_a_uniform_star_gives_the_kernel(narrow_spectra, number, phase, changes):
    system = pair(narrow_spectra).replace(changes | {"star1.beta": 0, "star2.beta": 0})
    found = synth.spectrum(system, phase, range=(LINE - 6, LINE + 6))["body_flux"][0, number - 1]
    depth = 1 - found.values / found.values[0]

    plain = system.replace({"star1.atmosphere": blackbody(0.6), "star2.atmosphere": blackbody(0.6)})
    kernel = synth.kernel(plain, phase, star=number, points=2001)
    k1, k2 = (synth.derived(plain)[f"star{n}.k"] for n in (1, 2))
    shift = (1 + (-k1, k2)[number - 1] * np.sin(2 * np.pi * phase) / C) * (1 + system.orbit.gamma / C)
    velocity = spectral_cubes.STEP * np.arange(-800, 801)
    line = 0.5 * np.exp(-0.5 * (velocity / spectral_cubes.LINE_SIGMA) ** 2)
    emitted = found["wavelength"].values[:, None] / (shift * (1 + kernel["velocity"].values / C))
    expected = np.interp(emitted, LINE * (1 + velocity / C), line) @ kernel.values / kernel.values.sum()
    assert np.abs(depth - expected).max() < 0.003 * expected.max()


def test_a_line_lies_at_the_velocity_curve_with_its_redshift_and_light_time(narrow_spectra):
    keys = {"eccentricity": 0.3, "omega": 40, "gamma": -25, "light_travel_time": True, "period": 6.0}
    system = pair(narrow_spectra, **keys).replace({"star1.gravitational_redshift": True, "star1.beta": 0})
    found = synth.spectrum(system, [0.02, 0.2, 0.7], range=(LINE - 3, LINE + 3))["body_flux"].sel(
        body="star1"
    )
    ends = found.isel(wavelength=[0, -1])
    depth = ends.interp(wavelength=found["wavelength"]) - found
    centroid = C * ((depth * found["wavelength"]).sum("wavelength") / depth.sum("wavelength") / LINE - 1)
    plain = system.replace({"star1.atmosphere": blackbody(0.6), "star2.atmosphere": blackbody(0.6)})
    np.testing.assert_allclose(centroid, synth.light_curve(plain, [0.02, 0.2, 0.7])["rv"][:, 0], atol=0.03)


@pytest.mark.slow
def test_helium_6678_through_an_eclipse(check_data, tmp_path):
    store = tmp_path / "helium.zarr"
    with pytest.warns(atmgrid.AtmgridWarning, match="no axis of metallicity"):
        atmgrid.build(check_data / "msg" / "msg_sg-HeI-6678.h5", spectra=store, resolution="native")
    own = {"atmosphere": {"spectra": store}, "beaming": "atmosphere"}
    system = synth.System(
        orbit={"period": 4.0, "mass1": 9.0, "mass_ratio": 0.6, "inclination": 88},
        star1={"teff": 23000, "radius": 5.0} | own,
        star2={"teff": 17500, "radius": 3.0} | own,
    )
    phases = np.array([-0.025, 0.0, 0.025, 0.25])
    found = synth.spectrum(system, phases, range=(6670, 6690))["body_flux"].sel(body="star1")
    wavelength = found["wavelength"].values

    # Every element's own spectrum, shifted one by one, on the light curve's planes.
    body = Scene(SpectralModel(system, sources(system), 6670, 6690), phases).stars[0]
    spectra = atmgrid.SpectralInterpolator(store, limb="photosphere")
    points, area = slices.nodes(body.scenery, np.array([2]), (32, 32))
    log_teff, logg = body.conditions(points)
    stretch = 1 + (body.velocity[2] + body.source.spin_rate * points.lever) / C
    rows = zip(spectra(np.exp(log_teff), logg, points.mu), stretch, area, strict=True)
    direct = sum(a * z**-5 * np.interp(wavelength / z, spectra.wavelength, row) for row, z, a in rows)
    length = synth.derived(system)["orbit.separation"] * 6.957e10
    np.testing.assert_allclose(found[2], direct * length**2, rtol=2e-4)

    # The Rossiter–McLaughlin effect: the approaching side is hidden first, so the line lies to the red, then the blue.
    depth = 1 - (found / found.isel(wavelength=[0, -1]).interp(wavelength=wavelength)).values
    centroid = C * (depth @ wavelength / depth.sum(axis=1) / wavelength[depth[1].argmax()] - 1)
    rotation = centroid - body.velocity
    assert rotation[0] - rotation[1] > 5 and rotation[2] - rotation[1] < -5
    assert 0.1 < depth[3].max() < 0.4


def test_wavelengths_in_any_order_and_phases_one_by_one(narrow_spectra):
    system = pair(narrow_spectra)
    whole = synth.spectrum(system, np.arange(18) / 18, range=(4990, 5010))
    assert whole["flux"].dims == ("phase", "wavelength") and "idealised" in whole.attrs["title"]
    chosen = whole["wavelength"].values[[700, 3, 420, 3, -1]]
    part = synth.spectrum(system, 17 / 18, wavelength=chosen)
    np.testing.assert_allclose(part["flux"][0], whole["flux"][17].sel(wavelength=chosen), rtol=1e-5)
    assert synth.spectrum(system, [], wavelength=chosen)["flux"].shape == (0, 5)


def test_a_hidden_star_and_one_that_does_not_turn(narrow_spectra):
    system = pair(narrow_spectra, inclination=90).replace({"star1.rotation": 0})
    flux = synth.spectrum(system, 0.5)["body_flux"][0]
    assert not flux.sel(body="star2").any()
    assert flux[0].min() / flux[0].max() == pytest.approx(0.5, abs=1e-3)


def test_memory_grows_as_the_result(broad_spectra):
    def peak(count):
        tracemalloc.start()
        result = synth.spectrum(pair(broad_spectra), [0.0, 0.2], wavelength=np.linspace(4000, 9000, count))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return np.array([most, result.nbytes])

    peak(10)
    most, result = peak(100_000) - peak(1000)
    assert most < 2 * result


def test_black_bodies_alone():
    system = binary(star(6000, radius=0.01))
    found = synth.spectrum(system, 0.25, range="3000:20000")
    expected = np.pi * (0.01 * 6.957e10) ** 2 * atmgrid.planck(found["wavelength"].values, 6000)
    np.testing.assert_allclose(found["flux"][0], expected, rtol=2e-5)
    assert found.attrs["remarks"] == "star1: is a black body, so it adds no lines."
    with pytest.raises(AtmgridError, match="Give a range"):
        synth.spectrum(system, 0.25)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        (
            {},
            {"range": (4000, 5000)},
            r"star1: .*narrow.zarr covers 4979.99 to 5020.01 Å.*Keep within 498.*--range",
        ),
        ({}, {"wavelength": [5019.9]}, r"its velocities run from -\d+ to \d+ km/s"),
        ({}, {"range": (5000.001, 5000.002)}, "no wavelength from"),
        ({}, {"range": (5001, 5000)}, "range must be"),
        ({}, {"range": (5000, 5001), "wavelength": [5000]}, "either"),
        ({}, {"wavelength": []}, "one or more"),
        ({"orbit.period": 0.2}, {}, "No wavelength can be served"),
        ({"star2.atmosphere": {}}, {}, "star2.atmosphere: the standard grid holds no spectra.*--spectra"),
        ({"star2.atmosphere": {"cube": "bands.zarr"}}, {}, "bands.zarr is a band cube.*--spectra"),
        (
            {"star2.atmosphere": {"blackbody": {"law": "linear", "coefficients": {"V": [0.6]}}}},
            {},
            "one list",
        ),
        ({"third_light.fraction": 0.1}, {}, "third_light.fraction: .* as a star"),
        ({"disc": DISC | {"atmosphere": None}}, {}, "disc: .* no lines"),
        ({"star1.teff": 9000}, {}, "star1: 100% of its light comes from outside .*narrow.zarr"),
    ],
)
def test_refusals(narrow_spectra, changes, options, message):
    with pytest.raises(AtmgridError, match=message):
        synth.spectrum(pair(narrow_spectra).replace(changes), 0.25, **options)


def test_the_command(narrow_spectra, tmp_path):
    synth.save(system := pair(narrow_spectra), file := tmp_path / "system.yaml")

    def run(*options):
        return CliRunner().invoke(main, ["spectrum", str(file), "-o", str(tmp_path / "out.csv"), *options])

    result = run("--phases", "10", "--range", "4995:5005", "--bodies", "--plot", str(tmp_path / "out.png"))
    assert result.exit_code == 0 and "idealised" in result.output, result.output
    table, expected = pd.read_csv(tmp_path / "out.csv"), synth.spectrum(system, 0.3, range=(4995, 5005))
    assert list(table) == ["phase", "wavelength", "flux", "star1", "star2"]
    np.testing.assert_allclose(table[table.phase == 0.3].flux, expected["flux"][0], rtol=1e-6)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert run("--phase", "-0.01", "--phase", "0.01").exit_code == 0
    assert set(pd.read_csv(tmp_path / "out.csv").phase) == {-0.01, 0.01}
    assert "Give either --phases" in run().output
    assert "is one of the inputs" in run("--phases", "2", "--plot", str(narrow_spectra / "out.png")).output
