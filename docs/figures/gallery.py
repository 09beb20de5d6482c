"""Four invented binaries on the sky, each above its light curve."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import PowerNorm
from style import WIDTH, save

import synth

GREY_STAR = {"atmosphere": {"blackbody": {"law": "linear", "coefficients": [0.6]}}}
SYSTEMS = {
    "Detached, eccentric": synth.System(
        orbit={
            "period": 4,
            "mass1": 1.5,
            "mass_ratio": 0.8,
            "inclination": 86,
            "eccentricity": 0.25,
            "omega": 20,
        },
        star1=GREY_STAR | {"radius": 2.2, "teff": 6800},
        star2=GREY_STAR | {"radius": 1.5, "teff": 6000},
    ),
    "Semidetached": synth.System(
        orbit={"period": 2.9, "separation": 14, "mass_ratio": 0.25, "inclination": 78},
        star1=GREY_STAR | {"radius": 2.8, "teff": 10000, "albedo": 1.0},
        star2=GREY_STAR | {"fill": 1.0, "teff": 5200, "albedo": 0.5},
    ),
    "Contact": synth.System(
        orbit={"period": 0.37, "mass1": 1.2, "mass_ratio": 0.4, "inclination": 83},
        envelope={"fillout": 0.25},
        star1=GREY_STAR | {"teff": 6200},
        star2=GREY_STAR | {"teff": 6400},
    ),
    "Donor and disc": synth.System(
        orbit={"period": 2.62, "k1": 215, "mass_ratio": 2.5, "inclination": 74},
        star1=GREY_STAR | {"fill": 1.0, "teff": 6300},
        disc={"inner_radius": 0.5, "outer_radius": 5.2, "opening_angle": 4, "temperature": 10000, "xi": -0.3},
    ),
}

phases = np.linspace(-0.25, 0.75, 161)
figure, panels = plt.subplots(2, 4, figsize=(WIDTH, 3.5), height_ratios=(1.0, 1.4))
for (above, below), (title, system) in zip(panels.T, SYSTEMS.items(), strict=True):
    sky = synth.image(system, 0.15, "V", pixels=160)
    above.pcolormesh(sky.x, sky.y, sky, cmap="afmhot", norm=PowerNorm(0.4, 0.0, 1.3 * float(sky.max())))
    above.set(facecolor="black", xticks=[], yticks=[])
    above.use_sticky_edges = False
    above.set_aspect("equal", adjustable="datalim")
    above.set_title(title, fontsize="medium")
    flux = synth.light_curve(system, phases).flux.sel(band="V")
    below.plot(phases, flux / flux.max())
    below.set(xlabel="Phase", xticks=[0.0, 0.5], ylim=(0.35, 1.03))
    below.label_outer()
panels[1, 0].set_ylabel("Relative flux in V")
figure.suptitle("Invented systems, with black-body intensities", fontsize="small")
save(figure, "gallery")
