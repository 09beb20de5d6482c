"""One observed light or velocity curve, checked."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from atmgrid import AtmgridError
from atmgrid._support.quantities import in_unit

from ..numerics.compiled import Bools, Floats
from .checks import check_values, checked_errors
from .dates import is_date
from .quantities import plain_columns, unit_of
from .scatter import point_to_point
from .treatment import Treatment
from .units import whole_flux

AXES = ("phase", "time")
KINDS = ("flux", "mag", "rv")


class Observations:
    """A light curve in one band, or the radial velocities of one star.

    Give `band` with `flux` or `mag`, or `star` with `rv`; and give `phase` or `time`. An astropy Quantity or a table
    column with a unit is converted; if the values have another unit than those below, the error needs a unit too.
    Rows with a NaN are left out.

    Parameters
    ----------
    band : str, optional
        The name of one of the system's bands.
    star : {1, 2}, optional
        The star whose velocities these are.
    phase : array_like, optional
        In cycles; star 2 is in front at 0.
    time : array_like, optional
        In days, from the same zero as ``orbit.t0`` unless they are full Julian dates or `time_offset` is given.
    flux : array_like, optional
        In any linear unit.
    mag : array_like, optional
        In magnitudes, from any zero point.
    rv : array_like, optional
        In km/s.
    error : float or array_like, optional
        One standard deviation, in the unit of the values, for each row or for all. Without it, the point-to-point
        scatter stands in, and a fit scales that.
    exposure : float or array_like, optional
        In days. The model's flux is averaged over it.
    time_offset : float, optional
        The Julian date minus `time`, in days: 2457000 for TESS's times. A fit shifts them to the scale of ``orbit.t0``.
    noise : {"given", "scale", "jitter", "red"}, optional
        Whether a fit takes the errors as true, or fits a factor, a term in quadrature, or that and a Gaussian process.
    baseline : int, optional
        The degree of a polynomial in time for each stretch of data.
    clip : float, optional
        A fit leaves out points beyond so many standard deviations.
    velocity : {"centroid", "keplerian", "peak"}, optional
        What the velocities measure.
    line_width : float, optional
        For "peak": the Gaussian sigma of the line and the spectrograph together, in km/s.
    calibrated : {"vega", "ab"}, optional
        The scale that the magnitudes are calibrated on. They then tie the system's luminosity to its distance.
    calibration_error : float, optional
        The error of that calibration and of the models' fluxes together, in magnitudes. The default is 0.03.
    source : str, optional
        Where the rows came from, for messages.
    lines : array_like of int, optional
        Each row's line in `source`, for messages.

    Attributes
    ----------
    axis, kind : str
        "phase" or "time"; and "flux", "mag" or "rv".
    stamps, values, errors, exposure : ndarray
        The phases or times of the rows that are used, their measurements, errors and exposures.
    has_errors : bool
        False if `errors` is an estimate from the scatter.
    time_offset : float or None
        The Julian date minus the stamps, where that is known.
    time_system : str or None
        Such as "BJD_TDB" or "HJD", where a file states it.
    treatment : Treatment
        The arguments from `noise` to `calibration_error`.
    dropped : int
        How many rows were left out.
    notes : list of str
        What was left out or assumed. A fit repeats them.

    Raises
    ------
    AtmgridError
        If the columns differ in length, an error is 0, or the values cannot be of their kind.
    """

    def __init__(
        self,
        *,
        band: str | None = None,
        star: int | None = None,
        phase: ArrayLike | None = None,
        time: ArrayLike | None = None,
        flux: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        rv: ArrayLike | None = None,
        error: ArrayLike | None = None,
        exposure: ArrayLike | None = 0.0,
        time_offset: float | None = None,
        noise: str | None = None,
        baseline: int | None = None,
        clip: float | None = None,
        velocity: str | None = None,
        line_width: float | None = None,
        calibrated: str | None = None,
        calibration_error: float | None = None,
        source: str | None = None,
        lines: ArrayLike | None = None,
    ) -> None:
        self.band, self.star = None if band is None else str(band), star
        self.name = f"rv{star}" if band is None else str(band)
        self.source = source or f"the {self.name} observations"
        self.axis, stamps = self._one_of(AXES, (phase, time))
        self.kind, values = self._one_of(KINDS, (flux, mag, rv))
        if self.kind == "rv" and (star not in (1, 2) or band is not None):
            self._refuse("velocities need star 1 or 2, and no band.")
        if self.kind != "rv" and (band is None or star is not None):
            self._refuse("a light curve needs a band, and no star.")
        self.treatment = self._treatment(
            noise=noise,
            baseline=baseline,
            clip=clip,
            velocity=velocity,
            line_width=line_width,
            calibrated=calibrated,
            calibration_error=calibration_error,
        )

        self.notes: list[str] = []
        self.has_errors = error is not None
        columns = {self.axis: stamps, self.kind: values, "error": error if self.has_errors else 1.0}
        columns["exposure"] = 0.0 if exposure is None else exposure
        table = plain_columns(columns, self.kind, self.has_errors, self.source)
        if self.kind == "flux":
            table[1], self.notes = whole_flux(table[1], unit_of(values), self.source)
        self._row = "row" if lines is None else "line"
        usable = np.asarray(np.isfinite(table).all(axis=0))
        self._lines = (np.arange(len(usable)) if lines is None else np.asarray(lines))[usable]
        self.dropped = int((~usable).sum())
        if not usable.any():
            self._refuse(f"has no row with a {self.axis}, a value and an error.")
        if self.dropped:
            self.notes.append(
                f"{self.source}: left out {self.dropped} of {len(usable)} rows, "
                "which hold NaN, infinity or an empty cell."
            )
        self.stamps, self.values, errors, self.exposure = table[:, usable]
        self.errors = errors if self.has_errors else self._estimated_errors()
        self.errors = checked_errors(self.errors, self._first, self.source, self.notes)
        self.time_offset = self._time_offset(time_offset)
        self.time_system: str | None = None
        checked = np.array([self.stamps, self.values, self.errors, self.exposure])
        check_values(self.axis, self.kind, checked, self._first, self.source)

    def without(self, rows: Bools) -> Observations:
        """A copy that lacks some rows, and counts them in `dropped`.

        Parameters
        ----------
        rows : ndarray of bool
            True for each row to leave out.

        Returns
        -------
        Observations
        """
        rows = np.asarray(rows)
        if rows.dtype != bool or rows.shape != (len(self),):
            self._refuse(f"give True or False for each of its {len(self)} rows.")
        if rows.all():
            self._refuse("no row would be left.")
        rest = copy.copy(self)
        for name in ("stamps", "values", "errors", "exposure", "_lines"):
            setattr(rest, name, getattr(self, name)[~rows])
        rest.dropped, rest.notes = self.dropped + int(rows.sum()), list(self.notes)
        return rest

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Observations {self.name}: {len(self)} rows of {self.axis}, {self.kind}>"

    def _refuse(self, problem: str) -> NoReturn:
        raise AtmgridError(f"{self.source}: {problem}")

    def _first(self, wrong: Bools) -> str:
        more = f" (and {wrong.sum() - 1} more)" if wrong.sum() > 1 else ""
        return f"{self._row} {self._lines[wrong.argmax()]}{more}"

    def _one_of(self, names: Sequence[str], values: Sequence[Any]) -> tuple[str, Any]:
        given = [pair for pair in zip(names, values, strict=True) if pair[1] is not None]
        if len(given) != 1:
            self._refuse(f"give exactly one of {', '.join(names)}.")
        return given[0]

    def _treatment(self, **keys: Any) -> Treatment:
        given = {key: value for key, value in keys.items() if value is not None}
        if self.kind != "rv" and given.keys() & {"velocity", "line_width"}:
            self._refuse("velocity and line_width apply to velocities, and this is a light curve.")
        try:
            return Treatment(**given)
        except AtmgridError as error:
            self._refuse(str(error))

    def _time_offset(self, given: float | None) -> float | None:
        if given is None:
            return 0.0 if self.axis == "time" and is_date(self.stamps, 0.0) else None
        given = in_unit("time_offset", given, "d")
        if self.axis != "time":
            self._refuse("time_offset applies to times, and these are phases.")
        if not isinstance(given, Real) or not is_date(self.stamps, float(given)):
            self._refuse(
                f"time_offset is the Julian date minus the time, such as 2457000; {given!r} does not make a "
                f"Julian date of {self.stamps[0]:.10g}."
            )
        return float(given)

    def _estimated_errors(self) -> Floats:
        error = point_to_point(self.stamps, self.values)
        self.notes.append(
            f"{self.source}: has no errors, so each row is given {error:.3g}, from the point-to-point scatter."
        )
        return np.full(len(self), error)
