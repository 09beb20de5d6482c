"""The spectral cube. As with a band cube, its summary is the output, and not the store."""


rule spectra:
    """Lay out the spectra that the batches kept; write the store beside its target, verify it, and swap it in."""
    input:
        "results/work/{grid}/diagnosed.json",
    output:
        finished_spectra("{grid}"),
    log:
        "logs/spectra/{grid}.log",
    wildcard_constraints:
        grid=any_of(name for name, plan in PLANS.items() if plan.spectra_path),
    conda:
        ENVIRONMENT
    threads: 1 if config["scheduler"] else config["workers"]
    resources:
        mem_mb=lambda wildcards, threads: 750 + 250 * threads,
        runtime=60,
        dask_scheduler=config["scheduler"] or "none",
    params:
        store=lambda wildcards: PLANS[wildcards.grid].spectra_path,
        order=lambda wildcards: PLANS[wildcards.grid].spectra_order(),
    shell:
        # Warnings belong on the screen too.
        "atmgrid step spectra {input:q} {params.store:q} {output:q} --workers {threads}"
        " --scheduler {resources.dask_scheduler:q} <<< {params.order:q} 2>&1 | tee {log:q} >&2"


# So that `snakemake results/spectra/NAME.zarr` works all the same.
for name, plan in PLANS.items():
    if plan.spectra_path:

        rule:
            name:
                plan.spectra_path
            input:
                finished_spectra(name),
