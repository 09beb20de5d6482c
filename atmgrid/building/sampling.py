"""The resolution and range at which a spectral cube keeps the spectra."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.quantities import in_unit
from .._support.text import parse_number
from ..bands import hats
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from ..models.spectrum import Array
from ..readers.plausibility import LARGEST_STEP

DEFAULT_RESOLUTION = 1000.0
# Below this a step would count as a gap in the spectrum.
LEAST_RESOLUTION = 10
# Rays resampled at once, which bounds the copy in float64.
_RAYS = 16


@dataclass(frozen=True)
class Sampling:
    """`resolution` is λ/Δλ, or None to keep the source's points. `limits` are in Å, or None for all that it covers."""

    resolution: float | None = DEFAULT_RESOLUTION
    limits: tuple[float, float] | None = None

    @property
    def digest(self) -> str:
        """A hash under which the results are kept, as a band's are under its curve's."""
        numbers = [self.resolution or 0, *(self.limits or ())]
        return content_hash(np.array(numbers, dtype="<f8").tobytes())

    def nodes(self, wavelength: Array) -> tuple[Array, bool]:
        """The wavelengths to keep of a source's, and whether the values there are means over hat functions."""
        low, high = self.limits or (wavelength[0], wavelength[-1])
        if low < wavelength[0] or high > wavelength[-1]:
            raise AtmgridError(
                f"the range {low:.10g}:{high:.10g} reaches outside the spectrum, which covers {wavelength[0]:.10g} "
                f"to {wavelength[-1]:.10g} Å. Give a range within that, in Å, or none."
            )
        own = np.r_[low, wavelength[(wavelength > low) & (wavelength < high)], high]
        if self.resolution is None or len(own) - 2 <= self.resolution * math.log(high / low):
            return own, False
        nodes = hats.lattice(low, high, self.resolution)
        for k in np.flatnonzero(np.diff(own) > LARGEST_STEP * own[:-1]):  # a gap must still show as one
            nodes = np.union1d(nodes[(nodes < own[k]) | (nodes > own[k + 1])], own[k : k + 2])
        return nodes, True


def make_sampling(resolution: Any = None, limits: Any = None) -> Sampling:
    """From what a user gave: a number or ``"native"``, and a pair or ``"LOW:HIGH"``."""
    return Sampling(read_resolution(resolution), None if limits is None else read_range(limits))


def read_resolution(given: Any) -> float | None:
    """λ/Δλ, or None for ``"native"``."""
    if str(given).strip().lower() == "native":
        return None
    number = DEFAULT_RESOLUTION if given is None else _number(given)
    if not LEAST_RESOLUTION <= number < math.inf:
        raise AtmgridError(
            f"The resolution must be native, or λ/Δλ as a number of at least {LEAST_RESOLUTION}, not {given!r}."
        )
    return float(number)


def read_range(given: Any) -> tuple[float, float]:
    """The two ends in Å."""
    ends = (
        re.split(r"\s*[:,]\s*", given.strip())
        if isinstance(given, str)
        else in_unit("range", given, "Angstrom")
    )
    low, high = map(_number, ends) if np.shape(ends) == (2,) else (math.nan, math.nan)
    if not 0 < low < high < math.inf:
        raise AtmgridError(f"The range must be LOW:HIGH in Å, ascending, such as 3000:9000, not {given!r}.")
    return low, high


def _number(given: Any) -> float:
    number = parse_number(str(given))
    return math.nan if number is None else float(number)


_projections: dict[tuple[str, str], Any] = {}


def resampled(
    wavelength: Array, intensity: np.ndarray, nodes: Array, average: bool, scale: float = 1.0
) -> np.ndarray:
    """`intensity[ray, wavelength]` at `nodes` in float32: its means over their hats, or else its values there."""
    result = np.empty((len(intensity), len(nodes)), "<f4")
    if not average:
        for ray, values in enumerate(intensity):
            result[ray] = scale * np.interp(nodes, wavelength, values)
        return result
    key = content_hash(np.ascontiguousarray(wavelength)), content_hash(np.ascontiguousarray(nodes))
    if (matrix := _projections.get(key)) is None:
        _projections.clear()  # a grid's models share their wavelengths
        matrix = _projections[key] = hats.projection(wavelength, nodes)
    for start in range(0, len(intensity), _RAYS):
        rays = slice(start, start + _RAYS)
        result[rays] = scale * (matrix @ np.ascontiguousarray(intensity[rays].T, dtype=float)).T
    return result
