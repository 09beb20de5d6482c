"""The commands that compute one thing from a system file."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import atmgrid
import synth

if TYPE_CHECKING:
    import xarray as xr

    from ..numerics.compiled import Floats

MOST_PHASES = 10_000_000

FILE = click.Path(dir_okay=False, path_type=Path)
system_file = click.argument("system_file", metavar="SYSTEM.yaml", type=FILE)
output = click.option("-o", "--output", type=FILE, required=True, help="The file to write.")
plot = click.option("--plot", type=FILE, help="Also draw it, to a .png, .pdf or .svg file.")
phase = click.option("--phase", type=float, required=True, help="Orbital phase; star 2 is in front at 0.")
band = click.option("--band", help="The band to use. Default: the system's first.")
accuracy = click.option(
    "--accuracy",
    type=float,
    help="Use this in place of the system's accuracy, from 0.25 to 8. 2 doubles every count of nodes.",
)


def _load(
    path: Path, accuracy: float | None, outputs: list[Path | None], *read: Path | None
) -> "synth.System":
    """The system, once it is sure that no output would replace an input or the other output."""
    from atmgrid._support.system_paths import named_paths

    targets = [target.resolve() for target in outputs if target]
    if len(set(targets)) < len(targets):
        raise atmgrid.AtmgridError(f"{outputs[0]} is named for both the table and the plot; rename one.")

    def protect(source: Path) -> None:
        if any(target.is_relative_to(source.resolve()) for target in targets):
            raise atmgrid.AtmgridError(f"{source} is one of the inputs; write the result elsewhere.")

    for source in filter(None, (path, *read)):
        protect(source)
    for source in named_paths(path):
        protect(source)
    system = synth.load(path)
    return system if accuracy is None else system.replace({"accuracy": accuracy})


def _phases(text: str) -> "Floats":
    import numpy as np

    from ..observations.stamps import read_stamps

    try:
        count = float(text)
    except ValueError:
        return read_stamps(Path(text), "phase")
    if not (count.is_integer() and 1 <= count <= MOST_PHASES):
        raise atmgrid.AtmgridError(
            f"--phases takes a file, or a count from 1 to {MOST_PHASES:,}; not {text}."
        )
    return np.arange(count) / count


def _report(result: "xr.Dataset | xr.DataArray", *written: Path | None) -> None:
    click.echo(f"Wrote {' and '.join(str(path) for path in written if path)}.", err=True)
    for remark in result.attrs["remarks"].splitlines():
        click.echo(f"Note: {remark}", err=True)
    if result.attrs["idealised"]:
        click.echo(
            "Note: these intensities come from an idealised atmosphere, not from a published model.", err=True
        )


@click.command()
@system_file
@click.option(
    "--phases",
    metavar="N|FILE",
    help="A number of evenly spaced phases, or a table with a phase column. Default: 100.",
)
@click.option("--times", type=FILE, help="A table with a time column (time, bjd, ...), in place of phases.")
@click.option("--exposure", type=float, default=0.0, help="Average each flux over this many days.")
@click.option(
    "--distance",
    type=float,
    help="The distance in parsecs, in place of the system's. It adds Vega and AB magnitudes.",
)
@click.option("--bodies", is_flag=True, help="Add each body's own flux.")
@accuracy
@output
@plot
def curve(
    system_file: Path,
    phases: str | None,
    times: Path | None,
    exposure: float,
    distance: float | None,
    bodies: bool,
    accuracy: float | None,
    output: Path,
    plot: Path | None,
) -> None:
    """Write light and velocity curves as CSV.

    The columns are phase, flux_BAND for each band in erg/s/sr, and the stars' velocities rv1 and rv2 in km/s.
    """
    from ..observations.stamps import read_times

    if times and phases:
        raise atmgrid.AtmgridError("Give --phases or --times, not both.")
    system = _load(system_file, accuracy, [output, plot], times, Path(phases) if phases else None)
    as_written, shifted = read_times(times, system.orbit.t0) if times else (None, None)
    stamps: dict[str, Any] = {"times": shifted} if times else {"phases": _phases(phases or "100")}
    result = synth.light_curve(system, **stamps, exposure=exposure, distance=distance)

    def by_band(prefix: str, values: "xr.DataArray") -> dict[str, Any]:
        return {f"{prefix}_{entry.name}": values.values[:, k] for k, entry in enumerate(system.bands)}

    columns = {name: result[name].values for name in ("time", "phase") if name in result.coords}
    columns |= {} if as_written is None else {"time": as_written}
    columns |= by_band("flux", result["flux"]) | {f"rv{k + 1}": result["rv"].values[:, k] for k in (0, 1)}
    for name in ("mag_vega", "mag_ab") if "mag_ab" in result else ():
        columns |= by_band(name, result[name])
    for body in result["body"].values if bodies else ():
        columns |= by_band(body, result["body_flux"].sel(body=body))
    if plot:
        from ..plots.canvas import save_figure
        from ..plots.curves import curves_figure

        save_figure(curves_figure(result), plot)
    atmgrid.write_csv(output, columns)
    _report(result, output, plot)


@click.command()
@system_file
@phase
@band
@click.option("--star", type=int, default=1, show_default=True, help="Which star: 1 or 2.")
@click.option("--analytic", is_flag=True, help="Add the kernel of a sphere with a linear law of 0.6.")
@accuracy
@output
@plot
def kernel(
    system_file: Path,
    phase: float,
    band: str | None,
    star: int,
    analytic: bool,
    accuracy: float | None,
    output: Path,
    plot: Path | None,
) -> None:
    """Write a star's rotational broadening kernel as CSV.

    The columns are velocity, in km/s from the star's centre of mass, and kernel, which has unit area.
    """
    result = synth.kernel(_load(system_file, accuracy, [output, plot]), phase, band, star=star)
    columns = {"velocity": result["velocity"].values, "kernel": result.values}
    if plot:
        from ..plots.canvas import save_figure
        from ..plots.kernels import kernel_figure

        save_figure(kernel_figure(result), plot)
    atmgrid.write_csv(output, columns | ({"analytic": result["analytic"].values} if analytic else {}))
    _report(result, output, plot)


@click.command()
@system_file
@phase
@band
@click.option("--pixels", type=int, default=400, show_default=True, help="The picture's width in pixels.")
@output
def image(system_file: Path, phase: float, band: str | None, pixels: int, output: Path) -> None:
    """Draw the system on the sky.

    The output is a .png, .pdf or .svg picture, or a .fits image of the intensity.
    """
    from ..io.fits_image import SUFFIXES, write_fits
    from ..plots.canvas import save_figure
    from ..plots.images import image_figure

    result = synth.image(_load(system_file, None, [output]), phase, band, pixels=pixels)
    if output.suffix.lower() in SUFFIXES:
        write_fits(result, output)
    else:
        save_figure(image_figure(result), output, also=".fits")
    _report(result, output)


@click.command()
@system_file
@click.option(
    "--phases", metavar="N|FILE", help="A number of evenly spaced phases, or a table with a phase column."
)
@click.option("--phase", "chosen", type=float, multiple=True, help="One phase; it can be repeated.")
@click.option(
    "--range",
    "limits",
    metavar="LOW:HIGH",
    help="The wavelengths, in Å. Default: all that the spectral cubes serve.",
)
@click.option("--bodies", is_flag=True, help="Add each body's own flux.")
@accuracy
@output
@plot
def spectrum(
    system_file: Path,
    phases: str | None,
    chosen: tuple[float, ...],
    limits: str | None,
    bodies: bool,
    accuracy: float | None,
    output: Path,
    plot: Path | None,
) -> None:
    """Write the spectrum at some phases as CSV.

    The columns are phase, wavelength and flux.
    """
    import numpy as np

    if bool(phases) == bool(chosen):
        raise atmgrid.AtmgridError("Give either --phases N|FILE, or --phase for each phase.")
    system = _load(system_file, accuracy, [output, plot], Path(phases) if phases else None)
    result = synth.spectrum(system, _phases(phases) if phases else chosen, range=limits)
    rows = np.meshgrid(result["phase"].values, result["wavelength"].values, indexing="ij")
    columns = {"phase": rows[0], "wavelength": rows[1], "flux": result["flux"].values}
    for body in result["body"].values if bodies else ():
        columns[str(body)] = result["body_flux"].sel(body=body).values
    if plot:
        from ..plots.canvas import save_figure
        from ..plots.spectra import spectrum_figure

        save_figure(spectrum_figure(result), plot)
    atmgrid.write_csv(output, columns)
    _report(result, output, plot)


@click.command()
@system_file
def info(system_file: Path) -> None:
    """Print masses, radii, gravities, potentials and velocities.

    It also gives the densities, V sin i, and each body's flux at phase 0.25.
    """
    from ..observables.summary import summary

    click.echo(summary(synth.load(system_file)))


COMMANDS = [curve, kernel, spectrum, image, info]
