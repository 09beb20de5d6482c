"""Writing a spectral cube, and using it as an input."""

import errno
import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import atmgrid
from atmgrid import AtmgridError, AtmgridWarning, Band, Spectrum
from atmgrid.bands import DEFAULT_BANDS, NAMED_BANDS, hats
from atmgrid.building import band_cube, tasks
from atmgrid.building.sampling import make_sampling
from atmgrid.cube.spectral import SpectralCube
from atmgrid.pipeline.planning import SAMPLES
from atmgrid.readers import read_models
from tests.atmgrid.builds import cli, finish, start, work_done
from tests.atmgrid.model_files import MU, elc_model, intensity, phoenix_fits

FINE = np.arange(3000.0, 10001.0)
NODES = [(4000, 1.0), (4000, 2.0), (4500, 1.0)]


def lined(teff, wavelength=FINE, mu=MU):
    """Generated: a black body with lines that are far narrower than the default resolution."""
    return intensity(teff, wavelength, mu) * np.random.default_rng(teff).uniform(0.5, 1, len(wavelength))


def write_lined(folder, nodes=NODES):
    folder.mkdir(exist_ok=True)
    for teff, logg in nodes:
        content = phoenix_fits(teff, logg, 0.0, wavelength=FINE, values=1e8 * lined(teff))
        (folder / f"m{teff}_{logg}.fits").write_bytes(content)
    return folder


def files(store):
    return {path.relative_to(store): path.read_bytes() for path in store.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    atmgrid.build(
        write_lined(folder / "raw"), folder / "cube.zarr", bands="V", spectra=folder / "spectra.zarr"
    )
    return folder


@pytest.fixture
def folder(built, tmp_path, monkeypatch):
    shutil.copytree(built, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.filterwarnings("error")
def test_plain_xarray_opens_it_lazily(built):
    spectra, cube = xr.open_zarr(built / "spectra.zarr"), atmgrid.open_cube(built / "cube.zarr")
    values = spectra.spectral_intensity
    assert values.dims == ("mh", "teff", "logg", "ray", "wavelength") and values.chunks
    for name in ("native_mu", "mu_edge", "source_file", "source_hash"):
        xr.testing.assert_equal(spectra[name], cube[name])
    assert np.median(spectra.wavelength[1:] / np.diff(spectra.wavelength)) == pytest.approx(1000, rel=1e-3)
    assert values.sel(teff=4500, logg=2).isnull().all()
    kept = np.trapezoid(values.sel(mh=0, teff=4500, logg=1), spectra.wavelength)
    np.testing.assert_allclose(kept, np.trapezoid(lined(4500), FINE), rtol=1e-7)


def test_a_band_that_is_a_sum_of_hats_is_exact():
    nodes = hats.lattice(3000, 10000, 300)
    band = Band("jagged", nodes[100:106], [0, 1, 0.2, 0.9, 0.5, 0])
    means = lined(4000) @ hats.projection(FINE, nodes).T
    np.testing.assert_allclose(
        means @ hats.band_weights(band, nodes)[0], lined(4000) @ band.quadrature(FINE), rtol=1e-10
    )


def test_it_is_an_input(built):
    raw, kept = atmgrid.open_cube(built / "cube.zarr"), atmgrid.build(built / "spectra.zarr", bands="V")
    assert kept.attrs == raw.attrs
    xr.testing.assert_equal(
        kept[["source_file", "source_hash", "mu_edge"]], raw[["source_file", "source_hash", "mu_edge"]]
    )
    np.testing.assert_allclose(kept.native_intensity, raw.native_intensity, rtol=1e-5)
    np.testing.assert_allclose(kept.light_share, raw.light_share, atol=1e-4)
    np.testing.assert_allclose(kept.beaming, raw.beaming, atol=0.02)
    with pytest.warns(AtmgridWarning, match="Halpha is too narrow.*higher resolution"):
        band_cube(built / "spectra.zarr", [Band("Halpha", [6540, 6563, 6586], [0, 1, 0])])
    with pytest.raises(AtmgridError, match=r"band K spans.*covers only 3000–10000.*wider range"):
        band_cube(built / "spectra.zarr", ["K"])


@pytest.mark.filterwarnings("error")
def test_the_real_phoenix_model(bundle_data, tmp_path):
    (model,) = (bundle_data / "phoenix").glob("*.fits")
    raw = atmgrid.build(model, bands=NAMED_BANDS, spectra=tmp_path / "s.zarr")
    assert sum(map(len, files(tmp_path / "s.zarr").values())) < model.stat().st_size / 10
    error = abs(band_cube(tmp_path / "s.zarr", NAMED_BANDS).native_intensity / raw.native_intensity - 1)
    assert error.sel(band=list(DEFAULT_BANDS)).max() < 1e-4 and error.max() < 3e-4


def test_a_coarser_source_is_kept_as_it_is(tmp_path):
    file = SAMPLES / "atlas9" / "ATLAS9_4000_40_p00.fits"
    (model,), spectra = read_models(file), atmgrid.build(file, spectra=tmp_path / "s.zarr")
    np.testing.assert_array_equal(spectra.wavelength, model.wavelength)
    expected = (model.intensity.astype(float) * model.scale).astype("f4")
    np.testing.assert_array_equal(spectra.spectral_intensity[0, 0, 0], expected)


def test_a_spectral_cube_can_be_cut_down(folder):
    smaller = atmgrid.build("spectra.zarr", spectra="small.zarr", resolution="300", range="4000:8000")
    assert (*smaller.wavelength[[0, -1]], smaller.resolution) == (4000, 8000, 300)
    raw = atmgrid.open_cube("cube.zarr").native_intensity
    np.testing.assert_allclose(band_cube("small.zarr", ["V"]).native_intensity, raw, rtol=3e-4)


def test_models_may_differ_in_rays_and_wavelengths(tmp_path):
    coarse, short = np.arange(2500.0, 12000.0, 20), FINE[:6000]
    models = [
        Spectrum(4000, 1, 0, MU, FINE, lined(4000)),
        Spectrum(4100, 1, 0, MU[::2], short, lined(4100, short, MU[::2])),
        Spectrum(4200, 1, 0, MU, coarse, lined(4200, coarse)),
    ]
    with pytest.warns(AtmgridWarning, match="only what they share is kept: 3000 to 8999"):
        raw = atmgrid.build(models, bands="V", spectra=tmp_path / "s.zarr")
    np.testing.assert_allclose(
        band_cube(tmp_path / "s.zarr", ["V"]).native_intensity, raw.native_intensity, rtol=1e-5
    )


def test_a_gap_in_the_source_is_not_hidden():
    nodes, averaged = make_sampling().nodes(FINE[(FINE <= 5000) | (FINE >= 6500)])
    assert averaged and np.diff(nodes).max() == 1500


def test_only_what_is_new_is_done_again(folder):
    command = ("build", "raw", "--spectra", "spectra.zarr")
    before = Path("spectra.zarr").stat().st_ino
    assert work_done(cli(*command).output) == (0, 0, 3)
    assert Path("spectra.zarr").stat().st_ino == before

    # A damaged spectrum in the cache is made again, and so is a damaged store.
    max(Path(".atmgrid-cache/spectra").rglob("*"), key=lambda path: path.stat().st_size).write_bytes(b"torn")
    Path("spectra.zarr/spectral_intensity/0.0.0.0.0").unlink()
    write_lined(folder / "raw", [(4500, 2.0)])
    assert work_done(cli(*command).output) == (2, 0, 2)
    atmgrid.build("raw", spectra="fresh/spectra.zarr")
    again, fresh = xr.open_zarr("spectra.zarr"), xr.open_zarr("fresh/spectra.zarr")
    xr.testing.assert_identical(again.spectral_intensity, fresh.spectral_intensity)
    xr.testing.assert_allclose(again, fresh, rtol=1e-12)


def test_bad_models_stay_on_record(folder):
    Path("raw/bad.fits").write_text("<html>")
    with pytest.warns(AtmgridWarning, match="left as holes"):
        atmgrid.build("raw", spectra="spectra.zarr", skip_bad=True)
    assert json.loads(band_cube("spectra.zarr", ["V"]).skipped)[0]["source"] == "bad.fits"


def test_info_and_verify(folder):
    assert "3000 to 10000 Å in 1206 points" in cli("info", "spectra.zarr").output
    assert "is sound" in cli("verify", "spectra.zarr").output
    chunk = Path("spectra.zarr/spectral_intensity/0.1.0.0.0")
    chunk.write_bytes(chunk.read_bytes()[::-1])
    assert "0.1.0.0.0 was altered" in cli("verify", "spectra.zarr").output
    chunk.unlink()
    assert "0.1.0.0.0 is missing" in cli("build", "spectra.zarr", "--band", "V", "-o", "new.zarr").output
    Path("spectra.zarr/.zattrs").write_text('{"format_version": 99}')
    assert "format version 99" in cli("info", "spectra.zarr").output


def test_a_copy_that_xarray_saved_is_read_with_a_warning(folder):
    xr.open_zarr("spectra.zarr").sel(teff=[4000]).load().drop_encoding().to_zarr("copy.zarr", zarr_format=2)
    with pytest.warns(AtmgridWarning, match="no checksums"):
        copy = SpectralCube("copy.zarr")
    part = slice(100, 200)
    np.testing.assert_array_equal(
        copy.read((0, 0, 1), part), SpectralCube("spectra.zarr").read((0, 0, 1), part)
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("build raw --spectra new.zarr --range 300:900", "covers 3000 to 10000 Å"),
        ("build raw --spectra new.zarr --range 9000:4000", "LOW:HIGH"),
        ("build raw --spectra new.zarr --resolution fine", "must be native"),
        ("build raw -o new.zarr --resolution 500", "--spectra"),
        ("build raw --spectra new.zarr --band V", "--output"),
        ("build raw", "--output"),
        ("build table.atm --spectra new.zarr", "already band-integrated"),
        ("build cube.zarr -o new.zarr", "is a band cube, which holds no spectra"),
        ("build raw -o spectra.zarr", "is a spectral cube, so a band cube will not replace it"),
        ("build raw --spectra cube.zarr", "is a band cube, so a spectral cube will not replace it"),
        ("build spectra.zarr --spectra spectra.zarr", "would alter"),
        ("build raw --spectra new.zarr -o new.zarr", "would alter"),
        ("laws spectra.zarr --law linear -o laws.csv", "a band cube is needed"),
        ("plot cube.zarr --spectra cube.zarr -o report", "is a band cube, which holds no spectra"),
    ],
)
def test_mistakes_are_refused_before_any_work(folder, monkeypatch, words, message):
    Path("table.atm").write_text(elc_model())
    monkeypatch.setattr(tasks, "_process", lambda *_: pytest.fail("a model was integrated"))
    before = files(folder)
    result = cli(*words.split())
    assert result.exit_code and message in result.output
    assert files(folder) == before


def test_too_small_a_disk_is_foreseen(folder, monkeypatch):
    usage = shutil.disk_usage(folder)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=2e6))
    monkeypatch.setattr(tasks, "_process", lambda *_: pytest.fail("a model was integrated"))
    # Three models of 17 rays and 7001 wavelengths in float32, twice over.
    with pytest.raises(AtmgridError, match=r"need 2.86 MB.*has 2 MB free.*--resolution"):
        atmgrid.build("raw", spectra="native.zarr", resolution="native")


@pytest.mark.parametrize("place", ["spectral_intensity/0.1.0", ".atmgrid-cache/spectra"])
def test_a_full_disk_leaves_the_last_good_store(folder, monkeypatch, place):
    before, write = files(folder / "spectra.zarr"), Path.write_bytes

    def failing(path, data):
        if place in path.as_posix():
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", failing)
    with pytest.raises(AtmgridError, match=r"^Cannot write.*No space left"):
        atmgrid.build("raw", spectra="spectra.zarr", resolution=500, skip_bad=True)
    assert files(folder / "spectra.zarr") == before and not Path(".spectra.zarr.new").exists()


@pytest.mark.slow
def test_a_kill_leaves_the_last_good_store(folder):
    before, command = (
        files(folder / "spectra.zarr"),
        ("build", "raw", "--spectra", "spectra.zarr", "--resolution=500"),
    )
    sabotage = ("kill", "open", r"\.new/spectral_intensity/\d", 2)
    finish(start("atmgrid", *command, folder=folder, sabotage=sabotage), -signal.SIGKILL)
    assert files(folder / "spectra.zarr") == before
    assert work_done(cli(*command).output) == (0, 0, 3)
    assert xr.open_zarr("spectra.zarr").resolution == 500


@pytest.mark.slow
def test_workers_and_a_cluster_write_the_same_bytes(folder):
    from distributed import LocalCluster

    atmgrid.build("raw", bands="V", spectra="local/spectra.zarr", workers=2)
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        atmgrid.build("raw", bands="V", spectra="cluster/spectra.zarr", scheduler=cluster.scheduler_address)
    for name in ("local", "cluster"):
        assert files(folder / name / "spectra.zarr") == files(folder / "spectra.zarr")
