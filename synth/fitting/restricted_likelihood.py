"""The parameters of the noise round one fit, and their errors.

They maximise the *restricted* likelihood (Patterson & Thompson 1971), in which the system's keys and the levels are
integrated out of a model that is linear near the fit:

    −2 ln L = χ²_min + ln det C + ln det (Xᵀ C⁻¹ X),

where the columns of X are the model's derivatives. The plain likelihood would find too little noise, by as much as the
model has absorbed of it; for red noise, that can be most.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.optimize import brentq, minimize

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from .differences import Differences, Probe
from .noise import Noise
from .noise_keys import noise_keys
from .objective import Objective

_RED_STARTS = 7  # time scales from which red noise is first sought; its likelihood can have several peaks
_FLOOR = 0.03  # of the typical error: a smaller jitter or amplitude makes no difference
_SLOPE_STEP, _CURVATURE_STEP = 1e-5, 0.02  # in the logarithms of the parameters


class Restricted:
    """The restricted likelihood round one fit. It keeps each group's share, so that one group is varied at a time."""

    def __init__(self, objective: Objective, here: Probe, noises: list[Noise]) -> None:
        self._objective, self.noises, best = objective, noises, here.trial
        differences, self._map = Differences(objective), objective.work.workers.map
        steps = differences.map(partial(differences.along_key, here), range(len(here.x)))
        # A key on a bound is not free to absorb any noise, though a linear model would let it pass the bound.
        probes = [step.trial for step in steps if objective.space.contains(2.0 * here.x - step.x)]
        # The scale of a column of X does not matter, so the changes serve as they are.
        felt = [p for p in probes if np.linalg.norm(p.residuals - best.residuals) > objective.roughness]
        self._columns = {}
        for name, group in objective.groups.items():
            model = group.joined(best.models, noises)
            changes = [group.joined(probe.models, noises) - model for probe in felt]
            self._columns[name] = np.column_stack([best.levels[name].basis, *changes, group.values - model])
        priors = np.column_stack([*(best.residuals - p.residuals for p in felt), best.residuals])[
            objective.points :
        ]
        # A direction that changes the residuals by no more than their roughness must not count as fitted.
        self._fixed = priors.T @ priors + np.diag([objective.roughness**2] * len(felt) + [0.0])
        self._shares = {name: self._share(name, noises) for name in objective.groups}

    def _share(self, name: str, noises: Sequence[Noise]) -> tuple[Floats, float]:
        """A group's [X r]ᵀ C⁻¹ [X r] with its levels taken out, and its part of the logarithms."""
        group = self._objective.groups[name]
        gram, log_determinant = group.gram_without_basis(group.whiten(self._columns[name], noises))
        return gram, log_determinant + sum(noises[k].log_determinant for k in group.members)

    def _cost(self, name: str, noises: Sequence[Noise]) -> float:
        """−2 ln L, with one group's noise changed."""
        shares = (self._shares | {name: self._share(name, noises)}).values()
        gram = self._fixed + sum(matrix for matrix, _ in shares)
        curvature, slope = gram[:-1, :-1], gram[:-1, -1]
        least = gram[-1, -1] - slope @ np.linalg.solve(curvature, slope)
        return float(least + np.linalg.slogdet(curvature)[1] + sum(logarithms for _, logarithms in shares))

    def maximise(self) -> float:
        """Refit each curve's noise, and return the fall in −2 ln L."""
        gain = 0.0
        for name, k in self._fitted():
            noise, (cost, soft, low, high) = self.noises[k], self._search(name, k)
            residuals = self._objective.groups[name].parted(self._columns[name][:, -1], self.noises)[k]
            starts = np.clip(np.arcsinh(_starts(noise, residuals) / soft), low, high)
            costs = self._map(cost, list(starts))
            best = minimize(
                partial(self._with_slopes, cost),
                starts[np.argmin(costs)],
                jac=True,
                method="L-BFGS-B",
                bounds=list(zip(low, high, strict=True)),
                # The cost is about the number of rows, of which a change of 1e-3 is to be resolved.
                options={"ftol": 1e-3 / len(noise.stamps)},
            )
            gain += self._cost(name, self.noises) - best.fun
            self.noises[k] = noise.at(np.clip(soft * np.sinh(best.x), *noise.limits().T))
            self._shares[name] = self._share(name, self.noises)
        return gain

    def errors(self) -> dict[str, float]:
        """Of each parameter of the noise, once that is at its best."""
        found: dict[str, float] = {}
        for name, k in self._fitted():
            cost, soft, low, high = self._search(name, k)
            best = np.arcsinh(self.noises[k].values / soft)
            spread = _spread(partial(self._map, cost), best, high - low)
            errors = (
                0.5
                * soft
                * (np.sinh(np.minimum(best + spread, high)) - np.sinh(np.maximum(best - spread, low)))
            )
            for index in np.flatnonzero((low == 0.0) & (best < spread)):
                # At 0 the likelihood has no curvature, so the error is the distance to where −2 ln L has risen by 1.
                upper = _upper_limit(cost, best, int(index), high[index])
                errors[index] = soft[index] * (np.sinh(upper) - np.sinh(best[index]))
            found |= dict(zip(noise_keys(self._objective, k), errors.tolist(), strict=True))
        return found

    def _fitted(self) -> list[tuple[str, int]]:
        """The group and the place of each curve whose noise has parameters."""
        groups = self._objective.groups.items()
        return [(name, k) for name, group in groups for k in group.members if self.noises[k].names]

    def _search(self, name: str, k: int) -> tuple[Callable[[Floats], float], Floats, Floats, Floats]:
        """−2 ln L as a function of u = asinh(θ/soft), for one curve's parameters θ; `soft`; and the limits of u.

        asinh is a logarithm for large values, and lets a jitter reach 0.
        """
        noise = self.noises[k]
        limits = noise.limits()
        soft = np.where(limits[:, 0] > 0.0, limits[:, 0], _FLOOR * np.median(noise.errors))

        def cost(u: Floats) -> float:
            try:
                return self._cost(
                    name, [*self.noises[:k], noise.at(soft * np.sinh(u)), *self.noises[k + 1 :]]
                )
            except AtmgridError:
                return 1e30

        low, high = np.arcsinh(limits.T / soft)
        return cost, soft, low, high

    def _with_slopes(self, cost: Callable[[Floats], float], u: Floats) -> tuple[float, Floats]:
        here, *ahead = self._map(cost, [u, *(u + _SLOPE_STEP * np.eye(len(u)))])
        return here, (np.array(ahead) - here) / _SLOPE_STEP


def _starts(noise: Noise, residuals: Floats) -> Floats:
    """[start, parameter]: the present values, and some that put the residuals' whole scatter into the noise."""
    own = residuals[noise.order][~noise.clipped]
    scatter, errors = float(np.sqrt(np.mean(own**2))), noise.errors[~noise.clipped]
    if noise.kind == "scale":
        return np.array([noise.values, [np.sqrt(np.mean((own / errors) ** 2))]])
    if noise.kind == "jitter":
        return np.array([noise.values, [scatter], [0.3 * scatter]])
    jitter = max(noise.values[0], 0.3 * float(np.median(errors)))
    shortest, longest = noise.limits()[2]
    timescales = np.geomspace(shortest, longest, _RED_STARTS)
    return np.array(
        [noise.values, *([jitter, share * scatter, scale] for scale in timescales for share in (0.3, 1.0))]
    )


def _upper_limit(cost: Callable[[Floats], float], best: Floats, index: int, high: float) -> float:
    level = cost(best) + 1.0

    def excess(u: float) -> float:
        return cost(np.where(np.arange(len(best)) == index, u, best)) - level

    return float(brentq(excess, best[index], high, xtol=0.01)) if excess(high) > 0.0 else high


def _spread(costs: Callable[[list[Floats]], list[float]], best: Floats, widths: Floats) -> Floats:
    """Standard deviations from the curvature of −2 ln L, by central differences; at most the whole range."""
    steps, (rows, columns) = _CURVATURE_STEP * np.eye(len(best)), np.triu_indices(len(best))
    a, b = steps[rows], steps[columns]
    corners = np.reshape(costs(list(best + np.concatenate([a + b, a - b, b - a, -a - b]))), (4, -1))
    curvature = np.empty_like(steps)
    curvature[rows, columns] = curvature[columns, rows] = (
        (1, -1, -1, 1) @ corners / (2.0 * _CURVATURE_STEP) ** 2
    )
    values, axes = np.linalg.eigh(0.5 * curvature)
    return np.minimum(np.sqrt(axes**2 @ (1.0 / np.maximum(values, widths.max() ** -2.0))), widths)
