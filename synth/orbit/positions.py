"""Where the stars are seen at each phase: Kepler's equation, apsidal motion and light-travel time.

Phase 0 is the conjunction with star 2 in front. The angle through which the line of centres has turned since then is

    θ = ν + ω − 90° = 2πφ + (ν − M) − (ν − M)₀,

where ν and M are the true and mean anomalies, and ω is star 1's argument of periastron. Under apsidal motion
ω = ω₀ + ω̇ (t − t₀). The period is the sidereal one, so M = M₀ + 2πφ − (ω − ω₀) runs on the anomalistic period.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats, compiled
from ..numerics.constants import DAY, KM, LIGHT_SPEED_KMS, R_SUN
from .elements import Orbit
from .ephemeris import days_since_t0, repeats
from .kepler import semi_amplitudes, separation


class Motion(NamedTuple):
    """The orbit at some phases."""

    turn: Floats  # θ, to within whole turns
    distance: Floats  # between the centres, in units of the semi-major axis
    velocity: Floats  # [phase, star]: km/s, receding, from the system's centre of mass
    clock: tuple[Floats, Floats]  # for each star, the phases at which the light left it


def motion(orbit: Orbit, phases: Floats) -> Motion:
    """The stars as they are seen at some phases."""
    return _delayed(orbit, phases) if orbit.light_travel_time else _instant(orbit, phases)


def _instant(orbit: Orbit, phases: Floats) -> Motion:
    """D = 1 − e cos E, and v₁ = K₁ [cos(ν + ω) + e cos ω]."""
    e, (first, second) = orbit.eccentricity, semi_amplitudes(orbit)
    turn = 2.0 * np.pi * (phases % 1.0)
    if not e:
        return Motion(turn, np.ones(len(phases)), np.sin(turn)[:, None] * (-first, second), (phases, phases))
    omega, at_t0 = math.radians(orbit.omega), math.radians(90.0 - orbit.omega)
    advance, lead = _apsidal_advance(orbit, phases), float(_true_minus_mean(e, at_t0))
    true, distance = _solve_kepler(e, at_t0 - lead + turn - advance)
    turn = true + (advance - at_t0)
    sidereal_over_anomalistic = 1.0 - orbit.period * orbit.omega_rate / 360.0
    over_k = sidereal_over_anomalistic * (e * np.cos(omega + advance) - np.sin(turn))
    return Motion(turn, distance, over_k[:, None] * (first, -second), (phases, phases))


def _delayed(orbit: Orbit, phases: Floats) -> Motion:
    """Each star where it was at the time t_k that solves t_k − z_k(t_k)/c = t.

    z_k is the height of its centre above the centre of mass, toward the observer. Both stars stay in the orbital
    plane, so the two displaced centres are still described by one angle and one distance.
    """
    shares = np.array([orbit.mass_ratio, 1.0]) / (1.0 + orbit.mass_ratio)  # of the separation, for each star
    crossing = separation(orbit) * R_SUN / KM / LIGHT_SPEED_KMS / (orbit.period * DAY)  # in phase
    lags = (-1.0, 1.0) * shares * crossing * math.sin(math.radians(orbit.inclination))
    own = [_instant(orbit, phases)] * 2
    for _ in range(3):  # each round gains a factor of v/c
        own = [
            _instant(orbit, phases + lag * star.distance * np.cos(star.turn))
            for lag, star in zip(lags, own, strict=True)
        ]
    first, second = own
    between = shares[0] * first.distance + shares[1] * second.distance * np.exp(
        1j * (second.turn - first.turn)
    )
    # The displacement is along the orbit, so the distance leaves its true range only by about (v/c)².
    distance = np.clip(np.abs(between), 1.0 - orbit.eccentricity, 1.0 + orbit.eccentricity)
    velocity = np.stack([first.velocity[:, 0], second.velocity[:, 1]], axis=1)
    return Motion(first.turn + np.angle(between), distance, velocity, (first.clock[0], second.clock[1]))


def _apsidal_advance(orbit: Orbit, phases: Floats) -> Floats | float:
    """ω − ω₀ in radians."""
    return 0.0 if repeats(orbit) else math.radians(orbit.omega_rate) * days_since_t0(orbit, phases)


def omega_at(orbit: Orbit, phase: float) -> float:
    """ω in radians."""
    return math.radians(orbit.omega) + float(_apsidal_advance(orbit, np.array(phase)))


def _true_minus_mean(e: float, true: Floats | float) -> Floats:
    """The equation of the centre, from M = E − e sin E and tan ½(ν − E) = β sin ν / (1 + β cos ν)."""
    beta = e / (1.0 + math.sqrt(1.0 - e * e))
    ahead = 2.0 * np.arctan2(beta * np.sin(true), 1.0 + beta * np.cos(true))
    return np.asarray(ahead + e * np.sin(true - ahead))


@compiled
def _solve_kepler(e: float, mean: Floats) -> tuple[Floats, Floats]:
    """ν and D, by Newton's method for E. From Danby's (1987) first guess it converges for every e below 1."""
    true, distance = np.empty(len(mean)), np.empty(len(mean))
    for n in range(len(mean)):
        eccentric = mean[n] + math.copysign(0.85 * e, math.sin(mean[n]))
        for _ in range(50):
            step = (eccentric - e * math.sin(eccentric) - mean[n]) / (1.0 - e * math.cos(eccentric))
            eccentric -= step
            if abs(step) < 1e-9:
                break
        true[n] = math.atan2(math.sqrt(1.0 - e * e) * math.sin(eccentric), math.cos(eccentric) - e)
        distance[n] = 1.0 - e * math.cos(eccentric)
    return true, distance


def phase_of_turn(orbit: Orbit, turn: Floats) -> Floats:
    """The phase at which the line of centres is seen to have turned through θ. Whole turns count as whole orbits."""
    e, at_t0 = orbit.eccentricity, math.radians(90.0 - orbit.omega)

    def keplerian(angle: Floats, advance: Floats | float) -> Floats:
        lead = _true_minus_mean(e, angle + at_t0 - advance) - _true_minus_mean(e, at_t0) if e else 0.0
        return (angle - lead) / (2.0 * np.pi)

    phases = keplerian(turn, 0.0)
    for _ in range(60 if orbit.light_travel_time or not repeats(orbit) else 0):
        advance, before = _apsidal_advance(orbit, phases), phases
        seen = turn + (motion(orbit, phases).turn - turn + np.pi) % (2.0 * np.pi) - np.pi
        phases = phases + keplerian(turn, advance) - keplerian(seen, advance)
        if np.abs(phases - before).max(initial=0.0) < 1e-11:
            break
    return phases


def phase_at(orbit: Orbit, turn: Floats) -> Floats:
    """`phase_of_turn`, folded into the range from 0 to 1."""
    return phase_of_turn(orbit, turn) % 1.0


def periastron_phase(orbit: Orbit) -> float:
    """In the orbit that begins at t₀."""
    return float(phase_at(orbit, np.radians([orbit.omega - 90.0]) % (2.0 * np.pi))[0])
