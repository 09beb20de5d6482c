"""From observed curves to parameters with errors.

`problem` is the way in. `objective` turns values of the free keys (`space`) into χ², through a `model` (`ratios`,
`prediction`, `priors`) and its `trial` against the data (`levels`, `noise`, `calibration`). `optimiser` finds its
minimum, in turn with `noise_fit`; `curvature` and `profiles` give the errors there, with `differences`; `posterior`
samples it, with `scorer` and `chain`. `outcomes` runs those steps, which share their `work` and `workers`, and
`diagnosis` and `noise_notes` write the notes. The result is a `solution`, which `report`, `tables` and the plots
present, and `result` hands to the user. A `setup_file` says what to fit.
"""

from ..observations.curve import Observations
from ..observations.reading import read_observations
from .problem import Problem
from .result import Fit

__all__ = ["Fit", "Observations", "Problem", "read_observations"]
