"""Tilted spins, against limits and against the same geometry reached another way."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import synth
from atmgrid import AtmgridError
from synth import orbit
from synth.shapes import figure
from synth.surfaces import irradiation, tides
from tests.synth.marks import slow_but_for
from tests.synth.ray_tracer import sky_axes
from tests.synth.systems import binary, star

PHASES = np.array([-0.03, 0.0, 0.02, 0.13, 0.31, 0.48, 0.51, 0.77, 2.04])
SPOT = {"colatitude": 65, "longitude": 25, "radius": 25, "temperature_factor": 0.8}
ECCENTRIC = {"orbit.eccentricity": 0.25, "orbit.omega": 50}
PAIR = binary(
    star(9000.0, radius=2.0, rotation=3.0, beta=0.25), star(radius=1.3, rotation=2.0), inclination=83
)
HEATED = PAIR.replace({"reflection": True})
SYSTEMS = {
    "plain": PAIR,
    "reflection": HEATED,
    "eccentric": PAIR.replace(ECCENTRIC),
    "eccentric reflection": HEATED.replace(ECCENTRIC),
    "spots and reflection": HEATED.replace({"star1.spots": [SPOT], "star2.spots": [SPOT]}),
    "from below": PAIR.replace({"star1.spots": [SPOT], "star2.spots": [SPOT], "orbit.inclination": 98}),
    "full lobe": binary(star(9000.0, radius=1.5, rotation=3.0), star(fill=1.0), reflection=True),
    "break-up": binary(star(9000.0, fill=1.0, rotation=6.0, beta=0.25), star(radius=1.3)),
    "beaming and light time": PAIR.replace({"star1.beaming": 4.0, "orbit.light_travel_time": True}),
}
ASKEW = {"star1.spin": {"pitch": -35, "yaw": 50}, "star2.spin": {"pitch": 20, "yaw": -110}}


def both(pitch, yaw):
    return {f"star{k}.spin": {"pitch": pitch, "yaw": yaw} for k in (1, 2)}


def light(system, phases):
    """Each star's flux, and the velocity that its rotation adds."""
    phases = np.atleast_1d(phases)
    curve = synth.light_curve(system, phases)
    return curve["body_flux"].values[..., 0], curve["rv"].values - orbit.motion(system.orbit, phases).velocity


def assert_alike(ours, expected, share, kms):
    (flux, velocity), (wanted, wanted_velocity) = ours, expected
    assert np.abs((flux - wanted) / wanted.sum(axis=1, keepdims=True)).max() < share
    assert velocity == pytest.approx(wanted_velocity, abs=kms, nan_ok=True)


@pytest.mark.parametrize("name", slow_but_for(SYSTEMS, "plain", "from below", "full lobe"))
def test_a_vanishing_tilt_changes_nothing(name):
    system = SYSTEMS[name]
    assert_alike(light(system.replace(both(1e-7, -1e-7)), PHASES), light(system, PHASES), 2e-5, 0.01)


@pytest.mark.slow
def test_a_cube_serves_a_tilted_star_as_its_black_body_does(linear_cube):
    system = HEATED.replace(ASKEW | ECCENTRIC | {"star1.teff": 7600, "orbit.period": 8.0, "bands": ["V"]})
    from_cube = system.replace({f"star{k}.atmosphere": {"cube": linear_cube} for k in (1, 2)})
    assert_alike(light(from_cube, PHASES), light(system, PHASES), 2e-4, 0.01)


@pytest.mark.parametrize("name", ["reflection", "eccentric"])
def test_a_reversed_spin_gives_the_same_light_and_the_opposite_rossiter_effect(name):
    system = SYSTEMS[name]
    flux, velocity = light(system, PHASES)
    reverse = system.replace(both(180 - 2 * system.orbit.inclination, 180))
    assert_alike(light(reverse, PHASES), (flux, -velocity), 2e-5, 0.01)
    assert np.abs(velocity).max() > 10


def test_a_spotted_star_turned_about_the_line_of_sight_looks_the_same():
    system = binary(star(radius=1.0, rotation=2.3, spots=[SPOT]), inclination=90, mass_ratio=1e-4)
    assert_alike(light(system.replace({"star1.spin.yaw": 130}), PHASES), light(system, PHASES), 2e-5, 0.01)


def rolled(system, turn, roll):
    """The system and phase that show what this one does at θ = `turn`, in an orbit rolled about the line of centres."""
    path, rotate = system.orbit, Rotation.from_rotvec([np.radians(roll), 0, 0]).apply
    toward = rotate(sky_axes(path.inclination, turn / (2 * np.pi))[2])
    inclination, new_turn = np.degrees(np.arccos(toward[2])), np.arctan2(-toward[1], toward[0])
    X, Y, Z = sky_axes(inclination, new_turn / (2 * np.pi)) @ rotate([0, 0, 1])
    changes = both(np.degrees(np.arccos(Z)) - inclination, np.degrees(np.arctan2(-X, Y)))
    if path.eccentricity:  # the true anomaly is kept
        changes["orbit.omega"] = (path.omega + np.degrees(new_turn - turn)) % 360
    other = system.replace(changes | {"orbit.inclination": inclination})
    return other, orbit.phase_of_turn(other.orbit, np.array([new_turn]))


@pytest.mark.parametrize(("turn", "roll"), [(0.15, 50), (3.0, -115)])
@pytest.mark.parametrize("name", ["reflection", "eccentric", "eccentric reflection", "full lobe", "break-up"])
def test_tilted_stars_are_upright_ones_in_a_rolled_orbit(name, turn, roll):
    system = SYSTEMS[name]
    upright = light(system, orbit.phase_of_turn(system.orbit, np.array([turn])))
    assert_alike(light(*rolled(system, turn, roll)), upright, 5e-5, 0.02)


@pytest.mark.parametrize("name", slow_but_for(SYSTEMS, "eccentric"))
def test_a_tilted_curve_has_converged(name):
    system = SYSTEMS[name].replace(ASKEW)
    assert_alike(light(system, PHASES), light(system.replace({"accuracy": 2}), PHASES), 5e-5, 0.02)


@pytest.mark.parametrize("fill", slow_but_for([0.5, 0.74], 0.74))
@pytest.mark.parametrize("changes", [{"reflection": True}, ECCENTRIC], ids=["heating", "shapes"])
def test_interpolated_shapes_and_heating_are_the_solved_ones(changes, fill, monkeypatch):
    first = star(9000.0, fill=fill, rotation=4.0, beta=0.25)
    system = binary(first, star(5000.0, fill=fill, rotation=2.0)).replace(ASKEW | changes)
    interpolated = light(system, PHASES)
    monkeypatch.setattr(tides, "_SMOOTH_FILL", 0.0)
    monkeypatch.setattr(irradiation, "SMOOTH_FILL", 0.0)
    assert_alike(interpolated, light(system, PHASES), 5e-6, 0.002)


def test_an_envelope_cannot_be_tilted():
    with pytest.raises(AtmgridError, match=r"star2\.spin.*envelope"):
        binary(star(), star(spin={"yaw": 5}), envelope={"fillout": 0.3})


@pytest.mark.parametrize("rotation", [1.0, 30.0])
def test_a_star_that_fills_its_lobe_keeps_its_volume_at_any_tilt(rotation):
    radius, angle = figure.from_fill(0.5, rotation, 1.0, 1.0).radius[0], np.radians([0, 20, 90])
    spin = np.stack([np.sin(angle), 0 * angle, np.cos(angle)], axis=1)
    assert figure.with_volume(0.5, rotation, np.ones(3), radius, spin).radius == pytest.approx(
        radius, rel=1e-5
    )
