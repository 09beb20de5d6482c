"""Irradiation: Wilson's (1990) multiple reflection between two stars, and heating by a point source.

The incident flux is found on a coarse mesh and interpolated. It has a kink where the source sets, so two
smooth fields are kept instead. With E₊ the flux from above the local horizon and E₋ the flux that would come
from below it, they are S = E₊ − E₋ and W = 4 E₊ E₋, and E₊ = (S + √(S² + W)) / 2.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import atmgrid

from ..compiled import Floats, Ints, kernel
from ..geometry.disc import DiscShape
from ..geometry.mesh import Mesh
from ..system import Law
from .blackbody import disc_rule

_DEGREE = 6
# The signs of y and z in the four quadrants, in order round the line of centres.
_SIGN_Y, _SIGN_Z = np.array([1.0, -1.0, -1.0, 1.0]), np.array([1.0, 1.0, -1.0, -1.0])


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
    whole = round_the_axis(np.stack([field[index] for field in (*mesh[:6], mesh.area)]))
    sectors = mesh.x.shape[2]
    whole[1:5:3] *= np.repeat(_SIGN_Y, sectors)
    whole[2:6:3] *= np.repeat(_SIGN_Z, sectors)
    return whole


@lru_cache(maxsize=16)
def _polynomial(law: Law) -> Floats:
    """Intensity for unit flux as a polynomial in √μ: exact for most laws, and to 1e-6 of the flux for the rest."""
    mu, weight = disc_rule()
    profile = atmgrid.limb_law(law.law, law.coefficients, mu)
    return np.polynomial.polynomial.polyfit(
        np.sqrt(mu), profile / (np.pi * profile @ weight), _DEGREE, w=weight**0.5
    )


def _rings_facing(star: Floats, other: Floats, distance: float) -> int:
    """How many rings from the nose could see the other star, and three more for the interpolation."""
    x, y, z, nx, ny, nz, _ = star
    size = math.sqrt((other[:3] ** 2).sum(axis=0).max())
    sees = (nx * (distance - x) - ny * y - nz * z > -size).any(axis=1)
    return min(int(np.flatnonzero(sees).max(initial=0)) + 4, len(sees))


def mutual(stars: tuple[Radiator, Radiator], distance: float, disc: DiscShape | None) -> list[Floats]:
    """S and W on each star's mesh, as [case, field, ring, sector], after as many reflections as matter."""
    rings = [_rings_facing(stars[k].elements, stars[1 - k].elements, distance) for k in (0, 1)]
    cases, _, sectors = stars[0].own_flux.shape
    exchange = []
    for k in (0, 1):
        receivers = np.ascontiguousarray(stars[k].elements[:, : rings[k], :sectors]).reshape(7, -1)
        sources = stars[1 - k].elements[:, : rings[1 - k]].copy()
        if (
            sectors < sources.shape[2]
        ):  # one image of the quadrant after another, each in the quadrant's order
            sources = sources.reshape(7, -1, 4, sectors).swapaxes(1, 2).copy()
            sources[:, 1::2] = sources[:, 1::2, :, ::-1]
        sources = sources.reshape(7, -1)
        sources[[0, 1, 3, 4]] *= -1.0  # into the receiver's frame
        sources[0] += distance
        shade = (disc.inner, disc.outer, disc.slope, 0.0 if k else distance) if disc else (0.0, 0.0, 0.0, 0.0)
        polynomial = _polynomial(stars[1 - k].law)
        exchange.append(_exchange(receivers, sources, rings[1 - k] * sectors, polynomial, shade))

    own = [star.own_flux[:, :count].reshape(cases, -1) for star, count in zip(stars, rings, strict=True)]
    flux = list(own)
    for _ in range(200):
        before = flux[0]
        for k in (1, 0):
            flux[k] = own[k] + stars[k].albedo * (flux[1 - k] @ exchange[k][0].T)
        if np.abs(flux[0] / before - 1.0).max() < 1e-5:
            break

    tables = []
    for k in (0, 1):
        above, below = ((flux[1 - k] @ part.T).reshape(cases, rings[k], sectors) for part in exchange[k])
        table = np.zeros((cases, 2, *stars[k].own_flux.shape[1:]))
        table[:, 0, rings[k] :] = -below[:, -1:]
        table[:, 0, : rings[k]], table[:, 1, : rings[k]] = above - below, 4.0 * above * below
        tables.append(table if sectors == stars[k].elements.shape[2] else round_the_axis(table))
    return tables


def point_source(star: Floats, distance: float, power: float) -> Floats:
    """S and W for an isotropic source at the companion's centre."""
    x, y, z, nx, ny, nz, _ = star
    facing = (nx * (distance - x) - ny * y - nz * z) / ((distance - x) ** 2 + y**2 + z**2) ** 1.5
    return np.stack([power / (4.0 * np.pi) * facing, np.zeros(x.shape)])[None]


@kernel
def _clearance(shade: tuple[float, float, float, float], start: Floats, end: Floats) -> float:
    """How far a ray from star 2 (`start`) to star 1 clears the disc, as a height where it starts."""
    inner, outer, slope, centre = shade
    x, y, z = start[0] - centre, start[1], start[2]
    dx, dy, dz = end[0] - start[0], end[1] - start[1], end[2] - start[2]
    flat2, offset = dx * dx + dy * dy, x * dx + y * dy
    inner = max(inner, math.hypot(x, y))
    near = (math.sqrt(max(offset**2 + flat2 * (inner**2 - x * x - y * y), 0.0)) - offset) / flat2
    far = (math.sqrt(max(offset**2 + flat2 * (outer**2 - x * x - y * y), 0.0)) - offset) / flat2
    side = math.copysign(1.0, z + far * dz)
    return min(side * (z + near * dz) - slope * inner, abs(z + far * dz) - slope * outer)


@kernel
def _exchange(
    receivers: Floats, sources: Floats, columns: int, law: Floats, shade: tuple[float, float, float, float]
) -> Floats:
    """[above or below the horizon, receiver, source]: flux received for unit flux emitted.

    Sources beyond `columns` are mirror images, and are added to the column of their original.
    """
    out = np.zeros((2, receivers.shape[1], columns))
    row = np.empty(sources.shape[1])
    c0, c1, c2, c3, c4, c5, c6 = law[0], law[1], law[2], law[3], law[4], law[5], law[6]
    x, y, z, nx, ny, nz, area = (
        sources[0],
        sources[1],
        sources[2],
        sources[3],
        sources[4],
        sources[5],
        sources[6],
    )
    for i in range(receivers.shape[1]):
        x0, y0, z0 = receivers[0, i], receivers[1, i], receivers[2, i]
        nx0, ny0, nz0 = receivers[3, i], receivers[4, i], receivers[5, i]
        for j in range(len(row)):
            dx, dy, dz = x[j] - x0, y[j] - y0, z[j] - z0
            inverse = 1.0 / math.sqrt(dx * dx + dy * dy + dz * dz)
            mu = max(-(dx * nx[j] + dy * ny[j] + dz * nz[j]) * inverse, 0.0)
            s = math.sqrt(mu)
            profile = c0 + s * (c1 + s * (c2 + s * (c3 + s * (c4 + s * (c5 + s * c6)))))
            row[j] = profile * mu * area[j] * (dx * nx0 + dy * ny0 + dz * nz0) * inverse * inverse * inverse
        for j in range(len(row) if shade[1] else 0):
            if row[j]:
                # The shadow's edge is spread over an element, so that it moves smoothly with the parameters.
                if shade[3]:
                    gap = _clearance(shade, sources[:, j], receivers[:, i])
                else:
                    gap = _clearance(shade, receivers[:, i], sources[:, j])
                row[j] *= min(max(0.5 + gap / math.sqrt(area[j] + receivers[6, i]), 0.0), 1.0)
        above, below = out[0, i], out[1, i]
        for first in range(0, len(row), columns):
            image = row[first : first + columns]
            for j in range(columns):
                above[j] += max(image[j], 0.0)
                below[j] -= min(image[j], 0.0)
    return out


def incident(tables: Floats, which: Ints, along: Floats, y: Floats, z: Floats) -> Floats:
    """The incident flux at surface points, from tables[which]. `along` runs from −1 at the back to 1 at the nose."""
    return _interpolate(tables, which, np.arccos(np.clip(along, -1.0, 1.0)), np.arctan2(z, y))


@kernel
def _cubic(u: float) -> tuple[float, float, float, float]:
    outer, inner = u * (u - 1.0) / 6.0, (u + 1.0) * (2.0 - u) / 2.0
    return outer * (2.0 - u), inner * (1.0 - u), inner * u, outer * (u + 1.0)


@kernel
def _interpolate(tables: Floats, which: Ints, polar: Floats, azimuth: Floats) -> Floats:
    rings, sectors = tables.shape[2], tables.shape[3]
    out = np.empty(len(which))
    for n in range(len(which)):
        ring, sector = polar[n] / math.pi * rings - 0.5, (azimuth[n] / (2.0 * math.pi) + 1.0) * sectors - 0.5
        i, j = min(max(int(ring), 1), rings - 3), int(sector)
        down, across = _cubic(ring - i), _cubic(sector - j)
        signed, product = 0.0, 0.0
        for b in range(4):
            column = j + b - 1
            column -= sectors if column >= sectors else 0
            for a in range(4):
                signed += down[a] * across[b] * tables[which[n], 0, i + a - 1, column]
                product += down[a] * across[b] * tables[which[n], 1, i + a - 1, column]
        out[n] = 0.5 * (signed + math.sqrt(max(signed * signed + product, 0.0)))
    return out
