"""Model-atmosphere spectra in; verified intensity cubes, their reports, light curves and fits out.

snakemake -c2                                       the offline default, config/config.yaml
snakemake -c2 --configfile config/kurucz.yaml       the grids of a preset, or of your own file
"""

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/ingest.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/integrate.smk"
include: "workflow/rules/diagnose.smk"
include: "workflow/rules/assemble.smk"
include: "workflow/rules/spectra.smk"
include: "workflow/rules/compose.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/synth.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/paper.smk"


# The first rule of this file, and so the default. `default_target` would also override an outer workflow's.
rule all:
    input:
        [finished_cube(name) for name in CHOSEN],
        [finished_spectra(name) for name in CHOSEN if PLANS[name].spectra_path],
        [f"results/reports/{name}/report.html" for name in CHOSEN],
        [f"results/curves/{name}.csv" for name in PROJECT.systems.wanted()],
        [f"results/fits/{name}/report.txt" for name in PROJECT.fits.wanted()],


rule cubes:
    """The cubes alone, spectral ones too."""
    input:
        [finished_cube(name) for name in CHOSEN],
        [finished_spectra(name) for name in CHOSEN if PLANS[name].spectra_path],
