"""Spectra through the orbit."""

from __future__ import annotations

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from atmgrid._support.drawing import plain

from .canvas import new_axes, require_result

_SIZE = (8.5, 4.8)  # inches
_MOST_NAMED = 8  # phases in a legend; more get a colour bar
_MOST_DRAWN = 200
_WIDE = 20.0  # the ratio of wavelengths beyond which the axes are logarithmic


def plot_spectrum(spectrum: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the flux against wavelength, with a line for each phase; of over 200 phases, an even selection.

    Parameters
    ----------
    spectrum : xarray.Dataset
        What `synth.spectrum` returns, or a selection from it.
    ax : matplotlib Axes, optional
        Where to draw. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib Axes
    """
    require_result(spectrum, "spectrum", "flux", "wavelength", "phase")
    ax = ax or new_axes(_SIZE)
    flux = spectrum["flux"].sortby("wavelength")
    phases, wavelength = np.atleast_1d(flux["phase"]), flux["wavelength"].values
    values = flux.values.reshape(len(phases), len(wavelength))
    if len(phases) <= _MOST_NAMED:
        for phase, row in zip(phases, values, strict=True):
            ax.plot(wavelength, row, linewidth=1.0, label=f"{phase:g}")
        ax.legend(title="phase", frameon=False, loc="upper left", bbox_to_anchor=(1.0, 1.0))
    else:
        shades = ScalarMappable(Normalize(phases.min(), phases.max()), colormaps["viridis"])
        for k in range(0, len(phases), -(-len(phases) // _MOST_DRAWN)):
            ax.plot(wavelength, values[k], linewidth=0.7, color=shades.to_rgba(phases[k]))
        ax.figure.colorbar(shades, ax=ax, label="phase")
    if wavelength[-1] > _WIDE * wavelength[0] and (peak := values.max(initial=0.0)):
        ax.set(xscale="log", yscale="log", ylim=(1e-6 * peak, 2.0 * peak))
    else:
        ax.ticklabel_format(axis="x", useOffset=False)
    ax.set(xlabel="wavelength (Å)", ylabel="flux (erg/s/sr/Å)", title=plain(spectrum.attrs["title"]))
    return ax


def spectrum_figure(spectrum: xr.Dataset) -> Figure:
    """The spectra on a figure of their own."""
    figure = Figure(figsize=_SIZE, layout="constrained")
    plot_spectrum(spectrum, figure.add_subplot())
    return figure
