"""The manual's reference and the editors' schemas are those that the code gives today, and leave nothing out."""

import re
import runpy
from typing import get_args

import click
import pytest
from pydantic import BaseModel

import atmgrid
import synth
from atmgrid._support.key_tables import markdown_table, readable_unit
from atmgrid.cli import main as atmgrid_command
from atmgrid.pipeline.config_keys import Config, Grid, Idealised
from synth.cli import main as synth_command
from synth.fitting.setup_file import Setup
from tests.manual import DOCS


@pytest.fixture(scope="module")
def generate():
    return runpy.run_path(str(DOCS / "generate.py"))


def reference(name):
    return (DOCS / "reference" / f"{name}.md").read_text(encoding="utf-8")


def groups(annotation):
    """A model, and all those within it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {annotation}.union(*(groups(field.annotation) for field in annotation.model_fields.values()))
    return set().union(*map(groups, get_args(annotation)))


def test_they_are_current(generate, capsys):
    assert generate["main"](["--check"]) == 0, capsys.readouterr().out


@pytest.mark.parametrize("package", [atmgrid, synth], ids=lambda package: package.__name__)
def test_every_public_name_has_one_entry(package):
    listed = re.findall(
        rf"^\.\. auto\w+:: {package.__name__}\.(\w+)(?:\(|$)", reference(package.__name__), re.MULTILINE
    )
    assert sorted(listed) == sorted(package.__all__)


@pytest.mark.parametrize(("page", "model"), [("system", synth.System), ("setup", Setup), ("config", Config)])
def test_every_group_of_keys_has_one_table(page, model):
    listed = re.findall(r"<!-- keys: [\w.]+\.(\w+) -->", reference(page))
    assert sorted(listed) == sorted(group.__name__ for group in groups(model))


@pytest.mark.parametrize(("program", "group"), [("atmgrid", atmgrid_command), ("synth", synth_command)])
def test_every_command_is_there_with_its_options(program, group):
    sections = dict(re.findall(rf"^### {program} (\S+)\n(.*?)(?=^#|\Z)", reference("commands"), re.M | re.S))
    assert set(sections) == {name for name, command in group.commands.items() if not command.hidden}
    for name, section in sections.items():
        options = [each for each in group.commands[name].params if isinstance(each, click.Option)]
        listed = re.findall(r"^\| `(?:-\w, )?(--[\w-]+)", section, re.MULTILINE)
        assert listed == [option.opts[-1] for option in options if not option.hidden]


@pytest.mark.parametrize(
    ("option", "row"),
    [
        (
            click.Option(["--in"], metavar="A|B", help="Like *.fits or <x>; see --out.", required=True),
            r"| `--in A\|B` | Like \*.fits or \<x>; see `--out`. Required. |",
        ),
        (
            click.Option(["--n"], type=click.IntRange(1, 9), default=2, show_default=True, help="Of [M/H]."),
            "| `--n INTEGER` | Of [M/H]. From 1 to 9. Default: 2. |",
        ),
        (click.Option(["--law"], type=click.Choice(["a", "b"])), "| `--law WORD` | One of `a` or `b`. |"),
    ],
)
def test_an_options_row(generate, option, row):
    assert generate["option_row"](option, click.Context(click.Command("name"))) == row


def test_a_row_has_the_unit_and_the_default():
    table = markdown_table(Idealised)
    assert "| `geometry` |  | required |" in table
    assert "| `mass` | M☉ | `5` |" in table


def test_a_group_is_a_link_and_a_choice_is_spelt_out():
    assert "| [`idealised`](#there) |" in markdown_table(Grid, {Idealised: "#there"})
    assert "One of `extrapolate`, `nearest` or `error`. |" in markdown_table(synth.Atmosphere)


@pytest.mark.parametrize(
    ("unit", "shown"), [("km / s", "km s⁻¹"), ("erg / (s cm2)", "erg s⁻¹ cm⁻²"), ("", "")]
)
def test_units_are_readable(unit, shown):
    assert readable_unit(unit) == shown
