"""Light curves of the systems that the config names, from the cubes of this workflow or any others."""


rule curve:
    input:
        lambda wildcards: PROJECT.curve_inputs(wildcards.system),
    output:
        table="results/curves/{system}.csv",
        plot="results/curves/{system}.png",
    log:
        "logs/curve/{system}.log",
    wildcard_constraints:
        system=any_of(PROJECT.systems.names),
    conda:
        ENVIRONMENT
    # The first curve compiles synth's kernels, while the cubes are built. Another beside it would compile them again.
    priority: lambda wildcards: 2 if wildcards.system == PROJECT.systems.names[0] else -1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        system=lambda wildcards: str(PROJECT.systems.file(wildcards.system)),
        unwatched=lambda wildcards: PROJECT.systems.unwatched_state(wildcards.system),
        version=VERSION,
    shell:
        "synth curve --phases 200 --output {output.table:q} --plot {output.plot:q} -- {params.system:q} > {log:q} 2>&1"
