"""Deleting a raw file once it is integrated. A marker in its place holds the hash of its results."""

from dataclasses import replace
from pathlib import Path
from typing import cast

from .._support.files import replacing
from ..building.cache import CacheEntry
from ..building.from_spectra import process_kept
from ..building.kept_spectra import kept_spectra
from ..building.recipe import Recipe
from ..building.results import Result
from ..models.cube_entry import KeptSpectrum


def drop(file: Path, result: Result, recipe: Recipe, cache: Path) -> None:
    """Delete `file` if all of it is safely in the cache. A bad file stays, for the user to look at."""
    if result.problems or any(node.from_table for node in result.nodes):
        return
    digest = result.nodes[0].source_hash
    CacheEntry(cache, digest).flush()
    if kept := kept_spectra(recipe, cache):
        for node in result.nodes:
            kept.flush(cast(KeptSpectrum, node.spectrum))
    with replacing(_marker(file)) as scratch:
        scratch.write_text(digest)
    file.unlink()


def was_dropped(file: Path) -> bool:
    """Whether `drop` deleted this file, and it has not been fetched since."""
    return not file.exists() and _marker(file).exists()


def kept_result(file: Path, recipe: Recipe, cache: Path) -> Result | None:
    """A dropped file's models, if the cache holds them in all the recipe's bands, or holds their spectra.

    Raises AtmgridError for a new band that reaches past those spectra.
    """
    if not was_dropped(file):
        return None
    entry = CacheEntry(cache, _marker(file).read_text(errors="replace").strip())
    bands, kept, source = recipe.spectrum_bands, kept_spectra(recipe, cache), str(file)
    missing = entry.missing(bands)
    if kept is None:
        return None if missing else entry.take(bands, source)
    if not entry.has_spectra(kept):
        return None
    if missing:  # these are not saved, since another grid may want the raw file's own values
        result = process_kept(entry.take((), source, kept), source, missing, kept)
        entry.remember([band.digest for band in missing], result)
    return replace(entry.take(bands, source, kept), new_bands=len(missing))


def _marker(file: Path) -> Path:
    return file.with_name(f"{file.name}.dropped")
