"""A system made ready for spectra: which bodies have lines, how far those can move, and what cannot be served."""

import math
from functools import lru_cache

import numpy as np

import atmgrid
from atmgrid import AtmgridError

from .. import orbit
from ..numerics.compiled import Floats
from ..numerics.constants import KM, R_SUN
from ..radiation.emitters import Bands, Emitter
from ..radiation.spectral_table import SpectralTable, spectral_table
from ..surfaces.spin import spin_on_sky
from ..system import System
from ..system.layout import lay_out
from .centres import centre_velocities
from .model import BODIES, Model, atmosphere_of

_BUILD = "`atmgrid build MODELS --spectra SPECTRA.zarr`"
_PROBE_STEP = 0.04  # in ln λ: a cubic spline then gives ln B_λ to 10⁻⁶ wherever there is light


def sources(system: System) -> dict[str, SpectralTable | None]:
    """Each body that shines, and its table; None for a black body. Raises AtmgridError for one that has no spectrum."""
    found: dict[str, SpectralTable | None] = {}
    for body in filter(lambda body: _shines(system, body), BODIES):
        atmosphere, key = atmosphere_of(system, body), f"{body}.atmosphere"
        if atmosphere.blackbody:
            if isinstance(atmosphere.blackbody.coefficients, dict):
                raise AtmgridError(
                    f"{key}: has limb darkening for each band, and a spectrum has no bands. Give one list of "
                    "coefficients for all wavelengths."
                )
            found[body] = None
        elif body == "disc":
            raise AtmgridError(
                "disc: its own rotation is not modelled, so in a spectrum it can have no lines. Give it "
                "atmosphere: {blackbody: {law: linear, coefficients: [0.6]}}, or a temperature of 0."
            )
        elif atmosphere.spectra:
            found[body] = spectral_table(atmosphere, system.accuracy, key)
        else:
            source = f"{atmosphere.cube} is a band cube, which" if atmosphere.cube else "the standard grid"
            raise AtmgridError(
                f"{key}: {source} holds no spectra. Give it {{spectra: SPECTRA.zarr}}, made by {_BUILD}."
            )
    return found


def _shines(system: System, body: str) -> bool:
    part = getattr(system, body)
    if part and body == "third_light" and part.fraction is not None:
        if any(part.fraction.values()) if isinstance(part.fraction, dict) else part.fraction:
            raise AtmgridError(
                "third_light.fraction: a share of a band's light has no spectrum. Give third_light as a star, "
                "with teff, logg and area_ratio, or leave it out."
            )
        return False
    return bool(part and (body != "disc" or part.temperature))


def fastest_rotation(system: System, index: int) -> float:
    """A bound on a star's velocity of rotation along the line of sight, in km/s."""
    layout = lay_out(system)
    reach = layout.figures[index].lobes["reach"][0] * layout.separation * R_SUN / KM
    spin = system.stars[index].rotation * orbit.frequency(system.orbit)
    return float(spin * reach * math.hypot(*spin_on_sky(system, index)))


def velocity_range(system: System, body: str) -> tuple[float, float]:
    """Bounds on the receding velocity of any part of a body, at any phase, in km/s."""
    path = system.orbit
    if (index := BODIES.index(body)) >= 2:
        return path.gamma, path.gamma
    swing = orbit.semi_amplitudes(path)[index] * (1.0 + path.eccentricity) + fastest_rotation(system, index)
    centre = path.gamma + float(redshift(system, np.zeros(1))[0, index])
    return centre - swing, centre + swing


def redshift(system: System, phases: Floats) -> Floats:
    """The gravitational one, as [phase, star] in km/s."""
    return centre_velocities(system, phases) - orbit.motion(system.orbit, phases).velocity


class SpectralModel(Model):
    """A model without dust, whose bands are single wavelengths that sample the black bodies from `low` to `high` Å.

    A body with spectra has its broadband intensity here, which serves to size its quadrature and to judge its coverage.
    """

    def __init__(
        self, system: System, tables: dict[str, SpectralTable | None], low: float, high: float
    ) -> None:
        self.tables = tables
        first, last = math.floor(math.log(low) / _PROBE_STEP) - 2, math.ceil(math.log(high) / _PROBE_STEP) + 2
        probes = _probes(first, last if None in tables.values() else first)
        beaming = {f"star{n}.beaming": "planck" for n, star in enumerate(system.stars, 1) if star.beaming}
        if beaming or system.extinction:
            system = system.replace(beaming | {"extinction": None})
        super().__init__(system, probes)

    def emitter(self, body: str) -> Emitter:
        table = self.tables[body]
        return super().emitter(body) if table is None else table.broadband


@lru_cache(maxsize=8)
def _probes(first: int, last: int) -> Bands:
    """Very narrow bands of unit area, in which a band intensity is I_λ."""
    centres = np.exp(_PROBE_STEP * np.arange(first, last + 1))
    return tuple(
        atmgrid.Band(f"{at:g}", at * np.array([0.99995, 1.00005]), np.full(2, 1e4 / at)) for at in centres
    )
