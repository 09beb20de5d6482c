"""The free parameters: where each starts, how far it may go, and what counts as a large change in it."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from atmgrid import AtmgridError
from atmgrid._support.quantities import DEX, LOG_G, NUMBER, PHASE, in_unit

from ..numerics.compiled import Floats
from ..observables.derived import MEANINGS, derived
from ..system import System
from ..system.orbital_elements import FASTEST_APSIDES
from .rates import OMEGA_RATE, PERIOD_RATE
from .ratios import RATIOS
from .tilts import has_mirror_image

Bounds = Mapping[str, tuple[float | None, float | None]]

#: Other ways to give the orbit's scale, and their names among the derived quantities.
ALIASES = {"orbit.k1": "star1.k", "orbit.mass1": "star1.mass", "orbit.mass2": "star2.mass"}

_ANGLES = ("inclination", "omega", "colatitude", "longitude", "opening_angle", "pitch", "yaw", "obliquity")
_UNITS = {name: unit for name, (unit, _) in MEANINGS.items()} | {
    **dict.fromkeys(_ANGLES, "deg"),
    **dict.fromkeys(("period", "t0"), "d"),
    **dict.fromkeys(("k1", "k2", "gamma"), "km/s"),
    **dict.fromkeys(("mass1", "mass2"), "M☉"),
    **dict.fromkeys(("inner_radius", "outer_radius"), "R☉"),
    "temperature": "K",
    "period_rate": "d/d",
    "omega_rate": "deg/d",
    "apsidal_period": "yr",
    "distance": "pc",
    "parallax": "mas",
    "ebv": "mag",
}
_ASTROPY_SPELLINGS = {"R☉": "solRad", "M☉": "solMass", "L☉": "solLum", "d/d": NUMBER}
# Keys that are not listed are judged against their own value.
_SCALES = {
    **dict.fromkeys(("beta", "eccentricity", "ecosw", "esinw", "fraction"), 0.5),
    **dict.fromkeys(("albedo", "fillout", "xi", "logg", "mh", "coefficients", "beaming"), 1.0),
    "phase_shift": 0.5 / math.pi,
    "gamma": 100.0,
    "ebv": 0.3,  # a magnitude in V
}
_LEAST_SCALES = {"rotation": 1.0, "area_ratio": 0.1, "temperature": 3000.0}


def canonical(key: str) -> str:
    """A key with dots alone: star1.spots[0].radius becomes star1.spots.0.radius."""
    return re.sub(r"\[(\w+)\]", r".\1", str(key).strip())


def unit_of(key: str) -> str:
    """The unit of a key or of a derived quantity; empty for a pure number."""
    if key == "xray.luminosity":
        return "erg/s"
    return "deg" if re.search(r"spots\.\d+\.radius$", key) else _UNITS.get(key.rsplit(".")[-1], "")


def pair(key: str, what: str, given: Any) -> tuple[float | None, float | None]:
    """A bound's or a prior's two numbers, in the key's unit. Either may be None."""
    name = key.rsplit(".")[-1]
    unit = {"phase_shift": PHASE, "mh": DEX}.get(name, LOG_G if name.endswith("logg") else unit_of(key))
    given = in_unit(f"{key}: {what}", given, _ASTROPY_SPELLINGS.get(unit, unit))
    try:
        first, second = (None if number is None else float(number) for number in given)
    except (TypeError, ValueError):
        raise AtmgridError(f"{key}: {what} must be two numbers, not {given!r}.") from None
    return first, second


class Space:
    """The free `keys`, and arrays of their `start`, `low` and `high` bounds, `scale` and `turn`.

    A key's scale is a change that alters the system by about its own size. `cycles` is the most orbits between
    `orbit.t0` and an observed time; it sets the scales of the period and of the rates.
    """

    def __init__(self, system: System, free: str | Iterable[str], bounds: Bounds, cycles: float) -> None:
        names = free.split(",") if isinstance(free, str) else free
        self.keys = tuple(dict.fromkeys(key for key in map(canonical, names) if key))
        if not self.keys:
            raise AtmgridError("No key is free. Name at least one, such as orbit.inclination.")
        bounds = {canonical(key): given for key, given in bounds.items()}
        if stray := [key for key in bounds if key not in self.keys]:
            raise AtmgridError(f"{stray[0]}: has bounds but is not free. Free it, or drop the bounds.")
        self.start = np.array([_start(system, key) for key in self.keys])
        starts = dict(zip(self.keys, self.start.tolist(), strict=True))
        self.low, self.high = np.array(
            [_range(system, self.keys, k, v, bounds.get(k)) for k, v in starts.items()]
        ).T
        self.scale = np.array([_scale(system, key, value, cycles) for key, value in starts.items()])
        #: The change in each that gives the same system again, such as 360°; infinite for most.
        self.turn = np.array(
            [math.inf if key in bounds else _turn(system, self.keys, key) for key in self.keys]
        )

    def contains(self, x: Floats) -> bool:
        """Whether every value lies within its bounds."""
        return bool(((x >= self.low) & (x <= self.high)).all())


def _start(system: System, key: str) -> float:
    quantities = derived(system)
    if key in RATIOS:
        if key not in quantities:
            raise AtmgridError(f"{key}: needs two stars, and this system has no star2.")
        return quantities[key]
    if key.startswith("third_light.fraction") and (start := _third_light_start(system, key)) is not None:
        return start
    if key.startswith("extinction.") and not system.extinction:
        raise AtmgridError(f"{key}: has no value to start from. Give the system extinction: {{ebv: 0.1}}.")
    try:
        value = system.get(key)
    except AtmgridError:
        if key in quantities:
            twin = next((f" Free {own} instead." for own, name in ALIASES.items() if name == key), "")
            raise AtmgridError(f"{key}: is derived, so it can have a prior but not be free.{twin}") from None
        raise
    if system.envelope and ".spin." in key:
        raise AtmgridError(f"{key}: cannot be free in an envelope, which turns with the orbit as one body.")
    if value is None:
        value = quantities.get(ALIASES.get(key, key))
    if value is None:
        raise AtmgridError(f"{key}: has no value to start from. Give it one in the system file.")
    if isinstance(value, tuple) and value and isinstance(value[0], float):
        raise AtmgridError(f"{key}: is a list. Free its numbers one by one, as in {key}.0.")
    if not isinstance(value, float) or key.endswith(("accuracy", "max_off_grid")):
        raise AtmgridError(f"{key}: is not a number that can be fitted.")
    return value


def _third_light_start(system: System, key: str) -> float | None:
    """A band's fraction of third light starts from the one that serves all bands, or else from 0."""
    band = key.removeprefix("third_light.fraction").removeprefix(".")
    if band and band not in (names := [entry.name for entry in system.bands]):
        raise AtmgridError(f"{key}: the system has no band {band}; its bands are {', '.join(names)}.")
    fraction = system.third_light.fraction if system.third_light else 0.0
    return (
        fraction.get(band, 0.0)
        if band and isinstance(fraction, dict)
        else fraction
        if isinstance(fraction, float)
        else None
    )


def _range(system: System, free: tuple[str, ...], key: str, start: float, given: Any) -> tuple[float, float]:
    least, most = RATIOS.get(key) or (
        (0.0, 1.0) if key.startswith("third_light.fraction") else system.limits(key)
    )
    if given is None:
        if key == "orbit.inclination" and has_mirror_image(system, free):
            return (0.0, 90.0) if start <= 90.0 else (90.0, 180.0)  # i and 180° − i look the same
        pole_on = -system.orbit.inclination  # the pitch at which the spin points at the observer
        if (
            key.endswith(".pitch")
            and key.replace("pitch", "yaw") in free
            and pole_on <= start <= pole_on + 180.0
        ):
            return (
                pole_on,
                pole_on + 180.0,
            )  # any other direction has a pitch in this range too, at the opposite yaw
        return least, most
    low, high = pair(key, "the bounds", given)
    low, high = -math.inf if low is None else low, math.inf if high is None else high
    if not max(low, least) < min(high, most):
        raise AtmgridError(
            f"{key}: the bounds {low:g} to {high:g} leave no room. Give the lower first, "
            f"within {least:g} to {most:g}."
        )
    if not low <= start <= high:
        raise AtmgridError(
            f"{key}: starts at {start:.10g}, outside its bounds of {low:.10g} to {high:.10g}. "
            "Change the system's value or the bounds."
        )
    return max(low, least), min(high, most)


def _scale(system: System, key: str, value: float, cycles: float) -> float:
    """A change that alters the system by about its own size: a radian, or the value itself."""
    if unit_of(key) == "deg":
        return math.degrees(1.0)
    if key == "orbit.t0":
        return system.orbit.period / (2.0 * math.pi)
    if key == "orbit.period":
        return value / max(1.0, 2.0 * math.pi * cycles)
    if key == PERIOD_RATE:  # it moves orbit N by ½ Ṗ N² in phase
        return min(1.0 / (math.pi * max(cycles, 1.0) ** 2), system.limits(key)[1])
    if key == OMEGA_RATE:
        return min(math.degrees(1.0) / max(cycles, 1.0), FASTEST_APSIDES) / system.orbit.period
    if key == "xray.luminosity":
        return value or 1e36
    steps = key.split(".")
    known = next((_SCALES[step] for step in steps if step in _SCALES), None)
    return known or max(abs(value), _LEAST_SCALES.get(steps[-1], 0.0)) or 1.0


def _turn(system: System, free: tuple[str, ...], key: str) -> float:
    turns = {"omega": 360.0, "longitude": 360.0, "yaw": 360.0}
    if not (system.orbit.period_rate or system.orbit.omega_rate or {PERIOD_RATE, OMEGA_RATE} & set(free)):
        turns |= {"phase_shift": 1.0, "t0": system.orbit.period}  # with a rate, no two orbits are alike
    return turns.get(key.rsplit(".")[-1], math.inf)
