"""Notes on how each curve was treated: its clipping, its noise, and what its velocities measure."""

from collections.abc import Iterator

import numpy as np

from ..observables.derived import derived
from .objective import Objective
from .prediction import velocity_kind
from .trial import Trial

_CORRELATED = 0.25  # a correlation between neighbours that makes errors about 30% too small
_MUCH_CLIPPED = 0.02  # of a curve's rows
_DISTORTED = 0.01  # how far a star's radius exceeds its polar one before its lines' shapes matter


def about_the_noise(objective: Objective, best: Trial) -> Iterator[str]:
    curves = zip(
        objective.names,
        objective.observations,
        objective.noises,
        objective.by_curve(best.residuals),
        strict=True,
    )
    for name, curve, noise, residuals in curves:
        if curve.treatment.clip:
            count = objective.clipped.get(name, 0)
            many = count > _MUCH_CLIPPED * (len(curve) + count)
            yield (
                f"{curve.source}: clipped {count} of {len(curve) + count} points, beyond {curve.treatment.clip:g} σ."
                + " So many may be the model's fault, and not the data's: look at the fit without clip."
                * many
            )
        if len(noise.starts) > 1:
            yield f"{curve.source}: each of its {len(noise.starts)} stretches has a baseline of its own."
        ordered = residuals[noise.order]
        correlation = ordered[1:] @ ordered[:-1] / max(float(ordered @ ordered), 1e-300)
        # The last condition passes over a model that fits to rounding, whose residuals are smooth.
        if (
            noise.kind != "red"
            and correlation > max(_CORRELATED, 4.0 / len(curve) ** 0.5)
            and ordered.std() > 0.3
        ):
            remedy = "noise: red, or a baseline" if curve.axis == "time" else "its times, and noise: red"
            yield (
                f"{curve.source}: neighbouring residuals are correlated ({correlation:.2f}), so the errors here are "
                f"too small, however its own are scaled. Mend the model, or give {remedy}."
            )


def about_the_velocities(objective: Objective, best: Trial) -> Iterator[str]:
    """A tidally distorted star's lines are lopsided, by about V sin i times its distortion."""
    values = derived(best.system)
    for curve, noise in zip(objective.observations, objective.noises, strict=True):
        star = f"star{curve.star}"
        if f"{star}.radius" not in values or velocity_kind(curve, objective.keplerian) != "centroid":
            continue
        distortion = values[f"{star}.radius"] / values[f"{star}.polar_radius"] - 1.0
        if (
            distortion > _DISTORTED
            and distortion * values[f"{star}.vsini"] > np.sum(noise.white**-2.0) ** -0.5
        ):
            yield (
                f"{curve.source}: star {curve.star} is tidally distorted, and its velocities were fitted as the "
                "centroids of its lines. A cross-correlation measures their peaks, which lie elsewhere, and that can "
                "bias the masses. If these come from one, give velocity: peak and a line_width."
            )
