"""Publishing a cube: it is written beside its target, read back, verified, then renamed."""

from __future__ import annotations

import os
from pathlib import Path

import xarray as xr

from .._support.addresses import is_url
from ..errors import AtmgridError
from . import kinds, store
from .damage import in_memory
from .swap import cannot_write, replacing_folder
from .verification import check_contents


def write_cube(cube: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a cube as a zarr store. Whatever goes wrong, an earlier cube at `path` stays whole.

    Parameters
    ----------
    cube : xarray.Dataset
        A cube, or a part of one that was selected with lists, as in ``cube.sel(mh=[0])``.
    path : str or path
        The folder to write, such as ``"mine.zarr"``.

    Raises
    ------
    AtmgridError
        If `path` holds something other than a cube or cannot be written, or if the cube's diagnostics
        disagree with its intensities.
    """
    try:
        check_target(path)
        with replacing_folder(Path(path).resolve()) as scratch:
            store.save(in_memory(cube), scratch)
            check_contents(store.load(scratch), path)
    except OSError as error:
        raise cannot_write(path, error) from error


def check_target(path: str | os.PathLike[str], *, spectral: bool = False) -> None:
    """Refuse to replace anything but an empty folder, or a cube of the kind that is to be written."""
    if is_url(path):
        raise AtmgridError(
            f"Cannot write to the URL {path}. Write the cube to a folder, and copy that there."
        )
    target = Path(path)
    if target.exists() and not (target.is_dir() and (kinds.is_cube(target) or not any(target.iterdir()))):
        raise AtmgridError(
            f"{path} exists and is not a cube, so it will not be replaced. Choose another name."
        )
    if kinds.is_cube(target) and kinds.is_spectral(target) != spectral:
        held, wanted = ("band cube", "spectral cube") if spectral else ("spectral cube", "band cube")
        raise AtmgridError(f"{path} is a {held}, so a {wanted} will not replace it. Choose another name.")
