"""The incident flux at any point of a star, from fields tabulated on a coarse mesh.

The flux has a kink where the source sets, so two smooth fields are kept instead. With E₊ the flux from above the
local horizon and E₋ the flux that would come from below it, they are S = E₊ − E₋ and W = 4 E₊ E₋, and
E₊ = (S + √(S² + W)) / 2. A disc's shadow on star 1 can be sharper than any mesh, so it is applied point by point
from a simple model, and a third field holds what that model leaves out.
"""

import math
from functools import lru_cache

import numpy as np

from ..numerics.compiled import Floats, Ints, compiled, inner
from ..shapes.disc import DiscShape


def lit_share(disc: DiscShape, core: float, across: Floats, height: Floats) -> Floats:
    """How much of a sphere of radius `core` at the disc's centre shows from a point beyond the disc.

    The point lies `across` from the disc's axis and `height` above its plane. The line of sight that grazes the disc's
    edge cuts the sphere's face at u radii above its centre, and all below that is hidden.
    """
    hidden_to = np.full(height.shape, -np.inf)
    for radius in (max(disc.inner, core), disc.outer):
        grazed = radius * (disc.slope * across - np.abs(height)) / np.maximum(across - radius, 1e-9)
        hidden_to = np.maximum(hidden_to, grazed)
    u = np.clip(hidden_to / max(core, 1e-12), -1.0, 1.0)
    # The mean of the shares above u for a uniform face and for one with I ∝ μ.
    return 0.5 * (np.arccos(u) - u * np.sqrt(1.0 - u * u)) / np.pi + 0.125 * (2.0 - 3.0 * u + u**3)


def to_series(table: Floats, whole: bool) -> Floats:
    """From table[..., field, ring, sector] to Fourier series in azimuth, as [..., ring, field, term].

    The terms are the factors on cos nφ and sin nφ in turn. A quadrant's field is even in y and z, and has only the even n.
    """
    return np.ascontiguousarray((table @ _fourier(table.shape[-1], whole)).swapaxes(-2, -3))


@lru_cache
def _fourier(sectors: int, whole: bool) -> Floats:
    """[sector, term]. On a quadrant the angle is 2φ, which covers half a turn."""
    angle = (2.0 if whole else 1.0) * np.pi * (np.arange(sectors)[:, None] + 0.5) / sectors
    order = np.arange(sectors // 2 if whole else sectors)
    terms = np.stack([np.cos(order * angle), whole * np.sin(order * angle)], axis=-1)
    return np.asarray(np.where(order, 2.0, 1.0)[:, None] / sectors * terms).reshape(sectors, -1)


@inner
def _cubic(u: float) -> tuple[float, float, float, float]:
    """Lagrange's weights for nodes at −1, 0, 1 and 2."""
    outer, middle = u * (u - 1.0) / 6.0, (u + 1.0) * (2.0 - u) / 2.0
    return outer * (2.0 - u), middle * (1.0 - u), middle * u, outer * (u + 1.0)


@inner
def _waves(y: float, z: float, whole: bool, out: Floats) -> None:
    """The cosines and sines that `to_series` has factors for, at the azimuth of (y, z)."""
    size = y * y + z * z + 1e-300
    turn = complex(y, z) / math.sqrt(size) if whole else complex(y * y - z * z, 2.0 * y * z) * (1.0 / size)
    wave = 1.0 + 0.0j
    for term in range(0, len(out), 2):
        out[term], out[term + 1], wave = wave.real, wave.imag, wave * turn


@compiled
def fields(
    series: Floats, whole: bool, which: Ints, along: Floats, y: Floats, z: Floats
) -> tuple[Floats, Floats]:
    """E₊ and the third field, from series[which]. `along` runs from −1 at the star's back to 1 at its nose.

    They are cubics between the rings.
    """
    rings, count, terms = series.shape[1:]
    direct, rest, waves, values = np.empty(len(which)), np.zeros(len(which)), np.empty(terms), np.zeros(3)
    for n, table in enumerate(which):
        place = math.acos(min(max(along[n], -1.0), 1.0)) / math.pi * rings - 0.5
        ring = min(max(int(place), 1), rings - 3) - 1
        first, second, third, fourth = _cubic(place - ring - 1)
        _waves(y[n], z[n], whole, waves)
        for field in range(count):
            total = 0.0
            for term in range(0, terms, 1 if whole else 2):
                near = (
                    second * series[table, ring + 1, field, term]
                    + third * series[table, ring + 2, field, term]
                )
                far = first * series[table, ring, field, term] + fourth * series[table, ring + 3, field, term]
                total += waves[term] * (near + far)
            values[field] = total
        direct[n], rest[n] = 0.5 * (values[0] + math.sqrt(max(values[0] ** 2 + values[1], 0.0))), values[2]
    return direct, rest
