"""The workflow's choice of grids for the paper."""

from collections.abc import Collection, Mapping

from atmgrid import AtmgridError


def paper_grids(chosen: Mapping[str, str], grids: Collection[str]) -> list[str]:
    """The grids that the config's `paper` block names, each of which must be among `grids`."""
    for key, name in chosen.items():
        if name not in grids:
            raise AtmgridError(f"paper.{key}: there is no grid {name!r}. Name one of {', '.join(grids)}.")
    return list(chosen.values())
