"""What the figures of a fit share: each curve as it is drawn, and a pair of panels for it and its O − C."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from atmgrid import AtmgridError
from atmgrid._support.drawing import plain

from .. import orbit
from ..numerics.compiled import Floats
from ..observations.curve import Observations
from ..plots.canvas import FigureMaker
from .eclipses import Eclipse, eclipses_of
from .linear import match
from .prediction import phases_of
from .report import atmosphere_label, verdict
from .solution import Solution

LABELS = {"flux": "flux", "mag": "magnitude", "rv": "velocity (km/s)"}
MODEL: dict[str, Any] = {"color": "tab:red", "linewidth": 1.0, "zorder": 4}

_DENSE = 600  # points in a panel, above which error bars would hide the curve
_FEWEST_IN_A_BIN = 3
_MARGIN = 0.3  # of an eclipse's length, shown to each side of it
_LINE_POINTS = 300  # round the orbit, and as many again across each eclipse


class Drawn(NamedTuple):
    """One curve of a fit, in the order of its file and the unit of its observations."""

    name: str
    curve: Observations
    phases: Floats  # not folded
    values: Floats  # the observations, less their baselines
    errors: Floats  # the white noise, as fitted
    model: Floats  # at the points, without the baselines
    residuals: Floats


class Line(NamedTuple):
    """The model between a curve's points, at the curve's level."""

    phases: Floats
    values: Floats

    def between(self, low: float, high: float) -> Line:
        """The part from one phase to another, at most an orbit later, of a model that repeats."""
        phases = (self.phases - low) % 1.0 + low
        rows = np.argsort(phases)[: np.count_nonzero(phases <= high)]
        return Line(phases[rows], self.values[rows])


def drawn_curves(fit: Solution) -> list[Drawn]:
    found = []
    for (name, model), curve, noise in zip(
        fit.models.items(), fit.problem.observations, fit.problem.noises, strict=True
    ):
        baseline, errors = fit.baselines.get(name, 0.0), noise.in_file_order(noise.white)
        phases, values = phases_of(curve, fit.system), curve.values - baseline
        found.append(Drawn(name, curve, phases, values, errors, model - baseline, curve.values - model))
    return found


def folds(fit: Solution) -> bool:
    """Whether to fold the data. A spot on a star that does not keep step with the orbit is better seen unfolded."""
    return not any(star.spots and star.rotation % 1.0 for star in fit.system.stars)


def repeats(fit: Solution) -> bool:
    """Whether one line is the model of every orbit."""
    return folds(fit) and orbit.repeats(fit.system.orbit)


def draw_model_at_points(panel: Axes, x: Floats, model: Floats) -> None:
    """In place of a line, where the orbits that are folded together have different curves."""
    panel.plot(x, model, ".", markersize=1.5 if len(x) > _DENSE else 3.0, **MODEL)


def reach(fit: Solution, eclipse: Eclipse, curve: Observations) -> float:
    """How far in phase to show to each side of an eclipse's middle. A long exposure widens the eclipse."""
    length = eclipse.length + float(np.median(curve.exposure)) / fit.system.orbit.period
    return min((0.5 + _MARGIN) * length, max(0.25, 0.5 * eclipse.length))


def model_lines(fit: Solution) -> list[Line]:
    """Each curve's model: over one orbit if it repeats, over the span of data that are not folded, or at the points."""
    curves, problem = drawn_curves(fit), fit.problem
    at_the_points = [Line(np.sort(drawn.phases), drawn.model[np.argsort(drawn.phases)]) for drawn in curves]
    if folds(fit) and not repeats(fit):
        return at_the_points
    grids = [_line_phases(fit, drawn) for drawn in curves]
    try:
        between, at_points = problem.predict(fit.system, grids).raw, problem.predict(fit.system).raw
    except AtmgridError:  # the system leaves its cube at phases that were not observed
        return at_the_points
    lines = []
    for drawn, phases, raw, known in zip(curves, grids, between, at_points, strict=True):
        kind = drawn.curve.kind
        level = match(kind, known, drawn.model, drawn.errors).value
        with np.errstate(divide="ignore"):
            shape = -2.5 * np.log10(raw) if kind == "mag" else raw
        values = level * shape if kind == "flux" else level + shape
        # No even grid resolves the eclipses of many orbits, but the data's own phases do.
        if not repeats(fit):
            phases, values = np.append(phases, drawn.phases), np.append(values, drawn.model)
        lines.append(Line(np.sort(phases), values[np.argsort(phases)]))
    return lines


def _line_phases(fit: Solution, drawn: Drawn) -> Floats:
    if not repeats(fit):
        return np.linspace(drawn.phases.min(), drawn.phases.max(), 3 * _LINE_POINTS)
    steps = np.linspace(-1.0, 1.0, _LINE_POINTS)
    parts = [eclipse.middle + reach(fit, eclipse, drawn.curve) * steps for eclipse in eclipses_of(fit.system)]
    # Even steps in the stars' own angle follow an eccentric orbit through periastron.
    path = fit.system.orbit
    by_angle = (
        orbit.phase_at(path, np.pi * steps[:: 1 if path.eccentricity else _LINE_POINTS]) + path.phase_shift
    )
    return np.unique(np.concatenate([0.5 * steps, by_angle, *parts]) % 1.0)


def binned(x: Floats, values: Floats, errors: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The means of x and of the values between these edges, weighted by 1/σ². Bins with few points are left out."""
    place, weights = np.searchsorted(edges[1:-1], x), (errors.min() / errors) ** 2
    full = np.bincount(place) >= _FEWEST_IN_A_BIN
    total, sum_x, sum_values = (np.bincount(place, weights * term)[full] for term in (1.0, x, values))
    return sum_x / total, sum_values / total


def draw_points(panel: Axes, x: Floats, values: Floats, errors: Floats, edges: Floats | None) -> None:
    """Points with error bars; or if they are dense, as faint dots under the means of bins with any edges."""
    if len(x) <= _DENSE:
        panel.errorbar(x, values, errors, fmt=".", markersize=4, color="0.15", ecolor="0.7", elinewidth=0.7)
        return
    panel.plot(x, values, ".", markersize=2.0, markeredgewidth=0.0, color="0.6", rasterized=True)
    if edges is not None:
        panel.plot(
            *binned(x, values, errors, edges),
            "o",
            markersize=2.8,
            color="navy",
            zorder=3,
            label="means of bins",
        )


def finish_pair(pair: Sequence[Axes], drawn: Drawn, xlabel: str, labels: tuple[str, str]) -> None:
    """Label a curve's two panels, mark zero on the lower, and put bright magnitudes at the top."""
    upper, lower = pair
    lower.axhline(0.0, **MODEL)
    upper.set_ylabel(labels[0])
    lower.set(xlabel=xlabel, ylabel=labels[1])
    for panel in pair:
        panel.ticklabel_format(useOffset=False)
        if drawn.curve.kind == "mag":
            panel.yaxis.set_inverted(True)


def title(fit: Solution, drawn: Drawn, text: str) -> str:
    """A panel's title, with what must stay with it should it be shown alone: the data's file, and any caveats."""
    file = Path(drawn.curve.source)
    heading = f"{file.name}\n" if file.is_file() else ""
    return plain(heading + text + atmosphere_label(fit) + ", NOT converged" * (not fit.converged))


def new_pairs(
    fit: Solution, count: int, across: int, new_figure: FigureMaker, *, wide: bool = False
) -> np.ndarray:
    """A figure of so many pairs of panels, as [pair, (upper, lower)], under the fit's verdict.

    The first pair is widened to take up any room that the others leave.
    """
    down = -(-count // across)
    size = (12.0 if wide or across > 1 else 8.5, 0.4 + (3.4 if wide else 4.2) * down)
    figure = new_figure(figsize=size, layout="constrained")
    figure.suptitle(verdict(fit), fontsize="medium")
    grid = figure.add_gridspec(2 * down, across, height_ratios=(5, 3 if wide else 2) * down)
    pairs, spare = [], down * across - count
    for index in range(count):
        row, column = divmod(index + spare, across)
        columns = slice(column if index else 0, column + 1)
        upper = figure.add_subplot(grid[2 * row, columns])
        upper.tick_params(labelbottom=False)
        pairs.append((upper, figure.add_subplot(grid[2 * row + 1, columns], sharex=upper)))
    return np.array(pairs, dtype=object)


def given_pairs(axes: Sequence[Axes] | np.ndarray, count: int, what: str) -> np.ndarray:
    """The user's axes, as [pair, (upper, lower)]."""
    pairs = np.asarray(axes, dtype=object)
    if pairs.size != 2 * count:
        raise AtmgridError(f"axes must hold two for each {what}, which is {2 * count}, not {pairs.size}.")
    return pairs.reshape(-1, 2)
