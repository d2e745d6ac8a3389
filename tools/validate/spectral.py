"""A neo-Hookean capsule of viscosity ratio 1 in shear, by a method that shares nothing with vcobim.

The shape is a series of spherical harmonics on the unstressed unit sphere, and the force is the
energy's gradient in that series. The Stokeslet is integrated in polar coordinates about each
target, where it is smooth. Viscosity and shear rate are 1, and the flow is u = (y, 0, 0).
"""

import numpy as np

from vcobim.arrays import Array


def harmonics(degree: int, theta: Array, phi: Array) -> tuple[Array, Array]:
    """The orthonormal Y_lm with m >= 0, along a new last axis; and the m of each."""
    cos, sin = np.cos(theta), np.sin(theta)
    columns, orders = [], []
    sectoral = np.full(theta.shape, (4 * np.pi) ** -0.5, dtype=complex)
    for m in range(degree + 1):
        before, now, last_factor = 0 * sectoral, sectoral, 1.0
        for n in range(m + 1, degree + 2):
            columns.append(now)
            orders.append(m)
            factor = np.sqrt((4 * n * n - 1) / (n * n - m * m))
            before, now, last_factor = now, factor * (cos * now - before / last_factor), factor
        sectoral = sectoral * np.sqrt((2 * m + 3) / (2 * m + 2)) * sin * np.exp(1j * phi)
    return np.stack(columns, axis=-1), np.array(orders)


def around(count: int) -> Array:
    return 2 * np.pi * np.arange(count) / count


def direction(theta: Array, phi: Array) -> Array:
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def polar_rule(degree: int, tilt: float) -> tuple[Array, Array]:
    """For integrands that are singular at theta = tilt, phi = 0: the real and then the imaginary
    parts of the harmonics at each point, and the points' weights."""
    count = 2 * degree + 4
    nodes, weights = np.polynomial.legendre.leggauss(count)
    theta, phi = (a.ravel() for a in np.meshgrid(np.pi / 2 * (nodes + 1), around(count)))
    x, y, z = direction(theta, phi).T
    x, z = x * np.cos(tilt) + z * np.sin(tilt), z * np.cos(tilt) - x * np.sin(tilt)
    areas = np.tile(weights, count) * np.sin(theta) * np.pi**2 / count
    basis = harmonics(degree, np.arccos(z), np.arctan2(y, x))[0]
    return np.hstack([basis.real, basis.imag]), areas


class Capsule:
    """A field is the real part of its series: an array of (harmonic, xyz)."""

    def __init__(self, degree: int, shear_modulus: float) -> None:
        self.degree, self.modulus = degree, shear_modulus
        rings = 3 * degree // 2 + 1  # more than the series needs, against aliasing
        heights, weights = np.polynomial.legendre.leggauss(rings)
        tilts, turns = np.arccos(heights), around(2 * rings)
        theta, phi = (a.ravel() for a in np.meshgrid(tilts, turns, indexing="ij"))
        self.basis, orders = harmonics(degree, theta, phi)
        nudge = 1e-6
        above, below = (harmonics(degree, theta + step, phi)[0] for step in (nudge, -nudge))
        self.slopes = (
            (above - below) / (2 * nudge),
            1j * orders * self.basis / np.sin(theta)[:, None],
        )
        self.areas = np.repeat(weights, 2 * rings)[:, None] * np.pi / rings
        self.multiplicity = np.where(orders > 0, 2, 1)[:, None]
        self.phases = np.exp(1j * np.outer(orders, turns))
        self.rules = [polar_rule(degree, tilt) for tilt in tilts]
        self.shape = self.project(self.basis, direction(theta, phi))

    def project(self, basis: Array, values: Array) -> Array:
        return np.asarray(self.multiplicity * (basis.T @ (self.areas * values)).conj())

    def force(self, shape: Array) -> Array:
        """On the fluid, per unstressed area, from the energy (G/2)(trace C + 1/det C - 3)."""
        a, b = ((slope @ shape).real for slope in self.slopes)
        aa, ab, bb = (np.sum(u * v, axis=1, keepdims=True) for u, v in ((a, a), (a, b), (b, b)))
        det = aa * bb - ab * ab
        by_a, by_b = a - (bb * a - ab * b) / det**2, b - (aa * b - ab * a) / det**2
        gradient = self.project(self.slopes[0], by_a) + self.project(self.slopes[1], by_b)
        return np.asarray(-self.modulus * gradient)

    def velocity(self, shape: Array) -> Array:
        """One rule serves a whole ring of targets, since turning a series only shifts phases."""
        fields = np.hstack([shape, self.force(shape)])
        turned = (fields[:, :, None] * self.phases[:, None, :]).reshape(len(fields), -1)
        parts = np.vstack([turned.real, -turned.imag])
        points = (self.basis @ shape).real
        rings = []
        for (basis, areas), targets in zip(
            self.rules, np.split(points, len(self.rules)), strict=True
        ):
            values = (basis @ parts).reshape(len(areas), 6, -1)
            r, f = values[:, :3] - targets.T, values[:, 3:]
            square = np.sum(r * r, axis=1, keepdims=True)
            flow = (f + r * (np.sum(r * f, axis=1, keepdims=True) / square)) / np.sqrt(square)
            rings.append(np.tensordot(areas, flow, 1).T / (8 * np.pi))
        return self.project(self.basis, np.vstack(rings) + np.outer(points[:, 1], [1, 0, 0]))

    def advance(self, span: float) -> None:
        """By the midpoint rule, in steps that keep the shortest waves stable."""
        steps = int(np.ceil(span * max(self.modulus * self.degree, 20)))
        for _ in range(steps):
            middle = self.shape + span / steps / 2 * self.velocity(self.shape)
            self.shape = self.shape + span / steps * self.velocity(middle)

    def deformation(self) -> float:
        """(r_max - r_min)/(r_max + r_min) in the shear plane."""
        equator = harmonics(self.degree, np.full(720, np.pi / 2), around(720))[0]
        radii = np.linalg.norm((equator @ self.shape).real, axis=1)
        return float(np.ptp(radii) / (radii.max() + radii.min()))


def spectral_deformation(capillary: float, time: float, degree: int) -> float:
    """Of a capsule that starts as a sphere. Ca = 1/(3G)."""
    capsule = Capsule(degree, 1 / (3 * capillary))
    capsule.advance(time)
    return capsule.deformation()
