"""Reading a spectral cube, a model and a range of wavelengths at a time, each chunk under its checksum."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr
import zarr

from .._support.addresses import is_url
from .._support.text.decoding import PathLike
from ..errors import AtmgridError
from . import checksums, kinds, store
from .kinds import SPECTRAL_INTENSITY, chunk_name
from .schema import NODE
from .spectral_layout import COORDINATES, DIMENSIONS, HAT_MEANS, VARIABLES, Index
from .swap import current


class SpectralCube:
    """An open spectral cube. It holds no file open, and can be pickled.

    Attributes
    ----------
    name : str
        What messages call it; by default its path.
    dataset : xarray.Dataset
        All but ``spectral_intensity``, in memory.
    wavelength : numpy.ndarray
        In Å.
    mu : numpy.ndarray
        [mh, teff, logg, ray], padded with NaN.
    rays : numpy.ndarray
        [mh, teff, logg]: each model's number of rays, and 0 at a hole.
    averaged : bool
        Whether the spectra are means over hat functions, and not the source's own values.
    """

    def __init__(self, path: PathLike, *, name: str = "", need_checksums: bool = False) -> None:
        self.name, self._folder = name or str(path), _spectral_store(path)
        records = kinds.metadata(self._folder)
        store.check_versions(records, self.name, spectral=True)
        self._lazy: xr.DataArray | None = None
        if (self._folder / checksums.GROUP).exists():
            self.dataset = self._open_checked()
        else:
            store.lacks_checksums(records, self.name, need_checksums)
            self.dataset = self._open_unchecked()
        for key, (dims, *_) in (COORDINATES | VARIABLES).items():
            if key not in self.dataset.variables or self.dataset[key].dims != dims:
                raise self._incomplete(key, dims)
        self.wavelength = np.asarray(self.dataset.wavelength.values, dtype=float)
        self.mu = self.dataset.native_mu.values
        self.rays = np.isfinite(self.mu).sum(axis=-1)
        self.averaged = self.dataset.attrs.get("sampling") == HAT_MEANS
        if fault := next(self._faults(), None):
            raise AtmgridError(f"{self.name} is damaged: {fault}. Build it again.")

    def models(self) -> list[Index]:
        """The index of every node that has a model."""
        return [tuple(index) for index in np.argwhere(self.rays > 0).tolist()]

    def read(self, index: Index, part: slice = slice(None)) -> np.ndarray:
        """One model's [ray, wavelength] in erg s⁻¹ cm⁻² sr⁻¹ Å⁻¹, for a `part` of the wavelengths."""
        rays, (start, stop, _) = self.rays[index], part.indices(len(self.wavelength))
        if self._lazy is not None:
            return self._read_unchecked(self._lazy[index][:rays, start:stop])
        width, pieces = self._width, []
        for k in range(start // width, (stop - 1) // width + 1):
            chunk = np.frombuffer(self._chunk(chunk_name(index, k)), "<f4").reshape(-1, width)
            pieces.append(chunk[:rays, max(start - k * width, 0) : stop - k * width])
        return pieces[0] if len(pieces) == 1 else np.hstack(pieces)

    def verify(self) -> None:
        """Read every spectrum, and raise AtmgridError unless all are finite and not negative."""
        for index in self.models():
            values = self.read(index)
            if not 0 <= values.min() <= values.max() < np.inf:
                mh, teff, logg = (self.dataset[name].values[k] for name, k in zip(NODE, index, strict=True))
                raise AtmgridError(
                    f"{self.name} fails verification; build it again: the spectrum at Teff {teff:g} K, "
                    f"log g {logg:g}, [M/H] {mh:g} is negative or not finite."
                )

    def _open_checked(self) -> xr.Dataset:
        self._hashes = checksums.parse(self._bytes(checksums.LIST), self.name)
        small = {name: digest for name, digest in self._hashes.items() if not kinds.is_chunk(name)}
        files = dict(checksums.checked(small, self._bytes, self.name))
        if (layout := files.get(f"{SPECTRAL_INTENSITY}/.zarray")) is None:
            raise self._incomplete(SPECTRAL_INTENSITY, DIMENSIONS)
        self._width = json.loads(layout)["chunks"][-1]
        return store.decode(
            {k: v for k, v in files.items() if not k.startswith(SPECTRAL_INTENSITY)}, self.name
        )

    def _open_unchecked(self) -> xr.Dataset:
        """A copy that other software saved may be chunked and compressed in any way, so xarray reads it."""
        try:
            local = zarr.storage.LocalStore(self._folder, read_only=True)
            whole = xr.open_dataset(local, engine="zarr", consolidated=False, cache=False)  # type: ignore[arg-type]
            small = whole.drop_vars(SPECTRAL_INTENSITY, errors="ignore").load()
        except (OSError, ValueError, KeyError, RuntimeError) as error:
            raise AtmgridError(f"{self.name} is damaged ({error}). Build it again.") from error
        if SPECTRAL_INTENSITY not in whole or whole[SPECTRAL_INTENSITY].dims != DIMENSIONS:
            raise self._incomplete(SPECTRAL_INTENSITY, DIMENSIONS)
        self._lazy = whole[SPECTRAL_INTENSITY]
        return small

    def _read_unchecked(self, part: xr.DataArray) -> np.ndarray:
        try:
            values = part.values
        except (OSError, ValueError, RuntimeError, EOFError) as error:
            raise AtmgridError(f"{self.name} is damaged ({error}). Build it again.") from error
        if not np.isfinite(values).all():
            raise AtmgridError(
                f"{self.name} is damaged: part of a model's spectrum is missing. Build it again."
            )
        return values

    def _faults(self) -> Iterator[str]:
        for name in COORDINATES:
            values = self.dataset[name].values
            if not (np.isfinite(values).all() and (np.diff(values) > 0).all()):
                yield f"{name} does not ascend"
        present = self.rays > 0
        if not present.any() or len(self.wavelength) < 2:
            yield "it holds no spectra"
        if (present != self.dataset.mu_edge.notnull().values).any():
            yield "native_mu and mu_edge are not given for the same models"
        if (np.isfinite(self.mu) != self.dataset.broadband_intensity.notnull().values).any():
            yield "native_mu and broadband_intensity are not given for the same rays"

    def _incomplete(self, key: str, dims: tuple[str, ...]) -> AtmgridError:
        return AtmgridError(
            f"{self.name} is not a whole spectral cube: it needs the variable {key}({', '.join(dims)}). "
            "To take part of one, select with lists, as in spectra.sel(mh=[0])."
        )

    def _chunk(self, name: str) -> bytes:
        data = self._bytes(name)
        if data is None or checksums.content_hash(data) != self._hashes.get(name):
            raise AtmgridError(
                f"{self.name} is damaged, or was rebuilt while in use: {name} "
                f"{'is missing' if data is None else 'was altered'}. Build it again, or open it afresh."
            )
        return data

    def _bytes(self, name: str) -> bytes | None:
        try:
            with open(f"{self._folder}/{name}", "rb", buffering=0) as file:  # noqa: PTH123  (a Path costs as much)
                return file.read()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise AtmgridError(f"{self.name}: cannot be read ({error.strerror or error}).") from error


def holds_spectra(path: PathLike) -> bool:
    """Whether a path is that of a spectral cube."""
    return not is_url(path) and kinds.is_spectral(current(Path(path)))


def _spectral_store(path: PathLike) -> Path:
    if is_url(path):
        raise AtmgridError("A spectral cube is not read from a web address. Copy its folder to this machine.")
    folder = current(Path(path))
    if kinds.is_spectral(folder):
        return folder.absolute()
    if not folder.exists():
        problem = "no such spectral cube. Check the path, or make it"
    elif kinds.is_cube(folder):
        problem = "is a band cube, which holds no spectra. Make a spectral cube"
    else:
        problem = "is not a spectral cube. Make one"
    raise AtmgridError(f"{path}: {problem} with `atmgrid build MODELS --spectra SPECTRA.zarr`.")
