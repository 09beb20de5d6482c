"""A fit at the prompt, in a notebook, in its files and in its figures."""

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import atmgrid
import synth
from atmgrid import AtmgridError
from synth.fitting.setup_file import Setup

SOURCE = "<b>night 1</b> & 2.csv"


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    """Generated magnitudes, fitted with a generated table that calls itself composite."""
    rows = [(t, g, mu) for t in (5000, 6000, 7000) for g in (3.5, 4.5) for mu in np.linspace(0.05, 1.0, 12)]
    teff, logg, mu = np.transpose(rows)
    intensity = atmgrid.load_band("TESS").planck(teff) * (0.4 + 0.6 * mu)
    table = tmp_path_factory.mktemp("grid") / "grid.csv"
    labels = {"band": ["TESS"] * len(mu), "origin": ["a composite"] * len(mu)}
    atmgrid.write_csv(table, {"teff": teff, "logg": logg, "mu": mu, "intensity": intensity} | labels)
    system = synth.System(
        orbit=synth.Orbit(period=2.5, separation=10, mass_ratio=0.8, inclination=82),
        star1=synth.Star(radius=2.0, teff=6500, atmosphere={"cube": table}),
        star2=synth.Star(radius=1.5, teff=5500, atmosphere={"cube": table}),
        bands=["TESS"],
    )
    phase = np.arange(30) / 30
    mag = -2.5 * np.log10(synth.light_curve(system, phase)["flux"].values[:, 0])
    curve = synth.Observations(band="TESS", phase=phase, mag=mag, error=1e-3, source=SOURCE)
    return synth.Problem(system, curve, "orbit.inclination,star2.teff").least_squares()


def test_a_composite_atmosphere_is_said_everywhere(fit, tmp_path):
    assert (fit.composite, fit.idealised) == (True, False)
    assert any("download preset" in note for note in fit.notes)
    fit.save(tmp_path, plots=False)
    for name in ("best.yaml", "report.txt", "parameters.tex"):
        assert "(composite atmosphere)" in (tmp_path / name).read_text(encoding="utf-8")
    assert atmgrid.read_table(tmp_path / "parameters.csv").column("composite").all()


def test_the_prompt_and_the_notebook_show_the_report(fit):
    page = fit._repr_html_()
    for shown in (repr(fit), page):
        assert "Least squares (composite atmosphere) converged" in shown
        assert all(word in shown for word in (*fit.problem.free, "zero_point.TESS", "Radius (R☉)", "2.5 *"))
        assert "(held)" not in shown
    assert SOURCE in repr(fit)
    assert "&lt;b&gt;night 1&lt;/b&gt; &amp; 2.csv" in page
    assert "<b>" not in page


def test_residuals_are_drawn_on_the_axes_that_are_given(fit):
    upper, lower = Figure().subplots(2)
    assert synth.plot_residuals(fit, (upper, lower)).tolist() == [[upper, lower]]
    assert "composite" in upper.get_title()
    assert upper.yaxis_inverted()
    observed = fit.problem.observations[0].values
    np.testing.assert_array_equal(lower.lines[0].get_ydata(), observed - fit.models["TESS"])
    with pytest.raises(AtmgridError, match="two for each curve"):
        synth.plot_residuals(fit, upper)


def test_the_corner_plot_fills_one_figure(fit):
    axes = synth.plot_corner(fit)
    assert axes.shape == (2, 2)
    assert axes[1, 0].get_ylabel() == "star2.teff (K)"
    assert "composite" in axes[0, 0].figure.texts[0].get_text()
    pyplot.close(axes[0, 0].figure)
    given = Figure().subplots(2, 2)
    assert (synth.plot_corner(fit, given) == given).all()
    with pytest.raises(AtmgridError, match=r"subplots\(2, 2\)"):
        synth.plot_corner(fit, Figure().subplots(3, 3)[:2, :2])


def test_a_setup_s_curves_are_shown_under_their_files_short_names(fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    curve, entries = fit.problem.observations[0], []
    (tmp_path / "data").mkdir()
    for night in range(3):
        path = tmp_path / "data" / f"night{night}.csv"
        atmgrid.write_csv(path, {"phase": curve.stamps, "mag": curve.values, "error": curve.errors})
        entries.append({"file": path, "band": "TESS"})
    nights = synth.Problem(fit.system, Setup(data=entries).observations(), "star2.teff").least_squares()
    assert "data/night0.csv" in repr(nights)
    assert str(tmp_path) not in repr(nights)

    uppers = synth.plot_residuals(nights)[:, 0]
    assert [panel.get_title().split("\n")[0] for panel in uppers] == [
        "night0.csv",
        "night1.csv",
        "night2.csv",
    ]
    assert [list(panel.get_subplotspec().colspan) for panel in uppers] == [[0, 1], [0], [1]]
    pyplot.close(uppers[0].figure)
