"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import atmgrid
import synth
from atmgrid.cli import main as atmgrid_command
from synth.cli import main as synth_command

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for command in (["atmgrid", "init", "."], ["snakemake", "--cores", "2", "cubes"]):
        subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def project(built, tmp_path, monkeypatch):
    """A folder with the default configs and cubes."""
    for part in ("config", "results/cubes"):
        shutil.copytree(built / part, tmp_path / part)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@pytest.mark.slow
def test_python_examples_run(page, project):
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)


@pytest.mark.slow
def test_commands_on_the_default_results_run(project):
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    lines = set(
        re.findall(r"^ *((?:synth|atmgrid) \w+ (?:config/systems|results/cubes)/[^#\n]*)", text, re.MULTILINE)
    )
    assert len(lines) > 4
    curve = synth.light_curve(
        synth.load("config/systems/k_dwarfs.yaml").replace({"bands": "V"}), np.arange(40) / 40
    )
    flux = curve["flux"].values[:, 0] / curve["flux"].values.max() + np.random.default_rng(0).normal(
        0, 1e-3, 40
    )
    atmgrid.write_csv(
        "my_photometry.csv", {"phase": curve["phase"], "flux": flux, "error": np.full(40, 1e-3)}
    )
    for line in lines:
        program, *words = shlex.split(line)
        result = CliRunner().invoke(synth_command if program == "synth" else atmgrid_command, words)
        assert result.exit_code == 0, f"{line}: {result.output}"


@pytest.mark.slow
def test_the_system_file_example_runs(project):
    (project / "algol.yaml").write_text(blocks(ROOT / "docs" / "howto" / "lightcurves.md", "yaml")[0])
    flux = synth.light_curve(synth.load("algol.yaml"), [0.0, 0.25])["flux"]
    assert (flux[0] < flux[1]).all()


@pages
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], (
                anchor
            )
