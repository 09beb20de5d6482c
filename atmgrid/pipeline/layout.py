"""Where the workflow keeps things, relative to the folder that it runs in."""

from pathlib import Path

CACHE = Path("results/cache")


def cube_path(grid: str) -> str:
    return f"results/cubes/{grid}.zarr"


def finished_cube(grid: str) -> str:
    """The summary that is written once a cube is in place, and that stands for it in the rules."""
    return f"results/cubes/{grid}.txt"


def raw_folder(grid: str) -> Path:
    return Path("results/raw", grid)


def idealised_folder(grid: str) -> Path:
    return Path("results/idealised", grid)
