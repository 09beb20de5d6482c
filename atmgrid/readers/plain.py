"""The plain format for any other I(λ, μ): settings, a line of angles, and a row for each wavelength.

# teff = 4000
# logg = 1.0
wavelength  0.1    0.5    1.0
3000        1.1e3  2.9e3  5.2e3
"""

import re
from collections.abc import Iterator

import numpy as np

from ..errors import AtmgridError
from ..model import Spectrum, parse_geometry
from ..text import parse_number, parse_table
from ..text.units import ANGSTROMS, require_unit
from .content import Content, is_true, require_whole_last_line
from .intensity_units import intensity_factor

NAME = "plain I(λ, μ) tables"

SETTINGS = ("teff", "logg", "mh", "wavelength_unit", "intensity_unit", "geometry", "origin", "idealised")

_ANGLES = re.compile(
    r"""^[# \t]*"?wavelength(?: ?[(\[]([^()\[\]\n]*)[)\]])?[ \xa0]?"?(?=[ \t\xa0,;|]+"?[0-9.])""",
    re.IGNORECASE | re.MULTILINE,
)


def recognises(content: Content) -> bool:
    return bool(_ANGLES.search(content.head))


def read(content: Content) -> Iterator[Spectrum]:
    text, settings = content.text, content.settings
    require_whole_last_line(text)
    _refuse_misspelt(settings)
    angles = _ANGLES.search(text)
    if angles is None:
        raise AtmgridError("needs a line with 'wavelength' and the angles.")
    # With a number in place of the word, the angles are the table's first row.
    body = "\n" * text.count("\n", 0, angles.start()) + "0" + text[angles.end() :]
    values = parse_table(body, content.source, min_columns=3).values
    if values[0, 0] != 0:
        raise AtmgridError("the line of angles must have one value for each column of intensities.")
    units = {require_unit(unit) for unit in (angles[1], settings.get("wavelength_unit")) if unit}
    if len(units) > 1:
        raise AtmgridError(f"gives two wavelength units, {' and '.join(sorted(units))}. Keep one.")
    with np.errstate(all="ignore"):
        wavelength = values[1:, 0] * ANGSTROMS[units.pop() if units else "angstrom"]
        intensity = values[1:, 1:].T
        if unit := settings.get("intensity_unit"):
            intensity = intensity * intensity_factor(unit, wavelength)
    yield Spectrum(
        _number(settings.get("teff", "").removesuffix("K"), "teff"),
        _number(settings.get("logg", ""), "logg"),
        _number(settings.get("mh", "0"), "mh"),
        values[0, 1:],
        wavelength,
        intensity,
        geometry=parse_geometry(settings.get("geometry")),
        origin=settings.get("origin", "plain spectra"),
        idealised=is_true(settings.get("idealised", "")),
    )


def _number(text: str, key: str) -> float:
    value = parse_number(text)
    if value is None:
        raise AtmgridError(f"needs a line '# {key} = NUMBER' above the angles.")
    return value


def _refuse_misspelt(settings: dict[str, str]) -> None:
    """Other keys are the user's own notes, but one that is nearly ours would be lost in silence."""
    from difflib import get_close_matches

    for key in settings.keys() - set(SETTINGS):
        metals = ["mh"] if key in ("feh", "[fe/h]", "fe/h", "m_h", "metallicity") else []
        for meant in metals or get_close_matches(key, SETTINGS, 1, 0.85):
            if meant not in settings:
                raise AtmgridError(f"the setting {key!r} is not known. Write it as {meant!r}.")
