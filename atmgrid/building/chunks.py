"""The task that writes one model into a spectral cube. A worker needs neither xarray nor zarr for it."""

import math
from pathlib import Path

import numpy as np

from .._support.text.decoding import PathLike
from ..cube.checksums import content_hash
from ..cube.kinds import chunk_name, chunk_width
from ..cube.swap import cannot_write
from ..models.cube_entry import KeptSpectrum
from .kept_spectra import KeptSpectra
from .sampling import resampled


def write_model(
    index: tuple[int, ...],
    spectrum: KeptSpectrum,
    own_rays: int,
    *,
    kept: KeptSpectra,
    axis: str,
    averaged: bool,
    rays: int,
    folder: Path,
    name: PathLike,
) -> dict[str, str]:
    """Write one model's chunks into `folder`, and return their hashes.

    `axis`, `averaged` and `rays` are the whole cube's, and `name` is what messages call it.
    """
    intensity = kept.intensity(spectrum, own_rays)
    if (spectrum.wavelength, spectrum.averaged) != (axis, averaged):
        own, common = kept.wavelength(spectrum.wavelength), kept.wavelength(axis)
        has_the_means = (
            spectrum.averaged and len(own[(own >= common[0]) & (own <= common[-1])]) <= len(common) + 2
        )
        intensity = resampled(own, intensity, common, averaged and not has_the_means)
    width, hashes = chunk_width(rays, intensity.shape[1]), {}
    for k in range(math.ceil(intensity.shape[1] / width)):
        chunk, stretch = np.full((rays, width), np.nan, "<f4"), intensity[:, k * width : (k + 1) * width]
        chunk[:own_rays, : stretch.shape[1]] = stretch
        file = chunk_name(index, k)
        try:
            (folder / file).write_bytes(chunk.data)
        except OSError as error:  # from a cluster, an OSError would be taken for a lost connection
            raise cannot_write(name, error) from error
        hashes[file] = content_hash(chunk)
    return hashes
