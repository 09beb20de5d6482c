"""Band intensities of one spectrum: one product with quadrature weights that a grid's models share.

A band intensity is I(μ) = ∫ I_λ(μ) W(λ) dλ (Orosz & Hauschildt 2000). With I_λ linear between the spectrum's
wavelengths, that is exactly Σⱼ I_λ(μ, λⱼ) qⱼ, where the weights q come from `Band.quadrature`.
"""

from dataclasses import dataclass

import numpy as np

from ..bands import Band
from ..bands.colour import ColourWeights
from ..cube.checksums import content_hash
from ..models.cube_entry import Node
from ..models.limb_diagnostics import disc_weights
from ..models.spectrum import BandTable, Spectrum
from ..readers.plausibility import check_coverage, check_profile

# Part of the key of every kept result. Raise it with any change to the numbers that a file gives,
# whether in a reader, a check or the quadrature.
ALGORITHM_VERSION = 3

# With PHOENIX's 78 rays, a block of this many wavelengths stays in the processor's cache.
BLOCK = 1536
# A build seldom meets more wavelength grids than this, and each one's weights take a few MB.
_MOST_QUADRATURES = 8


@dataclass(frozen=True)
class _Quadrature:
    """The matrix weights[wavelength, column], in blocks that leave out the columns which are zero there.

    There is a column for each band, and a last one for the plain integral over wavelength.
    """

    blocks: list[tuple[slice, np.ndarray, np.ndarray]]
    columns: int
    notes: dict[str, str]
    colours: ColourWeights


_quadratures: dict[tuple[str, tuple[Band, ...]], _Quadrature] = {}


def integrate(spectrum: Spectrum, bands: tuple[Band, ...], source: str) -> tuple[Node, dict[str, str]]:
    """Check a spectrum and integrate it. Returns the node, and any warnings, each with its band's digest."""
    quadrature = _quadrature(spectrum, bands, source)
    with np.errstate(all="ignore"):  # a NaN or an infinity is reported below
        product, flux, lowest = _product(spectrum, quadrature)
        product *= spectrum.scale
    check_profile(spectrum, lowest, product[:, -1], source)
    table = BandTable(
        spectrum.teff,
        spectrum.logg,
        spectrum.mh,
        spectrum.mu,
        tuple(band.name for band in bands),
        product[:, :-1],
        spectrum.geometry,
        spectrum.origin,
        spectrum.idealised,
    )
    return Node(table, source, broadband=product[:, -1], colours=quadrature.colours(flux)), quadrature.notes


def _quadrature(spectrum: Spectrum, bands: tuple[Band, ...], source: str) -> _Quadrature:
    wavelength = np.ascontiguousarray(spectrum.wavelength)
    key = content_hash(wavelength), bands
    if known := _quadratures.get(key):
        return known
    notes = {note: band.digest for band in bands for note in check_coverage(spectrum, [band], source)}
    trapezoid = np.convolve(np.diff(wavelength), [0.5, 0.5])
    weights = np.array([*(band.quadrature(wavelength) for band in bands), trapezoid])
    blocks = []
    for start in range(0, len(wavelength), BLOCK):
        part = slice(start, start + BLOCK)
        used = np.flatnonzero(weights[:, part].any(axis=1))
        blocks.append((part, used, np.ascontiguousarray(weights[used, part]).T))
    if len(_quadratures) >= _MOST_QUADRATURES:
        _quadratures.clear()
    colours = ColourWeights(bands, wavelength)
    return _quadratures.setdefault(key, _Quadrature(blocks, len(weights), notes, colours))


def _product(spectrum: Spectrum, quadrature: _Quadrature) -> tuple[np.ndarray, np.ndarray, float]:
    """``intensity @ weights`` in float64, ∫ I_λ μ dμ within the bands, and the least intensity, in one pass."""
    intensity, rays = spectrum.intensity, len(spectrum.mu)
    disc, flux = disc_weights(spectrum.mu), np.zeros(len(spectrum.wavelength))
    scratch, product, lowest = np.empty(rays * BLOCK), np.zeros((rays, quadrature.columns)), []
    for part, used, weights in quadrature.blocks:
        block = scratch[: rays * len(weights)].reshape(rays, -1)
        block[...] = intensity[:, part]
        lowest.append(block.min())
        product[:, used] += np.dot(block, weights)  # unlike `@`, frees the GIL for a small result
        if len(used) > 1:
            flux[part] = np.dot(disc, block)
    return product, flux, float(np.min(lowest))
