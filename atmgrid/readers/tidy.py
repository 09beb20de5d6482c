"""Band intensities with one row for each model, angle and band, as ``atmgrid export --format csv`` writes."""

import re
from collections.abc import Iterator

import numpy as np

from ..errors import AtmgridError
from ..model import BandTable, parse_geometry
from ..text import Table, parse_table
from .content import Content, is_true

NAME = "tidy CSV"

COLUMNS = {"teff", "logg", "mu", "band", "intensity"}


def recognises(content: Content) -> bool:
    lines = content.head.lower().split("\n")[:200]
    return any(set(re.findall(r"\w+", line)) >= COLUMNS for line in lines if "intensity" in line)


def read(content: Content) -> Iterator[BandTable]:
    table = parse_table(content.text, content.source, min_columns=len(COLUMNS))
    mh = table.column("mh") if "mh" in (table.names or ()) else np.zeros(len(table))
    keys = np.column_stack([mh, table.column("teff"), table.column("logg"), table.column("mu")])
    if (bad := ~np.isfinite(keys).all(axis=1)).any():
        raise AtmgridError(f"line {table.lines[bad][0]} lacks mh, teff, logg or mu. Mend or delete it.")
    labels = table.text("band")
    if "" in labels:
        raise AtmgridError(f"line {table.lines[labels.index('')]} lacks its band. Mend or delete it.")
    places = {name: place for place, name in enumerate(dict.fromkeys(labels))}
    band, intensity = np.array([places[name] for name in labels]), table.column("intensity")
    geometry, idealised, origin = (_optional(table, name) for name in ("geometry", "idealised", "origin"))

    order = np.lexsort((band, *keys.T[::-1]))
    nodes = keys[order, :3]
    for rows in np.split(order, np.flatnonzero((nodes[1:] != nodes[:-1]).any(axis=1)) + 1):
        first, mu = rows[0], np.unique(keys[rows, 3])
        try:
            if rows.size != mu.size * len(places) or not (
                np.array_equal(band[rows], np.tile(np.arange(len(places)), mu.size))
                and np.array_equal(keys[rows, 3], np.repeat(mu, len(places)))
            ):
                raise AtmgridError(
                    f"needs one row for each of its {mu.size} angles and {len(places)} bands, and has "
                    f"{rows.size}. The table is truncated, or repeats rows."
                )
            yield BandTable(
                keys[first, 1],
                keys[first, 2],
                keys[first, 0],
                mu,
                tuple(places),
                intensity[rows].reshape(mu.size, -1),
                parse_geometry(geometry[first]),
                origin[first] or "band table",
                any(map(is_true, {idealised[row] for row in rows})),
            )
        except AtmgridError as error:
            raise AtmgridError(f"the model at line {table.lines[rows.min()]}: {error}") from None


def _optional(table: Table, name: str) -> list[str]:
    return table.text(name) if name in (table.names or ()) else [""] * len(table)
