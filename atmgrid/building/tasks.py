"""The unit of work: one source in, its models' band intensities out.

A bad source is a result, not an error, so that a build can list them all.
"""

import mmap
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from .._support.hdf5 import is_hdf5
from .._support.text.decoding import MIB
from ..bands import Band
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from ..models.cube_entry import Node, Problem
from ..models.spectrum import BandTable, Model, Spectrum, describe
from ..readers import read_content, read_models, read_source
from ..readers.content import MAX_MODEL_BYTES, Buffer, Content, DamagedModels
from ..readers.plausibility import check_scale, check_table
from ..readers.repeats import without_repeats
from ..readers.table_bands import own_bands, select_columns
from .cache import CacheEntry
from .from_spectra import process_store
from .integration import integrate
from .kept_spectra import CannotKeep, KeptSpectra, kept_spectra
from .recipe import Recipe
from .results import Result
from .sources import file_state

ALREADY_INTEGRATED = (
    "is already band-integrated, and has no spectra to keep. Leave out --spectra (in a config, spectra)."
)


def process_file(path: Path, source: str, *, recipe: Recipe, cache: Path | None) -> Result:
    """Read a file once, for its hash and for the bands that the cache lacks. Messages call it `source`."""
    if not path.exists():  # no reason for a hole: nothing is known to be wrong with the model
        raise AtmgridError(f"{source} has vanished, or a worker cannot see it. Workers must share its disk.")
    kept, bands = kept_spectra(recipe, cache), recipe.spectrum_bands
    if path.is_dir():
        if recipe.models or recipe.table_bands:
            raise AtmgridError(f"{source} is a spectral cube, so leave out --models and --table-band.")
        return process_store(path, source, bands, kept)
    before = file_state(path)
    try:
        data = file_content(path)
    except AtmgridError as error:
        return Result(problems=(_problem(error, source, path),))
    if recipe.models is not None:
        return _process_passband(data, source, recipe)
    entry = CacheEntry(cache, content_hash(data))
    missing, to_keep = entry.missing(bands), None if kept is None or entry.has_spectra(kept) else kept
    if missing or to_keep:
        result = _process_content(data, source, entry.digest, recipe, missing, to_keep)
        if path.is_file() and file_state(path) != before:  # the result would be kept under the wrong hash
            raise AtmgridError(f"{source} changed while it was being read. Build again once it is written.")
        is_whole = (missing, to_keep) == (bands, kept)
        if result.problems and not is_whole:  # the good models no longer line up with the kept ones
            return _process_content(data, source, entry.digest, recipe, bands, kept)
        if result.problems or any(node.from_table for node in result.nodes):
            return result
        entry.add(missing, result, to_keep)
        if is_whole:
            return result
    return replace(entry.take(bands, source, kept), new_bands=len(missing), new_spectra=bool(to_keep))


def process_spectrum(spectrum: Spectrum, recipe: Recipe, kept: KeptSpectra | None = None) -> Result:
    """Integrate a spectrum that is held in memory."""
    parts = (spectrum.mu, spectrum.wavelength, spectrum.intensity, spectrum.scale)
    digest = content_hash("".join(content_hash(np.ascontiguousarray(part, "<f8")) for part in parts).encode())
    source = f"Spectrum({describe(spectrum).replace('[M/H]', 'mh')})"
    return _process([spectrum], source, digest, recipe, recipe.spectrum_bands, kept)


def _process_passband(data: Buffer, source: str, recipe: Recipe) -> Result:
    """One family's models in a PHOEBE passband file. They are already integrated, so nothing is cached."""
    try:
        content = replace(Content.load(source, data), models=recipe.models, response=recipe.response)
        models = read_content(content)
        first = list(islice(models, 1))
        if content.band is None:
            raise AtmgridError("is not a PHOEBE passband file. Leave out --models, or build it separately.")
    except AtmgridError as error:
        return Result(problems=(_problem(error, source),))
    own = (content.band,)
    result = _process(chain(first, models), source, content_hash(data), Recipe(own, own), own)
    return replace(result, remarks=tuple(content.remarks), band=content.band)


def file_content(path: Path) -> Buffer:
    """A large file is mapped, since to copy it would take a third of the time."""
    if (size := path.stat().st_size) > MIB:
        with suppress(OSError, ValueError), path.open("rb") as file:
            if size <= MAX_MODEL_BYTES or is_hdf5(file.read(8)):
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return read_source(path)


def _process_content(
    data: Buffer, source: str, digest: str, recipe: Recipe, bands: tuple[Band, ...], kept: KeptSpectra | None
) -> Result:
    remarks: list[str] = []
    result = _process(read_models(source, data, remarks), source, digest, recipe, bands, kept)
    return replace(result, remarks=tuple(remarks))


def _process(
    models: Iterable[Model],
    source: str,
    digest: str,
    recipe: Recipe,
    bands: tuple[Band, ...],
    kept: KeptSpectra | None = None,
) -> Result:
    nodes, problems, new_bands = [], [], 0
    notes: dict[str, str] = {}
    try:
        for model in models:
            try:
                if isinstance(model, Spectrum):
                    node, warnings = integrate(model, bands, source)
                    node = replace(node, spectrum=kept.keep(model)) if kept else node
                    notes |= warnings
                    new_bands = len(bands)
                elif recipe.spectra:
                    raise AtmgridError(ALREADY_INTEGRATED)
                else:
                    node = _select(model, recipe, source)
            except CannotKeep:
                raise
            except AtmgridError as error:
                problems.append(_problem(error, source))
            else:
                nodes.append(replace(node, source_hash=digest))
    except CannotKeep:
        raise
    except DamagedModels as error:
        problems += [Problem(source, reason) for reason in error.reasons]
    except AtmgridError as error:
        read = len(nodes) + len(problems)
        rest = f" Nothing was read past model {read}." if read else ""
        problems.append(Problem(source, _problem(error, source).reason + rest))
    if not nodes and not problems:
        problems.append(Problem(source, "holds no models."))
    if tables := [node.table for node in nodes if node.from_table]:
        columns = recipe.bands or own_bands(tables[0].bands, source)
        notes |= dict.fromkeys(check_scale(tables, columns, source), "")
    nodes, clashes = without_repeats(nodes)
    return Result(
        tuple(nodes), tuple(dict.fromkeys(problems + clashes)), notes, new_bands, new_spectra=bool(kept)
    )


def _select(model: BandTable, recipe: Recipe, source: str) -> Node:
    bands = recipe.bands or own_bands(model.bands, source)
    table = select_columns(model, bands, recipe.table_bands, source)
    check_table(table, bands, source)
    # Columns that were not asked for go unchecked, so the unsound ones must have no say in the limb.
    sound = (np.isfinite(model.intensity) & (model.intensity >= 0)).all(axis=0)
    return Node(table, source, broadband=np.where(sound, model.intensity, 0))


def _problem(error: AtmgridError, source: str, path: Path | None = None) -> Problem:
    return Problem(source, str(error).removeprefix(f"{path or source}: "))
