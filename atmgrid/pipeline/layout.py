"""Where the workflow keeps things, relative to the folder that it runs in.

`results` is another folder when the workflow is a Snakemake module with a prefix. Snakemake moves a rule's inputs
and outputs there itself; any other path that a job is given must be moved by us.
"""

import re
from pathlib import Path

RESULTS = Path("results")

# Snakemake reads {word} in a rule's paths as a wildcard and <word> as a path variable. Neither has an escape.
_PLACEHOLDER = re.compile(r"[{}]|<[a-z][a-z0-9_]*>")


def placeholder_in(path: str) -> str | None:
    """The part of `path` that Snakemake would not take literally, if there is one."""
    found = _PLACEHOLDER.search(path)
    return found[0] if found else None


def cube_path(grid: str, results: Path = RESULTS) -> str:
    """A grid's store."""
    return f"{results.as_posix()}/cubes/{grid}.zarr"


def finished_cube(grid: str, results: Path = RESULTS) -> str:
    """The summary that is written once a cube is in place, and that stands for it in the rules."""
    return f"{results.as_posix()}/cubes/{grid}.txt"


def raw_folder(grid: str, results: Path = RESULTS) -> Path:
    """A grid's downloaded files."""
    return results / "raw" / grid


def idealised_folder(grid: str, results: Path = RESULTS) -> Path:
    """An idealised grid's spectra."""
    return results / "idealised" / grid


def cache_folder(results: Path = RESULTS) -> Path:
    """The band intensities and kept spectra of every model integrated so far, which all grids share."""
    return results / "cache"


def spectra_path(grid: str, results: Path = RESULTS) -> str:
    """A grid's spectral cube."""
    return f"{results.as_posix()}/spectra/{grid}.zarr"


def finished_spectra(grid: str, results: Path = RESULTS) -> str:
    """The summary that stands for a spectral cube in the rules."""
    return f"{results.as_posix()}/spectra/{grid}.txt"
