"""The eclipse test: which stretches of a star's sections are hidden by its companion, by a disc or by itself.

There is no mesh to test element by element. In each slicing plane:

1. `edges.cross` finds the V of every edge: the two limbs of each star, the disc's edges, and any markings.
2. Those that fall on the star cut the near face of its section into pieces.
3. A piece is hidden by the companion if it lies between that star's limbs, and by the disc if the line of sight from
   its middle passes through the disc's solid. No edge crosses a piece, so its middle speaks for all of it.
"""

import math

import numpy as np

from ..numerics.compiled import Floats, Ints, Record, Records, compiled, inner
from ..numerics.vectors import VECTOR, store
from ..shapes.disc import blocks
from .edges import OTHER_HIGH, OTHER_LOW, RIM_SIDES, Scenery, cross, first_marking, slot_count
from .globes import has_steep_nose, to_sky
from .sections import Section, behind_bulge, depth_at, ends_of, place_of

#: A visible stretch of a section's face, from w = start to w = end, as `sections` defines them.
SPAN = np.dtype(
    [("plane", np.int64), ("middle", VECTOR), ("half", VECTOR)]
    + [(name, np.float64) for name in ("depth", "start", "end")]
)

_FAR_BEHIND = -4.0  # a Z, in semi-major axes from the disc's centre, that lies behind the whole disc
_FLANK = 0.11  # in w: the stretch beside a neck, which gets nodes of its own


def visible_spans(scenery: Scenery, phase: Ints, U: Floats) -> Records:
    """The spans of the star in planes U[plane], each seen at the phase with the index phase[plane]."""
    room = 2 * len(U)
    while True:
        spans = np.empty(room + 256, SPAN)
        if (count := _fill_spans(scenery, phase, U, spans)) >= 0:
            return spans[:count]
        room = 2 * len(spans)


@compiled
def _fill_spans(scenery: Scenery, phase: Ints, U: Floats, spans: Records) -> int:
    """Returns how many there are, or −1 if there is no room for them."""
    slots, count = slot_count(scenery), 0
    V, Z, cuts = np.empty(slots), np.empty(slots), np.empty((slots + 5, 2))
    for plane, k in enumerate(phase):
        cut = cross(scenery, k, U[plane], V, Z)
        if not cut.depth > 0.0:
            continue
        fold = behind_bulge(scenery.globes[k].lobe, cut)
        for piece in range(_cut_face(scenery, k, cut, fold, V, Z, cuts) - 1):
            start, end, along = (
                cuts[piece, 0],
                cuts[piece + 1, 0],
                0.5 * (cuts[piece, 1] + cuts[piece + 1, 1]),
            )
            if (
                end - start < 1e-9
                or fold[0] < 0.5 * (start + end) < fold[1]
                or V[OTHER_LOW] < along < V[OTHER_HIGH]
            ):
                continue
            if scenery.stages[k].has_disc and _behind_disc(scenery, k, cut, along):
                continue
            if count == len(spans):
                return -1
            _record(spans[count], plane, cut, start, end)
            count += 1
    return count


@inner
def _record(span: Record, plane: int, cut: Section, start: float, end: float) -> None:
    store(span.middle, cut.middle)
    store(span.half, cut.half)
    span.plane, span.depth, span.start, span.end = plane, cut.depth, start, end


@inner
def _cut_face(
    scenery: Scenery, k: int, cut: Section, fold: tuple[float, float], V: Floats, Z: Floats, cuts: Floats
) -> int:
    """Fill cuts[n] = (w, V) with the ends of the face's pieces, in ascending order. Returns their number."""
    lobe, count = scenery.globes[k].lobe, 2
    (cuts[0, 0], cuts[1, 0]), cuts[0, 1], cuts[1, 1] = ends_of(cut), cut.low[1], cut.high[1]
    for slot in range(OTHER_LOW, len(V)):
        if (slot <= OTHER_HIGH or slot >= RIM_SIDES) and cut.low[1] < V[slot] < cut.high[1]:
            depth = Z[slot] if slot >= first_marking(scenery) else depth_at(lobe, cut, V[slot], math.inf)
            count = _add_cut(cuts, count, place_of(cut, V[slot], depth), V[slot])
    if fold[0] < fold[1]:
        for place in fold:
            count = _add_cut(cuts, count, place, cut.bulge[1])
    if cut.high == cut.neck or (0.0 < lobe.toward.z < lobe.toward.y and cut.neck[1] > cut.low[1]):
        place = place_of(cut, cut.neck[1], cut.neck[2]) - _FLANK
        count = _add_cut(cuts, count, place, math.nan)
    elif has_steep_nose(lobe) and lobe.toward.z > 0.0:
        place = place_of(cut, lobe.nose * lobe.toward.y, lobe.nose * lobe.toward.z)
        count = _add_cut(cuts, count, place, math.nan)
    return count


@inner
def _add_cut(cuts: Floats, count: int, place: float, along: float) -> int:
    """A cut that is no edge on the sky takes a V between its neighbours', so that its two pieces share their fate."""
    if not cuts[0, 0] < place < cuts[count - 1, 0]:
        return count
    n = count
    while n > 1 and (n == count or cuts[n - 1, 0] > place):
        cuts[n, 0], cuts[n, 1] = cuts[n - 1, 0], cuts[n - 1, 1]
        n -= 1
    cuts[n, 0], cuts[n, 1] = place, 0.5 * (cuts[n - 1, 1] + cuts[n + 1, 1]) if math.isnan(along) else along
    return count + 1


@inner
def _behind_disc(scenery: Scenery, k: int, cut: Section, V: float) -> bool:
    stage, globe = scenery.stages[k], scenery.globes[k]
    X, Y = to_sky(globe, cut.low[0] - stage.disc_u, V - stage.disc_v)
    # Of a disc round the star itself, only the part in front of the surface counts.
    Z = depth_at(globe.lobe, cut, V, math.inf) if stage.disc_surrounds else _FAR_BEHIND
    return blocks(scenery.disc, X, Y, Z)
