"""Errors from the profile of χ², for keys at or near a bound, where covariances do not hold.

At i = 90°, for one, the curves depend on (90° − i)², so χ² has no curvature in i, and yet the data limit it. The
profile is the least χ² with one key held, as a function of that key. The key's interval is where the profile lies
within 1 of the minimum (Wilks 1938), cut at the bound.

Any other quantity q then ranges over q(Δ) ± σ √(1 − Δ) along the profile, where Δ is the rise in χ² and σ is q's error
with the key held. For Gaussian errors that is the usual interval exactly.

Where several keys are profiled, q may change most along none of their profiles: the ratio of two radii that grow
together does. So each key is profiled again with those before it held, which gives independent directions as a
Cholesky factorisation does, and the rise of 1 is shared among them in the way that moves q furthest.
"""

from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats
from .curvature import ROUNDING, Curvature
from .differences import Differences, Probe
from .objective import Objective
from .optimiser import descend
from .periastron import OMEGA, wrapped_near

_NEAR = 2.0  # standard deviations; a bound further than this leaves a Gaussian interval as it is
_MOST_STEPS = 12  # along one side of a profile
_CLOSE = 0.05  # in √Δ: an end so near 1 is scaled to it
# Values of Δ; sharing it in such steps shortens an interval by under 0.3%.
_RISES = np.linspace(0.0, 1.0, 201)

#: One side of a profile: √Δ and the fit at each point, from the minimum outward.
_Side = list[tuple[float, Probe]]


class Profiled(NamedTuple):
    keys: list[str]  # those that were profiled
    intervals: dict[str, tuple[float, float]]  # of every quantity that is determined
    errors: dict[str, float]  # the longer side of each interval
    covariance: Floats


def profile_errors(objective: Objective, curvature: Curvature) -> Profiled | None:
    """None if no key needs it."""
    space, best = objective.space, curvature.here
    sigma = np.array([curvature.errors[key] for key in objective.free])
    room = np.minimum(best.x - space.low, space.high - best.x)
    # A key with no measurable slope is taken to be near a bound within a tenth of its scale.
    near = np.flatnonzero(room < np.where(np.isfinite(sigma), _NEAR * sigma, 0.1 * space.scale))
    paths = {int(j): [_walk(objective, best, int(j), side, sigma[j]) for side in (-1.0, 1.0)] for j in near}
    paths = {
        j: sides for j, sides in paths.items() if all(sides) and any(side[-1][0] > 0.9 for side in sides)
    }
    if not paths:
        return None

    inner = Curvature(Differences(objective), best, held=tuple(paths))
    names, centre = list(inner.values), np.array(list(inner.values.values()))
    held_errors = np.array(list(inner.errors.values()))
    count, keys, covariance = len(best.x), tuple(paths), inner.covariance.copy()
    full = {j: _along(objective, sides, names, centre) for j, sides in paths.items()}
    independent = [full[keys[0]]]
    for place, j in enumerate(keys[1:], 1):
        sides = [_walk(objective, best, j, side, sigma[j], keys[:place]) for side in (-1.0, 1.0)]
        independent.append(_along(objective, [side or [(0.0, best)] for side in sides], names, centre))
    for shifts in independent:
        longer = max(shifts[:, :count, -1], key=lambda reach: float(np.linalg.norm(reach / space.scale)))
        covariance += np.outer(longer, longer)
    # Adding directions is exact only for a linear model, so an interval also covers each profile itself.
    ways = [independent, *([shifts] for shifts in full.values())]
    low = -np.max([_furthest(held_errors, way, -1.0) for way in ways], axis=0)
    high = np.max([_furthest(held_errors, way, 1.0) for way in ways], axis=0)
    for j, shifts in full.items():  # a key's own profile needs no such sum
        low[j], high[j] = shifts[:, j].min(), shifts[:, j].max()
    low[:count], high[:count] = (
        np.maximum(low[:count], space.low - best.x),
        np.minimum(high[:count], space.high - best.x),
    )
    errors = np.where(np.isfinite(held_errors), np.maximum(-low, high), np.inf)
    errors[count:][errors[count:] < ROUNDING * np.abs(centre[count:])] = 0.0
    with np.errstate(invalid="ignore"):
        factor = np.nan_to_num(errors[:count] / np.sqrt(np.diag(covariance)), nan=1.0)
    ends = zip(names, (centre + low).tolist(), (centre + high).tolist(), errors, strict=True)
    return Profiled(
        [objective.free[j] for j in paths],
        {name: (first, last) for name, first, last, error in ends if 0.0 < error < np.inf},
        dict(zip(names, errors.tolist(), strict=True)),
        covariance * np.outer(factor, factor),
    )


def _along(objective: Objective, sides: list[_Side], names: list[str], centre: Floats) -> Floats:
    """[side, quantity, Δ]: each quantity's change along a profile. Past a bound it stays as it is at the bound."""
    found = []
    for side in sides:
        shifts = np.array([_shift(objective, probe, names, centre) for _, probe in side])
        found.append([np.interp(np.sqrt(_RISES), [root for root, _ in side], own) for own in shifts.T])
    return np.array(found)


def _furthest(held_errors: Floats, profiles: list[Floats], sign: float) -> Floats:
    """How far each quantity can move one way, if the other keys and some independent `profiles` share a Δ of 1."""
    reach = np.outer(np.where(np.isfinite(held_errors), held_errors, 0.0), np.sqrt(_RISES))
    for shifts in profiles:
        own = (sign * shifts).max(axis=0)
        reach = np.transpose([(reach[:, k::-1] + own[:, : k + 1]).max(axis=1) for k in range(len(_RISES))])
    return reach.max(axis=1)


def _shift(objective: Objective, probe: Probe, names: list[str], centre: Floats) -> Floats:
    values = objective.quantities(*probe)
    shift = np.array([values[name] for name in names]) - centre
    if OMEGA in names and OMEGA not in objective.free:
        shift[names.index(OMEGA)] = wrapped_near(shift[names.index(OMEGA)], 0.0)
    return shift


def _walk(
    objective: Objective, best: Probe, index: int, side: float, sigma: float, held: tuple[int, ...] = ()
) -> _Side:
    """Points (√Δ, fit) along one side of a key's profile, ascending, until √Δ passes 1 or the key can go no further.

    The list is empty if neither happens. The keys with the indices `held` stay at their best values.
    """
    space = objective.space
    limit = abs((space.high if side > 0.0 else space.low)[index] - best.x[index])
    found, step = {0.0: (0.0, best)}, min(sigma, 0.05 * space.scale[index])
    for _ in range(_MOST_STEPS):
        step = min(step, limit)
        if limit < 1e-6 * space.scale[index] or step in found:
            break
        # The other keys start where the nearest point left them.
        x = found[min(found, key=lambda known: abs(known - step))][1].x.copy()
        x[index] = np.clip(best.x[index] + side * step, space.low[index], space.high[index])
        if objective.attempt(x) is None:  # the model itself ends before this
            limit = step = 0.5 * (step + max(known for known in found if known < step))
            continue
        fit = descend(objective, x, 100, held=(*held, index))
        found[step] = float(np.sqrt(max(fit.trial.cost - best.trial.cost, 0.0))), fit
        if abs(found[step][0] - 1.0) < _CLOSE:
            step *= 1.02 / found[step][0]  # so that the end is bracketed, and not merely approached
            if max(rise for rise, _ in found.values()) >= 1.0:
                break
        else:
            step = _next_step({distance: rise for distance, (rise, _) in found.items()})
    points = [found[distance] for distance in sorted(found)]
    if (
        points[-1][0] < 1.0 - _CLOSE
        and max(found) < limit * (1.0 - 1e-9)
        and limit >= 1e-6 * space.scale[index]
    ):
        return []
    # Interpolation needs √Δ to rise strictly, which on a flat profile its roughness would not.
    rises = np.maximum.accumulate([rise for rise, _ in points]) + 1e-9 * np.arange(len(points))
    return [(float(rise), fit) for rise, (_, fit) in zip(rises, points, strict=True)]


def _next_step(rises: dict[float, float]) -> float:
    """Where √Δ should be 1: a power law between the steps that bracket it, or at most three times further."""
    below = max(step for step, rise in rises.items() if rise < 1.0)
    above = min((step for step, rise in rises.items() if rise >= 1.0 and step > below), default=None)
    if above is None:
        return below * min(1.05 / max(rises[below], 1e-9), 3.0)
    if rises[below] < 0.1:
        return max(above / rises[above], below + 0.25 * (above - below))
    return float(below * (above / below) ** (np.log(rises[below]) / np.log(rises[below] / rises[above])))
