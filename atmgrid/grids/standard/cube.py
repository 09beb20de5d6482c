"""The standard grid as an ordinary cube."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import xarray as xr

from ..._support.text.decoding import PathLike
from ...bands import DEFAULT_BANDS, Band, load_band
from ...bands.colour import ColourWeights
from ...cube.assembly import assemble_plane_parallel
from ...cube.checksums import content_hash
from ...errors import AtmgridError, AtmgridWarning
from ...models.limb_diagnostics import disc_weights
from ...models.spectrum import Array
from . import limb_profiles, published
from .coarse_spectra import WAVELENGTH, band_flux, coarse_spectra, most_similar
from .joined_fluxes import LOGG, MH, TEFF, joined
from .limb_profiles import MU

ORIGIN = (
    "The standard grid, a composite of published model fluxes (Castelli & Kurucz 2004; Husser et al. 2013; "
    "Coelho 2014; Lanz & Hubeny 2003, 2007) and power-2 limb laws (Claret & Southworth 2022)"
)

#: A band's width over its wavelength, below which single lines matter. Strömgren b has 0.039.
NARROWEST = 0.035
_COVERED = 0.1  # of its peak: where a tabulated band still says something of the flux
LAWS_RANGE = (3000.0, 25000.0)  # Å: from Strömgren u to K


def standard_cube(bands: PathLike | Band | Sequence[PathLike | Band] = DEFAULT_BANDS) -> xr.Dataset:
    """The standard grid in any bands: 2300–50000 K, log g 0–6 and [M/H] −2.5 to +0.5, as far as its sources reach.

    It is a **composite**: published model fluxes times the published limb laws of plane-parallel models. For the
    models' own intensities, and for a giant's spherical limb, build a cube with one of the download presets.

    Parameters
    ----------
    bands : sequence of str, path or Band, optional
        Names such as ``"V"`` and ``"TESS"``, filter files or `Band` objects, between 1300 Å and 5.5 µm.
        The default is UBVRIJHK.

    Returns
    -------
    xarray.Dataset
        A cube like any other, with intensities in erg s⁻¹ cm⁻² sr⁻¹. ``source_file`` names each node's sources.

    Warns
    -----
    AtmgridWarning
        For a band too narrow for the tabulated fluxes or between them, or beyond the wavelengths of the tabulated laws.
    """
    chosen = [load_band(band) for band in ([bands] if isinstance(bands, str | os.PathLike | Band) else bands)]
    names = [band.name for band in chosen]
    if not names or len(set(names)) < len(names):
        raise AtmgridError(f"bands must name one or more bands, each once, not {names}.")
    cube = composite(chosen, range(len(MH)))
    for caution in cautions(chosen):
        warnings.warn(caution, AtmgridWarning, stacklevel=2)
    return cube


def planes_for(mh: float) -> tuple[int, ...]:
    """The places in MH that interpolation at one metallicity needs: a node's own, or else all."""
    return tuple(np.flatnonzero(mh == MH).tolist() or range(len(MH)))


def composite(bands: Sequence[Band], planes: Sequence[int]) -> xr.Dataset:
    """The cube at some of the metallicities, given by their places in MH."""
    for band in bands:
        try:
            band.require_within(WAVELENGTH[0], WAVELENGTH[-1])
        except AtmgridError as error:
            raise AtmgridError(f"The standard grid: {error}") from None
    intensity = np.array([[_intensity(band, plane) for band in bands] for plane in planes])
    has_law = np.array([np.isfinite(limb_profiles.tabulated(plane, 0)[..., 0]) for plane in planes])
    laws = np.where(has_law, "; law: Claret & Southworth", "; law: the nearest of Claret & Southworth")
    return assemble_plane_parallel(
        {"mh": MH[list(planes)], "teff": TEFF, "logg": LOGG},
        MU,
        np.moveaxis(intensity, 1, -1),
        bands,
        colours=np.array([ColourWeights(bands, WAVELENGTH)(_spectra(plane)) for plane in planes]),
        sources=np.char.add(np.char.add("flux: ", [joined(plane).sources for plane in planes]), laws),
        source_hash=content_hash(published.FILE.read_bytes()),
        origin=ORIGIN,
    )


def cautions(bands: Sequence[Band]) -> list[str]:
    """What the user must know about bands that the tables serve poorly."""
    found, tabulated = [], published.flux_bands()[1]
    in_gap = (tabulated < _COVERED * tabulated.max(axis=1, keepdims=True)).all(axis=0)
    for band in bands:
        own = band.quadrature(WAVELENGTH)
        width = band.width**2 / np.trapezoid(band.weight**2, band.wavelength)  # a square band's is its own
        if own[in_gap].sum() > 0.5 * own.sum():
            found.append(
                f"Band {band.name} lies at {band.mean_wavelength:.0f} Å, in a gap between the standard grid's bands. "
                "Its flux is interpolated across the gap, and misses a cool star's molecular bands there."
            )
        if width < NARROWEST * band.mean_wavelength and most_similar(own, tabulated)[1] < 0.9:
            found.append(
                f"Band {band.name} is {width:.3g} Å wide at {band.mean_wavelength:.0f} Å, which is too narrow for the "
                "standard grid: it interpolates between broad bands, and misses the spectral lines in this one. "
                "Build a cube from model spectra instead."
            )
        if not LAWS_RANGE[0] <= band.mean_wavelength <= LAWS_RANGE[1]:
            found.append(
                f"Band {band.name} lies at {band.mean_wavelength:.0f} Å, beyond the standard grid's limb laws, which "
                f"run from {LAWS_RANGE[0]:.0f} to {LAWS_RANGE[1]:.0f} Å. Its limb darkening is extrapolated."
            )
    return found


@lru_cache(maxsize=len(MH))
def _spectra(plane: int) -> Array:
    return coarse_spectra(TEFF, LOGG, joined(plane).log_flux)


def _intensity(band: Band, plane: int) -> Array:
    """[Teff, log g, ray], such that 2π ∫ I μ dμ is the flux."""
    flux = band_flux(band, _spectra(plane), joined(plane).log_flux)
    profile = limb_profiles.profiles(band, plane, _spectra(plane))
    return profile * (flux / (2.0 * np.pi * profile @ disc_weights(MU)))[..., None]
