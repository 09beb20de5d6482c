"""Which systems of the config get a light curve, and which files each of those jobs needs."""

from functools import cached_property
from pathlib import Path

from .._support.system_paths import named_paths
from ..building.sources import file_state
from ..errors import AtmgridError
from .invocation import Invocation, outside_prefix
from .layout import RESULTS, cube_path, finished_cube, finished_spectra, placeholder_in, spectra_path


class Systems:
    """The `systems` of one run's config."""

    def __init__(self, run: Invocation) -> None:
        self._run = run
        self.names: list[str] = list(run.config["systems"])
        self._asked = run.asked_systems

    def file(self, name: str) -> Path:
        """The system's YAML file."""
        return Path(self._run.config["systems"][name]).expanduser()

    def wanted(self) -> list[str]:
        """Those of `rule all`. A system of config/config.yaml is left out of a run that does not build its cubes."""
        return [name for name in self.names if name in self._asked or self._has_its_cubes(name)]

    def inputs(self, name: str) -> list[str]:
        """What Snakemake must make or watch: the summary of each of our cubes, and the user's own files."""
        return [
            self._summary(path) if path in self._grid_at else outside_prefix(path)
            for path in self._files(name)
            if path in self._grid_at or not placeholder_in(str(path))
        ]

    def unwatched_state(self, name: str) -> list[list[int]]:
        """The size and times of each file that cannot be an input, as Snakemake would not take its path literally."""
        own = (path for path in self._files(name) if path not in self._grid_at)
        return [list(file_state(path)) for path in own if placeholder_in(str(path))]

    @cached_property
    def _grid_at(self) -> dict[Path, str]:
        """The grid that writes each store, of either kind."""
        grids, results = self._run.config["grids"], self._run.results
        stores = {cube_path(name, results): name for name in grids}
        stores |= {spectra_path(name, results): name for name, grid in grids.items() if "spectra" in grid}
        return {Path(store).resolve(): name for store, name in stores.items()}

    def _summary(self, store: Path) -> str:
        name = self._grid_at[store]
        is_band_cube = store == Path(cube_path(name, self._run.results)).resolve()
        return finished_cube(name) if is_band_cube else finished_spectra(name)

    def _files(self, name: str) -> list[Path]:
        """The system file, and the cubes and filters that it names."""
        paths = named_paths(self.file(name))
        for path in paths:
            if path not in self._grid_at and not path.exists():
                raise AtmgridError(
                    f"{self.file(name)} names {path}, which does not exist and which no grid of the "
                    "config builds. Mend that path, or add the grid or its spectra key."
                )
        return [self.file(name), *paths]

    def _has_its_cubes(self, name: str) -> bool:
        if self._run.results != RESULTS:  # it looks for its cubes outside the module's prefix
            return False
        if not self.file(name).exists():
            # One beside the Snakefile belongs to another working folder. Otherwise its rule reports the mistake.
            return not (self._run.home / self.file(name)).exists()
        try:
            paths = named_paths(self.file(name))
        except AtmgridError:
            return True  # its rule says what is wrong
        ours = {Path(store("any")).resolve().parent for store in (cube_path, spectra_path)}
        return all(self._grid_at.get(path) in self._run.chosen for path in paths if path.parent in ours)
