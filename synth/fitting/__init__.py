"""From observed curves to parameters with errors."""

from .observations import Observations
from .problem import Problem
from .reading import read_observations
from .result import Fit

__all__ = ["Fit", "Observations", "Problem", "read_observations"]
