"""A slow, plain ray tracer that shares no code with `synth`.

It steps along one line of sight for each pixel until it is inside something. Circular orbits, stars sized by
fill factor or fill-out, and monochromatic black bodies with a linear law are all it knows. It works in star 1's
turning frame, with the separation as the unit of length.
"""

import numba
import numpy as np
from scipy.optimize import brentq

R_SUN, SIGMA = 6.957e10, 5.670374419e-5
NOTHING, STAR1, STAR2, DISC = range(4)


@numba.njit
def potential(x, y, z, q, spin):
    """In a star's own frame; `spin` is its rate over the orbit's."""
    side = y * y + z * z
    return (
        1 / np.sqrt(x * x + side)
        + q * (1 / np.sqrt((1 - x) ** 2 + side) - x)
        + (1 + q) / 2 * spin**2 * (x * x + y * y)
    )


@numba.njit
def inside(x, y, z, stars, disc):
    """stars[k] is (q, spin, potential, bounding radius, largest x); disc is (inner, outer, slope)."""
    for k in range(len(stars)):
        u = 1 - x if k else x
        q, spin, level, bound, front = stars[k, 0], stars[k, 1], stars[k, 2], stars[k, 3], stars[k, 4]
        if u <= front and u * u + y * y + z * z < bound**2 and potential(u, y, z, q, spin) > level:
            return STAR1 + k
    radius = np.sqrt((1 - x) ** 2 + y * y)
    return DISC if disc[0] <= radius <= disc[1] and abs(z) <= disc[2] * radius else NOTHING


@numba.njit
def empty(x, y, z, stars, disc):
    """A distance within which there is surely nothing."""
    room = max(np.sqrt((1 - x) ** 2 + y * y) - disc[1], abs(z) - disc[1] * disc[2])
    for k in range(len(stars)):
        room = min(room, np.sqrt((x - k) ** 2 + y * y + z * z) - stars[k, 3])
    return room


@numba.njit
def march(starts, directions, length, step, stars, disc):
    """What each ray first meets, and where."""
    what, where = np.zeros(len(starts), np.int64), starts.copy()
    for n in range(len(starts)):
        (x, y, z), (dx, dy, dz) = starts[n], directions[n]
        # Steps would skip the disc's sharp lips, so the ray also stops just inside both of its cylinders.
        flat, offset = dx * dx + dy * dy, (x - 1) * dx + y * dy
        lips = np.full(4, -1.0)
        for k, radius in enumerate((disc[0] + 1e-9, disc[1] - 1e-9)):
            square = offset**2 - flat * ((x - 1) ** 2 + y * y - radius**2)
            if square > 0:
                lips[2 * k], lips[2 * k + 1] = (-offset - square**0.5) / flat, (-offset + square**0.5) / flat
        out = s = 0.0
        while s < length[n] and not inside(x + s * dx, y + s * dy, z + s * dz, stars, disc):
            out, s = s, s + max(step, empty(x + s * dx, y + s * dy, z + s * dz, stars, disc))
            for lip in lips:
                s = lip if out < lip < s else s
        if s < length[n]:
            for _ in range(30):
                mid = (s + out) / 2
                if inside(x + mid * dx, y + mid * dy, z + mid * dz, stars, disc):
                    s = mid
                else:
                    out = mid
            where[n, 0], where[n, 1], where[n, 2] = x + s * dx, y + s * dy, z + s * dz
            what[n] = inside(x + s * dx, y + s * dy, z + s * dz, stars, disc)
    return what, where


def gravity(points, q, spin):
    def at(shift):
        return potential.py_func(*(points + shift).T, q, spin)

    return np.stack([(at(-h) - at(h)) / 2e-6 for h in 1e-6 * np.eye(3)], axis=1)


def saddle(q, spin, low, high):
    return brentq(lambda x: gravity(np.array([[x, 0.0, 0.0]]), q, spin)[0, 0], low, high)


def planck(wavelength, teff):
    return 1.191042972e27 / wavelength**5 / np.expm1(1.438776877e8 / (wavelength * teff))


class Tracer:
    def __init__(self, system, wavelength):
        self.system, self.wavelength = system, wavelength
        q, self.a = system.orbit.mass_ratio, system.orbit.separation
        rows = []
        for star, ratio in zip(system.stars, (q, 1 / q), strict=False):
            l1 = saddle(ratio, star.rotation, 1e-3, 1 - 1e-3)
            level = potential.py_func((star.fill or 1) * l1, 0, 0, ratio, star.rotation)
            if system.envelope:
                far = [saddle(ratio, 1, -2, -1e-2), saddle(ratio, 1, 1 + 1e-2, 3)]
                level -= system.envelope.fillout * (
                    level - max(potential.py_func(x, 0, 0, ratio, 1) for x in far)
                )
            rows.append(
                [ratio, star.rotation, level, l1 * (1.1 if system.envelope else star.fill * 1.001), l1]
            )
        self.stars = np.array(rows)
        disc = system.disc
        self.disc = np.array([1.0, 0.0, 0.0])
        if disc:
            slope = np.tan(np.radians(disc.opening_angle))
            self.disc = np.array([disc.inner_radius / self.a, disc.outer_radius / self.a, slope])

    def darkening_constant(self, k):
        """C in T = C g^beta, from a plain grid in colatitude and longitude."""
        q, spin, level, bound, _ = self.stars[k]
        theta, phi = np.meshgrid(*[(np.arange(100) + 0.5) * np.pi / 100] * 2)
        unit = np.stack(
            [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1
        ).reshape(-1, 3)
        low, high = np.full(len(unit), 1e-4), np.full(len(unit), bound)
        for _ in range(40):
            r = (low + high) / 2
            within = potential.py_func(*(unit * r[:, None]).T, q, spin) > level
            low, high = np.where(within, r, low), np.where(within, high, r)
        g = gravity(unit * r[:, None], q, spin)
        size = np.linalg.norm(g, axis=1)
        area = r**2 * np.sin(theta).ravel() * size / (g * unit).sum(axis=1)
        star = self.system.stars[k]
        return star.teff / np.average(size ** (4 * star.beta), weights=area) ** 0.25

    def look(self, phase, body, pixels=400, step=0.004):
        """For each pixel in which `body` is seen: its flux for one ångström, and its velocity of rotation."""
        i, turn = np.radians(self.system.orbit.inclination), 2 * np.pi * phase
        toward = np.array([np.sin(i) * np.cos(turn), -np.sin(i) * np.sin(turn), np.cos(i)])
        # The pixel grid is turned by an odd angle, so that no straight edge runs along it.
        first = np.cross(toward, [0.37, 0.21, 0.9])
        first /= np.linalg.norm(first)
        centre = np.array([float(body != STAR1), 0, 0])
        half = self.disc[1] * np.hypot(1, self.disc[2]) if body == DISC else self.stars[body - 1, 3]
        u, v = (
            grid.reshape(-1, 1)
            for grid in np.meshgrid(*[((np.arange(pixels) + 0.5) * 2 / pixels - 1) * half] * 2)
        )
        keep = (u * u + v * v < half * half).ravel()
        ahead = max(half, 0.5, toward @ (np.array([float(body == STAR1), 0, 0]) - centre) + 0.75)
        starts = (centre + u * first + v * np.cross(toward, first) + ahead * toward)[keep]
        rays = np.tile(-toward, (len(starts), 1))
        what, where = march(starts, rays, np.full(len(starts), ahead + half), step, self.stars, self.disc)
        where = where[what == body] - centre
        teff, mu, darkening = (
            self._disc(where, toward) if body == DISC else self._star(body - 1, where, toward, phase)
        )
        pixel = (2 * half / pixels * self.a * R_SUN) ** 2
        flux = planck(self.wavelength, teff) * (1 - darkening * (1 - mu)) * (mu > 0) * pixel
        rate = 2 * np.pi / (self.system.orbit.period * 86400) * self.a * R_SUN / 1e5
        spin = 1 if body == DISC else self.system.stars[body - 1].rotation
        return flux, -spin * rate * np.cross([0, 0, 1], where) @ toward

    def _star(self, k, where, toward, phase):
        star, flip = self.system.stars[k], np.array([-1, -1, 1]) if k else 1
        own = where * flip
        g = gravity(own, *self.stars[k, :2])
        size = np.linalg.norm(g, axis=1)
        normal = g / size[:, None]
        teff = self.darkening_constant(k) * size**star.beta if star.beta else np.full(len(own), star.teff)
        for spot in star.spots:
            theta = np.radians(spot.colatitude)
            phi = np.radians(spot.longitude) + 2 * np.pi * phase * (star.rotation - 1)
            middle = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
            covered = own @ middle > np.linalg.norm(own, axis=1) * np.cos(np.radians(spot.radius))
            teff = teff * np.where(covered, spot.temperature_factor, 1)
        if self.system.xray:
            path = np.array([1, 0, 0]) - own
            distance = np.linalg.norm(path, axis=1)
            path /= distance[:, None]
            blocked = march(own + 1e-6 * normal, path, distance, 0.002, self.stars, self.disc)[0] == DISC
            incident = self.system.xray.luminosity / (4 * np.pi * (distance * self.a * R_SUN) ** 2)
            incident *= np.maximum((normal * path).sum(axis=1), 0) * ~blocked
            teff = (teff**4 + star.albedo * incident / SIGMA) ** 0.25
        return teff, (normal * flip) @ toward, star.atmosphere.blackbody.coefficients[0]

    def _disc(self, where, toward):
        inner, outer, slope = self.disc
        radius = np.hypot(where[:, 0], where[:, 1])
        outward = where[:, :2] @ toward[:2] / radius
        mu = (np.sign(where[:, 2]) * toward[2] - slope * outward) / np.hypot(1, slope)
        mu = np.where(radius > outer - 1e-8, outward, np.where(radius < inner + 1e-8, 0, mu))
        disc = self.system.disc
        darkening = self.system.stars[-1].atmosphere.blackbody.coefficients[0]
        return disc.temperature * (radius / inner) ** disc.xi, mu, darkening
