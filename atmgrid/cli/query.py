"""The commands that inspect, export and compare cubes, and the one that writes idealised models."""

import math
from pathlib import Path
from typing import Any

import click

from .arguments import CUBE

LAWS = ("linear", "quadratic", "square_root", "logarithmic", "power2", "four_term")
MOST_VALUES = 10_000

_PATH = click.Path(path_type=Path)


class _Values(click.ParamType):
    """Numbers parted by commas or blanks, each of which may be an inclusive range START:STOP:STEP."""

    name = "values"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[float]:
        values = []
        for item in str(value).replace(",", " ").split() or [""]:
            try:
                numbers = [float(part) for part in item.split(":")]
            except ValueError:
                numbers = []
            if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
                self.fail(f"{item!r} is neither a number nor a range START:STOP:STEP.", param, ctx)
            start, stop, step = numbers if len(numbers) == 3 else (numbers[0], numbers[0], 1)
            if not (step > 0 and 0 <= (stop - start) / step < MOST_VALUES):
                self.fail(f"{item!r} must ascend, in fewer than {MOST_VALUES} steps.", param, ctx)
            values += [round(start + k * step, 9) for k in range(int((stop - start) / step + 1e-9) + 1)]
        return values


def _open(source: Path | str, output: Path | None = None) -> Any:
    from ..cube import open_cube

    return open_cube(_apart(source, output))


def _apart(source: Path | str, output: Path | None) -> Path | str:
    """`source`, unless `output` lies inside it."""
    from ..errors import AtmgridError

    if output and isinstance(source, Path) and output.resolve().is_relative_to(source.resolve()):
        raise AtmgridError(f"Writing {output} would alter the cube {source}. Choose another name.")
    return source


def _wrote(output: Path, cube: Any, limb: str) -> None:
    """Say what was written and, for spherical models, under which limb convention."""
    click.echo(f"Wrote {output}", err=True)
    if (cube.mu_edge > 0).any():
        click.echo(f"The spherical models are given with limb = {limb}.", err=True)


@click.command()
@click.option("-o", "--output", metavar="DIR", type=_PATH, required=True, help="The folder to write to.")
@click.option(
    "--geometry", type=click.Choice(["spherical", "plane-parallel"]), default="spherical", show_default=True
)
@click.option(
    "--teff",
    type=_Values(),
    multiple=True,
    default=["3000:6800:200"],
    show_default=True,
    help="Temperatures in K: a list such as 4000,4500, or START:STOP:STEP. May be repeated.",
)
@click.option(
    "--logg",
    type=_Values(),
    multiple=True,
    default=["0:3.5:0.5"],
    show_default=True,
    help="Gravities, likewise.",
)
@click.option("--mass", default=5.0, show_default=True, help="In solar masses.")
@click.option("--opacity", default=0.01, show_default=True, help="In cm²/g.")
def idealised(
    output: Path,
    geometry: str,
    teff: tuple[list[float], ...],
    logg: tuple[list[float], ...],
    mass: float,
    opacity: float,
) -> None:
    """Write spectra of an idealised grey atmosphere, for tests and demonstrations."""
    from ..grids.idealised import write_grid

    teffs, loggs = ([value for values in option for value in values] for option in (teff, logg))
    paths = write_grid(output, geometry, teffs, loggs, mass=mass, opacity=opacity)
    click.echo(f"Wrote {len(paths)} idealised {geometry} model{'s' * (len(paths) > 1)} to {output}")


@click.command()
@click.argument("cube", type=CUBE)
@click.option("-o", "--output", metavar="DIR", type=_PATH, required=True, help="The folder to write to.")
@click.option(
    "--band",
    "bands",
    metavar="NAME",
    multiple=True,
    help="A band to draw; may be repeated.  [default: B, I, K, or else three across the cube's range]",
)
@click.option(
    "--law",
    type=click.Choice(LAWS),
    default="square_root",
    show_default=True,
    help="The law drawn beside I(μ).",
)
@click.option("--mh", type=float, help="The [M/H] of the profiles and maps.  [default: the nearest to 0]")
@click.option(
    "--spectra",
    metavar="SPECTRA.zarr",
    type=_PATH,
    help="The models' spectral cube, for the limb against wavelength.",
)
def plot(
    cube: Path | str, output: Path, bands: tuple[str, ...], law: str, mh: float | None, spectra: Path | None
) -> None:
    """Draw a cube's coverage, profiles and limb maps, and gather them in DIR/report.html.

    CUBE may itself be a spectral cube. The page needs no other file, and its figures are also written as
    coverage.png, profiles.png, mu_cut.png, lost_light.png and wavelengths.png. A figure with nothing to show,
    such as the map of one model, is left out, and any earlier file of that name in DIR is removed.
    """
    from ..cube.spectral import SpectralCube, holds_spectra
    from ..plots import write_report
    from ..plots.wavelengths import bands_within

    source = spectra or (cube if holds_spectra(cube) else None)
    opened = None if source is None else SpectralCube(_apart(source, output))
    if opened and holds_spectra(cube):
        from ..building import band_cube

        dataset = band_cube(cube, bands or bands_within(opened.wavelength))
        dataset.encoding["source"], bands = str(cube), tuple(dataset.band.values) if bands else ()
    else:
        dataset = _open(cube, output)
    click.echo(f"Wrote {write_report(dataset, output, bands=bands, law=law, mh=mh, spectra=opened)}")


@click.command()
@click.argument("cube", type=CUBE)
@click.option("--format", "kind", type=click.Choice(["elc", "netcdf", "csv"]), required=True)
@click.option("-o", "--output", metavar="FILE", type=_PATH, required=True, help="The file to write.")
@click.option(
    "--band", "bands", metavar="NAME", multiple=True, help="A band to keep, in order; may be repeated."
)
@click.option("--mh", type=float, help="The one [M/H] to keep. An ELC table holds only one: 0 by default.")
@click.option("--any-size", is_flag=True, help="Allow an ELC table too large for ELC's fixed-size versions.")
def export(
    cube: Path | str, kind: str, output: Path, bands: tuple[str, ...], mh: float | None, any_size: bool
) -> None:
    """Write a cube as an ELC table, NetCDF or tidy CSV."""
    from ..query.export import OUTER_LIMB, export_cube

    dataset = _open(cube, output)
    export_cube(dataset, output, kind, bands=bands, mh=mh, any_size=any_size)
    _wrote(output, dataset, OUTER_LIMB)


@click.command()
@click.argument("first", type=CUBE)
@click.argument("second", type=CUBE)
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    default=1e-9,
    show_default=True,
    help="Ignore changes of intensity below this fraction of a model's peak.",
)
@click.option("--all", "everything", is_flag=True, help="List every model, not the first 20 of each kind.")
@click.option("--exit-code", is_flag=True, help="Exit with status 1 if the cubes differ.")
def diff(first: Path | str, second: Path | str, tolerance: float, everything: bool, exit_code: bool) -> None:
    """Say which models and bands differ between two cubes, and by how much."""
    from ..query.diff import differences

    lines = differences(_open(first), _open(second), tolerance=tolerance, most=None if everything else 20)
    click.echo("\n".join(lines) or f"No differences: the same models and bands, to within {tolerance:g}.")
    if lines and exit_code:
        raise SystemExit(1)


@click.command()
@click.argument("cube", type=CUBE)
@click.option("--law", type=click.Choice(LAWS), required=True)
@click.option("-o", "--output", metavar="OUT.csv", type=_PATH, required=True, help="The file to write.")
def laws(cube: Path | str, law: str, output: Path) -> None:
    """Fit a limb-darkening law to every model and band.

    A spherical model is fitted inside its limb, with μ rescaled so that μ = 0 is at mu_edge.
    """
    from .._support.text import write_csv
    from ..query.laws import fit_laws
    from ..query.laws.fitting import law_table

    dataset = _open(cube, output)
    write_csv(output, law_table(fit_laws(dataset, law)))
    _wrote(output, dataset, "photosphere: the laws' mu = 0 is at mu_edge, not at the top of the atmosphere")


COMMANDS: list[click.Command] = [idealised, plot, export, diff, laws]
