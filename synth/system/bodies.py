"""The keys of the stars, the disc and the other sources of light."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from atmgrid._support.quantities import LOG_G

from .atmospheres import Atmosphere, Law
from .base import Number, Part, SettingError, setting

#: The ways to give a star's size.
SIZES = ("radius", "fill")
#: The keys that give third light as a star, in place of a fraction.
THIRD_STAR = ("teff", "logg", "area_ratio")
RADIATIVE_ABOVE = 7500.0  # K: chooses the defaults of beta and albedo


class Spot(Part):
    """A circular spot. Longitude 0 faces the companion at phase 0 and grows with the rotation."""

    colatitude: Number = setting(
        "The angle from the north pole to the spot's centre.", unit="deg", ge=0, le=180
    )
    longitude: Number = setting(
        "The longitude of the spot's centre. 0 faces the companion at phase 0, and it grows in the sense of the "
        "rotation.",
        unit="deg",
    )
    radius: Number = setting(
        "The spot's angular radius, seen from the star's centre.", unit="deg", ge=0, le=180
    )
    temperature_factor: Number = setting(
        "The spot's temperature over that which the surface would have without it.", gt=0, le=100
    )


class Spin(Part):
    """The direction of a star's spin, which is fixed in space. With both angles 0 it is the orbit's axis."""

    pitch: Number = setting(
        "The spin's inclination to the line of sight, minus the orbit's.", 0.0, unit="deg", ge=-180, le=180
    )
    yaw: Number = setting(
        "The angle on the sky from the orbit's axis to the spin, toward the side from which star 2 enters at phase 0.",
        0.0,
        unit="deg",
    )


class Star(Part):
    """A star on a Roche equipotential, sized by exactly one of `radius` and `fill`, or else by an envelope."""

    atmosphere: Atmosphere = setting(
        "Where the intensities come from. Left out, it is the standard grid.", Atmosphere()
    )
    teff: Number | None = setting(
        "The mean temperature (∫T⁴dA / A)^¼, before spots and irradiation.", None, unit="K", ge=100, le=1e7
    )
    radius: Number | None = setting(
        "The radius of the sphere of equal volume. Give this or fill, unless there is an envelope.",
        None,
        unit="solRad",
        gt=0,
    )
    fill: Number | None = setting(
        "The distance from the centre to the star's tip over that to L1, so that 1 fills the Roche lobe. L1 is "
        "taken with the star's own rotation, at periastron.",
        None,
        ge=1e-6,
        le=1,
    )
    beta: Number | None = setting(
        "The exponent of gravity darkening, T ∝ g^beta. Left out, it is 0.25 from 7500 K up, and 0.08 below.",
        None,
        ge=0,
        le=1,
    )
    rotation: Number = setting("The spin rate over the mean orbital rate.", 1.0, ge=0, le=1e6)
    spin: Spin = setting("The tilt of the spin axis. Left out, it is the orbit's axis.", Spin())
    albedo: Number | None = setting(
        "The share of the incident bolometric flux that is emitted again. Left out, it is 1 from 7500 K up, and "
        "0.5 below.",
        None,
        ge=0,
        le=1,
    )
    bolometric_limb_darkening: Law = setting(
        "The law for the light that heats the companion. Left out, it is linear, with a coefficient of 0.6.",
        Law(law="linear", coefficients=(0.6,)),
    )
    spots: tuple[Spot, ...] = setting("A list of circular spots.", ())
    beaming: float | dict[str, float] | Literal["planck", "atmosphere"] | None = setting(
        "B in the Doppler factor 1 − B v/c: a number, one for each band by name, `planck` for a black body's, or "
        "`atmosphere` for that of each element's own spectrum.",
        None,
    )
    gravitational_redshift: bool = setting(
        "Whether the star's velocities include its gravitational redshift, GM/(R_pole c).", False
    )

    @field_validator("beaming", mode="wrap")
    @classmethod
    def _beaming(cls, value: Any, validate: Any) -> Any:
        try:
            if not isinstance(value, bool):
                return validate(value.lower() if isinstance(value, str) else value)
        except ValueError:
            pass
        raise ValueError("must be a number, a number for each band, or planck or atmosphere.")


def is_tilted(star: Star) -> bool:
    return bool(star.spin.pitch or star.spin.yaw)


class Envelope(Part):
    """A common envelope, with fillout = (Ω_L1 − Ω) / (Ω_L1 − Ω_L2)."""

    fillout: Number = setting(
        "How far the envelope overfills the Roche lobes, (Ω_L1 − Ω)/(Ω_L1 − Ω_L2): 0 at L1, and 1 at L2.",
        ge=0,
        le=1,
    )


class Disc(Part):
    """An opaque flared disc round star 2, with T = temperature × (r / inner_radius)^xi; 0 K is dark."""

    outer_radius: Number = setting("The radius of the rim.", unit="solRad", gt=0)
    opening_angle: Number = setting("The angle of each face from the orbital plane.", unit="deg", ge=0, le=45)
    temperature: Number = setting("The temperature at inner_radius; 0 is dark.", unit="K", ge=0, le=1e8)
    inner_radius: Number | None = setting(
        "The radius of the inner edge. Left out, it is star 2's radius.", None, unit="solRad", gt=0
    )
    xi: Number = setting("The exponent in T = temperature × (r/inner_radius)^xi.", -0.75, ge=-4, le=1)
    atmosphere: Atmosphere | None = setting(
        "Where the disc's intensities come from. Left out, it is star 2's atmosphere, or else star 1's.", None
    )
    opaque_hole: bool = setting(
        "Whether the hole inside inner_radius hides what is behind it, as in ELC. It stays dark.", False
    )


class ThirdLight(Part):
    """Constant light: a `fraction` of the whole, or a spherical third star with `teff`, `logg` and `area_ratio`."""

    teff: Number | None = setting("The third star's temperature.", None, unit="K", ge=100, le=1e7)
    logg: Number | None = setting("Its gravity, log₁₀ g.", None, unit=LOG_G, ge=-5, le=15)
    area_ratio: Number | None = setting("Its surface area over star 1's.", None, ge=0)
    atmosphere: Atmosphere | None = setting(
        "Where its intensities come from. Left out, it is star 1's atmosphere.", None
    )
    fraction: Number | dict[str, Number] | None = setting(
        "In place of a star, F₃/(F₃ + the two stars' mean flux), from 0 to below 1: one number for all bands, or "
        "one for each band by name. A band that is not named has no third light.",
        None,
    )

    @field_validator("fraction", mode="wrap")
    @classmethod
    def _fraction(cls, value: Any, validate: Any) -> Any:
        try:
            fraction = validate(value)
        except ValueError:
            raise ValueError("must be a number, or a number for each band, such as {V: 0.1}.") from None
        for band, share in (fraction if isinstance(fraction, dict) else {"": fraction or 0.0}).items():
            if not 0.0 <= share < 1.0:
                raise SettingError((band, f"must be at least 0 and below 1, not {share:g}."))
        return fraction

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = [name for name in (*THIRD_STAR, "atmosphere") if getattr(self, name) is not None]
        if self.fraction is not None and given:
            raise SettingError(
                (given[0], "describes a third star, so it cannot go with fraction; remove one.")
            )
        if self.fraction is None and (missing := [name for name in THIRD_STAR if name not in given]):
            remedy = "is missing; give teff, logg and area_ratio, or else a fraction."
            raise SettingError(*((name, remedy) for name in missing))
        return self


def fraction_in(third_light: ThirdLight | None, band: str) -> float | None:
    """The third-light fraction of a band: 0 if it has no third light, and None if that is given as a star."""
    if third_light is None:
        return 0.0
    fraction = third_light.fraction
    return fraction.get(band, 0.0) if isinstance(fraction, dict) else fraction


class XraySource(Part):
    """An isotropic point source at the dark companion, which heats star 1. `luminosity` is in erg/s."""

    luminosity: Number = setting(
        "The luminosity of the source, which shines equally in all directions.", unit="erg / s", ge=0, le=1e48
    )
