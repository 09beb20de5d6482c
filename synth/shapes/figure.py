"""Which equipotential a star fills, given its fill factor, its volume or an envelope's fill-out."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Records, compiled, inner
from .extents import measure, on_axis, prepare, saddle
from .mesh import Grid, Mesh, build, grid
from .roche import LOBE, Field, excess


class Figure(NamedTuple):
    """A star's shape at one or more separations."""

    lobes: Records
    mesh: Mesh
    radius: Floats  # of the sphere of equal volume
    flattening: float  # the greatest C r_pole³, which is 4/27 at break-up
    fill: float  # the greatest x_point / x_L1

    @property
    def polar_gravity(self) -> Floats:
        """|∇Ω| at an upright star's pole, where ∂Ω/∂z = −1/r² − q r/r₂³ and ∂Ω/∂x = q D/r₂³ − q/D²."""
        pole, distance = self.lobes["pole"], self.lobes["distance"]
        other = self.lobes["q"] / np.hypot(pole, distance) ** 3
        return np.hypot(pole**-2 + other * pole, other * distance - self.lobes["q"] / distance**2)


def lobes_of(q: float, rotation: float, distance: Floats, spin: Floats | None = None) -> Records:
    """Lobes whose potentials are still to be set. spin[lobe, 3] is a tilted star's axis in its body frame."""
    lobes = np.zeros(len(distance), LOBE)
    prepare(lobes, float(q), float(rotation), distance)
    if spin is not None:
        lobes["spin"]["x"], lobes["spin"]["y"] = spin[:, 0], spin[:, 1]
        lobes["spin"]["z"] = np.minimum(spin[:, 2], np.nextafter(1.0, 0.0))  # exactly 1 marks an upright star
    return lobes


def _constants(lobes: Records) -> tuple[float, float, float]:
    lobe = lobes[0]
    return float(lobe["q"]), float(lobe["distance"]), float(lobe["centrifugal"])


def _grid_for_volume(flattening: float, fill: float, whole: bool = False) -> Grid:
    """A small star is nearly round. Fast rotation sharpens the equator, which the sectors must then resolve.

    A tilted star's rings are spaced in angle, and do not crowd into a sharp nose, so it needs more of them.
    """
    if flattening > 0.11:
        return grid(64, 32, whole, ridged=True)
    if whole and fill > 0.9:
        return grid(64, 12 if flattening > 0.06 else 4, whole)
    if flattening > 0.06:
        return grid(32, 12, whole)
    return grid(24, 4, whole) if fill > 0.55 or flattening > 0.02 else grid(14, 3, whole)


def _finish(lobes: Records) -> Figure:
    distortion = measure(lobes)
    mesh = build(lobes, _grid_for_volume(*distortion))
    return Figure(lobes, mesh, _volumes(mesh)[0], *distortion)


@lru_cache(maxsize=16)
def from_fill(q: float, rotation: float, distance: float, fill: float) -> Figure:
    """The equipotential through the point that lies `fill` of the way from the centre to L1."""
    lobes = lobes_of(q, rotation, np.array([distance]))
    lobes["potential"] = on_axis(*_constants(lobes), fill * float(lobes["l1"][0]))
    return _finish(lobes)


@lru_cache(maxsize=16)
def from_radius(q: float, rotation: float, distance: float, radius: float) -> Figure:
    return with_volume(q, rotation, np.array([distance]), radius)


def with_volume(
    q: float, rotation: float, distance: Floats, radius: float, spin: Floats | None = None
) -> Figure:
    """The figures of one volume at several separations and tilts. An upright star too large for its lobe fills it."""
    lobes = lobes_of(q, rotation, distance, spin)
    # The first guess is Ω averaged over a sphere of that radius.
    lobes["potential"] = q / distance + (1.0 / radius + rotation**2 * (1.0 + q) * radius**2 / 3.0)
    if spin is not None:  # no tilted star overflows at the potential of the upright one's lobe
        upright = lobes_of(q, rotation, distance)
        upright["potential"] = lobes["potential"]
        measure(upright)
        lobes["potential"] = upright["potential"]
    mesh, radii = _inflate(lobes, float(radius), _grid_for_volume(*measure(lobes), spin is not None))
    return Figure(lobes, mesh, radii, *measure(lobes))


@compiled
def _volumes(mesh: Mesh) -> tuple[Floats, Floats]:
    """Each shape's radius of equal volume, and ∮ dA/|∇Ω|, which is −dV/dΩ.

    V = ½ ∮ (y n_y + z n_z) dA, by the divergence theorem; the plane of an envelope's neck adds nothing to it.
    """
    radius, shrinking = np.empty(len(mesh.area)), np.zeros(len(mesh.area))
    for k in range(len(radius)):
        volume = 0.0
        for i in range(mesh.area.shape[1]):
            for j in range(mesh.area.shape[2]):
                at, area = (k, i, j), mesh.copies * mesh.area[k, i, j]
                volume += 0.5 * area * (mesh.y[at] * mesh.normal_y[at] + mesh.z[at] * mesh.normal_z[at])
                shrinking[k] += area / mesh.gravity[at]
        radius[k] = (0.75 / np.pi * volume) ** (1.0 / 3.0)
    return radius, shrinking


@inner
def _is_open(mesh: Mesh, k: int, l1: float) -> bool:
    """Whether some spoke of a tilted star's mesh ran out as far as L1 without meeting the surface."""
    for i in range(mesh.x.shape[1]):
        for j in range(mesh.x.shape[2]):
            if mesh.x[k, i, j] ** 2 + mesh.y[k, i, j] ** 2 + mesh.z[k, i, j] ** 2 > (1.0 - 1e-9) * l1 * l1:
                return True
    return False


@compiled
def _inflate(lobes: Records, radius: float, on: Grid) -> tuple[Mesh, Floats]:
    """Newton's method for the potentials, on 1/radius, which is nearly linear in Ω. Returns the mesh and the radii.

    `measure` keeps an upright star within its lobe. A tilted one's lobe is not known beforehand, so a step that
    spills it is taken back by half, and no later step goes as far.
    """
    closed, spilt = lobes["potential"].copy(), np.full(len(lobes), -np.inf)
    for _ in range(60):
        mesh, settled = build(lobes, on), True
        now, shrinking = _volumes(mesh)
        for k, lobe in enumerate(lobes):
            step = (1.0 / radius - 1.0 / now[k]) * 4.0 * np.pi * now[k] ** 4 / shrinking[k]
            full = lobe.nose == lobe.l1 and step < 0.0 and not on.whole
            if on.whole and _is_open(mesh, k, lobe.l1):
                spilt[k], step = lobe.potential, 0.5 * (closed[k] - lobe.potential)
            else:
                closed[k], step = lobe.potential, max(step, 0.5 * (spilt[k] - lobe.potential))
            if abs(step) > 1e-11 / radius and not full:
                lobe.potential += step
                settled = False
        if settled:
            break
        measure(lobes)
    return mesh, now


@lru_cache(maxsize=16)
def envelope(q: float, fillout: float) -> tuple[Figure, Figure]:
    """The two halves of a common envelope, each in its own frame, parted where the neck is narrowest.

    Ω = Ω_L1 − fillout (Ω_L1 − Ω_L2), where L2 is whichever outer saddle point would be overflowed first.
    """
    first, second = (lobes_of(ratio, 1.0, np.ones(1)) for ratio in (q, 1.0 / q))
    shift = 0.5 * (1.0 - q)  # Ω in star 1's frame is q·Ω₂ + shift
    behind_first, behind_second = (
        on_axis(*own, saddle(*own, -1.0)) for own in map(_constants, (first, second))
    )
    inner = on_axis(*_constants(first), float(first["l1"][0]))
    first["potential"] = inner - fillout * (inner - max(behind_first, q * behind_second + shift))
    second["potential"] = (first["potential"] - shift) / q
    if fillout > 0.0:
        first["neck"] = _neck(first)
        second["neck"] = 1.0 - first["neck"]
    return _finish(first), _finish(second)


def _neck(lobes: Records) -> float:
    """x where the envelope's height above the orbital plane is least: there ∂Ω/∂x = 0 on its ridge."""
    field = Field(*_constants(lobes), 0.0, (1.0, 0.0, 0.0), (0.0, 0.0, 1.0))
    x, trial = float(lobes["l1"][0]), lobes.copy()
    for _ in range(40):
        trial["neck"] = x
        measure(trial)
        here, ahead = (excess(field, (at, 0.0, float(trial["waist_z"][0])))[1][0] for at in (x, x + 1e-6))
        step = 1e-6 * here / (ahead - here)
        x -= step
        if abs(step) < 1e-11:
            break
    return x
