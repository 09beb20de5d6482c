"""A grid's `spectra` in the workflow."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

import atmgrid
from atmgrid import AtmgridError
from atmgrid.building.sampling import Sampling
from atmgrid.cube.spectral import SpectralCube
from atmgrid.grids.download import file_names
from atmgrid.pipeline.config import load_config
from atmgrid.pipeline.planning import Plan
from tests.atmgrid.builds import AWKWARD, cli, snakemake, work_done
from tests.atmgrid.model_files import MU, intensity, phoenix_fits
from tests.atmgrid.servers import http_site

HOME = Path(__file__).parents[3]
MINE = ("cubes", "--configfile", "mine.yaml")


def sampling(folder, setting, home=HOME):
    (folder / "mine.yaml").write_text(f"grids: {{Spectra: {{{setting}}}}}")
    config, _ = load_config(home, [folder / "mine.yaml"])
    return Plan("Spectra", config["grids"]["Spectra"]).recipe.spectra


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("spectra: true", Sampling(1000)),
        ("spectra: {}", Sampling(1000)),
        ("spectra: false", None),
        ("SPECTRA: {Resolution: NATIVE, Range: '3e3:9000'}", Sampling(None, (3000, 9000))),
        ("spectra: {resolution: 2e3, range: [3000, 9000]}", Sampling(2000, (3000, 9000))),
    ],
)
def test_ways_to_write_it(tmp_path, setting, expected):
    assert sampling(tmp_path, f"inputs: models, {setting}") == expected


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("inputs: x, spectra: {resolution: 0}", "spectra.resolution: The resolution must be"),
        ("inputs: x, spectra: {range: 3000}", "spectra.range: The range must be"),
        ("sample: standard, spectra: true", "does not apply to a composite"),
        ("inputs: x, models: ck2004, spectra: true", "already integrated"),
    ],
)
def test_mistakes(tmp_path, setting, message):
    with pytest.raises(AtmgridError, match=message):
        sampling(tmp_path, setting)


def test_released_rules_say_that_they_cannot_keep_spectra(tmp_path):
    with pytest.raises(AtmgridError, match=r"names spectra.*atmgrid init again"):
        sampling(tmp_path, "inputs: x, spectra: true", Path(__file__).parent / "released_project")


@pytest.mark.parametrize("preset", ["kurucz", "phoenix", "phoenix_giants"])
def test_the_presets_keep_their_spectra(preset):
    config, (name,) = load_config(HOME, [HOME / "config" / f"{preset}.yaml"])
    assert config["grids"][name]["spectra"] == {"resolution": 1000}


@pytest.mark.slow
def test_a_new_band_needs_no_server(tmp_path):
    folder, wavelength = tmp_path / AWKWARD, np.arange(3000.0, 12000.0, 2)
    assert cli("init", folder).exit_code == 0
    store = folder / "results" / "spectra" / "mine.zarr"

    def configure(*bands):
        grid = {"download": block, "drop_raw": True, "spectra": True, "bands": list(bands)}
        (folder / "mine.yaml").write_text(yaml.safe_dump({"grids": {"mine": grid}}))

    with http_site(tmp_path / "site") as site:
        block = {"source": "phoenix", "base_url": site.url, "teff": [4000, 4100], "logg": [1, 1.5]}
        for name, node in zip(file_names(block), [(4000, 1.0), (4000, 1.5), (4100, 1.0)], strict=False):
            dark_limb = 1e8 * intensity(node[0], wavelength) * np.where(MU > 0.12, 1.0, 1e-3)[:, None]
            site.add(name, phoenix_fits(*node, 0.0, wavelength=wavelength, values=dark_limb))
        configure("V")
        snakemake(folder, *MINE)
        assert not list((folder / "results" / "raw").rglob("*.fits"))
        earlier = xr.load_dataset(store, engine="zarr")

        # Not even the hole is asked for, and a damaged store is written again from the cache.
        site.requests.clear()
        (store / "spectral_intensity" / "0.0.0.0.0").unlink()
        configure("V", "TESS")
        output = snakemake(folder, "results/reports/mine/report.html", *MINE)
        assert work_done(output) == (3, 3, 0) and not site.requests
        SpectralCube(store).verify()
        xr.testing.assert_identical(xr.load_dataset(store, engine="zarr"), earlier)
        raw = atmgrid.build(list((tmp_path / "site").rglob("*.fits")), bands=["V", "TESS"])
        cube = atmgrid.open_cube(folder / "results" / "cubes" / "mine.zarr")
        np.testing.assert_allclose(cube.native_intensity, raw.native_intensity, rtol=1e-5)
        assert (folder / "results" / "reports" / "mine" / "wavelengths.png").exists()

        configure("V", "K")
        output = snakemake(folder, *MINE, status=1)
        assert "band K spans" in output and "Building DAG" not in output and not site.requests

        configure("V", "TESS")
        shutil.rmtree(folder / "results" / "cache")
        assert "the cache lacks their spectra" in snakemake(folder, "--dry-run", *MINE)


@pytest.mark.slow
def test_a_system_waits_for_the_spectra_that_it_names(tmp_path):
    assert cli("init", tmp_path).exit_code == 0
    (tmp_path / "dwarf.yaml").write_text(
        "orbit: {period: 4, separation: 10, mass_ratio: 0.5, inclination: 80}\n"
        "star1: {teff: 4150, radius: 0.8, atmosphere: {spectra: results/spectra/mine.zarr}}\n"
        "bands: [TESS]\n"
    )
    config = {"grids": {"mine": {"sample": "atlas9", "spectra": True}}, "systems": {"dwarf": "dwarf.yaml"}}
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config))
    snakemake(tmp_path, "results/curves/dwarf.csv", "--configfile", "mine.yaml")
    assert (tmp_path / "results" / "curves" / "dwarf.csv").read_text().startswith("phase,flux_TESS,")
