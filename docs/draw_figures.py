"""Run every script in docs/figures, in one process so that the libraries are imported once.

Each script draws a picture of the manual into docs/images, and can also be run alone.
"""

import runpy
import sys
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt

FIGURES = Path(__file__).resolve().parent / "figures"


def main() -> None:
    sys.path.insert(0, str(FIGURES))
    import style  # noqa: F401  (it sets the look, to which each script's own settings are then undone)

    for script in sorted(FIGURES.glob("*.py")):
        if script.stem != "style":
            print(f"Drawing {script.stem}", flush=True)
            with mpl.rc_context():
                runpy.run_path(str(script), run_name="__main__")
            plt.close("all")


if __name__ == "__main__":
    main()
