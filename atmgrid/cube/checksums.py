"""Content hashes, and the list of them that guards a cube's files.

Zarr reads a missing chunk as NaN, so without the list a damaged cube would look like a grid with holes.
"""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import xxhash

from ..errors import AtmgridError

# A zarr subgroup, not attributes of the cube: xarray would copy those into a user's own, different, store.
GROUP = "checksums"
LIST = f"{GROUP}/.zattrs"


def content_hash(data: Any) -> str:
    """The XXH3-128 hash of a buffer, as `xxhsum -H2` prints it."""
    return xxhash.xxh3_128_hexdigest(data)


def record(folder: Path, known: Mapping[str, str] | None = None) -> None:
    """List the hash of every file in a store. `known` are those that were taken as the files were written."""
    names = [file.relative_to(folder).as_posix() for file in sorted(folder.rglob("*")) if file.is_file()]
    hashes = {name: (known or {}).get(name) or content_hash((folder / name).read_bytes()) for name in names}
    (folder / GROUP).mkdir()
    (folder / GROUP / ".zgroup").write_text(json.dumps({"zarr_format": 2}))
    (folder / LIST).write_text(json.dumps({"xxh3_128": hashes}, indent=1))


def parse(listing: bytes | None, store: object) -> dict[str, str]:
    """Each file's hash, from the content of a store's list."""
    try:
        return dict(json.loads(listing or b"")["xxh3_128"].items())
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise AtmgridError(f"{store} is damaged: its checksums are unreadable. Build it again.") from error


def is_inside(name: str) -> bool:
    """Whether a listed name is one that a store's own file could have."""
    return os.pardir not in Path(name).parts and not Path(name).is_absolute()


def checked(
    hashes: Mapping[str, str], read: Callable[[str], bytes | None], store: object
) -> Iterator[tuple[str, bytes]]:
    """Yield each listed file's name and content, and then raise if any was missing or altered."""
    faults = []
    for name, expected in hashes.items():
        if not is_inside(name) or (data := read(name)) is None:
            faults.append(f"{name} is missing")
        elif content_hash(data) != expected:
            faults.append(f"{name} was altered")
        else:
            yield name, data
    if faults:
        more = f", and {len(faults) - 3} more" if len(faults) > 3 else ""
        raise AtmgridError(f"{store} is damaged: {', '.join(faults[:3])}{more}. Build it again.")


def checked_files(folder: Path) -> Iterator[tuple[str, bytes]]:
    """`checked`, for a store on disk."""

    def read(name: str) -> bytes | None:
        return (folder / name).read_bytes() if (folder / name).is_file() else None

    return checked(parse(read(LIST), folder), read, folder)


def is_intact(folder: Path, since: float | None = None) -> bool:
    """Whether every listed file is there, unaltered. With `since`, those last changed before that time are trusted."""
    try:
        hashes = parse((folder / LIST).read_bytes(), folder)
        return bool(hashes) and all(
            is_inside(name)
            and (
                (since is not None and (folder / name).stat().st_ctime < since)
                or content_hash((folder / name).read_bytes()) == digest
            )
            for name, digest in hashes.items()
        )
    except (AtmgridError, OSError):
        return False
