"""Interstellar extinction: the law, and what it does to the light of a surface in each band."""

from functools import lru_cache

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from ..system import Extinction
from ..system.extinction import RV_RANGE
from .colours import ColourTable
from .emitters import Bands, Emitter

LAW_RANGE = (912.0, 320_000.0)  # Å: where G23 is defined
_HC_OVER_K = 1.438776877e8  # Å K


def _law(wavelength: Floats) -> Floats:
    """G23's A_λ/A_V as [R_V, wavelength], at the two ends of `RV_RANGE`. Beyond its range it is held level."""
    from astropy import units
    from dust_extinction.parameter_averages import G23

    within = np.clip(wavelength, LAW_RANGE[0] * (1.0 + 1e-9), LAW_RANGE[1] * (1.0 - 1e-9))
    return np.array([G23(Rv=rv)(within * units.AA) for rv in RV_RANGE])


@lru_cache(maxsize=16)
def _kept_law(wavelength: bytes) -> Floats:
    """G23 takes several times as long as a light curve, and a fit asks for the same wavelengths again and again."""
    return _law(np.frombuffer(wavelength))


def transmission(extinction: Extinction, wavelength: Floats) -> Floats:
    """10^(−0.4 A_λ) at wavelengths in Å. G23's A_λ/A_V is linear in 1/R_V, so two curves give it for every R_V."""
    steep, flat = _kept_law(np.asarray(wavelength, dtype=float).tobytes())
    onward = (1.0 / extinction.rv - 1.0 / RV_RANGE[0]) / (1.0 / RV_RANGE[1] - 1.0 / RV_RANGE[0])
    return np.asarray(10.0 ** (-0.4 * extinction.rv * extinction.ebv * (steep + onward * (flat - steep))))


def require_law(bands: Bands) -> None:
    for band in bands:
        low, high = band.wavelength[[0, -1]]
        if low < LAW_RANGE[0] or high > LAW_RANGE[1]:
            raise AtmgridError(
                f"extinction: its law covers {LAW_RANGE[0]:g} to {LAW_RANGE[1]:g} Å, and band {band.name} spans "
                f"{low:g} to {high:g} Å. Leave out the band, or the extinction."
            )


def planck_beaming(wavelength: Floats, teff: Floats | float) -> Floats:
    """A black body's beaming factor at one wavelength: 5 + d ln B_λ/d ln λ = x/(1 − e⁻ˣ), where x = hc/λkT."""
    x = _HC_OVER_K / (wavelength * teff)
    return np.asarray(x / -np.expm1(-x))


class Reddening:
    """The dust's effect on surfaces of these colours. Results are [point, band], from ln T and log₁₀ g."""

    def __init__(self, extinction: Extinction, colours: ColourTable, mh: float) -> None:
        self._colours, self._mh = colours, mh
        self._through = transmission(extinction, colours.wavelength.ravel())

    def __call__(self, log_teff: Floats, logg: Floats) -> Floats:
        """The fraction of the light that passes."""
        return self._colours.transmitted(lambda _: self._through, np.exp(log_teff), logg, self._mh)

    def beaming_change(self, log_teff: Floats, logg: Floats) -> Floats:
        """What the beaming factor gains as dust moves the light to a band's red side, for a black body's slopes."""
        teff, wavelength = np.exp(log_teff), self._colours.wavelength
        before = self._colours.shares(teff, logg, self._mh)
        after = before * self._through.reshape(wavelength.shape)[:, 1:-1]
        after /= np.maximum(after.sum(axis=-1, keepdims=True), np.finfo(float).tiny)
        local = planck_beaming(wavelength[:, 1:-1], teff[:, None, None])
        return np.einsum("pbk,pbk->pb", after - before, local)


class Reddened:
    """An emitter as it is seen through dust."""

    def __init__(self, emitter: Emitter, reddening: Reddening) -> None:
        self._emitter, self._reddening = emitter, reddening
        self.traits, self.band_count = emitter.traits, emitter.band_count

    def intensity(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        return self._emitter.intensity(log_teff, logg, mu) * self._reddening(log_teff, logg)

    def for_quadrature(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        return self._emitter.for_quadrature(log_teff, logg, mu) * self._reddening(log_teff, logg)

    def moments(self, log_teff: Floats, logg: Floats, degree: int) -> Floats:
        return self._emitter.moments(log_teff, logg, degree) * self._reddening(log_teff, logg)[:, None]
