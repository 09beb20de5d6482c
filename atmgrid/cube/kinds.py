"""Telling a band cube's store from a spectral cube's, and naming the latter's chunks, without xarray."""

import json
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from . import checksums

#: The files in which zarr keeps a store's attributes.
METADATA = (".zattrs", ".zmetadata", "zarr.json")
#: The variable that only a spectral cube has, and the value of its attribute `kind`.
SPECTRAL_INTENSITY, SPECTRAL = "spectral_intensity", "spectra"
# A broad band of a PHOENIX model lies in one or two chunks of this size, and a grid takes a few thousand files.
_CHUNK_BYTES = 2**18


def is_cube(folder: Path) -> bool:
    """Whether a folder is a cube of either kind, however damaged."""
    if not folder.is_dir():
        return False
    return (folder / checksums.LIST).is_file() or bool(stated(metadata(folder), "format_version"))


def is_spectral(folder: Path) -> bool:
    """Whether a folder is a spectral cube, however damaged."""
    return is_cube(folder) and (
        (folder / SPECTRAL_INTENSITY).is_dir() or SPECTRAL in stated(metadata(folder), "kind")
    )


def metadata(folder: Path) -> list[bytes]:
    """The content of those `METADATA` files that a store has."""
    found = []
    for name in METADATA:
        with suppress(OSError):
            found.append((folder / name).read_bytes())
    return found


def stated(records: Iterable[bytes | None], key: str) -> list[Any]:
    """An attribute's value, from each place in which zarr keeps attributes."""
    found = []
    for content in records:
        with suppress(ValueError, KeyError, AttributeError, TypeError):
            record = json.loads(content or b"")
            attributes = record.get("metadata", {}).get(".zattrs") or record.get("attributes", record)
            found.append(attributes[key])
    return found


def chunk_name(index: tuple[int, ...], stretch: int) -> str:
    """The file that holds one stretch of the wavelengths of the model at `index`, as zarr names it."""
    return f"{SPECTRAL_INTENSITY}/{'.'.join(map(str, index))}.0.{stretch}"


def is_chunk(name: str) -> bool:
    """Whether a store's file holds part of a spectrum."""
    return name.startswith(f"{SPECTRAL_INTENSITY}/") and "/." not in name


def chunk_width(rays: int, wavelengths: int) -> int:
    """The wavelengths in each chunk. zarr pads the last chunk to the full size, so they are shared out evenly."""
    return math.ceil(wavelengths / min(math.ceil(4 * rays * wavelengths / _CHUNK_BYTES), wavelengths))
