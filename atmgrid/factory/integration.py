"""Band intensities of one spectrum: one product with quadrature weights that a grid's models share."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..bands import Band
from ..checks import check_coverage, checked_product
from ..checksums import content_hash
from ..model import BandTable, Spectrum
from ..node import Node

# Part of the key of every kept result. Raise it with any change to the numbers that a file gives,
# whether in a reader, a check or the quadrature.
ALGORITHM_VERSION = 1


@dataclass(frozen=True)
class _Sampling:
    """A wavelength axis that can key a cache."""

    digest: str
    wavelength: np.ndarray = field(compare=False)


def integrate(spectrum: Spectrum, bands: tuple[Band, ...], source: str) -> tuple[Node, list[str]]:
    """Check a spectrum and integrate it. Returns the node, and any warnings as text."""
    notes = check_coverage(spectrum, bands, source)
    wavelength = np.array(spectrum.wavelength)
    weights = _weights(_Sampling(content_hash(wavelength), wavelength), bands)
    intensity, broadband = checked_product(spectrum, weights, source)
    table = BandTable(
        spectrum.teff,
        spectrum.logg,
        spectrum.mh,
        spectrum.mu,
        tuple(band.name for band in bands),
        intensity,
        spectrum.geometry,
        spectrum.origin,
        spectrum.idealised,
    )
    return Node(table, source, broadband=broadband), notes


@lru_cache(maxsize=4)
def _weights(sampling: _Sampling, bands: tuple[Band, ...]) -> np.ndarray:
    return np.stack([band.quadrature(sampling.wavelength) for band in bands], axis=-1)
