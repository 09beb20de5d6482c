"""The layout of a spectral cube: its small variables, and the chunks of its spectra.

A chunk holds all of one model's rays over a stretch of wavelengths, as bare float32. So a worker can write a model
on its own, and a reader can take a range from a few models without touching the rest. A hole has no chunks.
"""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr
import zarr

from ..models.cube_entry import Node, Problem
from ..models.spectrum import Array
from . import schema, store
from .assembly import check_fill, described, node_axes, one_for_each_place, positions, provenance
from .kinds import SPECTRAL, SPECTRAL_INTENSITY, chunk_width
from .schema import NODE

DIMENSIONS = (*NODE, "ray", "wavelength")
COORDINATES = {name: schema.COORDINATES[name] for name in NODE} | {
    "wavelength": (("wavelength",), "Angstrom", "wavelength"),
}
VARIABLES = {
    name: schema.VARIABLES[name] for name in ("native_mu", "mu_edge", "source_file", "source_hash")
} | {
    "broadband_intensity": (
        (*NODE, "ray"),
        schema.INTENSITY_UNITS,
        "integral over all the source's wavelengths",
    ),
}
#: The values of the attribute `sampling`.
HAT_MEANS, SOURCE_VALUES = "means over hat functions", "the source's own values"

Index = tuple[int, ...]


def lay_out(
    nodes: Sequence[Node], wavelength: Array, skipped: Sequence[Problem], attributes: dict[str, Any]
) -> tuple[xr.Dataset, dict[Index, Node]]:
    """All of a spectral cube but its spectra, from diagnosed models; and the place of each on its grid."""
    check_fill(nodes, 0)
    placed = one_for_each_place(nodes, nodes[0].table.bands)
    axes = node_axes(placed)
    shape, rays = [len(axis) for axis in axes.values()], max(len(node.table.mu) for node in nodes)
    arrays = {name: np.full((*shape, rays), np.nan) for name in ("native_mu", "broadband_intensity")}
    arrays |= {name: np.full(shape, "", dtype=object) for name in ("source_file", "source_hash")}
    arrays["mu_edge"] = np.full(shape, np.nan)
    models = dict(zip(positions(placed, axes), placed.values(), strict=True))
    for index, node in models.items():
        arrays["native_mu"][index][: len(node.table.mu)] = node.table.mu
        arrays["broadband_intensity"][index][: len(node.table.mu)] = node.broadband
        arrays["mu_edge"][index] = node.limb.mu_edge if node.limb else np.nan
        arrays["source_file"][index], arrays["source_hash"][index] = (
            PurePath(node.source).name,
            node.source_hash,
        )
    arrays |= {name: arrays[name].astype(str) for name in ("source_file", "source_hash")}

    attrs = provenance(nodes, skipped) | {"kind": SPECTRAL} | attributes
    attrs["title"] = attrs["title"].replace("Band intensities", "Spectra", 1)
    coordinates = described(axes | {"wavelength": wavelength}, COORDINATES)
    return xr.Dataset(described(arrays, VARIABLES), coordinates, attrs), models


def encode(cube: xr.Dataset) -> dict[str, bytes]:
    """The files of the store, but for the chunks of its spectra."""
    files = store.encode(cube)
    memory, shape = zarr.storage.MemoryStore(files), tuple(cube.sizes[name] for name in DIMENSIONS)
    zarr.create_array(
        memory,
        name=SPECTRAL_INTENSITY,
        shape=shape,
        chunks=(1, 1, 1, shape[-2], chunk_width(*shape[-2:])),
        dtype="<f4",
        fill_value=np.nan,
        compressors=None,
        zarr_format=2,
        attributes={
            "_ARRAY_DIMENSIONS": list(DIMENSIONS),
            "units": f"{schema.INTENSITY_UNITS} Angstrom-1",
            "long_name": "specific intensity at the model's own angles",
        },
    )
    zarr.consolidate_metadata(memory, zarr_format=2)
    return {name: content.to_bytes() for name, content in files.items()}
