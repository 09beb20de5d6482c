"""How well a trial system matches the observations and the priors.

    χ² = Σ rᵀ C⁻¹ r + Σ [(prior's mean − value) / prior's width]²

r is a curve's observed less computed values, and C the covariance of its `noise`, which by default holds the squares of
its errors. The `model` gives the curves, and `trial` brings them to the data by the `levels`.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from atmgrid import AtmgridError
from atmgrid._support.quantities import NUMBER, in_unit

from ..numerics.compiled import Floats, Ints
from ..observables.arguments import require_system
from ..observations.curve import Observations
from ..observations.time_scales import on_one_scale
from ..system import System
from ..system.whole import chosen_by_teff
from .calibration import Calibration
from .data_checks import distinct_names, with_observed_bands
from .levels import groups_of
from .model import Computed, Model
from .noise import Noise
from .prediction import Prediction, predict, roughness, split_like
from .priors import Priors, checked_priors, derived_quantities
from .rates import check_rates, cycles_from_t0
from .space import Bounds, Space, canonical
from .trial import Trial, compare
from .work import Work

GAMMA = "orbit.gamma"


class Objective:
    """χ² as a function of the free keys. `Problem` describes the arguments, and adds the ways to solve it."""

    def __init__(
        self,
        system: System,
        observations: Observations | Sequence[Observations],
        free: str | Iterable[str],
        *,
        bounds: Bounds | None = None,
        priors: Priors | None = None,
        rv_offsets: bool = False,
        keplerian: bool = False,
    ) -> None:
        require_system(system)
        #: Defaults that follow a temperature. They hold still in a fit, or χ² would jump at 7500 K.
        self.held = chosen_by_teff(system)
        curves = (observations,) if isinstance(observations, Observations) else tuple(observations)
        system = with_observed_bands(system.replace(self.held), curves)
        self.system, self.rv_offsets, self.keplerian = system, rv_offsets, keplerian
        shifted, self.time_notes = on_one_scale(curves, system.orbit.t0)
        self.observations, self.names = tuple(shifted), distinct_names(curves)
        self.bounds = {canonical(key): given for key, given in (bounds or {}).items()}
        self.space = Space(system, free, self.bounds, cycles_from_t0(system, self.observations))
        check_rates(system, self.observations, self.free)
        if GAMMA in self.free and rv_offsets:
            raise AtmgridError(f"{GAMMA}: cannot be free when each velocity curve has its own offset.")
        self.priors = checked_priors(priors or {}, system, self.space)
        self.model = Model(system, self.observations, self.space, self.priors, keplerian)
        self.ratios = self.model.ratios
        self.calibration = Calibration(system, dict(zip(self.names, curves, strict=True)), self.free)
        #: How many rows of each curve were clipped, by its name.
        self.clipped: dict[str, int] = {}
        self._kept: list[Ints] | None = None  # after clipping, which of the model's rows are left
        self.work = Work()
        self._arrange([Noise(curve) for curve in self.observations])
        self._at_start = self.model(self.start)  # a fault at the start is the user's to see
        self.first = self._compared(self._at_start)

    def _arrange(self, noises: Sequence[Noise]) -> None:
        """Set all that depends on the rows and on their noise."""
        self.noises = tuple(noises)
        self.groups = groups_of(self.observations, self.names, noises, self.rv_offsets, GAMMA in self.free)
        self.points = sum(map(len, self.observations))
        solved = sum(group.terms for group in self.groups.values())
        self.dof = self.points + len(self.priors) + len(self.calibration) - len(self.free) - solved
        if self.dof < sum(len(noise.names) for noise in noises):
            raise AtmgridError(
                f"{self.points} observations cannot fix {len(self.free)} free keys and {solved} scales or offsets"
                f"{', and their own noise too' * (self.dof >= 0)}. Free fewer keys."
            )
        errors = [noise.in_file_order(noise.white) for noise in noises]
        self.roughness = roughness(self.system, self.observations, errors, self.keplerian)

    def _within(self, work: Work) -> Self:
        other = copy.copy(self)
        other.work = work
        work.remember(self.model, self.start, self._at_start)
        return other

    def _with_noise(self, noises: Sequence[Noise]) -> Self:
        other = copy.copy(self)
        other._arrange(noises)
        return other

    def _without_clipped(self) -> Self:
        other = copy.copy(self)
        rows = [noise.in_file_order(noise.clipped) for noise in self.noises]
        other.observations = tuple(
            c.without(out) if out.any() else c for c, out in zip(self.observations, rows, strict=True)
        )
        before = self._kept or [np.arange(len(out)) for out in rows]
        other._kept = [kept[~out] for kept, out in zip(before, rows, strict=True)]
        other.clipped = {
            name: int(out.sum()) for name, out in zip(self.names, rows, strict=True) if out.any()
        }
        other._arrange(
            [Noise(c).at(noise.values) for c, noise in zip(other.observations, self.noises, strict=True)]
        )
        other.first = other._compared(self._at_start)
        return other

    def _compared(self, computed: Computed) -> Trial:
        if self._kept:
            computed = computed._replace(
                raw=[raw[kept] for raw, kept in zip(computed.raw, self._kept, strict=True)]
            )
        return compare(computed, self.groups, self.noises, self.calibration)

    @property
    def free(self) -> tuple[str, ...]:
        """The free keys, in the order of the values that `log_probability` takes."""
        return self.space.keys

    @property
    def start(self) -> Floats:
        """Their values in the starting system."""
        return self.space.start.copy()

    def log_probability(self, values: ArrayLike) -> float:
        """−χ²/2, priors included; −∞ out of bounds or for an unphysical system.

        It fits no noise and clips nothing. The `problem` of a `Fit` holds both as that fit left them.

        Parameters
        ----------
        values : array_like
            One for each of `free`, in the units of a system file.

        Returns
        -------
        float
        """
        x = np.atleast_1d(np.asarray(in_unit("values", values, NUMBER), dtype=float))
        if x.shape != (len(self.free),):
            raise AtmgridError(f"Give one value for each of {', '.join(self.free)}; not shape {x.shape}.")
        trial = self.attempt(x)
        return -0.5 * trial.cost if trial else -math.inf

    def attempt(self, x: Floats) -> Trial | None:
        """As `trial`, but None where that would raise or `x` is out of bounds.

        Parameters
        ----------
        x : ndarray
            One value for each of `free`.

        Returns
        -------
        Trial or None
        """
        try:
            return self.trial(x) if self.space.contains(x) else None
        except AtmgridError:
            return None

    def trial(self, x: Floats) -> Trial:
        """Compute the model for these values of the free keys, and compare it with the observations.

        Parameters
        ----------
        x : ndarray
            One value for each of `free`.

        Returns
        -------
        Trial
            With the `system`, its `models`, the `residuals` in standard deviations, and χ² as `cost`.

        Raises
        ------
        AtmgridError
            If the system is unphysical, or lies off its cube.
        """
        trial = self._compared(self.work.compute(self.model, x))
        if self.work.watcher:
            self.work.watcher(trial.cost)
        return trial

    def predict(self, system: System, phases: Sequence[Floats] | None = None) -> Prediction:
        """Every curve of a system, before its scale or offset is applied.

        Parameters
        ----------
        system : System
            Any system with the observed bands.
        phases : sequence of ndarray, optional
            For each curve, phases to use in place of the observed ones.

        Returns
        -------
        Prediction
            Its `raw` holds each curve's fluxes in erg s⁻¹ sr⁻¹, or its velocities in km/s without the systemic one.
        """
        return predict(system, self.observations, self.keplerian, phases)

    def quantities(self, x: Floats, trial: Trial) -> dict[str, float]:
        """The free keys, then what is solved for directly, then what is derived.

        Parameters
        ----------
        x : ndarray
            One value for each of `free`.
        trial : Trial
            What ``trial(x)`` returned.

        Returns
        -------
        dict of float
        """
        found = dict(zip(self.free, x.tolist(), strict=True)) | {k: v[0] for k, v in trial.solved.items()}
        derived = derived_quantities(trial.system, self.free)
        return found | {key: value for key, value in derived.items() if key not in found}

    def by_curve(self, residuals: Floats) -> list[Floats]:
        """Split a trial's residuals among the curves, leaving out those of the priors.

        Parameters
        ----------
        residuals : ndarray
            A `Trial`'s.

        Returns
        -------
        list of ndarray
        """
        return split_like(residuals[: self.points], self.observations)
