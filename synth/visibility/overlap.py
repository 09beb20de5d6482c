"""How far apart two stars' outlines are on the sky, and how far a point lies from one star's limb."""

import math

import numpy as np

from ..numerics.compiled import Floats, Ints, Record, Records, compiled, inner
from ..numerics.roots import MOST_TRIALS, Bracket, narrowed, trial
from ..shapes.roche import excess, field_of
from .sections import section

# Of the smaller half-width: planes this far to each side of U = 0 tell whether a corner lies there.
_OFF_NOSE = 1e-6


@compiled
def limb_gaps(globes: Records, others: Records, phases: Ints, inner_side: float) -> Floats:
    """The least distance in V between two limbs, at some phases.

    With `inner_side` 0 they are the limbs that face each other, so the gap is negative during an eclipse. With 1 they
    are those that touch when the other star lies just within this one's outline, and with −1 the other way round; that
    gap is positive once it lies within.
    """
    gaps = np.empty(len(phases))
    for n, k in enumerate(phases):
        gaps[n] = _least_gap(globes[k], others[k], inner_side)
    return gaps


@inner
def _least_gap(own: Record, other: Record, inner_side: float) -> float:
    """The gap is convex in U, so its least value is at the root of its slope, or at a corner in U = 0."""
    half_width = min(own.right.x, other.right.x, -own.left.x, -other.left.x)
    near = _OFF_NOSE * half_width
    least, slope = _gap_and_slope(own, other, near, inner_side)
    if slope > 0.0:
        near = -near
        least, slope = _gap_and_slope(own, other, near, inner_side)
        if slope <= 0.0:
            return least
    U = math.copysign(0.95 * half_width, near)
    bracket = Bracket(near, slope, near, slope)
    for _ in range(MOST_TRIALS):
        gap, slope = _gap_and_slope(own, other, U, inner_side)
        least, bracket = min(least, gap), narrowed(bracket, U, slope)
        if abs(slope) < 1e-6 or bracket.old_value * slope > 0.0:  # found, or it falls all the way
            break
        U = trial(bracket)
    return least


@inner
def _gap_and_slope(own: Record, other: Record, U: float, inner_side: float) -> tuple[float, float]:
    """The gap in one plane, and its derivative by U. Along a limb, dV/dU = −(∂Ω/∂U) / (∂Ω/∂V)."""
    apart = own.lobe.distance * own.lobe.toward.y
    gap, slope = (-apart if inner_side else apart), 0.0
    for globe, way in ((own, 1.0), (other, -1.0)):
        cut = section(globe, way * U)
        is_larger = way * inner_side > 0.0
        limb = cut.low if inner_side and not is_larger else cut.high
        gravity, sign = excess(field_of(globe.lobe), limb)[1], 1.0 if inner_side else -1.0
        gap += sign * limb[1]
        slope -= sign * way * gravity[0] / gravity[1]
    return gap, slope


@compiled
def squared_reach(globes: Records, points: Floats) -> Floats:
    """For points[phase, n, (U, V)], a measure that is 1 on the limb; on an ellipse it would be (ρ / ρ_limb)²."""
    out = np.empty(points.shape[:2])
    for k, globe in enumerate(globes):
        for n in range(points.shape[1]):
            U, V = points[k, n, 0], points[k, n, 1]
            tip = globe.right.x if U > 0.0 else globe.left.x
            across = min(U / tip, 0.9999)
            cut = section(globe, across * tip)
            along = (2.0 * V - cut.low[1] - cut.high[1]) / (cut.high[1] - cut.low[1])
            out[k, n] = (U / tip) ** 2 + along * along * (1.0 - across * across)
    return out
