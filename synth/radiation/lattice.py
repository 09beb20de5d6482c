"""A cube's intensities in the form that a Gauss rule across a stellar disc can integrate.

A spherical model's limb drops faster than any affordable rule can follow. So each profile is replaced by
its projection on low-order polynomials in μ, which keeps its moments ∫ I μᵏ⁺¹ dμ and hence its integral against
any smooth geometry. Projections are tabulated in small cells of temperature and gravity, quadratic within
each, which are filled when first needed and then serve every later curve.
"""

import math
import threading
from functools import lru_cache
from itertools import pairwise

import numpy as np

import atmgrid

from ..compiled import Floats, Ints, kernel

_SAMPLES = 384


def _edges(nodes: Floats, low: float, high: float, step: float) -> Floats:
    """Cell edges from `low` to `high` that include every node, since the cube may have a kink at each."""
    anchors = np.unique([min(low, nodes[0] - 1.0), *nodes, max(high, nodes[-1] + 1.0)])
    parts = [
        np.linspace(a, b, math.ceil((b - a) / step - 1e-9), endpoint=False) for a, b in pairwise(anchors)
    ]
    return np.concatenate([*parts, anchors[-1:]])


@lru_cache
def _projection(degree: int, steps: int) -> tuple[Floats, Floats]:
    """Angles at which to sample a profile, and the matrix from those samples to `steps` + 1 even angles."""
    x, weight = np.polynomial.legendre.leggauss(_SAMPLES)
    mu = (x + 1.0) / 2.0
    root = np.sqrt(weight * mu)
    basis, triangle = np.linalg.qr(root[:, None] * np.polynomial.legendre.legvander(x, degree))
    # Fading the highest orders keeps the ripples of a sharp drop near that drop.
    fade = np.exp(-3.0 * (np.arange(degree + 1) / degree) ** 8)
    even = np.polynomial.legendre.legvander(np.linspace(-1.0, 1.0, steps + 1), degree)
    matrix = even @ np.linalg.inv(triangle) @ (fade[:, None] * basis.T * root)
    # Straight lines between the even angles would otherwise lie to one side of a curved profile.
    curvature = np.diff(matrix, 2, axis=0)
    return mu, matrix - np.vstack([curvature[:1], curvature, curvature[-1:]]) / 12.0


class Lattice:
    def __init__(
        self,
        interpolate: atmgrid.Interpolator,
        teff: Floats,
        logg: Floats,
        mh: float,
        degree: int,
        accuracy: float,
    ) -> None:
        self._interpolate, self._mh = interpolate, mh
        self._log_teff = _edges(np.log(teff), math.log(10.0), math.log(1e9), 0.0125 / math.sqrt(accuracy))
        self._logg = _edges(logg, -10.0, 16.0, 0.125 / math.sqrt(accuracy))
        self._mu, self._matrix = _projection(degree, 4 * degree)
        self._slots = np.full((len(self._log_teff) - 1, len(self._logg) - 1), -1, np.int64)
        self._cells = np.empty((0, len(self._matrix), 9, len(interpolate.bands)))
        self._used = 0
        self._lock = threading.Lock()

    def __call__(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        cell, offset = _locate(self._log_teff, self._logg, log_teff, logg)
        with self._lock:
            slot = self._slots.ravel()[cell]
            if slot.min(initial=0) < 0:
                self._fill(np.unique(cell[slot < 0]))
                slot = self._slots.ravel()[cell]
            cells = self._cells
        return _blend(cells, slot, offset, mu)

    def _fill(self, wanted: Ints) -> None:
        used, total = self._used, self._used + len(wanted)
        if total > len(self._cells):
            grown = np.empty((2 * total, *self._cells.shape[1:]))
            grown[:used] = self._cells[:used]
            self._cells = grown
        thirds = np.array([0.0, 0.5, 1.0])
        for slot, cell in enumerate(wanted, used):
            i, j = divmod(cell, self._slots.shape[1])
            teff = np.exp(self._log_teff[i] + thirds * (self._log_teff[i + 1] - self._log_teff[i]))
            logg = self._logg[j] + thirds * (self._logg[j + 1] - self._logg[j])
            samples = self._interpolate(teff[:, None, None], logg[:, None], self._mu, self._mh)
            self._cells[slot] = (self._matrix @ samples.reshape(9, _SAMPLES, -1)).swapaxes(0, 1)
        self._slots.ravel()[wanted] = np.arange(used, total)
        self._used = total


@kernel
def _locate(teff_edges: Floats, logg_edges: Floats, log_teff: Floats, logg: Floats) -> tuple[Ints, Floats]:
    """Each point's cell, and its place within it. Neighbouring points are alike, so a walk finds it fastest."""
    cell, offset = np.zeros(len(logg), np.int64), np.empty((2, len(logg)))
    for axis in range(2):
        edges, values = (logg_edges, logg) if axis else (teff_edges, log_teff)
        count, i = len(edges) - 1, 0
        for n in range(len(values)):
            value = min(max(values[n], edges[0]), edges[count])
            while value > edges[i + 1]:
                i += 1
            while value < edges[i]:
                i -= 1
            cell[n] = cell[n] * count + i
            offset[axis, n] = (value - edges[i]) / (edges[i + 1] - edges[i])
    return cell, offset


@kernel
def _quadratic(u: float) -> tuple[float, float, float]:
    return (2.0 * u - 1.0) * (u - 1.0), 4.0 * u * (1.0 - u), u * (2.0 * u - 1.0)


@kernel
def _blend(cells: Floats, slot: Ints, offset: Floats, mu: Floats) -> Floats:
    steps, bands = cells.shape[1] - 1, cells.shape[3]
    out = np.empty((len(mu), bands))
    for n in range(len(mu)):
        k = min(int(mu[n] * steps), steps - 1)
        up = mu[n] * steps - k
        t, g, s = _quadratic(offset[0, n]), _quadratic(offset[1, n]), slot[n]
        for band in range(bands):
            below, above = 0.0, 0.0
            for corner in range(9):
                weight = t[corner // 3] * g[corner % 3]
                below += weight * cells[s, k, corner, band]
                above += weight * cells[s, k + 1, corner, band]
            out[n, band] = below + up * (above - below)
    return out
