"""A fit's tables, as columns to write to CSV."""

from typing import Any

import numpy as np

from .noise_keys import noise_values
from .prediction import phases_of
from .solution import Solution
from .space import unit_of


def role(fit: Solution, key: str) -> str:
    """Whether a quantity was free, solved for directly, a parameter of the noise, or derived."""
    if key.startswith("noise."):
        return "noise"
    return "free" if key in fit.problem.free else "solved" if key in fit.problem.first.solved else "derived"


def unit(fit: Solution, key: str) -> str:
    """The unit of any quantity that the fit reports."""
    if role(fit, key) == "noise":
        curve, _, name = key.removeprefix("noise.").rpartition(".")
        kind = fit.problem.observations[fit.problem.names.index(curve)].kind
        return {"scale": "", "timescale": "d"}.get(name, {"flux": "", "mag": "mag", "rv": "km/s"}[kind])
    if role(fit, key) == "solved":
        return {"scale": "", "zero_point": "mag"}.get(key.split(".")[0], "km/s")
    return unit_of(key)


def atmosphere_kinds(fit: Solution) -> list[str]:
    """The words that must label the fit wherever it shows: idealised, composite, both or neither."""
    return ["idealised"] * fit.idealised + ["composite"] * fit.composite


def parameters(fit: Solution) -> dict[str, list[Any]]:
    """A row for each quantity."""
    keys = list(fit.values)
    ends = [
        fit.intervals.get(key, (fit.values[key] - fit.errors[key], fit.values[key] + fit.errors[key]))
        for key in keys
    ]
    columns: dict[str, list[Any]] = {
        "name": keys,
        "value": [fit.values[key] for key in keys],
        "error": [fit.errors[key] for key in keys],
        "low": [low for low, _ in ends],
        "high": [high for _, high in ends],
        "unit": [unit(fit, key) for key in keys],
        "role": [role(fit, key) for key in keys],
    }
    return columns | {kind: [1] * len(keys) for kind in atmosphere_kinds(fit)}


def covariance(fit: Solution) -> dict[str, Any]:
    """A row and a column for each free key."""
    free = fit.problem.free
    return {"name": free} | dict(zip(free, fit.covariance, strict=True))


def residuals(fit: Solution) -> dict[str, np.ndarray]:
    """A row for each observation."""
    extras = {"baseline": fit.baselines, "red_noise": fit.red_noise}
    parts = [
        {
            "curve": np.full(len(curve), name),
            "kind": np.full(len(curve), curve.kind),
            "time": curve.stamps if curve.axis == "time" else np.full(len(curve), np.nan),
            "phase": phases_of(curve, fit.system),
            "observed": curve.values,
            "error": curve.errors,
            "model": model,
            "residual": curve.values - model,
        }
        | ({"fitted_error": noise.in_file_order(noise.white)} if noise_values(fit.problem) else {})
        | {title: own.get(name, np.zeros(len(curve))) for title, own in extras.items() if own}
        for (name, model), curve, noise in zip(
            fit.models.items(), fit.problem.observations, fit.problem.noises, strict=True
        )
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
