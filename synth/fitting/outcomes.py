"""The steps from a problem to its `Fit`, by least squares or by sampling."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..numerics.compiled import Floats
from . import diagnosis, noise_notes
from .curvature import ROUNDING
from .noise_fit import fit_noise
from .noise_keys import noise_values
from .objective import GAMMA, Objective
from .optimiser import Minimum, minimise
from .profiles import profile_errors
from .rates import OMEGA_RATE
from .result import Fit
from .work import watching, working

if TYPE_CHECKING:
    from .posterior import Settings

_YEAR = 365.25  # days
_PERCENTILES = (15.865, 50.0, 84.135)  # the median, and one standard deviation of a Gaussian to each side


class _Solved(NamedTuple):
    objective: Objective  # a copy of the problem, with its fitted noise and without its clipped rows
    minimum: Minimum
    noise_errors: dict[str, float]


def by_least_squares(problem: Objective, budget: int, workers: int, progress: bool) -> Fit:
    keys = len(problem.free)
    with working(min(workers, keys + 1), keys) as work, watching(work, progress):
        objective, minimum, _ = solved = _solve(problem._within(work), budget)
        fit, curvature = _fit(solved, problem), minimum.curvature
        profiled = profile_errors(objective, curvature) if fit.converged else None
    if profiled:
        errors = fit.errors | profiled.errors
        fit = dataclasses.replace(
            fit, errors=errors, intervals=profiled.intervals, covariance=profiled.covariance
        )
    cautions = [
        *diagnosis.about_the_errors(objective, fit.values, fit.errors, fit.covariance),
        *diagnosis.about_the_bounds(objective, curvature, profiled.keys if profiled else []),
    ]
    return dataclasses.replace(
        _with_apsidal_period(fit), notes=(*fit.notes, *cautions, *_notes_on_inputs(solved))
    )


def by_sampling(problem: Objective, budget: int, settings: Settings, burn: int | None) -> Fit:
    from . import posterior

    # The sampler moves half of its walkers at a time.
    with working(min(settings.workers, settings.walkers // 2), len(problem.free)) as work:
        with watching(work, settings.progress):
            objective, minimum, noise_errors = solved = _solve(problem._within(work), budget)
        diagnosis.about_the_match(
            objective, minimum.curvature.here.trial
        )  # a misread curve ends the run here
        chain = posterior.run(objective, minimum.curvature, noise_errors, settings)
        summary = posterior.summarise(objective, minimum.curvature, chain, burn, settings.seed)
        if summary.best is not None:  # the walkers found a better minimum than the descent did
            minimum = minimise(objective, budget, summary.best)
    solved = solved._replace(minimum=minimum._replace(converged=True))
    fit = _fit(solved, problem)
    ends = {key: np.percentile(draws, _PERCENTILES) for key, draws in summary.samples.items()}
    widths = {key: float(high - low) / 2.0 for key, (low, _, high) in ends.items()}
    fit = dataclasses.replace(
        fit,
        values={key: float(middle) for key, (_, middle, _) in ends.items()},
        errors={
            k: w if k in objective.free or w > ROUNDING * abs(ends[k][1]) else 0.0 for k, w in widths.items()
        },
        intervals={key: (float(low), float(high)) for key, (low, _, high) in ends.items()},
        covariance=np.atleast_2d(np.cov([summary.samples[key] for key in objective.free])),
        samples=summary.samples,
        chains=summary.chains,
        converged=fit.converged and summary.converged,
        notes=(
            *fit.notes,
            *summary.notes,
            *diagnosis.about_the_bounds(objective, minimum.curvature, []),
            *_notes_on_inputs(solved),
        ),
    )
    return _with_apsidal_period(fit)


def _with_apsidal_period(fit: Fit) -> Fit:
    """U = 360°/|dω/dt|, in years. Its interval is that of the rate, and is open if the rate's holds 0."""
    rate, error = fit.values.get(OMEGA_RATE, fit.system.orbit.omega_rate), fit.errors.get(OMEGA_RATE, 0.0)
    if not rate or not fit.values["orbit.eccentricity"]:
        return fit
    key, at_unit_rate = "orbit.apsidal_period", 360.0 / _YEAR
    period, (low, high) = (
        at_unit_rate / abs(rate),
        fit.intervals.get(OMEGA_RATE, (rate - error, rate + error)),
    )
    intervals, spread = dict(fit.intervals), np.inf if error else 0.0
    if error and low * high > 0.0:
        shortest, longest = sorted(at_unit_rate / abs(end) for end in (low, high))
        intervals[key] = shortest, longest
        spread = 0.5 * (longest - shortest) if fit.samples else longest - period

    def with_draws(draws: dict[str, Floats]) -> dict[str, Floats]:
        return draws | {key: at_unit_rate / np.abs(draws[OMEGA_RATE])} if OMEGA_RATE in draws else draws

    return dataclasses.replace(
        fit,
        values=fit.values | {key: period},
        errors=fit.errors | {key: spread},
        intervals=intervals,
        samples=with_draws(fit.samples),
        chains=with_draws(fit.chains),
    )


def _solve(objective: Objective, budget: int) -> _Solved:
    if not (noise_values(objective) or any(curve.treatment.clip for curve in objective.observations)):
        return _Solved(objective, minimise(objective, budget), {})
    noise = fit_noise(objective, budget)
    minimum = minimise(noise.objective, budget, noise.x, near=True)
    return _Solved(
        noise.objective, minimum._replace(converged=minimum.converged and noise.settled), noise.errors
    )


def _notes_on_inputs(solved: _Solved) -> list[str]:
    objective, best = solved.objective, solved.minimum.curvature.here.trial
    errors = solved.minimum.curvature.errors
    return [
        *(
            f"The prior on {key} has no effect, since no free key changes it: it is held, and taken as exact. "
            "To carry its error into the result, free it, or a key that it follows from."
            for key in objective.priors
            if key not in objective.free and errors.get(key) == 0.0
        ),
        *noise_notes.about_the_noise(objective, best),
        *noise_notes.about_the_velocities(objective, best),
        *diagnosis.about_the_data(objective),
        *diagnosis.about_the_model(objective, best),
    ]


def _fit(solved: _Solved, problem: Objective) -> Fit:
    objective, (curvature, converged), noise_errors = solved
    best, names, noises = curvature.here.trial, objective.names, objective.noises
    notes, follows = diagnosis.about_the_match(objective, best)
    if not converged:
        notes.insert(
            0,
            "The fit has not converged: χ² was still falling when it stopped. "
            "Start again from this result, or with fewer free keys.",
        )
    changes = objective.ratios.changes({key: curvature.values[key] for key in objective.free})
    gammas = [value for key, (value, _) in best.solved.items() if key.startswith((GAMMA, "gamma."))]
    baselines: dict[int, Floats] = {}
    for name, group in objective.groups.items():
        baselines |= group.parted(best.levels[name].baseline, noises)
    red = {
        name: noise.in_file_order(noise.red_part((curve.values - model)[noise.order]))
        for name, curve, model, noise in zip(names, objective.observations, best.models, noises, strict=True)
        if noise.kind == "red"
    }
    return Fit(
        problem=problem if noises is problem.noises else objective,
        system=objective.system.replace(changes | ({GAMMA: gammas[0]} if gammas else {})),
        values=curvature.values | noise_values(objective),
        errors=curvature.errors | noise_errors,
        covariance=curvature.covariance,
        chi2=best.cost,
        dof=objective.dof,
        models=dict(zip(names, best.models, strict=True)),
        converged=converged and follows,
        idealised=best.provenance.idealised,
        notes=tuple(notes),
        composite=best.provenance.composite,
        baselines={
            names[k]: baselines[k]
            for k, curve in enumerate(objective.observations)
            if curve.treatment.baseline is not None
        },
        red_noise=red,
    )
