# How the Snakemake workflow catalogue presents this workflow. It also shows config/README.md.
usage:
  # The rules call the atmgrid that is installed beside Snakemake, so neither conda nor a container can deploy it.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  # The workflow writes reports of its own, in results/reports/, and marks nothing for `snakemake --report`.
  report: false
