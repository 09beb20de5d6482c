"""Irradiation: Wilson's (1990) multiple reflection between two stars, and heating by a point source.

An element i of one star, with albedo A, sends out its own bolometric flux and a share of what it receives:

    F_i = σ T_i⁴ + A Σ_j K_ij F_j.

The sum runs over the other star's elements, with the `view_factors` K. It is solved by iteration, each round adding
one more reflection. Each star's elements are in its own body frame. The results are the fields that `incident_flux`
describes, on a coarse mesh.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import atmgrid

from ..numerics.compiled import Floats, compiled
from ..radiation.profiles import SMOOTH, disc_rule
from ..shapes.disc import DiscShape
from ..shapes.mesh import Mesh
from ..system import Law
from .incident_flux import lit_share
from .view_factors import DEGREE, NO_SHADE, exchange

# [row of the elements, quadrant]: the signs of their images, in order round the line of centres.
_Y, _Z, _SAME = (1.0, -1.0, -1.0, 1.0), (1.0, 1.0, -1.0, -1.0), (1.0, 1.0, 1.0, 1.0)
_MIRRORS = np.array([_SAME, _Y, _Z, _SAME, _Y, _Z, _SAME])
# The two body frames face each other: they differ by half a turn about z, and by the separation.
_FACING = _MIRRORS * np.array([-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0])[:, None]

_SETTLED = 1e-8  # the relative change in flux at which the iteration ends; the next round's is far smaller
_MOST_REFLECTIONS = 200  # only stars in contact, with albedos of 1, need more than a few


class Radiator(NamedTuple):
    """A star as reflection sees it, whole or as the first of four like quadrants. Fluxes are over σ, that is T⁴."""

    elements: Floats  # [x, y, z, normal x, y, z, area; ring; sector], from `elements`
    own_flux: Floats  # [case, ring, sector]
    albedo: float
    law: Law


def round_the_axis(quadrant: Floats) -> Floats:
    """Values on one quadrant's sectors, mirrored to all four."""
    return np.concatenate([quadrant, quadrant[..., ::-1]] * 2, axis=-1)


def elements(mesh: Mesh, index: int, *, whole: bool = True) -> Floats:
    """One of a mesh's shapes as `Radiator.elements`. A quadrant is mirrored if the `whole` star is wanted."""
    fields = np.array([field[index] for field in (*mesh[:6], mesh.area)])
    if mesh.copies == 1 or not whole:
        return fields
    return round_the_axis(fields) * np.repeat(_MIRRORS, fields.shape[2], axis=1)[:, None]


@lru_cache(maxsize=16)
def _polynomial(law: Law) -> Floats:
    """Intensity for unit flux as a polynomial in μ. Where that is not exact, it keeps the law's first moments."""
    mu, weight = disc_rule(SMOOTH)
    profile = atmgrid.limb_law(law.law, law.coefficients, mu)
    unit = profile / (np.pi * profile @ weight)
    return np.polynomial.polynomial.polyfit(mu, unit, DEGREE, w=weight**0.5).astype(float)


@compiled
def _rings_facing(star: Floats, size: float, distance: float) -> int:
    """How many rings from the nose could see the other star, of this radius; and three more for the interpolation."""
    last = 0
    for ring in range(star.shape[1]):
        for sector in range(star.shape[2]):
            x, y, z, nx, ny, nz, _ = star[:, ring, sector]
            if nx * (distance - x) - ny * y - nz * z > -size:
                last = ring
    return int(min(last + 4, star.shape[1]))


def _sources(star: Floats, copies: int, distance: float) -> Floats:
    """Elements in the other star's frame. A quadrant's four images follow one another."""
    sources = (star.reshape(7, 1, -1) * _FACING[:, :copies, None]).reshape(7, -1)
    sources[0] += distance
    return sources


def mutual(
    stars: tuple[Radiator, Radiator], whole: bool, distance: float, disc: DiscShape | None, core: float
) -> list[Floats]:
    """Each star's fields, as [case, field, ring, sector], after as many reflections as matter.

    `core` is star 2's radius.
    """
    sizes = [math.sqrt((star.elements[:3] ** 2).sum(axis=0).max()) for star in stars]
    rings = [_rings_facing(stars[k].elements, sizes[1 - k], distance) for k in (0, 1)]
    cases, _, sectors = stars[0].own_flux.shape
    receivers = [star.elements[:, :count].copy() for star, count in zip(stars, rings, strict=True)]

    def onto(k: int, shaded_by: DiscShape | None) -> Floats:
        sources = _sources(receivers[1 - k], 1 if whole else 4, distance)
        shade = (*shaded_by[:3], 0.0 if k else distance) if shaded_by else NO_SHADE
        points = receivers[k].reshape(7, -1)
        return exchange(points, sources, rings[1 - k] * sectors, _polynomial(stars[1 - k].law), shade)

    matrices = [onto(k, disc) for k in (0, 1)]
    own = [star.own_flux[:, :count].reshape(cases, -1) for star, count in zip(stars, rings, strict=True)]
    flux = list(own)
    for _ in range(_MOST_REFLECTIONS):
        before = flux[0]
        for k in (1, 0):
            flux[k] = own[k] + stars[k].albedo * (flux[1 - k] @ matrices[k][0].T)
        if np.abs(flux[0] / before - 1.0).max() < _SETTLED:
            break

    def received(k: int, matrix: Floats) -> Floats:
        return (flux[1 - k] @ matrix.T).reshape(cases, rings[k], sectors)

    tables = []
    for k in (0, 1):
        pointwise = disc if k == 0 else None
        above, below = (received(k, part) for part in (onto(k, None) if pointwise else matrices[k]))
        table = np.zeros((cases, 3 if disc else 2, *stars[k].own_flux.shape[1:]))
        table[:, 0, rings[k] :] = -below[:, -1:]
        table[:, 0, : rings[k]], table[:, 1, : rings[k]] = above - below, 4.0 * above * below
        if pointwise:
            x, y, z = receivers[k][:3]
            model = above * lit_share(pointwise, core, np.hypot(distance - x, y), z)
            table[:, 2, : rings[k]] = received(k, matrices[k][0]) - model
        tables.append(table)
    return tables


def point_source(star: Floats, distance: float, power: float) -> Floats:
    """S and W for an isotropic source at the companion's centre: S = L cos θ / (4π d²), and W = 0.

    `power` is L / (σ a²), and θ is the angle between the normal and the direction to the source.
    """
    x, y, z, nx, ny, nz, _ = star
    facing = (nx * (distance - x) - ny * y - nz * z) / ((distance - x) ** 2 + y**2 + z**2) ** 1.5
    return np.stack([power / (4.0 * np.pi) * facing, np.zeros(x.shape)])[None]
