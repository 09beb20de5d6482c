"""Reddening and beaming from a band cube's record, against direct integration of the spectra."""

from pathlib import Path

import numpy as np
import pytest

import atmgrid
from atmgrid import Band, Colours
from atmgrid.grids.standard.cube import composite, planes_for
from atmgrid.models.limb_diagnostics import disc_weights
from atmgrid.models.planck import BOLTZMANN, LIGHT_SPEED, PLANCK
from atmgrid.pipeline.planning import SAMPLES
from atmgrid.readers import read_models
from tests.atmgrid.model_files import MU, intensity

NAMES = ["Gaia_G", "U", "TESS"]
BANDS = [atmgrid.load_band(name) for name in NAMES]
ATLAS9 = SAMPLES / "atlas9" / "ATLAS9_4250_45_p00.fits"


def dust(ebv):
    """An idealised law of about the Galaxy's slope, with A_V = 3.1 E(B − V)."""
    return lambda wavelength: 10 ** (-0.4 * 3.1 * ebv * (5500 / wavelength) ** 1.3)


def direct(model, ebv):
    """The fraction of each band's light that passes the dust; and B, from a Doppler shift of ±30 km/s."""
    x, flux = model.wavelength, disc_weights(model.mu) @ model.intensity

    def light(values, doppler=1.0):
        return np.array([band.quadrature(x / doppler) @ values * doppler**5 for band in BANDS])

    return light(flux * dust(ebv)(x)) / light(flux), np.log(light(flux, 1.0001) / light(flux, 0.9999)) / 2e-4


@pytest.mark.parametrize("file", [ATLAS9, *(SAMPLES / "phoenix").glob("*.fits")], ids=["atlas9", "phoenix"])
def test_real_models(file):
    (model,), colours = read_models(file), Colours(atmgrid.build(file, bands=NAMES[::-1]), NAMES)
    place = model.teff, model.logg, model.mh
    assert colours.recorded
    for ebv, magnitudes in ((0, 1e-12), (1, 0.002), (3, 0.01)):
        passed, beaming = direct(model, ebv)
        assert np.abs(2.5 * np.log10(colours.transmitted(dust(ebv), *place) / passed)).max() < magnitudes
    np.testing.assert_allclose(colours.beaming(*place), beaming, rtol=2e-3)


def test_the_standard_grid_is_close_to_a_kurucz_model_in_wide_bands():
    colours, (model,) = Colours(composite(BANDS, planes_for(0.0)), NAMES), read_models(ATLAS9)
    passed, beaming = direct(model, 1)
    wide = [
        NAMES.index("Gaia_G"),
        NAMES.index("TESS"),
    ]  # its coarse spectrum cannot follow a cool star's lines in U
    assert np.abs(2.5 * np.log10(colours.transmitted(dust(1), 4250, 4.5) / passed)[wide]).max() < 0.01
    np.testing.assert_allclose(colours.beaming(4250, 4.5)[wide], beaming[wide], rtol=0.05)


def test_between_and_beyond_the_nodes_of_black_bodies():
    x = np.arange(2800.0, 12000.0, 10)
    models = [atmgrid.Spectrum(teff, 4, 0, MU, x, intensity(teff, x)) for teff in range(4000, 6001, 500)]
    colours, exact = Colours(atmgrid.build(models, bands=NAMES), NAMES), Colours(None, BANDS)
    teff = np.array([[4200.0, 5730.0], [3000.0, 20000.0]])
    np.testing.assert_allclose(colours.beaming(teff, 4.4), exact.beaming(teff, 4.4), rtol=2e-3)
    np.testing.assert_allclose(
        colours.transmitted(dust(1), teff, 4), exact.transmitted(dust(1), teff, 4), rtol=1e-3
    )


def test_a_black_body_stands_in_for_an_older_cube():
    cube = atmgrid.open_cube(Path(__file__).parents[1] / "data" / "format1.zarr")
    assert not Colours(cube, cube.band.values).recorded
    x = PLANCK * LIGHT_SPEED / (BOLTZMANN * 5000 * 6000)
    narrow = Colours(None, [Band("narrow", [4999, 5001], [1, 1])])
    assert narrow.beaming(6000, 4).item() == pytest.approx(x / -np.expm1(-x), rel=1e-6)


def test_the_record_survives_the_cache_and_the_store(tmp_path):
    atmgrid.build(ATLAS9, tmp_path / "cube.zarr", bands="V")
    atmgrid.build(ATLAS9, tmp_path / "cube.zarr", bands=["B", "V"])
    stored, fresh = atmgrid.open_cube(tmp_path / "cube.zarr"), atmgrid.build(ATLAS9, bands=["B", "V"])
    for name in ("light_share", "beaming"):
        np.testing.assert_allclose(stored[name], fresh[name], rtol=1e-12)
    with pytest.raises(atmgrid.AtmgridError, match="light_share does not add up"):
        atmgrid.write_cube(
            fresh.assign(light_share=fresh.light_share.copy(data=2 * fresh.light_share.values)),
            tmp_path / "bad.zarr",
        )
