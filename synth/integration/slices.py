"""Quadrature nodes on the visible part of a star: across the slicing planes, and along the face of each section.

    ∫ I μ dA = ∫ dU ∫ I (dV/dw) dw

Both integrals are Gauss sums, broken wherever the integrand stops being smooth. `visibility.sections` defines w.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Ints, Record, Records, compiled, inner
from ..numerics.quadrature import Rules, grade_of, rules
from ..numerics.vectors import dot, length, moved, vector
from ..shapes.roche import crossing, excess, field_of
from ..visibility.breaks import find_breaks
from ..visibility.eclipses import visible_spans
from ..visibility.edges import Scenery, pairs_that_cross
from ..visibility.sections import outline

# A limb law with √μ or μ ln μ is singular at the limb. This much crowding tames that, and costs smooth laws little.
LIMB_CROWDING = 0.6
_ON_SURFACE = 1e-9  # the error in radius, as a share of it, at which a node counts as on the surface


class Planes(NamedTuple):
    phase: Ints  # ascending
    U: Floats
    width: Floats  # the weight in U


class Points(NamedTuple):
    """Points of a star's near side, in its slicing frame."""

    phase: Ints
    U: Floats
    V: Floats
    Z: Floats
    mu: Floats
    gravity: Floats  # |∇Ω|
    lever: Floats  # the receding velocity of rotation, for a unit rate of spin


def nodes(scenery: Scenery, phases: Ints, counts: tuple[int, int]) -> tuple[Points, Floats]:
    """Nodes on the visible part of the star at some phases, and their areas on the sky.

    `counts` are those of the planes and of the nodes in each, when nothing is in the way.
    """
    outline(scenery.globes, phases)
    return on_planes(scenery, planes(scenery, phases, rules(counts[0]), of_disc=False), counts[1])


def planes(scenery: Scenery, phases: Ints, across: Rules, *, of_disc: bool) -> Planes:
    pairs = pairs_that_cross(len(scenery.rings), scenery.markings.shape[1])
    return Planes(*_lay_planes(phases, *find_breaks(scenery, phases, pairs, of_disc), across))


def on_planes(scenery: Scenery, planes: Planes, count: int) -> tuple[Points, Floats]:
    spans = visible_spans(scenery, planes.phase, planes.U)
    phase, rows = _lay_nodes(scenery.globes, planes, spans, rules(count, LIMB_CROWDING))
    return Points(phase, *rows[:6]), rows[6]


@compiled
def _lay_planes(phases: Ints, breaks: Floats, counts: Ints, across: Rules) -> tuple[Ints, Floats, Floats]:
    """Gauss's rule between breaks, in the α of U = middle + half · sin α, in which the body's ends are smooth."""
    room = 0
    for count in counts:
        room += (count - 1) * across.counts[0]
    phase, U, width, used = np.empty(room, np.int64), np.empty(room), np.empty(room), 0
    for n, k in enumerate(phases):
        last, start = counts[n] - 1, -0.5 * math.pi
        middle, half = 0.5 * (breaks[n, last] + breaks[n, 0]), 0.5 * (breaks[n, last] - breaks[n, 0])
        for slab in range(last if half > 0.0 else 0):
            end = math.asin((breaks[n, slab + 1] - middle) / half) if slab < last - 1 else 0.5 * math.pi
            crowded = int(slab > 0), int(slab < last - 1)
            grade = grade_of((end - start) / math.pi, last > 1)
            for j in range(across.counts[grade]):
                angle = start + (end - start) * across.nodes[grade, crowded[0], crowded[1], j]
                step = (end - start) * across.weights[grade, crowded[0], crowded[1], j]
                U[used], width[used] = middle + half * math.sin(angle), half * math.cos(angle) * step
                phase[used], used = k, used + 1
            start = end
    return phase[:used], U[:used], width[:used]


# The rows of the nodes. Until a node is on the surface, the first four hold the start of its spoke and its distance.
_U, _V, _Z, _MU, _GRAVITY, _LEVER, _AREA, _SPOKE_V, _SPOKE_Z, _MISS = range(10)
_DISTANCE = _MU


@compiled
def _lay_nodes(globes: Records, planes: Planes, spans: Records, along: Rules) -> tuple[Ints, Floats]:
    """The nodes' phases, and their rows. Each phase's nodes are put on the surface together."""
    total = 0
    for span in spans:
        total += along.counts[grade_of(span.end - span.start, False)]
    phase, rows, first, used = np.empty(total, np.int64), np.empty((10, total)), 0, 0
    for n, span in enumerate(spans):
        k = planes.phase[span.plane]
        used = _spokes(span, planes.width[span.plane], along, rows, used)
        # A batch ends with its phase, or when it would outgrow the processor's cache.
        if n == len(spans) - 1 or planes.phase[spans[n + 1].plane] != k or used - first > 500:
            _onto_surface(globes[k].lobe, rows, first, used)
            _describe(globes[k].lobe, rows, first, used)
            for node in range(first, used):
                phase[node] = k
            first = used
    return phase, rows


@inner
def _spokes(span: Record, width: float, along: Rules, rows: Floats, first: int) -> int:
    """Add a span's nodes, with the factors of their areas that are known already. Returns the new count."""
    grade = grade_of(span.end - span.start, False)
    (U, V, Z), half, extent = vector(span.middle), vector(span.half), span.end - span.start
    for j in range(along.counts[grade]):
        n, w = first + j, span.start + extent * along.nodes[grade, 1, 1, j]
        root = math.sqrt(1.0 - w * w)
        sine, cosine = w * (3.0 - 4.0 * w * w), root * (1.0 - 4.0 * w * w)
        step = 3.0 / root * extent * along.weights[grade, 1, 1, j]  # dθ
        rows[_U, n], rows[_V, n], rows[_Z, n], rows[_DISTANCE, n] = U, V, Z, 1.0
        rows[_SPOKE_V, n], rows[_SPOKE_Z, n] = sine * half[1], sine * half[2] + cosine * span.depth
        rows[_AREA, n] = width * step * half[1] * span.depth
    return int(first + along.counts[grade])


@inner
def _newton_step(lobe: Record, rows: Floats, first: int, end: int) -> int:
    """One step along many spokes. It has no branch, so it compiles to vector code. Returns how many still miss."""
    field, close, astray = field_of(lobe), _ON_SURFACE * lobe.pole, 0
    U, V, Z = rows[_U, first:end], rows[_V, first:end], rows[_Z, first:end]
    spoke_v, spoke_z = rows[_SPOKE_V, first:end], rows[_SPOKE_Z, first:end]
    distance, miss = rows[_DISTANCE, first:end], rows[_MISS, first:end]
    for n in range(len(U)):
        spoke = (0.0, spoke_v[n], spoke_z[n])
        value, gravity = excess(field, moved((U[n], V[n], Z[n]), distance[n], spoke))
        slope = dot(gravity, spoke)
        step = value / slope
        distance[n] -= step
        # About what the step leaves, unless the spoke is entering the surface, as it would beyond a saddle point.
        miss[n] = step * step * (abs(spoke_v[n]) + abs(spoke_z[n])) if slope < 0.0 else 1.0
        astray += miss[n] > close
    return astray


@inner
def _onto_surface(lobe: Record, rows: Floats, first: int, end: int) -> None:
    """Newton's method settles most nodes at once; those near a sharp nose or a neck get the bracketed search."""
    for _ in range(5):
        if 20 * _newton_step(lobe, rows, first, end) <= end - first:
            break
    toward = vector(lobe.toward)
    for n in range(first, end):
        start, spoke = (rows[_U, n], rows[_V, n], rows[_Z, n]), (0.0, rows[_SPOKE_V, n], rows[_SPOKE_Z, n])
        point = moved(start, rows[_DISTANCE, n], spoke)
        within = (
            rows[_DISTANCE, n] > 0.0
            and dot(point, point) <= lobe.reach**2
            and dot(point, toward) <= lobe.neck
        )
        if not (within and rows[_MISS, n] <= _ON_SURFACE * lobe.pole):
            rows[_DISTANCE, n] = crossing(lobe, start, spoke, rows[_DISTANCE, n] if within else 1.0, math.inf)


@inner
def _describe(lobe: Record, rows: Floats, first: int, end: int) -> None:
    """At a distance t along the spoke d, dV/dθ = t · half_V · depth · (∂Ω/∂Z) / (∇Ω·d)."""
    field = field_of(lobe)
    U, V, Z, mu = rows[_U, first:end], rows[_V, first:end], rows[_Z, first:end], rows[_MU, first:end]
    size, lever, area = rows[_GRAVITY, first:end], rows[_LEVER, first:end], rows[_AREA, first:end]
    spoke_v, spoke_z = rows[_SPOKE_V, first:end], rows[_SPOKE_Z, first:end]
    for n in range(len(U)):
        distance, spoke = mu[n], (0.0, spoke_v[n], spoke_z[n])
        point = moved((U[n], V[n], Z[n]), distance, spoke)
        gravity = excess(field, point)[1]
        V[n], Z[n], size[n] = point[1], point[2], length(gravity) + 1e-100
        mu[n] = min(max(-gravity[2] / size[n], 1e-12), 1.0)
        slope = dot(gravity, spoke)
        area[n] *= distance * gravity[2] / slope if max(gravity[2], slope) < 0.0 else 0.0
        lever[n] = field.spin[1] * point[0] - field.spin[0] * point[1]
