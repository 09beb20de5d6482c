"""Compiling ahead of time."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from synth.cli.compiling import NOTICE

ROOT = Path(__file__).parents[3]


@pytest.mark.slow
def test_common_curves_compile_nothing_afterwards(tmp_path):
    def messages(*words):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-m", "synth", *words]
        return subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stderr

    assert NOTICE in messages("compile")
    for system in ("config/systems/disc.yaml", "examples/generated/generated_truth.yaml"):
        assert NOTICE not in messages("curve", ROOT / system, "-o", tmp_path / "curve.csv")
