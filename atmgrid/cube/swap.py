"""Replacing a folder so that a failure at any moment leaves the earlier one whole."""

import ctypes
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from ..errors import AtmgridError

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # macOS gives RENAME_SWAP the same value


@contextmanager
def replacing_folder(target: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `target` if the block succeeds. Writers of one target take turns."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch, previous = _beside(target, "new"), _beside(target, "old")
    with FileLock(_beside(target, "lock")):
        try:
            _tidy(target)
            yield scratch
            _flush(scratch)
            if not target.exists():
                scratch.rename(target)
            elif not _exchange(scratch, target):
                target.rename(previous)
                scratch.rename(target)
        finally:
            _tidy(target)


def current(target: Path) -> Path:
    """`target`, or the folder it replaces if a writer is, or was killed, between its two renames."""
    previous = _beside(target.resolve(), "old")
    return previous if previous.is_dir() and not target.exists() else target


def _beside(target: Path, role: str) -> Path:
    return target.parent / f".{target.name}.{role}"


def _tidy(target: Path) -> None:
    if (stranded := current(target)) != target:
        stranded.rename(target)
    for role in ("new", "old"):
        shutil.rmtree(_beside(target, role), ignore_errors=True)


def _flush(folder: Path) -> None:
    """Put the data on disk before the rename is; a network disk may also report that it is full only now."""
    for file in folder.rglob("*"):
        if file.is_file():
            with file.open("r+b") as stream:
                os.fsync(stream.fileno())


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step. False where the system cannot, as on Windows and NFS."""
    first, second = os.fsencode(one), os.fsencode(other)
    try:
        if sys.platform == "linux":
            return not ctypes.CDLL(None).renameat2(_AT_FDCWD, first, _AT_FDCWD, second, _RENAME_EXCHANGE)
        if sys.platform == "darwin":
            return not ctypes.CDLL(None).renamex_np(first, second, _RENAME_EXCHANGE)
    except AttributeError:  # an older C library
        pass
    return False


def cannot_write(path: str | os.PathLike[str], error: OSError) -> AtmgridError:
    """The error for a store that could not be written."""
    return AtmgridError(
        f"Cannot write {path}: {error.strerror or error}. Check the folder's space and permissions; "
        "an earlier cube of that name is unchanged."
    )
