"""Fitted noise, baselines and clipping, on generated data whose truth is known."""

import numpy as np
import pytest

import synth
from atmgrid import AtmgridError
from benchmarks.coverage import TIMES, TRUTH, random_walk
from synth.fitting.misfit import may_be_stuck
from synth.fitting.noise import Noise

MODEL = synth.light_curve(TRUTH, times=TIMES)
FLUX = MODEL["flux"].values[:, 0] / MODEL["flux"].values.max()
NORMAL = np.random.default_rng(5).normal(size=len(TIMES))
START = TRUTH.replace({"star2.teff": 5300})


def fit(flux, error=1e-3, time=TIMES, **treatment):
    curve = synth.Observations(band="V", time=time, flux=flux, error=error, **treatment)
    return synth.Problem(START, curve, ["star2.teff", "star2.radius"]).least_squares()


def pull(result):
    return (result.values["star2.teff"] - 5500) / result.errors["star2.teff"]


@pytest.fixture(scope="module")
def honest():
    return fit(FLUX + 1e-3 * NORMAL)


def test_whitening_is_that_of_the_covariance_matrix():
    rng = np.random.default_rng(0)
    time, errors, residuals = (
        rng.uniform(0, 9, 40),
        rng.uniform(1, 2, 40) * 1e-17,
        rng.normal(size=40) * 1e-17,
    )
    curve = synth.Observations(band="V", time=time, flux=1e-14 + residuals, error=errors, noise="red")
    noise = Noise(curve).at([0.5e-17, 3e-17, 0.7])
    apart = np.sqrt(3) * np.abs(time[:, None] - time) / 0.7
    red = 9e-34 * (1 + apart) * np.exp(-apart)
    matrix = red + np.diag(errors**2 + 0.25e-34)
    whitened = noise.whiten(residuals[noise.order, None])
    assert (whitened**2).sum() == pytest.approx(residuals @ np.linalg.solve(matrix, residuals), rel=1e-4)
    assert noise.log_determinant == pytest.approx(
        np.linalg.slogdet(matrix / np.median(errors) ** 2)[1], abs=0.01
    )
    course = noise.in_file_order(noise.red_part(residuals[noise.order]))
    assert 1e17 * course == pytest.approx(1e17 * red @ np.linalg.solve(matrix, residuals), abs=1e-3)


@pytest.mark.parametrize(
    ("error", "noise", "key", "value"),
    [(2.5e-4, "scale", "scale", 4.0), (6e-4, "jitter", "jitter", 8e-4), (4e-3, "scale", "scale", 0.25)],
)
def test_wrong_errors_are_mended(honest, error, noise, key, value):
    result, key = fit(FLUX + 1e-3 * NORMAL, error, noise=noise), f"noise.V.{key}"
    assert result.converged
    assert result.chi2 == pytest.approx(result.dof, rel=2e-3)  # the restricted likelihood's own result
    assert result.values[key] == pytest.approx(value, abs=2.5 * result.errors[key])
    assert result.errors[key] == pytest.approx(
        value / np.sqrt(2 * 477) * (1e-3 / 8e-4) ** (2 * ("jitter" in key)), rel=0.15
    )
    scatter = np.sqrt(honest.chi2 / honest.dof)
    assert result.errors["star2.teff"] == pytest.approx(scatter * honest.errors["star2.teff"], rel=0.01)


def test_a_file_without_errors_has_their_scale_fitted(honest):
    result = fit(FLUX + 1e-3 * NORMAL, None)
    assert result.errors["star2.teff"] == pytest.approx(honest.errors["star2.teff"], rel=0.08)


def test_red_noise_widens_the_errors_and_is_pointed_out_otherwise(honest):
    walk = 2e-3 * random_walk(np.random.default_rng(1))
    white, red = (fit(FLUX + 1e-3 * NORMAL + walk, noise=noise) for noise in ("scale", "red"))
    assert any("neighbouring residuals are correlated" in note for note in white.notes)
    assert not any("correlated" in note for note in (*red.notes, *honest.notes))
    assert red.errors["star2.teff"] > 1.5 * white.errors["star2.teff"]
    assert abs(pull(red)) < 2.5
    # A random walk is rougher than the kernel, so its fastest part is found as jitter.
    found = np.hypot(red.values["noise.V.amplitude"], red.values["noise.V.jitter"])
    assert found == pytest.approx(walk.std(), rel=0.25)
    assert np.corrcoef(red.red_noise["V"], walk)[0, 1] > 0.85
    assert red.curve_chi2["V"] == pytest.approx(red.chi2)


def test_each_stretch_has_its_own_baseline():
    time = TIMES + 5.0 * (np.arange(len(TIMES)) >= 250)  # a gap of two orbits
    trend = np.where(time < 6, 1.0 + 0.004 * time, 1.3 - 0.01 * time)
    shuffled = np.random.default_rng(0).permutation(len(time))
    result = fit((FLUX * trend + 1e-3 * NORMAL)[shuffled], time=time[shuffled], baseline=1)
    assert result.dof == len(time) - 2 - 4
    assert result.chi2 == pytest.approx(NORMAL @ NORMAL, abs=15)
    assert abs(pull(result)) < 2.5
    flat = (result.models["V"] - result.baselines["V"]) / FLUX[shuffled]
    assert flat == pytest.approx(trend.mean(), rel=1e-3)


@pytest.mark.parametrize("noise", ["given", "scale", "red"])
def test_outliers_are_clipped_and_counted(honest, noise):
    flux = FLUX + 1e-3 * NORMAL
    flux[[3, 80, 81, 300]] += [0.05, 0.01, 0.3, -0.008]
    result = fit(flux, clip=5, noise=noise)
    assert result.problem.observations[0].dropped == 4
    assert any("clipped 4 of 480 points, beyond 5 σ" in note for note in result.notes)
    assert abs(pull(result) - pull(honest)) < 0.6


def test_a_few_velocities_share_the_systemic_one_and_have_their_own_jitter():
    rows, rng = np.arange(7, 480, 12), np.random.default_rng(3)
    curves = [
        synth.Observations(
            star=k,
            time=TIMES[rows],
            rv=MODEL["rv"].values[rows, k - 1] + 12 + rng.normal(0, size, 40),
            error=0.1,
            noise="jitter",
        )
        for k, size in ((1, 0.5), (2, 3.0))
    ]
    result = synth.Problem(TRUTH, curves, ["orbit.k1", "orbit.k2"]).least_squares()
    assert [result.values[f"noise.rv{k}.jitter"] for k in (1, 2)] == pytest.approx([0.5, 3.0], rel=0.3)
    assert result.values["orbit.gamma"] == pytest.approx(12, abs=0.25)
    assert result.errors["orbit.k2"] == pytest.approx(3.0 * np.sqrt(2 / 40), rel=0.3)


def test_the_noise_is_sampled_too():
    rows = np.arange(7, 480, 12)
    rv = MODEL["rv"].values[rows, 0] + NORMAL[:40]
    curve = synth.Observations(
        star=1, time=TIMES[rows], rv=rv, error=0.25, noise="scale", velocity="keplerian"
    )
    lone = TRUTH.replace({"star2": None, "star1.fill": 0.01})
    problem = synth.Problem(lone, curve, ["orbit.k1"])
    best, sampled = problem.least_squares(), problem.sample(60, walkers=8)
    assert sampled.chains["noise.rv1.scale"].shape[0] == 8
    for key in ("noise.rv1.scale", "orbit.k1"):
        assert sampled.values[key] == pytest.approx(best.values[key], abs=best.errors[key])
        assert sampled.errors[key] == pytest.approx(best.errors[key], rel=0.5)


def test_red_noise_needs_times():
    curve = synth.Observations(band="V", phase=TIMES / 2.5, flux=FLUX, error=1e-3, noise="red")
    with pytest.raises(AtmgridError, match="noise: red needs ten or more times"):
        synth.Problem(START, curve, "star2.teff")


def test_noise_that_is_yet_to_be_fitted_is_no_false_minimum():
    times = np.arange(400) * TRUTH.orbit.period / 200
    mag = -2.5 * np.log10(synth.light_curve(TRUTH, times=times)["flux"].values[:, 0])
    mag += 4e-3 * np.sin(2.9 * times) + np.random.default_rng(0).normal(0.0, 1e-3, len(times))

    def is_stuck(noise, shift=0.0):
        curve = synth.Observations(band="V", time=times, mag=mag, error=1e-3, noise=noise)
        problem = synth.Problem(TRUTH.replace({"orbit.phase_shift": shift}), curve, "star2.teff")
        return may_be_stuck(problem, problem.first)

    assert not is_stuck("red")
    assert is_stuck("given")
    assert is_stuck("red", shift=0.01)
