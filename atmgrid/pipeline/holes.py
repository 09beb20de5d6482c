"""Remembering which of a batch's files the server lacks, so that a new band needs no network at all."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .._support.files import replacing
from ..building.recipe import Recipe


def record_holes(folder: Path, request: str, recipe: Recipe, holes: Iterable[str]) -> None:
    """Note the names that a `request`, the hash of a batch's names and addresses, did not find."""
    with replacing(_record(folder, request)) as scratch:
        scratch.write_text(json.dumps({"bands": _bands(recipe), "holes": sorted(holes)}))


def known_holes(folder: Path, request: str, recipe: Recipe) -> list[str] | None:
    """Those names, if the batch is planned again for other bands. Otherwise None: the user wants a fresh look."""
    with suppress(OSError, ValueError, KeyError):
        record = json.loads(_record(folder, request).read_bytes())
        if record["bands"] != _bands(recipe):
            return list(record["holes"])
    return None


def _bands(recipe: Recipe) -> list[list[str]]:
    return [[band.name, band.digest, band.response] for band in recipe.spectrum_bands]


def _record(folder: Path, request: str) -> Path:
    return folder / ".holes" / f"{request}.json"
