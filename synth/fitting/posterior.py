"""Posterior sampling with emcee.

The log-probability is −χ²/2, with the terms that `Scorer` adds for fitted noise. Priors are flat in each free key
within its bounds, times any Gaussians. Scales and offsets are solved for at each step. For an offset that is the same
as integrating over it; for a flux's scale it is nearly so, since its error hardly depends on the keys.
"""

import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import emcee
import numpy as np

from atmgrid import AtmgridError
from atmgrid._support.console import progress

from ..numerics.compiled import Floats
from . import chain as stored
from .chain import Chain
from .curvature import Curvature
from .diagnosis import listed
from .noise_keys import noise_values
from .objective import Objective
from .periastron import OMEGA, wrapped_near
from .scorer import Scorer
from .workers import Workers

_MIN_LENGTH = 50.0  # of a chain, in autocorrelation times, as emcee's authors advise
_SAVE_EVERY = 15.0  # seconds


class Settings(NamedTuple):
    """The arguments of `Problem.sample`, checked."""

    steps: int
    walkers: int
    seed: int
    workers: int
    checkpoint: Path | None
    progress: bool


class Summary(NamedTuple):
    """A chain without its burn-in, thinned and judged."""

    chains: dict[str, Floats]  # [walker, step]
    samples: dict[str, Floats]  # the same, flat
    converged: bool
    notes: list[str]
    best: Floats | None  # a position clearly better than the least-squares one


def run(
    objective: Objective, curvature: Curvature, noise_errors: dict[str, float], settings: Settings
) -> Chain:
    """Start a chain, or carry on the one in the checkpoint, up to the steps that are asked for."""
    path, count, space = settings.checkpoint, len(objective.free) + len(noise_errors), objective.space
    if path and path.exists():
        chain = stored.read(path)
        _check_is_ours(chain, objective, settings)
    else:
        # An angle or an epoch is kept to one turn, or its posterior would repeat for ever.
        reach = 0.5 * space.turn
        box = np.array(
            [
                np.maximum(space.low, curvature.here.x - reach),
                np.minimum(space.high, curvature.here.x + reach),
            ]
        )
        box = np.hstack([box, *(noise.limits().T for noise in objective.noises)])
        scorer = Scorer(objective, box)
        chain = Chain(
            scorer.names,
            settings.seed,
            box,
            _first_rows(scorer, objective, curvature, noise_errors, settings)[None],
        )
    rows = list(chain.rows)

    def save() -> float:
        if path:
            stored.write(chain._replace(rows=np.array(rows)), path)
        return time.monotonic()

    saved, remaining = save(), settings.steps + 1 - len(rows)
    if remaining <= 0:
        return chain
    with progress("Sampling", settings.steps, show=settings.progress) as advance:
        advance(len(rows) - 1)
        sampler = _sampler(Scorer(objective, chain.box), objective.work.workers, settings.walkers)
        try:
            for done in range(remaining):
                objective.work.workers.rounds_ahead = 2 * (remaining - done)  # a step moves each half in turn
                # Each step has its own random stream, so that a resumed chain is the same as an unbroken one.
                random = np.random.RandomState([settings.seed, len(rows)]).get_state()
                last = rows[-1]
                state = emcee.State(last[:, 1 : 1 + count], last[:, 0], last[:, 1:], random, copy=True)
                state = next(sampler.sample(state, store=False, skip_initial_state_check=True))
                rows.append(np.column_stack([state.log_prob, state.blobs]))
                advance(1)
                if time.monotonic() - saved > _SAVE_EVERY:
                    saved = save()
        finally:
            save()
    return chain._replace(rows=np.array(rows))


def _scores(scorer: Scorer, workers: Workers, positions: Floats) -> Floats:
    shares = np.array_split(positions, min(len(positions), workers.count))
    return np.concatenate(workers.map(partial(workers.run, scorer), shares))


def _sampler(scorer: Scorer, workers: Workers, walkers: int) -> emcee.EnsembleSampler:
    def batch(positions: Floats) -> list[tuple[float, Floats]]:
        return [(row[0], row[1:]) for row in _scores(scorer, workers, positions)]

    # Differential evolution follows the narrow, slanting valleys of a binary's χ² better than stretches alone.
    moves = [(emcee.moves.DEMove(sigma=0.2), 0.8), (emcee.moves.StretchMove(), 0.2)]
    sampler = emcee.EnsembleSampler(walkers, len(scorer.keys), batch, moves=moves, vectorize=True)
    sampler.log_prob_fn = batch  # emcee's own wrapper answers Ctrl-C with a traceback
    return sampler


def _first_rows(
    scorer: Scorer,
    objective: Objective,
    curvature: Curvature,
    noise_errors: dict[str, float],
    settings: Settings,
) -> Floats:
    """Walkers drawn from the least-squares errors, and drawn closer wherever those reach too far."""
    random, x, scale = np.random.default_rng([settings.seed, 0]), curvature.here.x, objective.space.scale
    noise = np.array(list(noise_values(objective).values()))
    # A jitter that was fitted as 0 must still start with some spread; and no walker should start far out on a tail.
    noise_spread = np.array(
        [min(error, value or error) for error, value in zip(noise_errors.values(), noise, strict=True)]
    )
    least = -2.0 * scorer(np.append(x, noise)[None])[0, 0]
    axes = curvature.error_axes[: len(x)]
    axes = axes / np.maximum(1.0, np.linalg.norm(axes / scale[:, None], axis=0) / 0.1)
    errors = np.sqrt(np.diag(curvature.covariance))
    # A scatter in each key alone keeps the walkers from starting in one plane, which they could never leave.
    scatter = np.where(np.isfinite(errors), 1e-3 * np.linalg.norm(axes, axis=1), 1e-2 * scale)
    rows = np.full((settings.walkers, 1 + len(scorer.names)), -np.inf)
    for shrink in 0.85 ** np.arange(120):
        # In a Gaussian posterior χ² exceeds its least by about the number of keys; this allows far more.
        astray = ~(-2.0 * rows[:, 0] < least + 10.0 + 4.0 * len(scorer.keys))
        if not (count := int(astray.sum())):
            return rows
        offsets = random.normal(size=(count, axes.shape[1])) @ axes.T
        offsets += scatter * random.normal(size=(count, len(x)))
        drawn = np.abs(noise + shrink * noise_spread * random.normal(size=(count, len(noise))))
        rows[astray] = _scores(scorer, objective.work.workers, np.hstack([x + shrink * offsets, drawn]))
    raise AtmgridError(
        "The best fit is hemmed in by unphysical systems, so no walker can start. Free fewer keys."
    )


def _check_is_ours(chain: Chain, objective: Objective, settings: Settings) -> None:
    """Refuse a stored chain of another problem. Its last rows are computed afresh, which tests the data too."""
    scorer, last, space = Scorer(objective, chain.box), chain.rows[-1], objective.space
    count = len(scorer.keys)
    if chain.names != scorer.names or chain.box.shape != (2, count):
        other = "other free keys or curves"
    elif len(last) != settings.walkers or chain.seed != settings.seed:
        other = f"{len(last)} walkers and seed {chain.seed}"
    elif not (
        np.isfinite(space.turn) | (chain.box[:, : len(space.keys)] == [space.low, space.high]).all(axis=0)
    ).all():
        other = "other bounds"
    elif not np.allclose(scorer(last[:4, 1 : 1 + count]), last[:4], rtol=1e-7, atol=1e-6, equal_nan=True):
        other = "other data or priors, another system or another version"
    else:
        return
    raise AtmgridError(
        f"{settings.checkpoint}: holds a chain made with {other}. Move it away, or write this fit elsewhere."
    )


def summarise(
    objective: Objective, curvature: Curvature, chain: Chain, burn: int | None, seed: int
) -> Summary:
    """Drop the burn-in, test for convergence, and thin to about four samples in an autocorrelation time."""
    free, steps = (*objective.free, *noise_values(objective)), len(chain.rows) - 1
    burn = steps // 3 if burn is None else burn
    kept = chain.rows[1 + burn :]
    positions = kept[:, :, 1 : 1 + len(free)]
    moved = (np.diff(chain.rows[burn:, :, 1 : 1 + len(free)], axis=0) != 0.0).any(axis=2).mean(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        times = np.nan_to_num(emcee.autocorr.integrated_time(positions, tol=0), nan=np.inf)
    slowest = max(float(times.max()), 1.0) if len(kept) > 20 else np.inf
    notes = []
    if np.isinf(slowest):
        notes.append("The chain has not converged: it is too short even to judge. Carry on to 1000 steps.")
    elif len(kept) < _MIN_LENGTH * slowest:
        notes.append(
            f"The chain has not converged: after its burn-in it spans {len(kept) / slowest:.0f} times the "
            f"autocorrelation time of {free[times.argmax()]}, and needs {_MIN_LENGTH:g}. Its errors may be too "
            f"small. Carry on to at least {1.5 * _MIN_LENGTH * slowest + 50:.0f} steps."
        )
    elif stuck := int((moved < 0.1 * np.median(moved)).sum()):
        notes.append(f"The chain has not converged: {stuck} of its {len(moved)} walkers have hardly moved.")
    converged = not notes
    notes.append(
        f"The chain has {len(moved)} walkers and {steps} steps, {burn} of them burn-in, from seed {seed}; "
        f"{100 * moved.mean():.0f}% of its steps were accepted"
        + (f", and its autocorrelation time is {slowest:.0f} steps." if converged else ".")
    )

    thin = max(1, int(min(slowest, len(kept) / _MIN_LENGTH) / 4.0))
    samples = dict(zip(chain.names, kept[::-thin][::-1, :, 1:].reshape(-1, len(chain.names)).T, strict=True))
    if OMEGA in samples and OMEGA not in free:
        samples[OMEGA] = wrapped_near(samples[OMEGA], curvature.values[OMEGA])
    random = np.random.default_rng([seed, 1])
    # The chain holds each scale's best value at each step; its own scatter about that is added here.
    for key, (_, error) in curvature.here.trial.solved.items():
        samples[key] = random.normal(samples[key], error)
    notes += _about_the_edges(objective, curvature, samples)
    chains = {key: draws.reshape(-1, len(moved)).T for key, draws in samples.items()}
    top = chain.rows.reshape(-1, chain.rows.shape[2])[chain.rows[:, :, 0].argmax()]
    x = top[1 : 1 + len(objective.free)]
    better = objective.trial(x).cost < curvature.here.trial.cost - 0.5
    return Summary(chains, samples, converged, notes, x if better else None)


def _about_the_edges(objective: Objective, curvature: Curvature, samples: dict[str, Floats]) -> list[str]:
    """The keys whose posterior is shaped by a bound rather than by the data."""
    notes, space = [], objective.space
    if loose := [key for key in objective.free if np.isinf(curvature.errors[key])]:
        notes.append(
            f"At the best fit these data do not determine {listed(loose)}. Such a key's interval reflects "
            "its bounds and its flat prior, or only how far the walkers have strayed."
        )
    for index, key in enumerate(objective.free):
        width = np.ptp(np.percentile(samples[key], [5.0, 95.0]))
        for edge in (space.low[index], space.high[index]):
            if index not in curvature.bounds and np.mean(np.abs(samples[key] - edge) < 0.1 * width) > 0.03:
                notes.append(f"The posterior of {key} is cut off by its bound of {edge:.10g}.")
    return notes
