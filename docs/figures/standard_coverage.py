"""The standard grid's nodes at solar metallicity, by the family of models that gives their fluxes."""

import numpy as np
from matplotlib import pyplot
from style import BLUE, GREEN, GREY, ORANGE, RED, WIDTH, save

from atmgrid.grids.standard.joined_fluxes import LOGG, MH, NAMES, TEFF, joined

fluxes = joined(MH.tolist().index(0.0))
present = np.isfinite(fluxes.log_flux[..., 0])
teff, logg = np.meshgrid(TEFF, LOGG, indexing="ij")

figure, ax = pyplot.subplots(figsize=(WIDTH, 4.0))
for family, colour in (("tlusty", BLUE), ("coelho", GREEN), ("ck04", ORANGE), ("goettingen", RED)):
    own = present & (fluxes.sources == NAMES[family])
    ax.scatter(teff[own], logg[own], 9, colour, linewidth=0, label=NAMES[family])
mixed = present & ~np.isin(fluxes.sources, list(NAMES.values()))
ax.scatter(teff[mixed], logg[mixed], 9, "white", edgecolor=GREY, linewidth=0.7, label="two families joined")
ticks = [50000, 30000, 20000, 10000, 7000, 5000, 4000, 3000, 2300]
ax.set(xscale="log", xlim=(55000, 2150), ylim=(6.25, -0.25), xlabel="Teff (K)", ylabel="log g (cgs)")
ax.set_xticks(ticks, map(str, ticks))
ax.minorticks_off()
ax.set_title("The composite standard grid at [M/H] = 0", fontsize=10)
figure.legend(loc="outside lower center", ncols=5, markerscale=2, handletextpad=0.1, columnspacing=1.2)
save(figure, "standard_coverage")
