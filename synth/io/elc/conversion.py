"""From the lines of an ELC.inp to a system."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from atmgrid import AtmgridError

from ...system import System
from .accretion import XRAY, read_disc, read_xray
from .ledger import Ledger
from .light import describe_limb, law, read_atmospheres, read_bands
from .orbits import read_orbit
from .parsing import read_entries
from .sizes import read_rotation, read_sizes

_STAR_2 = r"(fill|omega|tgrav|alb|frac|radfill|usepot|beam|rk|idark)2|secrad|ratrad|temprat|.*star 2.*"
# The last lines that shape the model, in the 2014 layout and in version 6. Both layouts have both.
_LAST_KEYS = ("e*sin(omega)", "xi")


class Imported(NamedTuple):
    system: System
    report: str


def import_elc(path: str | os.PathLike[str], *, table: str | os.PathLike[str] | None = None) -> Imported:
    """Turn ELC's input file into a system.

    Parameters
    ----------
    path : str or path
        An ELC.inp.
    table : str or path, optional
        The intensity table or cube for ``iatm = 1``. The default is the ELC.atm beside the file.

    Returns
    -------
    system : System
    report : str
        It names every setting that the system does not reproduce, and where ELC's own curve will differ.
    """
    if table is not None and not Path(table).exists():
        raise AtmgridError(f"{table}: there is no such table or cube.")
    inp = Ledger(str(path), read_entries(path))
    try:
        system = _system(inp, Path(path).with_name("ELC.atm") if table is None else Path(table))
    except AtmgridError as error:
        if str(error).startswith(f"{path}: "):
            raise
        raise AtmgridError(f"{path}: cannot be made into a system: {error}") from None
    if table is not None and not system.star1.atmosphere.cube:
        inp.converted.append(f"{table} is not used, since iatm = 0 asks for black bodies.")
    return Imported(system, inp.report())


def _system(inp: Ledger, table: Path) -> System:
    orbit, bands = read_orbit(inp), read_bands(inp)
    temperatures = _temperatures(inp)
    numbers = range(1, len(temperatures) + 1)
    heated = inp.take("Nref", -1.0) >= 0.0
    reflection = heated and len(temperatures) == 2
    atmospheres = read_atmospheres(inp, bands, len(temperatures), table)
    rotations = [read_rotation(inp, orbit, number) for number in numbers]
    sizes = read_sizes(inp, orbit, rotations)
    values: dict[str, Any] = {"orbit": orbit, "bands": bands, "reflection": reflection}
    for index, number in enumerate(numbers):
        star = values[f"star{number}"] = {
            "teff": temperatures[index],
            "atmosphere": atmospheres[index],
            "beta": inp.take(f"Tgrav{number}"),
            "rotation": rotations[index],
            "spots": _spots(inp, number, in_step=rotations[index] == 1.0 and not orbit.eccentricity),
            "beaming": inp.take(f"beam{number}", 0.0) or None,
            **sizes[index],
            **_tilt(inp, number, orbit.inclination),
        }
        if reflection:
            name, coefficients = law(inp, f"bolometric limb darkening, star {number}")
            star["albedo"] = inp.take(f"alb{number}")
            star["bolometric_limb_darkening"] = {"law": name, "coefficients": coefficients}
    stars = System(**values)
    if heated and not reflection and (xray := read_xray(inp, stars)):
        values["xray"] = xray
        values["star1"]["albedo"] = inp.take("alb1")
    system = System(**values, disc=read_disc(inp, stars), third_light=_third_light(inp))
    _describe_effects(inp, system)
    describe_limb(inp, system, table)
    _account_for_the_rest(inp, system)
    return system


def _temperatures(inp: Ledger) -> list[float]:
    """Of the stars that shine, in K."""
    first = inp.take("Teff1")
    if inp.peek("temprat") > 0.0:
        inp.override(["Teff2"], "temprat")
        return [first, first * inp.take("temprat")]
    inp.idle("temprat", "negative is off")
    if (second := inp.take("Teff2")) > 0.0:
        return [first, second]
    inp.converted.append(f"Teff2 = {second:g} makes star 2 a dark point mass.")
    return [first]


def _spots(inp: Ledger, number: int, in_step: bool) -> list[dict[str, float]]:
    """A star's spots. `in_step` says that it always turns the same face to its companion."""
    names = {"colatitude": "latitude of", "longitude": "longitude of", "radius": "angular radius of"}
    names["temperature_factor"] = "temperature factor"
    spots = []
    for which in (f"spot {k}, star {number}" for k in (1, 2)):
        if inp.peek(f"temperature factor {which}") <= 0.0 or inp.peek(f"angular radius of {which}") <= 0.0:
            inp.idle(f".* {which}", "negative is off")
        else:
            spots.append({key: inp.take(f"{label} {which}") for key, label in names.items()})
    if spots and not in_step:
        inp.assumed.append(
            f"The spots of star {number} turn with it, not with the orbit, and have their stated longitudes "
            "at the conjunction with star 2 in front."
        )
    return spots


def _tilt(inp: Ledger, number: int, inclination: float) -> dict[str, dict[str, float]]:
    """A star's spin, unless it needs the sense of `axis_beta`. ELC 2014's one axis is not labelled with a star."""
    axis, angle = f"axis_I{number}", f"axis_beta{number}"
    if inp.peek("ialign") != 1.0 or axis not in inp or inp.peek(angle) % 180.0:
        return {}
    inp.take("ialign")
    spin = {"pitch": round(inp.take(axis) - inclination, 6), "yaw": inp.take(angle, 0.0) % 360.0}
    if not any(spin.values()):
        return {}
    inp.converted.append(f"From {axis} and {angle}: pitch = {spin['pitch']:g}°, yaw = {spin['yaw']:g}°.")
    inp.assumed.append(
        f"The tilt of star {number} turns its shape and gravity darkening, and not only its velocities."
    )
    return {"spin": spin}


def _describe_effects(inp: Ledger, system: System) -> None:
    """Where reflection and beaming are not quite ELC's."""
    if system.reflection:
        inp.assumed.append("The bolometric limb-darkening coefficients follow the law that ilaw names.")
        inp.differs.append(
            f"Nref = {inp.peek('Nref'):g} turns reflection on. Here it is Wilson's detailed scheme, iterated "
            "until it converges, as in PHOEBE and Wilson–Devinney. ELC 2014 lies up to 0.9% from those."
        )
    if any(star.beaming for star in system.stars):
        inp.differs.append(
            "ELC 2014 beams one band only. Here beam1 and beam2 are B in a factor of 1 − B v/c in every "
            "band; give beaming a number for each band to change that."
        )


def _third_light(inp: Ledger) -> dict[str, float] | None:
    if inp.peek("T3") <= 0.0 or inp.peek("SA3") <= 0.0:
        inp.idle("t3|g3|sa3", "there is no third light")
        return None
    inp.assumed.append("SA3 is the third star's area over star 1's, as in Orosz & Hauschildt (2000).")
    return {"teff": inp.take("T3"), "logg": inp.take("g3"), "area_ratio": inp.take("SA3")}


def _account_for_the_rest(inp: Ledger, system: System) -> None:
    if missing := [name for name in _LAST_KEYS if name not in inp]:
        inp.assumed.append(
            f"The file has no line for {' or '.join(missing)}, so it is from an older ELC or was cut short. "
            "Every key that it lacks is taken to be off."
        )
    if not system.star2:
        inp.idle(_STAR_2, "star 2 is dark")
    if not system.xray:
        why = "star 2 is not a compact object" if system.star2 else "there is no X-ray heating"
        inp.idle(XRAY, why)
    inp.idle(r"alb\d|bolometric.*|ilaw", "there is no reflection")
    if not inp.peek("ialign"):
        inp.idle("axis_.*", "ialign is 0")
    if inp.peek("Nbody") == 2.0:
        inp.take("Nbody")
