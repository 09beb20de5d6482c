"""Temperature maps of two invented stars: one heated by its companion, and one by X-rays past a disc."""

import matplotlib.pyplot as plt
import numpy as np
from style import WIDTH, save

import atmgrid
import synth

# Without limb darkening, a black body's intensity tells its temperature.
UNIFORM = {"blackbody": {"law": "linear", "coefficients": [0.0]}}
DONOR = {"fill": 1.0, "beta": 0.08, "albedo": 0.5, "atmosphere": UNIFORM}
SYSTEMS = {
    "Reflection": synth.System(
        orbit={"period": 2.9, "separation": 14.0, "mass_ratio": 4.0, "inclination": 82.0},
        star1=DONOR | {"teff": 4800},
        star2={"radius": 2.8, "teff": 12000, "albedo": 1.0, "atmosphere": UNIFORM},
    ),
    "X-ray heating": synth.System(
        orbit={"period": 2.6, "separation": 14.0, "mass_ratio": 4.0, "inclination": 82.0},
        star1=DONOR | {"teff": 4800},
        disc={"inner_radius": 0.05, "outer_radius": 3.0, "opening_angle": 4.0, "temperature": 0},
        xray={"luminosity": 6e35},
    ),
}
PHASE, CENTRE = 0.17, -11.2  # star 1 is so many solar radii from the centre of mass

temperatures = np.geomspace(2000.0, 20000.0, 400)
intensities = atmgrid.load_band("V").planck(temperatures)
figure, panels = plt.subplots(1, 2, figsize=(WIDTH, 3.0))
for panel, (title, system) in zip(panels, SYSTEMS.items(), strict=True):
    middle = CENTRE * np.sin(2.0 * np.pi * PHASE)
    sky = synth.image(system, PHASE, "V", pixels=500).sel(x=slice(None, middle + 4.9))
    on_star = (sky > 0.0).rolling(x=3, y=3, center=True).min() == 1  # the limb's pixels are partly sky
    teff = sky.copy(data=np.interp(sky, intensities, temperatures)).where(on_star).dropna("y", how="all")
    shown = panel.pcolormesh(teff.x, teff.y, teff, cmap="inferno", vmin=4000, vmax=5900)
    panel.set(aspect="equal", title=f"{title} (invented)")
    panel.set_axis_off()
figure.colorbar(shown, ax=panels, label="Temperature (K)", shrink=0.9)
save(figure, "heating")
