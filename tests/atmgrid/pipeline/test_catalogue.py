"""The way in which the Snakemake workflow catalogue has people run a workflow."""

import re
import shutil

import pytest

from tests.atmgrid.builds import cli, snakemake

# As Snakedeploy writes it, but with a path for the repository's address.
DEPLOYED = """
configfile: "config/config.yaml"

module atmgrid:
    snakefile: "{}"
    config: config

use rule * from atmgrid
"""


@pytest.mark.slow
def test_a_deployed_module_plans_the_default_run(tmp_path):
    source, project = tmp_path / "source", tmp_path / "project"
    assert cli("init", source).exit_code == 0
    shutil.copytree(source / "config", project / "config")
    (project / "workflow").mkdir()
    (project / "workflow" / "Snakefile").write_text(DEPLOYED.format(source / "workflow" / "Snakefile"))
    plan = snakemake(project, "--dry-run")
    assert re.search(r"^report +5$", plan, re.MULTILINE) and "results/curves/algol.csv" in plan
