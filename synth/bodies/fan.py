"""Quadrature nodes on the visible part of a star, along rays from its centre to its limb."""

from functools import partial

import numpy as np

from ..compiled import Bools, Floats, Ints
from ..geometry import silhouette
from ..geometry.edges import Spans
from ..geometry.quadrature import gauss, sweep
from .cover import Cover
from .placed import Placed
from .spots import Spots

NECK_MARK, SPOT_MARK = 7919, 104729  # primes, which keep these parts of a signature apart


def nodes(cover: Cover, spots: Spots, phases: Ints, rays: int, density: int) -> tuple[Ints, Floats, Floats]:
    """Each node's phase, its area on the sky, and the rows that `silhouette.lift` gives for it."""
    placed, lobes = cover.placed, cover.placed.lobes
    nose_angle = np.arctan2(lobes["ay"], lobes["ax"])
    seeds = np.array(spots.position_angles(placed)).reshape(-1, len(lobes)).T
    phase, angle, weight = sweep(
        partial(_signature, cover, spots),
        phases,
        nose_angle,
        2.0 * np.pi,
        np.flatnonzero(cover.edges.active | placed.contact),
        seeds,
        rays,
    )
    limb, spans, _ = _rays(cover, phase, angle)
    if placed.contact:
        old, limb, spans = _part_at_bulge(placed, phase, angle, limb, spans)
        phase, weight = phase[old], weight[old]
    radius2 = limb[:, 0] ** 2 + limb[:, 1] ** 2
    if placed.pointed and not placed.contact:
        # Gravity and μ are singular at a sharp nose, so the rays are broken at its distance.
        near = lobes["az"][phase] > 0.0
        nose = (lobes["nose"] * np.hypot(lobes["ax"], lobes["ay"]))[phase] / np.sqrt(radius2)
        spans = spans.split(np.where(near & (nose < 0.9999), nose, 0.0))

    # μ is nearly linear in s = √(1 − ρ/ρ_limb), right up to the limb.
    span, s, step = gauss(np.sqrt(1.0 - spans.high), np.sqrt(1.0 - spans.low), density)
    ray, fraction = spans.line[span], 1.0 - s * s
    points = silhouette.lift(lobes, phase, limb, ray, fraction)
    area = (2.0 * weight * radius2)[ray] * step * s * fraction
    return phase[ray], area, points


def _rays(cover: Cover, phase: Ints, angle: Floats) -> tuple[Floats, Spans, Ints]:
    limb = silhouette.limb(cover.placed.lobes, phase, angle, True)
    lines = np.zeros((len(phase), 4))
    lines[:, 2:] = limb[:, :2]
    return limb, *cover.visible(phase, lines)


def _on_neck(placed: Placed, phase: Ints, limb: Floats) -> Bools:
    return placed.to_body(phase, *limb.T)[0] > placed.lobes["neck"][0] - 1e-9


def _signature(cover: Cover, spots: Spots, phase: Ints, angle: Floats) -> Ints:
    placed = cover.placed
    limb, spans, signature = _rays(cover, phase, angle)
    if placed.contact:  # the outline has a corner where it reaches the neck
        signature += NECK_MARK * _on_neck(placed, phase, limb)
    if spots:  # a span wholly inside a spot has the same ends as one outside
        points = silhouette.lift(placed.lobes, phase, limb, spans.line, 0.5 * (spans.low + spans.high))
        when = phase[spans.line]
        inside = spots.membership(when, *placed.to_body(when, *points[:3]))
        np.add.at(signature, spans.line, SPOT_MARK * inside)
    return signature


def _part_at_bulge(
    placed: Placed, phase: Ints, angle: Floats, limb: Floats, spans: Spans
) -> tuple[Ints, Floats, Spans]:
    """Where an envelope's neck shows from behind the star's own bulge, give the bulge rays of its own.

    Returns the old ray that each ray lies along, and the new limbs and spans.
    """
    lobes, old = placed.lobes, np.arange(len(phase))
    flared = np.flatnonzero(_on_neck(placed, phase, limb) & (lobes["az"][phase] < 0.0))
    bulge = silhouette.limb(lobes, phase[flared], angle[flared], False)
    reach, twin = np.zeros(len(old)), old.copy()
    reach[flared] = np.minimum(np.hypot(*bulge.T[:2]) / np.hypot(*limb[flared].T[:2]), 1.0)
    twin[flared] = len(old) + np.arange(len(flared))
    line, low, high = spans.split(reach)
    inner = high <= reach[line]
    scale = np.where(inner, reach[line], 1.0)
    return (
        np.append(old, flared),
        np.vstack([limb, bulge]),
        Spans(np.where(inner, twin[line], line), low / scale, high / scale),
    )
