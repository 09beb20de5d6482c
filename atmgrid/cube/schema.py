"""The cube's variables, and the version of that layout."""

import xarray as xr

from ..errors import AtmgridError
from .kinds import SPECTRAL

FORMAT_VERSION = 1

NODE = ("mh", "teff", "logg")
INTENSITY_UNITS = "erg s-1 cm-2 sr-1"

# name: (dimensions, units, long name)
COORDINATES = {
    "mh": (("mh",), "dex", "metallicity [M/H]"),
    "teff": (("teff",), "K", "effective temperature"),
    "logg": (("logg",), "log10(cm s-2)", "surface gravity"),
    "mu": (("mu",), "1", "cosine of the emergent angle"),
    "band": (("band",), "1", "band name"),
}
VARIABLES = {
    "intensity": ((*NODE, "mu", "band"), INTENSITY_UNITS, "band intensity"),
    "native_mu": ((*NODE, "ray"), "1", "the model's own angles"),
    "native_intensity": ((*NODE, "ray", "band"), INTENSITY_UNITS, "band intensity at the model's own angles"),
    "disc_intensity": ((*NODE, "band"), INTENSITY_UNITS, "integral of I mu dmu"),
    "mu_cut": ((*NODE, "band"), "1", "native angle with the largest centred slope"),
    "lost_light": ((*NODE, "band"), "percent", "light lost against the linearised profile"),
    "mu_edge": (NODE, "1", "angle of the photospheric limb"),
    "source_file": (NODE, "1", "name of the model's source file"),
    "source_hash": (NODE, "1", "XXH3-128 hash of the source file"),
}
#: A cube that was made from spectra also has these. A release that does not know them passes them over.
COLOURS = {
    "light_share": ((*NODE, "band", "knot"), "1", "share of the band's flux about each knot"),
    "beaming": ((*NODE, "band"), "1", "B in the Doppler factor 1 - B v/c"),
    "knot_wavelength": (("band", "knot"), "Angstrom", "wavelength of the knot"),
}


def check_version(version: object, name: object) -> None:
    """Refuse anything but a cube of a format that this release reads."""
    try:
        number = float(str(version))
    except ValueError:
        raise AtmgridError(
            f"{name} is not an atmgrid cube: it has no format_version. Make one with `atmgrid build`."
        ) from None
    if not number <= FORMAT_VERSION:
        raise AtmgridError(
            f"{name} has cube format version {version}, which is newer than this release reads "
            f"(up to {FORMAT_VERSION}). Upgrade atmgrid."
        )


def check_layout(cube: xr.Dataset, name: object) -> None:
    """Refuse a dataset that lacks part of the schema."""
    check_version(cube.attrs.get("format_version"), name)
    if cube.attrs.get("kind") == SPECTRAL:
        raise AtmgridError(
            f"{name} is a spectral cube, and a band cube is needed here. Make one with `atmgrid build`."
        )
    expected = {key: entry[0] for key, entry in (COORDINATES | VARIABLES).items()} | {"band_width": ("band",)}
    for key, dims in expected.items():
        if key not in cube.variables or cube[key].dims != dims:
            raise AtmgridError(
                f"{name} is not a whole cube: it needs the variable {key}({', '.join(dims)}). "
                "To take part of a cube, select with lists, as in cube.sel(mh=[0])."
            )
