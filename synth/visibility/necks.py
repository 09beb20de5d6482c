"""The neck of an envelope, in the slicing planes of one of its halves.

These planes always run toward the other half, so the neck lies on the side of greater V, and its centre on U = 0.
"""

import math

from ..numerics.compiled import Record, inner
from ..numerics.roots import Bracket
from ..numerics.vectors import Vector, dot, length, moved, scaled, vector
from ..shapes.roche import crossing, excess, field_of
from .limbs import by_bracketing, look

# The flanks of a neck slope at 60° or less, so they hide nothing until the line of centres leans 30° out of the sky.
_LEAST_LEAN = 0.5  # a little under tan 30°
_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))


@inner
def rim_of_neck(lobe: Record) -> Vector:
    """From the centre of the neck to its point of greatest U.

    On an ellipse with half-axes a and b, the point with the normal (n_y, n_z) lies along (a² n_y, b² n_z). The neck is
    nearly one, so a few corrections of that normal suffice.
    """
    field, wanted = field_of(lobe), (1.0, 0.0, 0.0)
    centre, aim, rim = scaled(lobe.neck, field.toward), wanted, wanted
    for _ in range(4):
        direction = moved(aim, ((lobe.waist_z / lobe.waist_y) ** 2 - 1.0) * dot(aim, field.spin), field.spin)
        rim = scaled(crossing(lobe, centre, direction, lobe.waist_y, math.inf), direction)
        gravity = excess(field, moved(centre, 1.0, rim))[1]
        inward = moved(gravity, -dot(gravity, field.toward), field.toward)
        aim = moved(moved(aim, 1.0, wanted), 1.0 / length(inward), inward)
    return rim


@inner
def neck_in_plane(globe: Record, U: float) -> tuple[Vector, Vector, Vector]:
    """The middle of the neck's chord in a plane that cuts it, and that chord's rear and front ends."""
    lobe, share = globe.lobe, U / globe.rim.x
    middle = moved(scaled(lobe.neck, vector(lobe.toward)), share, vector(globe.rim))
    forward, guess = (0.0, -lobe.toward.z, lobe.toward.y), lobe.waist_z * math.sqrt(1.0 - share * share)
    backward = scaled(-1.0, forward)
    rear = moved(middle, crossing(lobe, middle, backward, guess, math.inf), backward)
    return middle, rear, moved(middle, crossing(lobe, middle, forward, guess, math.inf), forward)


@inner
def bulge_beside(lobe: Record, centre: Vector, neck: Vector, size: float) -> Vector:
    """The limb of the bulge, in a section whose `neck` reaches furthest in V at this point.

    The flank runs from there to the middle of the section's near or far face. It holds a limb if μ changes sign on it,
    so its least μ is sought by golden sections. If there is no limb, the point that comes closest to one is returned.
    """
    face = 1.0 if lobe.toward.z <= 0.0 else -1.0  # the flank is on the near face if the neck points away
    start, end = math.atan2(neck[2] - centre[2], neck[1] - centre[1]), face * 0.5 * math.pi
    start, gravity = min(max(start, -0.5 * math.pi), 0.5 * math.pi), excess(field_of(lobe), neck)[1]
    best, least, closest = start, -face * gravity[2] / length(gravity), neck
    low, high, distance = start, end, size
    for _ in range(14 if abs(lobe.toward.z) > _LEAST_LEAN * lobe.toward.y else 0):
        if least < 0.0:
            break
        further = high if abs(high - best) > abs(low - best) else low
        angle = best + _GOLDEN * (further - best)
        point, distance, mu = look(lobe, centre, 1.0, angle, distance)
        if face * mu < least:
            low, high = (best, high) if further == high else (low, best)
            best, least, closest = angle, face * mu, point
        else:
            low, high = (low, angle) if further == high else (angle, high)
    return (
        by_bracketing(lobe, centre, 1.0, Bracket(end, face, best, face * least), size)
        if least < 0.0
        else closest
    )
