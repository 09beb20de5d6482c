"""Why the limbs are aligned: a giant's profile interpolated between two gravities, with and without it."""

import numpy as np
from matplotlib import pyplot
from style import BLUE, GREY, RED, WIDTH, save

from atmgrid.grids.idealised import grey_spectrum
from atmgrid.models.limb_diagnostics import mu_edge
from atmgrid.query.interpolation.profiles import matching_mu

TEFF, GRAVITIES, WAVELENGTH = 4500.0, (0.0, 0.5, 1.0), 8000.0
MU = np.linspace(0, 1, 2001)


def model(logg: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An idealised giant's angles, its intensities at one wavelength, and its limb."""
    spectrum = grey_spectrum(TEFF, logg, wavelength=np.array([WAVELENGTH, WAVELENGTH + 1]))
    intensity = spectrum.intensity[:, 0]
    return spectrum.mu, intensity, mu_edge(spectrum.mu, intensity)


low, middle, high = map(model, GRAVITIES)
ends = (low, high)
# Half-way between the only two nodes of an axis, each method's weights are ½.
linear = np.mean([np.interp(MU, mu, intensity) for mu, intensity, _ in ends], axis=0)
edge = np.mean([own**0.25 for *_, own in ends]) ** 4
centre = np.exp(np.mean([np.log(intensity[-1]) for _, intensity, _ in ends]))
shapes = [np.interp(matching_mu(MU, edge, own), mu, intensity / intensity[-1]) for mu, intensity, own in ends]
smooth = centre * np.mean(shapes, axis=0)

figure, panels = pyplot.subplots(1, 2, figsize=(WIDTH, 3.3), sharey=True)
unit = middle[1][-1]
cases = (("linear: blended at the same μ", linear, RED), ("smooth: limbs aligned first", smooth, BLUE))
for ax, (title, blend, colour) in zip(panels, cases, strict=True):
    for (mu, intensity, own), logg, side in zip(ends, GRAVITIES[::2], (1, -1), strict=True):
        ax.plot(mu, intensity / unit, color=GREY, linewidth=0.9)
        ax.text(own + 0.02 * side, 0.12, f"log g {logg:g}", color=GREY, ha="left" if side > 0 else "right")
    ax.plot(MU, blend / unit, color=colour, linewidth=2, label="interpolated to log g 0.5")
    ax.plot(middle[0], middle[1] / unit, "k.", markersize=3.5, label="the model at log g 0.5")
    ax.set(title=title, xlabel="μ", xlim=(0.1, 0.6), ylim=(-0.02, 0.95))
    ax.legend(loc="upper left")
panels[0].set_ylabel("I(μ) / I(1)")
figure.suptitle(f"Idealised grey giants of {TEFF:g} K, at {WAVELENGTH:g} Å", fontsize=10, color=GREY)
save(figure, "limb_alignment")
