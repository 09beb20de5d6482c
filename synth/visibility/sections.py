"""The section of a star by a plane of constant U, and the near face of it, which is all that can be seen.

The face is nearly half an ellipse. A point of it lies along the spoke

    d(θ) = half · sin θ + (0, 0, depth) · cos θ

from the middle between the two limbs, where `half` runs from that middle to the limb of greater V. So θ runs from −90°
at one limb to 90° at the other, and the light per unit of θ is smooth right up to both. Places on the face are given as
w = sin(θ/3), from −½ to ½, because sin θ = 3w − 4w³ and cos θ = (1 − 4w²) √(1 − w²) then cost no trigonometry.

Where an envelope's face runs up to its neck, those spokes would graze it. They then start nearer the neck's axis, `half` is
set by the true limb alone, and the face ends near 90°, not at it.
"""

import math
from typing import NamedTuple

from ..numerics.compiled import Ints, Record, Records, compiled, inner
from ..numerics.vectors import NOWHERE, Vector, dot, length, moved, scaled, store, vector
from ..shapes.roche import crossing, radius
from .globes import extreme, neck_centre, rim_of_neck
from .limbs import beside_neck, by_bracketing, by_newton, whole_side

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
    within, rear, front = _neck_in_plane(globe, U) if lobe.neck < math.inf else (NOWHERE, NOWHERE, NOWHERE)
    low, high = moved(centre, width, vector(globe.low)), moved(centre, width, vector(globe.high))
    limbs, bulge, neck = by_newton(lobe, low, high, width * lobe.pole), NOWHERE, NOWHERE
    for side, limb in ((-1.0, limbs[0]), (1.0, limbs[1])):
        outermost = front if side * lobe.toward.y * lobe.toward.z <= 0.0 else rear
        end = _by_search(lobe, centre, side, outermost, width * lobe.pole) if math.isnan(limb[1]) else limb
        # A neck that faces the observer lies behind the other half, which begins at its front.
        rival = front if 0.0 < lobe.toward.z < abs(lobe.toward.y) else outermost
        if side * lobe.toward.y > 0.0 and not math.isnan(rival[1]):
            bulge, neck = end, rival
        low, high = high, rival if side * rival[1] > side * end[1] or end == outermost else end
    if not math.isnan(neck[1]) and (lobe.toward.z > 0.0 or neck == (high if lobe.toward.y > 0.0 else low)):
        middle = moved(centre, _TOWARD_NECK * lobe.toward.y**2, moved(within, -1.0, centre))
        half = moved(middle, -1.0, low) if lobe.toward.y > 0.0 else moved(high, -1.0, middle)
        return Section(low, high, middle, half, globe.thickness * width * abs(globe.low.y), bulge, neck)
    half = scaled(0.5, moved(high, -1.0, low))
    return Section(low, high, moved(low, 1.0, half), half, globe.thickness * half[1], bulge, neck)


@inner
def _by_search(lobe: Record, centre: Vector, side: float, neck: Vector, size: float) -> Vector:
    """The limb on one side. Beside a `neck` there may be none, and then it is the point that comes closest."""
    bracket, limb = whole_side(), NOWHERE
    if not math.isnan(neck[1]):
        bracket, limb = beside_neck(lobe, centre, side, neck, size)
    return by_bracketing(lobe, centre, side, bracket, size) if math.isnan(limb[1]) else limb


@inner
def _neck_in_plane(globe: Record, U: float) -> tuple[Vector, Vector, Vector]:
    """The middle, the rear and the front point of an envelope's neck, or NOWHERE if the plane misses it."""
    lobe, centre = globe.lobe, neck_centre(globe.lobe)
    share = (U - centre[0]) / globe.rim.x
    if not abs(share) < 1.0:
        return NOWHERE, NOWHERE, NOWHERE
    within, across = moved(centre, share, vector(globe.rim)), (0.0, -lobe.toward.z, lobe.toward.y)
    across = (
        scaled(math.copysign(1.0, across[2]) / length(across), across) if length(across) else (0.0, 1.0, 0.0)
    )
    rear = front = within
    for way in (-1.0, 1.0):
        direction = scaled(way, across)
        reach = crossing(lobe, within, direction, lobe.waist_z * math.sqrt(1.0 - share * share), math.inf)
        rear, front = front, moved(within, reach, direction)
    return within, rear, front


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
    # The search starts from a floor within the star: the line from the section's middle to its neck, or else to its end.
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
    toward = vector(lobe.toward)
    if not (toward[2] < 0.0 and dot(moved(cut.neck, -1.0, cut.bulge), (0.0, toward[1], 0.0)) > 0.0):
        return 1.0, 1.0
    V, Z = cut.bulge[1], cut.bulge[2]
    ends = place_of(cut, V, Z), place_of(cut, V, depth_at(lobe, cut, V, Z))
    return min(ends), max(ends)
