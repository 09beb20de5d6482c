"""From a system's bands and atmospheres to the objects that give intensities."""

import math
import threading
import warnings
from functools import lru_cache
from typing import NamedTuple, Protocol, TypeVar

import xarray as xr

import atmgrid
from atmgrid import building
from atmgrid.grids.standard import cube as standard

from ..numerics.compiled import Floats
from ..numerics.resolution import Trait
from ..system import Atmosphere, Filter, System
from ..system.cubes import Version, cube_at, cube_version, file_version, spectra_at, spectra_version
from ..system.whole import cubes_of
from .blackbody import BlackbodyEmitter
from .colours import ColourTable
from .cube import CubeEmitter

Bands = tuple[atmgrid.Band, ...]
_Value = TypeVar("_Value")
_MAKING = threading.Lock()


class Emitter(Protocol):
    """Intensities in erg s⁻¹ cm⁻² sr⁻¹, as [point, band], from ln T, log₁₀ g and μ."""

    traits: frozenset[Trait]
    band_count: int

    def intensity(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats: ...

    def for_quadrature(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        """Values with the same integrals over a stellar disc, smooth enough for a Gauss rule."""
        ...

    def moments(self, log_teff: Floats, logg: Floats, degree: int) -> Floats:
        """∫₀¹ I μ P_l(μ) dμ as [point, l, band]."""
        ...


@lru_cache(maxsize=64)
def _file_band(version: Version, name: str, response: str | None, unit: str | None) -> atmgrid.Band:
    return atmgrid.load_band(version.place, name=name, response=response, unit=unit)


@lru_cache(maxsize=256)
def _cube_band(version: Version, name: str) -> atmgrid.Band:
    return atmgrid.cube_band(cube_at(version), name)


def bands_of(system: System) -> Bands:
    """The system's bands, which every cube in use must hold with the same curve."""
    cubes = {key: cube_version(place, key) for key, place in cubes_of(system).items()}
    return tuple(_band(band, cubes) for band in system.bands)


def _band(band: Filter, cubes: dict[str, Version]) -> atmgrid.Band:
    found = {}
    key = "bands"
    try:
        if band.file:
            version = file_version(band.file, band.name, "Paths are relative to the system file.")
            found[str(band.file)] = _file_band(version, band.name, band.response, band.unit)
        elif not cubes:
            return atmgrid.load_band(band.name, name=band.name)
        for key, version in cubes.items():  # noqa: B007
            found[str(version.place)] = _cube_band(version, band.name)
    except atmgrid.AtmgridError as error:
        raise atmgrid.AtmgridError(f"{key}: {error}") from None
    (source, first), *others = found.items()
    for other_source, other in others:
        pairs = ((first.width, other.width), (first.mean_wavelength, other.mean_wavelength))
        if not all(math.isclose(*pair, rel_tol=1e-5) for pair in pairs):
            raise atmgrid.AtmgridError(
                f"bands: {band.name} is one curve in {source} and another in {other_source}. "
                "Build the cubes with the same filter file and response."
            )
    return first


def for_each_band(value: _Value | dict[str, _Value], bands: Bands, key: str) -> list[_Value]:
    """A setting that is either common to all bands or given for each by name."""
    if not isinstance(value, dict):
        return [value] * len(bands)
    if missing := [band.name for band in bands if band.name not in value]:
        raise atmgrid.AtmgridError(
            f"{key}: has no entry for band {', '.join(missing)}; add one for each band."
        )
    return [value[band.name] for band in bands]


def emitter(atmosphere: Atmosphere, bands: Bands, accuracy: float, key: str) -> Emitter:
    """`key` names the atmosphere in messages."""
    if blackbody := atmosphere.blackbody:
        coefficients = for_each_band(blackbody.coefficients, bands, f"{key}.blackbody.coefficients")
        return BlackbodyEmitter(bands, blackbody.law, tuple(coefficients), blackbody.monochromatic)
    source = _source(atmosphere, key)
    off_grid = "nearest" if atmosphere.off_grid == "nearest" else "extrapolate"
    reading = _Reading(source, bands, atmosphere.method, atmosphere.limb, off_grid)
    with _MAKING:  # threads that start together share one emitter, and so the tables that it fills
        if isinstance(source, _Spectra):
            _require_bands(source.version, bands, key)
        return _cube_emitter(reading, atmosphere.mh, accuracy)


def colours(atmosphere: Atmosphere | None, bands: Bands, key: str = "") -> ColourTable:
    """An atmosphere's colours; for None, a black body's."""
    source = None if atmosphere is None or atmosphere.blackbody else _source(atmosphere, key)
    with _MAKING:
        return _colours(source, bands)


class _Standard(NamedTuple):
    """The metallicities of the standard grid that are needed."""

    planes: tuple[int, ...]


class _Spectra(NamedTuple):
    """A spectral cube, from which the bands are to be made."""

    version: Version


_Source = Version | _Standard | _Spectra


class _Reading(NamedTuple):
    """A cube, and how it is interpolated."""

    source: _Source
    bands: Bands
    method: str
    limb: str
    off_grid: str


def _source(atmosphere: Atmosphere, key: str) -> _Source:
    if atmosphere.spectra:
        return _Spectra(spectra_version(atmosphere.spectra, key))
    if atmosphere.cube:
        return cube_version(atmosphere.cube, key)
    return _Standard(standard.planes_for(atmosphere.mh))


def _require_bands(version: Version, bands: Bands, key: str) -> None:
    low, high = spectra_at(version).wavelength[[0, -1]]
    for band in bands:
        if band.wavelength[0] < low or band.wavelength[-1] > high:
            raise atmgrid.AtmgridError(
                f"{key}.spectra: {version.place} covers {low:g} to {high:g} Å, but band {band.name} spans "
                f"{band.wavelength[0]:g} to {band.wavelength[-1]:g} Å. Under bands, name only those that it covers, "
                "or build the spectra with a wider --range."
            )


@lru_cache(maxsize=6)
def _cube(source: _Source, bands: Bands) -> tuple[xr.Dataset, list[str]]:
    """A cube that holds the bands, and the cautions about them, which every result repeats."""
    if isinstance(source, Version):
        return cube_at(source), []
    if isinstance(source, _Standard):
        return standard.composite(bands, source.planes), standard.cautions(bands)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", atmgrid.AtmgridWarning)
        cube = building.band_cube(source.version.place, bands)
    return cube, [str(each.message) for each in caught if issubclass(each.category, atmgrid.AtmgridWarning)]


@lru_cache(maxsize=6)
def _interpolator(reading: _Reading) -> atmgrid.Interpolator:
    """This is kept apart from the emitter, so that a fit of [M/H] prepares it only once."""
    source, bands, *options = reading
    names = [band.name for band in bands]
    return atmgrid.Interpolator(_cube(source, bands)[0], *options, bands=names, warn_of_outliers=False)


@lru_cache(maxsize=6)
def _cube_emitter(reading: _Reading, mh: float, accuracy: float) -> CubeEmitter:
    cube, cautions = _cube(reading.source, reading.bands)
    return CubeEmitter(cube, _interpolator(reading), reading.method == "linear", mh, accuracy, cautions)


@lru_cache(maxsize=8)
def _colours(source: _Source | None, bands: Bands) -> ColourTable:
    return ColourTable(None if source is None else _cube(source, bands)[0], bands)
