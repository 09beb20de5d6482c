"""Band intensities kept between builds, keyed on a file's content, a band's curve and the algorithm version.

Each content hash has a folder, to which every integration adds one record. Records are never rewritten,
so builds that share a cache need no lock. A sampling of the spectra is keyed as one more curve is.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

import numpy as np

from ..bands import Band
from ..bands.colour import KNOTS
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from ..models.cube_entry import Node
from . import integration, records
from .kept_spectra import KeptSpectra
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
                self.remember(**records.load(path))
            except (AtmgridError, OSError):
                continue  # torn by a power cut, or being cleared away: integrating again replaces it

    def missing(self, bands: Sequence[Band]) -> tuple[Band, ...]:
        return tuple(band for band in bands if band.digest not in self._columns)

    def has_spectra(self, kept: KeptSpectra) -> bool:
        """Whether the file's spectra are kept at this sampling, undamaged."""
        record = self._columns.get(kept.sampling.digest)
        return record is not None and all(kept.holds(node.spectrum) for node in record[0].nodes)

    def add(self, bands: Sequence[Band], result: Result, kept: KeptSpectra | None = None) -> None:
        """Keep a result that holds every model of the file, in these bands; and with `kept`, their spectra."""
        curves = [band.digest for band in bands]
        if kept:
            curves.append(kept.sampling.digest)
            self._columns.pop(kept.sampling.digest, None)
        self.remember(curves, result)
        if self.cache is not None:
            name = content_hash("".join(curves).encode())
            records.save(self._folder(self.cache) / f"{name}.json", {"curves": curves, "result": result})

    def remember(self, curves: Sequence[str], result: Result) -> None:
        """Hold a result for the life of this object. `curves` are the digests of its columns."""
        for column, curve in enumerate(curves):
            self._columns.setdefault(curve, (result, column))

    def take(self, bands: Sequence[Band], source: str, kept: KeptSpectra | None = None) -> Result:
        """The file's models in these bands, and with `kept` their spectra. None of that may be missing."""
        places = [self._columns[band.digest] for band in bands]
        first = self._columns[kept.sampling.digest][0] if kept else places[0][0]
        names, nodes = tuple(band.name for band in bands), []
        for k, node in enumerate(first.nodes):
            intensity, colours = np.empty((len(node.table.mu), len(bands))), np.empty((len(bands), KNOTS + 1))
            for j, (record, column) in enumerate(places):
                intensity[:, j] = record.nodes[k].table.intensity[:, column]
                colours[j] = cast(np.ndarray, record.nodes[k].colours)[column]
            table = replace(node.table, bands=names, intensity=intensity)
            spectrum = node.spectrum if kept else None
            nodes.append(Node(table, source, self.digest, node.broadband, colours=colours, spectrum=spectrum))
        curves = {band.digest for band in bands}
        notes = {
            note: curve for record, _ in places for note, curve in record.notes.items() if curve in curves
        }
        return Result(tuple(nodes), notes=notes, remarks=first.remarks)

    def flush(self) -> None:
        """Make sure that the records are on disk, before their source is deleted."""
        for path in self._records():
            with path.open("r+b") as file:
                os.fsync(file.fileno())

    def _folder(self, cache: Path) -> Path:
        return cache / f"v{integration.ALGORITHM_VERSION}" / self.digest

    def _records(self) -> list[Path]:
        return [] if self.cache is None else sorted(self._folder(self.cache).glob("[!.]*.json"))
