"""The commands that fit and import systems."""

import contextlib
import shlex
import warnings
from pathlib import Path
from typing import Any

import click

import atmgrid
import synth

from .data_options import data_entries, number_pairs, with_further_curves
from .earlier_files import keeping
from .guess import SETUP
from .model import FILE, accuracy, output, system_file

CHAIN = "chain.npz"
_SAMPLING = ("walkers", "burn", "seed")
_RESULTS = (
    "best.yaml",
    "report.txt",
    "parameters.csv",
    "covariance.csv",
    "residuals.csv",
    "samples.csv",
    "parameters.tex",
    "chain.nc",
)


def _check_roles(system_file: Path, setup_file: Path | None) -> None:
    """Refuse a setup in the place of the system, or the reverse, before each of its keys is called unknown."""
    from atmgrid._support.text import read_yaml

    usage = "The system comes first, as in: synth fit start.yaml --setup setup.yaml -o fit"
    for path, own, foreign, mistake in (
        (system_file, "orbit", "data", "a setup file, not a system"),
        (setup_file, "data", "orbit", "a system file, not a setup"),
    ):
        keys: Any = ()
        with contextlib.suppress(atmgrid.AtmgridError), warnings.catch_warnings(action="ignore"):
            keys = read_yaml(path) if path else ()  # its own reader reports any fault
        if foreign in keys and own not in keys:
            raise atmgrid.AtmgridError(f"{path} is {mistake}. {usage}")


@click.command()
@system_file
@click.argument("more", nargs=-1, metavar="")
@click.option(
    "--setup",
    "setup_file",
    type=FILE,
    metavar="SETUP.yaml",
    help="The data and what to fit. Flags add to it, and win where both state a setting.",
)
@click.option(
    "--data-folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the setup's data files are. Default: beside it.",
)
@click.option("--data", multiple=True, metavar="BAND=FILE", help="A light curve. May be repeated.")
@click.option("--rv", multiple=True, metavar="STAR=FILE", help="Velocities of star 1 or 2. May be repeated.")
@click.option("--free", multiple=True, metavar="KEY,...", help="The keys to fit, such as orbit.inclination.")
@click.option(
    "--bounds",
    multiple=True,
    metavar="KEY=LOW:HIGH",
    help="The range of a free key. Either end may be left out.",
)
@click.option(
    "--prior",
    multiple=True,
    metavar="KEY=MEAN+-WIDTH",
    help="A Gaussian prior on a free key or a derived quantity, as in star1.vsini=95+-6.",
)
@click.option(
    "--columns",
    multiple=True,
    metavar="[CURVE=]KINDS",
    help="What files with no header hold: phase or time, then flux or mag, as in phase,mag. "
    "CURVE is a band, rv1 or rv2.",
)
@click.option(
    "--exposure",
    multiple=True,
    metavar="[BAND=]DAYS",
    help="Average the model's flux over each exposure. Default: the file's own, if it states one.",
)
@click.option("--rv-offsets", is_flag=True, help="Give each velocity file its own systemic velocity.")
@click.option("--keplerian", is_flag=True, help="Fit centre-of-mass velocities, not flux-weighted ones.")
@click.option(
    "--steps",
    type=click.IntRange(2),
    help="Also sample the posterior, to this many steps. A rerun carries the chain on.",
)
@click.option(
    "--walkers",
    type=int,
    help="The sampler's walkers. Default: four for each free key and noise parameter, and at least 16.",
)
@click.option("--burn", type=int, help="Steps to discard from the start of the chain. Default: a third.")
@click.option("--seed", type=int, help="The sampler's random seed. Default: 0.")
@click.option("--workers", type=click.IntRange(1, 1024), help="The cores to use. Default: all.")
@accuracy
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder to write.",
)
def fit(
    system_file: Path,
    more: tuple[str, ...],
    setup_file: Path | None,
    data_folder: Path | None,
    data: tuple[str, ...],
    rv: tuple[str, ...],
    free: tuple[str, ...],
    bounds: tuple[str, ...],
    prior: tuple[str, ...],
    columns: tuple[str, ...],
    exposure: tuple[str, ...],
    output: Path,
    **options: Any,
) -> None:
    """Fit light and velocity curves, starting from a system file.

    It writes the best system, a report with masses, radii and their errors, tables and figures. Read the report's
    notes: the exit status is 0 whenever a result was written, converged or not.
    """
    from ..fitting.setup_file import Setup, read_setup

    if data_folder and not setup_file:
        raise atmgrid.AtmgridError("--data-folder says where a setup's files are, so it needs --setup.")
    _check_roles(system_file, setup_file)
    written = read_setup(setup_file, data_folder) if setup_file else Setup()
    flagged = {
        "data": data_entries(*with_further_curves(data, rv, more), columns, exposure, written.data),
        "free": ",".join([*written.free, *free]),
        "bounds": written.bounds | number_pairs("--bounds", "KEY=LOW:HIGH", ":", bounds),
    }
    priors = written.priors | number_pairs("--prior", "KEY=MEAN+-WIDTH", r"\+/?-|±", prior)
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    setup = Setup(**dict(written) | flagged | given)
    sampling: dict[str, Any] = {
        name: value for name in _SAMPLING if (value := getattr(setup, name)) is not None
    }
    if sampling and not setup.steps:
        raise atmgrid.AtmgridError(
            f"--{next(iter(sampling))} is for posterior sampling, which needs --steps."
        )
    if not setup.data:
        beside = system_file.parent / SETUP
        hint = (
            f" Did you mean --setup {shlex.quote(str(beside))}?"
            if not setup_file and beside.is_file()
            else ""
        )
        raise atmgrid.AtmgridError(
            f"Give observations with --data BAND=FILE or --rv STAR=FILE, or under data in a --setup file.{hint}"
        )
    for source in (*(entry.file for entry in setup.data), *[setup_file] * bool(setup_file)):
        if source and source.resolve() in [(output / name).resolve() for name in _RESULTS]:
            raise atmgrid.AtmgridError(f"{source} would be overwritten; write the fit to another folder.")

    curves, system = setup.observations(), synth.load(system_file)
    problem = synth.Problem(
        system if setup.accuracy is None else system.replace({"accuracy": setup.accuracy}),
        curves,
        setup.free,
        bounds=setup.bounds,
        priors=priors,
        rv_offsets=setup.rv_offsets,
        keplerian=setup.keplerian,
    )
    output.mkdir(parents=True, exist_ok=True)
    if setup.steps:
        result = problem.sample(
            setup.steps, checkpoint=output / CHAIN, workers=setup.workers, progress=True, **sampling
        )
    else:
        result = problem.least_squares(workers=setup.workers, progress=True)
    best = output / "best.yaml"
    with keeping(best) if best.resolve() == system_file.resolve() else contextlib.nullcontext():
        result.save(output)
    click.echo(result)
    if not setup.steps and (output / "samples.csv").exists():
        click.echo(f"Note: samples.csv, chain.nc and {CHAIN} in {output} are from an earlier run.", err=True)
    if not result.converged:
        click.echo("Warning: the fit has not converged; see the notes.", err=True)


@click.command("import")
@click.argument("source", metavar="ELC.inp", type=FILE)
@click.option(
    "--table",
    type=click.Path(path_type=Path),
    help="The intensity table or cube. Default: ELC.atm beside ELC.inp.",
)
@output
def import_(source: Path, table: Path | None, output: Path) -> None:
    """Turn ELC's input file into a system file."""
    if output.resolve() in [path.resolve() for path in (source, table or source.with_name("ELC.atm"))]:
        raise atmgrid.AtmgridError(f"{output} is one of ELC's files; write the system to another name.")
    system, report = synth.import_elc(source, table=table)
    synth.save(system, output, comment=report)
    click.echo(report)


COMMANDS = [fit, import_]
