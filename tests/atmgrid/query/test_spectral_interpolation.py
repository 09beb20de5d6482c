"""A spectral cube is interpolated as the band cube of the same models is, and its limb is drawn against wavelength."""

import pickle
import shutil

import numpy as np
import pytest

import atmgrid
from atmgrid import AtmgridError, Band, Interpolator, OffGridError, SpectralInterpolator
from atmgrid.cube import spectral_layout
from atmgrid.plots.wavelengths import limb_against_wavelength
from atmgrid.query.interpolation import spectral
from tests.atmgrid.builds import cli

WAVELENGTH = np.arange(4000.0, 8001.0, 100)
TEFF, LOGG = np.arange(4000, 6001, 200), np.arange(0, 4.1, 0.5)
# Each is 1 at one wavelength and 0 at all the others, so its band intensity is 100 Å times I_λ there.
BANDS = [Band(f"{x:.0f}", [x - 1e-3, x, x + 1e-3], [0, 1e5, 0]) for x in (5000, 5100, 5200)]


def model(teff, logg, mh):
    """Generated: a black body with a spherical limb, on angles of its own."""
    edge = 0.3 * 10 ** (-logg / 4) * (teff / 4000) ** 0.3
    mu = np.r_[np.linspace(0.3, 1.3, 15) * edge, np.linspace(1.3 * edge, 1, 8)[1:]]
    darkening = 3000 / WAVELENGTH * (1 + 0.2 * np.sin(logg + mh + teff / 700))
    profile = (1 - darkening * (1 - mu[:, None])) / (1 + np.exp((1 - mu[:, None] / edge) / 0.08))
    intensity = 1.3 * 10 ** (0.1 * mh**2) * profile * atmgrid.planck(WAVELENGTH, teff)
    return atmgrid.Spectrum(teff, logg, mh, mu, WAVELENGTH, intensity, idealised=True)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """The store, in chunks of a few wavelengths, and the band cube. There are holes, and a ragged edge."""
    store = tmp_path_factory.mktemp("grid") / "spectra.zarr"
    holes = {(4600, 2.0), (4600, 2.5), (4800, 2.0), (5600, 0), (5800, 0), (6000, 0), (6000, 0.5)}
    models = (model(t, g, mh) for mh in (-1, 0) for t in TEFF for g in LOGG if (t, g) not in holes)
    with pytest.MonkeyPatch.context() as patch, pytest.warns(atmgrid.AtmgridWarning, match="narrower"):
        patch.setattr("atmgrid.cube.kinds._CHUNK_BYTES", 2000)
        cube = atmgrid.build(models, bands=BANDS, spectra=store)
        assert spectral_layout.chunk_width(22, len(WAVELENGTH)) == 21
    return store, cube


@pytest.mark.parametrize(("method", "limb"), [("smooth", "photosphere"), ("linear", "outer")])
def test_it_agrees_with_the_whole_band_cube(grid, method, limb):
    store, cube = grid
    spectra = SpectralInterpolator(store, (5050, 5200), method, limb, "extrapolate")
    bands = Interpolator(cube, method, limb, "extrapolate", warn_of_outliers=False)
    assert spectra.wavelength.tolist() == [5000, 5100, 5200]
    mu = np.linspace(0, 1, 9)
    places = [
        (4100, 0.2, 0),
        (4700, 2.2, 0),
        (5150, 2.7, -0.4),
        (5000, 3, -1),
        (5500, 0.7, 0),
        (5900, 3.9, 0),
    ]
    for teff, logg, mh in [*places, (7000, 2.2, 0), (4300, 5, 0)]:
        expected = bands(teff, logg, mu, mh) / 100
        np.testing.assert_allclose(spectra(teff, logg, mu, mh), expected, atol=2e-5 * expected.max())
    assert spectra.broadband.radius_ratio(4100, 0.2) == pytest.approx(bands.radius_ratio(4100, 0.2))


def test_a_large_request_is_worked_through_in_parts(grid, monkeypatch):
    teff = np.array([4100, np.nan, 4900])[:, None]
    expected = pickle.loads(pickle.dumps(SpectralInterpolator(grid[0])))(teff, 1.2, [0.5, 1])
    assert expected.shape == (3, 2, 41) and np.isnan(expected[1]).all() and np.isfinite(expected[::2]).all()
    monkeypatch.setattr(spectral, "_MOST_VALUES", 20_000)
    np.testing.assert_allclose(SpectralInterpolator(grid[0])(teff, 1.2, [0.5, 1]), expected, rtol=1e-12)


def test_nothing_else_is_read(grid, tmp_path):
    store = shutil.copytree(grid[0], tmp_path / "spectra.zarr")
    for pattern in ("*.0.1", "0.*", "1.9.*"):  # the red half; the other metallicity; 5800 K
        for chunk in (store / "spectral_intensity").glob(pattern):
            chunk.unlink()
    blue = SpectralInterpolator(store, (4000, 5000))
    assert (blue(4100, 0.2, 1) > 0).all()
    with pytest.raises(AtmgridError, match="is missing"):
        blue(5700, 2, 1)


def test_mistakes(grid):
    with pytest.raises(AtmgridError, match=r"covers 4000 to 8000 Å.*wider --range"):
        SpectralInterpolator(grid[0], (3000, 5000))
    with pytest.raises(OffGridError, match="covers Teff 4000 to 6000 K"):
        SpectralInterpolator(grid[0])(7000, 2, 1)


def test_the_limb_at_each_wavelength():
    radius, mu = np.array([0.95, 0.97, 0.99]), np.linspace(0, 1, 401)
    intensity = 1 / (1 + np.exp((np.sqrt(1 - mu[:, None] ** 2) - radius) / 0.002))
    cut, found = limb_against_wavelength(mu, intensity)
    np.testing.assert_allclose(found, radius, atol=1e-4)
    np.testing.assert_allclose(cut, np.sqrt(1 - radius**2), atol=0.005)


@pytest.mark.slow
def test_the_report_of_a_spectral_cube(grid, tmp_path):
    assert cli("plot", grid[0], "-o", tmp_path).exit_code == 0
    assert "The limb against wavelength" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "wavelengths.png").read_bytes().startswith(b"\x89PNG")
