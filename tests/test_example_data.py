"""The generated example data agree with their truth, say what they are, and come with `atmgrid init`."""

import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import synth
from atmgrid.cli import main

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "examples" / "generated"


def assert_is_noise(residuals):
    """χ² is within three of its standard deviations of the count."""
    assert abs(np.sum(residuals**2) - residuals.size) < 3 * np.sqrt(2 * residuals.size)


def test_the_light_curve_is_the_truth_with_its_stated_noise():
    curve = synth.read_observations(DATA / "generated_tess.fits", band="TESS")
    assert 3500 < len(curve) < 27 * 144
    truth = synth.load(DATA / "generated_truth.yaml")
    model = synth.light_curve(truth, times=curve.stamps + 2457000, exposure=10 / 1440).flux.values[:, 0]
    assert_is_noise((curve.values - model * np.mean(curve.values / model)) / curve.errors)


@pytest.mark.parametrize("star", [1, 2])
def test_the_velocities_are_the_truth_with_their_stated_noise(star):
    curve = synth.read_observations(DATA / f"generated_rv{star}.csv", star=star)
    model = synth.light_curve(synth.load(DATA / "generated_truth.yaml"), times=curve.stamps).rv.sel(star=star)
    assert_is_noise((curve.values - model.values) / curve.errors)


def test_every_file_says_that_it_is_generated():
    files = [path for path in DATA.rglob("*.*") if path.suffix not in (".md", ".py", ".pyc")]
    assert len(files) > 20
    for path in files:
        assert path.name.startswith("generated_")
        assert b"generated" in path.read_bytes()[:1000].lower(), path


def test_init_writes_the_examples_and_overwrites_none(tmp_path):
    mine = tmp_path / "examples" / "generated" / "generated_rv1.csv"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    result = CliRunner().invoke(main, ["init", str(tmp_path)])
    assert mine.read_text() == "mine"
    assert f"Kept {mine}" in result.stderr
    for name in ("generated/generated_tess.fits", "generated/spectra/generated_6000_4.5.txt"):
        assert (tmp_path / "examples" / name).read_bytes() == (ROOT / "examples" / name).read_bytes()
    assert {path.name for path in tmp_path.glob("examples/binaries/*/*")} == {"start.yaml", "setup.yaml"}

    (hint,) = (line for line in result.stdout.splitlines() if "synth guess" in line)
    named = [word.partition("=")[2] for word in shlex.split(hint) if "=" in word]
    assert len(named) == 3
    assert all((tmp_path / name).is_file() for name in named)


def test_the_wheel_holds_the_examples_where_init_looks():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    for folder in ("examples/generated", "examples/binaries"):
        assert included[folder] == f"atmgrid/template/{folder}"
