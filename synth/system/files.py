"""The system file."""

from __future__ import annotations

import filecmp
import os
import warnings
from pathlib import Path
from typing import Any

import yaml

import atmgrid
from atmgrid._support.files import replacing
from atmgrid._support.system_paths import bare_bands, is_band_file, locate, with_paths
from atmgrid._support.text import read_yaml

from ..orbit import masses
from .base import SettingError, all_keys
from .whole import System, atmospheres_of

PathLike = str | os.PathLike[str]


def load(path: PathLike) -> System:
    """Read a system file.

    Parameters
    ----------
    path : str or path
        A YAML file with the keys of `System`. Paths in it are relative to the file.

    Returns
    -------
    System

    Raises
    ------
    AtmgridError
        Naming each key that is wrong, and why.
    """
    values = read_yaml(path, keys=all_keys(System))
    _find_band_files(values, Path(path))
    try:
        system = System(**with_paths(values, lambda name: locate(Path(path), name)))
    except SettingError as error:
        raise atmgrid.AtmgridError(f"{path}: {error}") from None
    if not 0.01 < (mass := sum(masses(system.orbit))) < 1000.0:
        message = (
            f"{path}: the masses add up to {mass:.3g} M☉. If that is not meant, check that period is in days, "
            "separation in solar radii and k1 in km/s."
        )
        warnings.warn(message, atmgrid.AtmgridWarning, stacklevel=2)
    _check_fraction_names(system, path)
    return system


def _check_fraction_names(system: System, path: PathLike) -> None:
    """A misspelt band would silently have no third light. A file that lists no bands leaves them to a fit's data."""
    fractions = system.third_light.fraction if system.third_light else None
    if not isinstance(fractions, dict) or "bands" not in system.model_fields_set:
        return
    bands = {band.name for band in system.bands}
    if (unknown := fractions.keys() - bands) and (unnamed := bands - fractions.keys()):
        message = (
            f"{path}: third_light.fraction names {', '.join(sorted(unknown))}, which is not among the bands, and "
            f"leaves {', '.join(sorted(unnamed))} without third light. Correct the name, or state a fraction of 0."
        )
        warnings.warn(message, atmgrid.AtmgridWarning, stacklevel=3)


def save(system: System, path: PathLike, *, comment: str = "") -> None:
    """Write a system file that `load` reads back as an equal system.

    Parameters
    ----------
    system : System
    path : str or path
        The YAML file. Paths in it are made relative to it. If writing fails, an earlier file stays whole.
    comment : str, optional
        Text for the top of the file.
    """
    folder = Path(path).resolve().parent
    values = with_paths(system.model_dump(mode="json", exclude_defaults=True), lambda to: route(folder, to))
    if not system.reflection and "reflection" not in system.model_fields_set:
        del values["reflection"]  # an albedo added to the file later must still turn it on
    for key, atmosphere in atmospheres_of(system).items():
        # A stated default is a choice.
        if (atmosphere.cube or atmosphere.spectra) and "limb" in atmosphere.model_fields_set:
            values[key.partition(".")[0]]["atmosphere"]["limb"] = atmosphere.limb
    bands = [band["name"] if len(band) == 1 else band for band in values["bands"]]
    text = yaml.dump(values | {"bands": bands}, Dumper=SettingsDumper, sort_keys=False, allow_unicode=True)
    heading = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    with replacing(path) as scratch:
        scratch.write_text(heading + text, encoding="utf-8")


def route(folder: Path, target: str) -> str:
    """The way from a folder to a file, as a file in that folder should give it."""
    try:
        return Path(os.path.relpath(target, folder)).as_posix()
    except ValueError:  # on another drive
        return target


def _find_band_files(values: dict[str, Any], path: Path) -> None:
    """Give each band whose name is a file's that file: the one beside the system, or else the working folder's."""
    parts = (part for part in values.values() if isinstance(part, dict))
    if any(isinstance(part.get("atmosphere"), dict) and part["atmosphere"].get("cube") for part in parts):
        return  # the names are the cubes'
    for place, name in bare_bands(values).items():
        beside, here = is_band_file(name, path), is_band_file(name)
        if beside:
            bands = values["bands"] if isinstance(values["bands"], list) else [values["bands"]]
            bands[place] = (bands[place] if isinstance(bands[place], dict) else {"name": name}) | {
                "file": name
            }
            values["bands"] = bands
        if here and not beside:
            message = (
                f"is not beside the system file, so it was read from {Path.cwd()}. Move it beside the system."
            )
        elif here and not filecmp.cmp(locate(path, name), Path(name).expanduser(), shallow=False):
            message = (
                "was read from beside the system file. The working folder holds another file of that name."
            )
        else:
            continue
        warnings.warn(f"{path}: bands: {name} {message}", atmgrid.AtmgridWarning, stacklevel=3)


class SettingsDumper(yaml.SafeDumper):
    """Writes short lists on one line, and quotes any text that our tolerant reader could take for a number."""

    def represent_sequence(
        self, tag: str, sequence: Any, flow_style: bool | None = None
    ) -> yaml.SequenceNode:
        return super().represent_sequence(tag, sequence, not any(isinstance(item, dict) for item in sequence))

    def represent_scalar(self, tag: str, value: str, style: str | None = None) -> yaml.ScalarNode:
        doubtful = tag.endswith(":str") and not (value[:1].isalpha() or value.startswith("../"))
        return super().represent_scalar(tag, value, "'" if doubtful else style)
