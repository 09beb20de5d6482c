"""The paths in a system file. The Snakemake rules ask for them too, so nothing heavy is imported here."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import atmgrid

PATH_KEYS = ("cube", "file")


def named_paths(system_file: str | Path) -> list[Path]:
    """The cubes and filter files that a system file names."""

    def walk(value: Any) -> Iterator[str]:
        pairs = (
            value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
        )
        for key, item in pairs:
            yield from [item] if key in PATH_KEYS and isinstance(item, str) else walk(item)

    names = walk(atmgrid.read_yaml(system_file, keys=PATH_KEYS))
    return list(dict.fromkeys(locate(Path(system_file), name).resolve() for name in names))


def locate(system_file: Path, name: str) -> Path:
    """A path in a system file is relative to that file, and may have been typed on Windows."""
    found = system_file.resolve().parent / Path(name).expanduser()
    return found if found.exists() or "\\" not in name else locate(system_file, name.replace("\\", "/"))
