"""The limb in one slicing plane, where the line of sight grazes the surface: Ω = Ω₀ and ∂Ω/∂Z = 0.

`side` is 1 for the limb of greater V, and −1 for the other. `centre` is any point of the plane within the star.
"""

import math

from ..numerics.compiled import Record, inlined, inner
from ..numerics.roots import MOST_TRIALS, Bracket, narrowed, trial
from ..numerics.vectors import NOWHERE, Vector, length, moved
from ..shapes.roche import Field, belongs, crossing, excess, field_of, tide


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
def look(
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
        point, distance, mu = look(lobe, centre, side, angle, distance)
        bracket = narrowed(bracket, angle, mu)
        if abs(mu) < 1e-6 or abs(bracket.new - bracket.old) < 1e-9:
            break
    return point


@inner
def whole_side() -> Bracket:
    return Bracket(-0.5 * math.pi, -1.0, 0.5 * math.pi, 1.0)
