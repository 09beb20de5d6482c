"""The outcome of a fit, as the user prints and saves it."""

from __future__ import annotations

import os
from pathlib import Path

from atmgrid._support.files import replacing
from atmgrid._support.text import write_csv

from ..system import save
from . import latex, report, tables
from .solution import Solution


class Fit(Solution):
    """What `Problem.least_squares` and `Problem.sample` return. Read its `notes` before using its numbers.

    It prints as a report, and shows as tables in a notebook. `plot_residuals`, `plot_eclipses`,
    `plot_residuals_in_time` and `plot_corner` draw it.

    Attributes
    ----------
    problem : Problem
        What was fitted. Its observations lack any rows that were clipped, and their times count as ``orbit.t0`` does.
    system : System
        The system of least χ².
    values : dict of float
        The free keys, each curve's scale or offset and its noise, the light ratios, and all that `derived` gives,
        in the units of a system file. After sampling they are medians.
    errors : dict of float
        One standard deviation of each value: infinite if the data do not determine it, and 0 if it was held.
        From a profile of χ² it is the longer side of the interval, and after sampling half its length.
    covariance : ndarray
        Of ``problem.free``, in that order.
    chi2 : float
        χ² of the best system, priors included.
    dof : int
        Points, priors and calibrated curves, less free keys, scales, offsets and baseline coefficients.
    models : dict of ndarray
        The best model at each curve's points, in the unit of its observations.
    converged : bool
        False if χ² was still falling, the model does not follow a curve, or the chain is too short.
    idealised : bool
        Whether any intensities come from an idealised atmosphere.
    notes : tuple of str
        What was left out, and what limits the values and their errors.
    intervals : dict of (float, float)
        Each value's 68% interval: after sampling, or where a key near a bound needed the profile of χ².
    samples : dict of ndarray
        After sampling, each value's thinned chain, without its burn-in.
    composite : bool
        Whether any intensities are published fluxes times published limb laws, as the standard grid's are.
    baselines : dict of ndarray
        For each curve with a baseline, the part of its model that the baseline adds to the mean level.
    red_noise : dict of ndarray
        For each curve with red noise, its most likely course. It is not part of the model.
    chains : dict of ndarray
        After sampling, `samples` as (walker, step).
    """

    def __repr__(self) -> str:
        return report.as_text(self)

    def _repr_html_(self) -> str:
        return report.as_html(self)

    def save(self, folder: str | os.PathLike[str], *, plots: bool = True) -> None:
        """Write best.yaml, report.txt, parameters.tex, and the parameters, covariance and residuals as CSV.

        After sampling it also writes samples.csv, and chain.nc for ``arviz.from_netcdf``.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if need be, and files of the same names are replaced.
        plots : bool, optional
            Whether to draw residuals.png and corner.png too, and where they apply eclipses.png and
            residuals_in_time.png. They need no display.
        """
        folder = Path(folder)
        save(self.system, folder / "best.yaml", comment=report.heading(self))
        for name, text in (("report.txt", f"{self}\n"), ("parameters.tex", latex.as_latex(self))):
            with replacing(folder / name) as scratch:
                scratch.write_text(text, encoding="utf-8")
        write_csv(folder / "parameters.csv", tables.parameters(self))
        write_csv(folder / "covariance.csv", tables.covariance(self))
        write_csv(folder / "residuals.csv", tables.residuals(self))
        if self.samples:
            write_csv(folder / "samples.csv", self.samples)
        if self.chains:
            from .chain_file import write_chain

            write_chain(self, folder / "chain.nc")
        if plots:
            _save_figures(self, folder)


def _save_figures(fit: Solution, folder: Path) -> None:
    from ..plots.canvas import save_figure
    from .corner_plot import corner_figure
    from .eclipse_plot import eclipse_figure
    from .panels import model_lines
    from .residual_plot import residual_figure
    from .time_plot import time_figure

    lines = model_lines(fit)
    figures = {
        "residuals.png": residual_figure(fit, lines),
        "eclipses.png": eclipse_figure(fit, lines),
        "residuals_in_time.png": time_figure(fit),
        "corner.png": corner_figure(fit),
    }
    for name, figure in figures.items():
        if figure:
            save_figure(figure, folder / name)
        else:  # one of an earlier fit would pass for this fit's
            (folder / name).unlink(missing_ok=True)
