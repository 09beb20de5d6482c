"""Everything that crosses a slicing plane: the stars' limbs, the disc's edges, and markings on the star.

Each edge has fixed *slots* in an array of V, which hold NaN where the plane misses it. Between two planes at which an
edge starts or turns back, each slot is a smooth function of U.
"""

import math
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, Ints, Records, inner
from ..shapes.disc import DiscShape
from .sections import NO_SECTION, Section, covers, section

# The first slots. A `RIVALRY` is how far a neck shows beyond its bulge; the outline has a corner where that is ZERO.
LOW, HIGH, RIVALRY, OTHER_LOW, OTHER_HIGH, OTHER_RIVALRY, ZERO, RIM_SIDES = range(8)
RINGS = RIM_SIDES + 2  # then two slots for each ring
PER_MARKING = 4  # and so many for each marking

#: Which bodies take part at one phase, and where. Positions are in the slicing frame of the body that is looked at.
STAGE = np.dtype(
    [(name, np.bool_) for name in ("has_star", "has_other", "has_disc", "disc_surrounds")]
    + [(name, np.float64) for name in ("along_x", "along_y", "other_u", "other_v", "disc_u", "disc_v")],
    align=True,
)


class Scenery(NamedTuple):
    """A star or the disc round it, and all that may lie in front of it or is drawn on it, at each phase."""

    stages: Records
    globes: Records  # the star at the origin
    others: Records  # its companion, in that one's own slicing frame, which is turned by 180°
    disc: DiscShape
    rings: Floats  # [ring, (radius, height)]: circles about the disc's axis
    markings: (
        Floats  # [phase, marking, point, (U, V, Z, μ)]: the ends and middles of parabolic arcs on the star
    )


@inner
def first_marking(scenery: Scenery) -> int:
    return RINGS + 2 * len(scenery.rings)


@inner
def slot_count(scenery: Scenery) -> int:
    return first_marking(scenery) + PER_MARKING * int(scenery.markings.shape[1])


@lru_cache
def pairs_that_cross(rings: int, markings: int) -> Ints:
    """[pair, 2]: the slots of different edges. Markings leave the star at its limb, and never cross that."""
    of_disc = [[RIM_SIDES, RIM_SIDES + 1]] * bool(rings) + [
        [RINGS + 2 * n, RINGS + 2 * n + 1] for n in range(rings)
    ]
    first = RINGS + 2 * rings
    drawn = [list(range(first + PER_MARKING * n, first + PER_MARKING * (n + 1))) for n in range(markings)]
    own, others = [LOW, HIGH], [[OTHER_LOW, OTHER_HIGH], *of_disc]
    edges = [*((own, other) for other in others), *combinations(others + drawn, 2)]
    pairs = [(a, b) for one, another in edges for a in one for b in another]
    return np.array([(RIVALRY, ZERO), (OTHER_RIVALRY, ZERO), *pairs])


@inner
def cross(scenery: Scenery, k: int, U: float, V: Floats, Z: Floats) -> Section:
    """Fill the slots V for one plane at phase k, and Z for its markings. Returns the star's section."""
    stage, own = scenery.stages[k], NO_SECTION
    for slot in range(len(V)):
        V[slot] = math.nan
    V[ZERO] = 0.0
    for is_other in (False, True):
        globe, at = (scenery.others[k], stage.other_u - U) if is_other else (scenery.globes[k], U)
        if (stage.has_other if is_other else stage.has_star) and covers(globe, at):
            cut = section(globe, at)
            rivalry = cut.neck[1] - cut.bulge[1] if globe.lobe.toward.z < 0.0 else math.nan
            if is_other:
                V[OTHER_LOW], V[OTHER_HIGH] = stage.other_v - cut.high[1], stage.other_v - cut.low[1]
                V[OTHER_RIVALRY] = rivalry
            else:
                V[LOW], V[HIGH], V[RIVALRY], own = cut.low[1], cut.high[1], rivalry, cut
    if stage.has_disc:
        _cross_disc(scenery, k, U, V)
    for marking in range(scenery.markings.shape[1]):
        first = first_marking(scenery) + PER_MARKING * marking
        _cross_marking(scenery.markings[k, marking], U, V[first : first + PER_MARKING], Z[first:])
    return own


@inner
def ring_extent(scenery: Scenery, k: int, ring: int) -> tuple[float, float]:
    """The middle and the half-width in U of a ring, which is the ellipse X = R sin α, Y = h sin i − R cos α cos i."""
    stage, disc = scenery.stages[k], scenery.disc
    middle = stage.disc_u - stage.along_x * scenery.rings[ring, 1] * disc.sin_i
    return middle, scenery.rings[ring, 0] * math.hypot(stage.along_y, stage.along_x * disc.cos_i)


@inner
def _cross_disc(scenery: Scenery, k: int, U: float, V: Floats) -> None:
    stage, disc = scenery.stages[k], scenery.disc
    along_x, along_y = stage.along_x, stage.along_y
    for ring in range(len(scenery.rings)):
        (middle, half), radius = ring_extent(scenery, k, ring), scenery.rings[ring, 0]
        if abs(U - middle) < half:
            share, stretch = (U - middle) / half, radius * radius / half
            centre = stage.disc_v + along_y * scenery.rings[ring, 1] * disc.sin_i
            centre += stretch * share * along_x * along_y * disc.sin_i**2
            bow = stretch * disc.cos_i * math.sqrt(1.0 - share * share)
            V[RINGS + 2 * ring], V[RINGS + 2 * ring + 1] = centre - bow, centre + bow
    for side in range(2):  # the rim's straight sides, at X = ∓R
        X = (2 * side - 1) * disc.outer
        Y = (along_y * X - U + stage.disc_u) / along_x
        if abs(Y) < disc.slope * disc.outer * disc.sin_i:
            V[RIM_SIDES + side] = stage.disc_v + along_x * X + along_y * Y


@inner
def on_arc(points: Floats, start: int, column: int, t: float) -> float:
    """One coordinate on the parabola through three points, which lie at t = 0, ½ and 1."""
    first, middle, last = points[start, column], points[start + 1, column], points[start + 2, column]
    return float(first + t * (4.0 * middle - 3.0 * first - last + 2.0 * t * (first - 2.0 * middle + last)))


@inner
def arc_roots(first: float, middle: float, last: float) -> tuple[float, float]:
    """The t at which that parabola changes sign; NaN for each of the two that is missing.

    The count follows from the signs of the ends, so a closed curve is always crossed an even number of times.
    """
    control, once = 2.0 * middle - 0.5 * (first + last), (first > 0.0) != (last > 0.0)
    discriminant = control * control - first * last
    if not once and ((control > 0.0) == (first > 0.0) or discriminant <= 0.0):
        return math.nan, math.nan
    pivot = first - control - math.copysign(math.sqrt(max(discriminant, 0.0)), control - first)
    near, far = first / pivot if pivot else 0.0, pivot / (first - 2.0 * control + last)
    if once:
        return (far if abs(far - 0.5) < abs(near - 0.5) else near), math.nan
    return near, far


@inner
def _cross_marking(points: Floats, U: float, V: Floats, Z: Floats) -> None:
    """Fill a marking's slots with its crossings on the near side, in ascending order."""
    count = 0
    for start in range(0, len(points) - 1, 2):
        for t in arc_roots(points[start, 0] - U, points[start + 1, 0] - U, points[start + 2, 0] - U):
            if not math.isnan(t) and count < len(V) and on_arc(points, start, 3, t) > 0.0:
                slot, along = count, on_arc(points, start, 1, t)
                while slot and V[slot - 1] > along:
                    V[slot], Z[slot] = V[slot - 1], Z[slot - 1]
                    slot -= 1
                V[slot], Z[slot], count = along, on_arc(points, start, 2, t), count + 1
