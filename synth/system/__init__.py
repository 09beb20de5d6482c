"""What the user says about a binary: typed, checked and immutable."""

from .atmospheres import Atmosphere, Blackbody, Filter, Law
from .bodies import Disc, Envelope, Spin, Spot, Star, ThirdLight, XraySource
from .extinction import Extinction
from .files import load, save
from .orbital_elements import Orbit
from .whole import System

__all__ = [
    "Atmosphere",
    "Blackbody",
    "Disc",
    "Envelope",
    "Extinction",
    "Filter",
    "Law",
    "Orbit",
    "Spin",
    "Spot",
    "Star",
    "System",
    "ThirdLight",
    "XraySource",
    "load",
    "save",
]
