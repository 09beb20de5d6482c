"""A cube in a few lines of text."""

import json

import numpy as np
import xarray as xr

from ..bands import cube_band
from ..readers.phoebe import HELIUM_AXIS
from .kinds import SPECTRAL

_COMPOSITE = "composite: published fluxes times published limb laws, not the models' own intensities"


def describe_cube(cube: xr.Dataset) -> str:
    """Its origin, axes, holes and bands or wavelengths, and the range of each diagnostic."""
    present, spectral = cube.mu_edge.notnull().values, cube.attrs.get("kind") == SPECTRAL
    rays = cube.native_mu.count("ray").values[present]
    facts = {
        "models": f"{present.sum()} of {present.size} nodes",
        "geometry": cube.attrs.get("geometry", "unstated"),
        **({"kind": _COMPOSITE} if cube.attrs.get("composite") else {}),
        "log He" if HELIUM_AXIS in cube.attrs.get("origin", "") else "[M/H]": _axis(cube.mh.values),
        "Teff (K)": _axis(cube.teff.values),
        "log g": _axis(cube.logg.values),
        "angles": f"{_span(rays, 'd')} for each model"
        + ("" if spectral else f", {cube.mu.size} on the common axis"),
        "mu_edge": _span(cube.mu_edge.values[present], ".4f"),
        **({"limb": "outer: mu = 0 is the top of the atmosphere"} if (cube.mu_edge > 0).any() else {}),
        **({"spectra": _wavelengths(cube)} if spectral else {}),
        "format": f"{cube.attrs['format_version']}, written by atmgrid {cube.attrs.get('atmgrid_version')}",
    }
    lines = [cube.attrs.get("title", ""), *(f"  {key:<10}{value}" for key, value in facts.items())]
    lines += [] if spectral else ["", *_band_table(cube, present)]
    if skipped := json.loads(cube.attrs.get("skipped", "[]")):
        lines += ["", "Left as holes:", *(f"  {hole['source']}: {hole['reason']}" for hole in skipped)]
    return "\n".join(lines)


def _wavelengths(cube: xr.Dataset) -> str:
    resolution = f" at resolution {cube.attrs['resolution']:g}" if "resolution" in cube.attrs else ""
    span = _span(cube.wavelength.values, "g")
    return f"{span} Å in {cube.wavelength.size} points; {cube.attrs.get('sampling', 'unstated')}{resolution}"


def _band_table(cube: xr.Dataset, present: np.ndarray) -> list[str]:
    spherical = cube.mu_edge.values > 0  # μ_cut means nothing for the others
    rows = [("band", "response", "mean (Å)", "width (Å)", "lost light (%)", "mu_cut")]
    for k, name in enumerate(cube.band.values):
        band = cube_band(cube, str(name))
        lost, cut = cube.lost_light.values[present, k], cube.mu_cut.values[spherical, k]
        size = f"{band.mean_wavelength:.0f}", f"{band.width:.5g}"
        rows.append((band.name, band.response, *size, _span(lost, ".2f"), _span(cut, ".4f")))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _axis(values: np.ndarray) -> str:
    if len(values) <= 6:
        return ", ".join(f"{value:g}" for value in values)
    return f"{_span(values, 'g')} ({len(values)} values)"


def _span(values: np.ndarray, form: str) -> str:
    if not values.size:
        return "-"
    return " to ".join(dict.fromkeys(format(value, form) for value in (values.min(), values.max())))
