"""What papers tabulate of a solution: the two stars side by side, then the orbit and the light.

This chooses the rows. `report` sets them as text and HTML, and `latex` as a LaTeX table.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..system.bodies import fraction_in
from . import tables
from .solution import Solution
from .space import unit_of

HELD = "Held, or fixed by held values alone. The errors take these as exact."


class Cell(NamedTuple):
    """One quantity. Its error is 0 if it was held, and infinite if it is undetermined."""

    key: str
    value: float
    error: float
    interval: tuple[float, float] | None


class Row(NamedTuple):
    label: str  # plain text
    latex: str
    unit: str
    cells: tuple[Cell | None, ...]  # one for each star, or one for the system
    of: str = ""  # a band's or a curve's name, which is the user's text


# Each key, with its label as plain text and in LaTeX.
_STARS = {
    "mass": ("Mass", "Mass"),
    "radius": ("Radius", "Radius"),
    "fractional_radius": ("R/a", "$R/a$"),
    "logg": ("log g (cgs)", r"$\log g$ (cgs)"),
    "teff": ("Teff", r"$T_\mathrm{eff}$"),
    "luminosity": ("Luminosity", "Luminosity"),
    "density": ("Density", "Density"),
    "vsini": ("V sin i", r"$V \sin i$"),
    "k": ("K", "$K$"),
}
_TILT = {
    "spin.pitch": ("Spin's pitch", "Spin's pitch"),
    "spin.yaw": ("Spin's yaw", "Spin's yaw"),
    "obliquity": ("True obliquity ψ", r"True obliquity $\psi$"),
}
_SYSTEM = {
    "orbit.period": ("P", "$P$"),
    "orbit.t0": ("t0", "$t_0$"),
    "orbit.period_rate": ("dP/dt", r"$\dot{P}$"),
    "orbit.phase_shift": ("Phase shift", "Phase shift"),
    "orbit.inclination": ("i", "$i$"),
    "orbit.eccentricity": ("e", "$e$"),
    "orbit.omega": ("ω", r"$\omega$"),
    "orbit.omega_rate": ("dω/dt", r"$\dot{\omega}$"),
    "orbit.apsidal_period": ("Apsidal period", "Apsidal period"),
    "orbit.separation": ("a", "$a$"),
    "orbit.mass_ratio": ("q = M2/M1", "$q = M_2/M_1$"),
    "orbit.mass_function": ("f(M)", "$f(M)$"),
    "envelope.fillout": ("Fillout", "Fillout"),
    "distance": ("Distance", "Distance"),
    "extinction.ebv": ("E(B-V)", "$E(B-V)$"),
    "extinction.rv": ("R_V", "$R_V$"),
}
_GAMMA = ("γ", r"$\gamma$")
_LIGHT_RATIO = ("Light ratio L2/L1", "Light ratio $L_2/L_1$")
_THIRD_FRACTION = ("Third light / total", "Third light / total")
_THIRD_STAR = {
    "third_light.teff": ("Third star's Teff", r"Third star's $T_\mathrm{eff}$"),
    "third_light.area_ratio": ("Third star's area / star 1's", "Third star's area / star 1's"),
}


def star_rows(fit: Solution) -> list[Row]:
    """A dark companion has only a mass and a K, and only a tilted star has the angles of its spin."""
    rows = [
        Row(*labels, unit_of(name), tuple(_fitted(fit, f"star{number}.{name}") for number in (1, 2)))
        for name, labels in _STARS.items()
    ]
    tilted = [number for number in (1, 2) if f"star{number}.obliquity" in fit.values]
    for name, labels in _TILT.items() if tilted else ():
        cells = (_cell(fit, f"star{number}.{name}") if number in tilted else None for number in (1, 2))
        rows.append(Row(*labels, "deg", tuple(cells)))
    return rows


def system_rows(fit: Solution) -> list[Row]:
    """The orbit, then the light. A row that says nothing of this system, as ω of a circle does, is left out."""
    system, observations = fit.system, fit.problem.observations
    applies = {
        "orbit.t0": any(curve.axis == "time" for curve in observations),
        "orbit.phase_shift": "orbit.phase_shift" in fit.values or system.orbit.phase_shift,
        "orbit.omega": "orbit.omega" in fit.problem.free or fit.values["orbit.eccentricity"],
        "orbit.period_rate": "orbit.period_rate" in fit.values or system.orbit.period_rate,
        "orbit.omega_rate": "orbit.omega_rate" in fit.values or system.orbit.omega_rate,
        "orbit.apsidal_period": "orbit.apsidal_period" in fit.values,
        "orbit.mass_function": not system.star2 or system.orbit.mass_function,
        "envelope.fillout": system.envelope,
        "distance": system.distance,
        **dict.fromkeys(("extinction.ebv", "extinction.rv"), system.extinction),
    }
    rows = [_row(fit, key, labels) for key, labels in _SYSTEM.items() if applies.get(key, True)]
    for key in fit.values:
        if key == "orbit.gamma" or key.startswith("gamma."):
            rows.append(_row(fit, key, _GAMMA, of="" if key == "orbit.gamma" else key.partition(".")[2]))
    for band in system.bands:
        key = f"light_ratio.{band.name}"
        if key in fit.values and (
            key in fit.problem.priors or any(c.band == band.name for c in observations)
        ):
            rows.append(_row(fit, key, _LIGHT_RATIO, of=band.name))
    return [*rows, *_third_light(fit)]


def cells_of(fit: Solution) -> list[Cell]:
    """Every quantity in the table."""
    return [cell for row in (*star_rows(fit), *system_rows(fit)) for cell in row.cells if cell]


def _third_light(fit: Solution) -> Iterator[Row]:
    if not (third := fit.system.third_light):
        return
    if third.fraction is None:
        yield from (_row(fit, key, labels) for key, labels in _THIRD_STAR.items())
    elif not isinstance(third.fraction, dict):
        yield _row(fit, "third_light.fraction", _THIRD_FRACTION)
    else:
        for band in third.fraction:
            key = f"third_light.fraction.{band}"
            cell = _fitted(fit, key) or Cell(key, fraction_in(third, band) or 0.0, 0.0, None)
            yield Row(*_THIRD_FRACTION, "", (cell,), band)


def _row(fit: Solution, key: str, labels: tuple[str, str], of: str = "") -> Row:
    return Row(*labels, tables.unit(fit, key), (_cell(fit, key),), of)


def _cell(fit: Solution, key: str) -> Cell:
    return _fitted(fit, key) or Cell(key, fit.system.get(key), 0.0, None)


def _fitted(fit: Solution, key: str) -> Cell | None:
    return Cell(key, fit.values[key], fit.errors[key], fit.intervals.get(key)) if key in fit.values else None
