"""Spectra at a lower resolution that keep their band integrals.

The value at a node λ_j is the spectrum's mean under the hat function φ_j, which is 1 there and falls linearly to 0 at
the nodes on each side:

    c_j = ∫ I_λ φ_j dλ / m_j,    where m_j = ∫ φ_j dλ.

For a band whose curve is a sum of hats, W = Σ a_j φ_j, the band intensity ∫ I_λ W dλ is then exactly Σ a_j m_j c_j,
whatever lines the spectrum has. Any other curve is given its least-squares fit by such a sum.
"""

import math
from typing import Any

import numpy as np

from ..models.spectrum import Array
from .band import Band
from .colour import reach
from .loading import named_band

# Water vapour gives these curves sharp corners, just where a cool star's own water lines are strongest. So their points
# take the place of the nearest nodes. They are some 300, which would swamp a lattice of lower resolution than this.
_JAGGED_BANDS, _RESOLVES_CORNERS = ("J", "H", "K", "2MASS_J", "2MASS_H", "2MASS_Ks"), 500
# The fit's coefficients fall by 2 − √3 with each node beyond the band, so to 4e-4 after this many.
_MARGIN = 6
# A band is served poorly if it spans fewer steps than this, or if `band_weights` finds a larger misfit. On the
# PHOENIX model of 2300 K, bands at either limit are wrong by about 0.05%.
_FEWEST_STEPS, _LARGEST_MISFIT = 15, 0.006


def lattice(low: float, high: float, resolution: float) -> Array:
    """Nodes from `low` to `high` Å, 1/resolution apart in ln λ. Lattices of any range share their inner nodes."""
    steps = np.arange(math.floor(resolution * math.log(low)), math.ceil(resolution * math.log(high)) + 1)
    nodes = np.exp(steps / resolution)
    if resolution >= _RESOLVES_CORNERS:
        corners = np.unique(np.concatenate([named_band(name).wavelength for name in _JAGGED_BANDS]))
        nodes = np.union1d(nodes[~np.isin(steps, np.rint(resolution * np.log(corners)))], corners)
    clearance = math.exp(0.25 / resolution)  # an end's hat is never a sliver
    return np.r_[low, nodes[(nodes > low * clearance) & (nodes < high / clearance)], high]


def projection(wavelength: Array, nodes: Array) -> Any:
    """The sparse matrix [node, wavelength] that gives the means c_j of a spectrum that is linear between its points."""
    from scipy.sparse import csr_array

    edges = np.union1d(nodes, wavelength[(wavelength > nodes[0]) & (wavelength < nodes[-1])])
    start, end = edges[:-1], edges[1:]
    # On each piece two hats of either grid are lit. Each is a straight line, given by its values at the piece's ends.
    lines = []
    for grid in (nodes, wavelength):
        cell = np.searchsorted(grid, start, side="right") - 1
        a, b = ((x - grid[cell]) / (grid[cell + 1] - grid[cell]) for x in (start, end))
        lines.append([(cell, 1 - a, 1 - b), (cell + 1, a, b)])
    areas = _areas(nodes)
    terms = [
        (row, column, (end - start) * (a * (2 * c + d) + b * (c + 2 * d)) / 6 / areas[row])
        for row, a, b in lines[0]
        for column, c, d in lines[1]
    ]
    rows, columns, values = map(np.concatenate, zip(*terms, strict=True))
    return csr_array((values, (rows, columns)), shape=(len(nodes), len(wavelength)))


def band_weights(band: Band, nodes: Array) -> tuple[Array, bool]:
    """The weights a_j m_j in Å, and whether the nodes are too coarse for the band.

    The part of W that the hats miss, δW, meets lines that they miss too. If those are of order 1 and a step h wide, the
    band intensity is wrong by the fraction √(h ∫ δW² dλ) / ∫ W dλ, which is the misfit.
    """
    from scipy.linalg import solveh_banded

    part = reach(band, nodes, _MARGIN)
    steps, areas, overlap = np.diff(nodes[part]), _areas(nodes)[part], band.quadrature(nodes[part])
    # The normal equations, Σ_k a_k ∫ φ_j φ_k dλ = ∫ W φ_j dλ, are tridiagonal.
    fit = solveh_banded(np.array([np.r_[0, steps / 6], 2 * areas / 3]), overlap)
    weights = np.zeros(len(nodes))
    weights[part] = fit * areas * (band.width / (fit @ areas))  # a flat spectrum comes out exactly

    low, high = band.weight[:-1], band.weight[1:]
    square = np.diff(band.wavelength) @ (low**2 + low * high + high**2) / 3  # ∫ W² dλ
    step = overlap @ areas / band.width
    misfit = math.sqrt(step * max(square - fit @ overlap, 0)) / band.width
    return weights, bool(band.width**2 / square < _FEWEST_STEPS * step or misfit > _LARGEST_MISFIT)


def _areas(nodes: Array) -> Array:
    return np.convolve(np.diff(nodes), [0.5, 0.5])
