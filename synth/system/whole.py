"""A whole system: its parts, the rules that span them, and access by dotted key."""

import math
import re
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

import atmgrid

from .base import Number, Part, SettingError, limits, suggestion
from .layout import lay_out
from .parts import RADIATIVE_ABOVE, SCALES, SIZES, Disc, Envelope, Filter, Orbit, Star, ThirdLight, XraySource

FASTEST_SPOTS = 2000  # turns in an orbit, each of which an interpolated series must sample


class System(Part):
    """A binary. With no `star2` the companion is a dark point mass.

    `bands` defaults to those of star 1's cube, or to V, and `reflection` to true when a star states its
    albedo. Raising `accuracy` refines every quadrature.
    """

    orbit: Orbit
    star1: Star
    star2: Star | None = None
    envelope: Envelope | None = None
    disc: Disc | None = None
    third_light: ThirdLight | None = None
    xray: XraySource | None = None
    reflection: bool | None = None
    bands: tuple[Filter, ...] = ()
    accuracy: Number = Field(1.0, ge=0.25, le=8)

    @field_validator("bands", mode="before")
    @classmethod
    def _names_are_filters(cls, bands: Any) -> Any:
        bands = bands if isinstance(bands, list | tuple) else [bands]
        return [{"name": band} if isinstance(band, str | int) else band for band in bands]

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_bands()
        for key, star in self._named_stars():
            self._check_size(key, star)
            self._check_spin(key, star)
        if self.envelope:
            self._check_envelope()
        elif self.star2 and self.star2.teff is None:
            raise SettingError(("star2.teff", "is missing; only a star in an envelope can do without it."))
        if self.star1.teff is None:
            raise SettingError(("star1.teff", "is missing; it has no default."))
        if self.xray and self.star2:
            raise SettingError(("xray", "is the dark companion's light, so it cannot go with star2."))
        if self.disc and self.disc.inner_radius is None and self.star2 is None:
            raise SettingError(
                ("disc.inner_radius", "is missing; it has a default only where there is a star2.")
            )
        self._settle_defaults(self.star1.teff)
        lay_out(self)
        return self

    @property
    def stars(self) -> tuple[Star, ...]:
        """Star 1, and star 2 if there is one."""
        return (self.star1, self.star2) if self.star2 else (self.star1,)

    def _named_stars(self) -> list[tuple[str, Star]]:
        return [(f"star{number}", star) for number, star in enumerate(self.stars, 1)]

    def _check_bands(self) -> None:
        if "bands" not in self.model_fields_set:
            cube = self.star1.atmosphere.cube
            found = atmgrid.open_cube(cube)["band"].values if cube else ["V"]
            self.__dict__["bands"] = tuple(Filter(name=str(name)) for name in found)
        names = [band.name for band in self.bands]
        if not names or len(set(names)) < len(names):
            raise SettingError(("bands", f"must name one or more bands, each once, not {names}."))

    def _check_size(self, key: str, star: Star) -> None:
        given = [name for name in SIZES if getattr(star, name) is not None]
        if self.envelope and given:
            raise SettingError(
                (f"{key}.{given[0]}", "cannot go with an envelope, whose fillout sizes both stars.")
            )
        if not self.envelope and len(given) != 1:
            raise SettingError((key, "needs exactly one of radius and fill."))

    def _check_spin(self, key: str, star: Star) -> None:
        if star.spots and star.rotation > FASTEST_SPOTS:
            raise SettingError((f"{key}.rotation", f"must be at most {FASTEST_SPOTS} for a star with spots."))

    def _check_envelope(self) -> None:
        if self.star2 is None:
            raise SettingError(("star2", "is missing; an envelope holds two stars."))
        if self.disc:
            raise SettingError(("disc", "has no room inside an envelope; remove one of them."))
        if self.orbit.eccentricity:
            raise SettingError(("orbit.eccentricity", "must be 0 for an envelope."))
        for key, star in self._named_stars():
            if star.rotation != 1.0:
                raise SettingError((f"{key}.rotation", "must be 1 for an envelope."))
        if self.star2.teff is None and self.star2.beta not in (None, self.star1.beta):
            remedy = "with no star2.teff one law covers the envelope, so leave it out or make it star1.beta."
            raise SettingError(("star2.beta", remedy))

    def _settle_defaults(self, teff: float) -> None:
        """Write in the defaults that depend on other keys, so that they hold still while those are fitted."""
        if self.reflection is None:
            self.__dict__["reflection"] = bool(self.star2) and any(
                star.albedo is not None for star in self.stars
            )
        for key, star in self._named_stars():
            hot = (star.teff or teff) >= RADIATIVE_ABOVE
            defaults = {}
            if star.beta is None and star.teff is not None:
                defaults["beta"] = 0.25 if hot else 0.08
            if star.albedo is None and (self.reflection or self.xray):
                defaults["albedo"] = 1.0 if hot else 0.5
            if defaults:
                self.__dict__[key] = star.model_copy(update=defaults)

    def get(self, key: str) -> Any:
        """The value at a dotted key, such as ``"star1.spots.0.radius"``."""
        value: Any = self
        for step in _steps(key):
            value = _child(value, step, key)
        return value

    def limits(self, key: str) -> tuple[float, float]:
        """The range of a numeric key, taken alone; the ends themselves may be excluded."""
        *path, name = _steps(key)
        self.get(key)
        owner = self.get(".".join(path)) if path else self
        found = limits(type(owner), name) if isinstance(owner, Part) else {}
        return found.get("gt", found.get("ge", -math.inf)), found.get("lt", found.get("le", math.inf))

    def replace(self, changes: Mapping[str, Any]) -> "System":
        """A checked copy with new values at dotted keys.

        Setting one way to give the scale, or a star's size, drops the others.
        """
        values = dict(self)
        if "star1.beta" in changes and self.star2 and self.star2.teff is None and self.star2.beta is not None:
            changes = {"star2.beta": changes["star1.beta"], **changes}  # one law covers the envelope
        for key, value in changes.items():
            *path, name = _steps(key)
            parent: Any = values
            for step in path:
                place = _place(parent, step, key)
                child = parent[place] if isinstance(parent, list) else parent.get(place)
                if not isinstance(child, Part | dict | tuple | list | None):
                    raise SettingError((key, f"is not a key; {step} holds a single value."))
                parent[place] = list(child) if isinstance(child, tuple | list) else dict(child or {})
                parent = parent[place]
            for rivals in (SCALES, SIZES):
                if value is not None and name in rivals and len(path) == 1 and rivals[0] in parent:
                    parent.update({r: None for r in rivals if f"{path[0]}.{r}" not in changes})
            parent[_place(parent, name, key)] = value
        return System(**values)


def _steps(key: str) -> list[str]:
    return re.sub(r"\[(\w+)\]", r".\1", str(key).strip()).split(".")


def _place(parent: Any, step: str, key: str) -> Any:
    if isinstance(parent, dict):
        return step
    if not step.isdecimal() or int(step) >= len(parent):
        raise SettingError((key, f"is not a key; that list has {len(parent)} item(s), numbered from 0."))
    return int(step)


def _child(parent: Any, step: str, key: str) -> Any:
    if isinstance(parent, tuple):
        return parent[_place(parent, step, key)]
    if not isinstance(parent, Part | dict):
        raise SettingError((key, "is not a key of this system."))
    children = dict(parent)
    if step not in children:
        deeper = [
            f"{name}.{step}"
            for name, part in children.items()
            if isinstance(part, Part) and step in dict(part)
        ]
        advice = f"Did you mean {' or '.join(deeper)}?" if deeper else suggestion(step, list(children))
        raise SettingError((key, f"is not a key. {advice}"))
    return children[step]
