"""The compiled loops. They are serial and release the GIL, so callers may run them from many threads.

Each takes the queries as flat arrays, of which any may hold one value for all, clamps them to the grid, and
returns whether any left the covered nodes. Work that does not depend on μ is done once for a run of queries
at the same [M/H], Teff and log g. Indices are unsigned because numba then skips its test for negative ones.
"""

import math

import numba
import numpy as np
from numba import uint64 as index

from .grid import Array
from .tables import LinearTables, Rows, SmoothTables

# These flags leave NaN alone.
_FLAGS = {"contract", "nsz"}
_kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=_FLAGS, no_cfunc_wrapper=True)
_helper = numba.njit(
    error_model="numpy", fastmath=_FLAGS, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)


@_helper
def _pick(values: Array, query: int) -> float:
    return values[index(query if values.size > 1 else 0)]


@_helper
def _locate(axis: Array, value: float) -> tuple[int, int, float, bool]:
    """The nodes on each side of a value, the share of the upper one, and whether the value was clamped."""
    low, size = 0, axis.size - 1
    while size > 1:
        half = size >> 1
        low += half * (axis[index(low + half)] <= value)
        size -= half
    below, above = axis[index(low)], axis[index(low + size)]
    if value <= below:
        return low, low, 0.0, value < below
    if value >= above:
        return low + size, low + size, 0.0, value > above
    return low, low + 1, (value - below) / (above - below), False


@_helper
def _find_ray(rays: Array, first_ray: Rows, row: int, mu: float) -> tuple[int, int, float]:
    """A model's rays on each side of μ, and the share of the upper one."""
    ray = first_ray[row, index(mu * (first_ray.shape[1] - 1))]
    low = index(ray)
    while rays[row, low + index(1)] <= mu:
        low += index(1)
    high = low + index(1)
    past = mu - rays[row, low]
    return low, high, past / (rays[row, high] - rays[row, low]) if past > 0 else 0.0


@_helper
def _unit(mu: float) -> float:
    return 0.0 if mu < 0 else 1.0 if mu > 1 else mu


@_kernel
def linear(
    tables: LinearTables, photosphere: bool, mhs: Array, teffs: Array, loggs: Array, mus: Array, out: Array
) -> bool:
    """Orosz & Hauschildt (2000), section 2.2: linear in μ within each model, then in log g and Teff."""
    mh_axis, teff_axis, logg_axis, covered, start, rows, weights, edges, rays, first_ray, intensity = tables
    nodes, shares = np.empty(8, np.uint64), np.empty(8, np.float64)
    corners, strayed = 0, False
    mh = teff = logg = math.nan
    for query in range(len(out)):
        mu = _unit(_pick(mus, query))
        if _pick(teffs, query) != teff or _pick(loggs, query) != logg or _pick(mhs, query) != mh:
            mh, teff, logg = _pick(mhs, query), _pick(teffs, query), _pick(loggs, query)
            corners = 0
            if mh == mh and teff == teff and logg == logg:
                m0, m1, m, m_out = _locate(mh_axis, mh)
                t0, t1, t, t_out = _locate(teff_axis, teff)
                g0, g1, g, g_out = _locate(logg_axis, logg)
                strayed |= m_out | t_out | g_out
                for i in range(m0, m1 + 1):
                    for j in range(t0, t1 + 1):
                        share = (m if i > m0 else 1 - m) * (t if j > t0 else 1 - t)
                        for k in range(g0, g1 + 1):
                            node = index((i * teff_axis.size + j) * logg_axis.size + k)
                            strayed |= not covered[node]
                            nodes[index(corners)] = node
                            shares[index(corners)] = share * (g if k > g0 else 1 - g)
                            corners += 1

        usable = corners > 0 and mu == mu
        for band in range(out.shape[1]):
            out[query, band] = 0.0 if usable else math.nan
        for corner in range(corners if usable else 0):
            node = nodes[corner]
            for part in range(start[node], start[node + index(1)]):
                row, weight = index(rows[part]), shares[corner] * weights[part]
                own = math.sqrt(mu * mu + edges[row] * edges[row] * (1 - mu * mu)) if photosphere else mu
                low, high, upper = _find_ray(rays, first_ray, row, own)
                upper *= weight
                lower = weight - upper
                for band in range(out.shape[1]):
                    out[query, band] += lower * intensity[row, low, band] + upper * intensity[row, high, band]
    return strayed


@_kernel
def smooth(
    tables: SmoothTables, photosphere: bool, mhs: Array, teffs: Array, loggs: Array, mus: Array, out: Array
) -> bool:
    """A multilinear blend of the cubics along a cell's edges, with every corner's limb moved to the query's.

    On a face of the cell only that face's corners count, so neighbouring cells agree there.
    """
    mh_axis, teff_axis, logg_axis, covered, row_of, edges, rays, first_ray, levels, shape, bend = tables
    bands = out.shape[1]
    rows, terms = np.empty(8, np.uint64), np.empty(24, np.uint64)
    shares, pulls, level = np.empty(8, np.float64), np.empty(24, np.float64), np.empty(bands + 1, np.float64)
    corners, strayed, cubic_mh, edge = 0, False, False, 0.0
    mh = teff = logg = math.nan
    for query in range(len(out)):
        mu = _unit(_pick(mus, query))
        if _pick(teffs, query) != teff or _pick(loggs, query) != logg or _pick(mhs, query) != mh:
            mh, teff, logg = _pick(mhs, query), _pick(teffs, query), _pick(loggs, query)
            corners = 0
            if mh == mh and teff == teff and logg == logg:
                m0, m1, m, m_out = _locate(mh_axis, mh)
                t0, t1, t, t_out = _locate(teff_axis, math.log(teff) if teff > 0 else -math.inf)
                g0, g1, g, g_out = _locate(logg_axis, logg)
                strayed |= m_out | t_out | g_out
                cubic_mh = m1 > m0 and mh_axis.size > 2
                column, plane = logg_axis.size, logg_axis.size * teff_axis.size
                for band in range(bands + 1):
                    level[band] = 0.0
                for i in range(m0, m1 + 1):
                    for j in range(t0, t1 + 1):
                        for k in range(g0, g1 + 1):
                            node = i * plane + j * column + k
                            strayed |= not covered[index(node)]
                            row = index(row_of[index(node)])
                            share = (m if i > m0 else 1 - m) * (t if j > t0 else 1 - t)
                            share *= g if k > g0 else 1 - g
                            # Off the grid one model stands in for both ends of an edge, which is then flat.
                            pull_g = share * g * (1 - g) * (row_of[index(node + g0 + g1 - 2 * k)] != row)
                            pull_t = (
                                share
                                * t
                                * (1 - t)
                                * (row_of[index(node + (t0 + t1 - 2 * j) * column)] != row)
                            )
                            pull_m = (
                                share * m * (1 - m) * (row_of[index(node + (m0 + m1 - 2 * i) * plane)] != row)
                            )
                            term_g, term_t, term_m = index(2 + g0 - k), index(4 + t0 - j), index(6 + m0 - i)
                            for band in range(bands + 1):
                                level[band] += (
                                    share * levels[row, 0, band]
                                    + pull_g * levels[row, term_g, band]
                                    + pull_t * levels[row, term_t, band]
                                    + pull_m * levels[row, term_m, band]
                                )
                            c = index(corners)
                            rows[c], shares[c] = row, share
                            c = index(3 * corners)
                            pulls[c], pulls[c + index(1)], pulls[c + index(2)] = pull_g, pull_t, pull_m
                            terms[c], terms[c + index(1)], terms[c + index(2)] = (
                                term_g - index(1),
                                term_t - index(1),
                                term_m - index(1),
                            )
                            corners += 1
                for band in range(bands):
                    level[band] = math.exp(level[band])
                edge = level[bands] * level[bands] * level[bands] * level[bands]

        usable = corners > 0 and mu == mu
        for band in range(bands):
            out[query, band] = 0.0 if usable else math.nan
        inside = mu * mu if photosphere else (mu * mu - edge * edge) / (1 - edge * edge)
        for corner in range(corners if usable else 0):
            row = rows[corner]
            own = (
                math.sqrt(inside + edges[row] * edges[row] * (1 - inside))
                if inside >= 0
                else mu / edge * edges[row]
            )
            low, high, upper = _find_ray(rays, first_ray, row, own)
            lower = 1 - upper
            share, pull_g, pull_t = shares[corner], pulls[3 * corner], pulls[3 * corner + 1]
            term_g, term_t = terms[3 * corner], terms[3 * corner + 1]
            for band in range(bands):
                out[query, band] += lower * (
                    share * shape[row, low, band]
                    + pull_g * bend[row, term_g, low, band]
                    + pull_t * bend[row, term_t, low, band]
                ) + upper * (
                    share * shape[row, high, band]
                    + pull_g * bend[row, term_g, high, band]
                    + pull_t * bend[row, term_t, high, band]
                )
            if cubic_mh:
                pull_m, term_m = pulls[3 * corner + 2], terms[3 * corner + 2]
                for band in range(bands):
                    out[query, band] += pull_m * (
                        lower * bend[row, term_m, low, band] + upper * bend[row, term_m, high, band]
                    )
        for band in range(bands):
            value = out[query, band] * level[band]
            out[query, band] = 0.0 if value < 0 else value
    return strayed
