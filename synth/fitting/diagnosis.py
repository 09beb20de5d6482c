"""What the user must be told: data that were misread, and errors that cannot be taken at face value."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.special import chdtr

from atmgrid import AtmgridError

from ..integration.provenance import COMPOSITE
from ..observations.curve import Observations
from ..radiation.coverage import NOTICEABLE, per_cent
from ..system import System
from ..system.orbital_elements import SCALES
from .curvature import Curvature
from .linear import chi2
from .noise import Noise
from .objective import Objective
from .trial import Trial

HALF_CYCLE = (
    "Star 2 is in front at phase 0. For phases that count from the other conjunction, as ELC's do on a "
    "circular orbit, add 0.5 to orbit.phase_shift."
)
_ASTRAY = 0.7  # a model that leaves this share of a curve's variation does not follow it
_CLEAR = 25.0  # a difference in χ² of five standard deviations
_MISSED = (3.0, 0.03)  # a median residual worth a note: in errors, and as a share of the velocities' spread
_ALIKE = 0.6  # the correlation above which two curves have the same shape


def listed(names: list[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def about_the_data(objective: Objective) -> Iterator[str]:
    """What was noted as the curves were read, brought onto one scale of time, and calibrated."""
    for curve in objective.observations:
        yield from curve.notes
    yield from objective.time_notes
    yield from objective.calibration.notes


def about_the_match(objective: Objective, best: Trial) -> tuple[list[str], bool]:
    """Notes, and whether the model follows the curves. A curve that was plainly misread is an error."""
    system, curves, follows = objective.first.system, objective.observations, True
    notes: list[str] = []
    half_cycle_on = system.replace({"orbit.phase_shift": system.orbit.phase_shift + 0.5})
    as_given, half_on = objective.work.workers.map(
        lambda own: objective.predict(own).raw, [system, half_cycle_on]
    )
    chi2_as_given = chi2_half_on = 0.0
    for k, (curve, noise) in enumerate(zip(curves, objective.noises, strict=True)):
        # Fitted noise would swallow a bad model's residuals, so the scatter from point to point serves here.
        residuals = curve.values - best.models[k]
        errors = noise.in_file_order(noise.at(noise.first_guess(residuals[noise.order])).white)
        data = curve.values, errors
        chi2_constant, chi2_best = (
            chi2("rv", np.zeros(len(curve)), *data),
            float(((residuals / errors) ** 2).sum()),
        )
        chi2_as_given += chi2(curve.kind, as_given[k], *data)
        chi2_half_on += chi2(curve.kind, half_on[k], *data)
        hardly_varies = chi2_constant < 3.0 * len(curve) + _CLEAR
        if hardly_varies or chi2_best < _ASTRAY * chi2_constant or _shows_through(curve, noise, residuals):
            notes += _about_missed_velocities(curve, residuals)
            continue
        follows = False
        # The shapes alone are compared, since the start may be far off in amplitude.
        sign = -1.0 if curve.kind == "mag" else 1.0
        likeness, likeness_half_on = (_correlation(sign * raw[k], *data) for raw in (as_given, half_on))
        causes = []
        if likeness < -_ALIKE:
            other = {"flux": "magnitudes, not fluxes", "mag": "fluxes, not magnitudes"}
            causes.append(f"these are {other.get(curve.kind, 'the other star’s velocities')}")
        if likeness_half_on > max(_ALIKE, likeness + 0.3):
            causes.append(f"the phases are half a cycle off. {HALF_CYCLE}".removesuffix("."))
        if causes:
            raise AtmgridError(
                f"{curve.source}: the model cannot follow this curve, but would if {', or if '.join(causes)}."
            )
        notes.append(
            f"{curve.source}: the model does not follow this curve (χ² = {chi2_best:.6g}, and "
            f"{chi2_constant:.6g} for a constant), so do not use these values. Check the period, the zero of phase, "
            "the kinds and units of the columns, and the starting values."
        )
    if chi2_half_on < 0.5 * chi2_as_given - _CLEAR:
        notes.append(
            f"The starting system matches far better half a cycle on (χ² = {chi2_half_on:.6g}, "
            f"not {chi2_as_given:.6g}), so the stars may have changed places in this fit. {HALF_CYCLE}"
        )
    return notes + list(_about_chi2(objective, best)), follows


def _about_missed_velocities(curve: Observations, residuals: np.ndarray) -> Iterator[str]:
    """Fitted noise makes χ² look right even for velocities that are out of step with the eclipses."""
    if curve.kind != "rv" or not curve.has_errors:
        return
    missed, times = (float(np.median(np.abs(residuals) / unit)) for unit in (1.0, curve.errors))
    if times > _MISSED[0] and missed > _MISSED[1] * np.std(curve.values):
        yield (
            f"{curve.source}: the model misses these velocities by typically {missed:.2g} km/s, {times:.0f} times "
            "their errors, so the masses may be biased. Check the period, the zero of their times, and the "
            "eccentricity."
        )


def _shows_through(curve: Observations, noise: Noise, residuals: np.ndarray) -> bool:
    """Whether the model is clearly better than none, where red noise makes most of a curve's variation."""
    if noise.kind != "red":
        return False
    columns = np.column_stack([curve.values - np.median(curve.values), residuals])[noise.order]
    without, with_model = (noise.whiten(columns) ** 2).sum(axis=0)
    return bool(with_model < without - 4.0 * _CLEAR)


def _correlation(model: np.ndarray, values: np.ndarray, errors: np.ndarray) -> float:
    """Pearson's coefficient with weights 1/error²; 0 for a constant model."""
    if np.ptp(model) <= 1e-9 * np.abs(model).max():
        return 0.0
    matrix = np.cov(model / np.ptp(model), values / np.ptp(values), aweights=(errors.min() / errors) ** 2)
    return float(matrix[0, 1] / np.sqrt(matrix[0, 0] * matrix[1, 1]))


def _about_chi2(objective: Objective, best: Trial) -> Iterator[str]:
    """A χ² that chance gives less than once in 1000, and by a margin that matters; and priors that are strained."""
    dof = objective.dof
    ratio, below = best.cost / max(dof, 1), chdtr(max(dof, 1), best.cost)
    if dof and ratio > 1.2 and below > 0.999:
        yield (
            f"χ² is {ratio:.3g} times the degrees of freedom: this is a false minimum, the model lacks "
            f"something, or the data's errors are too small. The errors here are not scaled for it, and are "
            f"too small by a factor of {ratio**0.5:.3g} or more. To fit the noise, give noise: scale, jitter or red."
        )
    elif dof and ratio < 0.5 and below < 0.001:
        yield (
            f"χ² is only {ratio:.2g} times the degrees of freedom, so the data's errors look too large, "
            "and with them the errors here."
        )
    for (key, (mean, width)), pull in zip(
        objective.priors.items(), best.residuals[objective.points :], strict=False
    ):
        if abs(pull) > 3.0:
            yield f"{key} lies {abs(pull):.1f} σ from its prior of {mean:.10g} ± {width:g}."


def _scale_key(system: System) -> str:
    return next(f"orbit.{name}" for name in SCALES if getattr(system.orbit, name) is not None)


def held_in_the_masses(objective: Objective) -> list[str]:
    """The keys that the masses depend on, but that are not free."""
    system = objective.first.system
    keys = (_scale_key(system), "orbit.k2" if system.orbit.k2 else "orbit.mass_ratio", "orbit.inclination")
    return [key for key in keys if key not in objective.free]


def about_the_model(objective: Objective, best: Trial) -> Iterator[str]:
    """Where the intensities come from, and what the result takes for granted."""
    if best.provenance.idealised:
        yield "The intensities come from an idealised atmosphere, not from a published model."
    if best.provenance.composite:
        yield COMPOSITE
    yield from best.provenance.cautions
    for number, share in enumerate(best.provenance.off_grid, 1):
        if share > NOTICEABLE:
            yield f"{per_cent(share)} of star {number}'s light comes from outside its cube."
    if held := {key: value for key, value in objective.held.items() if key not in objective.free}:
        afresh = best.system.replace({"reflection": best.system.reflection} | dict.fromkeys(held))
        for key in (key for key, value in held.items() if afresh.get(key) != value):
            yield (
                f"{key} was left out, and was held at {held[key]:g}, the default for the starting temperature. "
                f"At the fitted temperature the default is {afresh.get(key):g}; state the one that you mean."
            )
    scale = _scale_key(best.system)
    if scale in objective.free and all(curve.kind != "rv" for curve in objective.observations):
        yield (
            f"With no velocities, {scale} and the masses rest on the radii that were held, on priors or on "
            "the atmospheres' gravities. Light curves alone do not measure them."
        )
    if exact := held_in_the_masses(objective):
        yield f"The masses and their errors take as exact what was not free: {listed(exact)}."


def about_the_bounds(objective: Objective, curvature: Curvature, profiled: list[str]) -> Iterator[str]:
    """The keys that sit on a bound, whether their own or one that the model sets; and those that were profiled."""
    if profiled:
        yield (
            f"Covariances do not hold at a bound, so the intervals come from the profile of χ² in {listed(profiled)}. "
            "Each error is the longer side of its interval."
        )
    blocked: dict[str, list[str]] = {}
    for index, (side, reason) in curvature.bounds.items():
        key = objective.free[index]
        if reason:
            blocked.setdefault(reason.split(":")[0], [reason]).append(key)
        else:
            name, edge = ("upper", objective.space.high) if side > 0 else ("lower", objective.space.low)
            yield f"{key} sits on its {name} bound, {edge[index]:.10g}, so its error holds to one side only."
    for reason, *keys in blocked.values():
        yield (
            f"The fit sits on a bound set by the model, in {listed(keys)}, so the errors hold to one side "
            f"only. One step further, {reason}"
        )


def about_the_errors(
    objective: Objective, values: dict[str, float], all_errors: dict[str, float], covariance: np.ndarray
) -> Iterator[str]:
    """The limits of errors that come from a covariance matrix."""
    keys, space = objective.free, objective.space
    errors = np.sqrt(np.diag(covariance))
    if unknown := [key for key, error in zip(keys, errors, strict=True) if np.isinf(error)]:
        what = (
            "it has no effect on them, so its value is not a measurement"
            if len(unknown) == 1
            else "they are degenerate or have no effect, so their values are not measurements"
        )
        yield f"These data do not determine {listed(unknown)}: {what}. Hold a key, or add data or a prior."
    wide = np.isfinite(errors) & (errors > 0.3 * np.minimum(space.scale, space.high - space.low))
    vague = [keys[k] for k in np.flatnonzero(wide)]
    vague += [key for key in ("star1.mass", "star2.mass") if 0.2 * values[key] < all_errors[key] < np.inf]
    if vague:
        yield (
            f"These data barely constrain {listed(vague)}. "
            "Errors this large are only a guide; sample the posterior, with bounds or priors."
        )
    for first, second in combinations(np.flatnonzero(np.isfinite(errors) & (errors > 0.0)), 2):
        if abs(rho := covariance[first, second] / errors[first] / errors[second]) > 0.995:
            yield (
                f"{keys[first]} and {keys[second]} are nearly degenerate (correlation {rho:+.4f}): "
                "the data fix a combination of them far better than either."
            )
