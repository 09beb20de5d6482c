# Göttingen's 823 spherical PHOENIX models of solar metallicity, as a composite: their published fluxes times
# the limb laws of Claret & Southworth (2023, A&A 674, A63). Three tables, 1.3 MB in all, come from the CDS.
#   snakemake --configfile config/goettingen_laws.yaml          the cube and its report
#   snakemake paper --configfile config/goettingen_laws.yaml    the paper's experiments on it
# The public addresses have not been tested; see docs/howto/downloads.md.
grids:
  goettingen_laws:
    download:
      source: goettingen-laws
      base_url:  # asked in turn; a local folder will do too
        - https://cdsarc.cds.unistra.fr/ftp/J/A+A/674/A63
        - ftp://cdsarc.cds.unistra.fr/pub/cats/J/A+A/674/A63
    # All the bands that the tables hold.
    bands: [U, B, V, R, I, J, H, K, Stromgren_u, Stromgren_v, Stromgren_b, Stromgren_y,
            Gaia_BP, Gaia_G, Gaia_RP, Kepler, TESS, CHEOPS]

paper:
  spherical: goettingen_laws
  plane_parallel: standard
