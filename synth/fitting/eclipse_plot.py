"""Each eclipse enlarged, with its model and its O − C."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atmgrid import AtmgridError

from .. import orbit
from ..plots.canvas import FigureMaker, pyplot_figure
from . import panels
from .eclipses import Eclipse, eclipses_of, from_middle
from .panels import Drawn, Line
from .solution import Solution

_BINS = 60
_FEWEST_VELOCITIES = 8  # in an eclipse, for its Rossiter–McLaughlin effect to be worth a panel


def plot_eclipses(fit: Solution, axes: Sequence[Axes] | np.ndarray | None = None) -> np.ndarray:
    """Draw each eclipse that was observed, enlarged, with the best model and the observed minus computed values.

    The eclipses are found from the fitted orbit and radii. The data are drawn as `plot_residuals` draws them.

    Parameters
    ----------
    fit : Fit
        From `Problem.least_squares` or `Problem.sample`.
    axes : array of matplotlib Axes, optional
        Two for each eclipse in each curve that covers it: curve by curve, with star 1's eclipse first. Velocities
        count if eight or more fall in the eclipse. By default a new pyplot figure is made.

    Returns
    -------
    ndarray of Axes
        Of shape (eclipses drawn, 2).

    Raises
    ------
    AtmgridError
        If the model has no eclipse, or no data lie near one.
    """
    if not (count := len(_observed(fit))):
        raise AtmgridError("The fitted system has no eclipse that its data cover. Use plot_residuals.")
    pairs = _new(fit, count, pyplot_figure) if axes is None else panels.given_pairs(axes, count, "eclipse")
    return _draw(fit, panels.model_lines(fit), pairs)


def eclipse_figure(fit: Solution, lines: Sequence[Line]) -> Figure | None:
    """eclipses.png, if any eclipse was observed. It needs no display."""
    count = len(_observed(fit))
    return _draw(fit, lines, _new(fit, count, Figure))[0, 0].figure if count else None


def _new(fit: Solution, count: int, new_figure: FigureMaker) -> np.ndarray:
    return panels.new_pairs(fit, count, min(count, 2), new_figure)


def _observed(fit: Solution) -> list[tuple[int, Drawn, Eclipse]]:
    """Each curve, by its place in the fit, with each eclipse that it covers."""
    found = []
    for index, drawn in enumerate(panels.drawn_curves(fit)):
        for eclipse in eclipses_of(fit.system, drawn.phases):
            distance = np.abs(from_middle(fit.system, eclipse, drawn.phases))
            if drawn.curve.kind == "rv":
                covered = np.count_nonzero(distance < 0.5 * eclipse.length) >= _FEWEST_VELOCITIES
            else:
                covered = distance.min() <= panels.reach(fit, eclipse, drawn.curve)
            if covered:
                found.append((index, drawn, eclipse))
    return found


def _draw(fit: Solution, lines: Sequence[Line], pairs: np.ndarray) -> np.ndarray:
    period = fit.system.orbit.period
    for (index, drawn, eclipse), (upper, lower) in zip(_observed(fit), pairs, strict=True):
        reach, offsets = (
            panels.reach(fit, eclipse, drawn.curve),
            from_middle(fit.system, eclipse, drawn.phases),
        )
        unit, per_day = _time_unit(reach * period)
        per_orbit, near = period * per_day, np.abs(offsets) <= reach
        times, edges = offsets[near] * per_orbit, np.linspace(-reach, reach, _BINS + 1) * per_orbit
        panels.draw_points(upper, times, drawn.values[near], drawn.errors[near], edges)
        panels.draw_points(lower, times, drawn.residuals[near], drawn.errors[near], edges)
        if panels.repeats(fit):
            line = lines[index].between(eclipse.middle - reach, eclipse.middle + reach)
            upper.plot((line.phases - eclipse.middle) * per_orbit, line.values, **panels.MODEL)
        else:  # each orbit has a curve of its own
            panels.draw_model_at_points(upper, times, drawn.model[near])
        title = panels.title(fit, drawn, f"{drawn.name}: eclipse of {eclipse.behind}")
        upper.set_title(title, fontsize="medium")
        label = panels.LABELS[drawn.curve.kind] + ", less baseline" * (drawn.name in fit.baselines)
        # Enough decimals to place the middle within about a hundredth of the panel's width.
        middle = f"{(eclipse.middle + 0.25) % 1.0 - 0.25:z.{max(3, 2 - int(np.log10(reach)))}f}"
        origin = f"phase {middle}" if orbit.repeats(fit.system.orbit) else "each orbit's own conjunction"
        panels.finish_pair((upper, lower), drawn, f"{unit} from {origin}", (label, "O − C"))
        for panel in (upper, lower):
            panel.set_xlim(edges[0], edges[-1])
    return pairs


def _time_unit(days: float) -> tuple[str, float]:
    """The largest unit of which this span holds two, and how many of it make a day."""
    units = (("days", 1.0), ("hours", 24.0), ("minutes", 1440.0))
    return next((unit for unit in units if days * unit[1] >= 2.0), ("seconds", 86400.0))
