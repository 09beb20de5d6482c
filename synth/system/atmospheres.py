"""The keys that say where intensities come from, and in which bands."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, ValidationInfo, field_validator, model_validator

import atmgrid
from atmgrid._support.addresses import is_url
from atmgrid._support.quantities import DEX

from .base import AnyCase, Number, Part, SettingError, setting


def _absolute(path: Path | str) -> Path:
    return Path(os.path.abspath(Path(path).expanduser()))  # noqa: PTH100


File = Annotated[Path, AfterValidator(_absolute)]
FileOrUrl = Annotated[Path | str, AfterValidator(lambda place: place if is_url(place) else _absolute(place))]
LawName = Literal["linear", "quadratic", "square_root", "logarithmic", "power2", "four_term"]
Coefficients = tuple[float, ...]

_INNER_DISC = np.linspace(0.1, 1.0, 10)


def _numbers(law: str, values: Any) -> Coefficients:
    try:
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise ValueError("must be a list of numbers, such as [0.6].")
    profile = atmgrid.limb_law(law, numbers, _INNER_DISC)
    # Published laws may dip below zero at the very limb, where they carry no weight.
    if not profile.min() >= 0.0 or (law == "power2" and numbers[1] <= 0.0):
        raise ValueError(
            f"{numbers.tolist()} do not keep the {law} law finite and positive from μ = 0.1 to 1."
        )
    return tuple(numbers.tolist())


class Law(Part):
    """A limb-darkening law."""

    law: Annotated[LawName, AnyCase] = setting("The limb-darkening law, which gives I(μ)/I(1).")
    coefficients: Coefficients = setting("The law's coefficients, as a list.")

    @field_validator("coefficients", mode="before")
    @classmethod
    def _check(cls, values: Any, info: ValidationInfo) -> Any:
        return _numbers(info.data["law"], values) if "law" in info.data else ()


class Blackbody(Part):
    """A black body with a limb-darkening law, whose coefficients may be given for each band by name."""

    law: Annotated[LawName, AnyCase] = setting("The limb-darkening law, which gives I(μ)/I(1).")
    coefficients: Coefficients | dict[str, Coefficients] = setting(
        "The law's coefficients: a list, or a list for each band by name."
    )
    monochromatic: bool = setting(
        "Whether I(1) is the Planck function at the band's mean wavelength, as in ELC. Otherwise that function is "
        "integrated over the band, and the law is scaled to keep the flux.",
        False,
    )

    @field_validator("coefficients", mode="before")
    @classmethod
    def _check(cls, values: Any, info: ValidationInfo) -> Any:
        if "law" not in info.data:
            return ()
        if isinstance(values, dict):
            return {band: _numbers(info.data["law"], numbers) for band, numbers in values.items()}
        return _numbers(info.data["law"], values)


class Atmosphere(Part):
    """Where intensities come from: the standard `grid`, a `cube` (or an ELC table), `spectra`, or a `blackbody`."""

    grid: Annotated[Literal["standard"] | None, AnyCase] = setting(
        "standard, for the composite grid inside the package. It serves when no other source is named.",
        None,
    )
    cube: FileOrUrl | None = setting("The path or web address of a cube or of an ELC table.", None)
    spectra: FileOrUrl | None = setting(
        "The path of a spectral cube, which serves any band, and spectra.", None
    )
    method: Annotated[Literal["smooth", "linear"], AnyCase] = setting(
        "How the cube is interpolated.", "smooth"
    )
    limb: Annotated[Literal["outer", "photosphere"], AnyCase] = setting(
        "Which level of a spherical atmosphere the star's surface is. Left out, it is photosphere with grid or "
        "spectra; with a spherical cube it is outer, with a warning.",
        "outer",
    )
    off_grid: Annotated[Literal["extrapolate", "nearest", "error"], AnyCase] = setting(
        "What becomes of a part of the surface that lies outside the cube.", "extrapolate"
    )
    max_off_grid: Number = setting(
        "The largest share of the light that may come from outside the cube. More is an error.",
        0.05,
        ge=0,
        le=1,
    )
    mh: Number = setting("The metallicity [M/H].", 0.0, unit=DEX)
    blackbody: Blackbody | None = setting("A black body with a limb-darkening law, in place of a cube.", None)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.spectra:
            if rival := next((name for name in ("grid", "cube", "blackbody") if getattr(self, name)), None):
                raise SettingError((rival, "cannot go with spectra; keep one of them."))
            if isinstance(self.spectra, str):
                raise SettingError(
                    ("spectra", "is not read from a web address; copy its folder to this machine.")
                )
        elif self.cube is None and self.blackbody is None:
            self.__dict__["grid"] = "standard"
        elif self.grid:
            raise SettingError(("grid", "cannot go with a cube or a blackbody; keep one of them."))
        elif self.cube and self.blackbody:
            raise SettingError(("", "needs exactly one of cube and blackbody."))
        if (self.grid or self.spectra) and "limb" not in self.model_fields_set:
            self.__dict__["limb"] = "photosphere"
        for name in self.model_fields_set - {"cube", "blackbody"} if self.blackbody else ():
            if getattr(self, name) != type(self).model_fields[name].default:
                raise SettingError((name, "applies to a cube, not to a black body; remove it."))
        return self


class Filter(Part):
    """A band: a built-in one or a cube's by `name`, or the curve in `file`."""

    name: str = setting("The band's name. With file it may be left out, and is then that file's stem.")
    file: File | None = setting("The filter curve, for a band that is not built in or in the cubes.", None)
    response: Annotated[Literal["energy", "photon"] | None, AnyCase] = setting(
        "What the curve counts, if its file does not say.", None
    )
    unit: str | None = setting("The unit of the curve's wavelengths, if its file does not say.", None)

    @model_validator(mode="before")
    @classmethod
    def _named_by_file(cls, values: Any) -> Any:
        if isinstance(values, dict) and "name" not in values and values.get("file"):
            return values | {"name": Path(str(values["file"])).stem}
        return values

    @model_validator(mode="after")
    def _options_need_a_file(self) -> Self:
        if self.file is None and (self.response or self.unit):
            raise SettingError(("file", "is missing; response and unit describe a file."))
        return self
