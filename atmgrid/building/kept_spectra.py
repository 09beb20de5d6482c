"""Each model's resampled spectrum, kept in the cache as its file is read, for the spectral cube to be laid out from."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._support.files import replacing
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from ..models.cube_entry import KeptSpectrum
from ..models.spectrum import Array, Spectrum
from .recipe import Recipe
from .sampling import Sampling, resampled


class CannotKeep(AtmgridError):
    """The cache cannot be written. That is no fault of the model, and must never leave it as a hole."""


class LostSpectrum(AtmgridError):
    """A kept spectrum has been deleted or damaged."""


@dataclass(frozen=True)
class KeptSpectra:
    """The cache's arrays for one sampling. A file holds the bare numbers, and its name is their hash."""

    cache: Path
    sampling: Sampling

    @property
    def folder(self) -> Path:
        return self.cache / "spectra" / self.sampling.digest

    def keep(self, spectrum: Spectrum, averaged: bool = False) -> KeptSpectrum:
        """Resample a spectrum, and save it. `averaged` says that it holds means over hats already."""
        nodes, average = self.sampling.nodes(spectrum.wavelength)
        intensity = resampled(spectrum.wavelength, spectrum.intensity, nodes, average, spectrum.scale)
        return KeptSpectrum(self.save(intensity), self.save(nodes.astype("<f8")), average or averaged)

    def save(self, array: np.ndarray) -> str:
        """Save an array, unless it is there. Returns its name."""
        name = content_hash(array)
        if not self._is_sound(name):
            try:
                with replacing(self.folder / name) as scratch:
                    scratch.write_bytes(array.data)
            except AtmgridError as error:
                raise CannotKeep(str(error)) from error
        return name

    def wavelength(self, name: str) -> Array:
        """In Å."""
        return np.frombuffer(self._read(name), "<f8")

    def intensity(self, kept: KeptSpectrum, rays: int) -> np.ndarray:
        """[ray, wavelength], in erg s⁻¹ cm⁻² sr⁻¹ Å⁻¹."""
        return np.frombuffer(self._read(kept.intensity), "<f4").reshape(rays, -1)

    def holds(self, kept: KeptSpectrum | None) -> bool:
        """Whether both of a spectrum's arrays are there, unaltered."""
        return kept is not None and self._is_sound(kept.intensity) and self._is_sound(kept.wavelength)

    def flush(self, kept: KeptSpectrum) -> None:
        """Make sure that a spectrum is on disk, before its source is deleted."""
        for name in (kept.intensity, kept.wavelength):
            with (self.folder / name).open("r+b") as file:
                os.fsync(file.fileno())

    def size(self) -> int:
        """The bytes held so far."""
        return sum(file.stat().st_size for file in self.folder.glob("[!.]*"))

    def _is_sound(self, name: str) -> bool:
        with suppress(LostSpectrum):
            return bool(self._read(name))
        return False

    def _read(self, name: str) -> bytes:
        with suppress(OSError):
            if content_hash(data := (self.folder / name).read_bytes()) == name:
                return data
        raise LostSpectrum(
            f"A spectrum in {self.folder} is missing or damaged, or a worker cannot see it. Run the build again."
        )


def kept_spectra(recipe: Recipe, cache: Path | None) -> KeptSpectra | None:
    """Where the recipe's spectra are kept, if it asks for any."""
    return KeptSpectra(cache, recipe.spectra) if cache and recipe.spectra else None
