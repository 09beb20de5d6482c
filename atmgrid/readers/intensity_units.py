"""Conversion of a stated intensity unit to I_λ in erg s⁻¹ cm⁻² Å⁻¹ sr⁻¹."""

import re

import numpy as np

from ..errors import AtmgridError
from ..model import Array
from ..text.units import fold

_SPELLINGS = {
    **dict.fromkeys(("a", "aa", "angstrom"), "Angstrom"),
    **dict.fromkeys(("um", "μm", "micron"), "um"),
    **dict.fromkeys(("photons", "photon", "ph"), "ph"),
    **{"ergs": "erg", "sec": "s", "ster": "sr", "hz": "Hz", "w": "W", "j": "J"},
}


def intensity_factor(unit: str, wavelength: Array) -> Array:
    """The factor at each wavelength (Å) for energy or photons, per wavelength or frequency."""
    from astropy import units

    text = fold(unit[:100]).replace("−", "-")
    text = re.sub(r"[^\W\d]+", lambda word: _SPELLINGS.get(word[0], word[0]), text)
    top, *below = text.split("/")
    try:
        parsed = units.Unit(top)
        for part in below:
            parsed /= units.Unit(part)
        if units.sr in parsed.bases:
            parsed *= units.sr
        with np.errstate(all="ignore"):
            density = units.spectral_density(wavelength * units.AA)
            # λ I_λ converts too, but is far more likely a unit that lacks its "per Å".
            if parsed.is_equivalent("erg / (s cm2)"):
                raise ValueError
            return parsed.to("erg / (s cm2 Angstrom)", np.ones(wavelength.shape), density)
    except (ValueError, TypeError, ArithmeticError):
        raise AtmgridError(
            f"the intensity unit {unit[:60]!r} is not known. Write it like erg/s/cm2/A/sr or W/m2/Hz/sr."
        ) from None
