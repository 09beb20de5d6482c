"""How the fit should treat each curve's noise."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..observations.curve import Observations
from ..observations.scatter import point_to_point
from .ephemeris import Ephemeris, unrepeated
from .folding import folded
from .series import outliers, relative_flux
from .spheres import solved

_RUN = 10  # consecutive points, whose mean is held against what white noise would give
_RED = (
    1.5  # the ratio of the two (Pont, Zucker & Queloz 2006) beyond which white noise would understate errors
)
_FEWEST_RUNS = 30  # with which white noise reaches that ratio about once in a hundred curves
_FEWEST_FOR_JITTER = 10
_CLIP = 5.0
_BLURRED = 0.05  # an exposure, as a share of an ingress, beyond which the radii begin to feel it
_LONGEST_EXPOSURE = 0.025  # days: a little over Kepler's half hour


def unstated_exposures(curves: Sequence[Observations], ingress: float) -> Iterator[str]:
    """A caution for each curve with no exposure, whose steady cadence is long beside an `ingress` in days."""
    for curve in curves:
        if curve.axis == "time" and not curve.exposure.any() and len(curve) > _RUN:
            steps = np.diff(np.sort(curve.stamps))
            cadence = float(np.median(steps))
            steady = np.mean(np.abs(steps - cadence) < 0.01 * cadence) > 0.8
            if steady and _BLURRED * ingress < cadence < _LONGEST_EXPOSURE:
                yield (
                    f"{curve.source} states no exposure, but has a point every {1440 * cadence:.3g} minutes. Exposures "
                    f"so long would blur the eclipses and bias the radii; if they are, give --exposure {cadence:.4g}."
                )


def treatment(curve: Observations, found: Ephemeris | None) -> dict[str, Any]:
    """Keys of the curve's entry in the setup file."""
    if curve.kind == "rv":
        return {"noise": "jitter"} if len(curve) >= _FEWEST_FOR_JITTER and curve.has_errors else {}
    keys: dict[str, Any] = {"noise": "scale"}
    if found is None or curve.axis != "time" or len(curve) < _RUN * _FEWEST_RUNS:
        return keys
    series = relative_flux([curve])
    fold = folded(series, found.period, found.origin)
    own, _ = solved(fold, found.sketches[0].geometry)  # this band has its own depths
    left = unrepeated(series, found._replace(fold=fold, sketches=[own]))
    means = left[: len(left) // _RUN * _RUN].reshape(-1, _RUN).mean(axis=1)
    spread = np.ptp(np.percentile(means, [15.865, 84.135])) / 2.0
    if spread * np.sqrt(_RUN) > _RED * point_to_point(series.time, left):
        keys["noise"] = "red"
    flares = len(curve) - len(series.time)
    if flares + outliers(series.time, left).sum() > 1 + 1e-4 * len(curve):
        keys["clip"] = _CLIP
    return keys
