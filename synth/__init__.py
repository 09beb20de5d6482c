"""Light curves, velocities, broadening kernels, images and fits of close binaries.

The public names are those in ``__init__.pyi``. They load on first use, so the command line starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
