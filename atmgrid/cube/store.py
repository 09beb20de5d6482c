"""A cube as a zarr store on disk, with a checksum for each of its files."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr
import zarr
from zarr.core.buffer import default_buffer_prototype

from ..errors import AtmgridError, AtmgridWarning
from . import checksums
from .kinds import SPECTRAL, metadata, stated
from .schema import check_version


def save(cube: xr.Dataset, folder: Path) -> None:
    """Write the store, and its checksums."""
    # zarr writes concurrently, and its other writes go on after one has failed, racing the clean-up. So the
    # store is encoded in memory, and its files written here in turn.
    write_files({name: content.as_numpy_array().data for name, content in encode(cube).items()}, folder)
    checksums.record(folder)


def encode(cube: xr.Dataset) -> dict[str, Any]:
    """The store's files, as zarr's buffers. Zarr format 2 opens without a warning in every release of xarray and zarr.

    It is not compressed: xarray hands a compressor on to a user's `to_zarr`, where zarr's format 3 refuses it.
    """
    limits = {"mh": 1, "teff": 32}
    encoding: dict[Any, dict[str, Any]] = {name: {"compressors": None} for name in cube.variables}
    for name, variable in cube.data_vars.items():
        sizes = variable.sizes.items()
        # Only the profiles are split; all else is small.
        chunks = (min(size, limits.get(str(dim), size)) if variable.ndim > 4 else size for dim, size in sizes)
        encoding[name]["chunks"] = tuple(chunks)
    files: dict[str, Any] = {}
    cube.drop_encoding().to_zarr(
        zarr.storage.MemoryStore(files),
        mode="w",
        zarr_format=2,
        consolidated=True,
        encoding=encoding,
        write_empty_chunks=True,
    )
    return files


def write_files(files: Mapping[str, bytes | memoryview], folder: Path) -> None:
    """Put each file's content under its name in a folder."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def load(folder: Path, *, need_checksums: bool = False) -> xr.Dataset:
    """Read a store into memory, having checked every byte."""
    while True:
        identity = folder.stat().st_ino
        try:
            return _load(folder, need_checksums)
        except AtmgridError:
            if folder.stat().st_ino == identity:  # otherwise a build replaced the cube as it was being read
                raise


def check_versions(records: Sequence[bytes | None], name: object, *, spectral: bool = False) -> None:
    """Refuse a newer format, given the content of the `METADATA` files. That comes before any checksum.

    A spectral cube is refused too, unless it is expected: it may be far too large to read at once.
    """
    for version in stated(records, "format_version"):
        check_version(version, name)
    if not spectral and SPECTRAL in stated(records, "kind"):
        raise AtmgridError(
            f"{name} is a spectral cube, and a band cube is needed here. Make one with "
            "`atmgrid build SPECTRA.zarr --band NAME -o CUBE.zarr`."
        )


def lacks_checksums(records: Iterable[bytes | None], name: object, need_checksums: bool) -> None:
    """Warn of a store without checksums; or refuse it, if they are needed or it is no cube."""
    check_version(next(iter(stated(records, "format_version")), None), name)
    message = f"{name} has no checksums: it was saved by other software, or they were deleted"
    if need_checksums:
        raise AtmgridError(f"{message}. Damage could go unnoticed, so build it again.")
    warnings.warn(f"{message}, so damage could go unnoticed.", AtmgridWarning, stacklevel=5)


def decode(files: Mapping[str, bytes], name: object) -> xr.Dataset:
    """The dataset in a store's files: the very bytes that were hashed."""
    wrap = default_buffer_prototype().buffer.from_bytes
    return _dataset(zarr.storage.MemoryStore({key: wrap(files[key]) for key in files}, read_only=True), name)


def _load(folder: Path, need_checksums: bool) -> xr.Dataset:
    records = metadata(folder)
    check_versions(records, folder)
    if (folder / checksums.GROUP).exists():
        return decode(dict(checksums.checked_files(folder)), folder)
    lacks_checksums(records, folder, need_checksums)
    return _dataset(zarr.storage.LocalStore(folder, read_only=True), folder)


def _dataset(store: Any, name: object) -> xr.Dataset:
    try:
        return xr.load_dataset(store, engine="zarr", consolidated=False).drop_encoding()
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise AtmgridError(f"{name} is damaged ({error}). Build it again.") from error
