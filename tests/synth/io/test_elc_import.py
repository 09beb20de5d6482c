"""Importing ELC.inp. The small file here was written for these tests; the real ones are read in place."""

import functools
import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import synth
from atmgrid import AtmgridError
from synth import orbit
from synth.cli import main
from synth.io.elc.parsing import read_entries
from tests.synth.elc_files import section, write_inp


@pytest.fixture
def write(tmp_path):
    return functools.partial(write_inp, tmp_path)


def test_a_plain_file(write):
    system, report = synth.import_elc(write())
    assert system.orbit == synth.Orbit(
        period=2.5, mass_ratio=0.8, inclination=82, separation=10, phase_shift=0.5
    )
    assert [band.name for band in system.bands] == ["V", "B"]
    assert system.star1.atmosphere.blackbody == synth.Blackbody(
        law="square_root", coefficients={"V": (0.3, 0.2), "B": (0.2, 0.2)}, monochromatic=True
    )
    assert system.star2.atmosphere.blackbody.coefficients == {"V": (0.3, 0.2), "B": (0.3, 0.1)}
    assert not system.reflection
    assert "NOT MODELLED" not in report
    curves = synth.light_curve(system, [0.0, 0.25, 0.5])
    assert curves["flux"][2, 0] < curves["flux"][0, 0]  # the hotter star 1 is hidden at phase 0.5
    assert curves["rv"][1, 0] > 0.0


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"primmass": 2, "primK": 60}, {"star1.mass": 2.0, "star1.k": 60.0}),
        ({"primmass": 2}, {"star1.mass": 2.0, "star2.mass": 1.6}),
        ({"primK": 60}, {"star1.k": 60.0, "star2.k": 75.0}),
        ({"primmass": 2, "secmass": 1}, {"star1.mass": 2.0, "star2.mass": 1.0}),
        ({"secmass": 1, "primK": 60}, {"star2.mass": 1.0, "star1.k": 60.0}),
        ({"masssum": 3, "massdiff": 1}, {"star1.mass": 2.0, "star2.mass": 1.0}),
        ({"separ": -1, "fm": 0.2}, {"orbit.mass_function": 0.2}),
        ({"primrad": 1.8, "ratrad": 1.5}, {"star1.radius": 1.8, "star2.radius": 1.2}),
        ({"primrad": 1.8, "frac1": 0.1, "secrad": 0.7}, {"star1.radius": 1.0, "star2.radius": 0.7}),
        ({"fracsum": 0.3, "fracdiff": 0.1}, {"star1.radius": 2.0, "star2.radius": 1.0}),
        ({"radfill1": 1}, {"star1.fill": 1.0}),
        (
            {"iusepot": 1, "usepot1": 5.824392247, "usepot2": 6.446985405},
            {"star1.radius": 2, "star2.radius": 1.5},
        ),
        ({"temprat": 0.5}, {"star2.teff": 3250.0}),
        ({"Teff1": "6.1D+03"}, {"star1.teff": 6100.0}),
    ],
)
def test_keys_that_override_others(write, changes, expected):
    system, report = synth.import_elc(write(changes))
    found = synth.derived(system)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert "NOT MODELLED" not in report


def test_other_bodies_and_effects(write):
    spot = {"Temperature factor": 0.8, "Latitude of": 60, "Longitude of": 30, "Angular radius of": 20}
    changes = {f"{label} spot 2, star 1": value for label, value in spot.items()}
    changes |= {"Nref": 2, "t3": 5000, "g3": 4, "SA3": 0.2, "beam1": 4, "isynch": 1, "eccentricity": 0.1}
    system = synth.import_elc(write(changes)).system
    assert system.star1.spots == (synth.Spot(colatitude=60, longitude=30, radius=20, temperature_factor=0.8),)
    assert system.third_light == synth.ThirdLight(teff=5000, logg=4, area_ratio=0.2)
    assert (system.reflection, system.star2.albedo, system.star1.beaming) == (True, 0.6, 4.0)
    assert system.star2.bolometric_limb_darkening.coefficients == (0.6, 0.1)
    assert system.star1.rotation == pytest.approx(1.1**2 / 0.99**1.5)


def test_an_x_ray_binary(write):
    changes = {"Teff2": -1, "idint": 1, "Q": 1, "Nref": 1, "log10(Lx)": 36, "X-ray foreshortening switch": 1}
    system = synth.import_elc(write(changes)).system
    assert system.star2 is None
    assert (system.xray.luminosity, system.star1.albedo) == (1e36, 0.5)
    assert system.disc.inner_radius == pytest.approx(0.1 * 5.0)  # L1 is halfway
    assert system.disc.outer_radius == pytest.approx(0.75 * 3.799, rel=1e-3)


def test_kipping_coefficients(write):
    blackbody = synth.import_elc(write({"ilaw": 5})).system.star1.atmosphere.blackbody
    u1, u2 = blackbody.coefficients["V"]
    assert (blackbody.law, (u1 + u2) ** 2, 0.5 * u1 / (u1 + u2)) == (
        "quadratic",
        pytest.approx(0.3),
        pytest.approx(0.2),
    )


@pytest.mark.parametrize(
    "name",
    [
        "ialign",
        "iGR",
        "omega_dot",
        "igrav",
        "idark1",
        "ispotprof",
        "asini",
        "density",
        "ecosw",
        "fillsum",
        "sw99",
    ],
)
def test_what_is_not_modelled_is_named(write, name):
    assert f"{name} = 1" in section(synth.import_elc(write({name: 1})).report, "NOT MODELLED")


def test_omega_dot_is_in_degrees_a_year(write):
    changes = {"eccentricity": 0.1, "omega_dot (degrees per year)": 7.305}
    system, report = synth.import_elc(write(changes))
    assert system.orbit.omega_rate == pytest.approx(0.02)
    assert "sidereal" in section(report, "Assumed")
    system, report = synth.import_elc(write(changes | {"iGR": 1}))
    assert not system.orbit.omega_rate
    assert "omega_dot = 7.305" in section(report, "NOT MODELLED")


def test_a_tilt_is_imported_unless_its_sense_matters(write):
    axes = {"axis_I1": 60, "axis_beta1": 0, "axis_I2": 70, "axis_beta2": 25}
    system, report = synth.import_elc(write(axes | {"ialign": 1}))
    assert (system.star1.spin, system.star2.spin) == (synth.Spin(pitch=-22), synth.Spin())
    assert "axis_I2 = 70; axis_beta2 = 25" in section(report, "NOT MODELLED")
    assert synth.import_elc(write(axes | {"ialign": 0})).system.star1.spin == synth.Spin()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"finc": "*****"}, "line 7 does not start with a number"),
        ({"finc": "82,5"}, "line 7 has 2 numbers before finc"),
        ({"fill1": 1.2}, "fill1 must be .* envelope"),
        ({"ilaw": 9}, "ilaw must be"),
        ({"primmass": 1, "primK": 1e5}, "no mass ratio"),
        ({"iusepot": 1, "usepot1": 1e9}, "usepot1 = 1e.09 is too deep"),
        ({"Period": 0}, "period"),
    ],
)
def test_mistakes(write, changes, message):
    with pytest.raises(AtmgridError, match=f"ELC.inp: .*{message}"):
        synth.import_elc(write(changes))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(write, tmp_path, encoding):
    clean = write({"ikeep": 1, "frac1": 0.2})
    text = "! Sépia's run\n" + clean.read_text().replace("   ", "\t") + "\n \n"
    (tmp_path / "saved.inp").write_bytes(text.replace("\n", " \r\n").encode(encoding))
    assert synth.import_elc(tmp_path / "saved.inp").system == synth.import_elc(clean).system


def test_the_command(write, tmp_path):
    source, target = write({"iatm": 1, "iGR": 1}), tmp_path / "system.yaml"
    result = CliRunner().invoke(main, ["import", str(source), "-o", str(target)])
    assert result.exit_code == 0, result.output
    assert synth.load(target).star1.atmosphere.cube == tmp_path / "ELC.atm"
    for text in (result.output, target.read_text(encoding="utf-8")):
        assert "iGR = 1" in text
        assert "MISSING" in text
    assert CliRunner().invoke(main, ["import", str(source), "-o", str(source)]).exit_code == 1


def test_the_2014_file_agrees_with_its_own_redundant_numbers(check_data):
    system, report = synth.import_elc(check_data / "elc" / "ELC_2014.inp")
    path, found = system.orbit, synth.derived(system)
    assert path.mass_ratio == pytest.approx(1.008419016, rel=1e-8)
    periastron = path.t0 + (orbit.periastron_phase(path) + path.phase_shift) * path.period
    assert math.remainder(periastron - 321.244314, path.period) == pytest.approx(0.0, abs=1e-5)
    assert orbit.phase_at(path, np.array([math.pi]))[0] == pytest.approx(0.712278, abs=1e-5)
    assert found["star1.radius"] / found["star2.radius"] == pytest.approx(2.0404404)
    assert "frac1 wins over primrad" in report
    for name in ("Nterms", "Kepler contamination", "bin size"):
        assert name in section(report, "NOT MODELLED")


def test_every_real_line_has_a_name_of_its_own(check_data):
    for path in (check_data / "elc" / "ELC_2014.inp", check_data / "cygx1" / "ELC.inp"):
        names = [entry.name for entry in read_entries(path)]
        assert len(set(names)) == len(names)


@pytest.mark.parametrize(("name", "lines"), [("elc/ELC_2014.inp", 58), ("cygx1/ELC.inp", -25)])
def test_a_file_cut_short_is_named(check_data, tmp_path, name, lines):
    whole = (check_data / name).read_text(encoding="utf-8").splitlines()
    (tmp_path / "ELC.inp").write_text("\n".join(whole[:lines]))
    assert "cut short" in section(synth.import_elc(tmp_path / "ELC.inp").report, "Assumed")
    assert "cut short" not in synth.import_elc(check_data / name).report


def test_cyg_x1_as_imported_fits_its_data(check_data):
    system, report = synth.import_elc(
        check_data / "cygx1" / "ELC.inp", table=check_data / "elc" / "nextgen_hot.atm"
    )
    assert system.orbit.separation == pytest.approx(48.918711)
    assert "log10(Lx)" in section(report, "NOT MODELLED")
    example = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "cygx1.py"))
    curves = example["read_curves"](check_data / "cygx1")
    problem = example["problem"](system, curves, ["orbit.phase_shift"])
    early, imported, late = (-2.0 * problem.log_probability(problem.start + d) for d in (-0.002, 0.0, 0.002))
    assert imported < min(early, late, 1.1 * problem.dof)
