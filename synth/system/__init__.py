"""What the user says about a binary: typed, checked and immutable."""

from .files import load, save
from .parts import (
    Atmosphere,
    Blackbody,
    Disc,
    Envelope,
    Filter,
    Law,
    Orbit,
    Spot,
    Star,
    ThirdLight,
    XraySource,
)
from .whole import System

__all__ = [
    "Atmosphere",
    "Blackbody",
    "Disc",
    "Envelope",
    "Filter",
    "Law",
    "Orbit",
    "Spot",
    "Star",
    "System",
    "ThirdLight",
    "XraySource",
    "load",
    "save",
]
