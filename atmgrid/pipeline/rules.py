"""All that the Snakemake rule files import.

`atmgrid init` copies the rules into users' folders, where they outlive this release. So the names in `__all__`, and
the hidden commands in `atmgrid.cli.steps`, keep working from one release to the next.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from snakemake.exceptions import WorkflowError

from .. import __version__ as VERSION
from ..errors import AtmgridError
from . import layout, session
from .config import paper_grids
from .cores import default_cores
from .fits import Fits
from .invocation import outside_prefix, read_invocation
from .layout import finished_cube, finished_spectra
from .planning import Plan
from .systems import Systems

__all__ = [
    "VERSION",
    "Project",
    "any_of",
    "default_cores",
    "finished_cube",
    "finished_spectra",
    "outside_prefix",
]


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Snakemake prints its own kind of error as one message, and any other with a traceback."""
    try:
        yield
    except AtmgridError as error:
        raise WorkflowError(str(error)) from None


class Project:
    """One run of the workflow, in the folder that Snakemake works in.

    Parameters
    ----------
    workflow, config
        Snakemake's globals of those names, as they stand in a file of workflow/rules/.

    Attributes
    ----------
    config : dict
        The checked config.
    plans : dict of str to Plan
        Each grid's jobs.
    chosen : list of str
        The grids that `rule all` builds: those that this run's own settings mention, or else all.
    systems : Systems
        The light curves.
    fits : Fits
        The fits.
    environment : str or None
        The rules' conda environment file.
    """

    @_plain_errors()
    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._run = run = read_invocation(workflow, config)
        self.config, self.chosen = run.config, run.chosen
        self.plans = {name: Plan(name, grid, run.results) for name, grid in run.config["grids"].items()}
        self.systems, self.fits = Systems(run), Fits(run)
        # Snakemake would read braces in this path as wildcards. The environment holds only Python, so it can be spared.
        environment = str(run.home / "workflow" / "envs" / "atmgrid.yaml")
        self.environment = None if layout.placeholder_in(environment) else environment

    @_plain_errors()
    def prepare(self) -> list[str]:
        """Put our commands on the jobs' path, and mark damaged cubes as due. Returns the warnings to show."""
        session.put_commands_on_path()
        if not self._run.is_main_process:
            return []
        notices = [*session.notices(self.plans[name] for name in self.chosen)]
        notices += session.forget_damaged_cubes(self.plans, self._run.results)
        return list(dict.fromkeys(notices))

    @_plain_errors()
    def claim_folder(self) -> None:
        """Keep other runs out of the working folder, or stop if one is in it."""
        session.claim_folder()

    def cube_path(self, grid: str) -> str:
        """A grid's store, for a rule's params. A module's prefix does not move those, so this follows it."""
        return layout.cube_path(grid, self._run.results)

    @_plain_errors()
    def curve_inputs(self, system: str) -> list[str]:
        """The inputs of a system's light curve."""
        return self.systems.inputs(system)

    @_plain_errors()
    def fit_inputs(self, fit: str) -> list[str]:
        """The inputs of a fit."""
        return self.fits.inputs(fit)

    @_plain_errors()
    def paper_inputs(self) -> list[str]:
        """The summaries of the two cubes that the paper's experiments use."""
        return [finished_cube(name) for name in paper_grids(self.config["paper"], self.plans)]


def any_of(names: Iterable[str]) -> str:
    """A wildcard constraint that matches just these names, or nothing if there are none."""
    return "|".join(map(re.escape, names)) or "(?!)"
