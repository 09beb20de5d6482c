"""Models on their own angles, and moving one model's limb onto another's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from ...bands import Band, cube_band
from ...cube.damage import PROFILES, undamaged
from ...errors import AtmgridError
from ..labels import LABELS
from .grid import AXES, Array, Grid, Index

#: Pads each model's angles, so that every μ up to 1 has a ray above it.
PADDING_MU = 2.0


@dataclass(frozen=True)
class Profiles:
    """One row for each model. Past a model's last ray, `mu` is PADDING_MU and `values` repeats that ray."""

    mu: Array  # [row, ray]
    values: Array  # [row, ray, band]
    edge: Array  # [row]

    @cached_property
    def share_rays(self) -> bool:
        """Whether all the models are plane-parallel and have the same angles, so that none needs resampling."""
        return not self.edge.any() and bool((self.mu == self.mu[0]).all())

    def model(self, row: int) -> tuple[Array, Array]:
        """One model's angles and values, without the padding."""
        real = self.mu[row] < PADDING_MU
        return self.mu[row, real], self.values[row, real]

    def sample(self, rows: Index, mu: Array) -> Array:
        """The values of each of `rows` at its own angles mu[row, angle], linear between rays."""
        rays = self.mu.shape[1]
        own = self.mu[rows]
        # Each row is shifted clear of the one before, so that one search serves them all.
        offset = 2 * PADDING_MU * np.arange(len(rows))[:, None]
        mu = np.minimum(mu, 1.0)
        found = np.searchsorted((own + offset).ravel(), mu + offset, side="right") - 1
        ray = rays * rows[:, None] + np.maximum(found - rays * np.arange(len(rows))[:, None], 0)
        low, high = self.mu.take(ray), self.mu.take(ray + 1)
        share = np.clip((mu - low) / np.where(high > low, high - low, 1.0), 0, 1)[..., None]
        values = self.values.reshape(-1, self.values.shape[-1])
        below = values.take(ray, axis=0)
        return below + share * (values.take(ray + 1, axis=0) - below)


def matching_mu(mu: Array, edge: Array, other_edge: Array) -> Array:
    """The angle on a model with its limb at `other_edge` that matches `mu` on one with its limb at `edge`.

    Inside the limb the two points are at the same fraction of the photospheric radius, which at μ is
    √((1 − μ²)/(1 − edge²)). Outside it they are the same fraction of the way to the top of the atmosphere, in μ:

        μ′² = other_edge² + (μ² − edge²)(1 − other_edge²)/(1 − edge²)    for μ ≥ edge,
        μ′ = μ other_edge/edge                                           for μ < edge.
    """
    inside = np.sqrt(np.abs(other_edge**2 + (mu**2 - edge**2) * (1 - other_edge**2) / (1 - edge**2)))
    moved = np.where(mu < edge, mu * other_edge / np.where(edge > 0, edge, 1.0), inside)
    return np.where((mu >= 1) | (edge == other_edge), mu, moved)


def grid_variable(cube: xr.Dataset, name: str, *trailing: str) -> xr.DataArray:
    """A cube's variable over (mh, teff, logg, *trailing), with any axis that `sel` has dropped put back."""
    if not isinstance(cube, xr.Dataset):
        raise AtmgridError(f"Expected a cube, not a {type(cube).__name__}; open one with atmgrid.open_cube.")
    if "spectral_intensity" in cube and name not in cube:
        raise AtmgridError(
            "This is a spectral cube, which has no bands. Give its path to atmgrid.build for a band cube, "
            "or to atmgrid.SpectralInterpolator."
        )
    dims = (*AXES, *trailing)
    for needed in (name, *(dim for dim in dims if dim != "ray")):
        if needed not in cube.variables:
            raise AtmgridError(f"This dataset has no {needed!r}; open a whole cube with atmgrid.open_cube.")
    variable = cube[name]
    # Dataset.where spreads its condition's dimensions over every variable.
    if extra := [dim for dim in variable.dims if dim not in dims]:
        variable = variable.max(extra)
    return variable.expand_dims([dim for dim in dims if dim not in variable.dims]).transpose(*dims)


def profile_cube(axes: Sequence[Array], mu: Array, values: Array, edge: Array) -> xr.Dataset:
    """The least that an `Interpolator` needs, from values[mh, teff, logg, ray, column]. Its bands are numbered."""
    variables = {
        "native_mu": ((*AXES, "ray"), mu),
        "native_intensity": ((*AXES, "ray", "band"), values),
        "mu_edge": (AXES, edge),
    }
    numbers = np.arange(values.shape[-1]).astype(str)
    return xr.Dataset(variables, dict(zip(AXES, axes, strict=True)) | {"band": numbers})


def band_names(cube: xr.Dataset) -> tuple[str, ...]:
    """The names of a cube's bands."""
    return tuple(str(name) for name in grid_variable(cube, "native_intensity", "ray", "band")["band"].values)


def responses(cube: xr.Dataset, bands: Sequence[str]) -> list[Band]:
    """The curves of these bands, also from a cube over which Dataset.where has spread them."""
    curves = cube[["band", *(name for name in cube if str(name).startswith("band_"))]]
    if spread := [dim for dim in curves.dims if dim not in ("band", "band_point")]:
        curves = curves.max(spread)
    return [cube_band(curves, name) for name in bands]


def band_positions(cube: xr.Dataset, bands: Sequence[str]) -> list[int]:
    """Where each of these bands is in the cube."""
    names = {name: k for k, name in reversed(list(enumerate(band_names(cube))))}
    if missing := [band for band in bands if band not in names]:
        raise AtmgridError(
            f"The cube has no band {missing[0]!r}; it has {', '.join(band_names(cube))}. "
            "Choose among those, or build it again with --band."
        )
    return [names[band] for band in bands]


def read_profiles(cube: xr.Dataset, bands: tuple[str, ...] | None = None) -> tuple[Grid, Profiles]:
    """A cube's grid and its models, in the order of the grid's present nodes."""
    band_names(cube)  # refuses what is not a cube
    cube = undamaged(cube, PROFILES)
    native = grid_variable(cube, "native_intensity", "ray", "band")
    if bands is not None:
        native = native.isel(band=band_positions(cube, bands))
    values = np.asarray(native.values, dtype=float)
    mu = np.asarray(grid_variable(cube, "native_mu", "ray").values, dtype=float)
    edge = np.asarray(grid_variable(cube, "mu_edge").values, dtype=float)
    real = np.isfinite(mu)
    present = real.any(axis=-1) & (np.isfinite(values).all(axis=-1) | ~real).all(axis=-1)
    if not (values.size and present.any()):
        raise AtmgridError("The cube holds no models, or no bands; check what was selected from it.")

    kept = []
    for axis, name in enumerate(AXES):
        used = np.flatnonzero(present.any(axis=tuple(set(range(3)) - {axis})))
        kept.append(used[np.argsort(native[name].values[used])])
        ordered = native[name].values[kept[-1]]
        if not (np.isfinite(ordered).all() and (np.diff(ordered) > 0).all()):
            raise AtmgridError(
                f"The cube's {name} has a repeated or missing value; keep one model for each node."
            )
    if ((edge < 0) | (edge >= 1)).any():
        raise AtmgridError("The cube's mu_edge is not between 0 and 1 everywhere; build the cube again.")
    mh, teff, logg = (np.asarray(native[name].values[k], float) for name, k in zip(AXES, kept, strict=True))
    present = present[np.ix_(*kept)]
    nodes = tuple(k[position] for k, position in zip(kept, np.nonzero(present), strict=True))

    count = real[nodes].sum(axis=-1)[:, None]
    ray = np.arange(count.max() + 1)
    real_first = np.argsort(~real[nodes], axis=-1, kind="stable")  # Dataset.where may mask any of the rays
    rays = (*(node[:, None] for node in nodes), np.take_along_axis(real_first, np.minimum(ray, count - 1), 1))
    profiles = Profiles(np.where(ray < count, mu[rays], PADDING_MU), values[rays], np.nan_to_num(edge[nodes]))
    return Grid((mh, teff, logg), present), profiles


def as_dataset(
    cube: xr.Dataset, grid: Grid, variables: Mapping[str, tuple[np.ndarray, tuple[str, ...], str, str]]
) -> xr.Dataset:
    """Results on a cube's own coordinates, from (values[row, …], further dimensions, units, long name)."""
    arrays = {
        name: (
            (*AXES, *dims),
            grid.to_nodes(values, False if values.dtype == bool else np.nan),
            {"units": units, "long_name": text},
        )
        for name, (values, dims, units, text) in variables.items()
    }
    own = grid_variable(cube, "native_intensity", "ray", "band")
    result = xr.Dataset(arrays, dict(zip(AXES, grid.axes, strict=True)) | {"band": own["band"].variable})
    gaps = {name: False if array.dtype == bool else np.nan for name, array in result.items()}
    result = result.reindex({name: own[name].variable for name in AXES}, fill_value=gaps)
    return result.assign_attrs({key: cube.attrs[key] for key in ("origin", *LABELS) if key in cube.attrs})
