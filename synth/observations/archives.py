"""The surveys whose tables are known by their columns: which to use, which rows are bad, and their times."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from atmgrid import AtmgridError

from .choices import YES
from .dates import BKJD, BTJD, GAIA
from .names import simple

if TYPE_CHECKING:
    from ..numerics.compiled import Bools
    from .objects import Source

# The quality bits that lightkurve 2.6 masks by default. Others, such as a mended cosmic ray, leave good data.
# TESS: attitude tweak, safe mode, coarse point, Earth point, Argabrightening, desaturation, manual exclude,
# impulsive outlier, bad calibration.
_TESS_BITS = 1 | 2 | 4 | 8 | 16 | 32 | 128 | 512 | 16384
# Kepler and K2: the first four, desaturation, manual exclude, detector anomaly, no data, thruster firing.
_KEPLER_BITS = 1 | 2 | 4 | 8 | 32 | 256 | 16384 | 65536 | 1048576

# In order of choice. lightkurve's `flux` is the one that its user chose. QLP's flattened KSPSAP_FLUX and DET_FLUX
# have lost the variation between eclipses, so they are never a default, but theirs is the only error.
_MISSION_FLUXES = ("fcor", "flux", "pdcsap_flux", "corr_flux", "sap_flux")
_MISSION_ERRORS = ("flux_err", "kspsap_flux_err", "det_flux_err", "fraw_err")

# Time, flux, its error and magnitude: as the Gaia archive names them, then as VizieR does.
_GAIA_COLUMNS = {
    "g": ("g_transit_time|timeg", "g_transit_flux|fg", "g_transit_flux_error|e_fg", "g_transit_mag|gmag"),
    "bp": ("bp_obs_time|timebp", "bp_flux|fbp", "bp_flux_error|e_fbp", "bp_mag|bpmag"),
    "rp": ("rp_obs_time|timerp", "rp_flux|frp", "rp_flux_error|e_frp", "rp_mag|rpmag"),
}
_SAME_STAR = 2.0 / 3600  # degrees: ZTF's seeing


@dataclass
class Archive:
    """What is known of a table from its layout. The default is a table of no known survey.

    `columns` holds the usual choice for each kind, and `bad` the rows that each flag column rejects. If
    `flux_for_error` is set, the error is that flux's, and becomes a magnitude's. `mixes_bands` is for the layouts that
    hold several bands in one column of values.
    """

    name: str = ""
    columns: dict[str, int] = field(default_factory=dict)
    bad: dict[int, Bools] = field(default_factory=dict)
    time_offset: float | None = None
    time_system: str | None = None
    exposure_unit: str = ""
    flux_for_error: int | None = None
    mixes_bands: bool = False
    notes: list[str] = field(default_factory=list)


class _Layout:
    def __init__(self, source: Source) -> None:
        self.source, self.table = source, source.table
        self.names = [simple(name) for name in source.table.names or ()]

    def find(self, pattern: str) -> list[int]:
        return [k for k, name in enumerate(self.names) if re.fullmatch(pattern, name)]

    def has(self, *patterns: str) -> bool:
        return all(map(self.find, patterns))

    def filled(self, names: tuple[str, ...]) -> list[int]:
        """Those of the named columns that hold any number, in the order of `names`."""
        found = (k for name in names for k in self.find(name))
        return [k for k in found if np.isfinite(self.table.column(k, allow_limits=True)).any()]

    def rows_with(self, pattern: str, labels: set[str]) -> dict[int, Bools]:
        return {k: np.isin(np.char.lower(self.table.text(k)), list(labels)) for k in self.find(pattern)}

    def rows_with_bits(self, index: int, bits: int) -> Bools:
        return np.asarray(np.nan_to_num(self.table.column(index)).astype(np.int64) & bits != 0)


def recognise(source: Source, band: str | None, given: Mapping[str, int | None], wants_mag: bool) -> Archive:
    """The archive of a light curve's table. `given` holds the columns that the user named."""
    layout = _Layout(source)
    if layout.has("sap_flux|pdcsap_flux") or source.word("TELESCOP") in ("TESS", "KEPLER", "K2"):
        return _mission(layout, band, given)
    if any(layout.has(*names[:3]) for names in _GAIA_COLUMNS.values()):
        return _gaia_by_transit(layout, band, given, wants_mag)
    if layout.has("transit_id", "time", "flux", "flux_error"):
        names = ("time", "flux", "flux_error", "mag")
        return replace(_gaia(layout, names, "rejected_by_variability", given, wants_mag), mixes_bands=True)
    if layout.has("catflags", "mag"):
        (flags, *_) = layout.find("catflags")
        return Archive(
            "ZTF", bad={flags: layout.rows_with_bits(flags, ~0)}, exposure_unit="s", mixes_bands=True
        )
    if layout.has("magnitude", "validation_flag|hq_?uncertainty|observer_code"):
        # T, and D in older downloads, is "discrepant". Observers write an error of 0 for one they do not know.
        bad = layout.rows_with("validation_flag", {"t", "d"})
        errors = layout.find("uncertainty")[:1] if "error" not in given else []
        bad |= {index: layout.table.column(index) == 0 for index in errors}
        return Archive("AAVSO", {"error": errors[0]} if errors else {}, bad, mixes_bands=True)
    if layout.has("flux", "mag", "limit", "fwhm"):
        return Archive("ASAS-SN", bad=layout.rows_with("quality", {"b"}), mixes_bands=True)
    return Archive()


def _mission(layout: _Layout, band: str | None, given: Mapping[str, int | None]) -> Archive:
    """TESS, Kepler or K2. A table with no header keywords is Kepler's if its flags are called SAP_QUALITY."""
    telescope = layout.source.word("TELESCOP") or layout.source.word("MISSION")
    if telescope in ("TESS", "KEPLER", "K2"):
        is_tess = telescope == "TESS"
    else:
        is_tess = not layout.has("sap_quality") and simple(band or "") not in ("kepler", "k2", "kp")
    archive = Archive("TESS" if is_tess else "Kepler")
    if layout.has("cadenceno"):  # else the user has made the table, and perhaps the times
        archive.time_offset, archive.time_system = BTJD if is_tess else BKJD, "BJD_TDB"
    for index in layout.find("quality|sap_quality")[:1]:
        archive.bad[index] = layout.rows_with_bits(index, _TESS_BITS if is_tess else _KEPLER_BITS)
    if band and simple(archive.name) not in simple(band):
        archive.notes.append(f"holds {archive.name} photometry, which is taken to be of band {band}.")

    fluxes = layout.filled(_MISSION_FLUXES)
    if "mag" in given or not (fluxes or "flux" in given):
        return archive
    if (flux := given.get("flux")) is None:
        flux = archive.columns["flux"] = fluxes[0]
        name = layout.names[flux].upper()
        if name == "FLUX" and (origin := layout.source.word("FLUX_ORIGIN")):
            archive.notes.append(f"its flux is used, which came from {origin}.")
        elif name == "PDCSAP_FLUX":
            archive.notes.append(
                "PDCSAP_FLUX is used, from which the pipeline has taken trends and the light of other stars. "
                "For the plain aperture sum, give columns: {flux: SAP_FLUX} in the setup file."
            )
        elif len(layout.find(r"(\w+_)?flux|fcor|fraw")) > 1:
            archive.notes.append(
                f"of its fluxes, {name} is used. Choose another with columns: {{flux: NAME}}."
            )
    errors = layout.filled((f"{layout.names[flux]}_err",))
    if not errors and not layout.has("pdcsap_flux") and (errors := layout.filled(_MISSION_ERRORS)):
        archive.notes += [] if "error" in given else [f"its errors are {layout.names[errors[0]].upper()}."]
    if errors:
        archive.columns["error"] = errors[0]
    return archive


def _gaia_by_transit(
    layout: _Layout, band: str | None, given: Mapping[str, int | None], wants_mag: bool
) -> Archive:
    """Gaia's epoch photometry with G, BP and RP side by side."""
    own = re.sub(r"^gaia_?(e?dr\d_?)?|^g_?(?=[br]p)", "", simple(band or "g"))
    for other, names in _GAIA_COLUMNS.items():
        if {given.get("flux"), given.get("mag")} & set(layout.find("|".join(names))):
            own = other
    if own not in _GAIA_COLUMNS or not layout.has(*_GAIA_COLUMNS[own][:3]):
        raise AtmgridError(
            f"{layout.table.source}: holds Gaia photometry, and none in band {band}. Call the band Gaia_G, "
            "Gaia_BP or Gaia_RP, or name its column, as in columns: {flux: g_transit_flux}."
        )
    flags = f"(variability|photometry)_flag_{own}_reject|{own}rvflag"
    return _gaia(layout, _GAIA_COLUMNS[own], flags, given, wants_mag)


def _gaia(
    layout: _Layout, names: tuple[str, ...], flags: str, given: Mapping[str, int | None], wants_mag: bool
) -> Archive:
    time, flux, error = (layout.find(name)[0] for name in names[:3])
    bad = layout.rows_with(f"rejected_by_photometry|{flags}", YES)
    archive = Archive("Gaia", {"time": time, "flux": flux, "error": error}, bad, GAIA, "BJD_TCB")
    if wants_mag and (mags := layout.find(names[3])):
        archive.columns["mag"] = mags[0]
        archive.flux_for_error = None if "error" in given else flux
    return archive


def check_one_star(source: Source, archive: Archive, kept: Bools) -> None:
    """Refuse a ZTF cone search that caught several stars. One star has an oid for each field and filter."""
    layout = _Layout(source)
    if archive.name != "ZTF" or not layout.has("oid", "ra", "dec"):
        return
    oids = np.array(source.table.text("oid"))[kept]
    ra, dec = (np.radians(source.table.column(name)[kept]) for name in ("ra", "dec"))
    directions = np.column_stack([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])
    places = np.array([np.median(directions[oids == oid], axis=0) for oid in np.unique(oids)])
    if (apart := np.degrees(np.linalg.norm(places - places[0], axis=1).max())) > _SAME_STAR:
        raise AtmgridError(
            f"{source.table.source}: holds more than one star: its oids {', '.join(np.unique(oids)[:12])} lie up "
            f"to {apart * 3600:.0f}″ apart. Choose yours with where: {{oid: [...]}}."
        )
