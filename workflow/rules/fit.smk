"""Fits that the config names, made again when their system, setup, data or cubes change."""


rule fit:
    """The chain is no output, so an interrupted fit carries it on. One older than an input is set aside."""
    input:
        lambda wildcards: PROJECT.fit_inputs(wildcards.fit),
    output:
        best="results/fits/{fit}/best.yaml",
        report="results/fits/{fit}/report.txt",
        parameters="results/fits/{fit}/parameters.csv",
        latex="results/fits/{fit}/parameters.tex",
        covariance="results/fits/{fit}/covariance.csv",
        residuals="results/fits/{fit}/residuals.csv",
        plot="results/fits/{fit}/residuals.png",
        corner="results/fits/{fit}/corner.png",
    log:
        "logs/fit/{fit}.log",
    wildcard_constraints:
        fit=any_of(PROJECT.fits.names),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: PROJECT.fits.workers(wildcards.fit)
    resources:
        mem_mb=lambda wildcards, threads: 2000 * threads,
        runtime=720,
    params:
        system=lambda wildcards: str(PROJECT.fits.file(wildcards.fit)),
        setup=lambda wildcards: str(PROJECT.fits.setup(wildcards.fit)),
        folder=subpath(output.best, parent=True),
        unwatched=lambda wildcards: PROJECT.fits.unwatched_state(wildcards.fit),
        version=VERSION,
    shell:
        """
        folder={params.folder:q}
        rm -f -- "$folder/samples.csv" "$folder/chain.nc"
        for source in {input:q}; do
            if [[ -e "$folder/chain.npz" && "$source" -nt "$folder/chain.npz" ]]; then
                mv -- "$folder/chain.npz" "$folder/earlier_chain.npz"
            fi
        done
        synth fit --workers={threads} --setup={params.setup:q} --output="$folder" -- {params.system:q} > {log:q} 2>&1
        """
