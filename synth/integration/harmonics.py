"""The light of a convex star that nothing hides, at all phases from one pass over its surface.

An element with normal n sends μ I(μ) dA toward the direction e, where μ = n·e, and nothing for μ < 0. Written
as a Legendre series in μ, the addition theorem parts each term into a factor in n and one in e. The sums
over the surface are then made once, and a phase costs only the factors in e. The limb, and the sudden drop
of a spherical model, enter through the series' coefficients, which are exact; no mesh has to resolve them.

The harmonics' pole is the line of centres, about which a Roche surface is nearly round, so few orders m
matter. Mirror symmetry leaves the cosines of even m, and of odd m for a moment in y.
"""

import math

import numpy as np

from ..numerics.compiled import Floats, compiled
from ..radiation.emitters import Emitter
from ..shapes.mesh import mesh_on
from ..surfaces.temperature import Photosphere


class Ellipsoidal:
    """For a star whose shape and temperatures are fixed in the turning frame and symmetric in y and z."""

    def __init__(self, photosphere: Photosphere, emitter: Emitter, counts: tuple[int, int, int]) -> None:
        rings, sectors, self._degree = counts
        self._orders = sectors
        mesh = mesh_on(photosphere.darkened.lobes, rings, sectors)
        x, y, z, nx, ny, nz, gravity, area = (field.ravel() for field in mesh[:8])
        log_teff, logg = photosphere.at(np.zeros(len(x), np.int64), gravity, x, y, z)
        moments = emitter.moments(log_teff, logg, self._degree).swapaxes(0, 1)  # [l, element, band]
        normal = np.stack([nx, ny, nz])
        even = _harmonics(normal, area, self._degree, self._orders, 0)
        self._flux = self._weighted(even @ moments, 0)
        # Velocities need fewer terms than fluxes.
        self._coarse = self._degree if photosphere.heating else self._degree // 2
        first = np.ascontiguousarray(moments[: self._coarse + 1, :, :1])
        self._x = self._weighted(even[: self._coarse + 1] @ (first * x[:, None]), 0)
        self._y = self._weighted(_harmonics(normal, area * y, self._coarse, self._orders // 2, 1) @ first, 1)

    @property
    def mean_flux(self) -> Floats:
        """In each band, over all directions."""
        return self._flux[0]

    @staticmethod
    def _weighted(sums: Floats, first_order: int) -> Floats:
        """Four quadrants, times (2l + 1)/2 of the series, times 2 − δ_m0 of the addition theorem."""
        sums *= 4.0 * (2.0 * np.arange(len(sums)) + 1.0)[:, None, None]
        if first_order == 0:
            sums[:, 0] *= 0.5
        return sums.reshape(-1, sums.shape[2])

    def __call__(self, axes: Floats) -> tuple[Floats, Floats]:
        """The flux [phase, band], and the first band's moment in the lever of rotation, y e_x − x e_y.

        The attitudes are as in `ProjectedStar.axes`.
        """
        toward, ones = np.ascontiguousarray(axes[:, :, 2].T), np.ones(len(axes))
        even = _harmonics(toward, ones, self._degree, self._orders, 0).reshape(-1, len(axes)).T
        odd = _harmonics(toward, ones, self._coarse, self._orders // 2, 1).reshape(-1, len(axes)).T
        moment = toward[0] * (odd @ self._y[:, 0]) - toward[1] * (even[:, : len(self._x)] @ self._x[:, 0])
        return even @ self._flux, moment


@compiled
def _harmonics(unit: Floats, weight: Floats, degree: int, orders: int, first_order: int) -> Floats:
    """weight × √((l − m)!/(l + m)!) P_l^m(x) cos mφ for unit vectors (x, y, z), with φ from y toward z.

    The result is [l, order, vector], for every second m from `first_order`.
    """
    out = np.zeros((degree + 1, orders, len(weight)))
    x, real, imaginary = unit[0], weight.copy(), np.zeros(len(weight))
    for m in range(min(first_order + 2 * orders - 1, degree + 1)):
        if m % 2 == first_order:
            rows = out[:, m // 2]
            for n in range(len(x)):
                rows[m, n] = real[n]
            for level in range(m + 1, degree + 1):
                norm = 1.0 / math.sqrt(level * level - m * m)
                a, b = (2 * level - 1) * norm, math.sqrt((level - 1) ** 2 - m * m) * norm
                new, last, before = out[level, m // 2], out[level - 1, m // 2], out[max(level - 2, m), m // 2]
                for n in range(len(x)):
                    new[n] = a * x[n] * last[n] - b * before[n]
        scale = math.sqrt((2 * m + 1) / (2 * m + 2))
        for n in range(len(x)):
            y, z = scale * unit[1, n], scale * unit[2, n]
            real[n], imaginary[n] = real[n] * y - imaginary[n] * z, real[n] * z + imaginary[n] * y
    return out
