"""What has no outside reference, against the ray tracer. Its pixels limit it to a few parts in 10⁴."""

import numpy as np
import pytest

import atmgrid
import synth
from tests.synth.marks import slow_but_for
from tests.synth.ray_tracer import DISC, STAR1, STAR2, Tracer
from tests.synth.systems import binary, star

V = atmgrid.load_band("V")
PLAIN = {"blackbody": {"law": "linear", "coefficients": [0.6], "monochromatic": True}}
FLARED = {"inner_radius": 0.7, "outer_radius": 3.2, "opening_angle": 9.0, "temperature": 12000.0, "xi": -0.5}
SPOTS = [
    {"colatitude": 60, "longitude": 20, "radius": 30, "temperature_factor": 0.8},
    {"colatitude": 100, "longitude": 50, "radius": 25, "temperature_factor": 1.15},
]


def plain(teff=6000.0, **keys):
    return star(teff, atmosphere=PLAIN, **keys)


def with_disc(inclination, core=None, **keys):
    return binary(plain(fill=1.0), core, disc=FLARED, mass_ratio=1.5, inclination=inclination, **keys)


def askew(pitch, yaw, teff=9000.0, **keys):
    """A fast rotator with a tilted spin."""
    return plain(
        teff, **{"fill": 0.75, "rotation": 4.0, "beta": 0.25, "spin": {"pitch": pitch, "yaw": yaw}} | keys
    )


CASES = {
    "disc eclipses the donor": (with_disc(78), 0.03),
    "donor seen through the hole": (
        with_disc(72).replace({"disc.inner_radius": 2.0, "disc.opening_angle": 4}),
        0.0,
    ),
    "donor eclipses the disc": (with_disc(72), 0.46),
    "rim hides part of the face": (with_disc(84), 0.43),
    "edge-on": (with_disc(90), 0.41),
    "disc hides part of star 2": (with_disc(75, plain(11000, fill=0.13)), 0.2),
    "star 2 pierces the disc": (with_disc(83, plain(11000, fill=0.3)), 0.45),
    "both eclipse the donor": (with_disc(86, plain(11000, fill=0.3)), 0.02),
    "from below": (binary(plain(fill=0.9, spots=SPOTS), plain(fill=0.5), inclination=104), 0.97),
    "drifting spots": (
        binary(plain(fill=0.8, spots=SPOTS, rotation=2.3), plain(fill=0.6, spots=SPOTS)),
        1.52,
    ),
    "X-rays and their shadow": (with_disc(60, xray={"luminosity": 3e35}), 0.9),
    "envelope": (binary(plain(beta=0), plain(5000, beta=0), envelope={"fillout": 0.4}, mass_ratio=1.0), 0.14),
    "tilted star in eclipse": (binary(askew(-35, 50), plain(fill=0.35), inclination=84), 0.012),
    "tilted star 2 in eclipse": (binary(plain(fill=0.25), askew(25, -120), inclination=85), 0.49),
    "tilted star in front": (binary(plain(fill=0.6), askew(-50, 70, fill=0.85), inclination=80), 0.03),
    "tilted spotted stars from below": (
        binary(askew(30, 40, spots=SPOTS), askew(-40, 100, spots=SPOTS, rotation=2.3), inclination=99),
        1.02,
    ),
    "tilted spots": (
        binary(askew(-45, -60, spots=SPOTS, rotation=2.3), askew(20, 135, spots=SPOTS), inclination=82),
        -1.45,
    ),
    "tilted donor behind a disc": (
        binary(askew(-40, 30, fill=1.0, rotation=1.0), disc=FLARED, mass_ratio=1.5, inclination=78),
        0.03,
    ),
    "tilted star 2 in a disc": (with_disc(80, askew(-30, 45, fill=0.6, rotation=9.0)), 0.44),
    "tilted star in X-rays": (binary(askew(-40, 60, 6000.0), xray={"luminosity": 1e36}, inclination=70), 0.9),
    "tilted star in a disc's X-ray shadow": (
        binary(
            askew(35, -50, 6000.0), disc=FLARED, xray={"luminosity": 1e36}, mass_ratio=1.5, inclination=60
        ),
        0.87,
    ),
}
TILTED = [name for name in CASES if "tilted" in name]
UPRIGHT = [name for name in CASES if name not in TILTED]
QUICK = ["tilted star in eclipse", "tilted spotted stars from below"]


@pytest.mark.parametrize("name", slow_but_for(CASES, *UPRIGHT, *QUICK))
def test_each_bodys_flux_and_velocity(name):
    system, phase = CASES[name]
    tracer, curve = (
        Tracer(system, phase, V.mean_wavelength),
        synth.light_curve(system, phase).squeeze(["phase", "band"]),
    )
    for body in curve["body"].values:
        flux, velocity = tracer.look({"star1": STAR1, "star2": STAR2, "disc": DISC}[body])
        ours = float(curve["body_flux"].sel(body=body))
        assert ours == pytest.approx(V.width * flux.sum(), rel=1e-3 if body == "disc" else 5e-4), body
        if body != "disc":
            centre = (
                np.sin(2 * np.pi * phase)
                * synth.derived(system)[f"{body}.k"]
                * (-1 if body == "star1" else 1)
            )
            expected = centre + np.average(velocity, weights=flux)
            assert float(curve["rv"].sel(star=int(body[-1]))) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("disc eclipses the donor", STAR1),
        ("drifting spots", STAR1),
        ("envelope", STAR1),
        pytest.param("tilted star in eclipse", STAR1, marks=pytest.mark.slow),
        ("tilted star 2 in eclipse", STAR2),
        ("tilted spotted stars from below", STAR1),
        pytest.param("tilted spots", STAR2, marks=pytest.mark.slow),
        pytest.param("tilted donor behind a disc", STAR1, marks=pytest.mark.slow),
        pytest.param("tilted star 2 in a disc", STAR2, marks=pytest.mark.slow),
    ],
)
def test_kernel(name, body):
    system, phase = CASES[name]
    flux, velocity = Tracer(system, phase, V.mean_wavelength).look(body)
    kernel = synth.kernel(system, phase, star=body, points=1601)
    grid, values = kernel["velocity"].values, kernel.values
    ours = np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(grid)))
    order = np.argsort(velocity)
    assert ours == pytest.approx(
        np.interp(grid, velocity[order], np.cumsum(flux[order]) / flux.sum()), abs=6e-4
    )


@pytest.mark.parametrize("name", slow_but_for(CASES, *UPRIGHT))
def test_an_image_holds_the_curves_flux(name):
    system, phase = CASES[name]
    image = synth.image(system, phase, pixels=200)
    pixel = (float(image["x"][1] - image["x"][0]) * 6.957e10) ** 2
    assert float(image.sum()) * pixel == pytest.approx(
        synth.light_curve(system, phase)["flux"].item(), rel=5e-3
    )


@pytest.mark.parametrize("name", slow_but_for([*TILTED, "from below"], *QUICK))
def test_an_image_shows_each_part_in_its_place(name):
    system, phase = CASES[name]
    image = synth.image(system, phase, pixels=60)
    x, y = image["x"].values, image["y"].values
    within = (x[1] - x[0]) * np.array([-0.25, 0.25])  # a pixel is the mean of four points
    fine = Tracer(system, phase, V.mean_wavelength).picture(
        *(np.add.outer(axis, within).ravel() for axis in (x, y))
    )
    expected = V.width * fine.reshape(len(y), 2, len(x), 2).mean(axis=(1, 3))
    assert np.abs(image.values - expected).sum() < 1e-3 * expected.sum()
