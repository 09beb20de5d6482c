"""From an observation file, or a table in memory, to `Observations`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from atmgrid import AtmgridError
from atmgrid._support.quantities import in_unit

from .archives import Archive, check_one_star, recognise
from .choices import given_columns, stated_kinds, with_commented_names
from .columns import CurveColumns, by_position
from .curve import AXES, Observations
from .exposures import own_exposure
from .header import Header
from .measurements import measurements
from .objects import Source
from .rows import Rows
from .sources import open_source
from .spreadsheets import check_points
from .stamps import dated


def read_observations(
    path: str | os.PathLike[str] | Any,
    *,
    band: str | None = None,
    star: int | None = None,
    columns: str | Sequence[str] | Mapping[str, str | int] | None = (),
    where: Mapping[str | int, Any] | None = None,
    exposure: ArrayLike | None = None,
    time_offset: float | None = None,
    noise: str | None = None,
    baseline: int | None = None,
    clip: float | None = None,
    velocity: str | None = None,
    line_width: float | None = None,
    calibrated: str | None = None,
    calibration_error: float | None = None,
) -> Observations:
    """Read a light curve, or a star's radial velocities, from a table as its author or its archive delivers it.

    The header names the columns: ``phase`` or ``time``; ``flux``, ``mag`` or ``rv``; and ``error``. Units in the
    header are converted. If a column names each row's band or star, only those rows are read. The tables of TESS,
    Kepler, K2, ZTF, ASAS-SN, the AAVSO and Gaia are recognised, and the rows that they flag as bad are left out.

    Parameters
    ----------
    path : str, path or table
        A text, FITS, VOTable, CDS or machine-readable table; or an astropy Table or TimeSeries, or a lightkurve
        LightCurve.
    band : str, optional
        The band of a light curve. Give this or `star`.
    star : {1, 2}, optional
        The star of a velocity curve.
    columns : mapping or str, optional
        A column's name, or its number from 1, for any of time, phase, flux, mag, rv and error, as in
        ``{"flux": "SAP_FLUX"}``; an error of None is none. Or kinds alone, as in ``"phase,mag"``: those of the
        first two columns of a file with no header, or the choice where a header offers both phase and time, or
        both flux and mag.
    where : mapping, optional
        Only the rows with this value, or one of this list, in each column, as in ``{4: "HET"}``.
    exposure : float or array_like, optional
        In days, for all rows or for each. The default is the file's own, or else 0.
    time_offset : float, optional
        The Julian date minus the file's times, in days, in place of any that it states.
    noise, baseline, clip, velocity, line_width, calibrated, calibration_error : optional
        How a fit treats the curve; see `Observations`.

    Returns
    -------
    Observations
        Its `notes` tell each choice that was made, and count the rows that were left out.

    Raises
    ------
    AtmgridError
        If the file does not settle which columns or rows are meant, or has a unit that is not known.
    """
    source = open_source(path, min_columns=2)
    name = source.table.source
    if (band is None) == (star is None):
        raise AtmgridError(f"{name}: give the band of a light curve, or the star of a velocity curve.")
    if not isinstance(where := where or {}, Mapping):
        raise AtmgridError(f"{name}: where must give a value for each column, as in {{filter: V}}.")
    band = None if band is None else str(band)
    labels = [*where, *(columns.values() if isinstance(columns, Mapping) else ())]
    source = replace(source, table=with_commented_names(source.table, labels))
    table = source.table
    needs = {"time": str(noise).lower() == "red" or baseline is not None, "mag": calibrated is not None}
    found, archive = _columns(source, band, star, columns or (), [kind for kind in needs if needs[kind]])
    own = [column.index for column in (found.axis, found.value, found.error) if column]
    rows = Rows(table, own, band, star, where)
    check_one_star(source, archive, rows.kept)

    notes = list(rows.notes)
    check_points(source, own, notes)
    notes += rows.mixed_curves(found.axis, archive)
    stamps, values, errors, left_out = measurements(table, found, rows, archive, notes)
    notes += [*found.notes, *(f"{name}: {note}" for note in (*source.notes, *archive.notes))]
    time_system = None
    if found.axis.kind == "time":
        stamps, time_offset, time_system = dated(source, archive, found.axis, stamps, time_offset, notes)
    if exposure is None and band is not None:
        exposure, stated = own_exposure(source, archive)
        notes += stated
    rows.kept[rows.kept] = ~left_out
    exposure = in_unit("exposure", exposure, "d")
    if exposure is not None and np.shape(exposure) == (len(table),):
        exposure = np.ma.asarray(exposure)[rows.kept]

    data: dict[str, Any] = {found.axis.kind: stamps[~left_out], found.value.kind: values[~left_out]}
    curve = Observations(
        band=band,
        star=star,
        error=None if errors is None else errors[~left_out],
        exposure=exposure,
        time_offset=time_offset,
        noise=noise,
        baseline=baseline,
        clip=clip,
        velocity=velocity,
        line_width=line_width,
        calibrated=calibrated,
        calibration_error=calibration_error,
        source=name,
        lines=table.lines[rows.kept],
        **data,
    )
    curve.time_system = time_system
    curve.dropped += int(left_out.sum())
    curve.notes[:0] = notes
    curve.notes += rows.unused_columns(needs_exposure=band is not None and not curve.exposure.any())
    return curve


def _columns(
    source: Source,
    band: str | None,
    star: int | None,
    columns: str | Sequence[str] | Mapping[str, Any],
    needed: list[str],
) -> tuple[CurveColumns, Archive]:
    """The curve's columns: the user's choice first, then the archive's, then the header's.

    Where the header offers a choice and the user has made none, the kinds `needed` by the treatment are taken.
    """
    table, groups = source.table, (AXES, ("rv",) if band is None else ("flux", "mag"))
    given = given_columns(table, columns, groups[1]) if isinstance(columns, Mapping) else {}
    stated = list(given) if isinstance(columns, Mapping) else stated_kinds(columns)
    if not table.names:
        return by_position(table, groups, stated, given), Archive()
    stated += [kind for group in groups if not set(group) & set(stated) for kind in group if kind in needed]
    archive = Archive() if band is None else recognise(source, band, given, "mag" in stated)
    try:
        return Header(table, band, star, {**archive.columns, **given}).curve(groups, stated), archive
    except AtmgridError:
        if source.is_described_apart and columns and not given and table.width == 3:
            return by_position(table, groups, stated, given), archive
        raise
