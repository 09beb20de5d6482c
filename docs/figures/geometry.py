"""The frames and angles of a binary: its orbital plane with the Roche lobes, and its place on the sky."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from style import BLUE, GREY, ORANGE, RED, SKY, WIDTH, save

Q, FILLS = 0.5, (0.62, 0.6)
TURN, INCLINATION, YAW = np.radians([55.0, 65.0, 30.0])


def potential(x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """Ω in the orbital plane, for a circular orbit and synchronous spins."""
    r = np.hypot(x, y)
    return 1.0 / r + Q * (1.0 / np.hypot(np.subtract(x, 1.0), y) - np.asarray(x)) + 0.5 * (1.0 + Q) * r**2


def polar(radius: float, angle: ArrayLike) -> np.ndarray:
    return radius * np.array([np.cos(angle), np.sin(angle)])


def arrow(axes: Axes, start: ArrayLike, end: ArrayLike, colour: str = "black", style: str = "->") -> None:
    look = {"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=look)


def label(axes: Axes, x: float, y: float, text: str, colour: str = "black") -> None:
    axes.text(x, y, text, color=colour, ha="center", va="center")


def draw_plane(axes: Axes) -> None:
    l1 = brentq(lambda x: potential(x + 1e-6, 0.0) - potential(x - 1e-6, 0.0), 0.1, 0.9)
    x, y = np.meshgrid(np.linspace(-0.55, 1.42, 700), np.linspace(-0.46, 0.46, 400))
    omega, tips = potential(x, y), (FILLS[0] * l1, 1.0 - FILLS[1] * (1.0 - l1))
    near = (np.hypot(x, y) < l1 + 0.01) | (np.hypot(x - 1.0, y) < 1.01 - l1)
    axes.contour(
        x, y, np.where(near, omega, np.nan), [potential(l1, 0.0)], colors=GREY, linestyles="--", linewidths=1
    )
    for tip, side, colour in zip(tips, (x < l1, x > l1), (SKY, ORANGE), strict=True):
        axes.contourf(x, y, np.where(side, omega, 0.0), [potential(tip, 0.0), 1e9], colors=colour, alpha=0.6)
    axes.plot([0.0, 1.0], [0.0, 0.0], "+:", color="black", linewidth=0.8)
    axes.plot(l1, 0.0, "o", color="black", markersize=4)
    label(axes, l1, 0.12, "L1")
    label(axes, -0.06, 0.13, "star 1")
    label(axes, 1.0, 0.11, "star 2")
    for end, height, text in (
        (tips[0], 0.52, r"$x_\mathrm{point}$"),
        (l1, 0.68, r"$x_\mathrm{L1}$"),
        (1.0, 0.84, "$D$"),
    ):
        arrow(axes, (0.0, height), (end, height), GREY, "<->")
        axes.plot([end, end], [0.2 if end >= l1 else 0.0, height], color=GREY, linewidth=0.5)
        label(axes, 0.5 * end, height + 0.07, text)
    axes.plot([0.0, 0.0], [0.2, 0.84], color=GREY, linewidth=0.5)
    arrow(axes, (0.0, 0.0), polar(0.72, -TURN), RED)
    axes.plot(*polar(0.2, np.linspace(-TURN, 0.0)), color=RED, linewidth=1)
    label(axes, *polar(0.26, -0.5 * TURN), r"$\theta$", RED)
    label(axes, 0.45, -0.67, "to the observer (projected)", RED)
    arrow(axes, (1.42, -0.15), (1.42, 0.15))
    label(axes, 1.38, 0.36, "orbital\nmotion")
    axes.set(xlim=(-0.55, 1.55), title="In the orbital plane")


def draw_sky(axes: Axes) -> None:
    def companion(turn: ArrayLike) -> np.ndarray:
        return np.array([np.sin(turn), -np.cos(turn) * np.cos(INCLINATION)])

    axes.plot(*companion(np.linspace(0.0, 2.0 * np.pi, 200)), color=GREY, linewidth=0.8, zorder=0)
    axes.add_patch(plt.Circle((0.0, 0.0), 0.32, color=SKY, alpha=0.6, linewidth=0))
    axes.add_patch(plt.Circle(companion(TURN), 0.24, color=ORANGE, alpha=0.6, linewidth=0))
    for phase, shift in ((0.0, (0.0, -0.11)), (0.25, (0.06, 0.2)), (0.5, (0.2, 0.07)), (0.75, (-0.06, 0.2))):
        place = companion(2.0 * np.pi * phase)
        axes.plot(*place, "o", color=GREY, markersize=3)
        label(axes, *(place + shift), rf"$\phi$ = {phase:g}" if not phase else f"{phase:g}", GREY)
    arrow(axes, companion(-0.5), companion(-0.4), GREY, "-|>")
    arrow(axes, (0.0, 0.0), companion(TURN))
    label(axes, 0.44, -0.23, r"$D\hat{\mathbf{d}}$")
    arrow(axes, (0.0, 0.0), (0.62, 0.0))
    arrow(axes, (0.0, 0.0), (0.0, 0.82))
    label(axes, 0.6, 0.09, "$X$")
    label(axes, 0.2, 0.9, "$Y$, the orbit's axis")
    arrow(axes, (0.0, 0.0), polar(0.82, 0.5 * np.pi + YAW), BLUE)
    axes.plot(*polar(0.58, 0.5 * np.pi + np.linspace(0.0, YAW)), color=BLUE, linewidth=1)
    label(axes, *polar(0.67, 0.5 * (np.pi + YAW)), r"$\psi$", BLUE)
    label(axes, -0.6, 0.75, r"spin $\hat{\mathbf{s}}$", BLUE)
    axes.set(xlim=(-1.2, 1.2), title="On the sky")


figure, panels = plt.subplots(1, 2, figsize=(WIDTH, 3.2), width_ratios=(2.1, 2.4))
draw_plane(panels[0])
draw_sky(panels[1])
for panel in panels:
    panel.set(ylim=(-0.75, 1.0), aspect="equal")
    panel.set_axis_off()
save(figure, "geometry")
