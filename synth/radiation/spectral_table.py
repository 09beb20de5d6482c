"""A spectral cube's I(λ, μ), as a sum in which the wavelength stands apart from the place on the star:

    I(λ; T, g, μ) = Σ_n Σ_l w_n(T, g) P_l(2μ − 1) S_nl(λ)

The nodes n are those of a fixed lattice in ln T and log g, in whose cells w is quadratic. The Legendre series has the
profile's own moments in μ, so it keeps the integral over a sharp limb, as in `profiles.projection_matrix`. A surface is
then reduced to a few hundred coefficients before any wavelength is touched.
"""

import math
import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

import atmgrid

from ..numerics.compiled import Floats, Ints
from ..numerics.resolution import Resolution
from ..system import Atmosphere
from ..system.cubes import Version, spectra_at, spectra_version
from .cube import CubeEmitter
from .lattice import _edges
from .profiles import disc_rule

BLOCK = 512  # steps of wavelength that are read, kept and summed together
# The widest cells, in ln T and log g. Where I ∝ T¹⁰, a quadratic across one is good to 10⁻⁴.
_LOG_TEFF_STEP, _LOGG_STEP = 0.025, 0.25
_VALUES_AT_ONCE = 4_000_000  # of the interpolator's, which take 32 MB
_MOST_KEPT = 16_000_000  # bytes of one block's series; beyond that they are dropped and made afresh
_FILLING = threading.Lock()


class SpectralTable(NamedTuple):
    """A spectral cube, and how it is read."""

    version: Version
    method: str
    limb: str
    off_grid: str
    mh: float
    accuracy: float

    @property
    def wavelength(self) -> Floats:
        return spectra_at(self.version).wavelength

    @property
    def broadband(self) -> CubeEmitter:
        """Of the intensity over all the source's wavelengths, by which a star is judged against the grid."""
        return _broadband(self)

    @property
    def degree(self) -> int:
        return Resolution(self.accuracy).profile_degree(self.broadband.spherical)

    def weights(self, log_teff: Floats, logg: Floats) -> tuple[Ints, Floats]:
        """The numbers of the nine nodes round each point, and w for each, as [point, 9]."""
        axes = _axes(self.version, self.accuracy)
        (rows, in_teff), (columns, in_logg) = _quadratic(axes[0], log_teff), _quadratic(axes[1], logg)
        nodes = rows[:, :, None] * len(axes[1]) + columns[:, None, :]
        return nodes.reshape(-1, 9), (in_teff[:, :, None] * in_logg[:, None, :]).reshape(-1, 9)

    def series(self, block: int, nodes: Ints) -> np.ndarray:
        """S as [node, l, wavelength] in single precision, from wavelength number `block` × `BLOCK` to the next such."""
        with _FILLING:
            kept = _kept(self, block)
            if missing := [node for node in nodes.tolist() if node not in kept]:
                kept.update(zip(missing, self._read(block, np.array(missing)), strict=True))
            found = np.array([kept[node] for node in nodes.tolist()])
            if len(kept) * found[0].nbytes > _MOST_KEPT:
                kept.clear()
        return found

    def _read(self, block: int, nodes: Ints) -> np.ndarray:
        spectra = _interpolator(self.version, self.method, self.limb, self.off_grid, block)
        axes = _axes(self.version, self.accuracy)
        row, column = np.divmod(nodes, len(axes[1]))
        teff, logg = np.exp(axes[0][row]), axes[1][column]
        # Under `outer` a spherical model goes dark within 0.01 in μ, far from the edge where the samples crowd.
        per_term = 10 if self.broadband.spherical and self.limb == "outer" else 3
        mu, matrix = _projection(per_term * (self.degree + 1), self.degree)
        series = np.empty((len(nodes), len(matrix), len(spectra.wavelength)), np.float32)
        at_once = max(1, _VALUES_AT_ONCE // (len(mu) * BLOCK))
        if len(nodes) > at_once:  # so that the models are read once, for all the parts
            spectra(teff, logg, 1.0, self.mh)
        for start in range(0, len(nodes), at_once):
            part = slice(start, start + at_once)
            series[part] = matrix @ spectra(teff[part, None], logg[part, None], mu, self.mh)
        return series


def spectral_table(atmosphere: Atmosphere, accuracy: float, key: str) -> SpectralTable:
    """`key` names the atmosphere in messages. As for bands, the caller judges the points off the grid."""
    assert atmosphere.spectra
    off_grid = "nearest" if atmosphere.off_grid == "nearest" else "extrapolate"
    version = spectra_version(atmosphere.spectra, key)
    return SpectralTable(version, atmosphere.method, atmosphere.limb, off_grid, atmosphere.mh, accuracy)


@lru_cache(maxsize=16)
def _kept(table: SpectralTable, block: int) -> dict[int, np.ndarray]:
    return {}


@lru_cache(maxsize=2)
def _interpolator(
    version: Version, method: str, limb: str, off_grid: str, block: int
) -> atmgrid.SpectralInterpolator:
    ends = spectra_at(version).wavelength[block * BLOCK : (block + 1) * BLOCK + 1][[0, -1]]
    return atmgrid.SpectralInterpolator(version.place, ends, method, limb, off_grid)


@lru_cache(maxsize=6)
def _broadband(table: SpectralTable) -> CubeEmitter:
    spectra = atmgrid.SpectralInterpolator(table.version.place, None, table.method, table.limb, "nearest")
    cube = spectra_at(table.version).dataset
    return CubeEmitter(cube, spectra.broadband, table.method == "linear", table.mh, table.accuracy, [])


@lru_cache(maxsize=6)
def _axes(version: Version, accuracy: float) -> tuple[Floats, Floats]:
    """The lattice's ln T and log g: the edges of its cells, which include the cube's nodes, and their middles."""
    cube, finer = spectra_at(version).dataset, math.sqrt(accuracy)
    log_teff, logg = (
        np.union1d(edges, 0.5 * (edges[1:] + edges[:-1]))
        for edges in (
            _edges(np.log(cube["teff"].values), math.log(10.0), math.log(1e9), _LOG_TEFF_STEP / finer),
            _edges(cube["logg"].values, -10.0, 16.0, _LOGG_STEP / finer),
        )
    )
    return log_teff, logg


def _quadratic(axis: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The three places on an axis that make each value's cell, and Lagrange's weights for them."""
    first = 2 * np.searchsorted(axis[2:-2:2], values)
    u = np.clip((values - axis[first]) / (axis[first + 2] - axis[first]), 0.0, 1.0)
    weights = [(2.0 * u - 1.0) * (u - 1.0), 4.0 * u * (1.0 - u), u * (2.0 * u - 1.0)]
    return first[:, None] + np.arange(3), np.stack(weights, axis=1)


@lru_cache
def _projection(samples: int, degree: int) -> tuple[Floats, Floats]:
    """Angles, and the map from I at those to the series that is nearest to it under the weight μ dμ."""
    mu, weight = disc_rule(samples)
    root = np.sqrt(weight)
    return mu, np.linalg.pinv(root[:, None] * legvander(2.0 * mu - 1.0, degree)) * root
