"""ELC's orbit: its shape, its scale, and the zero of its phases."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from atmgrid import AtmgridError

from .. import orbit as kepler
from ..system import Orbit
from .ledger import Ledger

_SCALES = {"mass1": "primmass", "mass2": "secmass", "k1": "primK"}


def read_orbit(inp: Ledger) -> Orbit:
    shape = {"period": inp.take("Period"), "inclination": inp.take("finc"), **_ellipse(inp)}
    trial = Orbit(**shape, mass_ratio=1.0, separation=1.0)
    scaled = _scaled(inp, shape)
    size = {"mass_ratio": scaled.mass_ratio, "separation": kepler.separation(scaled)}
    shift = _phase_shift(inp, trial)
    _check_eclipse_spacing(inp, trial)
    return Orbit(
        **shape, **size, gamma=inp.take("gamma", 0.0), phase_shift=shift, t0=_epoch(inp, trial, shift)
    )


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


def _other_conjunction(orbit: Orbit) -> float:
    return float(kepler.phase_at(orbit, np.array([np.pi]))[0])


def _phase_shift(inp: Ledger, orbit: Orbit) -> float:
    """Our `phase_shift`, with which the model's phases are those of the ELC run."""
    keep, pshift = inp.take("ikeep", 0.0), inp.take("pshift", 0.0)
    if keep == 1.0:
        shift, front = 0.0, 2
        inp.assumed.append(
            "ikeep = 1 puts the primary eclipse at phase 0, and that is the eclipse of star 1, as at Tconj. "
            "If your phases have star 1 in front at 0, add 0.5 to phase_shift."
        )
    else:
        shift, front = 1.0 - _other_conjunction(orbit), 1
        if keep != 2.0 and (keep or orbit.eccentricity):
            inp.assumed.append(
                f"With ikeep = {keep:g} on this orbit, phase 0 is the conjunction with star 1 in front. "
                "ELC's zero may differ; free orbit.phase_shift to find it."
            )
    inp.converted.append(
        f"Phases stay ELC's: star {front} is in front at phase {pshift:g} (ikeep = {keep:g}, and pshift), "
        f"so phase_shift = {shift + pshift:.7g}."
    )
    return round(shift + pshift, 14)


def _epoch(inp: Ledger, orbit: Orbit, shift: float) -> float:
    """The time of phase 0, such that the model's periastron or eclipse comes at ELC's time for it."""
    if inp.peek("binqTc") == -99.0:
        inp.idle("binqTc", "−99 is off")
    if inp.peek("fit for Tconj") == 1.0:
        inp.take("fit for Tconj")
        inp.override(["T0"], "Tconj")
        name, phase = "Tconj", _mid_eclipse(orbit)
    else:
        if not inp.peek("fit for Tconj"):
            inp.idle("Tconj", "its switch is off")
        name, phase = "T0", kepler.periastron_phase(orbit)
    time = inp.take(name, 0.0)
    if name == "T0" and not time and not inp.peek("itime"):
        return 0.0
    if name == "T0" and not orbit.eccentricity:
        inp.assumed.append("T0 is the time of periastron on this circular orbit too, at its stated argument.")
    if inp.peek("itime") and inp.peek("pshift"):
        inp.assumed.append(f"pshift moves the phases but not the times, which follow from {name}.")
    t0 = time - math.remainder(phase + shift, 1.0) * orbit.period
    event = "periastron" if name == "T0" else "mid-eclipse of star 1"
    inp.converted.append(f"From {name}, the time of {event}: t0 = {t0:.12g}, the time of phase 0.")
    return t0


def _mid_eclipse(orbit: Orbit) -> float:
    """The phase, near 0, at which the stars' centres are closest on the sky."""
    if not orbit.eccentricity:
        return 0.0
    sin_i, omega = math.sin(math.radians(orbit.inclination)), math.radians(orbit.omega)

    def apart(turn: float) -> float:
        return (1.0 - (sin_i * math.cos(turn)) ** 2) / (
            1.0 + orbit.eccentricity * math.sin(omega - turn)
        ) ** 2

    turn = minimize_scalar(apart, bounds=(-0.5, 0.5), options={"xatol": 1e-10}).x
    return float(kepler.phase_at(orbit, np.array([turn if abs(turn) < 0.49 else 0.0]))[0])


def _check_eclipse_spacing(inp: Ledger, orbit: Orbit) -> None:
    spacing = _other_conjunction(orbit)
    if abs(inp.peek("ecosw") - spacing) < 1e-5:
        inp.idle("ecosw", "it agrees with the eccentricity and omega")
    inp.refuse("ecosw", f"the eccentricity and omega are kept, and put the eclipses {spacing:.6f} apart")
