"""ELC's orbit: its shape and its scale."""

import math

from scipy.optimize import brentq

from atmgrid import AtmgridError

from ... import orbit as kepler
from ...system import Orbit
from .ledger import Ledger
from .phases import other_conjunction, read_epoch, read_phase_shift

_SCALES = {"mass1": "primmass", "mass2": "secmass", "k1": "primK"}

# An ecosw this close to the spacing of the eclipses only repeats it. ELC writes as few as seven decimals.
_SAME_PHASE = 1e-5
_YEAR = 365.25  # days


def read_orbit(inp: Ledger) -> Orbit:
    shape = {"period": inp.take("Period"), "inclination": inp.take("finc"), **_ellipse(inp)}
    shape["omega"] = _omega_from_spacing(inp, Orbit(**shape, mass_ratio=1.0, separation=1.0))
    scaled = _scaled(inp, shape)
    size = {"mass_ratio": scaled.mass_ratio, "separation": kepler.separation(scaled)}
    shift = read_phase_shift(inp, scaled)
    timing = {"phase_shift": shift, "t0": read_epoch(inp, scaled, shift), **_apsidal_motion(inp, scaled)}
    return Orbit(**shape, **size, gamma=inp.take("gamma", 0.0), **timing)


def _apsidal_motion(inp: Ledger, orbit: Orbit) -> dict[str, float]:
    """`omega_dot` is in degrees a year. With `iGR`, ELC works out a rate of its own."""
    if not (inp.peek("omega_dot") and orbit.eccentricity) or inp.peek("iGR"):
        return {}
    rate = inp.take("omega_dot") / _YEAR
    inp.converted.append(f"From omega_dot, in degrees a year: omega_rate = {rate:.7g} degrees a day.")
    sidereal = orbit.period / (1.0 + orbit.period * rate / 360.0)
    inp.assumed.append(
        "With omega_dot, ω holds at t0, and Period is the sidereal one, from eclipse to eclipse. If it is from "
        f"periastron to periastron, set orbit.period to {sidereal:.12g}."
    )
    return {"omega_rate": rate}


def _ellipse(inp: Ledger) -> dict[str, float]:
    plain, parts = ("eccentricity", "argument of periastron"), ("e*cos(omega)", "e*sin(omega)")
    if inp.peek("fit for e*cos(omega)") == 1.0:
        inp.take("fit for e*cos(omega)")
        cos, sin = map(inp.take, parts)
        inp.override(plain, " and ".join(parts))
        return {"eccentricity": math.hypot(cos, sin), "omega": math.degrees(math.atan2(sin, cos)) % 360.0}
    if not inp.peek("fit for e*cos(omega)"):
        inp.idle(r"(sqrt\(e\)|e)\*(cos|sin)\(omega\)", "their switch is off")
    return {"eccentricity": inp.take(plain[0], 0.0), "omega": inp.take(plain[1], 90.0)}


def _omega_from_spacing(inp: Ledger, orbit: Orbit) -> float:
    """ω in degrees. A positive `ecosw` resets it: despite its name, that is a phase, not e cos ω.

    It runs from the conjunction with star 2 in front to the other. With Ψ = 2π ecosw, Kepler's equation gives
    Ψ = X − sin X, where X = π + 2 arctan(e cos ω / √(1 − e²)). This leaves the sign of sin ω open.
    """
    spacing, e = inp.peek("ecosw"), orbit.eccentricity
    if spacing <= 0.0:
        inp.idle("ecosw", "negative is off")
        return orbit.omega
    if abs(spacing - other_conjunction(orbit)) < _SAME_PHASE:
        inp.idle("ecosw", "it agrees with the eccentricity and ω")
        return orbit.omega
    widest = other_conjunction(orbit.model_copy(update={"omega": 0.0}))
    if not e or abs(spacing - 0.5) > widest - 0.5 + _SAME_PHASE:
        inp.refuse(
            "ecosw",
            f"no ω puts the eclipses so far apart at an eccentricity of {e:g}. ω stays {orbit.omega:g}°, "
            f"and they are {other_conjunction(orbit):.6f} apart",
        )
        return orbit.omega
    inp.take("ecosw")
    x = brentq(lambda x: x - math.sin(x) - 2.0 * math.pi * spacing, 0.0, 2.0 * math.pi, xtol=1e-14)
    cosine = math.tan(0.5 * (x - math.pi)) * math.sqrt(1.0 - e * e) / e
    omega = math.degrees(math.acos(max(-1.0, min(1.0, cosine))))
    if orbit.omega % 360.0 > 180.0:
        omega = 360.0 - omega
        inp.assumed.append(
            f"ecosw allows ω = {omega:.7g}° or {360.0 - omega:.7g}°. The first is taken, since the file's own "
            "ω is above 180° too."
        )
    inp.converted.append(
        f"From ecosw, the phase between the eclipses: omega = {omega:.7g}°, in place of {orbit.omega:.7g}°."
    )
    return omega


def _scaled(inp: Ledger, shape: dict[str, float]) -> Orbit:
    """Any two of the masses and K1 fix both the mass ratio and the separation; one fixes the separation."""
    given = {key: (inp.peek(name), name) for key, name in _SCALES.items() if inp.peek(name) > 0.0}
    if (total := inp.peek("masssum")) > 0.0:
        both = "masssum and massdiff"
        difference = inp.take("massdiff", 0.0)
        given = {"mass1": (0.5 * (total + difference), both), "mass2": (0.5 * (total - difference), both)}
        inp.take("masssum")
        if any(inp.peek(name) > 0.0 for name in _SCALES.values()):
            inp.assumed.append(f"{both} win over primmass, secmass and primK.")
    elif len(given) == 3:
        del given["mass2"]
        inp.assumed.append("primmass and primK win over secmass.")
    for _, name in given.values():
        inp.take(name, 0.0)
    by = " and ".join(dict.fromkeys(name for _, name in given.values()))
    numbers = {key: value for key, (value, _) in given.items()}
    if not given:
        if inp.peek("separ") <= 0.0 < inp.peek("fm"):
            inp.assumed.append("With no separ, fm is star 1's mass function and sets the scale.")
            inp.override(["separ"], "fm")
            return Orbit(**shape, mass_ratio=inp.take("Q"), mass_function=inp.take("fm"))
        inp.override(["fm"], "separ")
        return Orbit(**shape, mass_ratio=inp.take("Q"), separation=inp.take("separ"))
    if len(given) == 1:
        inp.assumed.append(f"{by} alone replaces separ, and leaves Q as it is.")
        found = Orbit(**shape, mass_ratio=inp.take("Q"), **numbers)
    else:
        first = next(iter(numbers))
        found = Orbit(**shape, mass_ratio=_mass_ratio(shape, numbers), **{first: numbers[first]})
    inp.override(["Q", "separ", "fm", *_SCALES.values()], by)
    inp.converted.append(
        f"From {by}: mass_ratio = {found.mass_ratio:.7g}, separation = {kepler.separation(found):.8g} R☉."
    )
    return found


def _mass_ratio(shape: dict[str, float], given: dict[str, float]) -> float:
    if "k1" not in given:
        return given["mass2"] / given["mass1"] if given["mass1"] else math.inf
    mass = {key: value for key, value in given.items() if key != "k1"}

    def excess(log_q: float) -> float:
        return kepler.semi_amplitudes(Orbit(**shape, mass_ratio=10.0**log_q, **mass))[0] - given["k1"]

    if excess(-5.999) * excess(5.999) > 0.0:
        raise AtmgridError(f"no mass ratio gives primK = {given['k1']:g} km/s with this mass and finc.")
    return float(10.0 ** brentq(excess, -5.999, 5.999, xtol=1e-14))
