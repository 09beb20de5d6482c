"""The commands that the workflow's rules call. They are not part of the public interface."""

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
    from ..pipeline import steps

    steps.ingest(sys.stdin.read(), manifest, wanted)


@step.command()
@click.argument("manifest", type=PATH)
@click.argument("fetched", type=PATH, required=False)
@click.option("--output", type=PATH, required=True)
@click.option("--workers", default=1)
@click.option("--scheduler", default="none")
def integrate(manifest: Path, fetched: Path | None, output: Path, workers: int, scheduler: str) -> None:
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
    from ..pipeline import steps

    steps.gather(batches, output, geometry, skip_bad)


@step.command()
@click.argument("diagnosed", type=PATH)
@click.argument("cube", type=PATH)
@click.argument("summary", type=PATH)
def assemble(diagnosed: Path, cube: Path, summary: Path) -> None:
    from ..pipeline import steps

    steps.publish(diagnosed, cube, summary)
