"""How good the interpolation between models and the integration over a star are."""

from functools import partial
from itertools import product

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

import atmgrid

from .binaries import GIANT, giant
from .claims import MOST, bound, effect, larger, remark, statement, two_digits
from .cubes import OutsideCubeError, without_model
from .notebook import BOTH_LIMBS, OUTER_LIMB, PHASES, Experiment, Notebook, legend, new_figure

_ANGLES = np.array([0.05, 0.10, 0.15, 0.20, 0.25, 0.30])  # those that the paper plots
_COLOURS = {"V": "#009e73", "I": "#cc79a7", "K": "#d55e00"}
_ACCURATE = 1.0  # per cent: the accuracy that the paper claims for its table
_FINE = 3.0  # the paper's fine mesh has three times the points each way
_RANGES = {"teff": (3000.0, 6800.0), "logg": (0.0, 3.5)}  # of the paper's giants
_AXIS_LABELS = {"teff": ("Teff (K)", "{:g} K"), "logg": ("log g (cgs)", "log g {:g}")}


def _intensity_along(
    axis: str, held: float, interpolator: atmgrid.Interpolator, values: np.ndarray, mu: np.ndarray
) -> np.ndarray:
    """I[value, μ] at `values` of Teff or log g, with the other at `held`."""
    teff, logg = (values[:, None], held) if axis == "teff" else (held, values[:, None])
    return interpolator(teff, logg, mu)[..., 0]


def _smoothness(book: Notebook, along: str, held: str, wanted: list[tuple[float, float]]) -> Figure:
    """The I-band intensity along one axis, through each of the `wanted` models."""
    cube, figure, errors = book.spherical.data, new_figure(6.4), []
    linear, smooth = (
        atmgrid.Interpolator(cube, how, limb=book.limb, off_grid="nearest", bands=["I"])
        for how in ("linear", "smooth")
    )
    shades = colormaps["viridis"](np.linspace(0.0, 0.85, len(_ANGLES)))
    places = figure.add_gridspec(2, 2)
    for node in wanted:
        value = book.model(book.spherical, *node)[held].item()
        line = cube.mu_edge.sel({held: value, along: slice(*_RANGES[along])}).dropna(along)
        if len(nodes := line[along].values) < 2:
            raise OutsideCubeError(
                f"The spherical cube has no run of models at {_AXIS_LABELS[held][1].format(value)}."
            )

        at = partial(_intensity_along, along, value)
        dense, middles = np.linspace(nodes[0], nodes[-1], 200), 0.5 * (nodes[1:] + nodes[:-1])
        straight, curved = at(linear, middles, _ANGLES), at(smooth, middles, _ANGLES)
        miss = 100.0 * np.abs(straight - curved) / at(smooth, middles, np.ones(1))
        errors.append(miss[(straight > 0.0) | (curved > 0.0)])  # where both are dark, nothing is tested
        if not at(linear, nodes, _ANGLES).any():
            where = _AXIS_LABELS[held][1].format(value)
            book.notes.append(f"At {where} all six angles lie outside the limb, so there is nothing to draw.")
            continue

        panel = figure.add_subplot(places[len(figure.axes)])
        for mu, shade, models, curve in zip(
            _ANGLES, shades, at(linear, nodes, _ANGLES).T, at(smooth, dense, _ANGLES).T, strict=True
        ):
            panel.plot(nodes, models, ".-", color=shade, linewidth=1.0, label=f"μ = {mu:.2f}")
            panel.plot(dense, curve, ":", color=shade, linewidth=1.0)
        panel.set(
            title=_AXIS_LABELS[held][1].format(value),
            xlabel=_AXIS_LABELS[along][0],
            ylabel="I (erg s⁻¹ cm⁻² sr⁻¹)",
        )
        if along == "teff":
            panel.set_yscale("log", nonpositive="mask")
    if not figure.axes:
        raise OutsideCubeError(f"The spherical cube has no light at μ of {_ANGLES[-1]:g} or less.")
    legend(figure)

    error = np.concatenate(errors)
    good = int((error <= _ACCURATE).sum())
    book.add(
        statement(
            "Linear interpolation midway between models, against smooth",
            "in general reasonably accurate",
            f"{good} of {error.size} lit points are within {_ACCURATE:g}% of I(1)",
            f"{MOST:.0%} or more",
            good >= MOST * error.size,
        ),
        remark(
            "The median and the worst of those",
            f"{two_digits(np.median(error))}% and {two_digits(error.max())}% of I(1)",
        ),
    )
    return figure


def in_gravity(book: Notebook) -> Figure:
    """The intensity against log g, at the paper's four temperatures."""
    return _smoothness(book, "logg", "teff", [(teff, 2.0) for teff in (4000.0, 4400.0, 5000.0, 5600.0)])


def in_temperature(book: Notebook) -> Figure:
    """The intensity against Teff, at the paper's four gravities."""
    return _smoothness(book, "teff", "logg", [(4000.0, logg) for logg in (0.5, 1.0, 2.0, 3.0)])


def _per_cent(regular: xr.DataArray, other: xr.DataArray) -> xr.DataArray:
    """The paper's measure of the difference between two curves."""
    return 100.0 * (regular - other) / regular


def leave_one_out(book: Notebook) -> Figure:
    """How much the giant's curve changes when its own model is cut from the cube."""
    full = book.spherical
    model = book.model(full, *GIANT)
    if len(full.nodes) < 2:
        raise OutsideCubeError("The spherical cube has only one model, so none can be left out.")
    cut = book.variant("cut", without_model(full.data, model.teff.item(), model.logg.item()))
    runs = {"linear": ("linear", 1.0), "linear, fine mesh": ("linear", _FINE), "smooth": ("smooth", 1.0)}
    flux = {
        (cube.name, name): book.flux(
            cube.name,
            giant(cube.atmosphere()).replace({"star1.atmosphere.method": method, "accuracy": accuracy}),
        )
        for cube, (name, (method, accuracy)) in product((full, cut), runs.items())
    }
    change = {name: _per_cent(flux[full.name, name], flux[cut.name, name]) for name in runs}

    figure = new_figure(4.2)
    left, right = figure.subplots(1, 2)
    for band, colour in _COLOURS.items():
        left.plot(PHASES, change["linear"].sel(band=band), color=colour, label=band)
        right.plot(PHASES, change["smooth"].sel(band=band), color=colour)
    for band in _COLOURS:
        left.plot(PHASES, change["linear, fine mesh"].sel(band=band), "k:", linewidth=1.0, label="fine mesh")
    for panel, title in ((left, "linear, as in the paper"), (right, "smooth, on its own scale")):
        panel.axhline(0.0, color="0.8", linewidth=0.8, zorder=0)
        panel.set(title=title, xlabel="phase", xlim=(0, 1))
    left.set_ylabel("light lost by cutting the model (%)")
    legend(figure)

    size, smooth = abs(change["linear"]), abs(change["smooth"].sel(band="V"))
    worst = {band: float(size.sel(band=band).max()) for band in _COLOURS}
    book.add(
        effect("V: the typical (median) difference", 0.3, float(size.sel(band="V").median()), "{:.2f}%"),
        bound("V: the largest difference", 0.75, worst["V"], "%"),
        *(
            larger(
                f"The largest difference, V against {band}",
                f"{band} is smaller",
                worst["V"],
                worst[band],
                "{:.2f}%",
            )
            for band in "IK"
        ),
        remark(
            "V with method: smooth",
            f"{two_digits(float(smooth.median()))}% typical, {two_digits(float(smooth.max()))}% at most",
        ),
    )
    return figure


def convergence(book: Notebook) -> Figure:
    """How much the giant's curve changes on a finer mesh."""
    system = giant(book.spherical.atmosphere())
    standard, fine = (book.flux("spherical", system.replace({"accuracy": value})) for value in (1.0, _FINE))
    change = _per_cent(fine, standard)
    figure = new_figure(3.8)
    panel = figure.subplots()
    for band, colour in _COLOURS.items():
        panel.plot(PHASES, change.sel(band=band), color=colour, label=band)
    panel.axhline(0.0, color="0.8", linewidth=0.8, zorder=0)
    panel.set(xlabel="phase", ylabel="fine − standard mesh (% of the flux)", xlim=(0, 1))
    legend(figure)
    book.add(
        bound("V: the standard mesh against the fine one", 0.05, float(abs(change.sel(band="V")).max()), "%")
    )
    return figure


_SMOOTHNESS = (
    "The I-band intensity at six angles near the limb. Dots are models, and straight lines are the paper's "
    "interpolation. The dotted curves are the smooth method's, which moves the limb from one model to the next."
)

EXPERIMENTS = (
    Experiment("smooth_logg", "Smoothness in log g", "section 3.3", _SMOOTHNESS, in_gravity, BOTH_LIMBS),
    Experiment(
        "smooth_teff",
        "Smoothness in Teff",
        "section 3.3",
        f"{_SMOOTHNESS} The scale is logarithmic.",
        in_temperature,
        BOTH_LIMBS,
    ),
    Experiment(
        "leave_one_out",
        "One model left out",
        "section 3.3",
        "The giant's curve with the whole spherical cube, and with the model at 4000 K, log g 1 cut from "
        "it. The linear method bridges the hole in log g, and the smooth one along the axis with the "
        "narrower gap.",
        leave_one_out,
        BOTH_LIMBS,
    ),
    Experiment(
        "convergence",
        "Mesh convergence",
        "section 3.3",
        "The giant's curve at accuracy 1 and at accuracy 3. The quadrature is not ELC's mesh, but the step "
        "is the paper's: three times the points in each direction.",
        convergence,
        OUTER_LIMB,
    ),
)
