"""One model on its way into a cube: its band profiles, where it came from, and its diagnostics."""

from dataclasses import dataclass, replace

import numpy as np

from . import diagnostics
from .errors import AtmgridError
from .model import BandTable, Geometry

GEOMETRIES = ("spherical", "plane-parallel")


@dataclass(frozen=True, eq=False)
class Limb:
    """A model's diagnostics. The arrays hold one value for each band."""

    geometry: Geometry
    mu_edge: float
    mu_cut: np.ndarray
    lost_light: np.ndarray
    disc_intensity: np.ndarray


@dataclass(frozen=True, eq=False)
class Node:
    """`broadband` is the wavelength-integrated profile, which a model read from a band table lacks."""

    table: BandTable
    source: str = ""
    source_hash: str = ""
    broadband: np.ndarray | None = None
    limb: Limb | None = None


@dataclass(frozen=True)
class Problem:
    """Why a file, or one of its models, could not be used."""

    source: str
    reason: str


def diagnose(node: Node, geometry: str | None = None) -> Node:
    """Attach the diagnostics. The geometry is the one given, or the source's own, or what the profiles show."""
    check_geometry(geometry)
    mu, intensity = node.table.mu, node.table.intensity
    profiles = intensity if node.broadband is None else node.broadband
    spherical = (geometry or node.table.geometry or diagnostics.geometry(mu, profiles)) == "spherical"
    limb = Limb(
        geometry="spherical" if spherical else "plane-parallel",
        mu_edge=diagnostics.mu_edge(mu, profiles) if spherical else 0.0,
        mu_cut=diagnostics.mu_cut(mu, intensity),
        lost_light=diagnostics.lost_light(mu, intensity),
        disc_intensity=diagnostics.disc_intensity(mu, intensity),
    )
    return replace(node, limb=limb)


def check_geometry(geometry: str | None) -> None:
    if geometry is not None and geometry not in GEOMETRIES:
        raise AtmgridError(f"The geometry must be {' or '.join(GEOMETRIES)}, not {geometry!r}.")
