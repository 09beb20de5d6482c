"""The planes in which two edges cross, as roots of the difference between two of the slots of `edges`.

They are sought within a *slab*, a range of U in which no edge starts or turns back. It is sampled at

    U = start + (end − start) (3t² − 2t³),

since an edge that turns back at an end goes as √ΔU there, which is smooth in t.
"""

import math
from typing import NamedTuple

from ..numerics.compiled import Floats, Ints, inner
from ..numerics.roots import MOST_TRIALS, Bracket, narrowed, trial
from .edges import HIGH, LOW, ZERO, Scenery, cross

MOST_SAMPLES = 40
# The first and last lie just within the slab, where its edges are sure to be found.
_FIRST_SAMPLES = (0.4, 1e-3, 0.2, 0.6, 0.8, 1.0 - 1e-3)


class Slab(NamedTuple):
    phase: int
    start: float
    end: float


class Samples(NamedTuple):
    """Room for the work on one slab."""

    t: Floats  # ascending
    V: Floats  # [sample, slot], and one more row for the search of a root
    Z: Floats  # [slot]
    pairs: Ints  # [pair, 2]: the slots of the edges that are present, and could cross


@inner
def _plane(slab: Slab, t: float) -> float:
    return slab.start + (slab.end - slab.start) * t * t * (3.0 - 2.0 * t)


@inner
def gap(V: Floats, pair: Ints) -> float:
    return float(V[pair[0]] - V[pair[1]])


@inner
def lies_on_star(V: Floats, pair: Ints) -> bool:
    """Whether two edges that cross in a plane do so on the star, or at a corner of its outline."""
    return bool(pair[0] <= HIGH or pair[1] == ZERO or V[LOW] < V[pair[0]] < V[HIGH])


@inner
def sample(scenery: Scenery, slab: Slab, pairs: Ints, samples: Samples) -> tuple[int, int]:
    """Fill `samples` until no two edges could cross unseen between them. Returns their count, and their pairs'."""
    count, present, t = 0, 0, _FIRST_SAMPLES[0]
    while count < MOST_SAMPLES and not math.isnan(t):
        row, count = _make_room(samples, count, t), count + 1
        cross(scenery, slab.phase, _plane(slab, t), samples.V[row], samples.Z)
        for pair in pairs[: len(pairs) if count == 1 else 0]:
            if not math.isnan(gap(samples.V[0], pair)):
                samples.pairs[present, 0], samples.pairs[present, 1] = pair[0], pair[1]
                present += 1
        if not present:
            break
        if count < len(_FIRST_SAMPLES):
            t = _FIRST_SAMPLES[count]
        else:
            t = _near_miss(samples.t[:count], samples.V, samples.pairs[:present])
    return count, present


@inner
def _make_room(samples: Samples, count: int, t: float) -> int:
    """Put t in its order among so many samples. Returns its row."""
    row = count
    while row and samples.t[row - 1] > t:
        samples.t[row] = samples.t[row - 1]
        for slot in range(samples.V.shape[1]):
            samples.V[row, slot] = samples.V[row - 1, slot]
        row -= 1
    samples.t[row] = t
    return row


@inner
def _near_miss(samples: Floats, table: Floats, pairs: Ints) -> float:
    """A t at which the parabola through three samples brings two edges much closer than at any of them; else NaN."""
    for pair in pairs:
        for i in range(len(samples) - 2):
            first, middle, last = gap(table[i], pair), gap(table[i + 1], pair), gap(table[i + 2], pair)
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
def root(scenery: Scenery, slab: Slab, pair: Ints, bracket: Bracket, samples: Samples) -> float:
    """The U at which two edges cross. An error in it costs only its square in the flux.

    The last row of `samples.V` is left as in that plane.
    """
    V, close = samples.V[-1], 1e-4 * min(abs(bracket.old_value - bracket.new_value), 1.0)
    for _ in range(MOST_TRIALS // 2):
        t = trial(bracket)
        cross(scenery, slab.phase, _plane(slab, t), V, samples.Z)
        if math.isnan(gap(V, pair)):
            break
        bracket = narrowed(bracket, t, gap(V, pair))
        if abs(bracket.new_value) < close:
            break
    return _plane(slab, trial(bracket))
