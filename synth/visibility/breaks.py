"""The planes at which the light per unit of U stops being smooth, so that a quadrature must be broken there.

An edge may start, turn back or have a corner; those planes follow from the edge alone. Between them, two edges may
cross, which `crossings` finds.
"""

import math

import numpy as np

from ..numerics.compiled import Floats, Ints, compiled, inner
from ..numerics.roots import Bracket
from .crossings import MOST_SAMPLES, Samples, Slab, gap, lies_on_star, root, sample
from .edges import Scenery, arc_roots, on_arc, ring_extent, slot_count
from .globes import has_steep_nose

_TOUCHING = 1e-10  # of the range in U: edges that are closer than this coincide


@compiled
def find_breaks(scenery: Scenery, phases: Ints, pairs: Ints, of_disc: bool) -> tuple[Floats, Ints]:
    """At each of the phases, the ascending U of the breaks from one end of the body to the other; and their count."""
    slots = slot_count(scenery)
    breaks, counts = np.empty((len(phases), 16 * slots)), np.zeros(len(phases), np.int64)
    table, ends = np.empty((MOST_SAMPLES + 1, slots)), np.empty(16 * slots)
    samples = Samples(np.empty(MOST_SAMPLES), table, np.empty(slots), np.empty_like(pairs))
    for n, k in enumerate(phases):
        found, stage = breaks[n], scenery.stages[k]
        found[0], found[1] = _range_of_disc(scenery, k) if of_disc else _range_of_star(scenery, k)
        count = known = _of_single_edges(scenery, k, found)
        for j in range(known):
            ends[j] = found[j]
        if known > 2 or stage.has_other or stage.has_disc:
            for j in range(known - 1):
                slab = Slab(k, ends[j], ends[j + 1])
                count = _of_two_edges(scenery, slab, pairs, samples, of_disc, found, count)
        counts[n] = count
    return breaks, counts


@inner
def _of_two_edges(
    scenery: Scenery, slab: Slab, pairs: Ints, samples: Samples, of_disc: bool, breaks: Floats, count: int
) -> int:
    """Add the planes of a slab in which two edges cross. Returns the new count."""
    sampled, present = sample(scenery, slab, pairs, samples)
    least = _TOUCHING * (breaks[count - 1] - breaks[0])
    for pair in samples.pairs[:present]:
        for i in range(sampled - 1):
            before, after = gap(samples.V[i], pair), gap(samples.V[i + 1], pair)
            if before * after < 0.0 and abs(before - after) > least:
                U = root(scenery, slab, pair, Bracket(samples.t[i], before, samples.t[i + 1], after), samples)
                if of_disc or lies_on_star(samples.V[-1], pair):
                    count = _insert(breaks, count, U)
    return count


@inner
def _range_of_star(scenery: Scenery, k: int) -> tuple[float, float]:
    return scenery.globes[k].left.x, scenery.globes[k].right.x


@inner
def _range_of_disc(scenery: Scenery, k: int) -> tuple[float, float]:
    """The first ring is an edge of the rim."""
    middle, half = ring_extent(scenery, k, 0)
    return -abs(middle) - half, abs(middle) + half


@inner
def _insert(breaks: Floats, count: int, U: float) -> int:
    """Add a break to the ascending breaks[:count], if it lies among them and is new. Returns the new count."""
    place, margin = count - 1, _TOUCHING * (breaks[count - 1] - breaks[0])
    while place and breaks[place - 1] > U:
        place -= 1
    if not (place and breaks[place - 1] + margin < U < breaks[place] - margin) or count == len(breaks):
        return count
    for later in range(count, place, -1):
        breaks[later] = breaks[later - 1]
    breaks[place] = U
    return count + 1


@inner
def _of_single_edges(scenery: Scenery, k: int, breaks: Floats) -> int:
    """Add the planes at which an edge starts, turns back or has a corner, to the two ends in `breaks`."""
    stage, disc, count = scenery.stages[k], scenery.disc, 2
    own, other = scenery.globes[k], scenery.others[k]
    # The plane through both centres holds any sharp nose, and nearly holds the point at which two limbs first touch.
    if stage.has_other or (stage.has_star and has_steep_nose(own.lobe) and own.lobe.neck == math.inf):
        count = _insert(breaks, count, 0.0)
    for side in (-1.0, 1.0):
        if stage.has_star:
            count = _insert(breaks, count, own.left.x if side < 0.0 else own.right.x)
            count = _insert(breaks, count, side * own.rim.x if own.lobe.neck < math.inf else math.nan)
        if stage.has_other:
            count = _insert(breaks, count, stage.other_u - (other.left.x if side < 0.0 else other.right.x))
        for ring in range(len(scenery.rings) if stage.has_disc else 0):
            middle, half = ring_extent(scenery, k, ring)
            count = _insert(breaks, count, middle + side * half)
            if ring < 2:  # the ends of the rim's straight sides
                count = _insert(breaks, count, middle + side * stage.along_y * disc.outer)
    for points in scenery.markings[k]:
        count = _of_marking(points, breaks, count)
    return count


@inner
def _of_marking(points: Floats, breaks: Floats, count: int) -> int:
    """Add the planes at which a closed marking turns back on the near side, or passes over the limb."""
    before = 3.0 * points[-1, 0] - 4.0 * points[-2, 0] + points[-3, 0]  # dU/dt at the end of the last arc
    for start in range(0, len(points) - 1, 2):
        first, middle, last = points[start, 0], points[start + 1, 0], points[start + 2, 0]
        opening, closing = 4.0 * middle - 3.0 * first - last, 3.0 * last - 4.0 * middle + first
        for turns, t in (
            (before * opening <= 0.0, 0.0),
            (opening * closing < 0.0, opening / (opening - closing)),
        ):
            if turns and on_arc(points, start, 3, t) > 0.0:
                count = _insert(breaks, count, on_arc(points, start, 0, t))
        for t in arc_roots(points[start, 3], points[start + 1, 3], points[start + 2, 3]):
            if not math.isnan(t):
                count = _insert(breaks, count, on_arc(points, start, 0, t))
        before = closing
    return count
