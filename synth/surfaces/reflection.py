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

from ..numerics.compiled import Floats
from ..radiation.profiles import SMOOTH, disc_rule
from ..shapes.disc import DiscShape
from ..shapes.mesh import Mesh
from ..system import Law
from .incident_flux import lit_share
from .view_factors import DEGREE, NO_SHADE, exchange

# The signs of y and z in the four quadrants, in order round the line of centres.
_SIGN_Y, _SIGN_Z = np.array([1.0, -1.0, -1.0, 1.0]), np.array([1.0, 1.0, -1.0, -1.0])

_SETTLED = 1e-8  # the relative change in flux at which the iteration ends; the next round's is far smaller
_MOST_REFLECTIONS = 200  # only stars in contact, with albedos of 1, need more than a few


class Radiator(NamedTuple):
    """A star as reflection sees it. Fluxes are in units of σ, that is as T⁴."""

    elements: Floats  # [x, y, z, normal x, y, z, area; ring; sector], from `elements`
    own_flux: Floats  # [case, ring, sector]: all sectors, or the first quadrant's if all four are alike
    albedo: float
    law: Law


def round_the_axis(quadrant: Floats) -> Floats:
    """Values on one quadrant's sectors, mirrored to all four."""
    return np.concatenate([quadrant, quadrant[..., ::-1]] * 2, axis=-1)


def elements(mesh: Mesh, index: int) -> Floats:
    """The whole star at one of a mesh's separations, as `Radiator.elements`."""
    fields = [field[index] for field in (*mesh[:6], mesh.area)]
    if mesh.copies == 1:
        return np.stack(fields)
    x, y, z, normal_x, normal_y, normal_z, area = round_the_axis(np.stack(fields))
    sign_y, sign_z = (np.repeat(signs, mesh.x.shape[2]) for signs in (_SIGN_Y, _SIGN_Z))
    return np.stack([x, sign_y * y, sign_z * z, normal_x, sign_y * normal_y, sign_z * normal_z, area])


@lru_cache(maxsize=16)
def _polynomial(law: Law) -> Floats:
    """Intensity for unit flux as a polynomial in μ. Where that is not exact, it keeps the law's first moments."""
    mu, weight = disc_rule(SMOOTH)
    profile = atmgrid.limb_law(law.law, law.coefficients, mu)
    unit = profile / (np.pi * profile @ weight)
    return np.polynomial.polynomial.polyfit(mu, unit, DEGREE, w=weight**0.5).astype(float)


def _rings_facing(star: Floats, other: Floats, distance: float) -> int:
    """How many rings from the nose could see the other star, and three more for the interpolation."""
    x, y, z, nx, ny, nz, _ = star
    size = math.sqrt((other[:3] ** 2).sum(axis=0).max())
    sees = (nx * (distance - x) - ny * y - nz * z > -size).any(axis=1)
    return min(int(np.flatnonzero(sees).max(initial=0)) + 4, len(sees))


def _sources(star: Floats, sectors: int, distance: float) -> Floats:
    """Elements in the other star's frame. With a quadrant's `sectors`, its four images follow one another."""
    if sectors < star.shape[2]:
        star = star.reshape(7, -1, 4, sectors).swapaxes(1, 2).copy()
        star[:, 1::2] = star[:, 1::2, :, ::-1]
    # The two body frames face each other: they differ by half a turn about z, and by the separation.
    x, y, z, normal_x, normal_y, normal_z, area = star.reshape(7, -1)
    return np.stack([distance - x, -y, z, -normal_x, -normal_y, normal_z, area])


def mutual(
    stars: tuple[Radiator, Radiator], distance: float, disc: DiscShape | None, core: float
) -> list[Floats]:
    """Each star's fields, as [case, field, ring, sector], after as many reflections as matter.

    `core` is star 2's radius.
    """
    rings = [_rings_facing(stars[k].elements, stars[1 - k].elements, distance) for k in (0, 1)]
    cases, _, sectors = stars[0].own_flux.shape
    receivers = [star.elements[:, :count, :sectors] for star, count in zip(stars, rings, strict=True)]

    def onto(k: int, shaded_by: DiscShape | None) -> Floats:
        sources = _sources(stars[1 - k].elements[:, : rings[1 - k]], sectors, distance)
        shade = (*shaded_by[:3], 0.0 if k else distance) if shaded_by else NO_SHADE
        points = receivers[k].reshape(7, -1).copy()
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
