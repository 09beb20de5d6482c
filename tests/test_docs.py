"""The manual's examples run, its commands exist, and its links and pictures lead somewhere."""

import re
import shutil
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import click
import numpy as np
import pytest
from click.testing import CliRunner

import atmgrid
import synth
from atmgrid.cli import main as atmgrid_command
from synth.cli import main as synth_command
from tests import manual
from tests.manual import DOCS, NOT_TUTORIALS, PAGES, SITE

PROGRAMS = {"atmgrid": atmgrid_command, "synth": synth_command}


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=manual.name)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for command in (["atmgrid", "init", "."], ["snakemake", "--cores", "2", "cubes"]):
        subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def project(built, tmp_path, monkeypatch):
    """A folder with the default configs and cubes, and the example data."""
    for part in ("config", "examples", "results/cubes"):
        shutil.copytree(built / part, tmp_path / part)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@each([page for page in NOT_TUTORIALS if manual.blocks(page, "python")])
@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@pytest.mark.slow
def test_python_examples_run(page, project):
    names = {}
    for block in manual.blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)


@pytest.mark.slow
def test_commands_on_the_default_results_run(project):
    lines = dict.fromkeys(
        tuple(words)
        for page in NOT_TUTORIALS
        for words in manual.command_lines(page)
        if len(words) > 2 and words[2].startswith(("config/systems/", "results/cubes/"))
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
    for program, *words in lines:
        result = CliRunner().invoke(PROGRAMS[program], words)
        assert result.exit_code == 0, f"{program} {' '.join(words)}: {result.output}"


@pytest.mark.slow
def test_the_system_file_example_runs(project):
    (project / "algol.yaml").write_text(manual.blocks(DOCS / "howto" / "lightcurves.md", "yaml")[0])
    flux = synth.light_curve(synth.load("algol.yaml"), [0.0, 0.25])["flux"]
    assert (flux[0] < flux[1]).all()


def parse(program, name, *words):
    """Raise click's error for a command line that it would refuse before looking at any file or value."""
    context = click.Context(PROGRAMS[program], help_option_names=["-h", "--help"])
    if name.startswith("-"):
        command, words = PROGRAMS[program], [name]
    else:
        command = PROGRAMS[program].resolve_command(context, [name])[1]
    context = click.Context(command, parent=context)
    given, surplus, _ = command.make_parser(context).parse_args(list(words))
    missing = [option.opts[-1] for option in command.params if option.required and option.name not in given]
    if surplus or (missing and "help" not in given):
        raise click.UsageError(f"surplus {surplus}, missing {missing}")


@each([page for page in PAGES if any(manual.command_lines(page))])
def test_command_lines_parse(page):
    for words in manual.command_lines(page):
        try:
            parse(*words)
        except click.UsageError as error:
            pytest.fail(f"{' '.join(words)}: {error.format_message()}")


@pytest.mark.parametrize(
    "line", ["synth curves a -o b", "synth curve a -o b --phase 0", "synth curve a", "atmgrid info a b"]
)
def test_a_wrong_command_line_is_noticed(line):
    with pytest.raises(click.UsageError):
        parse(*line.split())


@each(PAGES)
def test_links(page):
    for link in manual.links(page) + manual.images(page):
        address = urlsplit(link)
        if address.scheme:
            continue
        path = (page.parent / unquote(address.path)).resolve() if address.path else page
        assert path.exists(), link
        assert page not in SITE or path.is_relative_to(DOCS), f"{link} is outside the site"
        assert not address.fragment or unquote(address.fragment) in manual.anchors(path), link


def test_the_front_page_links_to_every_page():
    assert {DOCS / link for link in manual.links(DOCS / "index.md")} == set(SITE) - {DOCS / "index.md"}


def test_every_picture_is_shown_and_can_be_drawn_again():
    def shown(pages):
        return {(page.parent / source).resolve() for page in pages for source in manual.images(page)}

    pictures = set((DOCS / "images").iterdir())
    assert pictures == shown(PAGES)
    scripts = {path.stem for path in (DOCS / "figures").glob("*.py")} - {"style"}
    tutorials = "".join(page.read_text(encoding="utf-8") for page in (DOCS / "tutorials").glob("*.md"))
    kept = re.findall(r"<!-- picture: \S+ -->\s+!\[[^]]*\]\(\.\./images/([\w-]+)\.png\)", tutorials)
    assert {picture.stem for picture in pictures} == scripts | set(kept)


def test_the_catalogue_finds_its_words_in_the_readme():
    text = (manual.ROOT / "README.md").read_text(encoding="utf-8")
    assert re.search(r"\bsnakemake\b", text, re.IGNORECASE) and re.search(
        r"\bworkflow\b", text, re.IGNORECASE
    )
