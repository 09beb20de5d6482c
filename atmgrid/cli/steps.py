"""The commands that the workflow's rules call. They are hidden, but the rules in users' folders call them too."""

import sys
from pathlib import Path

import click

PATH = click.Path(path_type=Path)
GEOMETRY = click.Choice(["spherical", "plane-parallel"], case_sensitive=False)


@click.group(hidden=True)
def step() -> None:
    """One job of the Snakemake workflow."""


@step.command()
@click.argument("manifest", type=PATH)
@click.argument("wanted", type=PATH)
def ingest(manifest: Path, wanted: Path) -> None:
    """Write a batch's MANIFEST and its list of WANTED downloads, from the order on standard input."""
    from ..pipeline import steps

    steps.ingest(sys.stdin.read(), manifest, wanted)


@step.command()
@click.argument("manifest", type=PATH)
@click.argument("fetched", type=PATH, required=False)
@click.option("--output", type=PATH, required=True)
@click.option("--workers", default=1)
@click.option("--scheduler", default="none")
def integrate(manifest: Path, fetched: Path | None, output: Path, workers: int, scheduler: str) -> None:
    """Integrate the batch in MANIFEST, whose downloads FETCHED records."""
    from ..pipeline import steps

    click.echo(
        steps.integrate(manifest, fetched, output, workers, None if scheduler == "none" else scheduler)
    )


@step.command()
@click.argument("batches", type=PATH, nargs=-1, required=True)
@click.option("--output", type=PATH, required=True)
@click.option("--geometry", type=GEOMETRY)
@click.option("--skip-bad", is_flag=True)
def diagnose(batches: tuple[Path, ...], output: Path, geometry: str | None, skip_bad: bool) -> None:
    """Gather a grid's BATCHES, and diagnose each model's limb."""
    from ..pipeline import steps

    steps.gather(batches, output, geometry, skip_bad)


@step.command()
@click.argument("diagnosed", type=PATH)
@click.argument("cube", type=PATH)
@click.argument("summary", type=PATH)
def assemble(diagnosed: Path, cube: Path, summary: Path) -> None:
    """Write CUBE from the DIAGNOSED models, and then its SUMMARY."""
    from ..pipeline import steps

    steps.publish(diagnosed, cube, summary)


@step.command()
@click.argument("diagnosed", type=PATH)
@click.argument("store", type=PATH)
@click.argument("summary", type=PATH)
@click.option("--workers", default=1)
@click.option("--scheduler", default="none")
def spectra(diagnosed: Path, store: Path, summary: Path, workers: int, scheduler: str) -> None:
    """Write the spectral STORE of the DIAGNOSED models and then its SUMMARY, by the order on standard input."""
    from ..pipeline import steps

    steps.publish_spectra(
        sys.stdin.read(), diagnosed, store, summary, workers, None if scheduler == "none" else scheduler
    )


@step.command()
@click.argument("cube", type=PATH)
@click.argument("summary", type=PATH)
@click.argument("fetched", type=PATH, nargs=-1)
def compose(cube: Path, summary: Path, fetched: tuple[Path, ...]) -> None:
    """Write a composite CUBE and then its SUMMARY, from the order on standard input and the tables FETCHED."""
    from ..pipeline import steps

    steps.compose(sys.stdin.read(), fetched, cube, summary)
