"""The limb in one slicing plane, where the line of sight grazes the surface: Ω = Ω₀ and ∂Ω/∂Z = 0.

`side` is 1 for the limb of greater V, and −1 for the other. `centre` is any point of the plane within the star.
"""

import math

from ..numerics.compiled import Record, inlined, inner
from ..numerics.roots import MOST_TRIALS, Bracket, narrowed, trial
from ..numerics.vectors import NOWHERE, Vector, length, moved, vector
from ..shapes.roche import Field, belongs, crossing, excess, field_of, tide

# The flanks of a neck slope at 60° or less, so they hide nothing unless the line of centres leans 30° out of the sky.
_STEEPEST_FLANK = 0.5
_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))


@inner
def by_newton(lobe: Record, low: Vector, high: Vector, size: float) -> tuple[Vector, Vector]:
    """Both limbs of a section of about this half-width, from guesses; NOWHERE for one that Newton's method misses.

    The two are stepped together, so that the processor can work on one while it waits for the other.
    """
    field, close = field_of(lobe), 2e-5 * size  # a step this short leaves its square
    for _ in range(10):
        (low, low_step), (high, high_step) = _toward_limb(field, low, -1.0), _toward_limb(field, high, 1.0)
        if not (low_step > close or high_step > close):
            break
    found_low, found_high = (
        low_step <= close and belongs(lobe, low),
        high_step <= close and belongs(lobe, high),
    )
    return low if found_low else NOWHERE, high if found_high else NOWHERE


@inlined
def _toward_limb(field: Field, point: Vector, side: float) -> tuple[Vector, float]:
    """One step and its length, which are NaN where the surface does not curve as it does at a limb.

    ⎡ ∂Ω/∂V      ∂Ω/∂Z   ⎤ ⎡ ΔV ⎤       ⎡ Ω − Ω₀ ⎤
    ⎣ ∂²Ω/∂Z∂V   ∂²Ω/∂Z² ⎦ ⎣ ΔZ ⎦  =  − ⎣ ∂Ω/∂Z  ⎦
    """
    value, (_, by_v, by_z) = excess(field, point)
    _, by_vz, by_zz = tide(field, point, (0.0, 0.0, 1.0))
    inverse = 1.0 / (by_z * by_vz - by_v * by_zz) if max(side * by_v, by_zz) < 0.0 else math.nan
    along, forward = inverse * (value * by_zz - by_z * by_z), inverse * (by_v * by_z - value * by_vz)
    return (point[0], point[1] + along, point[2] + forward), abs(along) + abs(forward)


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
