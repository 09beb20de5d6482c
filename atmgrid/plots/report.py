"""One self-contained page with a cube's pictures and provenance."""

import base64
import json
import os
import warnings
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2
import matplotlib
import numpy as np
import xarray as xr

from .. import __version__
from .._support.files import replacing
from ..bands import cube_band
from ..cube.spectral import SpectralCube
from ..query.interpolation import leave_one_out as loo
from ..query.interpolation.grid import AXES, MH
from ..query.interpolation.profiles import band_names, read_profiles
from ..query.selection import select
from .canvas import STYLE, png
from .coverage import coverage_figure
from .limbs import profiles_figure
from .maps import plot_diagnostic
from .wavelengths import wavelengths_figure

PAPER_BANDS = ("B", "I", "K")


def write_report(
    cube: xr.Dataset,
    folder: str | os.PathLike[str],
    *,
    bands: Sequence[str] = (),
    law: str = "square_root",
    mh: float | None = None,
    spectra: SpectralCube | None = None,
) -> Path:
    """Write coverage.png, profiles.png, mu_cut.png, lost_light.png and report.html; return the page's path.

    The profiles and maps show `bands` (by default the paper's B, I and K, or else three across the cube's
    range) at one `mh` (by default the nearest to 0). With the models' `spectra`, there is also wavelengths.png.
    """
    grid, _ = read_profiles(cube)
    planes = grid.axes[MH]
    part = select(cube, bands or _usual_bands(cube), planes[np.abs(planes).argmin()] if mh is None else mh)
    # A composite has thousands of nodes, all from fixed tables, so the metallicity that is shown speaks for it.
    one_plane = bool(cube.attrs.get("composite")) and planes.size > 1
    errors = loo.leave_one_out(cube.sel(mh=part.mh.values) if one_plane else cube)
    scope = f"At [M/H] = {part.mh.item():g} only; atmgrid verify covers the whole cube.\n" * one_plane
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        images = {
            "coverage": png(coverage_figure(cube, errors)),
            "profiles": png(profiles_figure(part, law)),
            "mu_cut": png(plot_diagnostic(part, "mu_cut")),
            "lost_light": png(plot_diagnostic(part, "lost_light")),
        }
        if spectra:
            images["wavelengths"] = png(wavelengths_figure(spectra, part.mh.item()))
    nodes = cube[["source_file", "source_hash"]].sel(dict(zip(AXES, grid.axes, strict=True)))
    sources: dict[tuple[str, str], list[np.ndarray]] = {}
    for place, name, digest in zip(
        grid.places(),
        nodes.source_file.values[grid.present],
        nodes.source_hash.values[grid.present],
        strict=True,
    ):
        sources.setdefault((str(name), str(digest)), []).append(place)

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = environment.from_string(
        files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    ).render(
        name=Path(cube.encoding.get("source", "cube")).name,
        attrs={
            "title": "",
            "origin": "",
            "geometry": "",
            "atmgrid_version": "",
            "idealised": 0,
            "composite": 0,
        }
        | cube.attrs,
        version=__version__,
        count=int(grid.present.sum()),
        holes=int((grid.covered & ~grid.present).sum()),
        axes=zip(("[M/H]", "Teff (K)", "log g (cgs)"), grid.axes, strict=True),
        bands=[cube_band(cube, name) for name in band_names(cube)],
        law=law,
        images={name: base64.b64encode(data).decode() for name, data in images.items()},
        errors=scope + loo.describe(errors),
        sources=sources,
        skipped=json.loads(cube.attrs.get("skipped") or "[]"),
    )
    contents = {f"{name}.png": data for name, data in images.items()} | {
        "report.html": page.encode(errors="replace")
    }
    for name, data in contents.items():
        with replacing(Path(folder) / name) as scratch:
            scratch.write_bytes(data)
    return Path(folder) / "report.html"


def _usual_bands(cube: xr.Dataset) -> Sequence[str]:
    names = band_names(cube)
    if set(PAPER_BANDS) <= set(names):
        return PAPER_BANDS
    ordered = sorted(names, key=lambda name: cube_band(cube, name).mean_wavelength)
    return [ordered[0], ordered[len(ordered) // 2], ordered[-1]]
