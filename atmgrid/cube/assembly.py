"""Laying models out on a grid."""

import json
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr

from .. import __version__
from ..bands import Band, band_variables
from ..bands.colour import KNOTS, knot_wavelengths
from ..errors import AtmgridError
from ..models.cube_entry import Node, Problem, diagnose
from ..models.limb_diagnostics import disc_intensity, lost_light, mu_cut
from ..models.spectrum import BandTable, describe
from .angles import EVEN_STEPS, common_axis, resample
from .schema import COLOURS, COORDINATES, FORMAT_VERSION, NODE, VARIABLES

LARGEST_BYTES = 16 * 2**30
#: A cube is refused if less than this share of its nodes have a model, since the holes take as much memory.
LEAST_FILL = 0.02
#: A cube this small may be as empty as it likes, so that a few dozen models along a sequence can share one.
SMALL_BYTES = 256 * 2**20

Place = tuple[float, float, float]


def assemble(
    models: Iterable[BandTable | Node],
    bands: Sequence[Band],
    *,
    geometry: str | None = None,
    skipped: Sequence[Problem] = (),
) -> xr.Dataset:
    """A cube of models that each hold `bands`, in that order. Nodes without a model are NaN."""
    nodes = [model if isinstance(model, Node) else Node(model) for model in models]
    check_fill(nodes, len(bands))
    if geometry or not all(node.limb for node in nodes):
        nodes = diagnose(nodes, geometry)
    placed = one_for_each_place(nodes, tuple(band.name for band in bands))

    axes = node_axes(placed)
    axes["mu"] = common_axis([(node.table.mu, node.table.intensity) for node in placed.values()])
    axes["band"] = np.array([band.name for band in bands])
    arrays = _empty_arrays(axes, rays=max(len(node.table.mu) for node in nodes))
    colours = np.full((*arrays["mu_cut"].shape, KNOTS + 1), np.nan)
    for index, node in zip(positions(placed, axes), placed.values(), strict=True):
        _fill(arrays, index, node, axes["mu"])
        colours[index] = np.nan if node.colours is None else node.colours
    for name in ("source_file", "source_hash"):
        arrays[name] = arrays[name].astype(str)

    variables = described(arrays, VARIABLES) | band_variables(bands)
    if all(node.colours is not None for node in nodes):
        variables |= _colour_variables(colours, bands)
    return xr.Dataset(variables, described(axes, COORDINATES), provenance(nodes, skipped))


def assemble_plane_parallel(
    axes: dict[str, np.ndarray],
    mu: np.ndarray,
    intensity: np.ndarray,
    bands: Sequence[Band],
    *,
    colours: np.ndarray,
    sources: np.ndarray,
    source_hash: str,
    origin: str,
) -> xr.Dataset:
    """The cube that `assemble` would make, at once, from models that already lie on a grid and share their rays.

    `intensity` is [mh, teff, logg, ray, band], with NaN where there is no model; `sources` is [mh, teff, logg], and
    `colours` is [mh, teff, logg, band, number].
    """
    present = np.isfinite(intensity[..., 0, 0])
    angles = common_axis([(mu, intensity[present][0])])
    by_ray = np.moveaxis(intensity[present], 1, 0)
    arrays = {
        "intensity": resample(mu, np.eye(len(mu)), angles) @ intensity,
        "native_mu": np.where(present[..., None], mu, np.nan),
        "native_intensity": intensity,
        "mu_edge": np.where(present, 0.0, np.nan),
        "source_file": np.where(present, sources, ""),
        "source_hash": np.where(present, source_hash, ""),
    }
    for diagnostic in (disc_intensity, mu_cut, lost_light):
        arrays[diagnostic.__name__] = np.full((*present.shape, len(bands)), np.nan)
        arrays[diagnostic.__name__][present] = diagnostic(mu, by_ray)
    coordinates = described(
        axes | {"mu": angles, "band": np.array([band.name for band in bands])}, COORDINATES
    )
    variables = described(arrays, VARIABLES) | band_variables(bands) | _colour_variables(colours, bands)
    return xr.Dataset(variables, coordinates, _attributes("plane-parallel", origin, False, ()))


def check_fill(nodes: Sequence[Node], bands: int) -> None:
    """Refuse models so scattered that their cube would be a large array of holes."""
    counts = [len(set(axis)) for axis in zip(*(_place(node.table) for node in nodes), strict=True)]
    total = math.prod(counts)
    rays = max((len(node.table.mu) for node in nodes), default=0)
    size = 8 * total * (bands * (EVEN_STEPS + 1 + rays) + rays)
    if len(nodes) < LEAST_FILL * total and size > SMALL_BYTES:
        raise AtmgridError(
            f"The models are scattered, not on a grid: {len(nodes)} of them have {counts[0]} metallicities, "
            f"{counts[1]} temperatures and {counts[2]} gravities. A cube has a node for every combination, so "
            f"it would be nearly empty, with {total:,} nodes in {size / 2**30:,.1f} GiB. Use models that lie "
            "on a grid, labelled with its nominal values, or build them in parts."
        )


def _place(table: BandTable) -> Place:
    # Rounding joins single- and double-precision spellings of one value; adding zero turns -0.0 into 0.0.
    mh, teff, logg = (round(float(getattr(table, name)), 5) + 0.0 for name in NODE)
    return mh, teff, logg


def one_for_each_place(nodes: Sequence[Node], bands: tuple[str, ...]) -> dict[Place, Node]:
    """The nodes in grid order, so that the cube does not depend on the order of its inputs."""
    if not nodes:
        raise AtmgridError("There are no models to put in the cube.")
    found: dict[Place, list[Node]] = defaultdict(list)
    for node in nodes:
        table = node.table
        if tuple(table.bands) != bands:
            raise AtmgridError(
                f"{node.source or 'A model'} is in the bands {' '.join(table.bands)}, and the cube in "
                f"{' '.join(bands)}. Ask for bands that all the inputs share."
            )
        found[_place(table)].append(node)
    clashes = [
        f"\n  {describe(rivals[0].table)}: {' and '.join(node.source or 'a model' for node in rivals)}"
        for rivals in found.values()
        if len(rivals) > 1
    ]
    if clashes:
        more = f"\n  and {len(clashes) - 10} more nodes" if len(clashes) > 10 else ""
        raise AtmgridError(f"Two models cannot share a node; keep one of each:{''.join(clashes[:10])}{more}")
    return {place: found[place][0] for place in sorted(found)}


def node_axes(places: Collection[Place]) -> dict[str, np.ndarray]:
    """The [M/H], Teff and log g that occur among some places, ascending."""
    return {name: np.unique([place[k] for place in places]) for k, name in enumerate(NODE)}


def positions(places: Iterable[Place], axes: dict[str, np.ndarray]) -> list[tuple[int, ...]]:
    """Each place's index on the grid."""
    columns = zip(NODE, zip(*places, strict=True), strict=True)
    return list(zip(*(np.searchsorted(axes[name], values).tolist() for name, values in columns), strict=True))


def _colour_variables(colours: np.ndarray, bands: Sequence[Band]) -> dict[str, Any]:
    arrays = {
        "light_share": colours[..., :KNOTS],
        "beaming": colours[..., KNOTS],
        "knot_wavelength": np.array([knot_wavelengths(band) for band in bands]),
    }
    return described(arrays, COLOURS)


def _empty_arrays(axes: dict[str, np.ndarray], rays: int) -> dict[str, np.ndarray]:
    sizes = {name: len(axis) for name, axis in axes.items()} | {"ray": rays}
    shapes = {name: [sizes[dim] for dim in dims] for name, (dims, *_) in VARIABLES.items()}
    size = 8 * sum(np.prod(shape, dtype=float) for shape in shapes.values())
    if size > LARGEST_BYTES:
        raise AtmgridError(
            f"The cube would take {size / 2**30:.0f} GiB, above the limit of {LARGEST_BYTES // 2**30}: its "
            f"models span {sizes['mh']} metallicities, {sizes['teff']} temperatures and {sizes['logg']} "
            f"gravities, in {sizes['band']} bands. Use models that lie on a grid, or build it in parts."
        )
    return {
        name: np.full(shape, "", dtype=object) if name.startswith("source") else np.full(shape, np.nan)
        for name, shape in shapes.items()
    }


def _fill(arrays: dict[str, np.ndarray], index: tuple[int, ...], node: Node, angles: np.ndarray) -> None:
    mu, intensity = node.table.mu, node.table.intensity
    arrays["intensity"][index] = resample(mu, intensity, angles)
    arrays["native_mu"][index][: len(mu)] = mu
    arrays["native_intensity"][index][: len(mu)] = intensity
    arrays["source_file"][index] = PurePath(node.source).name
    arrays["source_hash"][index] = node.source_hash
    for name in ("disc_intensity", "mu_cut", "lost_light", "mu_edge"):
        arrays[name][index] = getattr(node.limb, name)


def described(arrays: dict[str, np.ndarray], schema: dict[str, Any]) -> dict[str, Any]:
    """Arrays as xarray's variables, with the dimensions, units and long names of a schema."""
    return {
        name: (dims, arrays[name], {"units": units, "long_name": long_name})
        for name, (dims, units, long_name) in schema.items()
    }


def provenance(nodes: Sequence[Node], skipped: Sequence[Problem]) -> dict[str, Any]:
    """The attributes of a cube of these diagnosed models."""
    geometries = {node.limb.geometry for node in nodes if node.limb}
    return _attributes(
        geometries.pop() if len(geometries) == 1 else "mixed",
        "; ".join(sorted({node.table.origin for node in nodes if node.table.origin})),
        any(node.table.idealised for node in nodes),
        skipped,
    )


def _attributes(geometry: str, origin: str, idealised: bool, skipped: Sequence[Problem]) -> dict[str, Any]:
    # Exported tables keep their origin, so a cube built again from one is still known to be a composite.
    composite = "composite" in origin.lower()
    kind = "spherical and plane-parallel" if geometry == "mixed" else geometry
    title = f"Band intensities of {'idealised ' * idealised}{'composite ' * composite}{kind} models"
    holes = [{"source": PurePath(problem.source).name, "reason": problem.reason} for problem in skipped]
    return {
        "title": f"{title}: {origin}" if origin else title,
        "format_version": FORMAT_VERSION,
        "atmgrid_version": __version__,
        "geometry": geometry,
        **({} if geometry == "plane-parallel" else {"limb": "outer"}),
        "origin": origin,
        "idealised": int(idealised),
        **({"composite": 1} if composite else {}),
        "skipped": json.dumps(holes),
    }
