"""How much of each element's light falls on each element of the other star.

A source j with bolometric flux F_j has the intensity F_j D(μ_j), where D is its limb-darkening law scaled so that
2π ∫ D μ dμ = 1. A receiver i at a distance d then gets the flux K_ij F_j (Wilson 1990), with

    K_ij = D(μ_j) μ_j μ_i A_j / d².

A_j is the source's area, and μ_i and μ_j are the cosines between each normal and the line that joins the two. Elements
are columns of the rows x, y, z, normal x, y, z and area, in the receivers' body frame.
"""

import math

import numpy as np

from ..numerics.compiled import Floats, compiled, inner

DEGREE = 6  # of the polynomial in μ that stands for a bolometric law
Shade = tuple[float, float, float, float]  # a disc's inner and outer radius, its slope and its centre's x
NO_SHADE = (0.0, 0.0, 0.0, 0.0)


@inner
def _unshaded(shade: Shade, start: Floats, i: int, end: Floats, j: int) -> float:
    """The share of the rays from element i of star 2 to element j of star 1 that clear the disc.

    The shadow's edge is spread over the width of that bundle, so that it moves smoothly with the parameters.
    Star 1 receives at points, since `incident.lit_share` resolves the shadow there.
    """
    inner, outer, slope, centre = shade
    x, y, z = start[0, i] - centre, start[1, i], start[2, i]
    dx, dy, dz = end[0, j] - start[0, i], end[1, j] - start[1, i], end[2, j] - z
    flat2, offset, from_axis2 = dx * dx + dy * dy, x * dx + y * dy, x * x + y * y
    side, share = 0.0, 1.0  # side: whether the ray passes above the disc or below it
    for radius in (outer, max(inner, math.sqrt(from_axis2))):
        # How far along the ray, from 0 to 1, it crosses the cylinder of this radius round the disc's axis.
        passage = (
            math.sqrt(max(offset * offset + flat2 * (radius * radius - from_axis2), 0.0)) - offset
        ) / flat2
        side = side or math.copysign(1.0, z + passage * dz)
        width = math.sqrt(
            (1.0 - passage) ** 2 * start[6, i] + (0.0 if centre else passage * passage * end[6, j])
        )
        share = min(share, 0.5 + (side * (z + passage * dz) - slope * radius) / width)
    return max(share, 0.0)


@compiled
def exchange(receivers: Floats, sources: Floats, columns: int, law: Floats, shade: Shade) -> Floats:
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
            profile = c0 + mu * (c1 + mu * (c2 + mu * (c3 + mu * (c4 + mu * (c5 + mu * c6)))))
            row[j] = profile * mu * area[j] * (dx * nx0 + dy * ny0 + dz * nz0) * inverse * inverse * inverse
        for j in range(len(row) if shade[1] else 0):
            if row[j] and shade[3]:
                row[j] *= _unshaded(shade, sources, j, receivers, i)
            elif row[j]:
                row[j] *= _unshaded(shade, receivers, i, sources, j)
        above, below = out[0, i], out[1, i]
        for first in range(0, len(row), columns):
            image = row[first : first + columns]
            for j in range(columns):
                above[j] += max(image[j], 0.0)
                below[j] -= min(image[j], 0.0)
    return out
