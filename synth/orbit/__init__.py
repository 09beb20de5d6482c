"""The orbit: its scale from Kepler's third law, the phase at each time, and where the stars are at each phase."""

from .ephemeris import period_at, phases_at, repeats, times_at
from .kepler import frequency, masses, semi_amplitudes, separation
from .positions import Motion, motion, omega_at, periastron_phase, phase_at, phase_of_turn

__all__ = [
    "Motion",
    "frequency",
    "masses",
    "motion",
    "omega_at",
    "periastron_phase",
    "period_at",
    "phase_at",
    "phase_of_turn",
    "phases_at",
    "repeats",
    "semi_amplitudes",
    "separation",
    "times_at",
]
