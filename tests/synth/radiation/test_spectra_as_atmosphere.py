"""`atmosphere: {spectra: ...}` in light curves, files and fits. The spectra are generated."""

import numpy as np
import pytest

import atmgrid
import synth
from atmgrid import AtmgridError, AtmgridWarning
from tests.synth.systems import binary, star


def single(atmosphere, **keys):
    return binary(star(5500, radius=3.0, atmosphere=atmosphere), **keys)


def test_any_band_is_as_from_a_band_cube(broad_spectra, tmp_path):
    (tmp_path / "mine.dat").write_text("# response: energy\n5000 0\n5600 1\n7000 0\n")
    atmgrid.build(broad_spectra, tmp_path / "cube.zarr", bands=["B", "Gaia_RP", tmp_path / "mine.dat"])
    banded = single({"cube": tmp_path / "cube.zarr"})
    spectral = single({"spectra": broad_spectra}, bands=["B", "Gaia_RP", {"file": tmp_path / "mine.dat"}])
    found, expected = (synth.light_curve(system, [0, 0.25]) for system in (spectral, banded))
    np.testing.assert_allclose(found["flux"], expected["flux"], rtol=1e-6)
    assert found.attrs["idealised"]
    with pytest.raises(AtmgridError, match=r"star1.atmosphere.spectra: .* is a band cube.*--spectra"):
        synth.light_curve(single({"spectra": tmp_path / "cube.zarr"}), 0)


def test_a_band_that_is_too_narrow_is_warned_of_each_time(broad_spectra, tmp_path):
    atmgrid.build(broad_spectra, spectra=tmp_path / "coarse.zarr", resolution=50, range=(5000, 6000))
    system = single({"spectra": tmp_path / "coarse.zarr"}, bands=["Stromgren_y"])
    for _ in range(2):
        with pytest.warns(AtmgridWarning, match="Stromgren_y is too narrow"):
            assert "too narrow" in synth.light_curve(system, 0).attrs["cautions"]


@pytest.mark.parametrize(("stated", "limb"), [({}, "photosphere"), ({"limb": "outer"}, "outer")])
def test_the_limb_survives_a_file(broad_spectra, tmp_path, stated, limb):
    synth.save(system := single({"spectra": broad_spectra} | stated), tmp_path / "system.yaml")
    again = synth.load(tmp_path / "system.yaml")
    assert again == system and again.star1.atmosphere.limb == limb
    assert [band.name for band in again.bands] == ["V"]


def test_a_fit_takes_its_bands_from_the_data(broad_spectra):
    truth, phases = single({"spectra": broad_spectra}, inclination=60), np.arange(10) / 20
    flux = synth.light_curve(truth.replace({"bands": "R"}), phases)["flux"].values[:, 0]
    data = synth.Observations(band="R", phase=phases, flux=flux / flux.max(), error=1e-4)
    fit = synth.Problem(truth.replace({"orbit.inclination": 50}), data, "orbit.inclination").least_squares()
    assert fit.values["orbit.inclination"] == pytest.approx(60, abs=0.01)


def test_mistakes(broad_spectra):
    for atmosphere, bands, message in [
        ({"spectra": broad_spectra}, "K", "covers 3000 to 11000 Å, but band K spans .* wider --range"),
        ({"cube": broad_spectra}, "V", "is a spectral cube. Name it with spectra"),
        ({"spectra": "absent.zarr"}, "V", "star1.atmosphere.spectra: cannot open"),
        ({"spectra": "https://example.invalid/a.zarr"}, "V", "spectra: is not read from a web address"),
        ({"spectra": broad_spectra, "grid": "standard"}, "V", "grid: cannot go with spectra"),
        ({"spectra": broad_spectra, "cube": "a.zarr"}, "V", "cube: cannot go with spectra"),
    ]:
        with pytest.raises(AtmgridError, match=message):
            synth.light_curve(single(atmosphere, bands=bands), 0)
