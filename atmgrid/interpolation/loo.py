"""How well a cube interpolates: each model against what the others predict for it."""

import numpy as np
import xarray as xr

from ..diagnostics import disc_intensity
from .grid import AXES, TEFF, Array, Bridge, Grid, Index, Mask, neighbours
from .interpolator import METHODS, choice
from .profiles import Profiles, band_names, labelled, read_profiles, responses
from .smooth import Shapes
from .suspects import departures

#: The least per cent by which an outlier misses its prediction; or the trend, if nothing predicts it.
LEAST_OUTLIER, LEAST_UNTESTED = 5.0, 40.0


def leave_one_out(cube: xr.Dataset, method: str = "smooth") -> xr.Dataset:
    """The per cent errors with which each model and band is interpolated from the others, along each axis.

    `flux_error` is that of ∫ I μ dμ, with its sign. `profile_error` is ∫ |Δp| μ dμ / ∫ p μ dμ, with
    p = I/I(1). Both are NaN `along` an axis on which the model lies between no others. `outlier` marks values
    that break the grid's trend; those models are not used to predict the rest.
    """
    choice("method", method, METHODS)
    grid, models = read_profiles(cube)
    tester = _Tester(grid, models)
    outlier = _outliers(cube, tester)
    errors = [tester.errors(tester.along(axis, outlier), method) for axis in range(len(AXES))]
    flux, profile = np.stack(errors, axis=-1)
    variables = {
        "flux_error": (flux, ("band", "along"), "percent", "leave-one-out error of the disc intensity"),
        "profile_error": (
            profile,
            ("band", "along"),
            "percent",
            "leave-one-out error of the profile's shape",
        ),
        "outlier": (outlier, ("band",), "1", "whether the value breaks the grid's trend"),
    }
    return labelled(cube, grid, variables).assign_coords(along=list(AXES)).assign_attrs(method=method)


def report(cube: xr.Dataset) -> str:
    """The leave-one-out errors of the smooth method for each band, and the outlying models, as text."""
    return describe(leave_one_out(cube))


def describe(result: xr.Dataset) -> str:
    """The result of `leave_one_out`, as text."""
    bad = result.outlier.any("band")
    sound = np.abs([result[name].values[~bad.values] for name in ("flux_error", "profile_error")])
    width = max(4, *(len(str(name)) for name in result.band.values))
    rows = []
    for axis, along in enumerate(("[M/H]", "Teff", "log g")):
        for band, name in enumerate(result.band.values):
            flux, profile = sound[:, np.isfinite(sound[..., band, axis]).all(axis=0), band, axis]
            if flux.size:
                rows.append(
                    f"  {along:<5}  {name!s:<{width}}  {flux.size:6d}  {np.median(flux):12.3f}"
                    f" {flux.max():8.3f}  {np.median(profile):15.3f} {profile.max():8.3f}"
                )
    if not (rows or bad.any()):
        return "Leave-one-out errors: none can be measured, since no model lies between two others."
    lines = [
        f"Leave-one-out errors of the {result.method} method, in per cent",
        f"  along  {'band':<{width}}  models  flux: median    worst  profile: median    worst",
        *rows,
        "Outlying models: " + (f"{int(bad.sum())}, left out of those figures" if bad.any() else "none"),
    ]
    for position in np.argwhere(bad.values):
        model = result.isel(dict(zip(bad.dims, position, strict=True)))
        faults = ", ".join(_fault(model.isel(band=band)) for band in np.flatnonzero(model.outlier.values))
        lines.append(f"  Teff {model.teff:g} K, log g {model.logg:g}, [M/H] {model.mh:g}: {faults}")
    return "\n".join(lines)


def _fault(value: xr.Dataset) -> str:
    name, flux, profile = (
        value.band.item(),
        float(value.flux_error.median()),
        float(value.profile_error.median()),
    )
    if np.isnan(flux):
        return f"{name} breaks the trend"
    if profile > abs(flux):
        return f"{name} has a shape {profile:.1f}% off"
    return f"{name} is {100 / (100 + flux):.3g} times the expected" if flux > -100 else f"{name} is not dark"


class _Tester:
    """Predicts models from those that are not outliers, as an interpolator bridges a hole."""

    def __init__(self, grid: Grid, models: Profiles) -> None:
        self.grid, self.models = grid, models
        self.shapes = Shapes.split(grid, models)
        self.nodes = np.flatnonzero(grid.present)

    def along(self, axis: int, outlier: Mask) -> list[Bridge]:
        """A bridge over every model that has one on this axis."""
        window = neighbours(self._trusted(outlier), self.nodes, axis, 3)
        spanned = (window[2:4] >= 0).all(axis=0)
        return [Bridge(axis, self.nodes[spanned], window[:, spanned])] if spanned.any() else []

    def over(self, outlier: Mask) -> list[Bridge]:
        """The shortest bridge over every outlier that has one."""
        return self.grid.spans(self._trusted(outlier), self.nodes[outlier.any(axis=1)], gravity_first=False)

    def errors(self, bridges: list[Bridge], method: str = "smooth") -> Array:
        """The flux and profile errors, [2, row, band]; NaN for a model that is under none of the bridges."""
        result = np.full((2, self.nodes.size, self.models.values.shape[-1]), np.nan)
        for bridge in bridges:
            own = self.shapes.row[bridge.nodes]
            mu, predicted = self._smooth(bridge, own) if method == "smooth" else self._linear(bridge, own)
            true = self.models.sample(own, mu)
            for k, row in enumerate(own):
                result[:, row] = interpolation_errors(np.minimum(mu[k], 1), predicted[k], true[k])
        return result

    def _trusted(self, outlier: Mask) -> Mask:
        return self.grid.spread(outlier.sum(axis=1) == 0, False)

    def _smooth(self, bridge: Bridge, own: Index) -> tuple[Array, Array]:
        shape, log_centre = self.shapes.across(bridge)
        mu = np.sort(np.hstack([self.models.mu[own], shape.mu]))
        return mu, shape.sample(np.arange(own.size), mu) * np.exp(log_centre)[:, None]

    def _linear(self, bridge: Bridge, own: Index) -> tuple[Array, Array]:
        below, above = self.shapes.row[bridge.window[2:4]]
        share = self.grid.share(bridge)[:, None, None]
        mu = np.sort(np.hstack([self.models.mu[rows] for rows in (below, own, above)]))
        return mu, (1 - share) * self.models.sample(below, mu) + share * self.models.sample(above, mu)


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
    planck = np.column_stack([band.planck(grid.axes[TEFF]) for band in responses(cube, band_names(cube))])
    levels = np.stack([disc, models.values[:, -1], planck[np.nonzero(grid.present)[TEFF]]], axis=1)
    log = np.log(np.maximum(levels, 1e-300))
    excess = log[:, :2] - log[:, 2:]
    departure = (
        departures(grid, excess.reshape(len(disc), -1), LEAST_OUTLIER / 100).reshape(excess.shape).max(axis=1)
    )

    outlier = departure > 0
    while True:
        flux, profile = tester.errors(tester.over(outlier))
        miss = np.fmax(np.abs(flux), profile)
        confirmed = outlier & np.where(np.isnan(miss), 100 * departure > LEAST_UNTESTED, miss > LEAST_OUTLIER)
        if np.array_equal(confirmed, outlier):
            return outlier
        outlier = confirmed
