"""Finding values that break a grid's trend, even where many of their neighbours are bad too."""

import numpy as np
from scipy.spatial import KDTree

from .grid import LOGG, MH, TEFF, Array, Grid, Index, Mask

NEIGHBOURS = 48
#: A departure counts if it is this many times the median departure of the neighbours from the same fit.
SIGNIFICANT = 15.0


def departures(grid: Grid, values: Array, least: float) -> Array:
    """How far each of values[row, quantity] is from the trend; 0 if that is insignificant, or under `least`.

    The trend is fitted to the nearest models of the same metallicity: first a constant, which bears the most
    bad neighbours, then a plane and a quadric, each without the values that the fits before it rejected.
    """
    result = np.zeros(values.shape)
    position, places = np.argwhere(grid.present), grid.places()
    points = np.column_stack([np.log(places[:, TEFF]), places[:, LOGG]])
    for plane in range(len(grid.axes[MH])):
        rows = np.flatnonzero(position[:, MH] == plane)
        count = min(NEIGHBOURS, rows.size - 1)
        if count < 4:
            continue
        near = rows[KDTree(position[rows]).query(position[rows], count + 1)[1][:, 1:]]
        for terms in (n for n in (1, 3, 6) if 2.5 * n <= count):
            design = _monomials(points[near] - points[rows, None])[..., :terms]
            miss, scatter = _robust_fit(design, values, rows, near, usable=result == 0)
            found = np.where(miss > np.maximum(least, SIGNIFICANT * scatter), miss, 0)
            result[rows] = np.maximum(result[rows], found)
    return result


def _monomials(offset: Array) -> Array:
    x, y = np.moveaxis(offset / np.maximum(np.abs(offset).max(axis=1, keepdims=True), 1e-12), -1, 0)
    return np.stack([np.ones(x.shape), x, y, x * x, x * y, y * y], axis=-1)


def _robust_fit(design: Array, values: Array, rows: Index, near: Index, usable: Mask) -> tuple[Array, Array]:
    """Each row's distance from a least-absolute-deviation fit to its neighbours, and their median one."""
    y, usable = values[near].swapaxes(1, 2), usable[near].swapaxes(1, 2)  # [row, quantity, neighbour]
    level = np.median(y, axis=-1)
    y = residual = y - level[..., None]
    terms = design.shape[-1]
    products = (design[..., :, None] * design[..., None, :]).reshape(*near.shape, -1)
    fit = np.zeros((*level.shape, terms))
    for _ in range(12 if terms > 1 else 0):
        weight = usable / np.maximum(np.abs(residual), 1e-4)
        normal = (weight @ products).reshape(*level.shape, terms, terms) + 1e-6 * np.eye(terms)
        fit = np.linalg.solve(normal, ((weight * y) @ design)[..., None])[..., 0]
        residual = y - fit @ design.swapaxes(1, 2)
    return np.abs(values[rows] - level - fit[..., 0]), np.median(np.abs(residual), axis=-1)
