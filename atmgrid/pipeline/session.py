"""What the workflow does once for each run, before any job."""

import os
import sysconfig
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from ..cube.checksums import is_intact
from ..errors import AtmgridError, AtmgridWarning
from .dropping import kept_result, was_dropped
from .layout import (
    RESULTS,
    cache_folder,
    cube_path,
    finished_cube,
    finished_spectra,
    raw_folder,
    spectra_path,
)
from .planning import Plan


def put_commands_on_path() -> None:
    """Let jobs find the commands of this very installation, even if its environment is not active."""
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])


@cache
def claim_folder() -> BaseFileLock:
    """Keep other runs out of the working folder for as long as this process lives."""
    lock = FileLock(Path(".snakemake", "atmgrid.lock").absolute(), blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise AtmgridError("The workflow is already running in this folder. Wait for it to finish.") from None
    return lock


def notices(plans: Iterable[Plan]) -> Iterator[str]:
    """What to say first: doubts about filters, and dropped files that are needed again. Bad input raises."""
    for plan in plans:
        try:
            with warnings.catch_warnings(record=True, action="always", category=AtmgridWarning) as caught:
                _, batches = plan.recipe.spectrum_bands, plan.batches
        except AtmgridError as error:
            raise AtmgridError(f"Grid {plan.name}: {error}") from None
        yield from (str(warning.message) for warning in caught)
        needed, raw = 0, raw_folder(plan.name, plan.results)
        for names in batches.values() if "download" in plan.grid else ():
            dropped = [file for name in names if was_dropped(file := raw / name)]
            # One file speaks for its batch.
            if dropped and not kept_result(dropped[0], plan.recipe, cache_folder(plan.results)):
                needed += len(dropped)
        if needed:
            lacking = (
                "their spectra at this resolution and range"
                if plan.spectra_path
                else "some of these bands for them"
            )
            yield (
                f"Grid {plan.name}: {needed} raw file(s) were dropped, and the cache lacks {lacking}. "
                "They will be downloaded again."
            )


def forget_damaged_cubes(grids: Iterable[str], results: Path = RESULTS) -> Iterator[str]:
    """Remove the summary of any cube that is missing or damaged, so that Snakemake assembles it again."""
    for grid in grids:
        summary, cube = Path(finished_cube(grid, results)), cube_path(grid, results)
        if summary.exists() and not is_intact(Path(cube)):
            summary.unlink(missing_ok=True)
            yield f"{cube} is missing or damaged, so it is due to be assembled again."
        # A spectral cube may take gigabytes, so only the files that changed after it was verified are read.
        summary, cube = Path(finished_spectra(grid, results)), spectra_path(grid, results)
        if summary.exists() and not is_intact(Path(cube), since=summary.stat().st_mtime):
            summary.unlink(missing_ok=True)
            yield f"{cube} is missing or damaged, so it is due to be written again."
