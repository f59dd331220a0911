"""Taking a grade off the diffused picture, so that lower contrast is not mistaken for a halo.

The way back from the grade and the blur are solved together on thumbnails: some smooth function of the
diffused picture's colours must equal some mix of blurs of the sharp plane. Both are linear in their weights.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from orthograde.arrays import Numbers, Pixels
from orthograde.method.diffusion.halo import ROUNDS, Thumbnails, non_negative_fit
from orthograde.method.diffusion.planes import LUMINANCE, Planes, mixed

KNOTS = 6
LEVELS = 4096
# Keeps the function tame where the thumbnails say little, relative to each term's size.
DAMPING = 1e-3


def ungraded(planes: Sequence[Planes], diffused: Pixels) -> list[Planes]:
    """Return the planes with diffused ones made from the RGB picture, in the sharp ones' grade."""
    thumbnails = [Thumbnails(each) for each in planes]
    terms = np.array([thumbnails[0].sample(term) for term in _terms(diffused)])
    weights = np.array([_term_weights(each, terms) for each in thumbnails], np.float32)
    sums = [np.zeros_like(each.sharp) for each in planes]
    for term, shares in zip(_terms(diffused), weights.T, strict=True):
        for total, share in zip(sums, shares, strict=True):
            total += share * term
    return [replace(each, diffused=total) for each, total in zip(planes, sums, strict=True)]


def _terms(picture: Pixels) -> Iterator[Pixels]:
    """Yield planes whose sums can undo curves on each channel and on brightness, and saturation."""
    channels = [np.ascontiguousarray(picture[..., channel]) for channel in range(3)]
    yield np.ones_like(channels[0])
    for plane in (*channels, mixed(picture, LUMINANCE)):
        yield from _split_by_level(plane)
    roots = [np.sqrt(np.maximum(channel, 0)) for channel in channels]
    for channel in range(3):
        yield roots[channel] * roots[channel - 1]


def _split_by_level(plane: Pixels) -> Iterator[Pixels]:
    """Yield parts that sum to the plane, each fading in and out smoothly over a range of stops."""
    toe = max(0.02 * float(np.abs(plane).mean()), 1e-20)
    stops = np.log1p(np.maximum(plane, 0) / np.float32(toe))
    levels = (stops * np.float32((LEVELS - 1) / max(float(stops.max()), 1e-6))).astype(np.intp)
    bumps = np.exp(-((np.linspace(0, KNOTS - 1, LEVELS) - np.arange(KNOTS)[:, np.newaxis]) ** 2))
    for bump in (bumps / bumps.sum(axis=0)).astype(np.float32):
        yield plane * bump[levels]


def _term_weights(thumbnails: Thumbnails, terms: Numbers) -> Numbers:
    count = len(thumbnails.sigmas)
    mix, residuals = np.full(count, 1 / count), None
    for _ in range(ROUNDS):
        trust = thumbnails.trust(mix, residuals)
        columns, blurs = (terms * trust).T, (thumbnails.blurred * trust).T
        sizes = np.linalg.norm(columns, axis=0) + 1e-30
        columns = columns / sizes
        # The terms' best match for each blur. The mix then has only to cancel what those leave.
        matches = np.linalg.solve(columns.T @ columns + DAMPING**2 * np.eye(len(terms)), columns.T @ blurs)
        left = np.vstack([blurs - columns @ matches, DAMPING * matches]) / (np.linalg.norm(blurs) + 1e-30)
        mix = non_negative_fit(np.vstack([left, np.ones(count)]), np.append(np.zeros(len(left)), 1))
        mix /= mix.sum()
        weights: Numbers = matches @ mix / sizes
        residuals = weights @ terms - mix @ thumbnails.blurred
    return weights
