"""Curves are made from a kept template, which must not show."""

import numpy as np
import xarray as xr

import synth
from tests.synth.systems import reference


def test_a_result_is_an_ordinary_dataset_that_shares_nothing_with_the_next():
    system, phases = reference("detached"), np.array([0.0, 0.1, 0.2])
    first = synth.light_curve(system, phases)
    kept = first.copy(deep=True)
    xr.testing.assert_identical(first, xr.Dataset(first.data_vars, first.coords, first.attrs))
    assert first["flux"].sel(phase=0.1, band="JV") == first["flux"][1, 0]

    first["flux"] *= 0.0
    first["rv"].attrs["units"] = first["phase"].attrs["units"] = first.attrs["title"] = "changed"
    first["more"], first["band"] = first["rv"], ["other"]
    phases += 0.5
    xr.testing.assert_identical(synth.light_curve(system, kept["phase"].values), kept)
