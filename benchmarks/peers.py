"""PHOEBE and lcurve, set up for one of our black-body systems. Install them with ``pip install '.[peers]'``.

Each function returns another that computes the flux at PHASES for a given mass ratio.
"""

import os
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import synth

PHASES = np.arange(100) / 100
Curve = Callable[[float], np.ndarray]


def phoebe_curve(system: synth.System) -> Curve:
    """With PHOEBE's default mesh of 1500 triangles, and its own Johnson V."""
    os.environ["PHOEBE_ENABLE_ONLINE_PASSBANDS"] = "FALSE"  # or the import contacts a server
    import phoebe

    orbit, values = system.orbit, synth.derived(system)
    bundle = phoebe.default_binary(contact_binary=bool(system.envelope))
    bundle.add_dataset("lc", compute_times=PHASES * orbit.period, passband="Johnson:V")
    settings = {
        "period": orbit.period,
        "sma": orbit.separation,
        "q": orbit.mass_ratio,
        "incl": orbit.inclination,
    }
    settings |= {"ecc": orbit.eccentricity, "per0": orbit.omega}
    for name, value in settings.items():
        bundle.set_value(name, component="binary", context="component", value=value)
    bundle.set_value_all("atm", "blackbody")
    bundle.set_value_all("ld_mode", "manual")
    bundle.set_value_all("ld_mode_bol", "manual")
    bundle.set_value("irrad_method", "wilson" if system.reflection else "none")
    if not system.star2:
        bundle.set_value("distortion_method", component="secondary", value="none")
        bundle.set_value("requiv", component="secondary", context="component", value=1e-3 * orbit.separation)

    for key, star, component in zip(("star1", "star2"), system.stars, ("primary", "secondary"), strict=False):
        law, bolometric = star.atmosphere.blackbody, star.bolometric_limb_darkening
        settings = {
            "teff": values[f"{key}.teff"],
            "gravb_bol": 4 * (star.beta or system.star1.beta),
            "irrad_frac_refl_bol": star.albedo or 0.0,
            "ld_func_bol": bolometric.law,
            "ld_coeffs_bol": list(bolometric.coefficients),
            "ld_func": law.law,
            "ld_coeffs": list(law.coefficients),
        }
        if not system.envelope:
            settings["syncpar"] = star.rotation
        if not (system.envelope and key == "star2"):
            settings["requiv"] = values[f"{key}.radius"] * (1 - 1e-7)
        for name, value in settings.items():
            context = "dataset" if name in ("ld_func", "ld_coeffs") else "component"
            bundle.set_value(name, component=component, context=context, value=value, check_visible=False)
        for spot in star.spots:
            place = {"colat": spot.colatitude, "long": spot.longitude, "radius": spot.radius}
            bundle.add_spot(component=component, relteff=spot.temperature_factor, **place)

    options = {"progressbar": False, "overwrite": True, "model": "latest", "skip_checks": True}

    def curve(mass_ratio: float) -> np.ndarray:
        bundle.set_value("q", component="binary", context="component", value=mass_ratio)
        for star, component in zip(system.stars, ("primary", "secondary"), strict=False):
            if star.fill == 1:  # an exactly lobe-filling black body gives NaN
                lobe = bundle.get_value("requiv_max", component=component, context="component")
                bundle.set_value("requiv", component=component, context="component", value=lobe * (1 - 1e-7))
        bundle.run_compute(**options)
        return bundle.get_value("fluxes", context="model")

    def trial(nudge: float) -> float:
        bundle.set_value("incl", component="binary", context="component", value=orbit.inclination + nudge)
        return timeit.timeit(partial(bundle.run_compute, times=[0.1, 0.2, 0.3, 0.4], **options), number=1)

    # At some inclinations rounding sends PHOEBE down a path several times slower. A fair time avoids them.
    trial(min((0.0, 1e-7, 1e-6, 2.3e-5), key=trial))
    return curve


def lcurve_curve(system: synth.System, latitudes: int = 50) -> Curve:
    """For circular orbits with no spots. lcurve is monochromatic, and its reflection is a single, simple one."""
    import lcurve

    orbit, values = system.orbit, synth.derived(system)
    stars = {1: "star1", 2: "star2"} if system.star2 else {2: "star1"}  # its star 1 is the compact one
    exponent = 1 if system.star2 else -1
    physical = dict.fromkeys(_UNUSED.split(), 0.0) | {
        "q": orbit.mass_ratio**exponent,
        "iangle": orbit.inclination,
    }
    physical |= {
        "t0": 0.0 if system.star2 else 0.5,
        "period": 1.0,
        "velocity_scale": 1e-3,
        "r1": 1e-5,
        "t1": 100.0,
    }
    physical |= {"spin1": 1.0, "spin2": 1.0, "absorb": system.stars[-1].albedo or 0.0}
    for number, key in stars.items():
        star = getattr(system, key)
        law = star.atmosphere.blackbody
        nose = values[f"{key}.fill"] * _lagrange(orbit.mass_ratio ** (1 if key == "star1" else -1))
        linear, root = (*law.coefficients, 0.0)[:2]
        physical |= {f"r{number}": -1.0 if star.fill == 1 else nose, f"gravity_dark{number}": star.beta}
        physical |= {
            f"t{number}": values[f"{key}.polar_teff"],
            f"ldc{number}_1": root,
            f"ldc{number}_2": linear,
        }
    numerical = {
        "delta_phase": 1e-7,
        "phase1": 0.25,
        "phase2": 0.25,
        "wavelength": 550.0,
        "lfudge": 0.05,
        "nrad": 1,
    }
    numerical |= {f"nlat{n}{kind}": latitudes if n in stars else 2 for n in (1, 2) for kind in "fc"}
    numerical |= dict.fromkeys(
        ["npole", "nlatfill", "nlngfill", "llo", "lhi", "mucrit1", "mucrit2", "mirror"], 0
    )
    numerical |= dict.fromkeys(["glens1", "add_disc", "add_spot", "opaque", "iscale", "nspot"], 0)
    numerical |= dict.fromkeys(["roche1", "eclipse1", "eclipse2"], int(bool(system.star2)))
    numerical |= dict.fromkeys(["roche2", "use_radii", "tperiod", "gdark_bolom1", "gdark_bolom2"], 1)
    numerical |= {"limb1": "Claret", "limb2": "Claret"}
    lines = [f"{name} = {value} 0 0 0 1" for name, value in physical.items()]
    lines += [f"{name} = {value}" for name, value in numerical.items()]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "system.mod")
        path.write_text("\n".join(lines) + "\n")
        model = lcurve.BinaryModel.from_file(str(path))

    def curve(mass_ratio: float) -> np.ndarray:
        model.update({"q": mass_ratio**exponent})
        return np.asarray(model.compute_light_curve(PHASES, np.zeros(len(PHASES))).total)

    return curve


def _lagrange(q: float) -> float:
    from scipy.optimize import brentq

    return brentq(lambda x: (1 + q) * x - 1 / x**2 + q / (1 - x) ** 2 - q, 1e-3, 1 - 1e-3)


_UNUSED = """cphi3 cphi4 ldc1_1 ldc1_2 ldc1_3 ldc1_4 ldc2_3 ldc2_4 beam_factor1 beam_factor2 pdot deltat gravity_dark1
slope quad cube third rdisc1 rdisc2 height_disc beta_disc temp_disc texp_disc lin_limb_disc quad_limb_disc temp_edge
absorb_edge radius_spot length_spot height_spot expon_spot epow_spot angle_spot yaw_spot
temp_spot tilt_spot cfrac_spot"""
