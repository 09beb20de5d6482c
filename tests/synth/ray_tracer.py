"""A slow, plain ray tracer that shares no code with `synth`.

It steps along one line of sight for each pixel until it is inside something. Circular orbits, stars sized by
fill factor or fill-out, tilted spins, and monochromatic black bodies with a linear law are all it knows. It works in
star 1's turning frame, with the separation as the unit of length.
"""

import numba
import numpy as np
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

R_SUN, SIGMA = 6.957e10, 5.670374419e-5
NOTHING, STAR1, STAR2, DISC = range(4)
FLIPS = np.array([[1, 1, 1], [-1, -1, 1]])  # between star 1's frame and each star's own


@numba.njit
def potential(x, y, z, q, spin):
    """In a star's own frame; `spin` is its angular velocity, a vector, over the orbit's."""
    side, (a, b, c) = y * y + z * z, spin
    speed_squared = (b * z - c * y) ** 2 + (c * x - a * z) ** 2 + (a * y - b * x) ** 2
    return (
        1 / np.sqrt(x * x + side) + q * (1 / np.sqrt((1 - x) ** 2 + side) - x) + (1 + q) / 2 * speed_squared
    )


@numba.njit
def inside(x, y, z, stars, disc):
    """stars[k] is (q, potential, bounding radius, largest x, *spin); disc is (inner, outer, slope)."""
    for k in range(len(stars)):
        u, v = (1 - x, -y) if k else (x, y)
        q, level, bound, front = stars[k, 0], stars[k, 1], stars[k, 2], stars[k, 3]
        spin = stars[k, 4], stars[k, 5], stars[k, 6]
        if u <= front and u * u + y * y + z * z < bound**2 and potential(u, v, z, q, spin) > level:
            return STAR1 + k
    radius = np.sqrt((1 - x) ** 2 + y * y)
    return DISC if disc[0] <= radius <= disc[1] and abs(z) <= disc[2] * radius else NOTHING


@numba.njit
def empty(x, y, z, stars, disc):
    """A distance within which there is surely nothing."""
    room = max(np.sqrt((1 - x) ** 2 + y * y) - disc[1], abs(z) - disc[1] * disc[2])
    for k in range(len(stars)):
        room = min(room, np.sqrt((x - k) ** 2 + y * y + z * z) - stars[k, 2])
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


def surface(star):
    """Each element's volume of cone, area and gravity, on a plain grid in colatitude and longitude."""
    q, level, bound, _, *spin = star
    cos, weight = np.polynomial.legendre.leggauss(48)
    cos, phi = (grid.ravel() for grid in np.meshgrid(cos, (np.arange(64) + 0.5) * np.pi / 32))
    solid_angle, sin = np.tile(weight, 64) * np.pi / 32, np.sqrt(1 - cos * cos)
    unit = np.stack([sin * np.cos(phi), sin * np.sin(phi), cos], -1)
    low, high = np.full(len(unit), 1e-4), np.full(len(unit), bound)
    for _ in range(32):
        r = (low + high) / 2
        within = potential.py_func(*(unit * r[:, None]).T, q, spin) > level
        low, high = np.where(within, r, low), np.where(within, high, r)
    g = gravity(unit * r[:, None], q, spin)
    size = np.linalg.norm(g, axis=1)
    return solid_angle * r**3 / 3, solid_angle * r**2 * size / (g * unit).sum(axis=1), size


def tilted(upright, axis):
    """The star of the same volume that spins about another axis."""
    q, level, bound, l1, _, _, rate = upright
    volume = surface(upright)[0].sum()

    def star(level):
        return [q, level, min(1.05 * bound, l1), l1, *(rate * axis)]

    return star(brentq(lambda own: surface(star(own))[0].sum() - volume, 0.9 * level, 1.1 * level, xtol=1e-8))


def sky_axes(inclination, phase):
    """X, Y and Z: Z is toward the observer, and Y along the orbit's axis as it is seen."""
    i, turn = np.radians(inclination), 2 * np.pi * phase
    toward = np.array([np.sin(i) * np.cos(turn), -np.sin(i) * np.sin(turn), np.cos(i)])
    up = np.array([0, 0, 1]) - toward[2] * toward
    up /= np.linalg.norm(up)
    return np.array([np.cross(up, toward), up, toward])


def spin_axis(system, k, phase):
    """In the star's own frame."""
    spin, inclination = system.stars[k].spin, system.orbit.inclination
    tilt, yaw = np.radians([inclination + spin.pitch, spin.yaw])
    on_sky = [-np.sin(tilt) * np.sin(yaw), np.sin(tilt) * np.cos(yaw), np.cos(tilt)]
    return FLIPS[k] * (on_sky @ sky_axes(inclination, phase))


def spot_centre(system, k, spot, phase):
    """In the star's own frame. Longitude 0 faces the companion at phase 0."""
    pole = spin_axis(system, k, 0.0)
    meridian = np.array([1, 0, 0]) - pole[0] * pole
    theta = np.radians(spot.colatitude)
    start = np.cos(theta) * pole + np.sin(theta) * meridian / np.linalg.norm(meridian)
    angle = np.radians(spot.longitude) + 2 * np.pi * phase * system.stars[k].rotation
    in_space = Rotation.from_rotvec(angle * pole).apply(start)
    return Rotation.from_rotvec([0, 0, -2 * np.pi * phase]).apply(in_space)


class Tracer:
    """A system at one phase."""

    def __init__(self, system, phase, wavelength):
        self.system, self.phase, self.wavelength = system, phase, wavelength
        self.sky = sky_axes(system.orbit.inclination, phase)
        q, self.a = system.orbit.mass_ratio, system.orbit.separation
        rows = []
        for k, (star, ratio) in enumerate(zip(system.stars, (q, 1 / q), strict=False)):
            spin = (0, 0, star.rotation)
            l1 = saddle(ratio, spin, 1e-3, 1 - 1e-3)
            level = potential.py_func((star.fill or 1) * l1, 0, 0, ratio, spin)
            if system.envelope:
                far = [saddle(ratio, spin, -2, -1e-2), saddle(ratio, spin, 1 + 1e-2, 3)]
                level -= system.envelope.fillout * (
                    level - max(potential.py_func(x, 0, 0, ratio, spin) for x in far)
                )
            row = [ratio, level, l1 * (1.1 if system.envelope else star.fill * 1.001), l1, *spin]
            rows.append(tilted(row, spin_axis(system, k, phase)) if star.spin.pitch or star.spin.yaw else row)
        self.stars = np.array(rows)
        disc = system.disc
        self.disc = np.array([1.0, 0.0, 0.0])
        if disc:
            slope = np.tan(np.radians(disc.opening_angle))
            self.disc = np.array([disc.inner_radius / self.a, disc.outer_radius / self.a, slope])

    def darkening_constant(self, k):
        """C in T = C g^beta."""
        star, (_, area, size) = self.system.stars[k], surface(self.stars[k])
        return star.teff / np.average(size ** (4 * star.beta), weights=area) ** 0.25

    def look(self, body, pixels=400):
        """For each pixel in which `body` is seen: its flux for one ångström, and its velocity of rotation."""
        toward = self.sky[2]
        # The pixel grid is turned by an odd angle, so that no straight edge runs along it.
        first = np.cross(toward, [0.37, 0.21, 0.9])
        first /= np.linalg.norm(first)
        centre = np.array([float(body != STAR1), 0, 0])
        half = self.disc[1] * np.hypot(1, self.disc[2]) if body == DISC else self.stars[body - 1, 2]
        u, v = (
            grid.reshape(-1, 1)
            for grid in np.meshgrid(*[((np.arange(pixels) + 0.5) * 2 / pixels - 1) * half] * 2)
        )
        keep = (u * u + v * v < half * half).ravel()
        ahead = max(half, 0.5, toward @ (np.array([float(body == STAR1), 0, 0]) - centre) + 0.75)
        starts = (centre + u * first + v * np.cross(toward, first) + ahead * toward)[keep]
        what, where = self._march(starts, ahead + half)
        where = where[what == body]
        flux = self._intensity(body, where) * (2 * half / pixels * self.a * R_SUN) ** 2
        rate = 2 * np.pi / (self.system.orbit.period * 86400) * self.a * R_SUN / 1e5
        spin = [0, 0, 1] if body == DISC else self.stars[body - 1, 4:] * FLIPS[body - 1]
        return flux, -rate * np.cross(spin, where - centre) @ toward

    def picture(self, x, y):
        """The intensity [y, x] for one ångström, at solar radii from the centre of mass."""
        q = self.system.orbit.mass_ratio
        across, up = (grid.ravel() / self.a for grid in np.meshgrid(x, y))
        starts = np.array([q / (1 + q), 0, 0]) + np.stack([across, up, 2 + 0 * up], axis=1) @ self.sky
        what, where = self._march(starts, 4.0)
        intensity = np.zeros(len(what))
        for body in set(what) - {NOTHING}:
            intensity[what == body] = self._intensity(body, where[what == body])
        return intensity.reshape(len(y), len(x))

    def _march(self, starts, length):
        rays = np.tile(-self.sky[2], (len(starts), 1))
        return march(starts, rays, np.full(len(starts), length), 0.004, self.stars, self.disc)

    def _intensity(self, body, where):
        where, toward = where - [float(body != STAR1), 0, 0], self.sky[2]
        teff, mu, darkening = (
            self._disc(where, toward) if body == DISC else self._star(body - 1, where, toward)
        )
        return planck(self.wavelength, teff) * (1 - darkening * (1 - mu)) * (mu > 0)

    def _star(self, k, where, toward):
        star, flip = self.system.stars[k], FLIPS[k]
        own = where * flip
        g = gravity(own, self.stars[k, 0], self.stars[k, 4:])
        size = np.linalg.norm(g, axis=1)
        normal = g / size[:, None]
        teff = self.darkening_constant(k) * size**star.beta if star.beta else np.full(len(own), star.teff)
        for spot in star.spots:
            middle = spot_centre(self.system, k, spot, self.phase)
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
