"""The limb in one slicing plane, where the line of sight grazes the surface: Ω = Ω₀ and ∂Ω/∂Z = 0.

`side` is 1 for the limb of greater V, and −1 for the other. `centre` is any point of the plane within the star.
"""

import math

from ..numerics.compiled import Record, inner
from ..numerics.roots import MOST_TRIALS, Bracket, narrowed, trial
from ..numerics.vectors import NOWHERE, Vector, length, moved, vector
from ..shapes.roche import belongs, crossing, excess, field_of, tide

# The flanks of a neck slope at 60° or less, so they hide nothing unless the line of centres leans 30° out of the sky.
_STEEPEST_FLANK = 0.5
_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))


@inner
def by_newton(lobe: Record, guess: Vector, side: float, size: float) -> Vector:
    """The limb of a section of about this half-width, or NOWHERE if Newton's method does not find it.

    ⎡ ∂Ω/∂V      ∂Ω/∂Z   ⎤ ⎡ ΔV ⎤       ⎡ Ω − Ω₀ ⎤
    ⎣ ∂²Ω/∂Z∂V   ∂²Ω/∂Z² ⎦ ⎣ ΔZ ⎦  =  − ⎣ ∂Ω/∂Z  ⎦
    """
    field, point = field_of(lobe), guess
    for _ in range(10):
        value, (_, by_v, by_z) = excess(field, point)
        _, by_vz, by_zz = tide(field, point, (0.0, 0.0, 1.0))
        if not (side * by_v < 0.0 and by_zz < 0.0):  # the surface does not curve as it does at a limb
            break
        step = (0.0, value * by_zz - by_z * by_z, by_v * by_z - value * by_vz)
        step = moved((0.0, 0.0, 0.0), 1.0 / (by_z * by_vz - by_v * by_zz), step)
        point = moved(point, 1.0, step)
        if abs(step[1]) + abs(step[2]) < 2e-5 * size:
            return point if belongs(lobe, point) else NOWHERE
    return NOWHERE


@inner
def _look(
    lobe: Record, centre: Vector, side: float, angle: float, guess: float
) -> tuple[Vector, float, float]:
    """The surface point at an angle from the direction side·V toward Z; its distance; and μ there."""
    direction = (0.0, side * math.cos(angle), math.sin(angle))
    distance = crossing(lobe, centre, direction, guess, math.inf)
    point = moved(centre, distance, direction)
    gravity = excess(field_of(lobe), point)[1]
    return point, distance, -gravity[2] / (length(gravity) + 1e-100)


@inner
def by_bracketing(lobe: Record, centre: Vector, side: float, bracket: Bracket, size: float) -> Vector:
    """The limb between two angles at which μ has opposite signs. This is slow, but finds even a sharp nose."""
    point, distance = centre, size
    for _ in range(MOST_TRIALS):
        angle = trial(bracket)
        point, distance, mu = _look(lobe, centre, side, angle, distance)
        bracket = narrowed(bracket, angle, mu)
        if abs(mu) < 1e-6 or abs(bracket.new - bracket.old) < 1e-9:
            break
    return point


@inner
def whole_side() -> Bracket:
    return Bracket(-0.5 * math.pi, -1.0, 0.5 * math.pi, 1.0)


@inner
def beside_neck(
    lobe: Record, centre: Vector, side: float, neck: Vector, size: float
) -> tuple[Bracket, Vector]:
    """Where to seek the limb of an envelope's bulge, in a plane whose outermost point of the `neck` is given.

    The flank runs from that point to the middle of the section's near or far face. It holds a limb if μ changes sign on
    it, so its least μ is sought by golden sections. If there is no limb, the point that comes closest to one is
    returned; otherwise NOWHERE and a bracket.
    """
    face = (
        1.0 if vector(lobe.toward)[2] <= 0.0 else -1.0
    )  # the flank is on the near face if the neck points away
    start, end = math.atan2(neck[2] - centre[2], side * (neck[1] - centre[1])), face * 0.5 * math.pi
    start = min(max(start, -0.5 * math.pi), 0.5 * math.pi)
    gravity = excess(field_of(lobe), neck)[1]
    best, least, closest = start, -face * gravity[2] / length(gravity), neck
    low, high, distance = start, end, size
    for _ in range(14 if abs(lobe.toward.z) > _STEEPEST_FLANK * abs(lobe.toward.y) else 0):
        if least < 0.0:
            break
        further = high if abs(high - best) > abs(low - best) else low
        angle = best + _GOLDEN * (further - best)
        point, distance, mu = _look(lobe, centre, side, angle, distance)
        if face * mu < least:
            low, high = (best, high) if further == high else (low, best)
            best, least, closest = angle, face * mu, point
        else:
            low, high = (low, angle) if further == high else (angle, high)
    return Bracket(end, face, best, face * least), NOWHERE if least < 0.0 else closest
