from .whole import band_cube as band_cube
from .whole import build as build
