"""A system, its observations and its free keys; and the two ways to solve for them."""

from __future__ import annotations

import os
from pathlib import Path

from ..observables.arguments import whole
from . import outcomes
from .noise_keys import noise_values
from .objective import Objective
from .result import Fit
from .workers import usable_cores

_MAX_STEPS = 500


class Problem(Objective):
    """What to fit: a starting system, its observations, and the keys that are free.

    Each light curve's scale or zero point, and the systemic velocity, are solved for directly. A problem can be
    pickled, and so can its `log_probability`.

    Parameters
    ----------
    system : System
        The starting point, which also holds every value that is not free.
    observations : Observations or sequence of Observations
        Light curves and velocity curves. A system that names no bands and no cubes takes the observed bands.
    free : str or iterable of str
        Dotted keys, such as ``"orbit.inclination"``; in one string, parted by commas. ``radius_sum``,
        ``radius_ratio`` and ``teff_ratio`` can be free too.
    bounds : dict, optional
        (low, high) for a free key, in its own unit, with None for an open end. The default is its physical range.
    priors : dict, optional
        The (mean, width) of a Gaussian, in its own unit, for a free key, a name that `derived` gives,
        ``light_ratio.BAND``, or ``parallax`` in mas.
    rv_offsets : bool, optional
        Give each velocity curve its own systemic velocity.
    keplerian : bool, optional
        Fit the velocities of the centres of mass. By default they are weighted by the light of each star's surface.

    Raises
    ------
    AtmgridError
        If a key cannot be fitted, a band is not the system's, or the starting system cannot be computed.
    """

    def least_squares(
        self, *, max_steps: int = _MAX_STEPS, workers: int | None = None, progress: bool = False
    ) -> Fit:
        """Descend from the start to the nearest minimum of χ², fitting any noise and clipping on the way.

        Parameters
        ----------
        max_steps : int, optional
            The most trial steps to take.
        workers : int, optional
            The number of cores to use; by default, all that this process may. The result does not depend on it.
        progress : bool, optional
            Show the number of models so far, and the least χ².

        Returns
        -------
        Fit
            With errors from the covariances at the minimum, or near a bound from the profile of χ².

        Raises
        ------
        AtmgridError
            If a curve was plainly misread: magnitudes as fluxes, the wrong star, or half a cycle off.
        """
        return outcomes.by_least_squares(
            self, whole("max_steps", max_steps, 1, 10**6), _cores(workers), progress
        )

    def sample(
        self,
        steps: int,
        *,
        walkers: int | None = None,
        burn: int | None = None,
        seed: int = 0,
        workers: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool = False,
    ) -> Fit:
        """Sample the posterior with emcee, starting near the least-squares solution.

        Priors are flat in each free key within its bounds, times any Gaussians. Fitted noise is sampled too.

        Parameters
        ----------
        steps : int
            The length of the chain, including any steps that `checkpoint` holds already.
        walkers : int, optional
            By default four for each free key and noise parameter, and at least 16.
        burn : int, optional
            The steps to discard; a third by default.
        seed : int, optional
            The chain depends on this, but not on `workers` or on interruptions.
        workers : int, optional
            The number of cores to use; by default, all that this process may.
        checkpoint : str or path, optional
            A file in which the chain is kept, and from which it carries on if the file exists.
        progress : bool, optional
            Show a progress bar.

        Returns
        -------
        Fit
            With medians as its `values`, and with `intervals` and `samples`.

        Raises
        ------
        AtmgridError
            As `least_squares` does, or if `checkpoint` is damaged or holds the chain of another problem.
        """
        from . import posterior

        count = len(self.free) + len(noise_values(self))
        steps = whole("steps", steps, 2, 10**8)
        walkers = whole(
            "walkers", max(16, 4 * count) if walkers is None else walkers, max(4, 2 * count), 10**4
        )
        if burn is not None:
            whole("burn", burn, 0, steps - 1)
        settings = posterior.Settings(
            steps,
            walkers,
            whole("seed", seed, 0, 2**32 - 1),
            _cores(workers),
            None if checkpoint is None else Path(checkpoint),
            progress,
        )
        return outcomes.by_sampling(self, _MAX_STEPS, settings, burn)


def _cores(workers: int | None) -> int:
    return usable_cores() if workers is None else whole("workers", workers, 1, 1024)
