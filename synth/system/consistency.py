"""The rules that span several parts of a system."""

from ..numerics.constants import LIGHT_SPEED_KMS
from ..orbit import semi_amplitudes
from .base import SettingError
from .bodies import SIZES, Star, is_tilted
from .layout import Parts

FASTEST_SPOTS = 2000  # turns in an orbit, each of which an interpolated series must sample


def check_consistency(system: Parts) -> None:
    stars = {"star1": system.star1} | ({"star2": system.star2} if system.star2 else {})
    for key, star in stars.items():
        _check_star(key, star, in_envelope=bool(system.envelope))
    if system.envelope:
        _check_envelope(system, stars)
    elif system.star2 and system.star2.teff is None:
        raise SettingError(("star2.teff", "is missing; only a star in an envelope can do without it."))
    if system.star1.teff is None:
        raise SettingError(("star1.teff", "is missing; it has no default."))
    if system.xray and system.star2:
        raise SettingError(("xray", "is the dark companion's light, so it cannot go with star2."))
    if system.disc and system.disc.inner_radius is None and system.star2 is None:
        raise SettingError(("disc.inner_radius", "is missing; it has a default only where there is a star2."))
    if system.orbit.light_travel_time and sum(semi_amplitudes(system.orbit)) > 0.1 * LIGHT_SPEED_KMS:
        remedy = "check the units of period (days) and separation (R☉)"
        raise SettingError(
            ("orbit.light_travel_time", f"needs K₁ + K₂ under a tenth of light's speed; {remedy}.")
        )


def _check_star(key: str, star: Star, *, in_envelope: bool) -> None:
    given = [name for name in SIZES if getattr(star, name) is not None]
    if in_envelope and given:
        raise SettingError(
            (f"{key}.{given[0]}", "cannot go with an envelope, whose fillout sizes both stars.")
        )
    if not in_envelope and len(given) != 1:
        raise SettingError((key, "needs exactly one of radius and fill."))
    if star.spots and star.rotation > FASTEST_SPOTS:
        raise SettingError((f"{key}.rotation", f"must be at most {FASTEST_SPOTS} for a star with spots."))


def _check_envelope(system: Parts, stars: dict[str, Star]) -> None:
    if system.star2 is None:
        raise SettingError(("star2", "is missing; an envelope holds two stars."))
    if system.disc:
        raise SettingError(("disc", "has no room inside an envelope; remove one of them."))
    if system.orbit.eccentricity:
        key = "ecosw" if system.orbit.ecosw else "esinw" if system.orbit.esinw else "eccentricity"
        raise SettingError((f"orbit.{key}", "must be 0 for an envelope."))
    for key, star in stars.items():
        if star.rotation != 1.0:
            raise SettingError((f"{key}.rotation", "must be 1 for an envelope."))
        if is_tilted(star):
            raise SettingError(
                (f"{key}.spin", "cannot go with an envelope, which turns with the orbit as one body.")
            )
    if system.star2.teff is None and system.star2.beta not in (None, system.star1.beta):
        remedy = "with no star2.teff one law covers the envelope, so leave it out or make it star1.beta."
        raise SettingError(("star2.beta", remedy))
