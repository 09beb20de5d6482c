"""The report shows what has something to say, and only that."""

import re

import matplotlib
import numpy as np
import pytest
import xarray as xr

import atmgrid
from atmgrid.cube.spectral import SpectralCube
from atmgrid.grids.idealised import write_grid
from atmgrid.plots import report, write_report
from atmgrid.plots.canvas import png
from atmgrid.plots.diagnostics import Diagnostic
from tests.atmgrid.builds import cli
from tests.atmgrid.query_cubes import block, giants, made_up

ANGLES = np.linspace(0.05, 1, 14)


def curved(mh, teff, logg, mu):
    return 1 - 0.1 * logg * (1 - mu) ** 2 * 4000 / teff


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Writes a report, but does not render its figures; gives those by name, and the page's text."""

    def write(cube, **options):
        drawn = []
        monkeypatch.setattr(report, "png", lambda figure: drawn.append(figure) or b"%d" % (len(drawn) - 1))
        page = write_report(cube, tmp_path, **options).read_text("utf-8")
        figures = {path.stem: drawn[int(path.read_bytes())] for path in tmp_path.glob("*.png")}
        assert page.count("<img") == len(figures) == len(drawn)
        return figures, " ".join(re.sub("<[^>]*>", " ", page).split())

    return write


def test_plane_parallel_models_have_no_map_of_the_limb_and_an_earlier_one_goes(written, tmp_path):
    (tmp_path / "mu_cut.png").write_bytes(b"stale")
    (tmp_path / "notes.txt").write_text("the user's")
    figures, text = written(made_up(block((4000, 4250), (1, 2)), curved, mu=ANGLES))
    assert set(figures) == {"coverage", "profiles", "lost_light"}
    assert "no position of the limb to map" in text and "no model lies between two others" in text
    assert (tmp_path / "notes.txt").read_text() == "the user's"


def test_one_model_has_values_in_place_of_maps(written):
    cube = giants().sel(teff=[4250], logg=[1])
    figures, text = written(cube, bands=["V", "K"])
    assert set(figures) == {"profiles"}
    for name, unit in (("mu_cut", ""), ("lost_light", "%")):
        v, k = cube[name].sel(band=["V", "K"]).values.ravel()
        assert f"{v:.3g}{unit} in V and {k:.3g}{unit} in K." in text
    assert "Coverage" not in text and "Interpolation errors" not in text


@pytest.mark.parametrize("line", [{"teff": [4250]}, {"logg": [1]}])
def test_a_row_or_a_column_of_models_is_a_table(written, line):
    cube = giants().sel(line)
    figures, text = written(cube, bands=["V"])
    assert set(figures) == {"profiles"}
    for name in ("mu_cut", "lost_light"):
        assert f" 4250 1 {cube[name].sel(teff=4250, logg=1, band='V').item():.3g} " in text
    assert ("0, 0.5, 1, 1.5, 2, 3" if "teff" in line else "3500, 3750, 4250, 4500, 5500") in text
    assert "Leave-one-out errors" in text


def test_a_constant_is_a_sentence_and_equal_profiles_share_a_panel(written):
    figures, text = written(made_up(block((4000, 4250), (1, 2)), lambda mh, teff, logg, mu: 1 + mu))
    assert set(figures) == {"coverage", "profiles"} and "it is 0% in V and 0% in K." in text
    titles = [ax.get_title() for ax in figures["profiles"].axes]
    assert titles == ["4000 K, log g 1 and 2", "4250 K, log g 1 and 2", "", ""]


def test_a_map_that_would_be_one_colour_is_a_range(written):
    cube = made_up(block(), curved, mu=ANGLES)
    cube.lost_light.loc[{"band": "V"}] = np.arange(25.0).reshape(5, 5)
    cube.lost_light.loc[{"band": "K"}] = np.linspace(0.1, 0.2, 25).reshape(5, 5)
    figures, text = written(cube)
    assert [ax.get_title() for ax in figures["lost_light"].axes] == ["V", ""]
    assert "it is 0.1 to 0.2% in K." in text


def test_spectra_of_plane_parallel_models_have_no_limb_to_draw(written, tmp_path_factory):
    folder = tmp_path_factory.mktemp("spectra")
    write_grid(folder / "models", "plane-parallel", [4000], [1])
    assert cli("build", folder / "models", "--spectra", folder / "spectra.zarr").exit_code == 0
    figures, text = written(made_up([(0, 4000, 1)]), spectra=SpectralCube(folder / "spectra.zarr"))
    assert set(figures) == {"profiles"} and "at every wavelength" in text


def test_a_band_without_light_has_no_panel(written):
    cube = giants().sel(teff=[3500, 3750], logg=[0, 1], band=["V", "K"]).copy(deep=True)
    cube.native_intensity.loc[{"band": "V"}] *= 0
    figures, text = written(cube)
    for name in ("mu_cut", "lost_light"):
        assert [ax.get_title() for ax in figures[name].axes] == ["K", ""]  # and the colour bar
    assert text.count("No model has a value in V") == 2
    figures, text = written(cube, bands=["V"])
    assert set(figures) == {"coverage"} and "No model has any light" in text


def test_of_mixed_geometries_only_the_spherical_have_a_limb():
    cube = giants().sel(band=["V"])
    cube = cube.assign(mu_edge=xr.where(cube.logg > 1, 0, cube.mu_edge).where(cube.mu_edge.notnull()))
    found = Diagnostic(cube, "mu_cut", ["V"])
    np.testing.assert_array_equal(found.values[:, :3], cube.mu_cut.values[0, :, :3])
    assert np.isnan(found.values[:, 3:]).all() and "left blank" in found.notes[0]


def test_a_figure_of_many_bands_keeps_its_text_apart_and_on_the_page():
    with matplotlib.rc_context({"figure.constrained_layout.use": True}):  # a common setting of users'
        figure = atmgrid.plot_diagnostic(giants().isel(band=range(4)), "lost_light")
    png(figure)
    boxes = [artist.get_tightbbox() for artist in (*figure.axes, *figure.texts)]
    for k, box in enumerate(boxes):
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
        assert not any(box.overlaps(other) for other in boxes[:k])
