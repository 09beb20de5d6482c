"""Curves and derived values against other codes' converged results, at the default accuracy."""

import json

import numpy as np
import pandas as pd
import pytest

import atmgrid
import synth
from tests.synth.systems import REFERENCE

# The tolerances in ppm and km/s. Each is a few times the reference's own error, as its coarser runs show it:
# PHOEBE's error falls about as 1/triangles. They are all tighter than those of about.json.
CASES = {
    "giant": (12, 0.002),
    "detached": (10, 0.002),
    "total_eclipse": (15, 0.002),
    "algol": (60, 0.04),
    "reflection": (60, 0.15),
    "rz_sct": (40, 0.02),
    "eccentric": (100, 0.01),  # one stray point of the reference, at phase 0.80, is 65 ppm off
    "spot": (900, 0.02),
    "overcontact": (90, 0.05),
    "beaming": (90, 0.012),
    "third_fraction": (60, 0.01),
    "dark_disc": (800, None),
    "luminous_disc": (300, None),
    "giant_kurucz": (20, None),
    "supergiant_spherical": (20, None),
    "light_time": (60, 0.01),
    "apsidal": (40, 0.012),
    "period_change": (60, 0.012),
    "redshift": (30, 0.01),
    "misaligned": (80, 0.012),
}
DERIVED = {
    "mass_msun": "mass",
    "r_volume_rsun": "radius",
    "potential_kopal": "potential",
    "fill_factor": "fill",
    "teff_mean_K": "teff",
    "teff_pole_K": "polar_teff",
    "logg_pole_cgs": "polar_logg",
}


@pytest.fixture(params=CASES)
def case(request):
    folder = REFERENCE / request.param
    system = synth.load(folder / "system.yaml")
    if table := system.star1.atmosphere.cube:
        system = system.replace(
            {"star1.atmosphere.cube": request.getfixturevalue("check_data") / "elc" / table.name}
        )
    return (
        system,
        atmgrid.read_table(folder / "expected.csv"),
        json.loads((folder / "about.json").read_text()),
        *CASES[request.param],
    )


def test_flux_and_velocities(case):
    system, expected, about, ppm, kms = case
    if "normalised_at_time" in about:
        curve = synth.light_curve(system, times=expected.column("time"))
        quadrature = synth.light_curve(system, times=about["normalised_at_time"])["flux"].isel(time=0)
    else:
        curve = synth.light_curve(system, expected.column("phase"))
        quadrature = synth.light_curve(system, 0.25)["flux"].isel(phase=0)
    for band in system.bands:
        relative = (curve["flux"] / quadrature).sel(band=band.name).values
        assert relative == pytest.approx(expected.column(f"flux_{band.name}"), abs=1e-6 * ppm)
    for star in (1, 2) if kms else ():
        wanted = pytest.approx(expected.column(f"rv{star}"), abs=kms, nan_ok=True)
        assert curve["rv"].sel(star=star).values == wanted
    if "flux_at_quadrature" in about:
        assert quadrature.item() == pytest.approx(about["flux_at_quadrature"], rel=3e-3)
    for band, ratio in about.get("flux_over_V_at_quadrature", {}).items():
        assert float(quadrature.sel(band=band) / quadrature.sel(band="V")) == pytest.approx(ratio, rel=3e-4)

    values = synth.derived(system)
    for star, known in about.get("derived", {}).items():
        ours = {name: values[f"{star}.{DERIVED[name]}"] for name in known if name in DERIVED}
        ours["r_pole_over_a"] = values[f"{star}.polar_radius"] / values["orbit.separation"]
        assert ours == pytest.approx(known, rel=1e-4)


def test_kernels():
    system = synth.load(REFERENCE / "kernel" / "system.yaml")
    for (phase, star), rows in pd.read_csv(REFERENCE / "kernel" / "expected.csv").groupby(["phase", "star"]):
        kernel = synth.kernel(system, phase, star=int(star))
        offset = rows["velocity"].to_numpy()[:, None] - kernel["velocity"].values
        gaussian = np.exp(-0.5 * (offset / 5.0) ** 2) / (5.0 * np.sqrt(2 * np.pi))
        smoothed = np.trapezoid(gaussian * kernel.values, kernel["velocity"].values)
        assert smoothed == pytest.approx(rows["kernel"].to_numpy(), abs=0.004 * rows["kernel"].max())


@pytest.mark.parametrize("name", ["giant", "algol", "total_eclipse", "overcontact"])
def test_accuracy_converges(name):
    system = synth.load(REFERENCE / name / "system.yaml")
    phases = np.linspace(0.0, 0.5, 26)
    *curves, best = (
        synth.light_curve(system.replace({"accuracy": n}), phases)["flux"] for n in (0.5, 1, 2, 5)
    )
    coarse, default, fine = (float(abs(curve - best).max() / best.max()) for curve in curves)
    assert fine < default < coarse
    assert default < 5e-5
    assert fine < 1e-5
