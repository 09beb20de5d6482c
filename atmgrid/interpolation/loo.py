"""How well a cube interpolates: each model against what the others predict for it."""

from typing import Any

import numpy as np
import xarray as xr

from ..bands import cube_band
from ..diagnostics import disc_intensity
from .grid import TEFF, Array, Grid, Index, Mask
from .interpolator import METHODS, choice
from .profiles import Profiles, band_names, labelled, read_profiles
from .smooth import Shapes
from .suspects import departures

#: The least per cent by which an outlier misses its prediction; or the trend, if nothing predicts it.
LEAST_OUTLIER, LEAST_UNTESTED = 5.0, 40.0


def leave_one_out(cube: xr.Dataset, method: str = "smooth") -> xr.Dataset:
    """The errors, in per cent, with which each model and band is interpolated when that model is left out.

    `flux_error` is that of ∫ I μ dμ, with its sign. `profile_error` is ∫ |Δp| μ dμ / ∫ p μ dμ, with
    p = I/I(1). Both are NaN for a model that lies between no others. `outlier` marks values that break the
    grid's trend; those models are not used to predict the rest.
    """
    choice("method", method, METHODS)
    grid, models = read_profiles(cube)
    tester = _Tester(grid, models)
    outlier = _outliers(cube, tester)
    flux, profile = tester.errors(np.arange(len(outlier)), np.all(~outlier, axis=1), method)
    variables = {
        "flux_error": (flux, ("band",), "percent", "leave-one-out error of the disc intensity"),
        "profile_error": (profile, ("band",), "percent", "leave-one-out error of the profile's shape"),
        "outlier": (outlier, ("band",), "1", "whether the value breaks the grid's trend"),
    }
    return labelled(cube, grid, variables).assign_attrs(method=method)


def report(cube: xr.Dataset) -> str:
    """The leave-one-out errors of the smooth method for each band, and the outlying models, as text."""
    return describe(leave_one_out(cube))


def describe(result: xr.Dataset) -> str:
    """The result of `leave_one_out`, as text."""
    bands = [str(name) for name in result.band.values]
    bad = result.outlier.any("band")
    tested = result.flux_error.notnull().any("band") & ~bad
    if not (tested.any() or bad.any()):
        return "Leave-one-out errors: none can be measured, since no model lies between two others."
    width = max(4, *(len(name) for name in bands))
    lines = [
        f"Leave-one-out errors, in per cent ({result.method} method, {int(tested.sum())} models)",
        f"  {'band':<{width}}  flux: median    worst  profile: median    worst",
    ]
    for band, name in enumerate(bands):
        flux, profile = (
            np.abs(result[key].values[tested.values, band]) for key in ("flux_error", "profile_error")
        )
        if (known := np.isfinite(flux + profile)).any():
            flux, profile = flux[known], profile[known]
            lines.append(
                f"  {name:<{width}}  {np.median(flux):12.3f} {flux.max():8.3f}"
                f"  {np.median(profile):15.3f} {profile.max():8.3f}"
            )
    lines.append(
        f"Outlying models: {int(bad.sum())}, left out of those figures"
        if bad.any()
        else "Outlying models: none"
    )
    for position in np.argwhere(bad.values):
        model = result.isel(dict(zip(bad.dims, position, strict=True)))
        faults = ", ".join(_fault(model.isel(band=band)) for band in np.flatnonzero(model.outlier.values))
        lines.append(f"  Teff {model.teff:g} K, log g {model.logg:g}, [M/H] {model.mh:g}: {faults}")
    return "\n".join(lines)


def _fault(value: xr.Dataset) -> str:
    name, flux, profile = value.band.item(), float(value.flux_error), float(value.profile_error)
    if np.isnan(flux):
        return f"{name} breaks the trend"
    if profile > abs(flux):
        return f"{name} has a shape {profile:.1f}% off"
    return f"{name} is {100 / (100 + flux):.3g} times the expected" if flux > -100 else f"{name} is not dark"


class _Tester:
    """Predicts models from a chosen set of the others, as an interpolator bridges a hole."""

    def __init__(self, grid: Grid, models: Profiles) -> None:
        self.grid, self.models = grid, models
        self.shapes = Shapes.split(grid, models)
        self.nodes = np.flatnonzero(grid.present)

    def errors(self, rows: Index, trusted: Any, method: str = "smooth") -> Array:
        """The flux and profile errors of `rows`: [2, row, band]."""
        result = np.full((2, len(trusted), self.models.values.shape[-1]), np.nan)
        known = self.grid.spread(trusted, False)
        for bridge in self.grid.spans(known, self.nodes[rows], gravity_first=method == "linear"):
            own = self.shapes.row[bridge.nodes]
            if method == "smooth":
                shape, log_centre = self.shapes.across(bridge)
                mu = np.sort(np.hstack([self.models.mu[own], shape.mu]))
                predicted = shape.sample(np.arange(own.size), mu) * np.exp(log_centre)[:, None]
            else:
                below, above = self.shapes.row[bridge.window[2:4]]
                share = self.grid.share(bridge)[:, None, None]
                mu = np.sort(np.hstack([self.models.mu[r] for r in (below, own, above)]))
                predicted = (1 - share) * self.models.sample(below, mu) + share * self.models.sample(
                    above, mu
                )
            for row, angles, guess, truth in zip(
                own, mu, predicted, self.models.sample(own, mu), strict=True
            ):
                result[:, row] = interpolation_errors(np.minimum(angles, 1), guess, truth)
        return result[:, rows]


def interpolation_errors(mu: Array, predicted: Array, true: Array) -> tuple[Array, Array]:
    """The flux and profile errors, in per cent, of predicted[ray, …] against true[ray, …]."""
    with np.errstate(divide="ignore", invalid="ignore"):
        flux = disc_intensity(mu, predicted) / disc_intensity(mu, true) - 1
        shape = true / true[-1]
        miss = predicted / predicted[-1] - shape
        # Where the miss changes sign between two rays, its size dips below the line that joins theirs.
        dip = np.where(miss[1:] * miss[:-1] < 0, -miss[1:] * miss[:-1] / np.abs(np.diff(miss, axis=0)), 0)
        area = disc_intensity(mu, np.abs(miss)) - np.tensordot(np.diff(mu**2) / 2, dip, 1)
        profile = area / disc_intensity(mu, shape)
    return 100 * flux, 100 * profile


def _outliers(cube: xr.Dataset, tester: _Tester) -> Mask:
    """[row, band]: the values that break the local trend, unless the models that keep to it predict them.

    Leave-one-out errors alone would not do: a bad model taints its good neighbours and vouches for bad ones.
    """
    grid, models = tester.grid, tester.models
    disc = np.array([disc_intensity(*models.model(row)) for row in range(len(models.edge))])
    planck = np.column_stack([cube_band(cube, name).planck(grid.axes[TEFF]) for name in band_names(cube)])
    levels = np.stack([disc, models.values[:, -1], planck[np.nonzero(grid.present)[TEFF]]], axis=1)
    log = np.log(np.maximum(levels, 1e-300))
    excess = log[:, :2] - log[:, 2:]
    departure = (
        departures(grid, excess.reshape(len(disc), -1), LEAST_OUTLIER / 100).reshape(excess.shape).max(axis=1)
    )

    outlier = departure > 0
    while (rows := np.flatnonzero(outlier.any(axis=1))).size:
        flux, profile = tester.errors(rows, np.all(~outlier, axis=1))
        miss = np.fmax(np.abs(flux), profile)
        confirmed = outlier[rows] & np.where(
            np.isnan(miss), 100 * departure[rows] > LEAST_UNTESTED, miss > LEAST_OUTLIER
        )
        if np.array_equal(confirmed, outlier[rows]):
            break
        outlier[rows] = confirmed
    return outlier
