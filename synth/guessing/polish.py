"""Short fits of the real model to a binned curve, which choose the kind of binary.

Only the geometry costs a new curve. Each star's light is a mixture, with weights that cannot be negative, of its curve
with an albedo of 0 and that with an albedo of 1. The weights give star 2's temperature and both albedos.
"""

from __future__ import annotations

import copy
import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, nnls

from ..integration.evaluation import evaluate
from ..numerics.compiled import Floats
from .folding import DECISIVE, bin_labels, wrapped
from .kinds import MASS_RATIOS, Binary, Known, brighter, lenient, system_of, usual_albedo, within_lobes
from .series import Series
from .spheres import MOST_ESINW, Sketch

# Weak priors keep what the data do not fix at its starting value.
LOG_MASS_RATIO_WIDTH = 0.7
ALBEDO_WIDTH = 0.5

_BINS = 28  # across each eclipse, and round the orbit
_ACCURACY = 0.8  # keeps eclipses well within _OWN_ERROR
_OWN_ERROR = 1e-4  # of the flux, from that accuracy and from the bins; thrice as much for an envelope
_STEP = 0.02  # of each number's own scale, for derivatives: far above the model's roughness
_PER_NUMBER = 8.0  # what a further free number must gain in χ², as in the Bayesian information criterion


class Polished(NamedTuple):
    binary: Binary
    albedos: tuple[float, float]
    chi2: float
    bins: int

    @property
    def scatter(self) -> float:
        """χ² per bin, or 1 if that is more: the factor by which differences in χ² are overstated."""
        return max(1.0, self.chi2 / self.bins)


class Polisher:
    """One trial binary, and the binned data to which it is fitted."""

    def __init__(self, binary: Binary, known: Known, fold: Series, sketch: Sketch) -> None:
        self.binary, self.known, self._first_mass_ratio = binary, known, binary.mass_ratio
        self.bins = _binned(fold, sketch, binary)
        self._heating = np.ones((len(self.bins.time), 2))
        self._held: Floats | None = None  # the heating, once the albedos are no longer fitted
        # While a trial misses the data, its errors are stretched to match, or the priors would count for nothing.
        self._stretch = math.sqrt(max(1.0, sketch.chi2))
        self.result = Polished(binary, (0.7, 0.7), math.inf, len(self.bins.time))

    @property
    def _begun(self) -> bool:
        return math.isfinite(self.result.chi2)

    def numbers(self) -> dict[str, tuple[float, float, float, float]]:
        """What is fitted: each one's value, scale, and lower and upper bounds."""
        binary, reach = self.binary, 0.75 if self.binary.fillout is not None else sum(self.binary.radii)
        found = {"cos2i": (binary.cosi**2, 0.1 * reach**2, 0.0, 0.9)}  # the curve is flat in cos i at 90°
        if binary.fillout is not None:
            found["fillout"] = (binary.fillout, 0.2, 0.005, 0.98)
        else:
            for star, radius in enumerate(binary.radii, 1):
                if star != binary.donor:
                    found[f"radius{star}"] = (radius, 0.1 * radius, 0.1 * radius, 0.75)
        # A detached pair's tides say little until its radii are about right, so its first round holds q.
        if len(self.known.amplitudes) < 2 and (
            binary.donor or binary.fillout or (self._begun and self.known.steady)
        ):
            found["log_q"] = (math.log(binary.mass_ratio), 0.3, *map(math.log, MASS_RATIOS))  # type: ignore[assignment]
        if binary.orbit.eccentricity:
            found["esinw"] = (binary.orbit.esinw, 0.05, -MOST_ESINW, MOST_ESINW)
        if binary.third_light is not None:
            found["third_light"] = (binary.third_light, 0.1, 0.0, 0.95)
        return found

    def moved(self, values: dict[str, float]) -> Binary:
        binary = self.binary
        return binary._replace(
            cosi=math.sqrt(values.get("cos2i", binary.cosi**2)),
            radii=(values.get("radius1", binary.radii[0]), values.get("radius2", binary.radii[1])),
            mass_ratio=math.exp(values["log_q"]) if "log_q" in values else binary.mass_ratio,
            orbit=binary.orbit._replace(esinw=values.get("esinw", binary.orbit.esinw)),
            fillout=values.get("fillout", binary.fillout),
            third_light=values.get("third_light", binary.third_light),
        )

    @property
    def misfit(self) -> float:
        """χ² per bin, at least 1, when the errors include this coarse model's own."""
        own = _OWN_ERROR * (3.0 if self.binary.fillout else 1.0)
        return max(1.0, self.result.chi2 / float(np.sum(1.0 + (own / self.bins.error) ** 2)))

    def star_light(self, binary: Binary, albedos: tuple[float, float] | None = None) -> Floats:
        """[bin, star]: the flux of each."""
        system = lenient(
            system_of(binary, self.known, albedos, bands=[self.known.band.name], accuracy=_ACCURACY)
        )
        return evaluate(system, self.bins.time).flux[:, :2, 0]

    def design(self, binary: Binary) -> Floats:
        """[bin, 4]: the two stars unheated, and fully heated; each with its share of any third light."""
        cold = self.star_light(binary)
        pair = [cold, cold * self._heating] if self._held is None else [cold * self._held] * 2
        columns = np.hstack(pair) / cold.sum(axis=1).max()
        third = binary.third_light or 0.0
        return (1.0 - third) * columns + third * np.percentile(columns, 80, axis=0)

    def mixed(self, design: Floats) -> tuple[Floats, Floats]:
        """The best weights of the design's columns, and the residuals of the data and of the priors on them."""
        usual = np.array([usual_albedo(self.known.teff), usual_albedo(self.binary.teff2)])
        on_albedos = np.hstack([-np.diag(usual), np.diag(1.0 - usual)]) / ALBEDO_WIDTH
        error = self._stretch * self.bins.error
        matrix = np.vstack([design / error[:, None], on_albedos, [1.0, -1.0, 1.0, -1.0]])
        wanted = np.append(self.bins.flux / error, np.zeros(3))
        weights = nnls(matrix, wanted, maxiter=200)[0]
        return weights, matrix @ weights - wanted

    def _heated(self, albedos: Floats) -> Floats:
        """[bin, star]: the factor by which heating raises each flux."""
        cold, heated = self.star_light(self.binary), self.star_light(self.binary, (albedos[0], albedos[1]))
        seen = cold > 1e-4 * cold.max(axis=0)
        return np.where(seen, heated / np.where(seen, cold, 1.0), 1.0)

    def settle(self, albedos: tuple[float, float] | None) -> Polished:
        """Adjust the rest to these albedos, or to no reflection."""
        for steps in (3, 1):
            self._held = self._heated(np.array(albedos)) if albedos else np.ones_like(self._heating)
            self.descend(steps)
        return self.result

    def descend(self, steps: int) -> Polished:
        """Bring the heating up to date, take some steps in the geometry, and then correct star 2's temperature."""
        self.binary = within_lobes(self.binary)
        if self._held is None and (
            self.binary.fillout is None or self._begun
        ):  # an envelope's is slow, and slight
            near = np.maximum(self.result.albedos, 0.5)  # heating is not quite in proportion to the albedo
            self._heating = 1.0 + (self._heated(near) - 1.0) / near
        numbers = self.numbers()
        origin, scale, low, high = np.array(list(numbers.values())).T
        origin = np.clip(origin, low + 1e-3 * scale, high - 1e-3 * scale)
        done: dict[bytes, tuple[Binary, Floats, Floats]] = {}

        def at(x: Floats) -> tuple[Binary, Floats, Floats]:
            if x.tobytes() not in done:
                binary = self.moved(dict(zip(numbers, map(float, origin + scale * x), strict=True)))
                weights, residuals = self.mixed(self.design(binary))
                prior = math.log(binary.mass_ratio / self._first_mass_ratio) / LOG_MASS_RATIO_WIDTH
                done[x.tobytes()] = binary, weights, np.append(residuals, prior)
            return done[x.tobytes()]

        def jacobian(x: Floats) -> Floats:
            return np.column_stack([(at(x + step)[2] - at(x)[2]) / _STEP for step in _STEP * np.eye(len(x))])

        bounds = (low - origin) / scale, (high - origin) / scale
        found = least_squares(
            lambda x: at(x)[2],
            np.zeros(len(origin)),
            jacobian,
            bounds,
            max_nfev=steps + 1,
            ftol=0.01,
            x_scale=2.0,
        )
        binary, weights, residuals = at(found.x)
        totals = np.maximum(weights[:2] + weights[2:], 1e-9)
        self.binary = binary._replace(teff2=brighter(self.known.band, binary.teff2, totals[1] / totals[0]))
        first, second = map(float, weights[2:] / totals)
        misses = self._stretch * residuals[: len(self.bins.time)]
        self.result = Polished(
            within_lobes(self.binary), (first, second), float(misses @ misses), len(misses)
        )
        self.binary, self._stretch = self.result.binary, math.sqrt(self.result.scatter)
        return self.result

    def derivatives(self) -> dict[str, Floats]:
        """Of the model over the errors: by each fitted number, each star's scale and albedo, and third light."""
        design = self.design(self.binary)
        weights, _ = self.mixed(design)
        model, totals = design @ weights, weights[:2] + weights[2:]
        found = {"third_light": 1.0 - model}
        for name, (value, scale, _, _) in self.numbers().items():
            step = _STEP * scale
            found[name] = (self.design(self.moved({name: value + step})) @ weights - model) / step
        for star in (0, 1):
            found[f"scale{star + 1}"] = design[:, star::2] @ weights[star::2]
            found[f"albedo{star + 1}"] = totals[star] * (design[:, star + 2] - design[:, star])
        found["residuals"] = self.bins.flux - model
        return {name: column / self.bins.error for name, column in found.items()}


def best_binary(polishers: list[Polisher]) -> Polisher:
    """Give every trial a few steps, and the better ones more."""
    may_be_circular = any(not polisher.binary.orbit.eccentricity for polisher in polishers)
    for steps, keep, within in ((2, 4, 30.0), (4, 2, 5.0), (5, 1, 1.0)):
        for polisher in polishers:
            polisher.descend(steps)
        scatter = min(polisher.result.scatter for polisher in polishers)
        # The bins differ a little between trials, so each is charged only for its excess over them.
        costs = np.array(
            [
                one.result.chi2 - one.result.bins + _PER_NUMBER * scatter * len(one.numbers())
                for one in polishers
            ]
        )
        near = [k for k in np.argsort(costs)[:keep] if polishers[k].result.scatter <= within * scatter]
        polishers = [polishers[k] for k in near or [costs.argmin()]]
    best = polishers[0]
    for _ in range(3):  # star 2's temperature and the heating lag a round behind the geometry
        before = best.result
        if before.scatter < 2.0 or best.descend(5).chi2 > 0.7 * before.chi2:
            break
    if may_be_circular and best.binary.orbit.eccentricity:
        # Circular trials have half as many bins, so chance can favour either. On the same bins it cannot.
        circular = copy.copy(best)
        circular.binary = best.binary._replace(orbit=best.binary.orbit._replace(lag=0.0, esinw=0.0))
        if circular.descend(4).chi2 < best.result.chi2 + DECISIVE * best.result.scatter:
            return circular
    return best


def _binned(fold: Series, sketch: Sketch, binary: Binary) -> Series:
    """Bins against phase from the binary's conjunction, corrected by the sketch for their width and the exposure."""
    shift, nodes = binary.orbit.shift, np.linspace(0.0, 1.0, 4001)
    blurred = np.interp(fold.time, nodes, sketch.flux(nodes, fold.exposure))
    phase = (fold.time - shift) % 1.0
    eclipses = [((middle - shift) % 1.0, 1.1 * half) for middle, half in binary.orbit.eclipses]
    if not binary.orbit.eccentricity:  # the model is symmetric, so half an orbit serves
        phase = np.abs(wrapped(phase))
    labels = bin_labels(phase, eclipses, _BINS)
    bins = Series(phase, fold.flux - blurred, fold.error).means(labels)
    return bins._replace(flux=bins.flux + sketch.flux(bins.time + shift))
