"""A page of plots for each cube."""


rule report:
    input:
        finished_cube("{grid}"),
        lambda wildcards: [finished_spectra(wildcards.grid)] if PLANS[wildcards.grid].spectra_path else [],
    output:
        "results/reports/{grid}/report.html",
    log:
        "logs/report/{grid}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards: 1000 + PLANS[wildcards.grid].size // 2,
        runtime=30,
    params:
        cube=lambda wildcards: cube_path(wildcards.grid),
        spectra=lambda wildcards: [f"--spectra={path}" for path in [PLANS[wildcards.grid].spectra_path] if path],
        folder=subpath(output[0], parent=True),
    shell:
        "atmgrid plot {params.cube:q} {params.spectra:q} --output {params.folder:q} > {log:q} 2>&1"
