"""A cube as a zarr store on disk, with a checksum for each of its files."""

import json
import warnings
from pathlib import Path
from typing import Any

import xarray as xr
import zarr
from zarr.core.buffer import default_buffer_prototype

from .. import checksums
from ..errors import AtmgridError, AtmgridWarning
from .schema import check_version

_METADATA = (".zattrs", ".zmetadata", "zarr.json")


def save(cube: xr.Dataset, folder: Path) -> None:
    """Write the store. Zarr format 2 opens without a warning in every release of xarray and zarr."""
    limits = {"mh": 1, "teff": 32}
    encoding = {
        name: {"chunks": tuple(min(size, limits.get(str(dim), size)) for dim, size in variable.sizes.items())}
        for name, variable in cube.data_vars.items()
        if variable.ndim > 4  # the profiles; all else is small
    }
    # zarr writes concurrently, and its other writes go on after one has failed, racing the clean-up. So the
    # store is encoded in memory, and its files written here in turn.
    files: dict[str, Any] = {}
    cube.drop_encoding().to_zarr(
        zarr.storage.MemoryStore(files),
        mode="w",
        zarr_format=2,
        consolidated=True,
        encoding=encoding,
        write_empty_chunks=True,
    )
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.to_bytes())
    checksums.record(folder)


def load(folder: Path, *, need_checksums: bool = False) -> xr.Dataset:
    """Read a store into memory, having checked every byte."""
    while True:
        identity = folder.stat().st_ino
        try:
            return _load(folder, need_checksums)
        except AtmgridError:
            if folder.stat().st_ino == identity:  # otherwise a build replaced the cube as it was being read
                raise


def is_cube(folder: Path) -> bool:
    """Whether a folder is a cube, however damaged, and so may be replaced by another."""
    return (folder / checksums.GROUP / ".zattrs").is_file() or bool(_versions(folder))


def _load(folder: Path, need_checksums: bool) -> xr.Dataset:
    versions = _versions(folder)
    for version in versions:
        check_version(version, folder)
    if (folder / checksums.GROUP).exists():
        # Decode the very bytes that were hashed.
        wrap = default_buffer_prototype().buffer.from_bytes
        files = {name: wrap(data) for name, data in checksums.checked_files(folder)}
        store: Any = zarr.storage.MemoryStore(files, read_only=True)
    else:
        check_version(next(iter(versions), None), folder)
        message = f"{folder} has no checksums: it was saved by other software, or they were deleted"
        if need_checksums:
            raise AtmgridError(f"{message}. Damage would look like holes, so build it again.")
        warnings.warn(f"{message}, so damage would go unnoticed.", AtmgridWarning, stacklevel=4)
        store = zarr.storage.LocalStore(folder, read_only=True)
    try:
        return xr.load_dataset(store, engine="zarr", consolidated=False).drop_encoding()
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise AtmgridError(f"{folder} is damaged ({error}). Build it again.") from error


def _versions(folder: Path) -> list[object]:
    """The format version, from each place in which zarr keeps attributes."""
    found = []
    for name in _METADATA:
        try:
            record = json.loads((folder / name).read_bytes())
            attributes = record.get("metadata", {}).get(".zattrs") or record.get("attributes", record)
            found.append(attributes["format_version"])
        except (OSError, ValueError, KeyError, AttributeError, TypeError):
            continue
    return found
