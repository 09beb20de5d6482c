"""Checks of the arguments that the public functions share."""

import warnings
from typing import Any

import numpy as np

from atmgrid import AtmgridError, AtmgridWarning
from atmgrid._support.quantities import in_unit

from ..integration.model import Model
from ..integration.provenance import Provenance
from ..integration.scene import Scene
from ..numerics.compiled import Floats
from ..system import System


def numbers(name: str, values: Any, unit: str) -> Floats:
    """A number or a flat sequence of them, as a finite one-dimensional array. A Quantity is converted to `unit`."""
    values = in_unit(name, values, unit)
    try:
        plain = type(values) in (
            float,
            np.ndarray,
        )  # anything else may hold a mask, which is slow to look for
        array: Floats = np.array(
            values if plain else np.ma.asarray(values, float).filled(np.nan), float, ndmin=1
        )
    except (TypeError, ValueError):
        raise AtmgridError(f"{name} must be a number or a list of numbers.") from None
    if array.ndim != 1:
        raise AtmgridError(f"{name} must be one-dimensional, not of shape {array.shape}.")
    if not np.isfinite(array).all():
        raise AtmgridError(
            f"{name} must be finite, but item {np.argmin(np.isfinite(array))} is not. Drop it."
        )
    return np.asarray(array)


def number(name: str, value: Any, unit: str) -> float:
    values = numbers(name, value, unit)
    if len(values) != 1:
        raise AtmgridError(f"{name} must be one number, not {len(values)}.")
    return float(values[0])


def require_system(system: Any) -> None:
    if not isinstance(system, System):
        raise AtmgridError(
            f"system must be a synth.System, not a {type(system).__name__}; synth.load reads a file."
        )


def whole(name: str, value: Any, low: int, high: int) -> int:
    if not isinstance(value, int | np.integer) or not low <= value <= high:
        raise AtmgridError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return int(value)


def snapshot(
    system: System, phase: float, band: str | None, along: tuple[float, float] = (0.0, 0.0)
) -> Scene:
    """The scene at one observed phase, in one band: by default the system's first. `along` is as in `Scene`."""
    require_system(system)
    known = {entry.name: entry for entry in system.bands}
    chosen = system.bands[0] if band is None else known.get(band, band)
    return Scene(
        Model(system.replace({"bands": [chosen]})), np.array([phase - system.orbit.phase_shift]), along
    )


def labels(provenance: Provenance, title: str) -> dict[str, Any]:
    """The attributes of a result, which say where its intensities come from. Its cautions are also warned of."""
    for caution in provenance.cautions:
        warnings.warn(caution, AtmgridWarning, stacklevel=3)
    return {
        "title": title + provenance.label,
        "idealised": int(provenance.idealised),
        "composite": int(provenance.composite),
        "cautions": "\n".join(provenance.cautions),
        "remarks": "\n".join(provenance.remarks),
    }
