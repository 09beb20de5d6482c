"""The arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from .._support.addresses import is_url

_Command = TypeVar("_Command", bound=Callable[..., Any])


class _PathOrUrl(click.Path):
    """A Path; but a URL stays a string, since a Path would fold its two slashes into one."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if is_url(value) else super().convert(value, param, ctx)


CUBE = _PathOrUrl(path_type=Path)


def cube_options(*, required: bool = True, also_response: str = "") -> Callable[[_Command], _Command]:
    """The options of a command that writes a cube: its path, its bands, and how their files are read."""
    options = (
        click.option(
            "-o",
            "--output",
            metavar="CUBE.zarr",
            type=click.Path(path_type=Path),
            required=required,
            help="The cube to write.",
        ),
        click.option(
            "--band",
            "bands",
            metavar="NAME|FILE",
            multiple=True,
            help="A name from `atmgrid bands`, or a filter file. Repeat it for each band.  [default: U B V R I J H K]",
        ),
        click.option(
            "--response",
            type=click.Choice(["energy", "photon"], case_sensitive=False),
            help="Whether the filter files give the signal per unit of energy or per photon, where they do not say. "
            f"Without it they are read as energy, with a warning.{also_response}",
        ),
        click.option(
            "--unit",
            metavar="angstrom|nm|um",
            help="The unit of the filter files' wavelengths, where they do not say.",
        ),
    )

    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
