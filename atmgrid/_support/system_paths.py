"""The paths in a system file. The Snakemake rules ask for them too, so nothing heavy is imported here."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .addresses import is_url
from .text import read_yaml

PATH_KEYS = ("cube", "spectra", "file")


def named_paths(system_file: str | Path) -> list[Path]:
    """The cubes and filter files on disk that a system file names."""
    values, names = read_yaml(system_file, keys=(*PATH_KEYS, "bands", "name")), list[str]()
    with_paths(values, names.append)
    names += [name for name in bare_bands(values).values() if is_band_file(name, Path(system_file))]
    return list(dict.fromkeys(locate(Path(system_file), name).resolve() for name in names))


def with_paths(value: Any, convert: Callable[[str], Any]) -> Any:
    """A copy of a system's settings with each path converted. Web addresses stay as they are."""
    if isinstance(value, list):
        return [with_paths(item, convert) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: convert(item)
        if key in PATH_KEYS and isinstance(item, str) and not is_url(item)
        else with_paths(item, convert)
        for key, item in value.items()
    }


def bare_bands(values: dict[str, Any]) -> dict[int, str]:
    """The bands that a system's settings give by name alone, by their place in the list."""
    bands = values.get("bands")
    entries = bands if isinstance(bands, list) else [bands]
    names = (
        entry.get("name") if isinstance(entry, dict) and not entry.get("file") else entry for entry in entries
    )
    return {place: name for place, name in enumerate(names) if isinstance(name, str)}


def is_band_file(name: str, system_file: Path | None = None) -> bool:
    """Whether a band's name is that of a file, beside a system file or else in the working folder."""
    if name in tuple("UBVRIJHK"):  # these never mean a file
        return False
    return os.path.isfile(locate(system_file, name) if system_file else os.path.expanduser(name))  # noqa: PTH111, PTH113


def locate(system_file: Path, name: str) -> Path:
    """A path in a system file is relative to that file, and may have been typed on Windows."""
    found = system_file.resolve().parent / Path(name).expanduser()
    return found if found.exists() or "\\" not in name else locate(system_file, name.replace("\\", "/"))
