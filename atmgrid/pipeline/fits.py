"""Which fits of the config are run, and which files each of those jobs needs."""

from pathlib import Path
from typing import Any

from .._support.system_paths import locate
from .._support.text import read_yaml
from ..errors import AtmgridError
from .invocation import Invocation
from .systems import Systems

_USUAL_WORKERS = 8  # about as many as a fit has free keys, and few enough for a cluster to grant soon


class Fits(Systems):
    """The `fits` of one run's config. Each needs what its system's light curve would, with a setup and its data."""

    def __init__(self, run: Invocation) -> None:
        super().__init__(run)
        self.names, self._asked = list(run.config["fits"]), run.asked_fits

    def file(self, name: str) -> Path:
        """The starting system's YAML file."""
        return Path(self._run.config["fits"][name]["system"]).expanduser()

    def setup(self, name: str) -> Path:
        """The setup file."""
        return Path(self._run.config["fits"][name]["setup"]).expanduser()

    def workers(self, name: str) -> int:
        """The cores that the setup asks for. Snakemake cuts them to its own."""
        count = self._settings(name).get("workers")
        return max(count, 1) if isinstance(count, int) else _USUAL_WORKERS

    def _files(self, name: str) -> list[Path]:
        """Data under the working folder are named from there, as a rule of the user's that makes them would."""
        setup, entries = self.setup(name), self._settings(name).get("data")
        data = [
            locate(setup, entry["file"]).resolve()
            for entry in (entries if isinstance(entries, list) else [entries])
            if isinstance(entry, dict) and isinstance(entry.get("file"), str)
        ]
        here = Path.cwd()
        data = [path.relative_to(here) if path.is_relative_to(here) else path for path in data]
        return list(dict.fromkeys([*super()._files(name), setup, *data]))

    def _settings(self, name: str) -> dict[str, Any]:
        """Only these keys are looked at here. `synth fit` checks the rest."""
        try:
            return read_yaml(self.setup(name), keys=("data", "file", "workers"))
        except AtmgridError as error:
            raise AtmgridError(f"fits.{name}.setup: {error}") from None
