"""The command that finds a starting point for a fit."""

import contextlib
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

import atmgrid
import synth

from .data_options import data_entries, with_further_curves
from .earlier_files import keeping
from .model import FILE

if TYPE_CHECKING:
    from ..fitting.setup_file import DataFile

START, SETUP = "start.yaml", "setup.yaml"


def _against_time(entry: "DataFile") -> "tuple[DataFile, synth.Observations]":
    """The entry and its curve. A file that offers both is read by time, since its phases rest on some ephemeris."""
    curve = entry.read()
    if curve.axis == "phase" and not entry.columns:
        with contextlib.suppress(atmgrid.AtmgridError):
            timed = type(entry)(**entry.model_dump(exclude_defaults=True) | {"columns": f"time,{curve.kind}"})
            if (again := timed.read()).axis == "time" and (again.stamps[:3] != curve.stamps[:3]).any():
                return timed, again
    return entry, curve


def _unused_stars(entries: "Sequence[DataFile]", curves: "Sequence[synth.Observations]") -> Iterator[str]:
    """A warning for each file that also holds the velocities of a star for which none were given."""
    for entry, curve in zip(entries, curves, strict=True):
        if entry.star and all(other.star != 3 - entry.star for other in entries):
            with contextlib.suppress(atmgrid.AtmgridError):
                other = entry.model_copy(update={"star": 3 - entry.star}).read()
                if other.values.tolist() != curve.values.tolist():
                    yield (
                        f"{curve.source} also holds star {other.star}'s velocities, without which the masses are "
                        f"not measured. Add --rv {shlex.quote(f'{other.star}={curve.source}')}."
                    )


@click.command()
@click.argument("more", nargs=-1, metavar="")
@click.option("--data", multiple=True, metavar="BAND=FILE", help="A light curve. May be repeated.")
@click.option("--rv", multiple=True, metavar="STAR=FILE", help="Velocities of star 1 or 2. May be repeated.")
@click.option(
    "--columns", multiple=True, metavar="[CURVE=]KINDS", help="What files with no header hold, as for fit."
)
@click.option("--exposure", multiple=True, metavar="[BAND=]DAYS", help="The length of each exposure.")
@click.option(
    "--setup",
    "setup_path",
    type=FILE,
    help="A setup file that names the data, in place of --data and --rv. What it states wins over the guess.",
)
@click.option(
    "--period",
    type=float,
    metavar="DAYS",
    help="The orbital period. It is refined if the eclipses or the velocities measure it, but never doubled or "
    "halved. Default: search for it.",
)
@click.option("--teff", type=float, metavar="K", help="Star 1's temperature. Default: 6000.")
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder to write.",
)
def guess(
    more: tuple[str, ...],
    data: tuple[str, ...],
    rv: tuple[str, ...],
    columns: tuple[str, ...],
    exposure: tuple[str, ...],
    setup_path: Path | None,
    period: float | None,
    teff: float | None,
    output: Path,
) -> None:
    """Find a starting system from the data alone.

    It writes start.yaml and setup.yaml, ready for fit, and keeps earlier ones under numbered names. Star 1 is the one
    eclipsed at the deeper minimum, unless velocities say otherwise. A file with both times and phases is read by time.
    """
    from ..fitting.setup_file import Setup, read_setup, write_setup
    from ..guessing.guess import guess as guessed

    data, rv = with_further_curves(data, rv, more)
    if setup_path and (data or rv or columns or exposure):
        raise atmgrid.AtmgridError(
            "Name the data either in --setup, or with --data and --rv; not in both ways."
        )
    setup = read_setup(setup_path) if setup_path else Setup(data=data_entries(data, rv, columns, exposure))
    inputs = [entry.file for entry in setup.data] + ([setup_path] if setup_path else [])
    for path in inputs:
        if path.resolve() in ((output / START).resolve(), (output / SETUP).resolve()):
            raise atmgrid.AtmgridError(f"{path} would be overwritten; write the guess to another folder.")

    given, curves = zip(*map(_against_time, setup.data), strict=True) if setup.data else ((), ())
    found = guessed(curves, period, teff)
    # Whatever the user's own setup states wins over the guess.
    entries = [
        treatment | entry.model_dump(exclude_defaults=True)
        for entry, treatment in zip(given, found.treatments, strict=True)
    ]
    free = setup.free or found.free
    ready = Setup(**setup.model_dump(exclude_defaults=True) | {"data": entries, "free": free})
    with keeping(output / START), keeping(output / SETUP):
        synth.save(found.system, output / START, comment=found.account)
        write_setup(ready, output / SETUP, comment=f"For: synth fit {START} --setup {SETUP} -o fit")

    for note in dict.fromkeys(note for curve in curves for note in curve.notes):
        click.echo(f"Note: {note}", err=True)
    for warning in _unused_stars(given, curves):
        click.echo(f"Warning: {warning}", err=True)
    if setup.free or setup.bounds or setup.priors:
        try:
            synth.Problem(found.system, curves, free, bounds=setup.bounds, priors=setup.priors)
        except atmgrid.AtmgridError as error:
            click.echo(
                f"Warning: {output / SETUP} keeps your own keys, but one does not suit: {error}", err=True
            )
    command = ["synth", "fit", str(output / START), "--setup", str(output / SETUP), "-o", str(output / "fit")]
    click.echo(f"{found.account}\n\nFree: {', '.join(free)}\n\nNext: {shlex.join(command)}")


COMMANDS = [guess]
