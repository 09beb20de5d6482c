"""`atmgrid standard`."""

from pathlib import Path

import click

from .arguments import cube_options
from .steps import PATH


@click.command()
@cube_options()
@click.option(
    "--laws",
    metavar="FOLDER",
    type=PATH,
    help="Write Göttingen's spherical models instead, from table2.dat and table12.dat of Claret & Southworth (2023; "
    "CDS J/A+A/674/A63) in this folder. The bands are then among their 18, and by default all.",
)
def standard(
    output: Path, bands: tuple[str, ...], response: str | None, unit: str | None, laws: Path | None
) -> None:
    """Write the standard grid as a cube, with no download.

    It is a composite: published model fluxes times published limb laws, from 2300 to 50000 K. For the models'
    own intensities, build a cube with one of the download presets.
    """
    from ..building.recipe import make_recipe
    from ..cube.writing import check_target, write_cube
    from ..grids.spherical_laws import spherical_cube
    from ..grids.standard.cube import standard_cube

    check_target(output)
    chosen = make_recipe(bands, response=response, unit=unit).spectrum_bands
    cube = standard_cube(chosen) if laws is None else spherical_cube(laws, chosen if bands else None)
    write_cube(cube, output)
    click.echo(f"Wrote {output}, in {' '.join(cube.band.values)}. {cube.title}.")


COMMANDS = [standard]
