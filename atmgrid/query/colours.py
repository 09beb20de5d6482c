"""Reddening and Doppler beaming of a surface, from the colours that a cube records for its models."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..bands import Band, cube_band
from ..bands.colour import KNOTS, ColourWeights, knot_wavelengths
from ..errors import AtmgridError
from ..models.planck import planck
from .arguments import as_arrays
from .interpolation import Interpolator
from .interpolation.grid import AXES, Array
from .interpolation.profiles import band_positions, grid_variable, profile_cube, read_profiles

# The interpolator is cubic in the logarithm, and B may have either sign. So it is given exp(B v/c) for this v/c.
_BETA = 1e-3
# A black body's colours are smooth enough to be summed over this many points across a band.
_PLANCK_POINTS = 8 * (KNOTS - 1) + 1


class Colours:
    """What depends on a surface's spectrum within each band: its reddening, and its Doppler beaming.

    The colours are those of the whole disc, at every μ. Off the grid they are the nearest model's, changed as a black
    body's would be by the rest of the way in Teff. The object can be pickled, and shared by threads.

    Parameters
    ----------
    cube : xarray.Dataset or None
        A cube, or None for a black body.
    bands : sequence of str or Band
        The bands wanted, in order: names in the cube, or `Band` objects.

    Attributes
    ----------
    recorded : bool
        Whether the colours are the models' own. If the cube records none, they are a black body's.
    wavelength : numpy.ndarray
        [band, point], in Å: where `transmitted` needs the extinction curve. It reaches a little beyond each band.
    """

    def __init__(self, cube: xr.Dataset | None, bands: Sequence[str | Band]) -> None:
        self._bands = [_band(cube, band) for band in bands]
        knots = np.array([knot_wavelengths(band) for band in self._bands])
        step = knots[:, 1:2] / knots[:, :1]
        self.wavelength = np.hstack([knots[:, :1] / step, knots, knots[:, -1:] * step])
        self._points = [np.geomspace(row[0], row[-1], _PLANCK_POINTS) for row in knots]
        self._weights = [ColourWeights([b], x) for b, x in zip(self._bands, self._points, strict=True)]
        record = None if cube is None else _record(cube, [band.name for band in self._bands])
        self.recorded = record is not None
        if record is not None:
            self._grid = read_profiles(record)[0]
            self._interpolate = Interpolator(record, off_grid="nearest", warn_of_outliers=False)

    def beaming(self, teff: ArrayLike, logg: ArrayLike, mh: ArrayLike = 0.0) -> np.ndarray:
        """The factor B by which a surface that recedes at v is dimmed, as 1 − B v/c.

        Parameters
        ----------
        teff, logg, mh : array_like
            Teff in K, log g in cgs and [M/H] in dex, or astropy Quantities. They broadcast together.

        Returns
        -------
        numpy.ndarray
            Of the broadcast shape, with band as a further, last axis.
        """
        return self._colours(teff, logg, mh)[..., KNOTS]

    def transmitted(
        self, curve: Callable[[Array], ArrayLike], teff: ArrayLike, logg: ArrayLike, mh: ArrayLike = 0.0
    ) -> np.ndarray:
        """The fraction of a surface's light in each band that passes through dust, ∫ F_λ T W dλ / ∫ F_λ W dλ.

        Parameters
        ----------
        curve : callable
            T(λ) = 10^(−0.4 A_λ), for an array of wavelengths in Å. It must be smooth across a band.
        teff, logg, mh : array_like
            Teff in K, log g in cgs and [M/H] in dex, or astropy Quantities. They broadcast together.

        Returns
        -------
        numpy.ndarray
            Of the broadcast shape, with band as a further, last axis.
        """
        through = np.asarray(curve(self.wavelength.ravel()), dtype=float).reshape(self.wavelength.shape)
        # Straight lines between knots a step h apart lie above T by h²T″/12 on average, which this takes out.
        at_knots, smoothed = through[:, 1:-1], (through[:, :-2] + 10 * through[:, 1:-1] + through[:, 2:]) / 12
        effective = at_knots * np.divide(at_knots, smoothed, out=np.zeros_like(at_knots), where=smoothed > 0)
        return np.einsum("...bk,bk->...b", self._colours(teff, logg, mh)[..., :KNOTS], effective)

    def _colours(self, teff: ArrayLike, logg: ArrayLike, mh: ArrayLike) -> Array:
        """[…, band, KNOTS + 1], as `ColourWeights` gives them."""
        teff, logg, mh = np.broadcast_arrays(*as_arrays(teff=teff, logg=logg, mh=mh))
        if not self.recorded:
            return self._black_body(teff)
        colours = self._interpolate(teff, logg, 1.0, mh).reshape(*teff.shape, len(self._bands), KNOTS + 1)
        colours[..., KNOTS] = np.log(colours[..., KNOTS]) / _BETA
        held = self._grid.clamped_teff(mh, teff)
        if (off := np.abs(held - teff) > 0).any():
            moved, wanted, clamped = colours[off], self._black_body(teff[off]), self._black_body(held[off])
            moved[..., :KNOTS] *= wanted[..., :KNOTS] / np.maximum(clamped[..., :KNOTS], np.finfo(float).tiny)
            moved[..., KNOTS] += wanted[..., KNOTS] - clamped[..., KNOTS]
            colours[off] = moved
        colours[..., :KNOTS] /= colours[..., :KNOTS].sum(axis=-1, keepdims=True)
        return colours

    def _black_body(self, teff: Array) -> Array:
        distinct, which = np.unique(teff, return_inverse=True)
        colours = [
            weights(planck(points, distinct[:, None]))
            for weights, points in zip(self._weights, self._points, strict=True)
        ]
        return np.concatenate(colours, axis=-2)[which.reshape(teff.shape)]


def _band(cube: xr.Dataset | None, band: str | Band) -> Band:
    if cube is not None:
        return cube_band(cube, band.name if isinstance(band, Band) else band)
    if not isinstance(band, Band):
        raise AtmgridError(f"With no cube, give the band {band!r} as a Band, from atmgrid.load_band.")
    return band


def _record(cube: xr.Dataset, names: Sequence[str]) -> xr.Dataset | None:
    """The colours as a cube of one ray with a column for each number; None unless every model has them."""
    if "light_share" not in cube or "beaming" not in cube:
        return None
    chosen = band_positions(cube, names)
    shares = grid_variable(cube.assign_coords(knot=np.arange(KNOTS)), "light_share", "band", "knot")
    beaming = grid_variable(cube, "beaming", "band").values[..., chosen, None]
    values = np.concatenate([shares.values[..., chosen, :], np.exp(_BETA * beaming)], axis=-1)
    values = values.reshape(*shares.shape[:3], 1, -1)
    present = np.isfinite(grid_variable(cube, "native_mu", "ray").values).any(axis=-1)
    if not np.isfinite(values[present]).all():
        return None
    mu = np.where(present, 1.0, np.nan)
    return profile_cube([shares[axis].values for axis in AXES], mu[..., None], values, 0 * mu)
