"""The setup file: which data a fit uses, how it treats them, and what it fits."""

import os
from pathlib import Path
from typing import Annotated, Any, Self

import yaml
from pydantic import BeforeValidator, model_validator

from atmgrid import AtmgridError
from atmgrid._support.files import replacing
from atmgrid._support.system_paths import locate
from atmgrid._support.text import read_yaml

from ..observations.curve import Observations
from ..observations.reading import read_observations
from ..observations.treatment import Treatment
from ..system.atmospheres import File
from ..system.base import Number, Part, SettingError, all_keys, setting
from ..system.files import SettingsDumper, route


def _one_or_more(value: Any) -> Any:
    if isinstance(value, str):
        return [word.strip() for word in value.split(",") if word.strip()]
    return [value] if isinstance(value, dict) else value


class DataFile(Treatment):
    """One light curve or velocity curve."""

    file: File = setting("A table or a light-curve FITS file, relative to the setup file.")
    band: str | None = setting(
        "The band of a light curve. It is added to a system that names no bands or cubes; any other must have it.",
        None,
    )
    star: int | None = setting("The star, 1 or 2, of a velocity curve.", None, ge=1, le=2)
    columns: dict[str, int | str] | str | tuple[str, ...] = setting(
        "For any of time, phase, flux, mag, rv and error: the column's name, or its number from 1. Or the kinds "
        "alone, as in phase,mag. Left out, the header decides.",
        (),
    )
    where: dict[int | str, Any] | None = setting(
        "For a column's name or number: the value, or the list of values, of the rows to use.", None
    )
    exposure: Number | None = setting(
        "The model's flux is averaged over this. Left out, it is the file's own, if it states one.",
        None,
        unit="d",
        ge=0,
    )
    time_offset: Number | None = setting(
        "What must be added to the times to give Julian dates, such as 2457000, if the file does not say.",
        None,
        unit="d",
    )

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.band is None) == (self.star is None):
            raise SettingError(("", "needs a band for a light curve, or a star for velocities."))
        return self

    def read(self) -> Observations:
        options = {name: value for name, value in self if name != "file"}
        # Every note on the curve starts with this path, so it is kept short.
        here = Path.cwd()
        file = self.file.relative_to(here) if self.file.is_relative_to(here) else self.file
        return read_observations(file, **options)


class Setup(Part):
    """All that a fit needs, besides its starting system."""

    data: Annotated[tuple[DataFile, ...], BeforeValidator(_one_or_more)] = setting(
        "The light and velocity curves, one entry for each.", ()
    )
    free: Annotated[tuple[str, ...], BeforeValidator(_one_or_more)] = setting(
        "The keys to fit, such as orbit.inclination. All others are held.", ()
    )
    priors: dict[str, tuple[Number, Number]] = setting(
        "For a free key or a derived quantity: the [mean, width] of a Gaussian prior.", {}
    )
    bounds: dict[str, tuple[Number | None, Number | None]] = setting(
        "For a free key: [low, high], with null for an open end. Left out, it has its physical range.", {}
    )
    rv_offsets: bool = setting(
        "Give each velocity curve its own systemic velocity. best.yaml then holds the first curve's.", False
    )
    keplerian: bool = setting(
        "Fit the velocities of the centres of mass, for each curve that has no velocity key.", False
    )
    accuracy: Number | None = setting(
        "The model's accuracy, in place of the system file's.", None, ge=0.25, le=8
    )
    steps: int | None = setting("Also sample the posterior, until the chain has this many steps.", None, ge=2)
    walkers: int | None = setting(
        "The sampler's walkers. Left out, four for each free key and noise parameter, and at least 16.", None
    )
    burn: int | None = setting("The steps to discard from the start of the chain. Left out, a third.", None)
    seed: int | None = setting("The sampler's random seed. Left out, 0.", None)
    workers: int | None = setting("The cores to use. Left out, all that are available.", None, ge=1, le=1024)

    @model_validator(mode="after")
    def _each_curve_once(self) -> Self:
        rows = [
            (entry.file.resolve(), entry.band, entry.star, entry.columns, entry.where) for entry in self.data
        ]
        if twice := [entry.file for k, entry in enumerate(self.data) if rows[k] in rows[:k]]:
            raise SettingError(("", f"{twice[0]} is given twice, which would make the errors too small."))
        return self

    def observations(self) -> list[Observations]:
        return [entry.read() for entry in self.data]


def read_setup(path: str | os.PathLike[str], data_folder: Path | None = None) -> Setup:
    """Its files are relative to it, or to `data_folder` if that is given."""
    values = read_yaml(path, keys=all_keys(Setup))
    beside = Path(path) if data_folder is None else data_folder / Path(path).name
    for entry in entries if isinstance(entries := _one_or_more(values.get("data")), list) else ():
        if isinstance(entry, dict) and isinstance(entry.get("file"), str):
            entry["file"] = locate(beside, entry["file"])
    try:
        return Setup(**values)
    except SettingError as error:
        raise AtmgridError(f"{path}: {error}") from None


def write_setup(setup: Setup, path: str | os.PathLike[str], comment: str = "") -> None:
    """Write a file that `read_setup` reads back as an equal setup."""
    values = setup.model_dump(mode="json", exclude_defaults=True)
    for entry, own in zip(values.get("data", ()), setup.data, strict=True):
        first = {"file": route(Path(path).resolve().parent, entry["file"])}
        first |= {key: entry[key] for key in ("band", "star") if key in entry}
        rest = {key: value for key, value in entry.items() if key not in first}
        entry.clear()
        entry.update(
            first | rest | ({"where": own.where} if own.where else {})
        )  # JSON has no numbers as keys
    heading = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    with replacing(path) as scratch:
        text = yaml.dump(values, Dumper=SettingsDumper, sort_keys=False, allow_unicode=True)
        scratch.write_text(heading + text, encoding="utf-8")
