"""A binary's spectrum at any phase, as a labelled dataset."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from atmgrid import AtmgridError
from atmgrid._support.quantities import PHASE
from atmgrid.building.sampling import read_range

from ..integration.provenance import survey
from ..integration.spectra import add_spectra
from ..integration.spectral_model import SpectralModel, sources, velocity_range
from ..numerics.compiled import Floats
from ..numerics.constants import LIGHT_SPEED_KMS
from ..radiation.dust import LAW_RANGE, transmission
from ..radiation.spectral_table import SpectralTable
from ..system import System
from .arguments import labels, numbers, require_system

FLUX_UNITS = "erg s-1 sr-1 Angstrom-1"
MOST_VALUES = 100_000_000  # phases × wavelengths; with two stars the result then takes 2.4 GB
_CONTINUUM_STEPS = 1000  # across a range, when every body is a black body

Tables = dict[str, SpectralTable | None]


def spectrum(
    system: System, phases: ArrayLike, *, range: Any = None, wavelength: ArrayLike | None = None
) -> xr.Dataset:
    """A system's spectrum: the sum of each visible element's own I(λ, μ), at its own Doppler shift.

    Parameters
    ----------
    system : System
        Each star needs ``atmosphere: {spectra: ...}``, or else a black body, which gives a continuum. A disc that
        shines must be a black body, and third light a star. The system's bands play no part.
    phases : array_like
        Orbital phases; star 2 is in front at 0.
    range : (float, float), Quantity or "LOW:HIGH", optional
        In Å. The result has the spectral cube's own wavelengths within it. The default is all that can be served at
        every phase: the cube's range, less the largest Doppler shift at each end.
    wavelength : array_like, optional
        The observed wavelengths in Å, in place of `range`; in air or in vacuum as the cube's are. The spectrum is
        sampled at them, not averaged between them.

    Returns
    -------
    xarray.Dataset
        - ``flux`` (phase, wavelength): ∫ I_λ μ dA in erg s⁻¹ sr⁻¹ Å⁻¹, dimmed by the system's ``extinction``. Over
          the distance squared it is the flux received.
        - ``body_flux`` (phase, body, wavelength): the part of each body that shines.

    Raises
    ------
    AtmgridError
        If a body has no spectra, or the wavelengths lie outside them.
    OffGridError
        If too much of a star's light comes from outside its cube.
    """
    require_system(system)
    if isinstance(phases, int) and phases > 1:
        raise AtmgridError(f"phases takes the phases themselves, such as numpy.arange({phases}) / {phases}.")
    stamps, tables = numbers("phases", phases, PHASE), sources(system)
    asked = _wavelengths(system, tables, range, wavelength)
    if len(stamps) * len(asked) > MOST_VALUES:
        raise AtmgridError(
            f"{len(stamps):,} phases by {len(asked):,} wavelengths are over {MOST_VALUES:,} values. "
            "Ask for fewer phases at a time, or for a narrower range."
        )
    grid, places = np.unique(asked, return_inverse=True)
    model = SpectralModel(system, tables, grid[0], grid[-1])
    provenance = survey(model)
    flux = np.zeros((len(stamps), len(tables), len(grid)))
    for k, body in enumerate(tables if len(stamps) else ()):
        add_spectra(model, body, stamps - system.orbit.phase_shift, grid, flux[:, k])
    if system.extinction:
        flux *= transmission(system.extinction, grid)
    if not np.array_equal(grid, asked):
        flux = flux[..., places]

    label = {"units": FLUX_UNITS, "long_name": "flux"}
    variables = {
        "flux": (("phase", "wavelength"), flux.sum(axis=1), label),
        "body_flux": (("phase", "body", "wavelength"), flux, label),
    }
    coordinates = {
        "phase": ("phase", stamps, {"units": "1"}),
        "wavelength": ("wavelength", asked, {"units": "Angstrom"}),
        "body": list(tables),
    }
    provenance = provenance._replace(remarks=(*provenance.remarks, *_remarks(system, tables)))
    return xr.Dataset(variables, coordinates, labels(provenance, "Spectrum"))


def _remarks(system: System, tables: Tables) -> list[str]:
    remarks = [
        f"{body}: is a black body, so it adds no lines." for body, table in tables.items() if table is None
    ]
    if tables.get("third_light"):
        remarks.append("third_light: its lines are at the systemic velocity, with no rotation.")
    for body, table in tables.items():
        alike = ["atmosphere"] if table else ["atmosphere", "planck"]
        if (beaming := getattr(getattr(system, body), "beaming", None)) and beaming not in alike:
            remarks.append(
                f"{body}: is beamed as its own spectrum is, not by the factor that beaming states."
            )
    return remarks


def _wavelengths(system: System, tables: Tables, limits: Any, given: ArrayLike | None) -> Floats:
    """Those that were asked for, once it is sure that every body and the dust can be served there."""
    if limits is not None and given is not None:
        raise AtmgridError("Give either a range or the wavelengths.")
    spans = _spans(system, tables)
    if given is not None:
        asked = numbers("wavelength", given, "Angstrom")
        if not len(asked) or asked.min() <= 0.0:
            raise AtmgridError("wavelength must hold one or more values above 0, in Å.")
        _require_within(spans, asked.min(), asked.max())
        return asked
    axes = [table.wavelength for table in tables.values() if table]
    if limits is not None:
        low, high = read_range(limits)
        _require_within(spans, low, high)
    elif axes:
        low, high = max(span[0] for span in spans), min(span[1] for span in spans)
    else:
        raise AtmgridError(
            "Black bodies have no wavelengths of their own. Give a range in Å, such as 4000:7000."
        )
    if not axes:
        return np.geomspace(low, high, _CONTINUUM_STEPS + 1)
    finest = max((axis[(axis >= low) & (axis <= high)] for axis in axes), key=len)
    if len(finest):
        return finest
    if limits is not None:
        raise AtmgridError(
            f"The spectra have no wavelength from {low:.10g} to {high:.10g} Å. Give a wider range."
        )
    raise AtmgridError(
        f"No wavelength can be served at every phase. {' '.join(span[2] for span in spans)} "
        "Build the spectra with a wider --range."
    )


def _spans(system: System, tables: Tables) -> list[tuple[float, float, str]]:
    """The lowest and highest observed wavelength that each thing allows, and why."""
    spans = []
    for body, table in tables.items():
        if table:
            (slowest, fastest), (first, last) = velocity_range(system, body), table.wavelength[[0, -1]]
            low, high = first * (1.0 + fastest / LIGHT_SPEED_KMS), last * (1.0 + slowest / LIGHT_SPEED_KMS)
            reason = (
                f"{body}: {table.version.place} covers {first:g} to {last:g} Å, and its velocities run from "
                f"{slowest:.0f} to {fastest:.0f} km/s."
            )
            spans.append((low, high, reason))
    if system.extinction:
        spans.append((*LAW_RANGE, f"extinction: its law covers {LAW_RANGE[0]:g} to {LAW_RANGE[1]:g} Å."))
    return spans


def _require_within(spans: list[tuple[float, float, str]], low: float, high: float) -> None:
    for first, last, reason in spans:
        if low < first or high > last:
            start, end = max(span[0] for span in spans), min(span[1] for span in spans)
            served = f"Keep within {math.ceil(100 * start) / 100} to {math.floor(100 * end) / 100} Å, or "
            remedy = (
                "leave out the extinction"
                if reason.startswith("extinction")
                else "build the spectra with a wider --range"
            )
            advice = served + remedy if start < end else "To go on, " + remedy
            raise AtmgridError(f"{reason} That does not serve {low:g} to {high:g} Å. {advice}.")
