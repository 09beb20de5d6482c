"""The profile of χ² in the inclination near 90°, beside the parabola that the covariances imply.

The eclipse is a generated one of two uniform discs, so that the figure needs none of synth's kernels.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from style import BLUE, GREY, ORANGE, WIDTH, save

Floats = NDArray[np.float64]

ANGLE = 2.0 * np.pi * np.linspace(-0.04, 0.04, 200)  # from conjunction
INCLINATION, RADII, ERROR = 89.0, np.array([0.15, 0.05]), 0.004  # degrees; over the separation; of the flux


def flux(inclination: float, large: float, small: float) -> Floats:
    """A uniform disc, less the part that a smaller, dark one covers."""
    apart = np.hypot(np.sin(ANGLE), np.cos(ANGLE) * np.cos(np.radians(inclination)))
    covered = np.zeros(len(ANGLE))
    for own, other in ((large, small), (small, large)):
        half_angle = np.arccos(np.clip((apart**2 + own**2 - other**2) / (2.0 * apart * own), -1.0, 1.0))
        covered += own**2 * (half_angle - 0.5 * np.sin(2.0 * half_angle))
    return 1.0 - covered / (np.pi * large**2)


def residuals(radii: Floats, inclination: float) -> Floats:
    return (flux(INCLINATION, *RADII) - flux(inclination, *radii)) / ERROR


def first_error(jacobian: Floats) -> float:
    return float(np.sqrt(np.linalg.inv(jacobian.T @ jacobian)[0, 0]))


def main() -> None:
    best = least_squares(lambda x: residuals(x[1:], x[0]), [INCLINATION, *RADII])
    sigma, grid = first_error(best.jac), np.linspace(88.0, 90.0, 81)
    fits = [least_squares(residuals, RADII, args=(inclination,)) for inclination in grid]
    rise, radius = np.array([(2.0 * fit.cost, fit.x[0]) for fit in fits]).T
    spread = np.array([first_error(fit.jac) for fit in fits]) * np.sqrt(np.maximum(1.0 - rise, 0.0))
    inside, wide = rise <= 1.0, np.linspace(88.0, 90.6, 200)

    figure, (left, right) = plt.subplots(1, 2, figsize=(WIDTH, 3.2))
    left.plot(grid, rise, color=BLUE, label="Profile")
    left.plot(wide, ((wide - INCLINATION) / sigma) ** 2, "--", color=ORANGE, label="Parabola")
    left.axhline(1.0, color=GREY, linewidth=0.8)
    left.axvspan(90.0, 90.6, color=GREY, alpha=0.15, linewidth=0)
    left.text(90.3, 0.15, "out of\nbounds", color=GREY, ha="center")
    left.set(xlim=(88.0, 90.6), ylim=(0.0, 4.0), xlabel="Inclination (°)", ylabel="Rise in χ²")
    left.set_title("Generated data: two uniform discs", loc="left", fontsize="medium")
    left.legend(loc="upper center", bbox_to_anchor=(0.42, 1.0))

    low, high = (radius - spread)[inside], (radius + spread)[inside]
    right.fill_between(grid[inside], low, high, color=BLUE, alpha=0.25, linewidth=0, label="Rise under 1")
    right.plot(grid, radius, color=BLUE, label="Best radius")
    right.hlines([low.min(), high.max()], 88.0, 90.0, GREY, ":", label="Ends of the interval")
    right.set(xlim=(88.0, 90.0), xlabel="Inclination (°)", ylabel="R₁/a")
    right.legend(loc="upper right")
    save(figure, "profile_near_bound")


if __name__ == "__main__":
    main()
