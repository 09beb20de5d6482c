"""The keys of the dust between a system and the observer."""

from .base import Number, Part, setting

RV_RANGE = (2.3, 5.6)  # of the sight lines from which Gordon et al. (2023) made their law


class Extinction(Part):
    """Interstellar dust that follows the law of Gordon et al. (2023), with A_V = rv × ebv."""

    ebv: Number = setting("The colour excess E(B−V).", unit="mag", ge=0, le=20)
    rv: Number = setting("A_V/E(B−V), which sets the law's shape.", 3.1, ge=RV_RANGE[0], le=RV_RANGE[1])
