"""A config's ``download:`` block, and the files that it stands for."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from ..errors import AtmgridError

# Every node that Göttingen might have. Asking is cheap, and a model that is not there is a hole.
# Release 3 goes on to 15000 K, in steps that are not published, so both likely ones are tried.
PHOENIX_TEFF = (*range(2300, 7001, 100), *range(7200, 12001, 200))
PHOENIX_3_TEFF = (*PHOENIX_TEFF, *sorted({*range(12200, 15001, 200), *range(12500, 15001, 500)}))
PHOENIX_LOGG = tuple(k / 2 for k in range(13))
PHOENIX_MH = (-4.0, -3.0, -2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0)

_PHOENIX_NAME = re.compile(r"lte([0-9]{5})-([0-9]\.[0-9]{2})([+-][0-9]\.[0-9])\.PHOENIX")


class Download(BaseModel):
    """What to fetch, from where, and how patiently."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    source: Literal["phoenix", "kurucz"]
    base_url: str = Field(min_length=1)
    mh: tuple[Annotated[float, Field(ge=-5, le=1)], ...] = Field((0.0,), min_length=1)
    teff: tuple[float, float] = (2300, 15000)
    logg: tuple[float, float] = (0, 6)
    resolution: Literal[1, 50] = 1
    release: Literal[2011, 3] = 2011
    files: tuple[str, ...] = ()
    connections: int = Field(4, ge=1, le=16)
    timeout: float = Field(60, gt=0, le=3600)
    retries: int = Field(5, ge=0, le=100)

    @field_validator("source", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @field_validator("mh", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _fits_source(self) -> Self:
        other = {"files"} if self.source == "phoenix" else {"teff", "logg", "resolution", "release"}
        if misplaced := sorted(other & self.model_fields_set):
            raise ValueError(f"{misplaced[0]} does not apply to source {self.source}; remove it")
        if self.source == "phoenix" and not set(self.mh) <= set(PHOENIX_MH):
            raise ValueError(f"mh must be among {', '.join(f'{mh:g}' for mh in PHOENIX_MH)}")
        if any(abs(10 * mh - round(10 * mh)) > 1e-6 for mh in self.mh):
            raise ValueError("mh must be a multiple of 0.1")
        if not self.names():
            raise ValueError("no model lies within teff and logg; give each as [lowest, highest]")
        return self

    def names(self) -> list[str]:
        """The files' paths below `base_url`, in a stable order. They are the local names too."""
        if self.source == "kurucz":
            names = [require_relative(name) for name in self.files] or map(_kurucz_name, sorted(self.mh))
            return list(dict.fromkeys(names))
        return [
            self._phoenix_name(teff, logg, mh)
            for mh in sorted(set(self.mh))
            for teff in (PHOENIX_3_TEFF if self.release == 3 else PHOENIX_TEFF)
            for logg in PHOENIX_LOGG
            if self.teff[0] <= teff <= self.teff[1] and self.logg[0] <= logg <= self.logg[1]
        ]

    def _phoenix_name(self, teff: int, logg: float, mh: float) -> str:
        metals = f"{mh:+.1f}" if mh else "-0.0"
        product = "SpecIntFITS" if self.resolution == 1 else "SpecInt50FITS"
        stem = f"Z{metals}/lte{teff:05d}-{logg:.2f}{metals}"
        if self.release == 3:
            return f"v3.0/{product}/{stem}.PHOENIX-ACES-AGSS-COND-2011-SpecInt.fits"
        return (
            f"{product}/PHOENIX-ACES-AGSS-COND-SPECINT-2011/{stem}.PHOENIX-ACES-AGSS-COND-SPECINT-2011.fits"
        )


def parse_block(block: Mapping[str, Any]) -> Download:
    """Check a ``download:`` block."""
    try:
        return Download.model_validate(block)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(["download", *map(str, first["loc"][:1])])
        problem = first["msg"].removeprefix("Value error, ").rstrip(".")
        if first["type"] == "extra_forbidden":
            problem = f"is not a known key. Use {', '.join(Download.model_fields)}"
        raise AtmgridError(f"{key}: {problem}.") from None


def file_names(block: Mapping[str, Any]) -> list[str]:
    """The relative names that a ``download:`` block stands for."""
    return parse_block(block).names()


def named_node(name: str) -> tuple[float, float, float] | None:
    """The Teff, log g and [M/H] in a Göttingen file's name."""
    match = _PHOENIX_NAME.search(name)
    return (float(match[1]), float(match[2]), float(match[3])) if match else None


def require_relative(name: str) -> str:
    """`name`, if it stays inside the folder that it is joined to."""
    parts = name.split("/")
    if not name.isprintable() or "\\" in name or ":" in name or any(p[:1] in ("", ".") for p in parts):
        raise AtmgridError(f"{name[:80]!r} must be a plain path below base_url, like gridp00/ip00k2.pck19.")
    return name


def _kurucz_name(mh: float) -> str:
    code = f"{'m' if mh < 0 else 'p'}{round(abs(mh) * 10):02d}"
    return f"grid{code}/i{code}k2.pck19"
