"""Where a cube has models, over Teff and log g, and where they interpolate badly."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..query.interpolation.grid import AXES, LOGG, MH, TEFF, Grid, Mask
from ..query.interpolation.leave_one_out import POOR, leave_one_out
from ..query.interpolation.profiles import read_profiles
from ..query.selection import one_metallicity
from .canvas import (
    axes_or_new,
    grid_axes,
    name_gravity_once,
    new_figure,
    panel_height,
    panels,
    titled,
    whole_cells,
)


def plot_coverage(cube: xr.Dataset, *, mh: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw a cube's models over Teff and log g, with the area that they cover.

    Bridged holes are marked, and so are the outliers and poorly predicted models of `atmgrid.leave_one_out`.

    Parameters
    ----------
    cube : xarray.Dataset
        From `atmgrid.open_cube`, or a selection from one.
    mh : float, optional
        [M/H] in dex; by default the cube's nearest to 0.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    chosen = one_metallicity(cube, mh).mh.item()
    grid, _ = read_profiles(cube)
    errors, ax = leave_one_out(cube), axes_or_new(ax)
    plane = grid.axes[MH].tolist().index(chosen)
    _draw_plane(ax, grid, plane, _flags(grid, errors))
    ax.set_title(titled(cube, _title(grid, [plane])))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=4, frameon=False, fontsize="small")
    return ax


def coverage_figure(cube: xr.Dataset, grid: Grid, errors: xr.Dataset) -> Figure:
    """A panel for each metallicity, or for several that look alike.

    `errors` is the `leave_one_out` of the cube, or of one metallicity.
    """
    heading = "Coverage"
    if errors.mh.size < grid.axes[MH].size:
        heading += f", with outliers and poor interpolation marked at [M/H] = {errors.mh.item():g} only"
    flags = _flags(grid, errors)
    alike: dict[bytes, list[int]] = {}
    for plane, masks in enumerate(zip(grid.present, grid.covered, flags, strict=True)):
        alike.setdefault(b"".join(mask.tobytes() for mask in masks), []).append(plane)
    # Three panels in a row would run the temperatures of a large grid together.
    columns = 2 if grid.axes[TEFF].size > 40 else 3
    figure = new_figure(cube, heading, panel_height(len(alike), columns), legend_rows=1)
    width = 110 // min(len(alike), columns)
    titles = [textwrap.fill(_title(grid, planes), width) for planes in alike.values()]
    axes = panels(figure, len(alike), columns, max(title.count("\n") + 1 for title in titles))
    for planes, title, ax in zip(alike.values(), titles, axes, strict=True):
        _draw_plane(ax, grid, planes[0], flags)
        ax.set_title(title, fontsize=10)
        name_gravity_once(ax)
    legend = {str(mark.get_label()): mark for ax in figure.axes for mark in ax.get_legend_handles_labels()[0]}
    figure.legend(legend.values(), legend.keys(), loc="lower center", ncols=4, frameon=False)
    return figure


def _flags(grid: Grid, errors: xr.Dataset) -> Mask:
    """[mh, 2, teff, logg]: the models that are poorly predicted in any band, and those that are outliers."""
    flags = errors[["poor", "outlier"]].any("band").to_dataarray("flag")
    nodes = dict(zip(AXES, grid.axes, strict=True))
    return flags.reindex(nodes, fill_value=False).transpose("mh", "flag", "teff", "logg").values


def _title(grid: Grid, planes: list[int]) -> str:
    """The names of some metallicities that look alike, and the number of models in each."""
    names, count = ", ".join(f"{mh:g}" for mh in grid.axes[MH][planes]), int(grid.present[planes[0]].sum())
    return f"[M/H] = {names}: {count} model" + "s" * (count > 1) + " each" * (len(planes) > 1)


def _draw_plane(ax: Axes, grid: Grid, plane: int, flags: Mask) -> None:
    poor, outlier = flags[plane]
    teff, logg = np.meshgrid(grid.axes[TEFF], grid.axes[LOGG], indexing="ij")
    present, covered = grid.present[plane], grid.covered[plane]
    if (cells := whole_cells(covered)).any():
        ax.pcolormesh(teff, logg, np.ma.masked_equal(cells, False), cmap="Blues", vmin=0, vmax=7)
    # A marker's area, in points², such that it spans about a third of the mean space between nodes.
    width = 72 * ax.bbox.width / ax.figure.dpi
    size = float(np.clip((width / 3 / max(teff.shape)) ** 2, 2, 30))
    marks: dict[str, tuple[Mask, dict[str, Any]]] = {
        "model": (present, {"color": "#17456e", "s": size, "linewidth": 0.5}),
        "hole, bridged": (
            covered & ~present,
            {"facecolor": "white", "edgecolor": "darkorange", "s": 1.5 * size},
        ),
        f"its neighbours miss it by over {POOR:g}%": (
            poor,
            {"color": "mediumorchid", "marker": "s", "s": 2 * size + 4, "linewidth": 0},
        ),
        "outlier": (outlier, {"color": "firebrick", "marker": "x", "s": 2.5 * size + 12}),
    }
    for label, (where, look) in marks.items():
        if where.any():
            ax.scatter(teff[where], logg[where], label=label, zorder=3, **look)
    grid_axes(ax, grid)
