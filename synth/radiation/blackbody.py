"""Black-body intensities with a limb-darkening law."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import atmgrid

from ..numerics.compiled import Floats, compiled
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


@compiled
def _lookup(table: Floats, log_teff: Floats) -> Floats:
    out = np.empty((table.shape[1], len(log_teff)))
    for band in range(table.shape[1]):
        for n in range(len(log_teff)):
            place = min(max((log_teff[n] - _FIRST) / _STEP, 1.0), _COUNT - 3.0)
            i = int(place)
            u = place - i
            outer = (u + 1.0) * table[i + 2, band] + (2.0 - u) * table[i - 1, band]
            inner = u * table[i + 1, band] + (1.0 - u) * table[i, band]
            out[band, n] = u * (u - 1.0) * outer / 6.0 + (u + 1.0) * (2.0 - u) * inner / 2.0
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
        return (np.exp(_lookup(self._table, log_teff)) * _profile(self._law, mu)).T

    for_quadrature = intensity

    def moments(self, log_teff: Floats, logg: Floats, degree: int) -> Floats:
        return (_moments(self._law, degree) * np.exp(_lookup(self._table, log_teff))).transpose(2, 0, 1)


class _Law(NamedTuple):
    name: str
    coefficients: tuple[tuple[float, ...], ...]  # for each band
    normalised: bool


@lru_cache(maxsize=16)
def _coefficients_and_scale(law: _Law) -> tuple[Floats, Floats | float]:
    coefficients, (mu, weight) = np.array(law.coefficients)[:, None, :], disc_rule(SMOOTH)
    return coefficients, 1.0 / (atmgrid.limb_law(law.name, coefficients, mu) @ weight)[:, None] if law.normalised else 1.0


def _profile(law: _Law, mu: Floats) -> Floats:
    """[band, point]."""
    coefficients, scale = _coefficients_and_scale(law)
    return np.asarray(scale * atmgrid.limb_law(law.name, coefficients, mu))


@lru_cache(maxsize=16)
def _moments(law: _Law, degree: int) -> Floats:
    """[l, band, 1]."""
    samples = max(SMOOTH, 2 * degree)
    return (moment_matrix(samples, degree) @ _profile(law, disc_rule(samples)[0]).T)[..., None]
