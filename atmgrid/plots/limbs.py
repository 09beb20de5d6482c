"""I(μ) beside a fitted law."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from .._support.drawing import plain
from ..errors import AtmgridError
from ..query.interpolation.grid import AXES, LOGG, TEFF, Array, Grid
from ..query.interpolation.profiles import Profiles, band_names, band_positions, matching_mu, read_profiles
from ..query.laws import fit_laws, limb_law
from ..query.selection import one_metallicity, position
from .canvas import OUTER_LIMB, axes_or_new, new_figure, titled

#: The angles at which a law is drawn. They crowd towards the limb, where it is steepest.
LAW_MU = np.linspace(0, 1, 201) ** 2
_NO_EDGE = np.zeros(1)


def plot_profile(
    cube: xr.Dataset,
    teff: float,
    logg: float,
    *,
    bands: str | Sequence[str] | None = None,
    law: str = "square_root",
    residuals: bool = False,
    mh: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one model's I(μ)/I(1) on its own angles, beside a fitted limb-darkening law.

    A spherical model's μ is as tabulated (``limb="outer"``), and its law is fitted inside `mu_edge`.

    Parameters
    ----------
    cube : xarray.Dataset
        From `atmgrid.open_cube`, or a selection from one.
    teff, logg : float
        A node that has a model, in K and in cgs.
    bands : str or sequence of str, optional
        The bands to draw; by default all.
    law : str
        One of those of `atmgrid.limb_law`.
    residuals : bool
        Whether to draw instead the law less the model, in per cent of I(1).
    mh : float, optional
        [M/H] in dex; by default the cube's nearest to 0.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    cube = one_metallicity(cube, mh)
    names = band_names(cube) if bands is None else (bands,) if isinstance(bands, str) else tuple(bands)
    grid, models = read_profiles(cube, names)
    (model,) = _fitted(cube, grid, models, [_row(grid, teff, logg)], law, names)
    ax = axes_or_new(ax)
    if residuals:
        model.draw_residuals(ax)
    else:
        model.draw_profiles(ax)
    ax.set(title=titled(cube, f"{model.name}, [M/H] = {model.mh:g}"), xlabel=model.mu_label)
    ax.legend(handles=model.legend(), frameon=False)
    return ax


def profiles_figure(cube: xr.Dataset, law: str) -> Figure | None:
    """The models at the corners of a cube of one metallicity, with their fits and residuals.

    Models that have no light at the disc centre are passed over. None means that there are no others.
    """
    grid, profiles = read_profiles(cube)
    lit = np.flatnonzero((profiles.values[:, -1] > 0).any(axis=1))
    if not lit.size:
        return None
    models = _distinct(
        _fitted(cube, grid, profiles, lit[_corners(grid.places()[lit])], law, band_names(cube))
    )
    keys = max(models, key=lambda model: model.edge).legend()
    columns = min(len(keys), 6 if max(map(len, models[0].bands)) < 12 else 3)
    heading = f"Limb profiles and the {law} law, at [M/H] = {models[0].mh:g}"
    figure = new_figure(cube, heading, 4.2, legend_rows=math.ceil(len(keys) / columns))
    figure.subplots_adjust(hspace=0.08, wspace=0.04 * len(models))
    axes = figure.subplots(2, len(models), sharex=True, sharey="row", height_ratios=(3, 1), squeeze=False)
    for model, (top, bottom) in zip(models, axes.T, strict=True):
        model.draw_profiles(top)
        model.draw_residuals(bottom)
        top.set_title(model.name)
        bottom.set_xlabel(model.mu_label)
    for panel in axes[:, 1:].flat:
        panel.set_ylabel("")
    figure.legend(handles=keys, loc="lower center", ncols=columns, frameon=False, borderaxespad=0)
    return figure


@dataclass
class _LawAndModel:
    """One model, and the law fitted to it in each band."""

    mh: float
    teff: float
    gravities: list[float]  # more than one if other models have the same profiles
    mu: Array
    shape: Array  # I/I(1), as [ray, band]
    edge: float
    law: str
    bands: Sequence[str]
    coefficients: Array

    @property
    def name(self) -> str:
        return f"{self.teff:g} K, log g " + " and ".join(f"{logg:g}" for logg in self.gravities)

    @property
    def mu_label(self) -> str:
        return f"μ ({OUTER_LIMB})" if self.edge > 0 else "μ"

    def draw_profiles(self, ax: Axes) -> None:
        tabulated = matching_mu(LAW_MU, _NO_EDGE, np.array(self.edge))
        for k, coefficients in enumerate(self.coefficients):
            ax.plot(self.mu, self.shape[:, k], ".-", color=f"C{k}", markersize=3, linewidth=1)
            ax.plot(tabulated, limb_law(self.law, coefficients, LAW_MU), "--", color=f"C{k}", linewidth=1)
        highest = np.fmax.reduce(self.shape, axis=None, initial=1.0)
        ax.set_ylim(0, max(1.05 * highest, 0 if ax.get_autoscaley_on() else ax.get_ylim()[1]))
        self._finish(ax, "I(μ) / I(1)")

    def draw_residuals(self, ax: Axes) -> None:
        inside = (self.mu >= self.edge) & (self.mu > 0)  # μ = 0 has no area, and would set the scale
        from_limb = matching_mu(self.mu[inside], np.array(self.edge), _NO_EDGE)
        for k, coefficients in enumerate(self.coefficients):
            miss = limb_law(self.law, coefficients, from_limb) - self.shape[inside, k]
            ax.plot(self.mu[inside], 100 * miss, ".-", color=f"C{k}", markersize=3, linewidth=1)
        ax.axhline(0, color="0.8", linewidth=0.8, zorder=0)
        self._finish(ax, "law − model\n(% of I(1))")

    def legend(self) -> list[Line2D]:
        keys = [
            Line2D([], [], color=f"C{k}", marker=".", label=plain(band)) for k, band in enumerate(self.bands)
        ]
        law = f"{self.law} law" + (" (limb: photosphere)" if self.edge > 0 else "")
        keys.append(Line2D([], [], color="0.3", linestyle="--", label=law))
        if self.edge > 0:
            keys.append(Line2D([], [], color="0.3", linestyle=":", label="μ_edge, the photosphere's limb"))
        return keys

    def _finish(self, ax: Axes, ylabel: str) -> None:
        if self.edge > 0:
            ax.axvline(self.edge, color="0.5", linestyle=":", linewidth=1)
        ax.set(xlim=(0, 1), ylabel=ylabel)


def _row(grid: Grid, teff: float, logg: float) -> int:
    """Where the model that a user names is among those of one metallicity."""
    column, gravity = position(grid.axes[TEFF], "teff", teff), position(grid.axes[LOGG], "logg", logg)
    if not grid.present[0, column, gravity]:
        raise AtmgridError(
            f"The cube has no model at {grid.axes[TEFF][column]:g} K, log g {grid.axes[LOGG][gravity]:g}; "
            "atmgrid.plot_coverage shows its nodes."
        )
    return int(grid.to_nodes(np.arange(grid.present.sum()), -1)[0, column, gravity])


def _fitted(
    cube: xr.Dataset, grid: Grid, models: Profiles, rows: ArrayLike, law: str, bands: Sequence[str]
) -> list[_LawAndModel]:
    """Some of a cube's models, which `read_profiles` gave in these bands, with their laws."""
    rows = np.asarray(rows)
    places = grid.places()[rows]
    nodes = {
        name: np.unique(values) for name, values in zip(AXES, places.T, strict=True) if name in cube.dims
    }
    fits = fit_laws(cube.sel(nodes), law).coefficients.isel(band=band_positions(cube, bands))
    found = []
    for row, (mh, teff, logg) in zip(rows, places, strict=True):
        mu, intensity = models.model(row)
        shape = intensity / np.where(intensity[-1] > 0, intensity[-1], np.nan)
        coefficients = fits.sel(mh=mh, teff=teff, logg=logg).values
        found.append(_LawAndModel(mh, teff, [logg], mu, shape, models.edge[row], law, bands, coefficients))
    return found


def _distinct(models: list[_LawAndModel]) -> list[_LawAndModel]:
    """Let one panel stand for two gravities with the same profiles, as a grey plane-parallel atmosphere has."""
    kept = models[:1]
    for model in models[1:]:
        last = kept[-1]
        same_rays = last.teff == model.teff and np.array_equal(last.mu, model.mu)
        if same_rays and np.allclose(last.shape, model.shape, rtol=0, atol=1e-6, equal_nan=True):
            last.gravities += model.gravities
        else:
            kept.append(model)
    return kept


def _corners(places: Array) -> list[int]:
    """The rows of the lowest and highest gravity, at the lowest and highest temperature."""
    coolest, hottest = (np.flatnonzero(places[:, 1] == teff) for teff in places[[0, -1], 1])
    return list(dict.fromkeys(int(row) for row in (coolest[0], coolest[-1], hottest[0], hottest[-1])))
