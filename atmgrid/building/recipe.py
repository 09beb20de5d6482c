"""What to make of the models, as the user asked for it."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._support.text.decoding import PathLike
from ..bands import DEFAULT_BANDS, Band, load_band
from ..errors import AtmgridError
from .sampling import Sampling, make_sampling

BandLike = PathLike | Band


@dataclass(frozen=True)
class Recipe:
    """`bands` is empty if none were asked for; `table_bands` is what the user says a table's columns are.

    `models` is the family to take from PHOEBE's passband files, and `response` the weighting of their tables.
    `spectra` is how the spectra are kept, if they are, and `spectra_only` says that no band cube is wanted.
    """

    bands: tuple[Band, ...] = ()
    table_bands: tuple[Band, ...] = ()
    models: str | None = None
    response: str | None = None
    spectra: Sampling | None = None
    spectra_only: bool = False

    @property
    def spectrum_bands(self) -> tuple[Band, ...]:
        return () if self.spectra_only else self.bands or tuple(load_band(name) for name in DEFAULT_BANDS)


def make_recipe(
    bands: BandLike | Iterable[BandLike] | None,
    table_bands: Iterable[BandLike] | None = None,
    *,
    response: str | None = None,
    unit: str | None = None,
    models: str | None = None,
) -> Recipe:
    """Load the curves. A name among `bands` means the table's band of that name, where there is one."""
    if models is not None:
        if bands or table_bands:
            raise AtmgridError(
                "A PHOEBE passband file brings its own band, so leave out --band and --table-band with --models. "
                "Give one passband file for each band."
            )
        weighting = "energy" if response is None else str(response).strip().lower()
        if weighting not in ("energy", "photon"):
            raise AtmgridError(f"The response must be energy or photon, not {response!r}.")
        return Recipe(models=str(models), response=weighting)
    columns = _loaded(table_bands, {}, response, unit)
    return Recipe(_loaded(bands, {band.name: band for band in columns}, response, unit) or columns, columns)


def read_recipe(grid: Mapping[str, Any]) -> Recipe:
    """The bands and spectra that a grid's config asks for."""
    bands, table_bands = ([_band(entry) for entry in grid.get(key) or ()] for key in ("bands", "table_bands"))
    recipe = make_recipe(bands, table_bands, response=grid.get("response"), models=grid.get("models"))
    if (spectra := grid.get("spectra")) is None:
        return recipe
    return replace(recipe, spectra=make_sampling(spectra.get("resolution"), spectra.get("range")))


def _band(entry: str | dict[str, str]) -> str | Band:
    if isinstance(entry, str):
        return entry
    options = dict(entry)
    return load_band(options.pop("file"), **options)


def _loaded(
    bands: BandLike | Iterable[BandLike] | None,
    known: dict[str, Band],
    response: str | None,
    unit: str | None,
) -> tuple[Band, ...]:
    listed = [] if bands is None else [bands] if isinstance(bands, str | os.PathLike | Band) else bands
    loaded = [
        known[band]
        if isinstance(band, str) and band in known
        else load_band(band, response=response, unit=unit)
        for band in listed
    ]
    distinct = tuple(dict.fromkeys(loaded))
    for name, count in Counter(band.name for band in distinct).items():
        if count > 1:
            raise AtmgridError(f"Two different curves are named {name}. Rename the file of one of them.")
    return distinct
