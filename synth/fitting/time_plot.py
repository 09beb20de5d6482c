"""Each curve's residuals against time, with the baselines and the red noise that were fitted to them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atmgrid import AtmgridError

from ..numerics.compiled import Floats, Ints
from ..plots.canvas import pyplot_figure
from . import panels
from .panels import Drawn
from .solution import Solution

_BINS = 200
_GAP_STEPS = 20.0  # a gap of more than so many usual steps parts two runs of data, such as two nights
_MOSTLY_GAPS = 0.75  # the share of the span beyond which the gaps are closed up, so that the runs can be seen
_FEWEST_IN_A_RUN = 15  # points, on average, for that to be worth an uneven axis
_MOST_TICKS = 8
_UNITS = {"flux": "", "mag": " (mag)", "rv": " (km/s)"}


def plot_residuals_in_time(fit: Solution, axes: Sequence[Axes] | np.ndarray | None = None) -> np.ndarray:
    """Draw each curve's residuals against time. Curves that were given in phase are left out.

    The upper panel has the data less the binary's own curve, with any baseline and red noise drawn through them.
    The lower has what is left after those too, over the fitted white noise; it should scatter by 1 about 0.
    Where runs of data fill under a quarter of the time, the gaps between them are closed up.

    Parameters
    ----------
    fit : Fit
        From `Problem.least_squares` or `Problem.sample`.
    axes : array of matplotlib Axes, optional
        Two for each curve with times, in the order of ``fit.models``. By default a new pyplot figure is made.

    Returns
    -------
    ndarray of Axes
        Of shape (curves with times, 2).

    Raises
    ------
    AtmgridError
        If no curve has times.
    """
    if not (count := len(_timed(fit))):
        raise AtmgridError("These curves were all given in phase, and have no times. Use plot_residuals.")
    if axes is None:
        return _draw(fit, panels.new_pairs(fit, count, 1, pyplot_figure, wide=True))
    return _draw(fit, panels.given_pairs(axes, count, "curve with times"))


def time_figure(fit: Solution) -> Figure | None:
    """residuals_in_time.png, if any curve has times. It needs no display."""
    count = len(_timed(fit))
    return _draw(fit, panels.new_pairs(fit, count, 1, Figure, wide=True))[0, 0].figure if count else None


def _timed(fit: Solution) -> list[tuple[Drawn, Ints]]:
    """Each curve with times, and where its stretches start among its ascending times."""
    curves = zip(panels.drawn_curves(fit), fit.problem.noises, strict=True)
    return [(drawn, noise.starts) for drawn, noise in curves if drawn.curve.axis == "time"]


def _draw(fit: Solution, pairs: np.ndarray) -> np.ndarray:
    for (drawn, starts), (upper, lower) in zip(_timed(fit), pairs, strict=True):
        order, nothing = np.argsort(drawn.curve.stamps, kind="stable"), np.zeros(len(drawn.values))
        runs = _run_starts(drawn.curve.stamps[order])
        times, breaks = _closed_up(drawn.curve.stamps, order, runs), np.union1d(runs, starts)[1:]
        baseline, red = fit.baselines.get(drawn.name, nothing), fit.red_noise.get(drawn.name, nothing)
        edges = np.linspace(times.min(), times.max(), _BINS + 1)
        panels.draw_points(upper, times, drawn.residuals + baseline, drawn.errors, edges)
        panels.draw_points(lower, times, (drawn.residuals - red) / drawn.errors, nothing + 1.0, edges)
        if drawn.name in fit.red_noise:
            label = "baseline + " * (drawn.name in fit.baselines) + "red noise"
            upper.plot(*_broken(times, baseline + red, order, breaks), **panels.MODEL, label=label)
        if drawn.name in fit.baselines:
            upper.plot(
                *_broken(times, baseline, order, breaks), color="tab:orange", zorder=5, label="baseline"
            )
        elif drawn.name not in fit.red_noise:
            upper.axhline(0.0, **panels.MODEL)
        if upper.get_legend_handles_labels()[1]:
            upper.legend(
                loc="lower right", bbox_to_anchor=(1.0, 0.97), ncols=3, frameon=False, fontsize="small"
            )
        upper.set_title(panels.title(fit, drawn, drawn.name), fontsize="medium", loc="left")
        labels = f"data − binary{_UNITS[drawn.curve.kind]}", "what is left / σ"
        panels.finish_pair((upper, lower), drawn, "time (days)", labels)
        lower.ticklabel_format(axis="x", style="plain")
        if times is not drawn.curve.stamps:
            _mark_runs((upper, lower), times[order[runs]], drawn.curve.stamps[order[runs]])
    return pairs


def _run_starts(ascending: Floats) -> Ints:
    steps = np.diff(ascending, prepend=ascending[0])
    usual = np.median(steps[steps > 0.0]) if steps.any() else 0.0
    return np.append(0, np.flatnonzero(steps > _GAP_STEPS * usual))


def _closed_up(times: Floats, order: Ints, runs: Ints) -> Floats:
    """Places along the axis: the times themselves, or with each gap cut to a fifth of the mean length of a run."""
    steps = np.diff(times[order], prepend=times.min())
    gaps = steps[runs].sum()
    if gaps <= _MOSTLY_GAPS * steps.sum() or len(times) < _FEWEST_IN_A_RUN * len(runs):
        return times
    steps[runs[1:]] = 0.2 * (steps.sum() - gaps) / len(runs)
    return np.cumsum(steps)[np.argsort(order)]


def _mark_runs(pair: Sequence[Axes], places: Floats, times: Floats) -> None:
    """Rule off the start of each run, and give the times of as many as have room."""
    for panel in pair:
        panel.set_xticks(places, minor=True)
        panel.grid(axis="x", which="both", color="0.9", linewidth=0.6)
        panel.set_axisbelow(True)
    shown, room = [0], np.ptp(pair[1].get_xlim()) / (_MOST_TICKS + 1)
    for run, place in enumerate(places):
        if place - places[shown[-1]] >= room:
            shown.append(run)
    pair[1].set_xticks(places[shown], [f"{time:.2f}" for time in times[shown]])
    pair[1].set_xlabel("time (days) at the start of a run, with the gaps between runs closed up")


def _broken(places: Floats, values: Floats, order: Ints, breaks: Ints) -> tuple[Floats, Floats]:
    """In order of time, with NaN before each of these rows, so that no line is drawn across a gap."""
    return np.insert(places[order], breaks, np.nan), np.insert(values[order], breaks, np.nan)
