"""The commands that fit and import systems."""

import contextlib
import math
import re
from pathlib import Path
from typing import Any

import click

import atmgrid
import synth

from .model import FILE, accuracy, output, system_file

CHAIN = "chain.npz"
_RESULTS = ("best.yaml", "report.txt", "parameters.csv", "covariance.csv", "residuals.csv", "samples.csv")


def _named(option: str, form: str, entries: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = [tuple(part.strip() for part in entry.split("=", 1)) for entry in entries]
    for entry, pair in zip(entries, pairs, strict=True):
        if len(pair) != 2 or not all(pair):
            raise atmgrid.AtmgridError(f"{option} takes {form}, not {entry!r}.")
    return [(name, value) for name, value in pairs]


def _pairs(option: str, form: str, mark: str, entries: tuple[str, ...]) -> dict[str, tuple[float, float]]:
    """Two numbers for each key. One that is left out is infinite."""
    found = {}
    for key, text in _named(option, form, entries):
        try:
            first, second = re.split(mark, text.replace("−", "-"))
            numbers = float(first.strip() or -math.inf), float(second.strip() or math.inf)
        except ValueError:
            raise atmgrid.AtmgridError(f"{option} takes {form}, not {key}={text}.") from None
        if key in found:
            raise atmgrid.AtmgridError(f"{option} names {key} twice; keep one.")
        found[key] = numbers
    return found


def _by_curve(option: str, entries: tuple[str, ...], names: list[str]) -> dict[str, str]:
    """A setting for each curve, from entries that are VALUE for all curves or NAME=VALUE for one."""
    given = {name.strip(): value for name, _, value in (entry.rpartition("=") for entry in entries)}
    if stray := [name for name in given if name and name not in names]:
        raise atmgrid.AtmgridError(f"{option} names {stray[0]}, but the curves are {', '.join(names)}.")
    return {name: given.get(name, given.get("", "")) for name in names}


def _days(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0.0 <= (days := float(text or 0.0)) < math.inf:
            return days
    raise atmgrid.AtmgridError(f"--exposure takes a number of days, not {text!r}.")


def _observations(
    data: tuple[str, ...], rv: tuple[str, ...], columns: tuple[str, ...], exposure: tuple[str, ...]
) -> "list[synth.Observations]":
    lights, speeds = _named("--data", "BAND=FILE", data), _named("--rv", "STAR=FILE", rv)
    if not lights and not speeds:
        raise atmgrid.AtmgridError("Give observations with --data BAND=FILE or --rv STAR=FILE.")
    speeds = [(f"rv{re.sub('^(star|rv)', '', star.lower())}", file) for star, file in speeds]
    if any(name not in ("rv1", "rv2") for name, _ in speeds):
        raise atmgrid.AtmgridError("--rv takes 1=FILE or 2=FILE.")
    if twice := [
        file for k, (name, file) in enumerate(lights + speeds) if (name, file) in (lights + speeds)[:k]
    ]:
        raise atmgrid.AtmgridError(f"{twice[0]} is given twice, which would make the errors too small.")
    kinds = _by_curve("--columns", columns, [name for name, _ in lights + speeds])
    lengths = _by_curve("--exposure", exposure, [name for name, _ in lights])
    days = {name: _days(text) for name, text in lengths.items()}
    return [
        synth.read_observations(Path(file).expanduser(), band=band, columns=kinds[band], exposure=days[band])
        for band, file in lights
    ] + [
        synth.read_observations(Path(file).expanduser(), star=int(name[-1]), columns=kinds[name])
        for name, file in speeds
    ]


@click.command()
@system_file
@click.argument("more", nargs=-1, metavar="")
@click.option("--data", multiple=True, metavar="BAND=FILE", help="A light curve. May be repeated.")
@click.option("--rv", multiple=True, metavar="STAR=FILE", help="Velocities of star 1 or 2. May be repeated.")
@click.option("--free", multiple=True, required=True, metavar="KEY,...", help="The keys to fit.")
@click.option("--bounds", multiple=True, metavar="KEY=LOW:HIGH", help="Either end may be left out.")
@click.option(
    "--prior", multiple=True, metavar="KEY=MEAN+-WIDTH", help="On a free key or a derived quantity."
)
@click.option(
    "--columns",
    multiple=True,
    metavar="[CURVE=]KINDS",
    help="What files with no header hold: phase or time, then flux or mag, as in phase,mag. "
    "CURVE is a band, rv1 or rv2.",
)
@click.option(
    "--exposure", multiple=True, metavar="[BAND=]DAYS", help="Average the model over each exposure."
)
@click.option("--rv-offsets", is_flag=True, help="Give each velocity file its own systemic velocity.")
@click.option("--keplerian", is_flag=True, help="Fit centre-of-mass velocities, not flux-weighted ones.")
@click.option(
    "--steps", type=click.IntRange(2), help="Also sample the posterior. A rerun carries the chain on."
)
@click.option("--walkers", type=int, help="Default: four for each free key, and at least 16.")
@click.option("--burn", type=int, help="Steps to discard. Default: a third.")
@click.option("--seed", type=int, help="Of the sampler. Default: 0.")
@click.option("--workers", type=int, help="Processes that sample. Default: 1.")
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
    data: tuple[str, ...],
    rv: tuple[str, ...],
    free: tuple[str, ...],
    bounds: tuple[str, ...],
    prior: tuple[str, ...],
    columns: tuple[str, ...],
    exposure: tuple[str, ...],
    rv_offsets: bool,
    keplerian: bool,
    steps: int | None,
    accuracy: float | None,
    output: Path,
    **sampling: int | None,
) -> None:
    """Fit light and velocity curves, starting from a system file."""
    for word in more:  # further curves after one --data or --rv
        if "=" not in word:
            raise atmgrid.AtmgridError(
                f"Unexpected {word!r}. Give curves as BAND=FILE, and free keys with commas."
            )
        is_velocity = rv and word.partition("=")[0] in ("1", "2")
        data, rv = (data, (*rv, word)) if is_velocity else ((*data, word), rv)
    chosen: dict[str, Any] = {name: value for name, value in sampling.items() if value is not None}
    if chosen and not steps:
        raise atmgrid.AtmgridError(f"--{next(iter(chosen))} is for posterior sampling, which needs --steps.")
    limits = _pairs("--bounds", "KEY=LOW:HIGH", ":", bounds)
    priors = _pairs("--prior", "KEY=MEAN+-WIDTH", r"\+/?-|±", prior)
    curves, system = _observations(data, rv, columns, exposure), synth.load(system_file)
    for curve in curves:
        if Path(curve.source).resolve() in [(output / name).resolve() for name in _RESULTS]:
            raise atmgrid.AtmgridError(
                f"{curve.source} would be overwritten; write the fit to another folder."
            )
    system = system if accuracy is None else system.replace({"accuracy": accuracy})
    problem = synth.Problem(
        system,
        curves,
        ",".join(free),
        bounds=limits,
        priors=priors,
        rv_offsets=rv_offsets,
        keplerian=keplerian,
    )
    output.mkdir(parents=True, exist_ok=True)
    if steps:
        result = problem.sample(steps, checkpoint=output / CHAIN, progress=True, **chosen)
    else:
        result = problem.least_squares()
    result.save(output)
    click.echo(result)
    if not steps and (output / "samples.csv").exists():
        click.echo(f"Note: samples.csv and {CHAIN} in {output} are from an earlier run.", err=True)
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
