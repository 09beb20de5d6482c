"""Extinction and beaming by each element's own colour, against integrals over the spectra themselves."""

from importlib.resources import files

import numpy as np
import pytest
from astropy import units
from dust_extinction.parameter_averages import G23

import atmgrid
import synth
from atmgrid import AtmgridError, AtmgridWarning
from synth.radiation import dust, emitters
from synth.radiation.lattice import Lattice
from tests.synth.systems import binary, blackbody, star

GAIA = atmgrid.load_band("Gaia_G")
WAVELENGTH = np.geomspace(3100, 10900, 3000)


def passed(flux, wavelength, ebv, rv=3.1):
    weights = flux * GAIA.quadrature(wavelength)
    return weights @ G23(Rv=rv).extinguish(wavelength * units.AA, Ebv=ebv) / weights.sum()


def dimming(system, ebv, rv=3.1, phases=0.25):
    """In magnitudes, for each body."""
    clear, dusty = (
        synth.light_curve(s, phases)["body_flux"].sel(band="Gaia_G")
        for s in (system, system.replace({"extinction": {"ebv": ebv, "rv": rv}}))
    )
    return -2.5 * np.log10(dusty / clear).values


@pytest.fixture(scope="module")
def atlas9(tmp_path_factory):
    """The shipped Kurucz models, as a band cube and as spectra."""
    folder = tmp_path_factory.mktemp("atlas9")
    models = files("atmgrid") / "data" / "samples" / "atlas9"
    atmgrid.build(models, folder / "cube.zarr", bands=["Gaia_G", "V"], spectra=folder / "spectra.zarr")
    return folder


def dwarf(atmosphere):
    own = star(4150, radius=0.8, atmosphere=atmosphere)
    return binary(own, period=4.0, separation=10.0, bands=["Gaia_G"])


def dwarfs_flux(atlas9):
    spectra = atmgrid.SpectralInterpolator(atlas9 / "spectra.zarr", (3100, 10900))
    mu = (np.arange(40) + 0.5) / 40
    return mu @ spectra(4150, synth.derived(dwarf({}))["star1.logg"], mu), spectra.wavelength


@pytest.mark.parametrize(("ebv", "rv"), [(0.1, 3.1), (1.0, 3.1), (1.0, 2.3), (1.0, 5.6)])
def test_kurucz_models_from_every_source(atlas9, ebv, rv):
    expected = -2.5 * np.log10(passed(*dwarfs_flux(atlas9), ebv, rv))
    for atmosphere in ({"cube": atlas9 / "cube.zarr"}, {"spectra": atlas9 / "spectra.zarr"}):
        assert dimming(dwarf(atmosphere), ebv, rv) == pytest.approx(expected, abs=0.001)
    assert dimming(dwarf({"grid": "standard"}), ebv, rv) == pytest.approx(expected, abs=0.01)


def test_each_body_is_reddened_by_its_own_colour():
    disc = {"outer_radius": 2.0, "opening_angle": 5, "temperature": 8000, "xi": 0}
    third = {"teff": 5000, "logg": 4.0, "area_ratio": 0.3}
    system = binary(
        star(3200, radius=1.0), star(30000, radius=0.3), disc=disc, third_light=third, bands=["Gaia_G"]
    )
    expected = [
        passed(atmgrid.planck(WAVELENGTH, teff), WAVELENGTH, 1.0) for teff in (3200, 30000, 8000, 5000)
    ]
    np.testing.assert_allclose(dimming(system, 1.0)[0], -2.5 * np.log10(expected), atol=0.001)


def test_a_disc_in_a_cube_and_beyond_it(broad_spectra):
    own = {"spectra": broad_spectra, "max_off_grid": 1}
    spectra = atmgrid.SpectralInterpolator(broad_spectra, (3100, 10900))
    for teff, flux in ((4000, spectra(4000, 5.0, 2 / 3)), (20000, atmgrid.planck(spectra.wavelength, 20000))):
        disc = {"outer_radius": 2.0, "inner_radius": 0.2, "opening_angle": 5, "temperature": teff, "xi": 0}
        system = binary(star(radius=1.0), disc=disc | {"atmosphere": own}, bands=["Gaia_G"])
        expected = -2.5 * np.log10(passed(flux, spectra.wavelength, 1.0))
        assert dimming(system, 1.0)[0, 1] == pytest.approx(expected, abs=0.001)


def test_a_spot_is_reddened_less_than_its_star():
    spot = {"colatitude": 90, "longitude": 0, "radius": 89, "temperature_factor": 0.5}
    system = binary(star(8000, radius=0.5, spots=[spot]), inclination=90, bands=["Gaia_G"])
    expected = [passed(atmgrid.planck(WAVELENGTH, teff), WAVELENGTH, 1.0) for teff in (4000, 8000)]
    np.testing.assert_allclose(
        dimming(system, 1.0, phases=[0, 0.5])[:, 0], -2.5 * np.log10(expected), atol=0.002
    )


def test_magnitudes_and_a_fraction_of_third_light_are_as_observed():
    system = binary(star(radius=1.0), third_light={"fraction": 0.2}, distance=100, bands=["Gaia_G"])
    own, third = dimming(system, 0.7)[0]
    assert third == pytest.approx(own, abs=1e-4)
    clear, dusty = (synth.light_curve(s, 0.25) for s in (system, system.replace({"extinction.ebv": 0.7})))
    assert (dusty["mag_vega"] - clear["mag_vega"]).item() == pytest.approx(own, abs=1e-4)
    assert dimming(system, 0.0) == pytest.approx(0, abs=1e-12)


def test_it_is_smooth_and_makes_no_table_for_a_new_value(atlas9, monkeypatch):
    system = dwarf({"cube": atlas9 / "cube.zarr"})
    dimming(system, 0.1)
    monkeypatch.setattr(Lattice, "_fill", None)
    monkeypatch.setattr(dust, "_law", None)
    steps = np.diff([dimming(system, 0.5 + k * 1e-3, 3.0 + k * 1e-3).item() for k in range(6)])
    assert steps.min() > 0 and np.abs(np.diff(steps, 2)).max() < 1e-8


def test_a_system_without_dust_or_beaming_asks_for_no_colours(monkeypatch):
    monkeypatch.setattr(emitters, "_colours", None)
    assert synth.light_curve(dwarf({}).replace({"star1.beaming": "planck"}), 0.1)["flux"] > 0


def beaming_factor(system):
    """From the two quadratures, at which the star looks the same but for its velocity."""
    flux = synth.light_curve(system.replace({"star1.beaming": "atmosphere"}), [0.25, 0.75])["flux"].values[
        :, 0
    ]
    return (flux[0] - flux[1]) / flux.sum() * 299792.458 / synth.derived(system)["star1.k"]


def test_beaming_is_that_of_a_shifted_spectrum(atlas9):
    flux, wavelength = dwarfs_flux(atlas9)

    def expected(ebv):
        weights = GAIA.quadrature(wavelength) * G23().extinguish(wavelength * units.AA, Ebv=ebv)
        blue, red = (z**-5 * np.interp(wavelength / z, wavelength, flux) @ weights for z in (0.9999, 1.0001))
        return np.log(blue / red) / 2e-4

    for atmosphere in ({"cube": atlas9 / "cube.zarr"}, {"spectra": atlas9 / "spectra.zarr"}):
        assert beaming_factor(dwarf(atmosphere)) == pytest.approx(expected(0), rel=0.005)
    assert beaming_factor(dwarf({})) == pytest.approx(expected(0), rel=0.02)
    dusty = dwarf({"cube": atlas9 / "cube.zarr"}).replace({"extinction.ebv": 1.0})
    assert beaming_factor(dusty) == pytest.approx(expected(1), rel=0.02)
    planck = GAIA.planck(4150 * np.array([0.999, 1.001]))
    assert beaming_factor(dwarf(blackbody())) == pytest.approx(np.diff(np.log(planck))[0] / 0.002, rel=1e-3)


def test_an_older_cube_gets_a_black_bodys_colours_and_says_so(atlas9, tmp_path):
    older = atmgrid.open_cube(atlas9 / "cube.zarr").drop_vars(["light_share", "beaming"])
    older.drop_encoding().to_zarr(tmp_path / "older.zarr", zarr_format=2)
    system = dwarf({"cube": tmp_path / "older.zarr"})
    with pytest.warns(AtmgridWarning, match="star1: .*older.zarr records no colours.* its reddening"):
        assert dimming(system, 1.0) == pytest.approx(dimming(dwarf(blackbody()), 1.0), abs=1e-5)
    with pytest.warns(AtmgridWarning, match="a black body's are used for its beaming"):
        assert beaming_factor(system) == pytest.approx(beaming_factor(dwarf(blackbody())), rel=1e-3)


def test_a_fit_finds_the_reddening_with_a_prior_on_the_distance():
    truth = binary(
        star(7000, radius=1.5), bands=["B", "K"], distance=300, extinction={"ebv": 0.4}, accuracy=0.5
    )
    phases = np.arange(6) / 12
    mags = synth.light_curve(truth, phases)["mag_vega"]
    data = [synth.Observations(band=b, phase=phases, mag=mags.sel(band=b).values, error=1e-3) for b in "BK"]
    start = truth.replace({"extinction.ebv": 0.0, "distance": 250})
    fit = synth.Problem(
        start, data, ["extinction.ebv", "distance"], priors={"distance": (300, 3)}
    ).least_squares()
    assert (
        fit.values["extinction.ebv"] == pytest.approx(0.4, abs=1e-3) and fit.errors["extinction.ebv"] < 0.01
    )
    assert any("dimmed by the system's extinction" in note for note in fit.notes)
    fit = synth.Problem(
        truth.replace({"extinction.rv": 4.0}), data, ["extinction.ebv", "extinction.rv"]
    ).least_squares()
    assert fit.values["extinction.rv"] == pytest.approx(3.1, abs=0.05)
    with pytest.raises(AtmgridError, match="Give the system extinction"):
        synth.Problem(truth.replace({"extinction": None}), data, "extinction.ebv")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (0.1, r"extinction: must be a group .*\{ebv: 0.1, rv: 3.1\}"),
        ({"rv": 3.1}, "extinction.ebv: is missing"),
        ({"ebv": -0.1}, "extinction.ebv: must be at least 0"),
        ({"ebv": 0.1, "rv": 7}, "extinction.rv: must be at least 2.3 and at most 5.6"),
    ],
)
def test_mistakes(given, message):
    with pytest.raises(AtmgridError, match=message):
        binary(star(radius=1.0), extinction=given)


def test_a_band_beyond_the_law(tmp_path):
    (tmp_path / "euv.dat").write_text("500 0\n600 1\n1000 0\n")
    band = {"file": tmp_path / "euv.dat", "unit": "angstrom", "response": "energy"}
    system = binary(star(radius=1.0), extinction={"ebv": 0.1 * units.mag}, bands=[band])
    with pytest.raises(AtmgridError, match="its law covers 912 to 320000 Å, and band euv spans"):
        synth.light_curve(system, 0.1)
    with pytest.raises(AtmgridError, match="leave out the extinction"):
        synth.spectrum(system, 0.1, range=(500, 2000))
