"""Whether χ² is too large: for the report, and for a descent that may have ended in a false minimum."""

import numpy as np

from .noise import robust_scatter
from .objective import Objective
from .prediction import phases_of
from .trial import Trial

_MOST_NOISE = (
    0.03  # of a curve's variance: more than this is not put down to noise before other valleys are tried
)


def is_poor(chi2: float, dof: int) -> bool:
    """Whether χ² is over three times the degrees of freedom, with a margin for chance where those are few."""
    return chi2 > 3.0 * dof + 30.0


def may_be_stuck(objective: Objective, trial: Trial) -> bool:
    """Whether a fit is poor for a reason that fitting the noise and clipping will not remove.

    Such noise may be much larger than its first guess, so it is taken from the bulk of the residuals; and a lone
    outlier that will be clipped counts as its neighbours in phase do. That excuses neither a misplaced eclipse, whose
    points stand out together, nor a model that misses much of the curve.
    """
    chi2 = float((trial.residuals[objective.points :] ** 2).sum())
    for curve, noise, pulls in zip(
        objective.observations, objective.noises, objective.by_curve(trial.residuals), strict=True
    ):
        variance, squares = 1.0, pulls**2
        if noise.names:
            variation = (curve.values - np.median(curve.values)) / noise.in_file_order(noise.white)
            variance = max(min(robust_scatter(pulls) ** 2, _MOST_NOISE * float(np.mean(variation**2))), 1.0)
        if curve.treatment.clip:
            squares = squares[np.argsort(phases_of(curve, trial.system) % 1.0)]
            squares = np.minimum(squares, np.maximum(np.roll(squares, 1), np.roll(squares, -1)))
        chi2 += float(squares.sum()) / variance
    return is_poor(chi2, objective.dof)
