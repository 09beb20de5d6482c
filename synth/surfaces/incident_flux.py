"""The incident flux at any point of a star, from fields tabulated on a coarse mesh.

The flux has a kink where the source sets, so two smooth fields are kept instead. With E₊ the flux from above the
local horizon and E₋ the flux that would come from below it, they are S = E₊ − E₋ and W = 4 E₊ E₋, and
E₊ = (S + √(S² + W)) / 2. A disc's shadow on star 1 can be sharper than any mesh, so it is applied point by point
from a simple model, and a third field holds what that model leaves out.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..numerics.compiled import Floats, inlined, inner
from ..numerics.polynomials import cubic_weights
from ..shapes.disc import DiscShape


@inner
def lit_share(disc: DiscShape, core: float, across: Any, height: Any) -> Any:
    """How much of a sphere of radius `core` at the disc's centre shows from a point, or points, beyond the disc.

    The point lies `across` from the disc's axis and `height` above its plane. The line of sight that grazes the disc's
    edge cuts the sphere's face at u radii above its centre, and all below that is hidden.
    """
    rise, near = disc.slope * across - np.abs(height), max(disc.inner, core)
    past_near, past_outer = np.maximum(across - near, 1e-9), np.maximum(across - disc.outer, 1e-9)
    hidden_to = np.maximum(near * rise / past_near, disc.outer * rise / past_outer)
    u = np.minimum(np.maximum(hidden_to / max(core, 1e-12), -1.0), 1.0)
    # The mean of the shares above u for a uniform face and for one with I ∝ μ.
    return 0.5 * (np.arccos(u) - u * np.sqrt(1.0 - u * u)) / np.pi + 0.125 * (2.0 - 3.0 * u + u**3)


def to_series(table: Floats, whole: bool) -> Floats:
    """From table[..., field, ring, sector] to Fourier series in azimuth, as [..., ring, field, term].

    The terms are the factors on cos nφ and sin nφ in turn. A quadrant's field is even in y and z, and has only cos 2nφ.
    """
    return np.ascontiguousarray((table @ _fourier(table.shape[-1], whole)).swapaxes(-2, -3))


@lru_cache
def _fourier(sectors: int, whole: bool) -> Floats:
    """[sector, term]. On a quadrant the angle is 2φ, which covers half a turn."""
    angle = (2.0 if whole else 1.0) * np.pi * (np.arange(sectors)[:, None] + 0.5) / sectors
    order = np.arange(sectors) // 2 if whole else np.arange(sectors)
    waves = np.where(whole & (np.arange(sectors) % 2 == 1), np.sin(order * angle), np.cos(order * angle))
    return np.asarray(np.where(order, 2.0, 1.0) / sectors * waves)


@inlined
def _harmonic(
    series: Floats, ring: int, weights: tuple[float, float, float, float], field: int, term: int
) -> float:
    """One term of series[ring, field, term], between four rings."""
    near = weights[1] * series[ring + 1, field, term] + weights[2] * series[ring + 2, field, term]
    return float(near + weights[0] * series[ring, field, term] + weights[3] * series[ring + 3, field, term])


@inner
def fields(series: Floats, whole: bool, along: float, y: float, z: float) -> tuple[float, float]:
    """E₊ and the third field at one point. `along` runs from −1 at the star's back to 1 at its nose."""
    rings, count, terms = series.shape
    place = math.acos(min(max(along, -1.0), 1.0)) / math.pi * rings - 0.5
    ring = min(max(int(place), 1), rings - 3) - 1
    weights, size = cubic_weights(place - ring - 1), y * y + z * z + 1e-300
    turn = (
        complex(y, z) * (1.0 / math.sqrt(size))
        if whole
        else complex(y * y - z * z, 2.0 * y * z) * (1.0 / size)
    )
    wave, signed, product, rest = 1.0 + 0.0j, 0.0, 0.0, 0.0
    for term in range(terms):
        factor = wave.imag if whole and term % 2 else wave.real
        signed += factor * _harmonic(series, ring, weights, 0, term)
        product += factor * _harmonic(series, ring, weights, 1, term)
        if count > 2:
            rest += factor * _harmonic(series, ring, weights, 2, term)
        if term % 2 or not whole:
            wave *= turn
    return 0.5 * (signed + math.sqrt(max(signed * signed + product, 0.0))), rest
