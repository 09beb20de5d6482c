"""Each observed curve with its model against phase, above its O − C."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..numerics.compiled import Floats
from ..plots.canvas import FigureMaker, pyplot_figure
from . import panels
from .eclipses import Eclipse, eclipses_of
from .panels import Drawn, Line
from .solution import Solution

_BINS, _BINS_IN_AN_ECLIPSE = 100, 20


def plot_residuals(fit: Solution, axes: Sequence[Axes] | np.ndarray | None = None) -> np.ndarray:
    """Draw each of a fit's curves with the best model against phase, and its observed minus computed values.

    Baselines are taken off the data, and red noise is left in. Error bars are the white noise, as fitted. Dense data
    are faint dots under the means of bins. Where the apsides turn, the model is a dot for each observation.

    Parameters
    ----------
    fit : Fit
        From `Problem.least_squares` or `Problem.sample`.
    axes : array of matplotlib Axes, optional
        Two for each curve, in the order of ``fit.models``: one for the curve, then one for its O − C.
        By default a new pyplot figure is made.

    Returns
    -------
    ndarray of Axes
        Of shape (curves, 2).
    """
    pairs = _new(fit, pyplot_figure) if axes is None else panels.given_pairs(axes, len(fit.models), "curve")
    return _draw(fit, panels.model_lines(fit), pairs)


def residual_figure(fit: Solution, lines: Sequence[Line]) -> Figure:
    """residuals.png. It needs no display."""
    return _draw(fit, lines, _new(fit, Figure))[0, 0].figure


def _new(fit: Solution, new_figure: FigureMaker) -> np.ndarray:
    return panels.new_pairs(fit, len(fit.models), min(len(fit.models), 2), new_figure)


def _draw(fit: Solution, lines: Sequence[Line], pairs: np.ndarray) -> np.ndarray:
    eclipses = eclipses_of(fit.system) if panels.repeats(fit) else []
    for drawn, line, (upper, lower) in zip(panels.drawn_curves(fit), lines, pairs, strict=True):
        phases = drawn.phases
        if panels.folds(fit):
            phases, line = _folded(drawn, line, _first_phase(eclipses))
        edges = _bin_edges(phases, eclipses)
        changes = panels.folds(fit) and not panels.repeats(fit)
        # A bin would average the eclipses of some years with the light between those of others.
        panels.draw_points(upper, phases, drawn.values, drawn.errors, None if changes else edges)
        panels.draw_points(lower, phases, drawn.residuals, drawn.errors, edges)
        if changes:
            panels.draw_model_at_points(upper, phases, drawn.model)
        else:
            upper.plot(*line, **panels.MODEL)
        title = f"{drawn.name}: χ² = {fit.curve_chi2[drawn.name]:.5g} for {len(phases)} points"
        if clipped := fit.problem.clipped.get(drawn.name):
            title += f", {clipped} more clipped"
        upper.set_title(panels.title(fit, drawn, title), fontsize="medium")
        label = panels.LABELS[drawn.curve.kind] + ", less baseline" * (drawn.name in fit.baselines)
        xlabel = "phase" + " (the apsides turn, so each orbit has its own model)" * changes
        panels.finish_pair((upper, lower), drawn, xlabel, (label, "O − C"))
    return pairs


def _first_phase(eclipses: Sequence[Eclipse]) -> float:
    """Where the folded orbit starts: at −0.25, or if that would cut an eclipse, midway along the longest gap."""
    if all(abs((eclipse.middle - 0.25) % 1.0 - 0.5) > 0.5 * eclipse.length for eclipse in eclipses):
        return -0.25
    middles = np.sort([eclipse.middle for eclipse in eclipses])
    gaps = np.diff(middles, append=middles[0] + 1.0)
    return float(middles[gaps.argmax()] + 0.5 * gaps.max()) % 1.0 - 1.0


def _folded(drawn: Drawn, line: Line, first: float) -> tuple[Floats, Line]:
    """Data that cover under half of the orbit are shown over that part alone."""
    as_given = np.ptp(drawn.phases) < 0.5 and np.abs(drawn.phases).max() < 2.0
    phases = drawn.phases if as_given else (drawn.phases - first) % 1.0 + first
    low, high = (phases.min(), phases.max()) if np.ptp(phases) < 0.5 else (first, first + 1.0)
    return phases, line.between(low, high)


def _bin_edges(phases: Floats, eclipses: Sequence[Eclipse]) -> Floats:
    """Even bins, but narrower ones in an eclipse, whose shape would otherwise be averaged away."""
    low, high = phases.min(), phases.max()
    edges = np.linspace(low, high, _BINS + 1)
    for eclipse in eclipses:
        if eclipse.length / _BINS_IN_AN_ECLIPSE < (high - low) / _BINS:
            own = eclipse.middle + eclipse.length * np.linspace(-0.5, 0.5, _BINS_IN_AN_ECLIPSE + 1)
            edges = np.union1d(edges, (own - low) % 1.0 + low)
    return edges
