"""Cubes for the tests of synth."""

import numpy as np
import pytest

import atmgrid
from tests.synth import spectral_cubes


@pytest.fixture(scope="session")
def planck_cube(tmp_path_factory):
    """Makes generated cubes of black bodies, 3000–9000 K and log g 1–5, with a given limb profile."""
    folder = tmp_path_factory.mktemp("cubes")
    wavelength = np.geomspace(2500, 26000, 1500)

    def build(name, mu, profile):
        path = folder / f"{name}.zarr"
        if not path.exists():
            models = [
                atmgrid.Spectrum(
                    teff,
                    logg,
                    0.0,
                    mu,
                    wavelength,
                    np.outer(profile(mu, logg), atmgrid.planck(wavelength, teff)),
                    idealised=True,
                )
                for teff in range(3000, 9001, 500)
                for logg in (1.0, 2.0, 3.0, 4.0, 5.0)
            ]
            atmgrid.build(models, path, bands=["B", "V", "K"])
        return path

    return build


@pytest.fixture(scope="session")
def linear_cube(planck_cube):
    """What `blackbody(0.6)` gives, as a cube."""
    return planck_cube("linear", np.linspace(0, 1, 21), lambda mu, logg: (0.4 + 0.6 * mu) / 0.8)


@pytest.fixture(scope="session")
def cut_cube(planck_cube):
    """Uniform discs that go dark between μ = 0.30 and 0.31."""
    mu = np.union1d(np.linspace(0, 1, 21), [0.28, 0.29, 0.305, 0.31, 0.32]).round(6)
    return planck_cube("cut", np.unique(mu), lambda mu, logg: np.clip((mu - 0.3) / 0.01, 0, 1))


@pytest.fixture(scope="session")
def broad_spectra(tmp_path_factory):
    """A generated spectral cube for 3000–11000 Å."""
    return spectral_cubes.broad(tmp_path_factory.mktemp("spectra") / "broad.zarr")


@pytest.fixture(autouse=True)
def one_core_by_default(monkeypatch):
    """Tests that count or interrupt a fit's models cannot see those of a worker process. Others ask for workers."""
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
