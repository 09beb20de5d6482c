"""The system file."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

import atmgrid

from ..orbit import masses
from ..paths import PATH_KEYS, locate
from .base import SettingError, all_keys
from .whole import System

PathLike = str | os.PathLike[str]


def load(path: PathLike) -> System:
    """Read a system file. Paths in it are relative to the file."""
    values = atmgrid.read_yaml(path, keys=all_keys(System))
    try:
        system = System(**_with_paths(values, lambda name: locate(Path(path), name)))
    except SettingError as error:
        raise atmgrid.AtmgridError(f"{path}: {error}") from None
    if not 0.01 < (mass := sum(masses(system.orbit))) < 1000.0:
        message = (
            f"{path}: the masses add up to {mass:.3g} M☉. If that is not meant, check that period is in days, "
            "separation in solar radii and k1 in km/s."
        )
        warnings.warn(message, atmgrid.AtmgridWarning, stacklevel=2)
    return system


def save(system: System, path: PathLike, *, comment: str = "") -> None:
    """Write a system file that `load` reads back as an equal system, with `comment` at its top."""
    folder = Path(path).resolve().parent
    values = _with_paths(system.model_dump(mode="json", exclude_defaults=True), lambda to: _route(folder, to))
    bands = [band["name"] if len(band) == 1 else band for band in values["bands"]]
    text = yaml.dump(values | {"bands": bands}, Dumper=_Dumper, sort_keys=False, allow_unicode=True)
    heading = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    with atmgrid.replacing(path) as scratch:
        scratch.write_text(heading + text, encoding="utf-8")


def _route(folder: Path, target: str) -> str:
    try:
        return Path(os.path.relpath(target, folder)).as_posix()
    except ValueError:  # on another drive
        return target


def _with_paths(value: Any, convert: Callable[[str], Any]) -> Any:
    if isinstance(value, list):
        return [_with_paths(item, convert) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: convert(item) if key in PATH_KEYS and isinstance(item, str) else _with_paths(item, convert)
        for key, item in value.items()
    }


class _Dumper(yaml.SafeDumper):
    """Writes short lists on one line, and quotes any text that our tolerant reader could take for a number."""

    def represent_sequence(
        self, tag: str, sequence: Any, flow_style: bool | None = None
    ) -> yaml.SequenceNode:
        return super().represent_sequence(tag, sequence, not any(isinstance(item, dict) for item in sequence))

    def represent_scalar(self, tag: str, value: str, style: str | None = None) -> yaml.ScalarNode:
        doubtful = tag.endswith(":str") and not (value[:1].isalpha() or value.startswith("../"))
        return super().represent_scalar(tag, value, "'" if doubtful else style)
