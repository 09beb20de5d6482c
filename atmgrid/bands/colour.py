"""A model's colour within a band: where in the band its light lies, and how a Doppler shift changes that light.

Both come from the flux spectrum F_λ ∝ ∫ I_λ μ dμ. The *share* of the band's light at each of a few knots is

    s_k = ∫ F_λ W φ_k dλ / ∫ F_λ W dλ,

where the hat function φ_k is 1 at knot k and falls to 0 at its neighbours, linearly in ln λ. The shares add up to 1,
and dust that lets through the fraction T(λ) lets through about Σ s_k T(λ_k) of the band's light.

I_λ λ⁵ is a Lorentz invariant, so a surface that recedes at v ≪ c is dimmed by 1 − B v/c, with the *beaming factor*

    B = 5 + ∫ λ (dF_λ/dλ) W dλ / ∫ F_λ W dλ.
"""

from collections.abc import Sequence

import numpy as np

from ..models.spectrum import Array
from .band import Band

#: With this many, a band as wide as Gaia G has its knots 8% apart, over which any extinction law is nearly straight.
KNOTS = 16


def knot_wavelengths(band: Band) -> Array:
    """In Å: evenly spaced in ln λ from one end of the band to the other."""
    return np.geomspace(band.wavelength[0], band.wavelength[-1], KNOTS)


def reach(band: Band, wavelength: Array, margin: int = 0) -> slice:
    """The fewest of the ascending `wavelength` that span the band, and `margin` more at each end."""
    first = int(np.searchsorted(wavelength, band.wavelength[0], side="right")) - 1
    last = int(np.searchsorted(wavelength, band.wavelength[-1]))
    return slice(max(first - margin, 0), min(last + 1 + margin, len(wavelength)))


class ColourWeights:
    """Gives the colours in `bands` of spectra that are linear between `wavelength`, in Å."""

    def __init__(self, bands: Sequence[Band], wavelength: Array) -> None:
        from scipy.sparse import coo_array

        self._count, self._matrix = len(bands), None
        if bands:
            terms = [_terms(band, wavelength, k * (KNOTS + 1)) for k, band in enumerate(bands)]
            rows, columns, values = map(np.concatenate, zip(*terms, strict=True))
            shape = len(bands) * (KNOTS + 1), len(wavelength)
            self._matrix = coo_array(
                (values, (rows.astype(np.int32), columns.astype(np.int32))), shape
            ).tocsr()

    def __call__(self, flux: Array) -> Array:
        """From flux[…, wavelength] on any scale to […, band, KNOTS + 1]: the shares, and then the beaming factor."""
        shape = (*flux.shape[:-1], self._count, KNOTS + 1)
        if self._matrix is None:
            return np.empty(shape)
        sums = (self._matrix @ flux.reshape(-1, flux.shape[-1]).T).T.reshape(shape)
        dark = sums[..., :KNOTS].sum(axis=-1, keepdims=True) == 0
        if dark.any():  # such a model has no colour; it is given a flat spectrum's
            sums = np.where(dark, self._matrix.sum(axis=1).reshape(shape[-2:]), sums)
        colours = sums / sums[..., :KNOTS].sum(axis=-1, keepdims=True)
        colours[..., KNOTS] += 5
        return np.asarray(colours)


def _terms(band: Band, wavelength: Array, first_row: int) -> tuple[Array, Array, Array]:
    """The rows, columns and values of one band's weights. A point counts towards two knots, and towards B."""
    part = reach(band, wavelength)
    points = wavelength[part]
    place = np.interp(np.log(points), np.log(knot_wavelengths(band)), np.arange(KNOTS))
    knot = np.minimum(place.astype(int), KNOTS - 2)
    quadrature, onward = np.maximum(band.quadrature(points), 0), place - knot
    # Between two points dF/dλ is their difference over the step, and it multiplies that step's ∫ λ W dλ.
    per_difference = _first_moments(band, points) / np.diff(points)
    values = np.r_[
        quadrature * (1 - onward), quadrature * onward, -np.diff(per_difference, prepend=0, append=0)
    ]
    rows = first_row + np.r_[knot, knot + 1, np.full(len(points), KNOTS)]
    return rows, np.tile(np.arange(part.start, part.stop), 3), values


def _first_moments(band: Band, points: Array) -> Array:
    """∫ λ W dλ between each point and the next, exactly."""
    start, end, at_start, at_end = band._pieces(points)
    moments = (end - start) * (at_start * (2 * start + end) + at_end * (start + 2 * end)) / 6
    step = np.searchsorted(points, start, side="right") - 1
    return np.asarray(np.bincount(step, moments, len(points) - 1), dtype=float)
