"""`atmgrid.build` and its command: closed forms, inputs, bad files and incremental rebuilds."""

import gzip
import json
import shutil
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import xarray as xr
import xxhash
from astropy.io import fits
from scipy.integrate import quad

import atmgrid
from atmgrid import AtmgridError, AtmgridWarning, Band, Spectrum
from atmgrid.building import integration, tasks
from atmgrid.building import whole as building
from atmgrid.cube import verify
from atmgrid.models.planck import planck
from atmgrid.query.interpolation import leave_one_out as loo
from tests.atmgrid import model_files as files
from tests.atmgrid.builds import AWKWARD, cli, work_done, write_filter, write_models
from tests.atmgrid.model_files import MU, WAVELENGTH

FINE = np.arange(2000.0, 26000.0, 2.0)


def spectrum(teff=4000, logg=1.0, wavelength=FINE):
    return Spectrum(teff, logg, 0, MU, wavelength, files.intensity(teff, wavelength))


@pytest.fixture
def models(tmp_path):
    return write_models(tmp_path / "models")


@pytest.fixture
def target(tmp_path):
    return tmp_path / "out" / "cube.zarr"


@pytest.fixture
def rebuild(models, target):
    def run(*options):
        result = cli("build", models[0].parent, "-o", target, "--response=energy", *options)
        assert result.exit_code == 0, result.output
        return work_done(result.stderr)

    return run


def test_a_planck_spectrum_through_each_filter():
    cube = atmgrid.build(spectrum(5000)).squeeze()
    for name in cube.band.values:
        band = atmgrid.load_band(str(name))
        x, weight = band.wavelength, band.weight
        exact = quad(lambda w, x=x, y=weight: planck(w, 5000) * np.interp(w, x, y), x[0], x[-1], points=x)[0]
        np.testing.assert_allclose(cube.native_intensity.sel(band=name), exact * files.law(MU), rtol=2e-6)
        assert float(cube.disc_intensity.sel(band=name)) == pytest.approx(exact / 2, rel=2e-6)
    np.testing.assert_allclose(cube.lost_light, 0, atol=1e-10)


def test_energy_and_photon_forms_of_v_give_the_same_profile():
    v = atmgrid.load_band("V")
    photon = Band.from_curve("photon", v.wavelength, v.weight * 5500 / v.wavelength, "photon")
    darkening = np.interp(FINE, [4500, 7000], [0.9, 0.3])
    model = Spectrum(4000, 1, 0, MU, FINE, files.law(MU[:, None], darkening) * planck(FINE, 4000))
    cube = atmgrid.build(model, bands=[v, photon])
    per_angstrom = cube.intensity / cube.band_width
    np.testing.assert_allclose(per_angstrom[..., 1], per_angstrom[..., 0], rtol=1e-10)


def test_float32_spectra_are_summed_in_float64():
    single = files.intensity(4000, FINE).astype(np.float32)
    cube = atmgrid.build(Spectrum(4000, 1, 0, MU, FINE, single), bands="K")
    exact = single.astype(float) @ atmgrid.load_band("K").quadrature(FINE)
    np.testing.assert_allclose(cube.native_intensity.squeeze(), exact, rtol=1e-13)


def test_mu_edge_comes_from_all_wavelengths_whatever_the_bands():
    mu = np.linspace(0.01, 1, 100)
    edges = np.where(FINE < 4200, 0.155, 0.305)
    model = Spectrum(4000, 1, 0, mu, FINE, (mu[:, None] > edges) * planck(FINE, 4000))
    cube = atmgrid.build(model, bands="U")
    assert cube.mu_edge.item() == pytest.approx(0.305, abs=1e-3)
    assert cube.mu_cut.item() < 0.17
    assert atmgrid.build(model, bands="U", geometry="plane-parallel").mu_edge.item() == 0


@pytest.mark.parametrize("name", files.FORMATS)
def test_every_format_builds_the_same_cube(name, tmp_path):
    (tmp_path / "model").write_bytes(data := gzip.compress(files.FORMATS[name]()))
    cube = atmgrid.build(tmp_path / "model", bands=["K", "V"])
    np.testing.assert_allclose(
        cube.native_intensity.squeeze(), files.band_intensity(4000)[:, [7, 2]], rtol=1e-3
    )
    assert (cube.source_file.item(), cube.source_hash.item()) == ("model", xxhash.xxh3_128_hexdigest(data))


def test_files_folders_globs_and_spectra_mix(models, tmp_path):
    for name in ("README.txt", ".DS_Store", "notes.md"):
        (models[0].parent / name).write_text("not a model")
    (models[0].parent / "loop").symlink_to(models[0].parent)
    write_models(tmp_path / "more [1]" / "deep", [(5000, 1.0)])
    inputs = [
        models[0],
        str(models[0].parent / "m45*"),
        models[0].parent,
        tmp_path / "more [1]",
        spectrum(5500),
    ]
    assert atmgrid.build(inputs).mu_edge.count() == 6


def test_awkward_names_stay_text(tmp_path):
    folder = tmp_path / AWKWARD
    write_models(folder / "in {a}")
    band, target = write_filter(folder / f"{AWKWARD}.dat"), folder / "#1 %20 [x] {y}.zarr"
    result = cli("build", folder / "in {a}", "-o", target, "--band", band, "--response", "photon")
    assert result.exit_code == 0, result.output
    assert list(verify(target).band) == [AWKWARD]
    assert AWKWARD in cli("info", target).stdout


@pytest.mark.slow
def test_memory_does_not_grow_with_the_number_of_models(tmp_path):
    paths = write_models(tmp_path, [(4000 + 10 * k, 1.0) for k in range(40)], wavelength=FINE[::2])
    size = paths[0].stat().st_size
    atmgrid.build(paths[:2], workers=1)
    for inputs in (paths, (spectrum(4000 + 10 * k, wavelength=FINE[::2]) for k in range(40))):
        tracemalloc.start()
        atmgrid.build(inputs, workers=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 6 * size


def test_each_file_is_read_once_and_any_number_of_workers_agree(tmp_path, monkeypatch):
    paths = write_models(tmp_path, [(4000 + 100 * k, 1.0) for k in range(6)], wavelength=FINE)
    reads, real = [], tasks.file_content
    monkeypatch.setattr(tasks, "file_content", lambda path: reads.append(path) or real(path))
    one = atmgrid.build(paths, workers=1)
    assert sorted(reads) == paths
    xr.testing.assert_identical(atmgrid.build(paths[::-1], workers=2), one)


def with_value(value):
    values = files.intensity(4500) * 1e8
    values[3, -1] = value  # outside every band
    return files.phoenix_fits(4500, 2, 0, values=values)


BAD = {
    "truncated": (lambda: files.phoenix_fits()[:20_000], "truncated"),
    "page": (lambda: b"<!DOCTYPE html><html><body>Not Found</body></html>", "HTML"),
    "nan": (lambda: with_value(np.nan), "NaN"),
    "infinite": (lambda: with_value(np.inf), "infinite"),
    "negative": (lambda: with_value(-1), "negative"),
    "flux": (lambda: files.as_bytes(fits.PrimaryHDU(np.ones(500))), "flux-only"),
    "short": (lambda: files.phoenix_fits(wavelength=WAVELENGTH[:180]), "band K spans"),
    "unit": (lambda: files.phoenix_fits(values=files.intensity(4000)), "σT⁴"),
}


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_file_leaves_no_cube_and_an_earlier_one_whole(kind, models, target):
    content, cause = BAD[kind]
    earlier = atmgrid.build(models[:2], target)
    models[3].write_bytes(content())
    for output in (target, target.with_name("new.zarr")):
        result = cli("build", *models, "-o", output)
        message = result.stderr[result.stderr.index("Error:") :]
        assert result.exit_code == 1
        assert f"{models[3]}: " in message
        assert cause in message
        assert len(message) < 450 + len(str(models[3]))
    assert not list(target.parent.glob("*new*"))
    xr.testing.assert_identical(verify(target), earlier)


def test_all_bad_files_are_listed_and_can_become_holes(models, target):
    models[3].write_bytes(with_value(np.nan))
    for name in ("a.fits", "b.fits"):
        (models[0].parent / name).write_bytes(BAD["page"][0]())
    with pytest.raises(
        AtmgridError, match=r"(?s)3 bad files.*a\.fits.*b\.fits.*HTML.*m4500_2.*NaN.*--skip-bad"
    ):
        atmgrid.build(models[0].parent, target)

    result = cli("build", models[0].parent, "-o", target, "--skip-bad")
    assert work_done(result.stderr) == (0, 0, 3)
    assert "Warning: 3 bad files" in result.stderr
    cube = verify(target)
    assert cube.intensity.sel(teff=4500, logg=2).isnull().all()
    reasons = {hole["source"]: hole["reason"] for hole in json.loads(cube.skipped)}
    assert reasons.keys() == {"a.fits", "b.fits", "m4500_2.0.fits"}
    assert "NaN" in reasons["m4500_2.0.fits"]
    assert "a.fits: is an HTML" in cli("info", target).stdout
    with pytest.raises(AtmgridError, match="1 bad file;"):
        atmgrid.build(models[3], skip_bad=True)


def test_one_bad_model_in_a_pack_is_one_hole(tmp_path):
    too_bright = files.kurucz_model(9000).replace("9000.", "4500.", 1)
    cut_short = files.kurucz_model(5500)[:50_000]
    (tmp_path / "pack").write_text(
        files.kurucz_model(4000) + too_bright + files.kurucz_model(5000) + cut_short
    )
    with pytest.warns(AtmgridWarning, match=r"(?s)4500 K.*Nothing was read past model 3"):
        assert list(atmgrid.build(tmp_path / "pack", skip_bad=True).teff) == [4000, 5000]


def test_two_files_for_one_node_are_both_named(models, target):
    twin = shutil.copy(models[1], models[1].with_name("twin.fits"))
    with pytest.raises(AtmgridError, match=f"4000 K, log g 2.*{models[1].name} and .*{twin.name}"):
        atmgrid.build(twin.parent, target, skip_bad=True)
    assert not target.exists()


def test_a_file_that_changes_as_it_is_read_is_not_kept(models, target, monkeypatch):
    real = tasks.read_models
    monkeypatch.setattr(tasks, "read_models", lambda *args: models[0].write_bytes(b"x") and real(*args))
    with pytest.raises(AtmgridError, match="changed while it was being read"):
        atmgrid.build(models[0], target)
    assert not list(target.parent.rglob("*.json"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["nothing*.fits"], "nothing*.fits matches no file"),
        (["--band=Z"], "Unknown band 'Z'"),
        (["--band=V.dat", "--unit=furlong"], "furlong"),
        (["--band=V", "--band=V.dat", "--response=energy"], "Two different curves are named V"),
        (["--workers=2", "--scheduler=tcp://127.0.0.1:1"], "either"),
        (["-o", "models"], "will not be replaced"),
        (["-o", "V.dat/cube.zarr"], "V.dat"),
    ],
)
def test_mistakes_on_the_command_line(models, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    write_filter(tmp_path / "V.dat")
    result = cli("build", "models", "-o", "cube.zarr", *options)
    assert result.exit_code == 1
    assert message in result.stderr


def test_a_table_is_never_relabelled_in_silence(tmp_path, target):
    table, wide = tmp_path / "ELC.atm", write_filter(tmp_path / "wide.dat")
    table.write_text(files.elc_model())
    for band in (wide, write_filter(tmp_path / "R.dat")):
        with pytest.raises(AtmgridError, match=r"already band-integrated.*--table-band"):
            atmgrid.build(table, bands=band, response="energy")
    columns = [f"--table-band={band}" for band in (*"UBV", wide, *"IJHK")]
    result = cli(
        "build", table, "-o", target, *columns, "--band=wide", "--response=energy", "--geometry=spherical"
    )
    assert "1 from tables" in result.stderr
    cube = verify(target)
    assert (list(cube.band), cube.geometry) == (["wide"], "spherical")
    np.testing.assert_allclose(cube.native_intensity.squeeze(), files.band_intensity(4000)[:, 3], rtol=1e-5)


def test_the_limb_of_a_table_does_not_depend_on_the_bands_chosen(tmp_path):
    edges = np.array([0.11, 0.22, 0.22, 0.22, 0.22, 0.22, 0.35, 0.35])
    values = files.band_intensity(4000) * (MU[:, None] > edges)
    values[-1, 6] = np.nan
    np.savetxt(tmp_path / "ELC.atm", np.c_[MU, values], header="4000 1\n17", comments="")
    for bands in (["U"], ["V", "K"]):
        assert 0.2 < atmgrid.build(tmp_path / "ELC.atm", bands=bands).mu_edge.item() < 0.25


def test_a_file_that_a_worker_cannot_see_is_an_error_and_never_a_hole(models, monkeypatch):
    monkeypatch.setattr(building, "find_files", lambda _: [*models, models[0].with_name("elsewhere.fits")])
    with pytest.raises(AtmgridError, match="a worker cannot see it"):
        atmgrid.build(models, skip_bad=True)


def test_models_of_different_origin_draw_a_warning(models, tmp_path):
    (tmp_path / "ELC.atm").write_text(files.elc_model(6000))
    with pytest.warns(AtmgridWarning, match="differ in origin"):
        atmgrid.build([*models, tmp_path / "ELC.atm"])


def test_only_new_and_changed_models_are_integrated(rebuild, models, target):
    assert rebuild() == (4, 32, 0)
    before = verify(target)
    models[0].touch()
    assert rebuild() == (0, 0, 4)
    xr.testing.assert_identical(verify(target), before)

    models[1].rename(models[1].with_name("renamed.fits"))
    write_models(models[0].parent, [(5000, 1.0)])
    assert rebuild() == (1, 8, 4)
    assert verify(target).source_file[0, 0, 1] == "renamed.fits"

    write_models(models[0].parent, [(4000, 1.0)], values=1.1e8 * files.intensity(4000))
    assert rebuild() == (1, 8, 4)
    np.testing.assert_allclose(verify(target).intensity[0, 0, 0], 1.1 * before.intensity[0, 0, 0], rtol=1e-12)


def test_only_new_and_changed_bands_are_integrated(rebuild, models, target, tmp_path):
    wide = write_filter(tmp_path / "wide.dat")
    assert rebuild("--band=V", "--band=K") == (4, 8, 0)
    assert rebuild("--band=K", "--band", wide, "--band=V") == (4, 4, 0)
    write_filter(wide, red_edge=8000)
    assert rebuild("--band=K", "--band", wide, "--band=V") == (4, 4, 0)
    fresh = atmgrid.build(models, bands=["K", wide, "V"], response="energy")
    xr.testing.assert_allclose(verify(target), fresh, rtol=1e-12, atol=1e-11)
    assert rebuild("--band", wide.rename(tmp_path / "other.dat")) == (0, 0, 4)
    assert list(verify(target).band) == ["other"]


def test_a_new_algorithm_or_a_damaged_entry_is_integrated_again(rebuild, target, monkeypatch):
    rebuild()
    torn, altered, *_ = target.parent.glob(".atmgrid-cache/*/*/*.json")
    torn.write_bytes(b"")
    altered.write_text(altered.read_text().replace('"mh": 0.0', '"mh": 1.0'))
    assert rebuild() == (2, 16, 2)
    monkeypatch.setattr(integration, "ALGORITHM_VERSION", integration.ALGORITHM_VERSION + 1)
    assert rebuild() == (4, 32, 0)


def test_a_warning_about_a_band_lasts_as_long_as_the_band(models, target):
    narrow = Band("narrow", np.array([6560.0, 6570]), np.ones(2))
    for _ in range(2):
        with pytest.warns(AtmgridWarning, match="narrow"):
            atmgrid.build(models, target, bands=["V", narrow])
    assert "Warning" not in cli("build", *models, "-o", target, "--band=V").stderr


def test_info_and_verify(rebuild, models, target):
    write_models(models[0].parent, [(teff, logg) for teff in (4250, 4750, 5000) for logg in (1.0, 2.0)][:-1])
    rebuild()
    assert "9 of 10 nodes" in cli("info", target).stdout
    assert loo.report(verify(target)) in cli("verify", target).stdout


def test_start_up_stays_light(models, target):
    script = (
        "import sys, atmgrid.cli; assert 'numpy' not in sys.modules; "
        "import atmgrid.pipeline.steps; "
        "assert not {'xarray', 'astropy', 'dask', 'pydantic'} & {*sys.modules}; "
        "atmgrid.build(*sys.argv[1:]); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, models[0], target], check=True)
