"""What the plots share.

Only `axes_or_new` uses pyplot, so the commands' figures need no display and leave no global state. Their margins
are fixed, since matplotlib takes longer to find a layout than to draw it.
"""

import io
import math
import textwrap
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, StrMethodFormatter

from .._support.drawing import plain
from ..query.interpolation.grid import LOGG, TEFF, Grid, Mask
from ..query.labels import labels

#: The report's settings, whatever the user's own are. `plain` keeps the user's text from being read as mathematics.
STYLE = {
    "text.parse_math": True,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 9,
    "axes.titley": 1.0,
}
WIDTH = 10.5  # inches; it fills the report's page
# In inches: a line of text, the room for an axis's numbers and name, and that for the figure's heading.
LINE, LEFT, BOTTOM, HEADING = 0.19, 0.85, 0.55, 0.6
#: Labels a spherical model's μ, which the figures show as it is tabulated.
OUTER_LIMB = "limb: outer"


class _ShownFigure(Figure):
    """A figure that a notebook shows, though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return png(self)


def png(figure: Figure) -> bytes:
    """A figure as the content of a PNG file."""
    content = io.BytesIO()
    FigureCanvasAgg(figure).print_png(content)
    return content.getvalue()


def axes_or_new(ax: Axes | None) -> Axes:
    """The user's axes, or else those of a new pyplot figure, which a notebook or `plt.show` displays."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def titled(cube: xr.Dataset, heading: str, separator: str = " ") -> str:
    """A heading, after the words that an idealised or composite cube must show."""
    words = " ".join(labels(cube.attrs)).capitalize()
    return f"{words} models:{separator}{heading}" if words else heading


def new_figure(
    cube: xr.Dataset, heading: str, height: float, *, notes: Sequence[str] = (), legend_rows: int = 0
) -> Figure:
    """A figure that names its models, so that it cannot be mistaken once it is parted from the report.

    `height` is that of the panels with their titles and labels, in inches. The notes and a legend go below them.
    """
    legend = 1.3 * LINE * legend_rows
    foot = LINE * len(notes) + legend + 0.05
    height += HEADING + foot
    figure = _ShownFigure(figsize=(WIDTH, height), dpi=120, layout="none")  # type: ignore[arg-type]
    figure.subplots_adjust(
        left=LEFT / WIDTH, right=0.98, bottom=(foot + BOTTOM) / height, top=1 - (HEADING + LINE) / height
    )
    source = textwrap.shorten(str(cube.attrs.get("title", "")), 125, placeholder=" …")
    figure.suptitle(f"{titled(cube, heading)}\n{plain(source)}", fontsize=10.5, y=1 - 0.06 / height)
    if notes:
        figure.supxlabel("\n".join(notes), fontsize=9.5, color="firebrick", y=(0.06 + legend) / height)
    return figure


def grid_axes(axes: Axes, grid: Grid) -> None:
    """Lay out Teff and log g as in a Kiel diagram: hot to the left, giants at the top."""
    teff, logg = grid.axes[TEFF], grid.axes[LOGG]
    if teff[-1] > 4 * teff[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(FixedLocator([1e3, 3e3, 5e3, 1e4, 2e4, 5e4, 2e5]))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlim(teff[-1] * 1.07, teff[0] / 1.07)
    else:
        margin = float(np.ptp(teff)) * (0.04 if teff.size > 4 else 0.15) or 100
        axes.xaxis.set_major_locator(
            FixedLocator(teff.tolist()) if teff.size <= 4 else MaxNLocator(5, steps=[1, 2, 5, 10])
        )
        axes.set_xlim(teff[-1] + margin, teff[0] - margin)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    margin = float(np.ptp(logg)) * (0.04 if logg.size > 4 else 0.15) or 0.5
    axes.set_ylim(logg[-1] + margin, logg[0] - margin)
    if logg.size <= 4:
        axes.set_yticks(logg)
    axes.set(xlabel="Teff (K)", ylabel="log g (cgs)")


def panels(figure: Figure, count: int, most_columns: int = 3, title_lines: int = 1) -> list[Axes]:
    """Panels in rows, for `grid_axes`. Those of a row stand close, so only the first has room for its log g."""
    columns = min(count, most_columns)
    rows, margins, height = math.ceil(count / columns), figure.subplotpars, figure.get_figheight()
    top, gap = margins.top - LINE * (title_lines - 1) / height, BOTTOM + LINE * (title_lines + 0.5)
    each = ((top - margins.bottom) * height - (rows - 1) * gap) / rows
    layout = figure.add_gridspec(rows, columns, top=top, hspace=gap / each, wspace=0.04 * columns)
    return [figure.add_subplot(layout[k]) for k in range(count)]


def panel_height(count: int, most_columns: int = 3) -> float:
    """The height in inches of that many panels."""
    return 3.5 * math.ceil(count / most_columns)


def name_gravity_once(ax: Axes) -> None:
    """Leave log g's numbers and name to the first of a row of `panels`."""
    if (place := ax.get_subplotspec()) and not place.is_first_col():
        ax.set_ylabel("")
        ax.tick_params(labelleft=False)


def fills_a_plane(known: Mask) -> bool:
    """Whether known[teff, logg] holds more than one temperature and more than one gravity, as a map needs."""
    return bool(known.any(axis=1).sum() > 1 and known.any(axis=0).sum() > 1)


def whole_cells(known: Mask) -> Mask:
    """The cells of known[teff, logg] that have all four corners."""
    return known[1:, 1:] & known[1:, :-1] & known[:-1, 1:] & known[:-1, :-1]
