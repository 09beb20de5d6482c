"""Sharing a fit among cores, and computing no model twice."""

import os
import signal
import threading
import time

import loky
import numpy as np
import pytest

import synth
from atmgrid import AtmgridError, AtmgridWarning
from benchmarks.coverage import TRUTH
from synth.fitting import model, workers
from tests.synth.fitting.test_parameters import exact

START = TRUTH.replace({"orbit.inclination": 86.0, "star2.teff": 5300})


def noisy_problem():
    clean = exact(TRUTH)
    mag = clean.values + np.random.default_rng(1).normal(0.0, 2e-3, len(clean))
    mag[5] += 0.1
    curve = synth.Observations(band="V", phase=clean.stamps, mag=mag, error=1e-3, noise="jitter", clip=5)
    return synth.Problem(START, curve, "orbit.inclination,star2.teff,radius_sum")


def where(number):
    if number < 0:
        raise AtmgridError("negative")
    time.sleep(0.01)
    return os.getpid()


def places(team, count=4):
    return set(team.map(lambda number: team.run(where, number), range(count)))


def until_a_process_works(team):
    deadline = time.monotonic() + 120.0
    while not (others := places(team) - {os.getpid()}):
        assert time.monotonic() < deadline
    return others.pop()


@pytest.fixture
def team():
    team = workers.Workers(2)
    yield team
    team.close()


@pytest.mark.parametrize("fork", [np.inf, 0.0])
def test_a_fit_does_not_depend_on_its_workers(monkeypatch, fork):
    monkeypatch.setattr(workers, "_BRIEF", 0.0)
    monkeypatch.setattr(workers, "START_UP", np.inf)
    monkeypatch.setattr(workers, "FORK", fork)
    one, four = (noisy_problem().least_squares(workers=count) for count in (1, 4))
    assert one.problem.clipped == {"V": 1}
    assert (one.values, one.errors) == (four.values, four.errors)


def test_a_fit_computes_no_model_twice(monkeypatch):
    seen, compute = [], model.Model.__call__
    monkeypatch.setattr(model.Model, "__call__", lambda self, x: seen.append(x.tobytes()) or compute(self, x))
    noisy_problem().least_squares(workers=1)
    assert len(seen) == len(set(seen))


def test_brief_work_starts_no_process(team, monkeypatch):
    monkeypatch.setattr(workers, "START_UP", 600.0)
    monkeypatch.setattr(workers, "FORK", 600.0)
    assert places(team) == {os.getpid()}
    assert not team._processes


def test_an_error_in_a_thread_reaches_the_caller(team):
    def fail_elsewhere(_):
        time.sleep(0.02)
        return 1 / (threading.current_thread() is threading.main_thread())

    with pytest.raises(ZeroDivisionError):
        team.map(fail_elsewhere, range(50))


def test_no_fork_while_another_thread_may_be_at_work():
    done = threading.Event()
    busy = threading.Thread(target=done.wait)
    busy.start()
    try:
        assert not workers.can_fork()
    finally:
        done.set()


@pytest.mark.parametrize("fork", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_process_gives_the_same_model_and_may_be_lost(team, monkeypatch, fork):
    monkeypatch.setattr(workers, "can_fork", lambda: fork)
    monkeypatch.setattr(workers, "FORK", 0.0)
    monkeypatch.setattr(workers, "START_UP", 0.0)
    worker, problem = until_a_process_works(team), noisy_problem()
    expected = problem.model(problem.start)
    if fork:
        results = team.map(lambda x: team.run(problem.model, x), [problem.start] * 4)
    else:  # this process may have compiled the kernels, and then rounds unlike those that load them
        with loky.ProcessPoolExecutor(1) as another:
            expected = another.submit(problem.model, problem.start).result()
        results = [team._threads.submit(team.run, problem.model, problem.start).result()]
    for computed in results:
        np.testing.assert_array_equal(computed.raw[0], expected.raw[0])
    with pytest.raises(AtmgridError, match="negative"):
        team._threads.submit(team.run, where, -1).result()
    os.kill(worker, signal.SIGKILL)
    with pytest.warns(AtmgridWarning, match="goes on without it"):
        assert places(team, 20) == {os.getpid()}


def test_the_cores_are_those_that_were_granted(monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: 16)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)
    assert workers.usable_cores() == 16
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "6")
    assert workers.usable_cores() == 6
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "3")
    assert workers.usable_cores() == 3
    monkeypatch.setattr("multiprocessing.parent_process", object)
    assert workers.usable_cores() == 1
