"""A system described in plain text."""

import textwrap
import warnings

import numpy as np

from atmgrid import AtmgridWarning

from ..integration.evaluation import evaluate
from ..integration.model import BODIES
from ..integration.provenance import COMPOSITE
from ..system import System
from ..system.orbital_elements import CARTESIAN, POLAR
from .derived import MEANINGS, derived


def summary(system: System) -> str:
    values = derived(system)
    quadrature = evaluate(system, np.array([0.25 + system.orbit.phase_shift]))

    def row(label: str, unit: str, *cells: float | str | None) -> str:
        shown = ("" if cell is None else cell if isinstance(cell, str) else f"{cell:.7g}" for cell in cells)
        return (f"{label:<36}{unit:<6}" + "".join(f"{cell:>14}" for cell in shown)).rstrip()

    # The semi-amplitudes stand in the stars' columns, and a circle's shape needs no rows.
    needless = {"k1", "k2", *(() if system.orbit.eccentricity else (*POLAR, *CARTESIAN))}
    lines = [
        row(text, unit, values[key])
        for name, (unit, text) in MEANINGS.items()
        for key in (f"orbit.{name}", name)
        if key in values and name not in needless
    ]
    lines += [row("reflection", "", "on" if system.reflection else "off"), ""]
    lines.append(row("at periastron" if system.orbit.eccentricity else "", "", "star 1", "star 2"))
    for name, (unit, text) in MEANINGS.items():
        if f"star1.{name}" in values:
            lines.append(row(text, unit, values[f"star1.{name}"], values.get(f"star2.{name}")))
    lines.append(row("gravity-darkening exponent", "", *(star.beta for star in system.stars)))
    if system.reflection or system.xray:
        lines.append(row("albedo", "", *(star.albedo for star in system.stars)))
    if not all(star.atmosphere.blackbody for star in system.stars):
        lines.append(
            row(
                "light from outside the cube",
                "%",
                *(
                    f"{float(f'{100 * s:.2g}'):g}"
                    for s in quadrature.provenance.off_grid[: len(system.stars)]
                ),
            )
        )

    present = [k for k, body in enumerate(BODIES) if getattr(system, body)]
    lines += ["", row("flux at phase 0.25, erg/s/sr", "", *(BODIES[k] for k in present))]
    lines += [row(band.name, "", *quadrature.flux[0, present, k]) for k, band in enumerate(system.bands)]
    if dust := system.extinction:
        lines.append(f"\nThe fluxes are dimmed by dust of E(B−V) = {dust.ebv:g} and R_V = {dust.rv:g}.")
    if quadrature.provenance.idealised:
        lines.append("\nThe fluxes come from an idealised atmosphere, not from a published model.")
    if quadrature.provenance.composite:
        lines.append("\n" + textwrap.fill(COMPOSITE, 100))
    for caution in quadrature.provenance.cautions:
        warnings.warn(caution, AtmgridWarning, stacklevel=2)
    return "\n".join(lines)
