"""The slips that people make at the command line: each is understood, or refused with its remedy."""

from pathlib import Path

import click
import numba
import numpy as np
import pytest
from click.testing import CliRunner

import synth
from synth.cli import main
from synth.cli.compiling import NOTICE, with_compiling_notice
from synth.cli.data_options import data_entries


def run(line):
    return CliRunner().invoke(main, line.split())


@pytest.fixture
def guessed(tmp_path, monkeypatch):
    """A guess from star 1's generated velocities, in a file that holds both stars'."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    times = 2459000 + rng.uniform(0, 30, 14)
    first, second = np.outer([50, -70], np.sin(2 * np.pi * times / 3.3)) + rng.normal(0, 0.5, (2, 14))
    table = np.column_stack([times, first, np.full(14, 0.5), second, np.full(14, 0.5)])
    np.savetxt("rv.csv", table, delimiter=",", header="bjd,rv1,err1,rv2,err2", comments="")
    result = run("guess --rv 1=rv.csv --period 3.3 -o out")
    assert result.exit_code == 0, result.output
    return result


def test_the_other_star_in_a_file_is_pointed_out(guessed):
    assert "Add --rv 2=rv.csv" in guessed.stderr


def test_a_second_guess_keeps_what_was_edited(guessed):
    setup = Path("out/setup.yaml")
    for number in (1, 2):
        setup.write_text(f"# edit {number}\n")
        assert f"kept as setup.{number}.yaml" in run("guess --rv 1=rv.csv --period 3.3 -o out").stderr
    kept = {path.name: path.read_text() for path in Path("out").glob("*.?.yaml")}
    assert kept == {"setup.1.yaml": "# edit 1\n", "setup.2.yaml": "# edit 2\n"}


def test_files_in_the_wrong_places_are_named(guessed):
    for line, message in {
        "fit out/setup.yaml --setup out/start.yaml": "out/setup.yaml is a setup file",
        "fit out/start.yaml --setup out/start.yaml": "out/start.yaml is a system file",
        "fit out/start.yaml": "Did you mean --setup out/setup.yaml?",
        "guess --data lc.fits": "as in TESS=lc.fits",
        "guess --rv rv.csv": "as in 1=rv1.csv",
        "guess --rv A=rv.csv B=rv.csv": "a band or a star",
    }.items():
        result = run(f"{line} -o fit")
        assert result.exit_code and message in result.output


def test_stars_go_by_their_usual_names():
    names = ("A", "primary", "star1", "b", "Secondary", "rv2")
    entries = data_entries((), tuple(f"{name}=rv.csv" for name in names))
    assert [entry["star"] for entry in entries] == [1, 1, 1, 2, 2, 2]


def test_dates_need_no_header(tmp_path):
    (path := tmp_path / "rv.dat").write_text("56090.9 47.1 0.8\n56105.8 43.2 0.9\n56444.9 -36.0 2.0\n")
    curve = synth.read_observations(path, star=1)
    assert (curve.axis, curve.values[2], curve.errors[2]) == ("time", -36.0, 2.0)


def test_compiling_is_announced_once_and_only_when_it_happens():
    kernels = [numba.njit(lambda: 1), numba.njit(lambda: 2)]
    command = with_compiling_notice(click.Command("c", callback=lambda: [kernel() for kernel in kernels]))
    assert [CliRunner().invoke(command).stderr for _ in range(2)] == [f"{NOTICE}\n", ""]
