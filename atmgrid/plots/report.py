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
from .canvas import STYLE, fills_a_plane, png
from .coverage import coverage_figure
from .diagnostics import Diagnostic
from .limbs import profiles_figure
from .maps import maps_figure
from .wavelengths import wavelengths_figure

PAPER_BANDS = ("B", "I", "K")
FIGURES = {"coverage", "profiles", "mu_cut", "wavelengths", "lost_light"}


def write_report(
    cube: xr.Dataset,
    folder: str | os.PathLike[str],
    *,
    bands: Sequence[str] = (),
    law: str = "square_root",
    mh: float | None = None,
    spectra: SpectralCube | None = None,
) -> Path:
    """Write report.html and, beside it, those of `FIGURES` that have something to show; return the page's path.

    The profiles and maps show `bands` (by default the paper's B, I and K, or else three across the cube's
    range) at one `mh` (by default the nearest to 0). The limb against wavelength needs the models' `spectra`.
    A figure that is left out is removed from the folder, lest an earlier report's be taken for this one's.
    """
    grid, _ = read_profiles(cube)
    planes = grid.axes[MH]
    part = select(cube, bands or _usual_bands(cube), planes[np.abs(planes).argmin()] if mh is None else mh)
    # A composite has thousands of nodes, all from fixed tables, so the metallicity that is shown speaks for it.
    one_plane = bool(cube.attrs.get("composite")) and planes.size > 1
    errors = loo.leave_one_out(cube.sel(mh=part.mh.values) if one_plane else cube)
    diagnostics = {name: Diagnostic(part, name, band_names(part)) for name in ("mu_cut", "lost_light")}
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figures = {"profiles": profiles_figure(part, law)}
        if fills_a_plane(np.asarray(grid.present.any(axis=MH))):
            figures["coverage"] = coverage_figure(cube, grid, errors)
        for name, diagnostic in diagnostics.items():
            if (mapped := diagnostic.mapped_bands()) and not diagnostic.meaningless:
                figures[name] = maps_figure(part, diagnostic, mapped)
        if spectra:
            figures["wavelengths"] = wavelengths_figure(spectra, part.mh.item())
        images = {name: png(figure) for name, figure in figures.items() if figure}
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
        mh=part.mh.item(),
        places=grid.places(),
        diagnostics=diagnostics,
        has_spectra=spectra is not None,
        one_plane=one_plane,
        errors=loo.describe(errors) if errors.flux_error.notnull().any() or errors.outlier.any() else "",
        sources=sources,
        skipped=json.loads(cube.attrs.get("skipped") or "[]"),
    )
    contents = {f"{name}.png": data for name, data in images.items()} | {
        "report.html": page.encode(errors="replace")
    }
    for name, data in contents.items():
        with replacing(Path(folder) / name) as scratch:
            scratch.write_bytes(data)
    for name in FIGURES - images.keys():
        if (stale := Path(folder) / f"{name}.png").is_file():
            stale.unlink()
    return Path(folder) / "report.html"


def _usual_bands(cube: xr.Dataset) -> Sequence[str]:
    names = band_names(cube)
    if set(PAPER_BANDS) <= set(names):
        return PAPER_BANDS
    ordered = sorted(names, key=lambda name: cube_band(cube, name).mean_wavelength)
    return [ordered[0], ordered[len(ordered) // 2], ordered[-1]]
