"""How well a cube interpolates: each model against what the others predict for it."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ..arguments import checked_option
from .grid import AXES
from .interpolator import METHODS
from .prediction import Predictor
from .profiles import as_dataset, band_names, read_profiles, responses
from .suspects import LEAST_OUTLIER, Trend

#: Interpolation is poor where an error exceeds this many per cent. It is 20 mmag, and several times the median
#: error of the published grids.
POOR = 2.0
#: The text lists this many regions of poor interpolation, and counts the rest.
MOST_REGIONS = 8

_AXIS_NAMES = {"mh": "[M/H]", "teff": "Teff", "logg": "log g"}


def leave_one_out(cube: xr.Dataset, method: str = "smooth") -> xr.Dataset:
    """Measure how well a cube interpolates, by predicting each model from the others along each axis.

    Leaving a model out doubles the local step, so the errors in use are usually smaller.

    Parameters
    ----------
    cube : xarray.Dataset
        From `atmgrid.open_cube`, or a selection from one.
    method : {"smooth", "linear"}
        As for `atmgrid.Interpolator`.

    Returns
    -------
    xarray.Dataset
        Over `mh`, `teff`, `logg` and `band`. The errors are in per cent, and have the further dimension `along`;
        they are NaN along an axis on which the model lies between no others.

        - `flux_error`: that of ∫ I μ dμ, with its sign.
        - `profile_error`: ``∫ |Δp| μ dμ / ∫ p μ dμ``, with p = I/I(1).
        - `outlier`: whether the value breaks the grid's trend. Such models are not used to predict the rest.
        - `poor`: whether either error exceeds 2% along some axis, in a model that is no outlier.
    """
    checked_option("method", method, METHODS)
    grid, models = read_profiles(cube)
    predictor = Predictor(grid, models)
    outlier = Trend(grid, models, responses(cube, band_names(cube))).outliers > 0
    errors = [predictor.errors(predictor.bridges_along(axis, outlier), method) for axis in range(len(AXES))]
    flux, profile = np.stack(errors, axis=-1)
    poor = (np.fmax(np.abs(flux), profile) > POOR).any(axis=-1) & ~outlier.any(axis=1, keepdims=True)
    variables = {
        "flux_error": (flux, ("band", "along"), "percent", "leave-one-out error of the disc intensity"),
        "profile_error": (
            profile,
            ("band", "along"),
            "percent",
            "leave-one-out error of the profile's shape",
        ),
        "outlier": (outlier, ("band",), "1", "whether the value breaks the grid's trend"),
        "poor": (poor, ("band",), "1", f"whether a sound model is missed by more than {POOR:g} per cent"),
    }
    return as_dataset(cube, grid, variables).assign_coords(along=list(AXES)).assign_attrs(method=method)


def report(cube: xr.Dataset) -> str:
    """The leave-one-out errors of the smooth method for each band, the outliers and the poor regions, as text."""
    return describe(leave_one_out(cube))


def describe(result: xr.Dataset) -> str:
    """The result of `leave_one_out`, as text."""
    bad = result.outlier.any("band")
    sound = np.abs([result[name].values[~bad.values] for name in ("flux_error", "profile_error")])
    width = max(4, *(len(str(name)) for name in result.band.values))
    rows = []
    for axis, along in enumerate(_AXIS_NAMES.values()):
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
        lines.append(f"  {_extent(model)}: {faults}")
    return "\n".join(lines + _poor_regions(result))


def _poor_regions(result: xr.Dataset) -> list[str]:
    """A line for each patch of neighbouring models that are poorly predicted along one axis; the worst first."""
    from scipy import ndimage

    heading = f"Poor interpolation, with errors over {POOR:g}%"
    if not (count := int(result.poor.any("band").sum())):
        return [f"{heading}: nowhere"]
    errors = np.fmax(np.abs(result.flux_error.values), result.profile_error.values)
    errors = np.nan_to_num(errors) * result.poor.values[..., None]  # [mh, teff, logg, band, along]
    regions = []
    for axis, along in enumerate(_AXIS_NAMES.values()):
        patches, _ = ndimage.label(errors[..., axis].max(axis=-1) > POOR)
        for number, box in enumerate(ndimage.find_objects(patches), 1):
            members = patches[box] == number
            inside = errors[box][..., axis] * members[..., None]
            regions.append((inside.max(), along, box, members.sum(), inside))
    regions.sort(key=lambda region: -region[0])

    lines = [f"{heading}: at {count} model{'s' * (count > 1)}"]
    for worst, along, box, size, inside in regions[:MOST_REGIONS]:
        patch = result.isel(dict(zip(AXES, box, strict=True)))
        model = patch.isel(
            dict(zip((*AXES, "band"), np.unravel_index(inside.argmax(), inside.shape), strict=True))
        )
        error = f"{worst:.1f}% in {model.band.item()}"
        if size > 1:
            error = f"{size} models, and at worst {error} at {_extent(model)}"
        lines.append(f"  {_extent(patch)}, along {along}: {error}")
    if rest := regions[MOST_REGIONS:]:
        lines.append(
            f"  and {len(rest)} more, with up to {rest[0][0]:.1f}%; atmgrid.leave_one_out marks them all"
        )
    return [
        *lines,
        "  The grid is too coarse or too rough there. Intensities between its nodes may be as far off.",
    ]


def _extent(models: xr.Dataset) -> str:
    """Such as "Teff 2300 to 3500 K, log g 1, [M/H] 0"."""
    teff, logg, mh = (
        " to ".join(f"{end:g}" for end in sorted({models[name].values.min(), models[name].values.max()}))
        for name in ("teff", "logg", "mh")
    )
    return f"Teff {teff} K, log g {logg}, [M/H] {mh}"


def _fault(value: xr.Dataset) -> str:
    """What is wrong with an outlier in one band, from the axes along which it is missed."""
    fluxes = value.flux_error.values
    missed = np.flatnonzero(np.fmax(np.abs(fluxes), value.profile_error.values) > LEAST_OUTLIER)
    if missed.size:  # errors of opposite sign would cancel in the median
        value = value.isel(along=missed[(fluxes[missed] > 0) == (fluxes[missed[0]] > 0)])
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
