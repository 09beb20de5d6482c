"""Checks of the arguments that the public functions share."""

from typing import Any

import numpy as np

from atmgrid import AtmgridError

from .compiled import Floats
from .scene import Scene
from .system import System


def numbers(name: str, values: Any) -> Floats:
    """A number or a flat sequence of them, as a finite one-dimensional array."""
    if hasattr(values, "unit") and str(values.unit):
        raise AtmgridError(f"{name} must be plain numbers; convert from {values.unit} and pass the .value.")
    try:
        array: Floats = np.atleast_1d(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError):
        raise AtmgridError(f"{name} must be a number or a list of numbers.") from None
    if array.ndim != 1:
        raise AtmgridError(f"{name} must be one-dimensional, not of shape {array.shape}.")
    if not np.isfinite(array).all():
        raise AtmgridError(
            f"{name} must be finite, but item {np.argmin(np.isfinite(array))} is not. Drop it."
        )
    return np.asarray(array)


def require_system(system: Any) -> None:
    if not isinstance(system, System):
        raise AtmgridError(
            f"system must be a synth.System, not a {type(system).__name__}; synth.load reads a file."
        )


def whole(name: str, value: Any, low: int, high: int) -> int:
    if not isinstance(value, int | np.integer) or not low <= value <= high:
        raise AtmgridError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return int(value)


def snapshot(system: System, phase: float, band: str | None) -> Scene:
    """The scene at one observed phase, in one band: by default the system's first."""
    require_system(system)
    phases = numbers("phase", phase)
    if len(phases) != 1:
        raise AtmgridError(f"phase must be one number, not {len(phases)}.")
    known = {entry.name: entry for entry in system.bands}
    chosen = system.bands[0] if band is None else known.get(band, band)
    scene = Scene(system.replace({"bands": [chosen]}), phases - system.orbit.phase_shift)
    scene.off_grid()
    return scene


def labels(idealised: bool, title: str) -> dict[str, Any]:
    """The attributes of a result, which say when its intensities come from an idealised atmosphere."""
    return {"title": title + " (idealised atmosphere)" * idealised, "idealised": int(idealised)}
