"""The config, and the names that the rule files share.

To use a cube in a rule, take `finished_cube(name)` as input and hand `cube_path(name)` to the command.
`atmgrid` and `synth` are on the path of every job, whether or not their environment is active. Quote
whatever a user may have named with `:q`. For example:

    input: finished_cube("atlas9")
    output: "results/laws.csv"
    log: "logs/laws.log"
    conda: ENVIRONMENT
    params: cube=cube_path("atlas9")
    shell: "atmgrid laws {params.cube:q} --law linear -o {output:q} > {log:q} 2>&1"

The store itself is no rule's output, because Snakemake deletes outputs before it remakes them, and the
last good cube must outlive a failed build. A summary, written once the cube is in place, stands for it.
A spectral cube has `finished_spectra(name)` and `PLANS[name].spectra_path`.
"""

from atmgrid.pipeline.rules import VERSION, Project, any_of, finished_cube, finished_spectra, outside_prefix

PROJECT = Project(workflow, config)
config = PROJECT.config
GRIDS, PLANS, CHOSEN = config["grids"], PROJECT.plans, PROJECT.chosen
ENVIRONMENT = PROJECT.environment
cube_path = PROJECT.cube_path

for notice in PROJECT.prepare():
    logger.warning(f"Warning: {notice}")


wildcard_constraints:
    grid=any_of(GRIDS),
    batch=r"\d+",


onstart:
    PROJECT.claim_folder()
