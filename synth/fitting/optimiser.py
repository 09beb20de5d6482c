"""Bounded least squares, restarted until nothing better is in sight.

Each descent minimises χ² = r·r by scipy's trust-region reflective method (`scipy.optimize.least_squares`), in the
variables u = (x − x_start) / (0.1 × scale), in which all keys matter about equally. Where it stops, `Curvature`
says whether χ² could still fall, and `_Descent.escapes` tries the ways in which a binary's fit gets stuck.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..numerics.compiled import Floats
from ..observables.derived import derived
from .curvature import Curvature
from .differences import Differences, Probe
from .objective import Objective

_RESTARTS = 6  # a fit that still improves after so many is reported as not converged
_OUTLIER = 3.0  # standard deviations, beyond which the robust loss discounts a residual
_STRIDES = np.array(
    [0.02, 0.04, 0.07, 0.1, 0.14, 0.2, 0.3]
)  # of each key's scale: to beyond an eclipse's width
_FIRST_STEP = 0.1  # of each key's scale: the first radius of the trust region
_INSET = 0.02  # how far inside a bound a descent starts, since the slope vanishes at i = 90° and fill = 1


def is_poor(chi2: float, dof: int) -> bool:
    """Whether χ² is over three times the degrees of freedom, with a margin for chance where those are few."""
    return chi2 > 3.0 * dof + 30.0


class Minimum(NamedTuple):
    """Where the descents ended, and whether χ² had stopped falling."""

    curvature: Curvature
    converged: bool


class _Descent:
    """Runs of scipy's trust-region method that share one budget of trial steps."""

    def __init__(self, objective: Objective, budget: int) -> None:
        self.objective, self.space, self.budget = objective, objective.space, budget
        self.differences = Differences(objective)

    def run(self, start: Probe, held: tuple[int, ...] = (), loss: str = "linear") -> Probe:
        """One descent from `start`, in which the keys with the indices `held` do not move."""
        moving = [index for index in range(len(start.x)) if index not in held]
        if not moving or self.budget <= 0:
            return start
        space, unit = self.space, _FIRST_STEP * self.space.scale[moving]
        # A pull towards the start, as weak as the roughness, keeps keys that nothing fixes from wandering.
        tether = _FIRST_STEP * self.objective.roughness
        latest = {np.zeros(len(moving)).tobytes(): start}

        def at(u: Floats) -> Probe | None:
            if u.tobytes() not in latest:
                x = start.x.copy()
                x[moving] += u * unit
                x = np.clip(x, space.low, space.high)
                if not (probe := self.differences.probe_ahead(x, moving)):
                    return None
                latest.clear()
                latest[u.tobytes()] = probe
            return latest[u.tobytes()]

        def residuals(u: Floats) -> Floats:
            probe = at(u)  # scipy answers a non-finite trial with a shorter step
            return np.append(probe.trial.residuals if probe else start.trial.residuals + np.inf, tether * u)

        def jacobian(u: Floats) -> Floats:
            slopes = self.differences.jacobian(at(u) or start, moving)
            return np.vstack([slopes * unit, tether * np.eye(len(moving))])

        # The margin keeps a start on a bound strictly inside, where scipy leaves it as it is.
        low, high = ((edge[moving] - start.x[moving]) / unit for edge in (space.low, space.high))
        found = least_squares(
            residuals,
            np.zeros(len(moving)),
            jacobian,
            bounds=(np.minimum(low, -1e-8), np.maximum(high, 1e-8)),
            ftol=1e-3 / max(len(start.trial.residuals), 100),
            xtol=1e-5,
            gtol=None,
            loss=loss,
            f_scale=_OUTLIER,
            max_nfev=min(self.budget, 40 + 10 * len(moving)),
        )
        self.budget -= found.nfev
        return at(found.x) or start

    def from_afar(self, start: Probe) -> Probe:
        """A descent from a start that may be poor."""
        here = _best(start, self.run(self.inside_bounds(start)))
        if is_poor(here.trial.cost, self.objective.dof):
            # A misplaced eclipse outweighs all else and makes false minima, which a robust loss escapes.
            robust = self.run(self.inside_bounds(start), loss="cauchy")
            here = _best(here, self.run(robust))
            here = _best(here, self.over_a_ridge(here))
        return here

    def inside_bounds(self, here: Probe) -> Probe:
        """The same point, but with each key that lies on a bound moved a little way in."""
        space = self.space
        margin = np.minimum(_INSET * space.scale, 0.25 * (space.high - space.low))
        near = (here.x - space.low < 0.1 * margin) | (space.high - here.x < 0.1 * margin)
        inside = np.where(near, np.clip(here.x, space.low + margin, space.high - margin), here.x)
        return (near.any() and self.differences.probe(inside)) or here

    def with_angles_wrapped(self, here: Probe) -> Probe:
        """The same system, with angles that started between 0° and 360° back in that range."""
        angles = (self.space.turn == 360.0) & (self.space.start >= 0.0) & (self.space.start <= 360.0)
        x = np.where(angles, here.x % 360.0, here.x)
        return ((x != here.x).any() and self.differences.probe(x)) or here

    def escapes(self, curvature: Curvature) -> Iterator[Probe | None]:
        """Ways on from a point where a descent has stopped, the cheapest first."""
        if self.budget <= 0:
            return
        here, active = curvature.here, curvature.active_bounds()
        yield self._other_periastron(here)
        if any(curvature.bounds[index].reason for index in active):
            yield self._along_the_lobe(here, active)
            yield self.run(self.run(here, tuple(active)))
        gain, step = curvature.predicted_reduction()
        if gain > self.tolerance(here):
            ahead = (
                np.clip(here.x + share * step, self.space.low, self.space.high) for share in (1, 0.3, 0.1)
            )
            yield self.run(_best(here, *(self.differences.probe(x) for x in ahead)), tuple(active))
            yield self.run(here)

    def over_a_ridge(self, here: Probe) -> Probe | None:
        """A descent from the best of some long strides along each key, if one of them crosses a ridge."""
        if self.budget <= 0:
            return None
        strides = np.concatenate([share * np.diag(self.space.scale) for share in (*_STRIDES, *-_STRIDES)])
        found = _best(here, *self.differences.map(self.differences.probe, list(here.x + strides)))
        return None if found is here else self.run(found)

    def tolerance(self, here: Probe) -> float:
        """A fall in χ² too small to matter beside the errors, or to be told from the model's roughness.

        The first term is 3% of the rise in χ² at one standard deviation, given the actual scatter. The others
        are the sizes of |Δr|² and r·Δr, if Δr is the roughness.
        """
        scatter = max(here.trial.cost / max(self.objective.dof, 1), 1e-4)
        return (
            0.03 * scatter + (3.0 * self.objective.roughness) ** 2 + self.objective.roughness * scatter**0.5
        )

    def _other_periastron(self, here: Probe) -> Probe | None:
        """A circular orbit has no periastron to steer by, so try it on each side."""
        keys = self.space.keys
        if not {"orbit.eccentricity", "orbit.omega"} <= set(keys):
            return None
        size, angle = keys.index("orbit.eccentricity"), keys.index("orbit.omega")
        if here.x[size] > self.space.low[size] + 1e-3:
            return None
        starts = np.tile(here.x, (6, 1))
        starts[:, size] += 2e-3
        starts[:, angle] = (here.x[angle] + np.arange(0.0, 360.0, 60.0)) % 360.0
        probes = [probe for probe in self.differences.map(self.differences.probe, list(starts)) if probe]
        return self.run(_best(*probes)) if probes else None

    def _along_the_lobe(self, here: Probe, active: list[int]) -> Probe | None:
        """The Roche lobe bounds a radius at a value that moves with other keys, but a fill factor at 1; so fit that."""
        old, swaps = self.objective, {}
        for index in active:
            if (key := old.free[index]) in ("star1.radius", "star2.radius"):
                swaps[key] = key.replace("radius", "fill")
        if not swaps:
            return None
        twin = (
            Objective(
                old.system.replace(old.ratios.changes(dict(zip(old.free, here.x.tolist(), strict=True)))),
                old.observations,
                [swaps.get(key, key) for key in old.free],
                bounds={key: given for key, given in old.bounds.items() if key not in swaps},
                priors=old.priors,
                rv_offsets=old.rv_offsets,
                keplerian=old.keplerian,
            )
            ._with_noise(old.noises)
            ._within(old.work)
        )
        descent = _Descent(twin, self.budget)
        end = descent.run(descent.inside_bounds(Probe(twin.start, twin.trial(twin.start))))
        self.budget = descent.budget
        radii = derived(end.trial.system)
        x = np.array([radii[key] if key in swaps else v for key, v in zip(old.free, end.x, strict=True)])
        return self.differences.probe(x)


def _best(first: Probe, *others: Probe | None) -> Probe:
    return min([first, *(probe for probe in others if probe)], key=lambda probe: probe.trial.cost)


def descend(
    objective: Objective, x: Floats, budget: int, *, held: tuple[int, ...] = (), thorough: bool = False
) -> Probe:
    """The fit that a descent from `x` reaches, without its errors. A `thorough` one tries to escape a poor fit."""
    descent, start = _Descent(objective, budget), Probe(x, objective.trial(x))
    return descent.from_afar(start) if thorough else _best(start, descent.run(start, held))


def minimise(objective: Objective, budget: int, x: Floats | None = None, *, near: bool = False) -> Minimum:
    """The minimum of χ² nearest to `x`, or to the objective's start, within `budget` trial steps.

    If `x` is `near` it, as the end of an earlier descent is, no other valley is tried.
    """
    descent = _Descent(objective, budget)
    start = Probe(objective.start, objective.first) if x is None else Probe(x, objective.trial(x))
    here = start if near else descent.from_afar(start)
    for _ in range(_RESTARTS):
        here = descent.with_angles_wrapped(here)
        curvature = Curvature(descent.differences, here)
        enough = here.trial.cost - descent.tolerance(here)
        better = next((p for p in descent.escapes(curvature) if p and p.trial.cost < enough), None)
        if better is None:
            # Along a curved valley the predicted reduction is not reached, and a little of it is no sign of trouble.
            allowed = descent.tolerance(here) * (30.0 if descent.budget > 0 else 1.0)
            return Minimum(curvature, curvature.predicted_reduction()[0] <= allowed)
        here = better
    return Minimum(Curvature(descent.differences, here), False)
