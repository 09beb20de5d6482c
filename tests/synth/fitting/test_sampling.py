"""The log-probability, the sampler and `synth fit`."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import atmgrid
import synth
from atmgrid import AtmgridError
from synth.cli import main

DETACHED = Path(__file__).parents[2] / "reference" / "curves" / "detached"
PHASES = np.linspace(0.0, 0.5, 11) ** 1.5 * 2**0.5


def make_problem(seed=0, free=("orbit.inclination", "star2.teff"), **options):
    system = synth.load(DETACHED / "system.yaml").replace({"accuracy": 0.5})
    flux = synth.light_curve(system, PHASES)["flux"].values[:, 0]
    noisy = flux * np.random.default_rng(seed).normal(1.0, 2e-3, len(flux))
    curve = synth.Observations(band="JV", phase=PHASES, flux=noisy, error=2e-3 * flux)
    return synth.Problem(system, curve, free, **options)


def test_the_log_probability_pickles_and_rejects():
    problem = make_problem(free=["star1.radius"], priors={"star1.radius": (2.2, 0.1)})
    function = pickle.loads(pickle.dumps(problem.log_probability))
    assert function([2.0]) == pytest.approx(make_problem(free=["star1.radius"]).log_probability([2.0]) - 2.0)
    assert function([6.0]) == function([-1.0]) == function([math.nan]) == -math.inf
    with pytest.raises(AtmgridError, match="one value for each"):
        function([1.0, 2.0])


@pytest.mark.slow
def test_the_posterior_agrees_with_the_covariances():
    problem = make_problem()
    squares, chain = problem.least_squares(), problem.sample(250, walkers=12, seed=1)
    for key in (*problem.free, "star2.luminosity", "scale.JV"):
        assert chain.values[key] == pytest.approx(squares.values[key], abs=0.4 * squares.errors[key])
        assert chain.errors[key] == pytest.approx(squares.errors[key], rel=0.25)
    assert chain.errors["star1.mass"] == 0.0


@pytest.mark.slow
def test_a_chain_depends_on_its_seed_alone(tmp_path):
    problem, options = make_problem(), {"walkers": 6, "burn": 0, "seed": 4}
    whole = problem.sample(8, **options)
    problem.sample(3, checkpoint=tmp_path / "chain.npz", **options)
    resumed = problem.sample(8, checkpoint=tmp_path / "chain.npz", workers=2, **options)
    for key, draws in whole.samples.items():
        np.testing.assert_allclose(resumed.samples[key], draws, rtol=1e-9)
    assert not whole.converged
    assert "has not converged" in whole.notes[0]
    other = problem.sample(8, **options | {"seed": 5})
    assert not np.isin(other.samples["star2.teff"], whole.samples["star2.teff"]).any()


def test_an_interrupted_chain_is_kept(tmp_path, monkeypatch, capsys):
    problem, path = make_problem(), tmp_path / "chain.npz"
    calls, trial = iter(range(10**6)), synth.Problem.trial

    def interrupting(self, x):
        if path.exists() and next(calls) == 20:
            raise KeyboardInterrupt
        return trial(self, x)

    monkeypatch.setattr(synth.Problem, "trial", interrupting)
    with pytest.raises(KeyboardInterrupt):
        problem.sample(100, walkers=6, checkpoint=path)
    assert capsys.readouterr() == ("", "")
    with np.load(path) as stored:
        assert len(stored["rows"]) == 1 + 20 // 6


def test_another_fits_chain_is_refused(tmp_path):
    options = {"walkers": 6, "checkpoint": tmp_path / "chain.npz"}
    make_problem().sample(2, **options)
    before = options["checkpoint"].read_bytes()
    for problem, message in [
        (make_problem(seed=1), "other data"),
        (make_problem(free=["star2.teff"]), "other free keys"),
        (make_problem(bounds={"star2.teff": (4000, 6000)}), "other bounds"),
    ]:
        with pytest.raises(AtmgridError, match=message):
            problem.sample(4, **options)
    assert options["checkpoint"].read_bytes() == before
    options["checkpoint"].write_bytes(before[:200])
    with pytest.raises(AtmgridError, match="damaged"):
        make_problem().sample(4, **options)


def test_walkers_keep_within_bounds():
    fit = make_problem(bounds={"orbit.inclination": (82.0, 82.01)}).sample(10, walkers=6)
    assert 82.0 <= fit.samples["orbit.inclination"].min() < fit.samples["orbit.inclination"].max() <= 82.01


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = atmgrid.read_table(DETACHED / "expected.csv")
    phase, flux, rv = (table.column(name)[::2] for name in ("phase", "flux_jv", "rv1"))
    flux[3] = np.nan
    atmgrid.write_csv("light.csv", {"phase": phase, "flux": flux, "error": 1e-3 + 0 * phase})
    np.savetxt("rv.txt", np.transpose([phase, rv + 10.0, 1.0 + 0 * phase]))
    start = synth.load(DETACHED / "system.yaml").replace({"orbit.inclination": 78.0, "star2.teff": 5100.0})
    synth.save(start, "start.yaml")
    return lambda *more: CliRunner().invoke(
        main, ["fit", "start.yaml", "--free", "orbit.inclination,star2.teff", "-o", "out", *more]
    )


def test_synth_fit(command):
    options = "--data JV=light.csv --rv 1=rv.txt --columns rv1=phase --bounds star2.teff=4000:"
    result = command(*options.split(), "--prior", "star1.vsini=40+-5")
    assert result.exit_code == 0, result.output
    assert "left out 1 of 60 rows" in result.output
    best = synth.load("out/best.yaml")
    assert (best.orbit.inclination, best.orbit.gamma) == pytest.approx((82.0, 10.0), abs=0.02)
    assert best.star2.teff == pytest.approx(5500.0, abs=2.0)
    table = atmgrid.read_table("out/parameters.csv")
    values = dict(zip(table.text("name"), table.column("value"), strict=True))
    assert values["star2.mass"] == pytest.approx(0.9541663)
    assert len(atmgrid.read_table("out/residuals.csv")) == 119
    for name in ("residuals.png", "corner.png"):
        assert Path("out", name).read_bytes().startswith(b"\x89PNG")


def test_synth_fit_samples(command):
    result = command("--data", "JV=light.csv", "--steps", "4", "--walkers", "4", "--burn", "1")
    assert result.exit_code == 0, result.output
    assert "NOT converged" in Path("out/best.yaml").read_text(encoding="utf-8")
    assert len(atmgrid.read_table("out/samples.csv").column("star1.mass")) == 12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--data BAND=FILE"),
        ("--data light.csv", "takes BAND=FILE"),
        ("--data JV=absent.csv", "absent.csv"),
        ("--data V=light.csv", "no band V"),
        ("--data JV=light.csv --data JV=light.csv", "twice"),
        ("--rv 3=rv.txt", "1=FILE or 2=FILE"),
        ("--rv 1=rv.txt", "no header"),
        ("--data JV=light.csv --columns B=phase,mag", "the curves are JV"),
        ("--data JV=light.csv --exposure soon", "--exposure"),
        ("--data JV=light.csv --bounds star2.teff=4000", "LOW:HIGH"),
        ("--data JV=light.csv --prior star2.teff=5000+-", "width above 0"),
        ("--data JV=light.csv --walkers 20", "needs --steps"),
    ],
)
def test_mistakes_on_the_command_line(command, options, message):
    result = command(*options.split())
    assert isinstance(result.exception, SystemExit)
    assert result.exit_code
    assert message in result.stderr
    assert not Path("out/best.yaml").exists()
