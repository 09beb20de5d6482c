"""The Python side of the Snakemake workflow, which keeps its rule files thin."""
