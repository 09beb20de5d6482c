"""From the lines of an ELC.inp to a system."""

import math
import os
from pathlib import Path
from typing import Any, NamedTuple

from atmgrid import AtmgridError

from ..constants import L_SUN
from ..quantities import derived
from ..system import Orbit, System
from .ledger import Ledger
from .light import law, read_atmospheres, read_bands
from .orbits import read_orbit
from .parsing import read_entries
from .sizes import lobe, read_size

_STAR_2 = r"(fill|omega|tgrav|alb|frac|radfill|usepot|beam|rk|idark)2|secrad|ratrad|temprat|.*star 2.*"
_DISC = r"beta_rim|rinner|router|tdisk|xi|.*spot \d, disk"


class Imported(NamedTuple):
    system: System
    report: str


def import_elc(path: str | os.PathLike[str], *, table: str | os.PathLike[str] | None = None) -> Imported:
    """The system in an ELC.inp, and a report that names every setting which it does not reproduce.

    `table` is the intensity table or cube for ``iatm = 1``; by default, the ELC.atm beside the file.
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
    heated = inp.take("Nref", -1.0) >= 0.0
    reflection = heated and len(temperatures) == 2
    atmospheres = read_atmospheres(inp, bands, len(temperatures), table)
    values: dict[str, Any] = {"orbit": orbit, "bands": bands, "reflection": reflection}
    radius = 0.0
    for number, (teff, atmosphere) in enumerate(zip(temperatures, atmospheres, strict=True), 1):
        rotation = _rotation(inp, orbit, number)
        star = {
            "teff": teff,
            "atmosphere": atmosphere,
            "beta": inp.take(f"Tgrav{number}"),
            "rotation": rotation,
        }
        star |= read_size(inp, orbit, number, rotation, radius) | _markings(inp, number)
        if reflection:
            name, coefficients = law(inp, f"bolometric limb darkening, star {number}")
            star["albedo"] = inp.take(f"alb{number}")
            star["bolometric_limb_darkening"] = {"law": name, "coefficients": coefficients}
        values[f"star{number}"] = star
        if number == 1:
            alone = derived(System(orbit=orbit, star1=star, bands=bands))
            radius = alone["star1.radius"]
    if reflection:
        inp.assumed.append("The bolometric limb-darkening coefficients follow the law that ilaw names.")
        inp.converted.append(
            f"Nref = {inp.peek('Nref'):g} turns reflection on. It is Wilson's detailed scheme here, "
            "iterated until it converges."
        )
    if heated and not reflection and (xray := _xray(inp, alone["star1.luminosity"])):
        values["xray"] = xray
        values["star1"]["albedo"] = inp.take("alb1")
    system = System(**values, disc=_disc(inp, orbit, len(temperatures)), third_light=_third_light(inp))
    _account_for_the_rest(inp, system)
    return system


def _temperatures(inp: Ledger) -> list[float]:
    first, second = inp.take("Teff1"), inp.peek("Teff2")
    if second <= 0.0:
        inp.converted.append(f"Teff2 = {inp.take('Teff2'):g} makes star 2 a dark point mass.")
        if inp.peek("temprat") > 0.0:
            inp.assumed.append("Star 2 is dark although temprat is set.")
        return [first]
    if inp.peek("temprat") > 0.0:
        inp.override(["Teff2"], "temprat")
        return [first, first * inp.take("temprat")]
    return [first, inp.take("Teff2")]


def _rotation(inp: Ledger, orbit: Orbit, number: int) -> float:
    if inp.peek("isynch") != 1.0:
        if (rotation := inp.take(f"omega{number}")) < 0.0:
            raise AtmgridError(f"omega{number} must be at least 0, not {rotation:g}.")
        return rotation
    inp.take("isynch")
    inp.override([f"omega{number}"], "isynch, which gives the orbital rate at periastron")
    return math.sqrt((1.0 + orbit.eccentricity) / (1.0 - orbit.eccentricity) ** 3)


def _markings(inp: Ledger, number: int) -> dict[str, Any]:
    """A star's spots and beaming."""
    spots, found = [], {}
    for which in (f"spot {k}, star {number}" for k in (1, 2)):
        if inp.peek(f"temperature factor {which}") <= 0.0 or inp.peek(f"angular radius of {which}") <= 0.0:
            inp.idle(f".* {which}", "negative is off")
            continue
        names = {"colatitude": "latitude of", "longitude": "longitude of", "radius": "angular radius of"}
        names["temperature_factor"] = "temperature factor"
        spots.append({key: inp.take(f"{label} {which}") for key, label in names.items()})
        inp.assumed.append(
            f"The latitude of {which} counts from the pole, and its longitude from the companion's "
            "direction, growing with the rotation."
        )
    if beaming := inp.take(f"beam{number}", 0.0):
        found["beaming"] = beaming
        inp.assumed.append(f"beam{number} is B in a flux factor of 1 − B v/c, in every band.")
    return {"spots": spots, **found}


def _xray(inp: Ledger, star_luminosity: float) -> dict[str, float] | None:
    name = "log10(Lx)" if inp.peek("log10(Lx)") else "Lx/Lopt"
    if inp.peek(name) <= 0.0:
        return None
    if inp.peek("X-ray foreshortening") != 1.0:
        inp.refuse(
            r"log10\(Lx\)|Lx/Lopt|X-ray foreshortening",
            "X-ray heating by a foreshortened source is left out. Only a point source is modelled (X-ray "
            "foreshortening switch = 1), which heats more; for one, add xray: {luminosity: ...} in erg/s",
        )
        return None
    inp.take("X-ray foreshortening")
    value = inp.take(name)
    logarithm = name == "log10(Lx)" or value > 20.0
    if name == "Lx/Lopt":
        meaning = "log10 of Lx in erg/s" if logarithm else "Lx over star 1's bolometric luminosity"
        inp.assumed.append(f"Lx/Lopt = {value:g} is {meaning}.")
    return {"luminosity": 10.0 ** min(value, 99.0) if logarithm else value * star_luminosity * L_SUN}


def _disc(inp: Ledger, orbit: Orbit, stars: int) -> dict[str, float] | None:
    if not inp.take("idint", 0.0):
        inp.idle(_DISC, "there is no disc")
        return None
    whole, scale = lobe(orbit, 2, 1.0), orbit.separation or 0.0
    disc = {
        "outer_radius": inp.take("router") * float(whole.radius[0]) * scale,
        "opening_angle": inp.take("beta_rim"),
        "temperature": inp.take("Tdisk"),
        "xi": inp.take("xi"),
    }
    if stars == 1:
        disc["inner_radius"] = inp.take("rinner") * float(whole.lobes["l1"][0]) * scale
    inp.override(["rinner"], "star 2's radius, where the disc starts")
    inp.converted.append(
        f"router counts in radii of star 2's Roche lobe: disc.outer_radius = {disc['outer_radius']:.7g} R☉."
    )
    if orbit.eccentricity:
        inp.assumed.append("The disc is sized by the Roche lobe at periastron.")
    for k in (1, 2):
        if inp.peek(f"temperature factor spot {k}, disk") <= 0.0:
            inp.idle(f".* spot {k}, disk", "negative is off")
    return disc


def _third_light(inp: Ledger) -> dict[str, float] | None:
    if inp.peek("T3") <= 0.0 or inp.peek("SA3") <= 0.0:
        inp.idle("t3|g3|sa3", "there is no third light")
        return None
    inp.assumed.append("SA3 is the third star's area over star 1's, as in Orosz & Hauschildt (2000).")
    return {"teff": inp.take("T3"), "logg": inp.take("g3"), "area_ratio": inp.take("SA3")}


def _account_for_the_rest(inp: Ledger, system: System) -> None:
    if not system.star2:
        inp.idle(_STAR_2, "star 2 is dark")
    if not system.xray:
        why = "star 2 is not a compact object" if system.star2 else "there is no X-ray heating"
        inp.idle(r"log10\(Lx\)|Lx/Lopt|X-ray foreshortening", why)
    inp.idle(r"alb\d|bolometric.*|ilaw", "there is no reflection")
    if not inp.peek("ialign"):
        inp.idle("axis_.*", "ialign is 0")
    if inp.peek("Nbody") == 2.0:
        inp.take("Nbody")
