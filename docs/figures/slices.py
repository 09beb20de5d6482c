"""A schematic of the integration in slices: planes, breaks and nodes on a sphere that another partly hides."""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
from style import BLUE, GREY, ORANGE, RED, SKY, WIDTH, save

RADIUS, DISTANCE = 0.55, 0.58  # of the star in front, in radii of the one behind
LIMB_DARKENING = 0.6


def gauss(start: float, end: float, count: int) -> np.ndarray:
    return start + 0.5 * (end - start) * (1.0 + np.polynomial.legendre.leggauss(count)[0])


def stretches(u: float) -> list[tuple[float, float]]:
    """The visible ranges of V in the plane at U = u."""
    limb = np.sqrt(1.0 - u * u)
    if abs(u) >= RADIUS:
        return [(-limb, limb)]
    hidden = np.sqrt(RADIUS**2 - u * u)
    both = (-limb, DISTANCE - hidden), (DISTANCE + hidden, limb)
    return [(start, end) for start, end in both if start < end]


def light(u: float) -> float:
    """∫ I dV over those ranges, for a linear law."""
    total = 0.0
    for start, end in stretches(u):
        v = np.linspace(start, end, 200)
        mu = np.sqrt(np.maximum(1.0 - u * u - v * v, 0.0))
        total += np.trapezoid(1.0 - LIMB_DARKENING * (1.0 - mu), v)
    return total


crossing = np.sqrt(1.0 - ((1.0 + DISTANCE**2 - RADIUS**2) / (2.0 * DISTANCE)) ** 2)  # U where the limbs cross
breaks = np.array([-1.0, -RADIUS, -crossing, crossing, RADIUS, 1.0])
planes = np.sin(
    np.concatenate(
        [
            gauss(*ends, count)
            for ends, count in zip(pairwise(np.arcsin(breaks)), (4, 2, 6, 2, 4), strict=True)
        ]
    )
)

figure, (sky, profile) = plt.subplots(1, 2, figsize=(WIDTH, 3.9), sharey=True, width_ratios=(1.45, 1.0))
sky.add_patch(plt.Circle((0.0, 0.0), 1.0, color=SKY, alpha=0.3, linewidth=0))
sky.add_patch(plt.Circle((DISTANCE, 0.0), RADIUS, facecolor=ORANGE, linewidth=0))
sky.text(DISTANCE, 0.0, "the star\nin front", ha="center", va="center")
for u in planes:
    limb = np.sqrt(1.0 - u * u)
    for start, end in stretches(u):
        angles = np.arcsin([start / limb, end / limb])
        nodes = limb * np.sin(gauss(*angles, 9 if np.ptp(angles) > 1.0 else 3))
        sky.plot([start, end], [u, u], color=GREY, linewidth=0.6)
        sky.plot(nodes, np.full(len(nodes), u), "o", color=BLUE, markersize=2.5)
across = np.union1d(np.linspace(-1.0, 1.0, 801), breaks)
profile.plot([light(u) for u in across], across, color="black", linewidth=1)
profile.plot([light(u) for u in planes], planes, "o", color=BLUE, markersize=3.5, label="planes")
for panel in (sky, profile):
    lines = [panel.axhline(u, color=RED, linestyle="--", linewidth=0.7) for u in breaks]
lines[0].set_label("breaks")
profile.legend(loc="center left")
sky.set(xlim=(-1.1, 1.3), ylim=(-1.1, 1.1), aspect="equal", xlabel="$V$, toward the companion", ylabel="$U$")
profile.set(xlim=(0.0, None), xlabel=r"Light in the plane, $\int I\,dV$")
save(figure, "slices")
