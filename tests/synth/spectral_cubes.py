"""Generated spectral cubes: black bodies with made-up lines and limb darkening. None is a real atmosphere."""

import numpy as np

import atmgrid

MU = np.linspace(0, 1, 11)
LINE, LINE_SIGMA, STEP = 5000.0, 3.0, 1.5  # Å, km/s and km/s
C = 299792.458


def _build(path, teffs, loggs, wavelength, intensity, mu=MU):
    models = (
        atmgrid.Spectrum(teff, logg, 0.0, mu, wavelength, intensity(teff, logg), idealised=True)
        for teff in teffs
        for logg in loggs
    )
    atmgrid.build(models, spectra=path, resolution="native")
    return path


def broad(path, *, spherical=False):
    """3000–11000 Å, with a trough that deepens in cool stars, and a limb that is darker in the blue."""
    wavelength = np.geomspace(3000, 11000, 400)
    mu = np.union1d(MU, [0.12, 0.14, 0.15, 0.16, 0.17, 0.18]) if spherical else MU

    def intensity(teff, logg):
        trough = 1 - (0.3 + 0.03 * logg) * (4000 / teff) * np.exp(-(((wavelength - 5200) / 400) ** 2))
        limb = 1 - np.outer(1 - mu, 0.6 * np.sqrt(5000 / wavelength))
        edge = np.clip((mu - 0.14) / 0.03, 1e-6, 1)[:, None] if spherical else 1
        return atmgrid.planck(wavelength, teff) * trough * limb * edge

    return _build(path, np.geomspace(3500, 12000, 12).round(-1), (1.0, 3.0, 5.0), wavelength, intensity, mu)


def narrow(path):
    """One Gaussian line, half as deep as a flat continuum, under a linear law of 0.6."""
    velocity = STEP * np.arange(-800, 801)
    line = 1 - 0.5 * np.exp(-0.5 * (velocity / LINE_SIGMA) ** 2)
    intensity = np.outer(0.4 + 0.6 * MU, line)
    return _build(
        path, (4000, 8000), (2.0, 5.0), LINE * (1 + velocity / C), lambda teff, _: intensity * teff**4 * 1e-9
    )
