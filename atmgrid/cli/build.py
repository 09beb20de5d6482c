"""The commands that make and check cubes. Each imports what it needs as it runs, to keep --help quick."""

import shlex
import sys
from pathlib import Path
from typing import Any

import click

from .._support.console import progress
from .arguments import CUBE, cube_options
from .steps import GEOMETRY, PATH, step

FIRST_GUESS = (
    "synth guess --data TESS=examples/generated/generated_tess.fits --rv 1=examples/generated/generated_rv1.csv "
    "--rv 2=examples/generated/generated_rv2.csv --teff 6600 -o guess"
)


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@cube_options(required=False, also_response=" With --models, it chooses between PHOEBE's two weightings.")
@click.option(
    "--table-band",
    "table_bands",
    metavar="NAME|FILE",
    multiple=True,
    help="The band of each column of an ELC table, in order, if they are not the Bessell bands.",
)
@click.option(
    "--models",
    metavar="FAMILY",
    help="The models to take from PHOEBE passband files: ck2004, phoenix, tremblay, tmap_DA, ...",
)
@click.option(
    "--geometry",
    type=GEOMETRY,
    help="The models' geometry, in place of what the files say or their profiles show. Only spherical models get a "
    "photospheric limb, mu_edge.",
)
@click.option("--skip-bad", is_flag=True, help="Leave bad models as holes, instead of stopping.")
@click.option(
    "--workers",
    metavar="N",
    type=click.IntRange(min=1),
    help="The number of local processes.  [default: one for each 512 MiB of input, up to 8 or the number of cores]",
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="A dask.distributed scheduler, to use in place of local processes."
)
@click.option(
    "--cache",
    metavar="DIR",
    type=PATH,
    help="Where results are kept for later builds.  [default: .atmgrid-cache, beside what is written]",
)
@click.option(
    "--spectra",
    metavar="SPECTRA.zarr",
    type=PATH,
    help="A spectral cube to write in the same pass. With it, -o is optional.",
)
@click.option(
    "--resolution",
    metavar="R|native",
    help="The spectral cube's resolving power, at least 10, or native for the source's own points. A source that "
    "is already coarser is kept as it is.  [default: 1000]",
)
@click.option(
    "--range",
    metavar="LOW:HIGH",
    help="The spectral cube's wavelengths, in angstroms. It does not limit this build's bands.  [default: all]",
)
def build(inputs: tuple[str, ...], output: Path | None, spectra: Path | None, **options: Any) -> None:
    """Integrate spectra into a cube, or keep them in a spectral cube, or both.

    Each INPUT is a file, a folder, a glob pattern or a spectral cube; a file's format is told from its content.
    Folders are searched to any depth, passing over hidden files, READMEs, licences, checksum lists and cubes.

    Only what is new since an earlier build is integrated, and a failed build leaves an earlier cube whole.
    """
    from ..building import build

    if output is None and (spectra is None or options["bands"]):
        other = ", which --band needs" if spectra else " (or '--spectra')"
        raise click.UsageError(f"Missing option '-o' / '--output'{other}.")
    cube = build(inputs, output, spectra=spectra, progress=True, **options)
    if spectra:
        from ..cube.spectral import SpectralCube

        kept = SpectralCube(spectra)
        span = f"{kept.wavelength.size} wavelengths from {kept.wavelength[0]:g} to {kept.wavelength[-1]:g} Å"
        click.echo(f"Wrote {spectra}, at {span}. {kept.dataset.title}.")
    if output:
        click.echo(f"Wrote {output}, in {' '.join(cube.band.values)}. {cube.title}.")


@click.command()
@click.argument("cube", type=CUBE)
def info(cube: Path | str) -> None:
    """Show a cube's origin, axes, bands or wavelengths, and holes."""
    from ..cube import describe_cube, open_cube
    from ..cube.spectral import SpectralCube, holds_spectra

    click.echo(describe_cube(SpectralCube(cube).dataset if holds_spectra(cube) else open_cube(cube)))


@click.command()
@click.argument("cube", type=CUBE)
def verify(cube: Path | str) -> None:
    """Check a cube, and measure how well it interpolates.

    Every file is compared with its checksum, and the diagnostics are recomputed from the profiles.
    Then each model in turn is left out, and predicted from the others. Outlying models are listed,
    and so are the regions where the prediction is poor. Of a spectral cube, every spectrum is checked.
    """
    from ..cube import verify
    from ..cube.spectral import SpectralCube, holds_spectra

    if holds_spectra(cube):
        spectra = SpectralCube(cube, need_checksums=True)
        spectra.verify()
        click.echo(f"{cube} is sound: checksums, axes and spectra agree. {spectra.dataset.title}.")
        return
    dataset = verify(cube)
    name = dataset.encoding["source"]
    checksums = "checksums, " if dataset.encoding["checksums"] else ""
    click.echo(f"{name} is sound: {checksums}axes and diagnostics agree. {dataset.attrs.get('title', '')}.")
    with progress("Leaving models out", None, show=sys.stderr.isatty()):
        from ..query.interpolation import leave_one_out as loo

        report = loo.report(dataset)
    click.echo(report)


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
def init(folder: Path) -> None:
    """Copy the example data, the Snakemake workflow and its configs into DIR.

    Files that are already there are left as they are.
    """
    from ..pipeline.template import copy_workflow

    written, kept = copy_workflow(folder)
    for path in kept:
        click.echo(f"Kept {path}, which differs from this release's.", err=True)
    click.echo(f"Wrote {len(written)} file{'s' * (len(written) != 1)}.")
    move = "" if folder.samefile(".") else f"cd {shlex.quote(str(folder))} && "
    click.echo(f"\nNext, try a fit to the generated example data:\n  {move}{FIRST_GUESS}")
    click.echo(f"Or build the default cubes, reports and light curves:\n  {move}snakemake -c2")


COMMANDS: list[click.Command] = [build, info, verify, init, step]
