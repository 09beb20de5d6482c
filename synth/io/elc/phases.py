"""The zero of ELC's phases and times.

Our orbital phase is 0 at the conjunction with star 2 in front. A system is evaluated at phase − `phase_shift`,
so the shift is what makes its phases those of the ELC run.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from ...orbit import periastron_phase, phase_at
from ...system import Orbit
from .ledger import Ledger


def other_conjunction(orbit: Orbit) -> float:
    """The orbital phase of the conjunction with star 1 in front: 0.5 on a circular orbit."""
    return float(phase_at(orbit, np.array([np.pi]))[0])


def read_phase_shift(inp: Ledger, orbit: Orbit) -> float:
    """Our `phase_shift`: `ikeep` chooses the event that fixes ELC's phases, and `pshift` delays it."""
    keep, pshift = inp.take("ikeep", 0.0), inp.take("pshift", 0.0)
    if keep not in (0.0, 1.0, 2.0):
        inp.assumed.append(f"ikeep = {keep:g} is not 0, 1 or 2, and is read as 0.")
    # The event falls at `elc_phase` + pshift in ELC, and at our orbital phase `own_phase`.
    if keep == 1.0:
        event, elc_phase, own_phase = "star 2 is in front", 0.5, 0.0
    elif keep == 2.0 or not orbit.eccentricity:
        event, elc_phase, own_phase = "star 1 is in front", 0.0, other_conjunction(orbit)
    else:
        event, elc_phase, own_phase = "periastron is", 0.0, periastron_phase(orbit)
    shift = round(round(elc_phase - own_phase, 14) % 1.0 + pshift, 14)
    inp.converted.append(
        f"Phases stay ELC's: {event} at phase {elc_phase + pshift:g} (from ikeep = {keep:g} and "
        f"pshift = {pshift:g}), so phase_shift = {shift:.7g}."
    )
    if keep == 2.0 and pshift and not orbit.eccentricity:
        inp.differs.append(
            "On a circular orbit, ELC 2014 slips by half a cycle when ikeep = 2 has a pshift. Here star 1 "
            "stays in front at phase pshift; add 0.5 to orbit.phase_shift for that run's phases."
        )
    return shift


def read_epoch(inp: Ledger, orbit: Orbit, shift: float) -> float:
    """Our `t0`, the time of phase 0, such that the event that ELC dates comes at ELC's time for it."""
    if inp.peek("binqTc") == -99.0:
        inp.idle("binqTc", "−99 is off")
    if inp.peek("fit for Tconj") == 1.0:
        inp.take("fit for Tconj")
        inp.override(["T0"], "Tconj")
        name, event, phase = "Tconj", "mid-eclipse of star 1", _mid_eclipse(orbit)
        if not orbit.eccentricity and math.isclose(orbit.omega % 360.0, 90.0):
            inp.differs.append(
                "On a circular orbit with ω = 90°, ELC 2014 slips by half a cycle from Tconj. Here star 1 is "
                f"eclipsed at Tconj; add {0.5 * orbit.period:.12g} d to orbit.t0 for that run's times."
            )
    else:
        if not inp.peek("fit for Tconj"):
            inp.idle("Tconj", "its switch is off")
        if orbit.eccentricity:
            name, event, phase = "T0", "periastron", periastron_phase(orbit)
        else:
            name, event, phase = "T0", "star 1's inferior conjunction", 0.5
    time = inp.take(name, 0.0)
    if name == "T0" and not time and not inp.peek("itime"):
        return 0.0
    if inp.peek("itime") and inp.peek("pshift"):
        inp.assumed.append(f"pshift moves the phases but not the times, which follow from {name}.")
    t0 = time - math.remainder(phase + shift, 1.0) * orbit.period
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
    return float(phase_at(orbit, np.array([turn if abs(turn) < 0.49 else 0.0]))[0])
