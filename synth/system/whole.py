"""A whole system: its parts, the rules that span them, and access by dotted key."""

from __future__ import annotations

import math
import os
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import field_validator, model_validator

import atmgrid
from atmgrid._support.system_paths import is_band_file

from . import keys
from .atmospheres import Atmosphere, Filter
from .base import Number, Part, SettingError, limits, setting, settled
from .bodies import RADIATIVE_ABOVE, Disc, Envelope, Star, ThirdLight, XraySource, fraction_in
from .consistency import check_consistency
from .cubes import cube_at, cube_version
from .extinction import Extinction
from .layout import lay_out
from .orbital_elements import Orbit


def _text(band: Any) -> Any:
    return os.fspath(band) if isinstance(band, os.PathLike) else band


class System(Part):
    """A binary star, as a system file describes it. It is checked when it is made, and cannot be altered.

    Each part may be given as its class or as a dict of its keys. Use `replace` for a changed copy, and `synth.load`
    and `synth.save` for files.
    """

    orbit: Orbit = setting("The orbit's period, size, shape and orientation.")
    star1: Star = setting("The star that is eclipsed at phase 0.")
    star2: Star | None = setting("Its companion. Left out, that is a dark point mass.", None)
    envelope: Envelope | None = setting("A common envelope, which makes an overcontact binary.", None)
    disc: Disc | None = setting("An accretion disc round star 2.", None)
    third_light: ThirdLight | None = setting("Constant light, from a third star or as a fraction.", None)
    xray: XraySource | None = setting("A point source at a dark companion, which heats star 1.", None)
    reflection: bool | None = setting(
        "Whether the stars heat each other, by Wilson's (1990) multiple reflection. Left out, it is on if a star "
        "states its albedo.",
        None,
    )
    bands: tuple[Filter, ...] = setting(
        "The bands to compute, each a name, a filter file or a group of a filter's keys. Every cube in use must "
        "hold them. Left out, they are those of star 1's cube, or else V.",
        (),
    )
    accuracy: Number = setting(
        "A factor on the count of every quadrature; above 1, the time grows about as its square.",
        1.0,
        ge=0.25,
        le=8,
    )
    distance: Number | None = setting(
        "The distance, which gives the curves magnitudes.", None, unit="pc", gt=0
    )
    extinction: Extinction | None = setting("Interstellar dust, which dims the fluxes and magnitudes.", None)

    @field_validator("bands", mode="before")
    @classmethod
    def _names_are_filters(cls, bands: Any) -> Any:
        bands = bands if isinstance(bands, list | tuple) else [bands]
        return [{"name": band} if isinstance(band, str | int) else band for band in map(_text, bands)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_bands()
        check_consistency(self)
        assert self.star1.teff is not None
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
            found = cube_at(cube_version(cube, "star1.atmosphere"))["band"].values if cube else ["V"]
            self.__dict__["bands"] = tuple(Filter(name=str(name)) for name in found)
        elif not cubes_of(self):
            # A name that is a file's is tied to that file now, wherever the system is used later.
            self.__dict__["bands"] = tuple(
                Filter(name=band.name, file=Path(band.name))
                if not band.file and is_band_file(band.name)
                else band
                for band in self.bands
            )
        names = [band.name for band in self.bands]
        if not names or len(set(names)) < len(names):
            raise SettingError(("bands", f"must name one or more bands, each once, not {names}."))
        fractions = self.third_light.fraction if self.third_light else None
        for name in fractions if isinstance(fractions, dict) else ():
            alike = [band for band in names if band.lower() == name.lower() and band not in fractions]  # type: ignore[operator]
            if alike and name not in names:
                raise SettingError(
                    (f"third_light.fraction.{name}", f"is not a band. Did you mean {alike[0]}?")
                )

    def _settle_defaults(self, teff: float) -> None:
        """Fill in the defaults that depend on other keys. They do not count as stated."""
        if self.reflection is None:
            self.model_fields_set.discard("reflection")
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
                self.__dict__[key] = settled(star, defaults)

    def __repr__(self) -> str:
        """One part to a line."""
        options = {
            "width": 110,
            "initial_indent": " " * 4,
            "subsequent_indent": " " * 8,
            "break_long_words": False,
            "break_on_hyphens": False,
        }
        lines = (textwrap.fill(f"{name}={value!r},", **options) for name, value in self.__repr_args__())  # type: ignore[arg-type]
        return "\n".join(["System(", *lines, ")"])

    def get(self, key: str) -> Any:
        """The value at a dotted key.

        Parameters
        ----------
        key : str
            Such as ``"orbit.period"`` or ``"star1.spots.0.radius"``.

        Returns
        -------
        object
            The value in the key's own unit, or None for a key that was left out and has no default.
            ``third_light.fraction.BAND`` is 0 for a band that has no third light.
        """
        if band := keys.fraction_band(key):
            return fraction_in(self.third_light, band)
        return keys.value_at(self, key)

    def limits(self, key: str) -> tuple[float, float]:
        """The range of a numeric key, taken alone.

        Parameters
        ----------
        key : str
            A dotted key, such as ``"orbit.inclination"``.

        Returns
        -------
        low, high : float
            In the key's own unit; infinite where there is no limit. The ends themselves may be excluded.
        """
        if keys.is_fraction(key):
            return 0.0, math.nextafter(1.0, 0.0)
        owner, name = keys.owner_of(self, key)
        found = limits(type(owner), name) if isinstance(owner, Part) else {}
        return found.get("gt", found.get("ge", -math.inf)), found.get("lt", found.get("le", math.inf))

    def replace(self, changes: Mapping[str, Any]) -> System:
        """A checked copy with new values at dotted keys.

        Setting one way to give the scale, the orbit's shape, a star's size or third light drops the others. One of
        a pair keeps its partner's present value: `ecosw` and `esinw`, `eccentricity` and `omega`, `k2` and K₁. On an
        orbit given by `k1` and `k2`, `mass_ratio` keeps `k1`, and another scale keeps the mass ratio.
        ``third_light.fraction.BAND`` keeps the other bands' fractions, and needs no third light beforehand.

        Defaults follow the new values as they would in a file; but `beta` and `albedo` stay, with a warning, when
        `teff` crosses 7500 K.

        Parameters
        ----------
        changes : dict
            From dotted keys to values, such as ``{"orbit.inclination": 80}``. None leaves a key out.

        Returns
        -------
        System
        """
        if "star1.beta" in changes and self.star2 and self.star2.teff is None and self.star2.beta is not None:
            changes = {"star2.beta": changes["star1.beta"], **changes}  # one law covers the envelope
        changes = keys.completed(changes, self.orbit, self.third_light, [band.name for band in self.bands])
        before = chosen_by_teff(self)
        new = System(**keys.changed(self, dict.fromkeys(before.keys() - changes.keys()) | dict(changes)))
        after = chosen_by_teff(new)
        held = {
            key: value
            for key, value in before.items()
            if after.get(key, value) != value and not {key, key.partition(".")[0]} & changes.keys()
        }
        if not held:
            return new
        kept = ", ".join(
            f"{key} stays {value:g} (a new system would have {after[key]:g})" for key, value in held.items()
        )
        message = (
            f"A temperature has crossed {RADIATIVE_ABOVE:g} K, but {kept}, so that the curves change smoothly. "
            "State the value that you want, or None for the default."
        )
        warnings.warn(message, atmgrid.AtmgridWarning, stacklevel=2)
        return System(**keys.changed(new, held))


def chosen_by_teff(system: System) -> dict[str, float]:
    """The values of `beta` and `albedo` that were left out and follow from a temperature, by dotted key."""
    return {
        f"star{number}.{name}": value
        for number, star in enumerate(system.stars, 1)
        for name in ("beta", "albedo")
        if name not in star.model_fields_set and (value := getattr(star, name)) is not None
    }


def atmospheres_of(system: System) -> dict[str, Atmosphere]:
    """The bodies' own atmospheres, by dotted key."""
    parts = {key: getattr(system, key) for key in ("star1", "star2", "disc", "third_light")}
    return {f"{key}.atmosphere": part.atmosphere for key, part in parts.items() if part and part.atmosphere}


def cubes_of(system: System) -> dict[str, Path | str]:
    """The band cubes that a system uses, by the key of their atmosphere."""
    return {key: atmosphere.cube for key, atmosphere in atmospheres_of(system).items() if atmosphere.cube}
