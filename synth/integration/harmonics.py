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

from ..numerics.compiled import Floats, compiled, inner
from ..radiation.emitters import Emitter
from ..shapes.mesh import Mesh, mesh_on
from ..surfaces.temperature import Photosphere


class Ellipsoidal:
    """For a star whose shape and temperatures are fixed in the turning frame and symmetric in y and z."""

    def __init__(self, photosphere: Photosphere, emitter: Emitter, counts: tuple[int, int, int]) -> None:
        rings, sectors, degree = counts
        mesh = mesh_on(photosphere.darkened.lobes, rings, sectors)
        x, y, z, gravity = mesh.x.ravel(), mesh.y.ravel(), mesh.z.ravel(), mesh.gravity.ravel()
        log_teff, logg = photosphere.at(np.zeros(len(x), np.int64), gravity, x, y, z)
        moments = np.ascontiguousarray(emitter.moments(log_teff, logg, degree).transpose(1, 2, 0))
        self._even, self._odd = _sum_over_surface(mesh, moments)

    @property
    def mean_flux(self) -> Floats:
        """In each band, over all directions."""
        return self._even[0, 0, :-1]

    def __call__(self, axes: Floats) -> tuple[Floats, Floats]:
        """The flux [phase, band], and the first band's moment in the lever of rotation.

        The attitudes are as in `ProjectedStar.axes`.
        """
        return _sum_over_terms(self._even, self._odd, axes)


@compiled
def _sum_over_surface(mesh: Mesh, moments: Floats) -> tuple[Floats, Floats]:
    """From moments[l, band, element], the terms [l, order, column] of even m, and [l, order] of odd m.

    The even ones are for the flux in each band and then for the first band's moment in x; the odd, for that in y.
    Each is four quadrants, times (2l + 1)/2 of the series, times 2 − δ_m0 of the addition theorem.
    """
    (levels, bands, count), orders = moments.shape, mesh.x.shape[2]
    normal = mesh.normal_x.ravel(), mesh.normal_y.ravel(), mesh.normal_z.ravel()
    x, y, area = mesh.x.ravel(), mesh.y.ravel(), mesh.area.ravel()
    even, odd, work = (
        np.zeros((levels, orders, bands + 1)),
        np.zeros((levels, orders // 2)),
        np.empty((4, count)),
    )
    for m in range(min(2 * orders - 1, levels)):
        _next_order(normal, m, work)
        for level in range(m, levels if m % 2 == 0 or m // 2 < odd.shape[1] else 0):
            _next_degree(normal[0], level, m, work)
            harmonic, factor = work[2 + level % 2], (2 * level + 1) * (4.0 if m else 2.0)
            for band in range(0 if m % 2 else bands):
                total = 0.0
                for n in range(count):
                    total += harmonic[n] * area[n] * moments[level, band, n]
                even[level, m // 2, band] = factor * total
            total, arm = 0.0, y if m % 2 else x
            for n in range(count):
                total += harmonic[n] * area[n] * moments[level, 0, n] * arm[n]
            if m % 2:
                odd[level, m // 2] = factor * total
            else:
                even[level, m // 2, bands] = factor * total
    return even, odd


@compiled
def _sum_over_terms(even: Floats, odd: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """The flux, and the moment in y e_x − x e_y, toward the observer's direction e at each phase."""
    (levels, orders, columns), count = even.shape, len(axes)
    toward = axes[:, 0, 2].copy(), axes[:, 1, 2].copy(), axes[:, 2, 2].copy()
    flux, moment, work = np.zeros((count, columns - 1)), np.zeros(count), np.empty((4, count))
    for m in range(min(2 * orders - 1, levels)):
        _next_order(toward, m, work)
        for level in range(m, levels if m % 2 == 0 or m // 2 < odd.shape[1] else 0):
            _next_degree(toward[0], level, m, work)
            harmonic = work[2 + level % 2]
            for band in range(0 if m % 2 else columns - 1):
                for n in range(count):
                    flux[n, band] += even[level, m // 2, band] * harmonic[n]
            term, arm = (odd[level, m // 2], toward[0]) if m % 2 else (-even[level, m // 2, -1], toward[1])
            for n in range(count):
                moment[n] += term * harmonic[n] * arm[n]
    return flux, moment


@inner
def _next_order(unit: tuple[Floats, Floats, Floats], m: int, work: Floats) -> None:
    """Step work[0] + i work[1] up to the harmonic with l = m, √((2m)!)/(2^m m!) (y + iz)^m, of unit vectors."""
    real, imaginary, scale = work[0], work[1], math.sqrt((2 * m - 1) / (2 * m)) if m else 0.0
    for n in range(len(real)):
        y, z = scale * unit[1][n], scale * unit[2][n]
        real[n], imaginary[n] = (
            (real[n] * y - imaginary[n] * z, real[n] * z + imaginary[n] * y) if m else (1.0, 0.0)
        )


@inner
def _next_degree(x: Floats, level: int, m: int, work: Floats) -> None:
    """Put √((l − m)!/(l + m)!) P_l^m(x) cos mφ in work[2 + l % 2], where φ runs from y toward z."""
    new, last = work[2 + level % 2], work[3 - level % 2]
    if level == m:
        for n in range(len(x)):
            new[n], last[n] = work[0, n], 0.0
        return
    norm = 1.0 / math.sqrt(level * level - m * m)
    a, b = (2 * level - 1) * norm, math.sqrt((level - 1) ** 2 - m * m) * norm
    for n in range(len(x)):
        new[n] = a * x[n] * last[n] - b * new[n]
