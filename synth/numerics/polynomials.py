"""Interpolation by polynomials: between the Chebyshev points of [−1, 1], and between evenly spaced nodes."""

from functools import lru_cache

import numpy as np

from .compiled import Floats, inlined


@lru_cache
def chebyshev_points(count: int) -> Floats:
    """Ascending, with both ends among them."""
    return -np.cos(np.linspace(0.0, np.pi, count)) if count > 1 else np.zeros(1)


def chebyshev_basis(x: Floats, count: int) -> Floats:
    """T_n(x) = cos(n arccos x) as [point, n]. An x that rounding has put outside the range is moved to its end."""
    return np.cos(np.arccos(np.clip(x, -1.0, 1.0))[:, None] * np.arange(count))


@lru_cache
def _to_coefficients(count: int) -> Floats:
    return np.asarray(np.linalg.inv(chebyshev_basis(chebyshev_points(count), count)))


def chebyshev_weights(x: Floats, count: int) -> Floats:
    """[point, node]: the weights of the values at `count` Chebyshev points, in the polynomial through them."""
    return chebyshev_basis(x, count) @ _to_coefficients(count)


@inlined
def cubic_weights(u: float) -> tuple[float, float, float, float]:
    """Lagrange's weights for nodes at −1, 0, 1 and 2."""
    outer, middle = u * (u - 1.0) / 6.0, (u + 1.0) * (2.0 - u) / 2.0
    return outer * (2.0 - u), middle * (1.0 - u), middle * u, outer * (u + 1.0)
