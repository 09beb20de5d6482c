"""The planes at which the light per unit of U stops being smooth, so that a quadrature must be broken there.

An edge may start, turn back or have a corner; those planes follow from the edge alone. Or two edges may cross. That is
a root of the difference between two slots, sought within each *slab* between the planes of the first kind.
"""

import math

import numpy as np

from ..numerics.compiled import Floats, Ints, compiled, inner
from ..numerics.roots import MOST_TRIALS, Bracket, narrowed, trial
from .edges import HIGH, LOW, ZERO, Scenery, arc_roots, cross, on_arc, ring_extent, slot_count
from .globes import has_steep_nose

_FIRST_SAMPLES, _MOST_SAMPLES = 6, 40  # of a slab
_INSET = (
    1e-3  # in t: a slab's first and last samples lie just within it, where its edges are sure to be found
)
_TOUCHING = 1e-10  # of the range in U: edges that are closer than this coincide


@compiled
def find_breaks(scenery: Scenery, phases: Ints, pairs: Ints, of_disc: bool) -> tuple[Floats, Ints]:
    """At each of the phases, the ascending U of the breaks from one end of the body to the other; and their count."""
    slots = slot_count(scenery)
    breaks, counts = np.empty((len(phases), 16 * slots)), np.zeros(len(phases), np.int64)
    samples, table, Z = np.empty(_MOST_SAMPLES), np.empty((_MOST_SAMPLES + 1, slots)), np.empty(slots)
    slabs, live = np.empty(16 * slots), np.empty_like(pairs)
    for n, k in enumerate(phases):
        found = breaks[n]
        found[0], found[1] = _range_of_disc(scenery, k) if of_disc else _range_of_star(scenery, k)
        count = known = _of_single_edges(scenery, k, found)
        for slab in range(known):
            slabs[slab] = found[slab]
        for slab in range(
            known - 1 if known > 2 or scenery.stages[k].has_other or scenery.stages[k].has_disc else 0
        ):
            ends = slabs[slab], slabs[slab + 1]
            sampled, crossing = _sample(scenery, k, ends, pairs, live, samples, table, Z)
            for pair in live[:crossing]:
                for i in range(sampled - 1):
                    gaps = _gap(table[i], pair), _gap(table[i + 1], pair)
                    if gaps[0] * gaps[1] < 0.0 and abs(gaps[0] - gaps[1]) > _TOUCHING * (
                        found[count - 1] - found[0]
                    ):
                        bracket = Bracket(samples[i], gaps[0], samples[i + 1], gaps[1])
                        U = _root(scenery, k, ends, pair, bracket, table[-1], Z)
                        if of_disc or _on_star(table[-1], pair):
                            count = _insert(found, count, U)
        counts[n] = count
    return breaks, counts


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


@inner
def _plane(ends: tuple[float, float], t: float) -> float:
    """U in a slab. An edge that turns back at an end goes as √ΔU there, which is smooth in t."""
    return ends[0] + (ends[1] - ends[0]) * t * t * (3.0 - 2.0 * t)


@inner
def _gap(V: Floats, pair: Ints) -> float:
    return float(V[pair[0]] - V[pair[1]])


@inner
def _on_star(V: Floats, pair: Ints) -> bool:
    return bool(pair[0] <= HIGH or pair[1] == ZERO or V[LOW] < V[pair[0]] < V[HIGH])


@inner
def _sample(
    scenery: Scenery,
    k: int,
    ends: tuple[float, float],
    pairs: Ints,
    live: Ints,
    samples: Floats,
    table: Floats,
    Z: Floats,
) -> tuple[int, int]:
    """Fill table[sample, slot] at ascending `samples` of t, until no two edges could cross unseen between them.

    Returns the number of samples, and of the pairs that are present in the slab; those are put in `live`.
    """
    count, crossing, t = 0, 0, 0.4
    while count < _MOST_SAMPLES and not math.isnan(t):
        place = count
        while place and samples[place - 1] > t:
            samples[place] = samples[place - 1]
            for slot in range(table.shape[1]):
                table[place, slot] = table[place - 1, slot]
            place -= 1
        samples[place], count = t, count + 1
        cross(scenery, k, _plane(ends, t), table[place], Z)
        for pair in pairs[: len(pairs) if count == 1 else 0]:
            if not math.isnan(_gap(table[0], pair)):
                live[crossing, 0], live[crossing, 1], crossing = pair[0], pair[1], crossing + 1
        if not crossing:
            break
        even = (_INSET, 0.2, 0.6, 0.8, 1.0 - _INSET)
        t = even[count - 1] if count < _FIRST_SAMPLES else _near_miss(samples[:count], table, live[:crossing])
    return count, crossing


@inner
def _near_miss(samples: Floats, table: Floats, pairs: Ints) -> float:
    """A t at which the parabola through three samples brings two edges much closer than at any of them; else NaN."""
    for pair in pairs:
        for i in range(len(samples) - 2):
            first, middle, last = _gap(table[i], pair), _gap(table[i + 1], pair), _gap(table[i + 2], pair)
            if not (first * middle > 0.0 and middle * last > 0.0):
                continue
            t0, t1, t2 = samples[i], samples[i + 1], samples[i + 2]
            slope = (middle - first) / (t1 - t0)
            curvature = ((last - middle) / (t2 - t1) - slope) / (t2 - t0)
            vertex = 0.5 * (t0 + t1 - slope / curvature)
            closest = math.copysign(1.0, first) * (
                first + (vertex - t0) * (slope + curvature * (vertex - t1))
            )
            fresh = t0 + 1e-4 < vertex < t2 - 1e-4 and abs(vertex - t1) > 1e-4
            if fresh and closest < 0.8 * min(abs(first), abs(middle), abs(last)) and abs(curvature) > 1e-12:
                return float(vertex)
    return math.nan


@inner
def _root(
    scenery: Scenery, k: int, ends: tuple[float, float], pair: Ints, bracket: Bracket, V: Floats, Z: Floats
) -> float:
    """The U at which two edges cross. An error in it costs only its square in the flux. V is left as in that plane."""
    close = 1e-4 * min(abs(bracket.old_value - bracket.new_value), 1.0)
    for _ in range(MOST_TRIALS // 2):
        t = trial(bracket)
        cross(scenery, k, _plane(ends, t), V, Z)
        if math.isnan(_gap(V, pair)):
            break
        bracket = narrowed(bracket, t, _gap(V, pair))
        if abs(bracket.new_value) < close:
            break
    return _plane(ends, trial(bracket))
