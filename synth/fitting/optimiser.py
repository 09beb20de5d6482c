"""Bounded least squares, restarted until nothing better is in sight.

Each descent is a run of `trust_region`. Where it stops, `Curvature` says whether χ² could still fall, and
`_Descent.escapes` tries the ways in which a binary's fit gets stuck.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats
from ..observables.derived import derived
from .curvature import Curvature
from .differences import Differences, Probe
from .misfit import may_be_stuck
from .objective import Objective
from .tilts import tilt_keys
from .trust_region import trust_region

_RESTARTS = 6  # a fit that still improves after so many is reported as not converged
# The fall in χ², over its value for one point, at which a descent ends: 0.03 standard deviations, or about one.
_FINE, _ROUGH = 1e-3, 1.0
_STRIDES = np.array(
    [0.02, 0.04, 0.07, 0.1, 0.14, 0.2, 0.3]
)  # of each key's scale: to beyond an eclipse's width
_TILTS = (
    (-50.0, -20.0, 20.0, 50.0),
    (-150.0, -90.0, -30.0, 30.0, 90.0, 150.0),
)  # pitches and yaws, in degrees
_INSET = 0.02  # how far inside a bound a descent starts, since the slope vanishes at i = 90° and fill = 1


class Minimum(NamedTuple):
    """Where the descents ended, and whether χ² had stopped falling."""

    curvature: Curvature
    converged: bool


class _Descent:
    """Runs of scipy's trust-region method that share one budget of trial steps."""

    def __init__(self, objective: Objective, budget: int, precision: float = _FINE) -> None:
        self.objective, self.space, self.budget = objective, objective.space, budget
        self.differences = Differences(objective)
        self._precision = precision

    def run(self, start: Probe, held: tuple[int, ...] = (), loss: str = "linear") -> Probe:
        """One descent from `start`, in which the keys with the indices `held` do not move."""
        moving = [index for index in range(len(start.x)) if index not in held]
        if not moving or self.budget <= 0:
            return start
        end, steps = trust_region(self.differences, start, moving, self.budget, self._precision, loss)
        self.budget -= steps
        return end

    def from_afar(self, start: Probe) -> Probe:
        """A descent from a start that may be poor."""
        here = _best(start, self.run(self.inside_bounds(start)))
        if may_be_stuck(self.objective, here.trial):
            # A misplaced eclipse outweighs all else and makes false minima, which a robust loss escapes.
            robust = self.run(self.inside_bounds(start), loss="cauchy")
            here = _best(here, self.run(robust))
            here = _best(here, self.over_a_ridge(here))
            here = _best(here, self._other_tilts(here))
        return here

    def inside_bounds(self, here: Probe) -> Probe:
        """The same point, but with each key that lies on a bound moved a little way in."""
        space = self.space
        margin = np.minimum(_INSET * space.scale, 0.25 * (space.high - space.low))
        near = (here.x - space.low < 0.1 * margin) | (space.high - here.x < 0.1 * margin)
        inside = np.where(near, np.clip(here.x, space.low + margin, space.high - margin), here.x)
        return (near.any() and self.differences.probe(inside)) or here

    def with_angles_wrapped(self, here: Probe) -> Probe:
        """The same system, with angles that started in their usual range back in it: from 0°, or for a yaw −180°."""
        low = np.array([-180.0 if key.endswith(".yaw") else 0.0 for key in self.space.keys])
        angles = (self.space.turn == 360.0) & (self.space.start >= low) & (self.space.start <= low + 360.0)
        x = np.where(angles & (np.abs(here.x - low - 180.0) > 180.0), (here.x - low) % 360.0 + low, here.x)
        return ((x != here.x).any() and self.differences.probe(x)) or here

    def escapes(self, curvature: Curvature) -> Iterator[Probe | None]:
        """Ways on from a point where a descent has stopped, the cheapest first."""
        if self.budget <= 0:
            return
        here, active = curvature.here, curvature.active_bounds()
        yield self._other_periastron(here)
        yield from self._other_poles(here)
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

    def _other_tilts(self, here: Probe) -> Probe | None:
        """An eclipse looks much alike for several directions of a spin, so try some all round, one star at a time."""
        keys, starts = self.space.keys, []
        for number in (1, 2):
            if angles := {
                keys.index(key): own
                for key, own in zip(tilt_keys(number), _TILTS, strict=True)
                if key in keys
            }:
                for values in product(*angles.values()):
                    starts.append(here.x.copy())
                    starts[-1][list(angles)] = values
        probes = [probe for probe in self.differences.map(self.differences.probe, starts) if probe]
        return self.run(_best(*probes)) if probes else None

    def _other_poles(self, here: Probe) -> Iterator[Probe | None]:
        """Spins inclined at I and at 180° − I have one V sin I. Only gravity darkening and tides tell them apart."""
        for index in (k for k, key in enumerate(self.space.keys) if key.endswith(".pitch")):
            x = here.x.copy()
            x[index] = 180.0 - 2.0 * here.trial.system.orbit.inclination - x[index]
            yield (probe := self.differences.probe(x)) and self.run(probe)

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


def approach(objective: Objective, budget: int) -> Probe:
    """Roughly the minimum that the objective's start leads to, for a noise that is itself only a guess."""
    return _Descent(objective, budget, _ROUGH).from_afar(
        Probe(objective.start, objective.trial(objective.start))
    )


def descend(objective: Objective, x: Floats, budget: int, *, held: tuple[int, ...] = ()) -> Probe:
    """The fit that one descent from `x` reaches, without its errors."""
    start = Probe(x, objective.trial(x))
    return _best(start, _Descent(objective, budget).run(start, held))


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
