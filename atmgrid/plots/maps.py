"""Maps of the paper's two limb diagnostics over Teff and log g."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure

from .._support.drawing import plain
from ..query.interpolation.grid import LOGG, MH, TEFF, Array, Grid
from ..query.interpolation.profiles import band_names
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
from .diagnostics import MOST_PRINTED, Diagnostic, contour_levels, number

#: YlGnBu without its darkest part, against which the contours would not show.
_COLOURS = ListedColormap(colormaps["YlGnBu"](np.linspace(0.03, 0.8, 256)))
_LABEL_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.9}


def plot_limb_map(
    cube: xr.Dataset, name: str, band: str = "V", *, mh: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw contours of a limb diagnostic over Teff and log g, in one band, with a colour bar.

    Parameters
    ----------
    cube : xarray.Dataset
        From `atmgrid.open_cube`, or a selection from one.
    name : {"mu_cut", "lost_light"}
        The angle at which I(μ) falls most steeply; or the per cent by which the disc is fainter than that of
        the linearised profile (Orosz & Hauschildt 2000, section 2.2).
    band : str
        One of the cube's bands.
    mh : float, optional
        [M/H] in dex; by default the cube's nearest to 0.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    diagnostic = Diagnostic(one_metallicity(cube, mh), name, (band,))
    maps, ax = _Maps(diagnostic, [0]), axes_or_new(ax)
    maps.draw(ax, 0)
    ax.set_title(titled(cube, f"{plain(band)}, at [M/H] = {diagnostic.grid.axes[MH][0]:g}"))
    if diagnostic.notes:
        note = "\n".join(textwrap.fill(note, 60) for note in diagnostic.notes)
        below = ax.annotate(note, (0.5, 0), (0, -4), xycoords=ax.xaxis.label, textcoords="offset points")
        below.set(ha="center", va="top", color="firebrick", fontsize="small")
    ax.figure.colorbar(maps.colours, ax=ax, label=diagnostic.label, format="%g")
    return ax


def plot_diagnostic(cube: xr.Dataset, name: str) -> Figure:
    """A whole figure of `atmgrid.plot_limb_map`: a panel for each band, all on one scale.

    Parameters
    ----------
    cube : xarray.Dataset
        From `atmgrid.open_cube`, or a selection from one. Of several metallicities, the nearest to 0 is drawn.
    name : {"mu_cut", "lost_light"}
        The angle at which I(μ) falls most steeply; or the per cent by which the disc is fainter than that of
        the linearised profile (Orosz & Hauschildt 2000, section 2.2).

    Returns
    -------
    matplotlib.figure.Figure
        It is not pyplot's, so it needs no display. A notebook shows it; in a script, call its ``savefig``.
    """
    bands = band_names(cube)
    return maps_figure(cube, Diagnostic(one_metallicity(cube, None), name, bands), range(len(bands)))


def maps_figure(cube: xr.Dataset, diagnostic: Diagnostic, bands: Sequence[int]) -> Figure:
    """A panel for each of these positions among a diagnostic's bands."""
    maps = _Maps(diagnostic, bands)
    heading = f"{diagnostic.heading}, at [M/H] = {diagnostic.grid.axes[MH][0]:g}"
    figure = new_figure(cube, heading, panel_height(len(bands)), notes=diagnostic.notes)
    figure.subplots_adjust(right=0.885)
    for k, ax in zip(bands, panels(figure, len(bands)), strict=True):
        maps.draw(ax, k)
        ax.set_title(plain(diagnostic.bands[k]))
        name_gravity_once(ax)
    first_row = figure.axes[0].get_position()
    bar = figure.add_axes((0.905, first_row.y0, 0.013, first_row.height))
    figure.colorbar(maps.colours, bar, label=diagnostic.label, format="%g")
    return figure


class _Maps:
    """Maps of a diagnostic in some of its bands, on one scale."""

    def __init__(self, diagnostic: Diagnostic, bands: Sequence[int]) -> None:
        self.diagnostic = diagnostic
        self.values = _bridged(diagnostic.grid, diagnostic.values)
        self.levels = contour_levels(self.values[..., list(bands)])
        self.colours = ScalarMappable(BoundaryNorm(self.levels, _COLOURS.N), _COLOURS)

    def draw(self, ax: Axes, band: int) -> None:
        grid = self.diagnostic.grid
        grid_axes(ax, grid)  # first, since the labels are placed on the axes as they stand
        # A plane-parallel μ_cut jumps from the limb to the centre, where all its contours would pile up.
        lines = not self.diagnostic.meaningless
        _draw_contours(ax, grid, self.values[..., band], self.levels, self.colours, lines)
        columns, gravities = np.nonzero(self.diagnostic.steepest_inside[..., band])
        ax.plot(grid.axes[TEFF][columns], grid.axes[LOGG][gravities], "x", color="firebrick", markersize=4)


def _draw_contours(
    axes: Axes, grid: Grid, values: Array, levels: Array, colours: ScalarMappable, lines: bool
) -> None:
    teff, logg = np.meshgrid(grid.axes[TEFF], grid.axes[LOGG], indexing="ij")
    known = np.isfinite(values)
    cells, models = whole_cells(known), known & grid.present[0]
    few = models.sum() <= MOST_PRINTED
    if cells.any():
        axes.contourf(teff, logg, values, levels, cmap=colours.cmap, norm=colours.norm, corner_mask=False)
        crossed = levels[(levels > np.nanmin(values) + 1e-9) & (levels < np.nanmax(values) - 1e-9)]
        if lines and crossed.size:
            contours = axes.contour(
                teff, logg, values, crossed, colors="0.15", linewidths=0.6, corner_mask=False
            )
            if not few:  # their labels would fall on the models' own values
                _label(axes, contours)
    # A model at the corner of no whole cell would not show in the contours.
    around = np.pad(cells, 1)
    alone = ~(around[1:, 1:] | around[1:, :-1] | around[:-1, 1:] | around[:-1, :-1])
    marked = models & (alone | few)
    axes.scatter(
        teff[marked],
        logg[marked],
        70 if few else 20,
        colours.to_rgba(values[marked]),
        edgecolor="0.15",
        zorder=3,
    )
    for node in zip(teff[models], logg[models], values[models], strict=True) if few else ():
        axes.annotate(
            number(node[2]), node[:2], (0, 9), textcoords="offset points", ha="center", bbox=_LABEL_BOX
        )


def _label(axes: Axes, contours: QuadContourSet) -> None:
    """Print the contours' values, except where one would fall on another."""
    kept: list[Array] = []
    for text in contours.clabel(fmt="%g", fontsize=7.5, inline=False):
        place = axes.transData.transform(text.get_position()) * 72 / axes.figure.dpi
        if any(np.hypot(*(place - other)) < 24 for other in kept):  # points; about a label's length
            text.set_visible(False)
        else:
            text.set(bbox=_LABEL_BOX, rotation=0)  # 0.9 on its side reads as 6.0
            kept.append(place)


def _bridged(grid: Grid, values: Array) -> Array:
    """values[teff, logg, band] with its interior holes filled linearly, so that contours cross them."""
    flat = values.reshape(grid.present.size, -1).copy()
    for bridge in grid.bridges(gravity_first=False):
        share = grid.fraction_across(bridge)[:, None]
        flat[bridge.nodes] = (1 - share) * flat[bridge.window[2]] + share * flat[bridge.window[3]]
    return flat.reshape(values.shape)
