"""The keys of the orbit."""

import math
from typing import Any, Self

from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from atmgrid._support.quantities import PHASE

from .base import Number, Part, SettingError, setting

#: The ways to give the orbit's size.
SCALES = ("separation", "k1", "mass_function", "mass1", "mass2")
#: The two ways to give its shape: the eccentricity vector in polar and in Cartesian coordinates.
POLAR, CARTESIAN = ("eccentricity", "omega"), ("ecosw", "esinw")
MOST_ECCENTRIC = 0.99
FASTEST_APSIDES = 10.0  # degrees an orbit; any faster, and the orbit is no slowly turning ellipse
MOST_UNEQUAL = 1e6  # the larger mass over the smaller


class Orbit(Part):
    """A Keplerian orbit. Star 2 is in front at phase 0, and phase counts the orbits since `t0`.

    Its size is set by exactly one of `separation`, `k1`, `mass_function`, `mass1` and `mass2`. `k2` may stand in
    for `mass_ratio`, and `ecosw` and `esinw` for `eccentricity` and `omega`; those three can still be read.
    A saved file keeps the keys that were stated.
    """

    period: Number = setting(
        "The orbital period at t0. With apsidal motion it is the sidereal period.", unit="d", ge=1e-6, le=1e9
    )
    mass_ratio: Number = setting(
        "The mass ratio M₂/M₁. It is needed unless k1 and k2 are given.",
        None,
        ge=1 / MOST_UNEQUAL,
        le=MOST_UNEQUAL,
    )
    inclination: Number = setting("The orbit's inclination; 90° is edge-on.", unit="deg", ge=0, le=180)
    separation: Number | None = setting(
        "The semi-major axis of the relative orbit. Give exactly one of separation, k1, mass_function, mass1 "
        "and mass2.",
        None,
        unit="solRad",
        ge=1e-6,
        le=1e9,
    )
    k1: Number | None = setting("Star 1's velocity semi-amplitude.", None, unit="km / s", gt=0, lt=3e5)
    k2: Number | None = setting(
        "Star 2's velocity semi-amplitude: with k1, in place of mass_ratio.",
        None,
        unit="km / s",
        gt=0,
        lt=3e5,
    )
    mass_function: Number | None = setting(
        "Star 1's mass function, (M₂ sin i)³/(M₁ + M₂)².", None, unit="solMass", gt=0, le=1e12
    )
    mass1: Number | None = setting("Star 1's mass.", None, unit="solMass", gt=0, le=1e12)
    mass2: Number | None = setting("Star 2's mass.", None, unit="solMass", gt=0, le=1e12)
    eccentricity: Number = setting("The orbit's eccentricity.", 0.0, ge=0, le=MOST_ECCENTRIC)
    omega: Number = setting(
        "Star 1's argument of periastron; the true anomaly at phase 0 is 90° − omega.", 90.0, unit="deg"
    )
    ecosw: Number | None = setting(
        "e cos ω: with esinw, in place of eccentricity and omega. It sets the phase of the second eclipse.",
        None,
        ge=-MOST_ECCENTRIC,
        le=MOST_ECCENTRIC,
    )
    esinw: Number | None = setting(
        "e sin ω, which sets the ratio of the eclipses' lengths. If only one of the two is given, the other is 0.",
        None,
        ge=-MOST_ECCENTRIC,
        le=MOST_ECCENTRIC,
    )
    t0: Number = setting("A time of phase 0, when star 2 is in front.", 0.0, unit="d")
    gamma: Number = setting("The systemic velocity, positive receding.", 0.0, unit="km / s")
    phase_shift: Number = setting("The model is evaluated at phase − phase_shift.", 0.0, unit=PHASE)
    period_rate: Number = setting(
        "The rate of change of the period, dP/dt, in days a day. It moves the phases; the orbit keeps its size at t0.",
        0.0,
        ge=-0.01,
        le=0.01,
    )
    omega_rate: Number = setting(
        "The rate of apsidal motion, dω/dt. omega is then the value at t0.", 0.0, unit="deg / d"
    )
    light_travel_time: bool = setting(
        "Whether each star is seen as it was when its light left it. Times are those of the centre of mass.",
        False,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_mass_ratio()
        self._check_scale()
        self._check_shape()
        self._check_apsidal_motion()
        self.__dict__.update(self._implied())  # they can be read, but do not count as stated
        return self

    def _check_mass_ratio(self) -> None:
        stated = "mass_ratio" in self.model_fields_set
        if self.k2 is None:
            if not stated:
                raise SettingError(("mass_ratio", "is missing; give it, or both k1 and k2."))
        elif stated or self.k1 is None:
            raise SettingError(
                ("k2", "goes with k1, in place of mass_ratio: give k1 and k2, and no mass_ratio.")
            )
        elif not 1 / MOST_UNEQUAL <= self.k1 / self.k2 <= MOST_UNEQUAL:
            raise SettingError(("k2", f"must be within a factor of {MOST_UNEQUAL:g} of k1, not {self.k2:g}."))

    def _check_scale(self) -> None:
        given = [name for name in SCALES if getattr(self, name) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise SettingError(("", f"needs exactly one of {', '.join(SCALES)}; it has {found}."))
        if given[0] in ("k1", "mass_function") and not 1e-3 < self.inclination < 180 - 1e-3:
            raise SettingError(
                (given[0], "sets no scale for an orbit seen face-on; give separation or a mass.")
            )

    def _check_shape(self) -> None:
        given = [name for name in CARTESIAN if getattr(self, name) is not None]
        if given and (rivals := [name for name in POLAR if name in self.model_fields_set]):
            remedy = "give ecosw and esinw, or else eccentricity and omega"
            raise SettingError((given[0], f"cannot go with {rivals[0]}; {remedy}."))
        if (e := math.hypot(self.ecosw or 0.0, self.esinw or 0.0)) > MOST_ECCENTRIC:
            problem = f"and esinw make an eccentricity of {e:.6g}; it must be at most {MOST_ECCENTRIC}."
            raise SettingError(("ecosw", problem))

    def _check_apsidal_motion(self) -> None:
        if abs(self.omega_rate) * self.period > FASTEST_APSIDES:
            problem = (
                f"is in degrees a day, and must be at most {FASTEST_APSIDES / self.period:.4g} in size, which is "
                f"{FASTEST_APSIDES:g}° an orbit; it is {self.omega_rate:g}. Divide degrees a year by 365.25."
            )
            raise SettingError(("omega_rate", problem))

    def _implied(self) -> dict[str, float]:
        """The values of the keys that other keys stand in for. A circle has no periastron, and keeps ω = 90°."""
        values = {}
        if self.k1 and self.k2:
            values["mass_ratio"] = self.k1 / self.k2
        if self.ecosw is not None or self.esinw is not None:
            cosine, sine = self.ecosw or 0.0, self.esinw or 0.0
            values["eccentricity"] = math.hypot(cosine, sine)
            values["omega"] = math.degrees(math.atan2(sine, cosine)) % 360.0 if cosine or sine else 90.0
        return values

    @model_serializer(mode="wrap")
    def _one_way(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Write each thing in the way that it was stated, so that it can be read back."""
        implied = self._implied()
        return {name: value for name, value in serialise(self).items() if name not in implied}


def eccentricity_vector(orbit: Orbit) -> tuple[float, float]:
    """e cos ω and e sin ω, however the orbit's shape was stated."""
    if orbit.ecosw is not None or orbit.esinw is not None or not orbit.eccentricity:
        return orbit.ecosw or 0.0, orbit.esinw or 0.0
    omega = math.radians(orbit.omega)
    return orbit.eccentricity * math.cos(omega), orbit.eccentricity * math.sin(omega)
