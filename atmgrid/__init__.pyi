from .bands import Band as Band
from .bands import cube_band as cube_band
from .bands import load_band as load_band
from .console import Group as Group
from .console import progress as progress
from .cube import open_cube as open_cube
from .cube import write_cube as write_cube
from .errors import AtmgridError as AtmgridError
from .errors import AtmgridWarning as AtmgridWarning
from .errors import OffGridError as OffGridError
from .exporting import export_cube as export_cube
from .factory import build as build
from .files import replacing as replacing
from .interpolation import Interpolator as Interpolator
from .interpolation.loo import leave_one_out as leave_one_out
from .laws import fit_laws as fit_laws
from .laws import limb_law as limb_law
from .laws import linearise as linearise
from .model import Spectrum as Spectrum
from .plots.maps import plot_diagnostic as plot_diagnostic
from .radiation import planck as planck
from .text import read_table as read_table
from .text import read_text as read_text
from .text import read_yaml as read_yaml
from .text import write_csv as write_csv

__version__: str
