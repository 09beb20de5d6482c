# Kurucz's ATLAS9 intensities at solar metallicity: one pack of 67 MB, with 476 models from 3500 to 50000 K.
#   snakemake --configfile config/kurucz.yaml
# The public addresses have not been tested; see docs/howto/downloads.md.
grids:
  kurucz:
    download:
      source: kurucz
      base_url:  # asked in turn; a local folder will do too
        - https://kurucz.harvard.edu/grids
        - http://kurucz.harvard.edu/grids
      mh: [0.0]  # any of -5 to -0.5 in steps of 0.5, -0.3 to 0.3 in steps of 0.1, 0.5 and 1
    spectra: {resolution: 1000}  # Kurucz's are coarser, and are kept as they are; or false

paper:
  plane_parallel: kurucz
