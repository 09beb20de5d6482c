"""The section of a star by a plane of constant U, and the near face of it, which is all that can be seen.

The face is nearly half an ellipse. A point of it lies along the spoke

    d(θ) = half · sin θ + (0, 0, depth) · cos θ

from the middle between the two limbs, where `half` runs from that middle to the limb of greater V. So θ runs from −90°
at one limb to 90° at the other, and the light per unit of θ is smooth right up to both. Places on the face are given as
w = sin(θ/3), from −½ to ½, because sin θ = 3w − 4w³ and cos θ = (1 − 4w²) √(1 − w²) then cost no trigonometry.

Where an envelope's face runs up to its neck, those spokes would graze it. They then start nearer the neck's axis,
`half` is set by the true limb alone, and the face ends near 90°, not at it.
"""

import math
from typing import NamedTuple

from ..numerics.compiled import Ints, Record, Records, compiled, inner
from ..numerics.vectors import NOWHERE, Vector, moved, scaled, store, vector
from ..shapes.roche import crossing, radius
from .globes import extreme
from .limbs import by_bracketing, by_newton, whole_side
from .necks import bulge_beside, neck_in_plane, rim_of_neck

_TOWARD_NECK = 0.45  # of the way from a section's centre to the neck's: where its spokes start at quadrature
_TYPICAL_PLANE = 0.3  # of the way to the extreme in U; it is clear of a sharp nose


class Section(NamedTuple):
    low: Vector  # the ends of the face, in order of V
    high: Vector
    middle: Vector
    half: Vector
    depth: float
    bulge: Vector  # the two rivals for the end of an envelope's half; NOWHERE in a plane that misses the neck
    neck: Vector


NO_SECTION = Section(NOWHERE, NOWHERE, NOWHERE, NOWHERE, math.nan, NOWHERE, NOWHERE)


@compiled
def outline(globes: Records, phases: Ints) -> None:
    """Find what `section` needs to know of a star, at some phases."""
    for k in phases:
        globe, lobe = globes[k], globes[k].lobe
        if globe.outlined:
            continue
        if lobe.neck < math.inf:
            store(globe.rim, rim_of_neck(lobe))
        for side, tip in ((-1.0, globe.left), (1.0, globe.right)):
            store(tip, extreme(globe, side))
        store(globe.low, (0.0, -radius(lobe, (0.0, -1.0, 0.0), lobe.pole), 0.0))
        store(globe.high, scaled(-1.0, vector(globe.low)))
        cut = section(globe, _TYPICAL_PLANE * globe.right.x)
        centre, widening = (
            scaled(_TYPICAL_PLANE, vector(globe.right)),
            1.0 / math.sqrt(1.0 - _TYPICAL_PLANE**2),
        )
        store(globe.low, scaled(widening, moved(cut.low, -1.0, centre)))
        if math.isnan(cut.neck[1]):
            store(globe.high, scaled(widening, moved(cut.high, -1.0, centre)))
        globe.thickness = 2.0 * radius(lobe, (0.0, 0.0, 1.0), lobe.pole) / (globe.high.y - globe.low.y)
        globe.outlined = 1.0


@inner
def covers(globe: Record, U: float) -> bool:
    """Whether a plane cuts the star."""
    return bool(globe.left.x < U < globe.right.x)


@inner
def section(globe: Record, U: float) -> Section:
    """The first guesses are those of an ellipsoid, whose sections are alike and centred on one diameter."""
    lobe, tip = globe.lobe, vector(globe.right) if U > 0.0 else vector(globe.left)
    centre, width = scaled(U / tip[0], tip), math.sqrt(max(1.0 - (U / tip[0]) ** 2, 1e-16))
    size, guesses = (
        width * lobe.pole,
        (moved(centre, width, vector(globe.low)), moved(centre, width, vector(globe.high))),
    )
    low, high = by_newton(lobe, guesses[0], guesses[1], size)
    if math.isnan(low[1]):
        low = by_bracketing(lobe, centre, -1.0, whole_side(), size)
    if abs(U) < globe.rim.x:
        return _through_neck(globe, centre, width, low, high)
    if math.isnan(high[1]):
        high = by_bracketing(lobe, centre, 1.0, whole_side(), size)
    return _between(globe, low, high, NOWHERE, NOWHERE)


@inner
def _between(globe: Record, low: Vector, high: Vector, bulge: Vector, neck: Vector) -> Section:
    half = scaled(0.5, moved(high, -1.0, low))
    return Section(low, high, moved(low, 1.0, half), half, globe.thickness * half[1], bulge, neck)


@inner
def _through_neck(globe: Record, centre: Vector, width: float, low: Vector, bulge: Vector) -> Section:
    """A section that cuts an envelope's neck. `bulge` is the limb on that side, or NOWHERE if it is not yet found."""
    lobe, (within, rear, front) = globe.lobe, neck_in_plane(globe, centre[0])
    faces_us = lobe.toward.z > 0.0
    if math.isnan(bulge[1]):
        bulge = bulge_beside(lobe, centre, rear if faces_us else front, width * lobe.pole)
    # A neck that faces the observer lies behind the other half, so what can be seen ends at its front in either case.
    high = front if front[1] > bulge[1] or bulge == rear else bulge
    if high == bulge != front and not faces_us:
        return _between(globe, low, high, bulge, front)
    middle = moved(centre, _TOWARD_NECK * lobe.toward.y**2, moved(within, -1.0, centre))
    return Section(
        low, high, middle, moved(middle, -1.0, low), -globe.thickness * width * globe.low.y, bulge, front
    )


@inner
def place_of(cut: Section, V: float, Z: float) -> float:
    """The w of the spoke through a point of the plane."""
    middle, half = cut.middle, cut.half
    sine = (V - middle[1]) / half[1]
    return math.sin(math.atan2(sine, (Z - middle[2] - sine * half[2]) / cut.depth) / 3.0)


@inner
def ends_of(cut: Section) -> tuple[float, float]:
    """The range of w."""
    if math.isnan(cut.neck[1]):
        return -0.5, 0.5
    return place_of(cut, cut.low[1], cut.low[2]), place_of(cut, cut.high[1], cut.high[2])


@inner
def depth_at(lobe: Record, cut: Section, V: float, nearest: float) -> float:
    """The Z of the face at a V between the limbs, looking no further forward than Z = `nearest`."""
    if abs(V - cut.neck[1]) < 1e-6 * lobe.pole:  # the other half's edge is this very corner, but for rounding
        return cut.neck[2]
    # The search starts from a floor within the star: the line from its middle to its neck, or else to its end.
    middle, end = cut.middle, cut.high if cut.middle[1] < V else cut.low
    if (V - middle[1]) * (cut.neck[1] - V) > 0.0:
        end = cut.neck
    share = (V - middle[1]) / (end[1] - middle[1])
    floor, guess = (
        moved(middle, share, moved(end, -1.0, middle)),
        cut.depth * math.sqrt(max(1.0 - share * share, 0.0)),
    )
    return floor[2] + crossing(lobe, floor, (0.0, 0.0, 1.0), guess, max(nearest - floor[2], 0.0))


@inner
def behind_bulge(lobe: Record, cut: Section) -> tuple[float, float]:
    """The range of w in which an envelope's half hides its own flank, while its neck shows beyond. It may be empty."""
    if not (lobe.toward.z < 0.0 and cut.neck[1] > cut.bulge[1]):
        return 1.0, 1.0
    V, Z = cut.bulge[1], cut.bulge[2]
    return place_of(cut, V, Z), place_of(cut, V, depth_at(lobe, cut, V, Z))
