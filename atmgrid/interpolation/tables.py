"""The arrays that the compiled kernels read, prepared once for each interpolator."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .grid import LOGG, MH, TEFF, Array, Grid, Mask
from .profiles import Profiles
from .smooth import Shapes

#: The number of equal steps in μ for which each model's ray is looked up in advance.
BINS = 256

Rows = NDArray[np.uint32]


class LinearTables(NamedTuple):
    """Node n is the sum, over k from start[n] to start[n + 1], of weight[k] times the model row[k]."""

    mh: Array
    teff: Array
    logg: Array
    covered: Mask  # [node]
    start: Rows
    row: Rows
    weight: Array
    edge: Array  # [row]
    mu: Array  # [row, ray]
    first_ray: Rows  # [row, bin]
    intensity: Array  # [row, ray, band]


class SmoothTables(NamedTuple):
    """Every node has a row. A `term` is the value, then its bends down and up in log g, Teff and [M/H]."""

    mh: Array
    log_teff: Array
    logg: Array
    covered: Mask  # [node]
    row: Rows  # [node]
    edge: Array  # [row]
    mu: Array  # [row, ray]
    first_ray: Rows  # [row, bin]
    level: Array  # [row, term, band + 1]: ln I(1), then the fourth root of μ_edge
    shape: Array  # [row, ray, band]
    bend: NDArray[np.float32]  # [row, term − 1, ray, band]


def _first_rays(mu: Array) -> Rows:
    """The last ray at or below the start of each bin."""
    steps = np.arange(BINS + 1) / BINS
    return np.array([np.searchsorted(rays[1:], steps, side="right") for rays in mu], dtype=np.uint32)


def linear_tables(grid: Grid, models: Profiles) -> LinearTables:
    """Each node as a weighted sum of models, so that a bridged hole is still on their own angles."""
    recipes = {int(node): {row: 1.0} for row, node in enumerate(np.flatnonzero(grid.present))}
    for bridge in grid.bridges(gravity_first=True):
        below, above = bridge.window[2:4]
        low, at, high = (grid.coordinate(bridge.axis, nodes) for nodes in (below, bridge.nodes, above))
        for node, first, second, t in zip(bridge.nodes, below, above, (at - low) / (high - low), strict=True):
            a, b = recipes[first], recipes[second]
            recipes[int(node)] = {row: (1 - t) * a.get(row, 0.0) + t * b.get(row, 0.0) for row in a | b}
    nodes = [recipes[node] for node in grid.stand_ins()]
    return LinearTables(
        *grid.axes,
        covered=grid.covered.ravel(),
        start=np.cumsum([0, *map(len, nodes)], dtype=np.uint32),
        row=np.array([row for recipe in nodes for row in recipe], dtype=np.uint32),
        weight=np.array([weight for recipe in nodes for weight in recipe.values()]),
        edge=models.edge,
        mu=models.mu,
        first_ray=_first_rays(models.mu),
        intensity=models.values,
    )


def smooth_tables(grid: Grid, models: Profiles) -> SmoothTables:
    """Each node's values and its bends along each axis. Metallicity has bends only where it can be cubic."""
    shapes = Shapes.split(grid, models).bridged()
    profiles = shapes.profiles
    axes = (LOGG, TEFF, MH) if grid.axes[MH].size > 2 else (LOGG, TEFF)
    rows, rays, bands = profiles.values.shape
    level = np.zeros((rows, 7, bands + 1))
    level[:, 0] = np.column_stack([shapes.log_centre, profiles.edge**0.25])
    bend = np.zeros((rows, 2 * len(axes), rays, bands), dtype=np.float32)
    for k, axis in enumerate(axes):
        if grid.axes[axis].size > 2:
            edge, centre, shape = shapes.bends(axis)
            level[:, 2 * k + 1 : 2 * k + 3] = np.dstack([centre, edge]).swapaxes(0, 1)
            bend[:, 2 * k : 2 * k + 2] = shape.swapaxes(0, 1)
    return SmoothTables(
        mh=grid.axes[MH],
        log_teff=np.log(grid.axes[TEFF]),
        logg=grid.axes[LOGG],
        covered=grid.covered.ravel(),
        row=shapes.row[grid.stand_ins()].astype(np.uint32),
        edge=profiles.edge,
        mu=profiles.mu,
        first_ray=_first_rays(profiles.mu),
        level=level,
        shape=profiles.values,
        bend=bend,
    )
