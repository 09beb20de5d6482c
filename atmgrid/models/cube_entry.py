"""One model on its way into a cube: its band profiles, where it came from, and its diagnostics."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import AtmgridError
from . import limb_diagnostics as diagnostics
from .spectrum import BandTable, Geometry

GEOMETRIES = ("spherical", "plane-parallel")
_GROUP = 64  # models diagnosed at once: enough to hide numpy's overhead, in little memory


@dataclass(frozen=True, eq=False)
class Limb:
    """A model's diagnostics. The arrays hold one value for each band."""

    geometry: Geometry
    mu_edge: float
    mu_cut: np.ndarray
    lost_light: np.ndarray
    disc_intensity: np.ndarray


@dataclass(frozen=True)
class KeptSpectrum:
    """A model's I(λ, μ), which waits on disk. Its two arrays are named by their hashes.

    `averaged` says that the values are means over hat functions, and not the source's own.
    """

    intensity: str
    wavelength: str
    averaged: bool


@dataclass(frozen=True, eq=False)
class Node:
    """One model at a node of the grid, with the name and hash of the file that it came from.

    `broadband` is the profile that places the limb, whichever bands the cube has. For a spectrum it is the
    wavelength-integrated profile, and for a band table all its columns. `colours` is [band, number], as
    `bands.colour.ColourWeights` gives it, and `spectrum` is what was kept for a spectral cube.
    """

    table: BandTable
    source: str = ""
    source_hash: str = ""
    broadband: np.ndarray | None = None
    limb: Limb | None = None
    colours: np.ndarray | None = None
    spectrum: KeptSpectrum | None = None

    @property
    def profiles(self) -> np.ndarray:
        return self.table.intensity if self.broadband is None else self.broadband

    @property
    def from_table(self) -> bool:
        return self.profiles.ndim == 2


@dataclass(frozen=True)
class Problem:
    """Why a file, or one of its models, could not be used."""

    source: str
    reason: str


def diagnose(nodes: Sequence[Node], geometry: str | None = None) -> list[Node]:
    """Attach the diagnostics. The geometry is as given, or as the source says, or as the profiles show."""
    check_geometry(geometry)
    done = list(nodes)
    for group in groups([(node.table.intensity.shape, node.profiles.shape) for node in nodes]):
        for k, limb in zip(group, _limbs([nodes[k] for k in group], geometry), strict=True):
            done[k] = replace(nodes[k], limb=limb)
    return done


def groups(kinds: Iterable[Hashable]) -> Iterator[list[int]]:
    """The positions of equal kinds, in groups small enough to be stacked in one array."""
    positions = defaultdict(list)
    for k, kind in enumerate(kinds):
        positions[kind].append(k)
    for same in positions.values():
        yield from (same[start : start + _GROUP] for start in range(0, len(same), _GROUP))


def _limbs(nodes: Sequence[Node], geometry: str | None) -> Iterator[Limb]:
    mu = np.stack([node.table.mu for node in nodes], axis=1)
    intensity = np.stack([node.table.intensity for node in nodes], axis=1)
    profiles = np.stack([node.profiles for node in nodes], axis=1)
    spherical, edge = diagnostics.is_spherical(mu, profiles), diagnostics.mu_edge(mu, profiles)
    cut, lost = diagnostics.mu_cut(mu, intensity), diagnostics.lost_light(mu, intensity)
    disc = diagnostics.disc_intensity(mu, intensity)
    for k, node in enumerate(nodes):
        stated = geometry or node.table.geometry
        if stated == "spherical" or (spherical[k] and not stated):
            yield Limb("spherical", float(edge[k]), cut[k], lost[k], disc[k])
        else:
            yield Limb("plane-parallel", 0.0, cut[k], lost[k], disc[k])


def check_geometry(geometry: str | None) -> None:
    if geometry is not None and geometry not in GEOMETRIES:
        raise AtmgridError(f"The geometry must be {' or '.join(GEOMETRIES)}, not {geometry!r}.")
