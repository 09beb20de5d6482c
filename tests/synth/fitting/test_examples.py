"""The example setups read their real data, and make a problem with their start files."""

from pathlib import Path

import pytest

import synth
from synth.fitting.setup_file import read_setup

EXAMPLES = Path(__file__).resolve().parents[3] / "examples" / "binaries"
ROWS = {"AI_Phe": 18303, "HD23642": 2814, "KIC8430105": 4951, "RT_LMi": 705, "T_CrB": 165, "V723_Mon": 87}


@pytest.mark.parametrize("name", ROWS)
def test_an_example_is_ready_to_fit(check_data, name):
    setup = read_setup(EXAMPLES / name / "setup.yaml", check_data / "binaries" / name)
    system = synth.load(EXAMPLES / name / "start.yaml")
    assert synth.Problem(system, setup.observations(), setup.free, priors=setup.priors).points == ROWS[name]
