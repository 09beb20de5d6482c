"""Calibrated magnitudes, which tie a system's luminosity to its distance.

A light curve's zero point z is solved for as usual, in m = −2.5 log₁₀ F + z. If the magnitudes are on a standard
scale, on which a flux f₀ at the Earth has magnitude 0, then z should be 2.5 log₁₀ (f₀ d²) at the distance d. The
difference, over the error of the calibration, is one more residual. Curves in one band share that error, since they
share the model's flux, so their residuals are whitened together.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from ..numerics.constants import PARSEC
from ..observations.curve import Observations
from ..radiation.emitters import bands_of
from ..system import System

_AB_SURVEYS = ("SDSS_", "PS1_", "ZTF_", "LSST_")  # the rest are customarily on Vega's scale
_OWN_SCALES = ("Stromgren_", "Kepler")  # their catalogues' zero points are neither
_USUAL_ERROR = 0.03  # mag: of a survey's calibration and of the models' absolute fluxes together


class Calibration:
    """The curves that state their scale; or if none does and a free key needs that, all that are in magnitudes."""

    def __init__(self, system: System, curves: Mapping[str, Observations], free: Sequence[str]) -> None:
        chosen = {name: curve for name, curve in curves.items() if curve.treatment.calibrated}
        if not chosen and ("distance" in free or ("extinction.ebv" in free and system.distance)):
            chosen = {name: curve for name, curve in curves.items() if curve.kind == "mag"}
            if not chosen and "distance" in free:
                raise AtmgridError(
                    "distance: only calibrated magnitudes can measure it, and no curve is in magnitudes."
                )
        self.notes, self._terms = [], {}
        dimming = "dimmed by the system's" if system.extinction else "free of"
        bands = {band.name: band for band in bands_of(system)} if chosen else {}
        for name, curve in chosen.items():
            if curve.kind != "mag":
                raise AtmgridError(
                    f"{curve.source}: calibrated applies to magnitudes, and this curve has none."
                )
            if system.distance is None:
                raise AtmgridError(
                    f"{curve.source}: calibrated magnitudes need a distance. Give the system one, in parsecs."
                )
            if not curve.treatment.calibrated and curve.name.startswith(_OWN_SCALES):
                raise AtmgridError(
                    f"{curve.source}: {curve.name} magnitudes usually have a zero point of their own. To measure the "
                    "distance, bring them onto Vega's or the AB scale, and say which with the key calibrated."
                )
            scale = curve.treatment.calibrated or ("ab" if curve.name.startswith(_AB_SURVEYS) else "vega")
            error = curve.treatment.calibration_error or _USUAL_ERROR
            self._terms[f"zero_point.{name}"] = bands[curve.name].zero_point(scale), error
            self.notes.append(
                f"{curve.source}: its magnitudes are taken as calibrated on the {'AB' if scale == 'ab' else 'Vega'} "
                f"scale, to {error:g} mag, and as {dimming} extinction. "
                "The keys calibrated and calibration_error change that."
            )
        errors = np.array([error for _, error in self._terms.values()])
        names = np.array([curve.name for curve in chosen.values()])
        self._shared = np.outer(errors, errors) * (names[:, None] == names)

    def __len__(self) -> int:
        return len(self._terms)

    def residuals(self, system: System, solved: Mapping[str, tuple[float, float]]) -> Floats:
        if not self._terms:
            return np.zeros(0)
        distance = (system.distance or 0.0) * PARSEC
        found, errors = np.transpose([solved[key] for key in self._terms])
        expected = 2.5 * np.log10([zero * distance**2 for zero, _ in self._terms.values()])
        return np.linalg.solve(np.linalg.cholesky(self._shared + np.diag(errors**2)), found - expected)
