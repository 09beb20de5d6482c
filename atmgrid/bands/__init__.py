"""Photometric bands: their curves, their files, and their record in a cube."""

from .band import Band
from .loading import DEFAULT_BANDS, load_band
from .record import band_variables, cube_band

__all__ = ["DEFAULT_BANDS", "Band", "band_variables", "cube_band", "load_band"]
