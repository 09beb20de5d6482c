"""Kepler's third law: the scale of an orbit, its masses and its velocities."""

import math

from ..numerics.constants import DAY, GM_SUN, KM, R_SUN
from .elements import Orbit


def frequency(orbit: Orbit) -> float:
    """The mean orbital rate in rad/s."""
    return 2.0 * math.pi / (orbit.period * DAY)


def _speed_per_radius(orbit: Orbit) -> float:
    """(K1 + K2) in km/s for a semi-major axis of one solar radius: K₁ + K₂ = n a sin i / √(1 − e²)."""
    projection = math.sin(math.radians(orbit.inclination)) / math.sqrt(1.0 - orbit.eccentricity**2)
    return frequency(orbit) * R_SUN / KM * projection


def separation(orbit: Orbit) -> float:
    """The semi-major axis in solar radii, however the scale was given, by n² a³ = G (M₁ + M₂)."""
    share = orbit.mass_ratio / (1.0 + orbit.mass_ratio)  # star 2's share of the mass
    if orbit.separation:
        return orbit.separation
    if orbit.k1:
        return orbit.k1 / share / _speed_per_radius(orbit)
    if orbit.mass_function:
        total = orbit.mass_function / (share * math.sin(math.radians(orbit.inclination))) ** 3
    else:
        total = orbit.mass2 / share if orbit.mass2 else (orbit.mass1 or 0.0) * (1.0 + orbit.mass_ratio)
    return math.cbrt(GM_SUN * total / frequency(orbit) ** 2) / R_SUN


def masses(orbit: Orbit) -> tuple[float, float]:
    """In solar masses."""
    first = frequency(orbit) ** 2 * (separation(orbit) * R_SUN) ** 3 / GM_SUN / (1.0 + orbit.mass_ratio)
    return first, first * orbit.mass_ratio


def semi_amplitudes(orbit: Orbit) -> tuple[float, float]:
    """K1 and K2 in km/s."""
    second = separation(orbit) * _speed_per_radius(orbit) / (1.0 + orbit.mass_ratio)
    return second * orbit.mass_ratio, second
