"""Fitting the noise beside the system, and leaving out outliers.

The two are fitted in turn. The noise's parameters maximise the *restricted* likelihood (Patterson & Thompson 1971), in
which the system's keys and the levels are integrated out of a model that is linear near the fit:

    −2 ln L = χ²_min + ln det C + ln det (Xᵀ C⁻¹ X),

where the columns of X are the model's derivatives. The plain likelihood would find too little noise, by as much as the
model has absorbed of it; for red noise, that can be most.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize

from atmgrid import AtmgridError

from ..numerics.compiled import Bools, Floats
from .differences import Differences, Probe
from .levels import Group
from .noise import Noise, robust_scatter
from .noise_keys import noise_keys
from .objective import Objective
from .optimiser import descend

_MOST_ROUNDS = 8
_SETTLED = 0.5  # a gain in −2 ln L that moves no parameter by as much as its error
_RED_STARTS = 7  # time scales from which red noise is first sought; its likelihood can have several peaks
_FLOOR = 0.03  # of the typical error: a smaller jitter or amplitude makes no difference


class NoiseFit(NamedTuple):
    objective: Objective  # with the fitted noise, and without the clipped rows
    x: Floats
    errors: dict[str, float]  # of the noise's parameters
    settled: bool


def fit_noise(objective: Objective, budget: int) -> NoiseFit:
    """Alternate between the system, the outliers and the noise until none of them changes."""
    first = zip(objective.noises, _residuals(objective, objective.first.models), strict=True)
    objective = objective._with_noise([noise.at(noise.first_guess(residuals)) for noise, residuals in first])
    here, settled = descend(objective, objective.start, budget, thorough=True), False
    errors: dict[str, float] = {}
    for _ in range(_MOST_ROUNDS):
        noises, newly_clipped = _clip(objective, here)
        likelihood = _Restricted(objective, here, noises)
        gain, errors = likelihood.maximise()
        objective = objective._with_noise(likelihood.noises)
        if settled := gain < _SETTLED and not newly_clipped:
            break
        here = descend(objective, here.x, budget)
    return NoiseFit(objective._without_clipped(), here.x, errors, settled)


def _residuals(objective: Objective, models: Sequence[Floats]) -> list[Floats]:
    """Observed less computed, in order of time."""
    curves = zip(objective.observations, models, objective.noises, strict=True)
    return [(curve.values - model)[noise.order] for curve, model, noise in curves]


def _clip(objective: Objective, here: Probe) -> tuple[list[Noise], bool]:
    """Judge every row afresh, so that one clipped beside a poor early model comes back. Say if that matters."""
    noises, changed = [], False
    curves = zip(
        objective.observations, objective.noises, _residuals(objective, here.trial.models), strict=True
    )
    for curve, noise, residuals in curves:
        if limit := curve.treatment.clip:
            pulls = (residuals - noise.red_part(residuals)) / noise.white
            if not noise.clipped.any():  # outliers all to one side have moved the level
                pulls -= np.median(pulls)
            # The median, unlike the fitted noise, is not inflated by the outliers themselves.
            scatter = (
                robust_scatter(pulls) if noise.names and len(pulls) >= 30 else max(robust_scatter(pulls), 1.0)
            )
            clipped: Bools = np.abs(pulls) > limit * scatter
            # A row just at the limit may go in and out for ever.
            changed |= bool(
                ((clipped != noise.clipped) & (np.abs(np.abs(pulls) / (limit * scatter) - 1.0) > 0.1)).any()
            )
            noise = noise.at(noise.values, clipped)
        noises.append(noise)
    return noises, changed


class _Restricted:
    """The restricted likelihood round one fit. It keeps each group's share, so that one group is varied at a time."""

    def __init__(self, objective: Objective, here: Probe, noises: list[Noise]) -> None:
        self._objective, self.noises, best = objective, noises, here.trial
        differences = Differences(objective)
        probes = differences.map(lambda index: differences.along_key(here, index).trial, range(len(here.x)))
        # The scale of a column of X does not matter, so the changes serve as they are.
        felt = [p for p in probes if np.linalg.norm(p.residuals - best.residuals) > objective.roughness]
        self._columns = {}
        for name, group in objective.groups.items():
            model = group.joined(best.models, noises)
            changes = [group.joined(probe.models, noises) - model for probe in felt]
            self._columns[name] = best.levels[name].basis, np.column_stack([*changes, group.values - model])
        priors = np.column_stack([*(best.residuals - p.residuals for p in felt), best.residuals])[
            objective.points :
        ]
        # A direction that changes the residuals by no more than their roughness must not count as fitted.
        self._fixed = priors.T @ priors + np.diag([objective.roughness**2] * len(felt) + [0.0])
        self._shares = {name: self._share(name, noises) for name in objective.groups}

    def _share(self, name: str, noises: Sequence[Noise]) -> tuple[Floats, float]:
        """A group's [X r]ᵀ C⁻¹ [X r] with its levels taken out, and its part of the logarithms."""
        group, (basis, columns) = self._objective.groups[name], self._columns[name]
        whitened = group.whiten(np.hstack([basis, columns]), noises)
        left, _, normal = group.without_basis(whitened[:, : basis.shape[1]], whitened[:, basis.shape[1] :])
        logarithms = np.linalg.slogdet(normal)[1].sum() + sum(
            noises[k].log_determinant for k in group.members
        )
        return left.T @ left, float(logarithms)

    def _cost(self, name: str, noises: Sequence[Noise]) -> float:
        """−2 ln L, with one group's noise changed."""
        shares = (self._shares | {name: self._share(name, noises)}).values()
        gram = self._fixed + sum(matrix for matrix, _ in shares)
        curvature, slope = gram[:-1, :-1], gram[:-1, -1]
        least = gram[-1, -1] - slope @ np.linalg.solve(curvature, slope)
        return float(least + np.linalg.slogdet(curvature)[1] + sum(logarithms for _, logarithms in shares))

    def maximise(self) -> tuple[float, dict[str, float]]:
        """Refit each curve's noise. Return the fall in −2 ln L, and the parameters' errors."""
        gain = 0.0
        errors: dict[str, float] = {}
        for name, group in self._objective.groups.items():
            for k in (k for k in group.members if self.noises[k].names):
                before = self._cost(name, self.noises)
                own = self._maximise_one(name, group, k)
                self._shares[name] = self._share(name, self.noises)
                gain += before - self._cost(name, self.noises)
                errors |= dict(zip(noise_keys(self._objective, k), own.tolist(), strict=True))
        return gain, errors

    def _maximise_one(self, name: str, group: Group, k: int) -> Floats:
        noise = self.noises[k]
        limits = noise.limits()
        # asinh is a logarithm for large values, and lets a jitter reach 0.
        soft = np.where(limits[:, 0] > 0.0, limits[:, 0], _FLOOR * np.median(noise.errors))
        low, high = np.arcsinh(limits.T / soft)

        def cost(u: Floats) -> float:
            try:
                return self._cost(
                    name, [*self.noises[:k], noise.at(soft * np.sinh(u)), *self.noises[k + 1 :]]
                )
            except AtmgridError:
                return 1e30

        starts = np.arcsinh(_starts(noise, self._columns[name][1][:, -1], group, k, self.noises) / soft)
        start = min(np.clip(starts, low, high), key=cost)
        # The cost is about the number of rows, of which a change of 1e-3 is to be resolved.
        options = {"ftol": 1e-3 / len(noise.stamps), "eps": 1e-5}
        best = minimize(
            cost, start, method="L-BFGS-B", bounds=list(zip(low, high, strict=True)), options=options
        ).x
        self.noises[k] = noise.at(np.clip(soft * np.sinh(best), *limits.T))
        spread = _spread(cost, best, high - low)
        errors = (
            0.5 * soft * (np.sinh(np.minimum(best + spread, high)) - np.sinh(np.maximum(best - spread, low)))
        )
        for index in np.flatnonzero((limits[:, 0] == 0.0) & (best < spread)):
            # At 0 the likelihood has no curvature, so the error is the distance to where −2 ln L has risen by 1.
            upper = _upper_limit(cost, best, int(index), high[index])
            errors[index] = soft[index] * (np.sinh(upper) - np.sinh(best[index]))
        return np.asarray(errors)


def _starts(noise: Noise, residuals: Floats, group: Group, k: int, noises: Sequence[Noise]) -> Floats:
    """[start, parameter]: the present values, and some that put the residuals' whole scatter into the noise."""
    own = group.parted(residuals, noises)[k][noise.order][~noise.clipped]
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


def _spread(cost: Callable[[Floats], float], best: Floats, widths: Floats) -> Floats:
    """Standard deviations from the curvature of −2 ln L, by central differences; at most the whole range."""
    steps = 0.02 * np.eye(len(best))
    curvature = np.array(
        [
            [cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b) for a in steps]
            for b in steps
        ]
    ) / (4.0 * 0.02**2)
    values, axes = np.linalg.eigh(0.5 * curvature)
    return np.minimum(np.sqrt(axes**2 @ (1.0 / np.maximum(values, widths.max() ** -2.0))), widths)
