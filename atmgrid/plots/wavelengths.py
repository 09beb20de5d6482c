"""The limb against wavelength, from a spectral cube."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from ..bands import DEFAULT_BANDS, Band, named_band
from ..cube.spectral import SpectralCube
from ..cube.spectral_layout import Index
from ..models import limb_diagnostics as diagnostics
from ..models.spectrum import Array
from ..query.interpolation.grid import Mask
from ..query.selection import position
from .canvas import OUTER_LIMB, new_figure

# A figure cannot show more points than this; a finer spectrum is averaged in bins first.
_MOST_POINTS = 4000
# Where I(1) is below this share of its peak there is no light to speak of, and the profile is mostly rounding.
_DARK = 1e-10
_GAPS = "A curve is broken where there is no light, or where the profile is steepest near the disc centre."


def limb_against_wavelength(mu: Array, intensity: Array) -> tuple[Array, Array]:
    """μ_cut, and the limb's radius √(1 − μ_edge²), for each column of intensity[ray, wavelength]; NaN where dark."""
    lit = intensity[-1] > _DARK * intensity[-1].max()
    # Each wavelength is passed as a model of its own.
    edge = diagnostics.mu_edge(np.broadcast_to(mu[:, None], intensity.shape), intensity)
    return np.where(lit, diagnostics.mu_cut(mu, intensity), np.nan), np.where(
        lit, np.sqrt(1 - edge**2), np.nan
    )


def wavelengths_figure(spectra: SpectralCube, mh: float) -> Figure | None:
    """Both against wavelength, at the corners of one metallicity's spherical models; None if it has none."""
    cube, plane = spectra.dataset, position(spectra.dataset.mh.values, "mh", mh)
    edge = cube.mu_edge.values
    if not (corners := _corners(edge[plane] > 0, plane)):
        return None
    figure = new_figure(
        cube, f"The limb against wavelength, at [M/H] = {mh:g}", 5.4, notes=[_GAPS], legend_rows=1
    )
    figure.subplots_adjust(left=0.09, hspace=0.06)
    upper, lower = figure.subplots(2, sharex=True)
    starts = np.arange(0, len(spectra.wavelength), -(-len(spectra.wavelength) // _MOST_POINTS))
    counts = np.diff(starts, append=len(spectra.wavelength))
    wavelength = np.add.reduceat(spectra.wavelength, starts) / counts
    for index in corners:
        intensity = np.add.reduceat(spectra.read(index), starts, axis=1, dtype=float) / counts
        cut, radius = limb_against_wavelength(spectra.mu[index][: len(intensity)], intensity)
        inside = (1 + edge[index]) / 2  # as on the maps, a fall beyond this μ is not the limb's
        cut[cut > inside], radius[radius**2 < 1 - inside**2] = np.nan, np.nan
        label = f"{cube.teff.values[index[1]]:g} K, log g {cube.logg.values[index[2]]:g}"
        upper.plot(wavelength, cut, lw=0.7, label=label)
        lower.plot(wavelength, radius, lw=0.7)
    upper.set(ylabel=f"μ_cut ({OUTER_LIMB})")
    lower.set(xlabel="Wavelength (Å)", ylabel="Limb's radius / outer radius")
    lower.ticklabel_format(useOffset=False)
    if wavelength[-1] > 4 * wavelength[0]:
        lower.set_xscale("log")
        lower.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        lower.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    figure.legend(loc="lower center", ncols=len(corners), frameon=False, borderaxespad=0)
    return figure


def bands_within(wavelength: Array) -> list[Band]:
    """The Bessell bands that spectra on these wavelengths cover; failing any, one that is flat across them all."""
    low, high = wavelength[[0, -1]]
    bands = [named_band(name) for name in DEFAULT_BANDS]
    covered = [band for band in bands if low <= band.wavelength[0] and band.wavelength[-1] <= high]
    return covered or [Band(f"{low:.0f}-{high:.0f}", np.array([low, high]), np.ones(2))]


def _corners(present: Mask, plane: int) -> list[Index]:
    """The lowest and highest gravity at the lowest and highest temperature of present[teff, logg]."""
    if not present.any():
        return []
    temperatures = np.flatnonzero(present.any(axis=1))[[0, -1]].tolist()
    found = [(plane, t, g) for t in temperatures for g in np.flatnonzero(present[t])[[0, -1]].tolist()]
    return list(dict.fromkeys(found))
