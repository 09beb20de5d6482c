"""`build`, which takes every step from the inputs to the cube."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from .._support.text.decoding import PathLike
from ..errors import AtmgridError
from ..models.cube_entry import check_geometry, diagnose
from ..models.spectrum import Spectrum
from .engines import integrate_files
from .foresight import foresee
from .kept_spectra import kept_spectra
from .recipe import BandLike, make_recipe
from .results import accept, cube_bands, summary
from .sampling import make_sampling
from .sources import find_files
from .tasks import process_spectrum

if TYPE_CHECKING:
    import xarray as xr

CACHE_NAME = ".atmgrid-cache"


def build(
    inputs: PathLike | Spectrum | Iterable[PathLike | Spectrum],
    output: PathLike | None = None,
    *,
    bands: BandLike | Iterable[BandLike] | None = None,
    response: str | None = None,
    unit: str | None = None,
    table_bands: Iterable[BandLike] | None = None,
    models: str | None = None,
    geometry: str | None = None,
    skip_bad: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: PathLike | None = None,
    progress: bool = False,
    spectra: PathLike | None = None,
    resolution: float | str | None = None,
    range: Any = None,
) -> xr.Dataset:
    """Integrate models into a cube, write it to `output` if that is given, and return it.

    Parameters
    ----------
    inputs : str, path, Spectrum or an iterable of them
        Files, folders, glob patterns, spectral cubes and `Spectrum` objects. Spectra from a generator are held one
        at a time.
    output : str or path, optional
        The zarr store to write.
    bands : str, path, Band or an iterable of them, optional
        Names, filter files or `Band` objects. The default is UBVRIJHK, or a band table's own bands.
    response : {"energy", "photon"}, optional
        What the filter files respond to, where they do not say. With `models`, it chooses PHOEBE's
        energy-weighted table (the default) or its photon-weighted one.
    unit : {"angstrom", "nm", "um"}, optional
        The unit of the filter files' wavelengths, where they do not say.
    table_bands : iterable of str, path or Band, optional
        The bands of an already integrated table, one for each of its columns.
    models : str, optional
        The family of models to take from PHOEBE's passband files, such as ``"ck2004"`` or ``"tmap_DA"``. Each
        file gives one band. ``"tmap_sdO:-1.2"`` takes one helium fraction of a family that has several.
    geometry : {"spherical", "plane-parallel"}, optional
        In place of what the files say or their profiles show.
    skip_bad : bool, default False
        Leave bad models as holes, recorded in the cube, instead of raising AtmgridError.
    workers : int, optional
        The number of local processes. The default is up to 8, by the size of the files.
    scheduler : str, optional
        The address of a dask.distributed scheduler, in place of `workers`.
    cache : str or path, optional
        The folder that keeps each file's results. The default is ``.atmgrid-cache`` beside `spectra` or `output`.
    progress : bool, default False
        Show a bar, and a count of the models integrated and reused, on standard error.
    spectra : str or path, optional
        A spectral cube to write in the same pass.
    resolution : float or "native", default 1000
        Its λ/Δλ. A source that is already coarser is kept as it is.
    range : (float, float), Quantity or "LOW:HIGH", optional
        Its wavelengths, in Å. The default is all that the models cover.

    Returns
    -------
    xarray.Dataset
        The cube, with ``intensity(mh, teff, logg, mu, band)`` in erg s⁻¹ cm⁻² sr⁻¹, and NaN at the holes. If only
        `spectra` is asked for, with no `output` or `bands`, it is the spectral cube, opened lazily.

    Raises
    ------
    AtmgridError
        With a list of every bad file and its fault. An earlier cube at `output` stays whole.
    """
    from ..cube import assemble, check_target, write_cube
    from ..query.interpolation.outliers import warn_of_outliers

    check_geometry(geometry)
    if workers is not None and (scheduler or workers < 1):
        raise AtmgridError("Give either a number of workers, at least 1, or a scheduler's address.")
    for target, spectral in ((spectra, True), (output, False)):
        if target is not None:
            check_target(target, spectral=spectral)
            cache = cache or Path(target).absolute().parent / CACHE_NAME
    recipe = make_recipe(bands, table_bands, response=response, unit=unit, models=models)
    if spectra is not None:
        if models or table_bands:
            raise AtmgridError("Band tables have no spectra to keep. Leave out --spectra.")
        only = output is None and not recipe.bands
        recipe = replace(recipe, spectra=make_sampling(resolution, range), spectra_only=only)
    elif resolution is not None or range is not None:
        raise AtmgridError("--resolution and --range describe a spectral cube. Name one with --spectra.")
    folder = Path(cache).absolute() if cache else None
    kept = kept_spectra(recipe, folder)

    paths, results = [], []
    with threadpool_limits(1):
        for item in [inputs] if isinstance(inputs, str | os.PathLike | Spectrum) else inputs:
            if isinstance(item, Spectrum):
                if kept:
                    kept.sampling.nodes(item.wavelength)  # a range outside the spectra stops at the first
                results.append(process_spectrum(item, recipe, kept))
            elif isinstance(item, str | os.PathLike):
                paths.append(item)
            else:
                raise AtmgridError(
                    f"An input must be a path or an atmgrid.Spectrum, not {type(item).__name__}."
                )
    files = find_files(paths)
    if spectra is not None and kept:
        _check_apart(spectra, [*files, *([] if output is None else [output])])
        foresee(files, kept, Path(spectra))
    engine: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "show_progress": progress}
    results += integrate_files(files, recipe, folder, **engine)
    nodes, skipped = accept(results, skip_bad=skip_bad)
    if progress:
        print(summary(results), file=sys.stderr)

    if spectra is not None and kept:
        from .spectral_store import write_spectra

        write_spectra(diagnose(nodes, geometry), skipped, kept, spectra, **engine)
        if recipe.spectra_only:
            import xarray

            return xarray.open_zarr(Path(spectra).absolute())
    cube = assemble(nodes, cube_bands(recipe, results), geometry=geometry, skipped=skipped)
    if output is not None:
        write_cube(cube, output)
    with threadpool_limits(1):
        warn_of_outliers(cube)
    return cube


def _check_apart(spectra: PathLike, others: Iterable[PathLike]) -> None:
    """Refuse a spectral cube that would replace an input or the band cube, or lie inside one."""
    target = Path(spectra).resolve()
    for other in others:
        if (place := Path(other).resolve()).is_relative_to(target) or target.is_relative_to(place):
            raise AtmgridError(f"Writing the spectra to {spectra} would alter {other}. Choose another name.")


def band_cube(spectra: PathLike, bands: Iterable[BandLike]) -> xr.Dataset:
    """A band cube in memory from a spectral cube. Unlike `build`, it takes no other input and seeks no outliers."""
    from ..cube import assemble
    from .from_spectra import process_store

    chosen = make_recipe(bands).spectrum_bands
    with threadpool_limits(1):
        nodes, skipped = accept([process_store(spectra, str(spectra), chosen)], skip_bad=False)
    return assemble(nodes, chosen, skipped=skipped)
