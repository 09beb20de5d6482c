"""Band intensities kept between builds, keyed on a file's content, a band's curve and the algorithm version.

Each content hash has a folder, to which every integration adds one record. Records are never rewritten,
so builds that share a cache need no lock.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

import numpy as np

from ..bands import Band
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from . import integration, records
from .results import Result


@dataclass
class CacheEntry:
    """The results kept for one file's content. With no `cache`, nothing outlives this object."""

    cache: Path | None
    digest: str
    # For each curve: the record that holds it, and its column there.
    _columns: dict[str, tuple[Result, int]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        for path in self._records():
            try:
                self._remember(**records.load(path))
            except (AtmgridError, OSError):
                continue  # torn by a power cut, or being cleared away: integrating again replaces it

    def missing(self, bands: Sequence[Band]) -> tuple[Band, ...]:
        return tuple(band for band in bands if band.digest not in self._columns)

    def add(self, bands: Sequence[Band], result: Result) -> None:
        """Keep a result that holds every model of the file, in these bands."""
        curves = [band.digest for band in bands]
        self._remember(curves, result)
        if self.cache is not None:
            name = content_hash("".join(curves).encode())
            records.save(self._folder(self.cache) / f"{name}.json", {"curves": curves, "result": result})

    def take(self, bands: Sequence[Band], source: str) -> Result:
        """The file's models in these bands, none of which may be missing."""
        places = [self._columns[band.digest] for band in bands]
        names, nodes = tuple(band.name for band in bands), []
        for k, node in enumerate(places[0][0].nodes):
            intensity = np.stack(
                [kept.nodes[k].table.intensity[:, column] for kept, column in places], axis=-1
            )
            table = replace(node.table, bands=names, intensity=intensity)
            colours = np.array([cast(np.ndarray, kept.nodes[k].colours)[column] for kept, column in places])
            nodes.append(replace(node, table=table, colours=colours, source=source, source_hash=self.digest))
        curves = {band.digest for band in bands}
        notes = {note: curve for kept, _ in places for note, curve in kept.notes.items() if curve in curves}
        return Result(tuple(nodes), notes=notes, remarks=places[0][0].remarks)

    def flush(self) -> None:
        """Make sure that the records are on disk, before their source is deleted."""
        for path in self._records():
            with path.open("r+b") as file:
                os.fsync(file.fileno())

    def _folder(self, cache: Path) -> Path:
        return cache / f"v{integration.ALGORITHM_VERSION}" / self.digest

    def _records(self) -> list[Path]:
        return [] if self.cache is None else sorted(self._folder(self.cache).glob("[!.]*.json"))

    def _remember(self, curves: Sequence[str], result: Result) -> None:
        for column, curve in enumerate(curves):
            self._columns.setdefault(curve, (result, column))
