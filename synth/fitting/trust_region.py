"""One descent of χ² = r·r, by scipy's trust-region reflective method (`scipy.optimize.least_squares`).

Its variables are u = (x − x_start) / (0.1 × scale), in which all keys matter about equally.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..numerics.compiled import Floats
from .differences import Differences, Probe

_OUTLIER = 3.0  # standard deviations, beyond which the robust loss discounts a residual
_FIRST_STEP = 0.1  # of each key's scale: the first radius of the trust region


class _Arrived(Exception):
    """Ends a descent whose derivatives promise no gain. scipy would take more steps to find that out."""


class _Linear(NamedTuple):
    """The residuals near the point `u`, to first order."""

    u: Floats
    residuals: Floats
    slopes: Floats

    def gain(self, u: Floats) -> float:
        """The fall in χ² on a step to `u`."""
        change = self.slopes @ (u - self.u)
        return -float(change @ (2.0 * self.residuals + change))

    def most_gain(self) -> float:
        """That of a Gauss–Newton step: the square of the residuals' projection on the slopes."""
        projection = np.linalg.qr(self.slopes)[0].T @ self.residuals
        return float(projection @ projection)


def trust_region(
    differences: Differences, start: Probe, moving: list[int], budget: int, precision: float, loss: str
) -> tuple[Probe, int]:
    """Where the keys with the indices `moving` come to rest, and how many of the `budget` of trial steps that took.

    It ends when χ² would fall by less than `precision` times its value for one point. `loss` is scipy's.
    """
    space, unit = differences.space, _FIRST_STEP * differences.space.scale[moving]
    # A pull towards the start, as weak as the roughness, keeps keys that nothing fixes from wandering.
    tether = _FIRST_STEP * differences.objective.roughness
    negligible = precision / max(len(start.trial.residuals), 100)  # as a share of χ²
    latest, accepted, steps = start, start, 0
    linear: _Linear | None = None

    def residuals(u: Floats) -> Floats:
        nonlocal latest, steps
        # A step that failed, as they do in the model's roughness, is followed by ever shorter ones.
        if linear and latest is not accepted and linear.gain(u) < negligible * accepted.trial.cost:
            raise _Arrived
        x = start.x.copy()
        x[moving] += u * unit
        steps += 1
        if not (
            probe := differences.probe_ahead(np.clip(x, space.low, space.high), moving) if u.any() else start
        ):
            return np.full(len(start.trial.residuals) + len(u), np.inf)  # scipy answers with a shorter step
        latest = probe
        return np.append(probe.trial.residuals, tether * u)

    def jacobian(u: Floats) -> Floats:
        nonlocal accepted, linear
        accepted = latest  # scipy asks for derivatives only where it has just stepped to
        slopes = np.vstack([differences.jacobian(accepted, moving) * unit, tether * np.eye(len(u))])
        if loss == "linear":
            linear = _Linear(u.copy(), np.append(accepted.trial.residuals, tether * u), slopes.copy())
            if linear.most_gain() < negligible * accepted.trial.cost:
                raise _Arrived
        return slopes

    # The margin keeps a start on a bound strictly inside, where scipy leaves it as it is.
    low, high = ((edge[moving] - start.x[moving]) / unit for edge in (space.low, space.high))
    with suppress(_Arrived):
        least_squares(
            residuals,
            np.zeros(len(moving)),
            jacobian,
            bounds=(np.minimum(low, -1e-8), np.maximum(high, 1e-8)),
            ftol=negligible,
            xtol=1e-5,
            gtol=None,
            loss=loss,
            f_scale=_OUTLIER,
            max_nfev=min(budget, 40 + 10 * len(moving)),
        )
    return accepted, steps
