"""The files that a system names, read once and kept until they change on disk."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import xarray as xr

import atmgrid
from atmgrid.cube.spectral import SpectralCube, holds_spectra

_NOT_BUILT = "Paths are relative to the system file; has the cube been built?"


class Version(NamedTuple):
    """A file as it is now. What a web address holds is taken not to change while a program runs."""

    place: Path | str
    stamp: tuple[int, ...] = ()


def file_version(path: Path, key: str, remedy: str) -> Version:
    try:
        status = path.stat()
    except OSError as error:
        raise atmgrid.AtmgridError(f"{key}: cannot open {path} ({error.strerror}). {remedy}") from None
    return Version(path, (status.st_ino, status.st_mtime_ns, status.st_size))


def cube_version(place: Path | str, key: str) -> Version:
    if isinstance(place, str):
        return Version(place)
    version = file_version(place, f"{key}.cube", _NOT_BUILT)
    if _holds_spectra(version):
        raise atmgrid.AtmgridError(
            f"{key}.cube: {place} is a spectral cube. Name it with spectra, in place of cube."
        )
    return version


def spectra_version(place: Path | str, key: str) -> Version:
    """Of a spectral cube, once it is sure to be one."""
    version = file_version(Path(place), f"{key}.spectra", _NOT_BUILT)
    try:
        spectra_at(version)
    except atmgrid.AtmgridError as error:
        raise atmgrid.AtmgridError(f"{key}.spectra: {error}") from None
    return version


@lru_cache(maxsize=16)
def _holds_spectra(version: Version) -> bool:
    return holds_spectra(version.place)


@lru_cache(maxsize=4)
def spectra_at(version: Version) -> SpectralCube:
    return SpectralCube(version.place)


@lru_cache(maxsize=4)
def cube_at(version: Version) -> xr.Dataset:
    return atmgrid.open_cube(version.place)
