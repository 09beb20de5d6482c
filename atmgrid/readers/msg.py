"""The specgrid files of MSG (Townsend & Lopez 2023), as the "Data Schema" chapter of its manual lays them out.

A model is a set of wavelength bins. For each bin it has c₀ = I_λ(μ = 1) in erg s⁻¹ cm⁻² Å⁻¹ sr⁻¹, and the
coefficients of a limb-darkening law, already multiplied by c₀:

    I_λ(μ) = c₀ − Σₖ cₖ fₖ(μ)
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support.hdf5 import MAX_VALUES, is_hdf5, member, numbers, open_hdf5, text
from ..errors import AtmgridError
from ..models.spectrum import Array, Spectrum
from .content import Content

NAME = "MSG specgrids"

# The laws hold √μ, so the rays are evenly spaced in that. Straight lines between 64 steps keep the flux to 5e-5.
MU = np.linspace(0, 1, 65) ** 2
#: Each law's terms fₖ(μ). The manual does not give the order of SQRT's two terms, so that law is not read.
LAW_TERMS = {
    "LINEAR": [1 - MU],
    "QUAD": [1 - MU, (1 - MU) ** 2],
    "CLARET": [1 - MU ** (k / 2) for k in (1, 2, 3, 4)],  # Claret (2000)
}
_METALLICITY_AXES = ("[Fe/H]", "[M/H]", "Z/Zo")
_OTHER_FILES = {
    "passband_t": "is an MSG passband, not a model. Give it as --band.",
    "photgrid_t": "is an MSG photgrid, which does not record its band. Use the specgrid and the passband.",
    "specint_t": "is a single MSG spectrum. Use a specgrid.",
    "limb_specint_t": "is a single MSG spectrum. Use a specgrid.",
}


def recognises(content: Content) -> bool:
    return is_hdf5(content.data)


def read(content: Content) -> Iterator[Spectrum]:
    with open_hdf5(content.data) as file:
        if (kind := text(file, "TYPE")) != "specgrid_t":
            raise AtmgridError(_OTHER_FILES.get(kind, "is an HDF5 or NetCDF file, but not an MSG specgrid."))
        origin = f"MSG {text(file, 'label')}".strip()
        source, grid = member(file, "specsource"), member(file, "vgrid")
        nodes = _nodes(grid, content.remarks)
        if len(nodes) != source.attrs["n"]:
            raise AtmgridError(f"places {len(nodes)} models on its grid, but holds {source.attrs['n']}.")
        content.count = len(nodes)
        for number, (teff, logg, mh) in enumerate(nodes, 1):
            if mh == -np.inf:
                continue
            wavelength, intensity = _intensity(member(source, f"specints[{number}]"))
            # A fitted law reaches μ = 0 with no limb of its own, whatever the geometry of the model behind it.
            yield Spectrum(
                teff, logg, mh, MU, wavelength, intensity, geometry="plane-parallel", origin=origin
            )


def _nodes(grid: Any, remarks: list[str]) -> Array:
    """Each model's Teff, log g and [M/H]. `v_lin_seq` counts the nodes from 1, with the first axis fastest."""
    axes = [member(grid, f"axes[{k + 1}]") for k in range(grid.attrs["rank"])]
    values = [numbers(axis, "x") for axis in axes]
    places = np.unravel_index(numbers(grid, "v_lin_seq").astype(int) - 1, [len(x) for x in values], order="F")
    columns = {text(axis, "label"): x[place] for axis, x, place in zip(axes, values, places, strict=True)}
    if not {"Teff", "log(g)"} <= columns.keys():
        raise AtmgridError(f"has the axes {', '.join(columns)}, and needs Teff and log(g).")
    teff, logg = columns.pop("Teff"), columns.pop("log(g)")

    label = next((label for label in _METALLICITY_AXES if label in columns), None)
    mh = columns.pop(label) if label else np.zeros(teff.size)
    if label is None:
        remarks.append("has no axis of metallicity, so [M/H] is taken as 0.")
    elif label == "Z/Zo":
        if (mh == 0).any():
            remarks.append(f"its {(mh == 0).sum()} models with Z/Zo = 0 have no [M/H], and are left out.")
        with np.errstate(all="ignore"):
            mh = np.log10(mh)
    for label, column in columns.items():
        if np.ptp(column) > 0:
            raise AtmgridError(
                f"has an axis {label}, from {column.min():g} to {column.max():g}, and a cube has only Teff, "
                "log g and [M/H]. Cut it to one value with MSG's subset_specgrid."
            )
        remarks.append(f"its {label} of {column[0]:g} is not kept, since a cube has no such axis.")
    return np.column_stack([teff, logg, mh])


def _intensity(model: Any) -> tuple[Array, Array]:
    """Wavelengths in Å, and ``intensity[ray, wavelength]``.

    Each bin's mean stands at its centre. The first and last are repeated at the outer edges, to keep the range.
    """
    law = text(member(model, "limb"), "law")
    if law == "CONST":
        raise AtmgridError("holds fluxes with no limb darkening (the law CONST). Use a grid with a limb law.")
    if law not in LAW_TERMS:
        raise AtmgridError(f"has the limb law {law!r}; {', '.join(LAW_TERMS)} are read.")
    edges, c = _bin_edges(member(model, "range")), numbers(model, "c")
    if c.shape != (edges.size - 1, 1 + len(LAW_TERMS[law])):
        raise AtmgridError(f"its {model.name} does not fit its wavelengths and its law. Fetch it again.")
    if len(c) * MU.size > MAX_VALUES:
        raise AtmgridError(f"has {len(c):,} wavelengths; the limit is {MAX_VALUES // MU.size:,}. Rebin it.")
    c = np.vstack([c[0], c, c[-1]])
    with np.errstate(all="ignore"):
        intensity = np.array([np.ones(MU.size), *np.negative(LAW_TERMS[law])]).T @ c.T
        # A fitted law may dip below zero at the limb. The disc centre is data, and is left to be checked.
        np.maximum(intensity[:-1], 0, out=intensity[:-1])
    return np.r_[edges[0], (edges[1:] + edges[:-1]) / 2, edges[-1]], intensity


def _bin_edges(group: Any) -> Array:
    """The values of a `range`, in Å: evenly spaced in λ or in ln λ, listed, or several such ranges end to end."""
    kind, attributes = text(group, "TYPE"), group.attrs
    if kind == "tab_range_t":
        return numbers(group, "x")
    if kind == "comp_range_t":
        count = sum(name.startswith("ranges[") for name in group)
        first, *rest = (_bin_edges(member(group, f"ranges[{k + 1}]")) for k in range(count))
        for part in rest:  # neighbours may share their end point
            first = np.r_[first, part[1:] if math.isclose(part[0], first[-1], rel_tol=1e-9) else part]
        return first
    if kind not in ("lin_range_t", "log_range_t") or not 2 <= attributes["n"] <= MAX_VALUES:
        raise AtmgridError(f"its wavelengths ({group.name}) are damaged or of an unknown kind.")
    steps = np.arange(attributes["n"])
    if kind == "lin_range_t":
        return attributes["x_0"] + attributes["dx"] * steps
    with np.errstate(over="ignore"):
        return np.exp(attributes["logx_0"] + attributes["dlogx"] * steps)
