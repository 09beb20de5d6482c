"""The keys of the workflow's config. docs/generate.py makes the manual's tables and the schemas from these."""

import os
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    SerializerFunctionWrapHandler,
    Tag,
    field_serializer,
    model_validator,
)

from .._support.config_sections import (
    AS_GROUP,
    AS_WORD,
    AnyCase,
    Integer,
    Number,
    OneOrMore,
    Section,
    Text,
    key,
)
from ..building.sampling import DEFAULT_RESOLUTION, read_range, read_resolution
from ..errors import AtmgridError
from ..grids.download import Download
from .layout import placeholder_in

SOURCES = ("inputs", "sample", "idealised", "download")

# A file's name may have 255 bytes, and some of those go to endings and scratch prefixes.
LONGEST_NAME = 200
_NAME = re.compile(r"(?![.\s-])[^/\\{}\x00-\x1f]{1,100}")


def _usable_name(name: Any) -> str:
    """The name of a grid, a system or a fit, which becomes part of a rule's paths."""
    if not isinstance(name, str):
        reason = "Put a name that looks like a number or a switch in quotes"
    elif not _NAME.fullmatch(name) or len(os.fsencode(name)) > LONGEST_NAME:
        reason = (
            f"A name becomes a file's name, so it is one line of at most 100 characters and {LONGEST_NAME} bytes, "
            r"and may not hold / \ { or }, or begin with a dot, a dash or a blank"
        )
    elif word := placeholder_in(name):
        reason = f"Snakemake reads {word} as a path variable. Rename it"
    else:
        return name
    raise ValueError(f"{name!r} cannot be used. {reason}")


def _number_or_range(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f'{value!r} is neither a number nor a range such as "3000:6800:200"')
    return value


Name = Annotated[str, BeforeValidator(_usable_name)]
Geometry = Annotated[Literal["spherical", "plane-parallel"], AnyCase]
Values = OneOrMore[Annotated[int | float | str, BeforeValidator(_number_or_range)]]


class FilterFile(Section):
    """A filter curve of your own."""

    file: Text = key("The path of the filter curve's file.")
    name: str | None = key("The band's name in the cube; by default the file's stem.", None)
    response: Annotated[Literal["energy", "photon"], AnyCase] | None = key(
        "Whether the curve is an `energy` or a `photon` response, if the file does not say.", None
    )
    unit: str | None = key("The wavelengths' unit, `angstrom`, `nm` or `um`, if the file does not say.", None)


Bands = OneOrMore[
    Annotated[
        Annotated[Text, Tag(AS_WORD)] | Annotated[FilterFile, Tag(AS_GROUP)],
        Discriminator(lambda entry: AS_GROUP if isinstance(entry, dict | FilterFile) else AS_WORD),
    ]
]


class Idealised(Section):
    """The options of `atmgrid idealised`."""

    geometry: Geometry = key("`spherical` or `plane-parallel`.")
    teff: Values = key(
        'Effective temperatures: numbers, or ranges `"START:STOP:STEP"`.', ("3000:6800:200",), unit="K"
    )
    logg: Values = key("Surface gravities: numbers, or such ranges.", ("0:3.5:0.5",), unit="dex(cm / s2)")
    mass: Number = key("The star's mass, which sets a spherical model's radius.", 5.0, unit="solMass", gt=0)
    opacity: Number = key("The grey opacity.", 0.01, unit="cm2 / g", gt=0)


def _resolution(value: Any) -> Any:
    try:
        return read_resolution(value) or "native"
    except AtmgridError as error:
        raise ValueError(str(error)) from None


def _range(value: Any) -> Any:
    try:
        return read_range(value)
    except AtmgridError as error:
        raise ValueError(str(error)) from None


class Spectra(Section):
    """How a grid's spectra are kept."""

    resolution: Annotated[float | Literal["native"], BeforeValidator(_resolution)] = key(
        "The resolving power λ/Δλ, at least 10, or `native`. A source that is already coarser is kept as it is.",
        DEFAULT_RESOLUTION,
    )
    range: Annotated[tuple[float, float], BeforeValidator(_range)] | None = key(
        "The wavelengths to keep, as `[LOW, HIGH]`; by default all that the models cover.",
        None,
        unit="Angstrom",
    )


def _switch(value: Any) -> Any:
    """`true` is a block of defaults, and `false` turns off what an earlier file turned on."""
    return ({} if value else None) if isinstance(value, bool) else value


class Grid(Section):
    """One cube. It needs exactly one of inputs, sample, idealised and download."""

    inputs: OneOrMore[Text] | None = key("Your own spectra or tables: files, folders or glob patterns.", None)
    sample: Annotated[Literal["standard", "atlas9", "phoenix"], AnyCase] | None = key(
        "What ships with atmgrid: `standard`, the composite grid, or the few real spectra of `atlas9` or `phoenix`. "
        "A composite takes none of `table_bands`, `geometry`, `spectra`, `skip_bad` and `drop_raw`.",
        None,
    )
    idealised: Idealised | None = key("Grey atmospheres, computed on the spot.", None)
    download: Download | None = key("Published models, to be fetched.", None)
    bands: Bands | None = key("This grid's bands, in place of the config's.", None)
    table_bands: Bands | None = key("The band of each column of a table that is already integrated.", None)
    models: Text | None = key(
        "The family to take from PHOEBE passband files, such as `ck2004` or `tmap_DA`. Each file is one band.",
        None,
    )
    response: Annotated[Literal["energy", "photon"], AnyCase] | None = key(
        "With `models`: whether to take the `energy`-weighted table, as by default, or the `photon`-weighted one.",
        None,
    )
    geometry: Geometry | None = key(
        "`spherical` or `plane-parallel`, in place of what the files say or their profiles show.", None
    )
    spectra: Annotated[
        Spectra | None, BeforeValidator(_switch, json_schema_input_type=Spectra | bool | None)
    ] = key(
        "Also keep the spectra, as `results/spectra/NAME.zarr`: a block of its own keys, `true` or `false`.",
        None,
    )
    skip_bad: bool = key("Leave bad models as holes, instead of stopping.", False)
    drop_raw: bool = key("Delete each downloaded file once it is integrated.", False)
    batch_size: Integer = key("The number of files that each job downloads or integrates.", 100, ge=1)

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if sum(getattr(self, source) is not None for source in SOURCES) != 1:
            raise ValueError("A grid needs exactly one of inputs, sample, idealised and download")
        if self.drop_raw and not self.download:
            raise ValueError("drop_raw needs a download; files of your own are never deleted")
        if self.models and (not self.inputs or self.bands or self.table_bands):
            raise ValueError("models needs PHOEBE passband files as inputs, and no bands or table_bands")
        if self.spectra and (self.models or self.table_bands):
            raise ValueError("spectra does not apply to tables that are already integrated; remove it")
        if self.response and not self.models:
            raise ValueError("response needs models; a filter's is given as {file: ..., response: ...}")
        if is_composite(self.model_dump(exclude_none=True)):
            for name in ("table_bands", "geometry", "spectra", "skip_bad", "drop_raw"):
                if getattr(self, name):
                    raise ValueError(f"{name} does not apply to a composite of published tables; remove it")
        return self

    @field_serializer("idealised", "download", mode="wrap")
    def _as_stated(self, block: Section | None, serialise: SerializerFunctionWrapHandler) -> Any:
        """These blocks are read again by their jobs, to which a default must not look like the user's choice."""
        return block and {
            name: value for name, value in serialise(block).items() if name in block.model_fields_set
        }


class FitFiles(Section):
    """One fit, as `synth fit SYSTEM --setup SETUP` runs it."""

    system: Text = key("The system file to start from.")
    setup: Text = key("The setup file, which names the data and the free keys.")


class Paper(Section):
    """The grids that `snakemake paper` uses."""

    spherical: str = key("The grid that stands for the paper's NextGen models.", "idealised_spherical")
    plane_parallel: str = key("The grid that stands for its Kurucz models.", "idealised_plane")


class Config(Section):
    """The workflow's settings. See docs/reference/config.md."""

    grids: dict[Name, Grid] = key(
        "A name and a grid for each cube. A grid has exactly one of `inputs`, `sample`, `idealised` and `download`. "
        "The name of a grid, a system or a fit becomes a file's name, so it may not hold a slash, a backslash, a brace "
        "or a lower-case `<word>`, nor begin with a dot, a dash or a blank.",
        min_length=1,
    )
    bands: Bands | None = key(
        "The bands of every grid that lists none: names such as `V` and `TESS`, paths of filter files, or "
        "`{file: ...}` entries. Without it, spectra are integrated in U B V R I J H K.",
        None,
    )
    workers: Integer = key(
        "The number of processes in each `integrate` job. Batches also run side by side, one to a core.",
        1,
        ge=1,
    )
    scheduler: str | None = key(
        "The address of a dask.distributed scheduler, to which `integrate` jobs send their files.", None
    )
    systems: dict[Name, Text] = key("A name and a system file for each light curve.", {})
    fits: dict[Name, FitFiles] = key("A name, and a `system` and a `setup` file, for each fit.", {})
    paper: Paper = key("The grids that `snakemake paper` uses.", Paper())


#: The keys that a config file may spell in any case and with dashes, at any depth. Those of `fits` and `spectra` are
#: not among them, since a grid may well be named FITS or Spectra.
KEYS = frozenset(
    name
    for section in (Config, Grid, FilterFile, Idealised, Download, Paper)
    for name in section.model_fields
) - {"fits", "spectra"}


def is_composite(grid: Any) -> bool:
    """Whether a checked grid is put together from published fluxes and limb laws, and so has no spectra."""
    return grid.get("sample") == "standard" or grid.get("download", {}).get("source") == "goettingen-laws"
