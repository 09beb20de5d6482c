"""μ_cut, lost light and mu_edge, marked on the profile of an idealised spherical giant."""

import matplotlib.pyplot as plt
import numpy as np
from style import BLUE, GREEN, GREY, ORANGE, RED, WIDTH, save

import atmgrid
from atmgrid.grids.idealised import grey_spectrum
from atmgrid.models.limb_diagnostics import FITTED_RAYS, linearised_profile

TEFF, LOGG, BAND = 4000, 0.5, "K"


def main() -> None:
    model = atmgrid.build(grey_spectrum(TEFF, LOGG), bands=[BAND]).squeeze()
    mu, intensity = model.native_mu.values, model.native_intensity.values
    intensity = intensity / intensity[-1]
    line, radius = linearised_profile(mu, intensity), np.sqrt(1 - mu**2)
    cut, edge = float(model.mu_cut), float(model.mu_edge)

    figure = plt.figure(figsize=(WIDTH, 3.4))
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    left.plot(mu, intensity, ".-", color=BLUE, markersize=4, linewidth=1, label="the model's rays")
    left.plot(mu, line, "--", color=GREY, label="the linearised profile")
    left.plot(
        mu[-FITTED_RAYS:], intensity[-FITTED_RAYS:], "o", color=GREY, mfc="none", label="the ten fitted rays"
    )
    lost = f"lost light: {float(model.lost_light):.1f}% of the flux"
    left.fill_between(mu, intensity, line, color=ORANGE, alpha=0.35, linewidth=0, label=lost)
    left.axvline(cut, color=RED, linewidth=1)
    left.text(cut + 0.015, 0.97, rf"$\mu_\mathrm{{cut}}$ = {cut:.3f}", color=RED)
    left.set(xlim=(0, 1.02), ylim=(0, 1.06), xlabel=r"$\mu$", ylabel=rf"$I(\mu)\,/\,I(1)$ in {BAND}")
    left.legend(loc="lower right", fontsize=9)

    limb = np.sqrt(1 - edge**2)
    right.plot(radius, intensity, ".-", color=BLUE, markersize=4, linewidth=1)
    right.axvline(limb, color=GREEN, linewidth=1)
    label = rf"$\mu_\mathrm{{edge}}$ = {edge:.3f}" + f"\n$r$ = {limb:.3f}"
    right.text(limb - 0.003, 0.9, label, color=GREEN, ha="right")
    right.set(xlim=(0.88, 1), xlabel=r"$r = \sqrt{1 - \mu^2}$")
    figure.suptitle(f"An idealised grey giant of {TEFF} K and log g = {LOGG}", fontsize=10)
    save(figure, "limb_diagnostics")


if __name__ == "__main__":
    main()
