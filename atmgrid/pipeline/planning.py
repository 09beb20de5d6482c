"""Cutting a grid into batches, and telling each job what to do. This runs as Snakemake builds its graph."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..building import integration
from ..building.recipe import Recipe, read_recipe
from ..building.sources import file_state, find_files
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from ..grids.download import Download, parse_block
from ..grids.standard import published
from .config_keys import is_composite
from .layout import RESULTS, idealised_folder, placeholder_in, raw_folder, spectra_path

SAMPLES = Path(__file__).resolve().parents[1] / "data" / "samples"


@dataclass(frozen=True)
class Plan:
    """One grid of the config, to be built in the folder `results`."""

    name: str
    grid: Mapping[str, Any]
    results: Path = RESULTS

    @cached_property
    def recipe(self) -> Recipe:
        """The grid's bands, with their curves."""
        return read_recipe(self.grid)

    @cached_property
    def download(self) -> Download:
        """The grid's ``download:`` block, with its defaults."""
        return parse_block(self.grid["download"])

    @property
    def download_folder(self) -> str | None:
        """Where its files are fetched to, if it is a download."""
        return str(raw_folder(self.name, self.results)) if "download" in self.grid else None

    @property
    def spectra_path(self) -> str | None:
        """Its spectral cube, if it has one."""
        return spectra_path(self.name, self.results) if "spectra" in self.grid else None

    @property
    def is_composite(self) -> bool:
        """Whether the cube is made in one job from published fluxes and limb laws, with no spectra."""
        return is_composite(self.grid)

    @cached_property
    def batches(self) -> dict[str, list[str]]:
        """Each batch's paths, or for a download its names on the server."""
        if "download" in self.grid:
            files = self.download.names()
        elif self.is_composite:
            files = []
        elif "idealised" in self.grid:
            files = [str(idealised_folder(self.name, self.results))]
        else:
            files = [
                str(file) for file in find_files(self.grid.get("inputs") or [SAMPLES / self.grid["sample"]])
            ]
        step = self.grid["batch_size"]
        return {f"{k // step:03d}": files[k : k + step] for k in range(0, len(files), step)}

    @property
    def size(self) -> int:
        """The number of files."""
        return sum(map(len, self.batches.values()))

    def inputs(self, batch: str) -> list[str]:
        """What Snakemake must watch or make. A path that it would not take literally is left to `stamp`."""
        files = [] if "download" in self.grid else self.batches[batch]
        return [file for file in files if not placeholder_in(file)]

    def order(self, batch: str) -> str:
        """All that the ingest job needs to know, as JSON."""
        settings = self._settings(batch)
        if self.spectra_path:  # to foresee the space, and to remember the holes; neither bears on the results
            settings |= {"spectra_path": self.spectra_path, "grid_files": self.size}
            if "download" in self.grid:
                asked = [self.batches[batch], self.grid["download"]["base_url"], self.grid["skip_bad"]]
                settings["request"] = content_hash(json.dumps(asked).encode())
        return json.dumps(settings)

    def _settings(self, batch: str) -> dict[str, Any]:
        folder = self.download_folder
        settings = {key: self.grid.get(key) for key in ("bands", "table_bands", "drop_raw")}
        settings |= {key: self.grid[key] for key in ("models", "response", "spectra") if key in self.grid}
        return settings | {
            "results": str(self.results),
            "download_folder": folder,
            "files": self.batches[batch],
        }

    def stamp(self, batch: str) -> str:
        """A hash that changes whenever a batch's results might."""
        facts: list[Any] = [integration.ALGORITHM_VERSION, self._settings(batch)]
        facts += [(band.digest, band.response) for band in self.recipe.bands + self.recipe.table_bands]
        if "download" in self.grid:  # these rerun the download, which needs a fresh list of what is wanted
            facts += [self.grid["download"]["base_url"], self.grid["skip_bad"]]
        elif "idealised" not in self.grid:
            facts += [file_state(Path(file)) for file in self.batches[batch]]
        return content_hash(json.dumps(facts).encode())

    def spectra_order(self) -> str:
        """All that the spectra job needs to know, as JSON."""
        return json.dumps({"spectra": self.grid["spectra"], "results": str(self.results)})

    def composite_order(self) -> str:
        """All that the compose job needs to know, as JSON."""
        return json.dumps({"bands": self.grid.get("bands"), "download_folder": self.download_folder})

    def composite_stamp(self) -> str:
        """A hash that changes with a composite's bands, their curves, or the tables that ship with the package."""
        curves = [(band.digest, band.response) for band in self.recipe.bands]
        tables = content_hash(published.FILE.read_bytes())
        facts = [integration.ALGORITHM_VERSION, self.composite_order(), curves, tables]
        return content_hash(json.dumps(facts).encode())

    def idealised_options(self) -> list[str]:
        """The options of `atmgrid idealised`."""
        return [
            f"--{key}={item}"
            for key, value in sorted(self.grid["idealised"].items())
            for item in (value if isinstance(value, list) else [value])
        ]

    def diagnose_options(self) -> list[str]:
        """The options of `atmgrid step diagnose`."""
        if self.is_composite:  # only rules that lack `compose` send one this way
            raise AtmgridError(
                f"Grid {self.name} needs newer rules than this folder has. Delete Snakefile and workflow/, "
                "and run `atmgrid init .`; your config and results stay."
            )
        geometry = [f"--geometry={self.grid['geometry']}"] if "geometry" in self.grid else []
        return [*geometry, *["--skip-bad"] * self.grid["skip_bad"]]
