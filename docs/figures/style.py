"""The look that the manual's figures share, and the one way in which they are saved."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

IMAGES = Path(__file__).resolve().parents[1] / "images"
WIDTH = 7.5  # inches: the width of the site's text
# Okabe & Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#6f6f6f"
# Rounding differs between processors, and moves a few pixels. Less change than this is not a new picture.
_SAME_PICTURE = 0.02  # the mean difference, in levels of 255

mpl.use("agg")
mpl.rcParams.update(
    {
        "axes.prop_cycle": mpl.cycler(color=[BLUE, ORANGE, GREEN, RED, SKY, GREY]),
        "figure.constrained_layout.use": True,
        "figure.dpi": 130,
        "font.size": 10,
        "legend.frameon": False,
    }
)


def save(figure: Figure, name: str) -> None:
    """Keep a figure as ``docs/images/NAME.png``."""
    figure.canvas.draw()
    keep(Image.fromarray(np.asarray(figure.canvas.buffer_rgba())), name)


def keep(picture: Image.Image, name: str) -> None:
    """Write ``docs/images/NAME.png`` with a palette, which makes it small, unless it holds this picture already."""
    path = IMAGES / f"{name}.png"
    new = picture.convert("RGB").quantize(256, dither=Image.Dither.NONE)
    if path.exists():
        with Image.open(path) as old:
            before, after = (np.asarray(image.convert("RGB"), float) for image in (old, new))
        if before.shape == after.shape and np.abs(before - after).mean() < _SAME_PICTURE:
            return
    new.save(path, optimize=True)
