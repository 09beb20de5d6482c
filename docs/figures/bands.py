"""The weights W(λ) of the bands that are known by name, one row for each system."""

import matplotlib.pyplot as plt
from style import BLUE, GREEN, ORANGE, RED, WIDTH, save

import atmgrid
from atmgrid.bands import NAMED_BANDS

MISSIONS = ("Kepler", "CHEOPS", "TESS")
COLOURS = (BLUE, ORANGE, GREEN, RED)
# A wide band's label would lie on its neighbours' at the mean wavelength, so it goes here, in µm.
LABEL_AT = {"Kepler": 0.5, "CHEOPS": 0.66, "TESS": 0.87, "PS1_w": 0.55}


def system_of(name: str) -> str:
    """The row that a band is drawn in."""
    if name in MISSIONS:
        return "Missions"
    return name.split("_")[0].replace("Stromgren", "Strömgren") if "_" in name else "Bessell"


def main() -> None:
    systems: dict[str, list[str]] = {}
    for name in NAMED_BANDS:
        systems.setdefault(system_of(name), []).append(name)
    figure = plt.figure(figsize=(WIDTH, 6.4))
    rows = figure.subplots(len(systems), sharex=True)
    for axes, (system, names) in zip(rows, systems.items(), strict=True):
        for k, name in enumerate(names):
            band, colour = atmgrid.load_band(name), "0.35" if name == "PS1_w" else COLOURS[k % len(COLOURS)]
            microns, weight = band.wavelength / 1e4, band.weight / band.weight.max()
            axes.plot(microns, weight, color=colour, linewidth=1)
            axes.fill_between(microns, weight, color=colour, alpha=0.12, linewidth=0)
            place = LABEL_AT.get(name, band.mean_wavelength / 1e4)
            axes.text(place, 1.1, name.split("_")[-1], color=colour, ha="center", fontsize=9)
        axes.set(ylim=(0, 1.5), yticks=[])
        axes.set_ylabel(system, rotation=0, ha="right", va="center")
        axes.spines[["top", "right", "left"]].set_visible(False)
    ticks = (0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 2.5)
    rows[-1].set(xscale="log", xlim=(0.29, 2.55), xlabel="Wavelength (µm)")
    rows[-1].set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    rows[-1].minorticks_off()
    save(figure, "bands")


if __name__ == "__main__":
    main()
