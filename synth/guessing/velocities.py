"""Spectroscopic orbits: v₁ = γ + K₁ s and v₂ = γ − K₂ s, with s = cos(ν + ω) + e cos ω.

γ, K₁ and K₂ are linear, and are solved for at every trial of the rest.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from astropy.timeseries import LombScargle
from scipy.optimize import least_squares

from atmgrid import AtmgridError

from .. import orbit
from ..numerics.compiled import Floats
from ..observations.curve import Observations
from .period import highest_peaks
from .spheres import unit_orbit

_SHORTEST = 0.2  # days: about the period of two dwarfs in contact
_SPARE = 3  # velocities beyond the number of unknowns, without which any period fits
_DECISIVE = 16.0  # in χ²: four standard deviations
_MOST_E = 0.67  # in each of e cos ω and e sin ω, which keeps e below 0.95
_MOST_TRIALS = 1000  # periods to each side of a given one: 50 cycles more or fewer
#: Starting values of (e cos ω, e sin ω).
_SHAPES = ((0.0, 0.0), (0.4, 0.0), (0.0, 0.4), (-0.4, 0.0), (0.0, -0.4))


class Spectroscopic(NamedTuple):
    """An orbit fitted to velocities. K is in km/s, and is negative if star 1 is in front at `t0`."""

    period: float
    t0: float
    ecosw: float
    esinw: float
    gamma: float
    amplitudes: dict[int, float]
    chi2: float


class Velocities:
    """The velocities of one star or both. For those given against phase, `conjunction` is the phase of `t0`."""

    def __init__(self, curves: Sequence[Observations]) -> None:
        self.stamps, self.values, self.errors = (
            np.concatenate([getattr(curve, name) for curve in curves])
            for name in ("stamps", "values", "errors")
        )
        self.timed = np.concatenate([np.full(len(curve), curve.axis == "time") for curve in curves])
        self.star = np.concatenate([np.full(len(curve), curve.star) for curve in curves])
        self.sources = " and ".join(dict.fromkeys(curve.source for curve in curves))
        self.conjunction = 0.0
        self.stars = sorted({int(star) for star in self.star})

    def __len__(self) -> int:
        return len(self.values)

    def decisive(self, chi2: float) -> float:
        """The difference in χ² that counts, beside a fit this good, if the errors may be too small."""
        return _DECISIVE * max(1.0, chi2 / max(1, len(self) - len(self.stars) - 3))

    def needed(self, free_period: bool) -> int:
        """How many velocities it takes to fix γ, each K, the epoch, e and ω, and perhaps the period."""
        return len(self.stars) + 4 + free_period + _SPARE

    def can_time(self, period: float) -> bool:
        """Whether they are enough, and span enough, to measure the period of an orbit whose epoch is known."""
        enough = len(self) >= len(self.stars) + 2 + _SPARE
        return bool(enough and self.timed.all() and np.ptp(self.stamps) > 0.5 * period)

    @property
    def constant_chi2(self) -> float:
        mean = np.average(self.values, weights=self.errors**-2)
        return float(np.sum(((self.values - mean) / self.errors) ** 2))

    def solved(self, period: float, t0: float, ecosw: float, esinw: float) -> tuple[Spectroscopic, Floats]:
        """The best γ and amplitudes, and the residuals over their errors."""
        phase = np.where(self.timed, (self.stamps - t0) / period, self.stamps - self.conjunction)
        shape = ecosw - np.sin(orbit.motion(unit_orbit(ecosw, esinw), phase).turn)
        columns = [(3 - 2 * star) * shape * (self.star == star) for star in self.stars]
        design = np.column_stack([np.ones(len(self)), *columns]) / self.errors[:, None]
        gamma, *amplitudes = linear = np.linalg.lstsq(design, self.values / self.errors)[0]
        residuals = design @ linear - self.values / self.errors
        by_star = dict(zip(self.stars, map(float, amplitudes), strict=True))
        return Spectroscopic(
            period, t0, ecosw, esinw, float(gamma), by_star, residuals @ residuals
        ), residuals

    def improved(self, start: Spectroscopic, steps: Sequence[float]) -> Spectroscopic:
        """Least squares on (period, t0, e cos ω, e sin ω), in units of `steps`. A step of 0 holds that one."""
        origin, scale = np.array(start[:4]), np.array(steps)
        free = np.flatnonzero(scale)

        def at(x: Floats) -> tuple[Spectroscopic, Floats]:
            trial = origin.copy()
            trial[free] += scale[free] * x
            return self.solved(*map(float, trial[:2]), *map(float, np.clip(trial[2:], -_MOST_E, _MOST_E)))

        return at(least_squares(lambda x: at(x)[1], np.zeros(len(free)), max_nfev=20, ftol=1e-3).x)[0]

    def on_ephemeris(
        self, period: float, error: float, t0: float, ecosw: float, esinw: float
    ) -> Spectroscopic:
        """The amplitudes for a light curve's orbit. Velocities far from `t0` may move its period by a few errors."""
        reach = np.abs(self.stamps[self.timed] - t0).max(initial=0.0) * 4.0 * error / period**2  # in cycles
        shifts = np.linspace(-4.0, 4.0, 2 * min(int(50 * reach), 500) + 1) if reach > 0.02 else np.zeros(1)
        trials = [self.solved(period + shift * error, t0, ecosw, esinw)[0] for shift in shifts]
        return trials[int(np.argmin([trial.chi2 for trial in trials] + shifts**2))]

    def timed_from(
        self, period: float, within: float, t0: float, ecosw: float, esinw: float
    ) -> tuple[Spectroscopic, float]:
        """The orbit with this epoch and shape, and its period's error. That moves by up to the fraction `within`.

        The minimum next to `period` is kept unless another, with a different count of cycles, is decisively better.
        """
        step = 0.05 * period**2 / np.abs(self.stamps - t0).max()  # moves the furthest by 0.05 of a cycle
        count = min(int(within * period / step), _MOST_TRIALS)
        trials = [self.solved(period + k * step, t0, ecosw, esinw)[0] for k in range(-count, count + 1)]
        near, far = (
            self.improved(start, (step, 0.0, 0.0, 0.0))
            for start in (trials[count], min(trials, key=lambda trial: trial.chi2))
        )
        best = far if near.chi2 - far.chi2 > self.decisive(far.chi2) else near
        change = self.solved(best.period + 0.01 * step, *best[1:4])[1] - self.solved(*best[:4])[1]
        scatter = math.sqrt(self.decisive(best.chi2) / _DECISIVE)
        return best, float(scatter * 0.01 * step / max(np.linalg.norm(change), 0.01))

    def with_any_epoch(self, period: float, ecosw: float, esinw: float) -> Spectroscopic:
        """The best epoch, out of 100, at which star 2 is in front."""
        middle = float(np.median(self.stamps[self.timed]))
        trials = [self.solved(period, middle + period * k / 100, ecosw, esinw)[0] for k in range(-50, 50)]
        return min(trials, key=lambda trial: (min(trial.amplitudes.values()) < 0.0, trial.chi2))

    def alone(self, period: float | None) -> Spectroscopic:
        """The whole orbit, at a given period or at the one that stands out."""
        if not self.timed.all():
            raise AtmgridError("With no light curve, a guess needs the velocities against time, not phase.")
        needed = self.needed(period is None)
        if len(self) < needed:
            raise AtmgridError(
                f"{len(self)} velocities cannot fix an orbit; that takes at least {needed}. Add a light curve"
                f"{'' if period else ', or give --period'}."
            )
        found = sorted(map(self._near, [period] if period else self._periods()), key=lambda trial: trial.chi2)
        best, span = found[0], np.ptp(self.stamps)
        if self.constant_chi2 - best.chi2 < 2.0 * self.decisive(best.chi2):
            raise AtmgridError(
                f"The velocities follow no orbit{f' of {period:g} days' if period else ''}: the best lowers χ² only "
                f"from {self.constant_chi2:.0f} to {best.chi2:.0f}."
            )
        for rival in found[1:]:
            distinct = abs(1.0 / rival.period - 1.0 / best.period) * span > 0.5
            if distinct and rival.chi2 - best.chi2 < self.decisive(best.chi2):
                raise AtmgridError(
                    f"The velocities fit periods of {best.period:.6g} and {rival.period:.6g} days about equally "
                    f"(χ² = {best.chi2:.1f} and {rival.chi2:.1f}). Choose with --period, or add a light curve."
                )
        if not period and best.period > span:
            raise AtmgridError(
                f"The velocities span {span:.4g} days, which is less than one orbit. Give --period."
            )
        circular = self.improved(best._replace(ecosw=0.0, esinw=0.0), self.steps(best.period, 0.0))
        return circular if circular.chi2 - best.chi2 < self.decisive(best.chi2) else best

    def steps(self, period: float, in_shape: float) -> tuple[float, ...]:
        """Scales of the period, the epoch, e cos ω and e sin ω, for `improved`."""
        return (
            0.1 * period * period / max(np.ptp(self.stamps), 10.0 * period),
            0.1 * period,
            in_shape,
            in_shape,
        )

    def _periods(self) -> list[float]:
        """The periodogram's peaks, and the doubles of the best: an eccentric orbit has power at half its period."""
        signal = np.zeros(len(self))
        for star in self.stars:
            own = self.values[self.star == star]
            signal[self.star == star] = (3 - 2 * star) * (own - own.mean()) / (own.std() or 1.0)
        span = max(np.ptp(self.stamps), _SHORTEST)
        frequency = np.arange(0.5 / span, 1.0 / _SHORTEST, 0.1 / span)
        power = LombScargle(self.stamps, signal).power(frequency, assume_regular_frequency=True)
        periods = 1.0 / frequency[highest_peaks(power, 12)]
        return [*periods, *(2.0 * periods[:3])]

    def _near(self, period: float) -> Spectroscopic:
        middle = float(np.median(self.stamps))
        starts = [
            self.solved(period, middle + period * k / 8, *shape)[0] for k in range(8) for shape in _SHAPES
        ]
        starts.sort(key=lambda trial: (min(trial.amplitudes.values()) < 0.0, trial.chi2))
        ends = [self.improved(start, self.steps(period, 0.2)) for start in starts[:2]]
        return min(ends, key=lambda end: end.chi2 if math.isfinite(end.chi2) else math.inf)
