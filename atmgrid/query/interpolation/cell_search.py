"""Compiled steps that both kernels take: finding a query's cell of the grid, and its rays in a model.

Indices are unsigned, because numba then skips its test for negative ones.
"""

import math
from typing import Any

import numba

from ..._support.compiling import NO_C_ENTRY
from .grid import TEFF, Array
from .tables import Bins, Rows

index: Any = numba.uint64

#: These fastmath flags leave NaN alone. Leaving out the wrappers shortens the first compilation.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}} | NO_C_ENTRY
_INNER: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True}

#: Compiles a function that only other compiled functions call.
inlined: Any = numba.njit(forceinline=True, **_INNER)


@inlined
def _of_query(values: Array, query: int) -> float:
    return values[index(query if values.size > 1 else 0)]


@numba.njit(**_INNER)
def _locate(
    axes: Array,
    first_node: Bins,
    axis: int,
    size: int,
    values: Array,
    batch: tuple[int, int],
    log: bool,
    nodes: Rows,
    shares: Array,
) -> bool:
    """Note, for a batch of queries, the node at or below each on one axis, and the share of the next node.

    Returns whether any was clamped. The share is NaN for NaN.
    """
    last = index(size - 1)
    start, stop = axes[axis, 0], axes[axis, last]
    bins_per_unit = (first_node.shape[1] - 1) / (stop - start)
    previous, low, share, clamped = math.nan, index(0), math.nan, False
    for slot in range(batch[1]):
        value = _of_query(values, batch[0] + slot)
        if value != previous:
            previous = value
            if log:
                value = -math.inf if value <= 0 else math.log(value)
            if start < value < stop:
                low = index(first_node[axis, index((value - start) * bins_per_unit)])
                while axes[axis, low + index(1)] <= value:
                    low += index(1)
                share = (value - axes[axis, low]) / (axes[axis, low + index(1)] - axes[axis, low])
            else:
                low, share = last if value >= stop else index(0), 0.0 if value == value else math.nan
                clamped |= value < start or value > stop
        nodes[axis, slot], shares[axis, slot] = low, share
    return clamped


@inlined
def locate_batch(
    axes: Array,
    first_node: Bins,
    sizes: tuple[int, ...],
    queries: tuple[Array, ...],
    batch: tuple[int, int],
    log_teff: bool,
    nodes: Rows,
    shares: Array,
) -> bool:
    """`_locate` on all three axes."""
    clamped = False
    for axis in range(3):
        log = log_teff and axis == TEFF
        clamped |= _locate(axes, first_node, axis, sizes[axis], queries[axis], batch, log, nodes, shares)
    return clamped


@inlined
def bracket(nodes: Rows, shares: Array, axis: int, slot: int) -> tuple[int, int, float]:
    """The nodes on each side of a query (one node twice, if it is on it), and the share of the upper one."""
    low, share = index(nodes[axis, slot]), shares[axis, slot]
    return low, low + index(share > 0), share


@inlined
def find_ray(rays: Array, first_ray: Bins, row: int, mu: float) -> tuple[int, float]:
    """A model's last ray at or below μ, and the share of the next one."""
    ray = index(first_ray[row, index(mu * (first_ray.shape[1] - 1))])
    while rays[row, ray + index(1)] <= mu:
        ray += index(1)
    past = mu - rays[row, ray]
    return ray, past / (rays[row, ray + index(1)] - rays[row, ray]) if past > 0 else 0.0


@inlined
def clamped_mu(mus: Array, query: int) -> float:
    mu = _of_query(mus, query)
    return 0.0 if mu < 0 else 1.0 if mu > 1 else mu


@inlined
def tabulated_mu(mu_squared: float, edge: float) -> float:
    """From μ² measured from the photospheric limb to μ as the model tabulates it: √(μ² + edge² (1 − μ²))."""
    return math.sqrt(mu_squared + edge * edge * (1 - mu_squared))


@inlined
def corner_weight(corner: int, m: float, t: float, g: float) -> float:
    """A corner's multilinear weight. Its three bits say whether it is the upper one in [M/H], Teff, log g."""
    return (m if corner & 4 else 1 - m) * (t if corner & 2 else 1 - t) * (g if corner & 1 else 1 - g)


@inlined
def term_index(corner: int, n: int) -> int:
    """Where a corner keeps its value (n = 0), or its chord offset into the cell along log g, Teff or [M/H] (1 to 3)."""
    return index(2 * n - ((2 * corner >> n) & 1))
