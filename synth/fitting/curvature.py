"""The shape of χ² round a point: covariances, the directions that the data do not fix, and the bounds.

With r = (observed − model)/error, χ² = r·r, and near a point r(x + δx) ≈ r + J δx. The covariance of the free keys
x is then C = (JᵀJ)⁻¹ (Press et al., Numerical Recipes, on modelling data by singular value decomposition).

J is never formed. Each of n finite steps changes the keys, the residuals and all the reported quantities; these
changes are the columns of ΔX, ΔR = J ΔX and ΔQ. With the singular value decomposition ΔR = U S Vᵀ,

    A = ΔQ V S⁻¹,    cov(Q) = A Aᵀ,

and as the keys are the first of the quantities, C is the top left corner of cov(Q). A singular value that is lost
in the model's roughness marks a direction that the data do not constrain.
"""

from typing import NamedTuple

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from .differences import LONGEST, SIGNAL, Differences, Probe
from .periastron import is_cartesian, polar_changes

_SIGNIFICANT = 3.0  # a singular value must be this many times the roughness to count as a constraint
_DRIFT = 3e-3  # the relative change, along an unconstrained direction, that makes a quantity undetermined
_TRUSTED_STEP = 0.1  # of the keys' scales: how far the linear model of the residuals is believed
_STATIONARY = 0.4  # half a step gives 0.5 of the whole change on a slope, and 0.25 at a stationary point
_STRETCHES = (
    5.0,
    2.5,
)  # of the longest usual step, along a weak direction; the second if the first meets a bound
_TINY = 1e-300  # keeps a division by zero finite

#: A quantity that varies by less than this share of itself was held, and shows only rounding.
ROUNDING = 1e-8


class Bound(NamedTuple):
    """What keeps a key from moving one way."""

    side: float  # +1 if the key cannot rise, −1 if it cannot fall
    reason: str  # the model's refusal, such as an overflowing lobe; empty at an end of the key's own range


class Curvature:
    """The errors at the point `here`, from derivatives that are taken twice.

    The first pass steps along each key, and the second along the principal axes that the first gives. One pass
    cannot tell a true degeneracy from a strong correlation, since the errors of its derivatives mimic a
    constraint. The second steps along the weak directions themselves, far enough to change the residuals.
    The keys with the indices `held` are taken as exact.

    Attributes
    ----------
    values, errors : dict
        Of every quantity. An error is one standard deviation, and infinite if the data do not fix it.
    covariance : ndarray
        C, of the free keys.
    error_axes : ndarray
        A, as [quantity, axis]; then a column for each unconstrained direction, holding the drift along it.
    bounds : dict
        The `Bound` of each key that sits on one, by the key's index.
    """

    def __init__(self, differences: Differences, here: Probe, held: tuple[int, ...] = ()) -> None:
        self.here, self._differences = here, differences
        self._objective, self._space = differences.objective, differences.space
        self.values = self._objective.quantities(*here)
        self.bounds: dict[int, Bound] = {}
        self._held = list(held)

        indices = range(len(here.x))
        pairs = differences.map(self._pair_along_key, indices)
        self.bounds = dict(sorted(self.bounds.items()))  # the workers found them in any order
        unbounded = [index for index in indices if index not in (*self.bounds, *held)]
        if len(unbounded) > 1:
            along_axes = differences.map(lambda axis: self._pair_along(*axis), self._axes(pairs, unbounded))
            for index, pair in zip(unbounded, along_axes, strict=True):
                pairs[index] = pair
        self._key_changes, self._residual_changes, self._quantity_changes = self._changes(pairs)
        self._propagate_errors()

    def active_bounds(self) -> list[int]:
        """The indices of the keys that χ² pushes against a bound: a step away from it has Δχ² ≈ 2 Δr·r ≥ 0."""
        residuals = self.here.trial.residuals
        return [index for index in self.bounds if self._residual_changes[:, index] @ residuals >= 0.0]

    def predicted_reduction(self) -> tuple[float, Floats]:
        """The fall in χ² that a Gauss–Newton step would bring if the residuals were linear, and that step.

        Along each principal axis the full step is g = −Uᵀr standard deviations. It is cut to a length t that
        moves the keys by at most `_TRUSTED_STEP`, and χ² then falls by Σ t (2g − t).
        """
        columns = [index for index in range(len(self.here.x)) if index not in self.active_bounds()]
        if not columns:
            return 0.0, np.zeros(len(self.here.x))
        u, singular_values, vt = np.linalg.svd(self._residual_changes[:, columns], full_matrices=False)
        constrained = singular_values > _SIGNIFICANT * self._objective.roughness
        one_sigma = self._key_changes[:, columns] @ vt[constrained].T / singular_values[constrained]
        full = -u[:, constrained].T @ self.here.trial.residuals
        lengths = np.linalg.norm(one_sigma * full / self._space.scale[:, None], axis=0)
        taken = full * np.minimum(1.0, _TRUSTED_STEP / np.maximum(lengths, _TINY))
        return float(taken @ (2.0 * full - taken)), one_sigma @ taken

    def _pair_along_key(self, index: int) -> tuple[Probe, Probe]:
        """Probes on both sides of `here`; or at a bound, which is then recorded, one probe and `here`."""
        if index in self._held:
            return self.here, self.here
        here, probe = self.here, self._differences.along_key(self.here, index)
        step = probe.x - here.x
        if step.any() and (opposite := self._differences.probe(here.x - step)):
            return probe, opposite
        # A step is long for a key with little effect, so a bound counts only if it is much closer than that.
        for share in (0.3, 0.1, 0.03):
            if step.any() and (opposite := self._differences.probe(here.x - share * step)):
                return self._differences.probe(here.x + share * step) or probe, opposite
        self.bounds[index] = Bound(-float(np.sign(step[index])), self._refusal(here.x - 0.03 * step))
        return probe, here

    def _axes(self, pairs: list[tuple[Probe, Probe]], indices: list[int]) -> list[tuple[Floats, float]]:
        """The principal axes among some keys, each with the length of the residuals' slope along it."""
        scale = self._space.scale[indices]
        slopes = [
            (far.trial.residuals - near.trial.residuals) / (far.x - near.x)[index]
            for index in indices
            for far, near in [pairs[index]]
        ]
        _, singular_values, axes = np.linalg.svd(np.transpose(slopes) * scale, full_matrices=False)
        directions = np.zeros((len(axes), len(self.here.x)))
        directions[:, indices] = axes * scale
        return list(zip(directions, singular_values, strict=True))

    def _refusal(self, x: Floats) -> str:
        """Why the model cannot be computed at `x`; empty if `x` is merely out of range."""
        try:
            if self._space.contains(x):
                self._objective.trial(x)
        except AtmgridError as error:
            return str(error)
        return ""

    def _pair_along(self, direction: Floats, slope: float) -> tuple[Probe, Probe]:
        """Two probes whose difference is a central one, or failing that as good as the bounds allow."""
        guess = SIGNAL * self._objective.roughness / max(slope, _TINY)
        probe, _ = self._differences.along(self.here, direction, min(guess, LONGEST), LONGEST)
        # A weak direction may still be a constraint: look further before its effect is taken for roughness.
        change = np.linalg.norm(probe.trial.residuals - self.here.trial.residuals)
        if change < 0.1 * SIGNAL * self._objective.roughness or guess > 10.0 * LONGEST:
            for stretch in _STRETCHES:
                ends = [
                    self._differences.probe(self.here.x + side * stretch * LONGEST * direction)
                    for side in (1, -1)
                ]
                if ends[0] and ends[1]:
                    return ends[0], ends[1]
        return probe, self._differences.probe(self.here.x - (probe.x - self.here.x)) or self.here

    def _changes(self, pairs: list[tuple[Probe, Probe]]) -> tuple[Floats, Floats, Floats]:
        """ΔX, ΔR and ΔQ, with a column for each pair."""

        def state(probe: Probe) -> Floats:
            found = self.values if probe is self.here else self._objective.quantities(*probe)
            return np.concatenate([probe.trial.residuals, [found[name] for name in self.values]])

        def column(pair: tuple[Probe, Probe]) -> Floats:
            far, near = pair
            change = state(far) - state(near)
            half = (
                self._differences.probe(near.x + 0.5 * (far.x - near.x))
                if near is self.here and far is not near
                else None
            )
            if half and not self._is_stationary(far, half):
                # The one-sided rule of second order: h f′(0) = 4 [f(h/2) − f(0)] − [f(h) − f(0)].
                change = 4.0 * (state(half) - state(near)) - change
            return change

        columns: Floats = np.transpose(self._differences.map(column, pairs))
        of_residuals, of_quantities = np.split(columns, [len(self.here.trial.residuals)])
        if is_cartesian(self._objective.free):
            rows = dict(zip(self.values, of_quantities, strict=True))
            of_quantities = np.array(list((rows | polar_changes(self.values, rows)).values()))
        return np.transpose([far.x - near.x for far, near in pairs]), of_residuals, of_quantities

    def _is_stationary(self, far: Probe, half: Probe) -> bool:
        """At i = 90° or a full lobe the slope vanishes, yet the data fix the key; there the chord is used."""
        whole, part = (np.linalg.norm(p.trial.residuals - self.here.trial.residuals) for p in (far, half))
        along_one_key = np.count_nonzero(far.x - self.here.x) == 1
        return bool(along_one_key and part < _STATIONARY * whole)

    def _propagate_errors(self) -> None:
        """Set `error_axes`, `errors` and `covariance`."""
        # A held key's column of zeros would give an axis of mere rounding, which would pass for a degeneracy.
        moved = self._key_changes.any(axis=0)
        of_keys, of_residuals, of_quantities = (
            changes[:, moved]
            for changes in (self._key_changes, self._residual_changes, self._quantity_changes)
        )
        _, singular_values, vt = np.linalg.svd(of_residuals, full_matrices=False)
        constrained = singular_values > _SIGNIFICANT * self._objective.roughness
        one_sigma = of_quantities @ vt[constrained].T / singular_values[constrained]
        # A scale or an offset has an error even when every key is held.
        solved = self.here.trial.solved
        linear_errors = np.array([solved[key][1] if key in solved else 0.0 for key in self.values])
        formal_errors = np.hypot(np.linalg.norm(one_sigma, axis=1), linear_errors)
        count, scale = len(self.here.x), self._space.scale
        sizes = np.abs(list(self.values.values()))
        sizes[:count] = scale

        # Along an unconstrained axis the keys may travel by their whole scale. A quantity that this
        # changes little is still known, with that drift in its error.
        lengths = np.linalg.norm(of_keys @ vt[~constrained].T / scale[:, None], axis=0)
        drift = of_quantities @ vt[~constrained].T / np.maximum(lengths, _TINY)
        undetermined = np.linalg.norm(drift, axis=1) > np.maximum(2.0 * formal_errors, _DRIFT * sizes)
        undetermined[:count] |= ~self._key_changes.any(axis=1)
        undetermined[self._held] = False
        errors = np.hypot(formal_errors, np.linalg.norm(drift, axis=1))
        errors[count:][errors[count:] < ROUNDING * sizes[count:]] = 0.0

        self.error_axes = np.hstack([one_sigma, drift])
        self.errors = dict(zip(self.values, np.where(undetermined, np.inf, errors).tolist(), strict=True))
        self.covariance = self.error_axes[:count] @ self.error_axes[:count].T
        loose = np.flatnonzero(undetermined[:count])
        self.covariance[loose, :] = self.covariance[:, loose] = np.nan
        self.covariance[loose, loose] = np.inf
