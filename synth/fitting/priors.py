"""Gaussian priors. Each adds the residual (mean − value)/width, and so its square to χ²."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from ..observables.derived import derived, light_ratios
from ..system import System
from ..system.base import suggestion
from .periastron import OMEGA, SHAPE_KEYS, wrapped_near
from .space import ALIASES, Space, canonical, pair
from .tilts import obliquities

#: The mean and the width for each free key or derived quantity that has a prior.
Priors = Mapping[str, tuple[float, float]]


def derived_quantities(system: System, free: Sequence[str], *, of_light: bool = True) -> dict[str, float]:
    """All that a fit reports of a system, under the same names whatever the values of the `free` keys.

    The light ratios cost an integral, so they can be left out.
    """
    values = derived(system)
    if not SHAPE_KEYS.isdisjoint(free):  # a circular orbit derives no ω, but its neighbours do
        values[OMEGA] = system.orbit.omega
    values |= obliquities(system, free)
    if system.distance:
        values["parallax"] = 1000.0 / system.distance  # mas
    return values | (light_ratios(system) if of_light and system.star2 else {})


def checked_priors(priors: Priors, system: System, space: Space) -> dict[str, tuple[float, float]]:
    """The user's priors as plain numbers, under the names that a fit reports."""
    return dict(_checked(canonical(key), given, system, space) for key, given in priors.items())


def prior_residuals(priors: Priors, system: System, space: Space, x: Floats) -> Floats:
    """(mean − value)/width for each prior, in the trial `system`, whose free keys have the values `x`."""
    values = dict(zip(space.keys, x.tolist(), strict=True))
    if not priors.keys() <= values.keys():
        of_light = any(key.startswith("light_") for key in priors)
        values = derived_quantities(system, space.keys, of_light=of_light) | values
    turns = {OMEGA: 360.0} | dict(zip(space.keys, space.turn, strict=True))
    for key, turn in turns.items():
        if key in priors and math.isfinite(turn):  # 359° is close to 1°
            values[key] = wrapped_near(values[key], priors[key][0], turn)
    return np.array([(mean - values[key]) / width for key, (mean, width) in priors.items()])


def _checked(
    key: str, given: tuple[float, float], system: System, space: Space
) -> tuple[str, tuple[float, float]]:
    mean, width = pair(key, "a prior's mean and width", given)
    if mean is None or width is None or not (math.isfinite(mean) and 0.0 < width < math.inf):
        raise AtmgridError(f"{key}: a prior needs a mean and a width above 0, as in 95 ± 6; not {given!r}.")
    if key == "parallax" and "distance" not in space.keys:
        raise AtmgridError(
            "parallax: its prior acts on distance, which is not free. Free it, or drop the prior."
        )
    known = [*space.keys, *derived_quantities(system, space.keys, of_light=key.startswith("light"))]
    key = key if key in known else ALIASES.get(key, key)
    if key not in known:
        try:
            system.get(key)
        except AtmgridError:
            problem = f"is neither a free key nor a derived quantity. {suggestion(key, known)}"
            raise AtmgridError(f"{key}: {problem}") from None
        raise AtmgridError(f"{key}: has a prior but is not free. Free it, or drop the prior.")
    return key, (mean, width)
