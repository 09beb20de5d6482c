"""Parting a test's cases between the quick suite and the slow one."""

import pytest


def slow_but_for(cases, *quick):
    """Parameters for `pytest.mark.parametrize`, of which all but the `quick` ones are marked slow."""
    assert set(quick) <= set(cases)
    return [
        pytest.param(
            *case if isinstance(case, tuple) else [case], marks=() if case in quick else pytest.mark.slow
        )
        for case in cases
    ]
