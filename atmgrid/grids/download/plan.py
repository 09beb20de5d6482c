"""A config's ``download:`` block, and the files that it stands for."""

import re
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from ..._support.config_sections import (
    AnyCase,
    AnyNotation,
    Integer,
    Number,
    OneOrMore,
    Section,
    faults,
    key,
    listed,
)
from ...errors import AtmgridError
from .law_tables import LAW_TABLES

# Every node that Göttingen might have. Asking is cheap, and a model that is not there is a hole.
PHOENIX_TEFF: dict[int, tuple[int, ...]] = {2011: (*range(2300, 7001, 100), *range(7200, 12001, 200))}
PHOENIX_TEFF[3] = (*PHOENIX_TEFF[2011], *range(12500, 15001, 500))
PHOENIX_LOGG = {2011: tuple(k / 2 for k in range(13)), 3: tuple(k / 2 for k in range(14))}
PHOENIX_MH = {
    2011: (-4.0, -3.0, -2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0),
    3: (-4.0, -3.0, -2.5, -2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0),
}

# Kurucz has a pack for each of these 19 metallicities. Three of them also come as ``.pck19``.
KURUCZ_MH = (*(k / 2 for k in range(-10, 0)), -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.5, 1.0)
_TWINS = {
    "gridm05/im05k2.pck": "gridm05/im05k2.pck19",
    "gridm10/im10k2.pck": "gridm10/im10k2.pck19",
}

_PHOENIX_NAME = re.compile(r"lte([0-9]{5})-([0-9]\.[0-9]{2})([+-][0-9]\.[0-9])\.PHOENIX")


def _addresses(value: Any) -> Any:
    listed = value if isinstance(value, list | tuple) else [value]
    if not listed or not all(isinstance(address, str) and address.strip() for address in listed):
        raise ValueError("must be an address or a folder, or a list of them")
    return value


def _two_ends(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"must be [lowest, highest], not {reprlib.repr(value)}")
    return value


Range = Annotated[tuple[Number, Number], BeforeValidator(_two_ends)]

# The keys that choose among a source's files. Those of another source are refused.
_CHOOSING_KEYS = {
    "phoenix": {"mh", "teff", "logg", "resolution", "release"},
    "kurucz": {"mh", "files"},
    "goettingen-laws": set(),
}


class Download(Section):
    """Which published models to fetch, from where, and how patiently. See docs/howto/downloads.md."""

    source: Annotated[Literal["phoenix", "kurucz", "goettingen-laws"], AnyCase] = key(
        "`phoenix` or `kurucz` for intensity spectra, or `goettingen-laws` for Claret & Southworth's tables."
    )
    base_url: Annotated[str | tuple[str, ...], BeforeValidator(_addresses)] = key(
        "An `http://`, `https://` or `ftp://` address, or a local folder; or a list of them, which are asked in turn."
    )
    mh: OneOrMore[Annotated[float, Field(ge=-5, le=1), AnyNotation]] = key(
        "PHOENIX and Kurucz: the metallicities [M/H], among those published.", (0.0,), unit="dex"
    )
    teff: Range = key("PHOENIX: the lowest and highest temperature, both included.", (2300, 15000), unit="K")
    logg: Range = key(
        "PHOENIX: the lowest and highest gravity, both included.", (0, 6.5), unit="dex(cm / s2)"
    )
    resolution: Annotated[Literal[1, 50], AnyNotation] = key(
        "PHOENIX: the wavelength step, 1 or 50.", 1, unit="Angstrom"
    )
    release: Annotated[Literal[2011, 3], AnyNotation] = key(
        "PHOENIX: 2011 or 3. Their rays and microturbulence differ, so a grid has one or the other.", 2011
    )
    files: Annotated[tuple[str, ...], BeforeValidator(listed)] = key(
        "Kurucz: the packs' paths, such as `[gridp00/ip00k2new.pck]`, in place of those that `mh` implies.",
        (),
    )
    connections: Integer = key("Files fetched at once, up to 16.", 4, ge=1, le=16)
    timeout: Number = key("The silence after which a connection is given up.", 60, unit="s", gt=0, le=3600)
    retries: Integer = key(
        "The further tries after a failure. A try that gets further into a file than before is not counted.",
        5,
        ge=0,
        le=100,
    )

    @model_validator(mode="after")
    def _fits_source(self) -> Self:
        foreign = set().union(*_CHOOSING_KEYS.values()) - _CHOOSING_KEYS[self.source]
        if misplaced := sorted(foreign & self.model_fields_set):
            raise ValueError(f"{misplaced[0]} does not apply to source {self.source}; remove it")
        published = PHOENIX_MH[self.release] if self.source == "phoenix" else KURUCZ_MH
        if not self.files and not set(self.mh) <= set(published):
            elsewhere = "; release 3 adds -2.5" if self.release == 2011 else ""
            hint = elsewhere if self.source == "phoenix" else "; name any other pack under files"
            raise ValueError(f"mh must be among {', '.join(f'{mh:g}' for mh in published)}{hint}")
        if not self.names():
            raise ValueError("no model lies within teff and logg; give each as [lowest, highest]")
        return self

    @property
    def allows_holes(self) -> bool:
        """Whether a file is one model, which may be absent. A pack or a table is a whole grid."""
        return self.source == "phoenix"

    @property
    def addresses(self) -> tuple[str, ...]:
        """The servers and folders to ask, in turn."""
        return (self.base_url,) if isinstance(self.base_url, str) else tuple(dict.fromkeys(self.base_url))

    def names(self) -> list[str]:
        """The files' paths below `base_url`, in a stable order. They are the local names too."""
        if self.source == "goettingen-laws":
            return list(LAW_TABLES)
        if self.source == "kurucz":
            names = [require_relative(name) for name in self.files] or map(_kurucz_name, sorted(self.mh))
            return list(dict.fromkeys(names))
        return [
            self._phoenix_name(teff, logg, mh)
            for mh in sorted(set(self.mh))
            for teff in PHOENIX_TEFF[self.release]
            for logg in PHOENIX_LOGG[self.release]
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
    """Check a ``download:`` block. A mistake raises an AtmgridError that names its key."""
    try:
        return Download.model_validate(block)
    except ValidationError as error:
        raise AtmgridError(" ".join(faults(error, "download"))) from None


def file_names(block: Mapping[str, Any]) -> list[str]:
    """The relative names that a ``download:`` block stands for."""
    return parse_block(block).names()


def named_node(name: str) -> tuple[float, float, float] | None:
    """The Teff, log g and [M/H] in a Göttingen file's name."""
    match = _PHOENIX_NAME.search(name)
    return (float(match[1]), float(match[2]), float(match[3])) if match else None


def other_names(name: str) -> list[str]:
    """What else a mirror or a local folder may call the same file. The CDS gzips a catalogue's larger tables."""
    if name in LAW_TABLES:
        return [f"{name}.gz"]
    return [_TWINS[name]] if name in _TWINS else []


def require_relative(name: str) -> str:
    """`name`, if it stays inside the folder that it is joined to."""
    parts = name.split("/")
    if not name.isprintable() or "\\" in name or ":" in name or any(p[:1] in ("", ".") for p in parts):
        raise AtmgridError(f"{name[:80]!r} must be a plain path below base_url, like gridp00/ip00k2.pck19.")
    return name


def _kurucz_name(mh: float) -> str:
    code = f"{'m' if mh < 0 else 'p'}{round(abs(mh) * 10):02d}"
    return f"grid{code}/i{code}k2.{'pck' if mh else 'pck19'}"
