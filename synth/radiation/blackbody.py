"""Black-body intensities with a limb-darkening law."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import atmgrid

from ..numerics.compiled import Floats, compiled, inner
from ..numerics.polynomials import cubic_weights
from ..numerics.resolution import Trait
from .profiles import SMOOTH, disc_rule, moment_matrix

# ln B is tabulated in ln T from 10 K to 10⁹ K, finely enough for cubic interpolation to hold 1e-7.
_FIRST, _STEP, _COUNT = math.log(10.0), 0.01, 1850
_FLOOR = 1e-200


@lru_cache(maxsize=64)
def _table(bands: tuple[atmgrid.Band, ...], monochromatic: bool) -> Floats:
    teff = np.exp(_FIRST + _STEP * np.arange(_COUNT))
    columns = [
        band.width * atmgrid.planck(band.mean_wavelength, teff) if monochromatic else band.planck(teff)
        for band in bands
    ]
    return np.log(np.stack(columns, axis=1) + _FLOOR)


@inner
def _cubic(table: Floats, band: int, place: float) -> float:
    """Between the rows of table[row, band]."""
    i = min(max(int(place), 1), len(table) - 3)
    a, b, c, d = cubic_weights(place - i)
    return float(
        a * table[i - 1, band] + b * table[i, band] + c * table[i + 1, band] + d * table[i + 2, band]
    )


@inner
def _log_planck(table: Floats, band: int, log_teff: float) -> float:
    return _cubic(table, band, min(max((log_teff - _FIRST) / _STEP, 1.0), _COUNT - 3.0))


@compiled
def _lookup(table: Floats, log_teff: Floats) -> Floats:
    """ln B as [band, point]."""
    out = np.empty((table.shape[1], len(log_teff)))
    for band in range(table.shape[1]):
        for n in range(len(log_teff)):
            out[band, n] = _log_planck(table, band, log_teff[n])
    return out


@compiled
def _shine(table: Floats, law: Floats, log_teff: Floats, mu: Floats) -> Floats:
    """B · law as [point, band]. The law's rows lie evenly in √μ."""
    out = np.empty((len(mu), table.shape[1]))
    for n in range(len(mu)):
        for band in range(table.shape[1]):
            darkening = _cubic(law, band, math.sqrt(mu[n]) * (len(law) - 1))
            out[n, band] = math.exp(_log_planck(table, band, log_teff[n])) * darkening
    return out


def planck(bands: tuple[atmgrid.Band, ...], log_teff: Floats, monochromatic: bool = False) -> Floats:
    """∫ B_λ W dλ as [point, band]."""
    return np.exp(_lookup(_table(bands, monochromatic), log_teff)).T


def planck_slope(bands: tuple[atmgrid.Band, ...], log_teff: Floats) -> Floats:
    """d ln B / d ln T as [point, band], which is also a black body's Doppler beaming factor."""
    table = _table(bands, False)
    return (_lookup(table, log_teff + 1e-4) - _lookup(table, log_teff - 1e-4)).T / 2e-4


class BlackbodyEmitter:
    """I = B · law(μ) / (2 ∫ law μ dμ), or the paper's monochromatic B(λ_eff) · law(μ) times the band's width."""

    traits: frozenset[Trait] = frozenset()

    def __init__(
        self,
        bands: tuple[atmgrid.Band, ...],
        law: str,
        coefficients: tuple[tuple[float, ...], ...],
        monochromatic: bool,
    ) -> None:
        self.band_count, self._table = len(bands), _table(bands, monochromatic)
        self._law = _Law(law, coefficients, normalised=not monochromatic)

    def intensity(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        return _shine(self._table, _tabulated(self._law), log_teff, mu)

    for_quadrature = intensity

    def moments(self, log_teff: Floats, logg: Floats, degree: int) -> Floats:
        return (_moments(self._law, degree) * np.exp(_lookup(self._table, log_teff))).transpose(2, 0, 1)


class _Law(NamedTuple):
    name: str
    coefficients: tuple[tuple[float, ...], ...]  # for each band
    normalised: bool


def _profile(law: _Law, mu: Floats) -> Floats:
    """[band, point]."""
    coefficients, (angles, weight) = np.array(law.coefficients)[:, None, :], disc_rule(SMOOTH)
    flux = (atmgrid.limb_law(law.name, coefficients, angles) @ weight)[:, None] if law.normalised else 1.0
    return np.asarray(atmgrid.limb_law(law.name, coefficients, mu) / flux)


@lru_cache(maxsize=16)
def _tabulated(law: _Law) -> Floats:
    """[row, band] at even steps in √μ, close enough for cubics to hold 1e-9 of the flux."""
    return np.ascontiguousarray(_profile(law, np.linspace(0.0, 1.0, 513) ** 2).T)


@lru_cache(maxsize=16)
def _moments(law: _Law, degree: int) -> Floats:
    """[l, band, 1]."""
    samples = max(SMOOTH, 2 * degree)
    return (moment_matrix(samples, degree) @ _profile(law, disc_rule(samples)[0]).T)[..., None]
