"""Blobs and corners that can be told apart at any size and angle, after Lowe (IJCV 60, 2004)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Pixels
from orthograde.method import quick
from orthograde.method.content.sampling import over_squares
from orthograde.method.matching.edges import Pyramid
from orthograde.method.matching.filters import blurred, sampled_within

Complexes = NDArray[np.complex64]

# Two sizes to an octave, in pixels of a level. A description bears the fifth that it can then be out by.
_SIGMAS = (1.2, 1.7)
# Kept at each size: a share of the level's pixels, up to a limit that bounds the time.
_PIXELS_FOR_ONE, _MOST_AT_ONE_SIZE = 40, 170
# A level with fewer pixels than this is smaller than one description.
_FEWEST_PIXELS = 500
# A blob of less contrast than this, in tones, is noise.
_FAINTEST = 0.006
# A description is a square of cells, each a histogram of the directions of its gradients.
_CELLS, _CELL, _DIRECTIONS = 4, 4, 8
_COMPASS_POINTS, _COMPASS_RADIUS = 24, 5
_APART = np.abs(np.arange(_COMPASS_POINTS) - np.arange(_COMPASS_POINTS)[:, np.newaxis])
_SMOOTHING = np.exp(-np.square(np.minimum(_APART, _COMPASS_POINTS - _APART)) / 2, dtype=np.float32)
# A keypoint needs this much of its surroundings unmasked.
_LEAST_COVERED = 0.97


class Keypoints(NamedTuple):
    """Places are x + iy in pixels. An axis is a step between samples, so it holds both size and angle."""

    places: Complexes
    axes: Complexes
    descriptions: Pixels

    def mirrored(self) -> "Keypoints":
        """Return the keypoints of the picture with y negated."""
        cells = self.descriptions.reshape(-1, _CELLS, _CELLS, _DIRECTIONS)
        flipped = cells[:, ::-1, :, -np.arange(_DIRECTIONS)].reshape(self.descriptions.shape)
        return Keypoints(self.places.conj(), self.axes.conj(), flipped)


def keypoints_of(pyramid: Pyramid, most: int = _MOST_AT_ONE_SIZE) -> Keypoints:
    found = []
    for level, (sums, covered) in enumerate(pyramid.levels):
        if level and covered.size < _FEWEST_PIXELS:
            break
        tones = sums / np.maximum(covered, 1e-3)
        for sigma in _SIGMAS:
            smooth = np.ascontiguousarray(blurred(tones, sigma))
            places = _peaks(smooth, covered, sigma, min(tones.size // _PIXELS_FOR_ONE, most))
            axes = _main_directions(smooth, places, sigma) * np.float32(sigma)
            found.append((places * 2**level, axes * 2**level, _descriptions(smooth, places, axes)))
    return Keypoints(*map(np.concatenate, zip(*found, strict=True)))


def _peaks(tones: Pixels, covered: Pixels, sigma: float, most: int) -> Complexes:
    """Return the strongest peaks of the Hessian's determinant: blobs, and saddles such as a chart has."""
    twice = 2 * tones[1:-1, 1:-1]
    down, across = tones[2:, 1:-1] + tones[:-2, 1:-1] - twice, tones[1:-1, 2:] + tones[1:-1, :-2] - twice
    slopes = tones[2:] - tones[:-2]
    strength = np.abs(down * across - np.square(slopes[:, 2:] - slopes[:, :-2]) / 16)
    if covered.min() < _LEAST_COVERED:
        side = int(5 * sigma)
        strength *= over_squares(np.add, covered, side)[1:-1, 1:-1] > _LEAST_COVERED * side**2
    nearby = np.maximum(np.maximum(strength[2:], strength[:-2]), strength[1:-1])
    nearby = np.maximum(np.maximum(nearby[:, 2:], nearby[:, :-2]), nearby[:, 1:-1])
    least = (_FAINTEST / sigma**2) ** 2
    y, x = np.divmod(np.flatnonzero(strength[1:-1, 1:-1] >= np.maximum(nearby, least)), nearby.shape[1])
    ranks = -strength[y + 1, x + 1]
    # Sorting the values is many times as quick as ordering them, and leaves only a few to be ordered.
    kept = np.flatnonzero(ranks <= np.sort(ranks)[:most].max(initial=-np.inf))
    kept = kept[np.argsort(ranks[kept], kind="stable")[:most]]
    y, x = y[kept] + 1, x[kept] + 1
    across = x + _vertex(strength[y, x - 1], strength[y, x], strength[y, x + 1])
    down = y + _vertex(strength[y - 1, x], strength[y, x], strength[y + 1, x])
    return np.asarray(across + 1 + 1j * (down + 1), np.complex64)


def _vertex(before: Pixels, peak: Pixels, after: Pixels) -> Pixels:
    """Return how far from the middle sample a parabola through the three peaks."""
    return np.asarray((after - before) / (2 * (2 * peak - before - after) + 1e-20))


def _main_directions(tones: Pixels, places: Complexes, sigma: float) -> Complexes:
    side = 2 * _COMPASS_RADIUS + 1
    gradients = _gradients(tones, places, np.full(len(places), sigma, np.complex64), side)
    window = np.exp(-2 * np.square(np.abs(_square(side)) / _COMPASS_RADIUS)).reshape(1, -1)
    votes = (window @ _by_direction(*gradients, _COMPASS_POINTS))[:, 0] @ _SMOOTHING
    best, each = votes.argmax(axis=1), np.arange(len(votes))
    turns = best + _vertex(*(votes[each, (best + step) % _COMPASS_POINTS] for step in (-1, 0, 1)))
    return np.asarray(np.exp(2j * np.pi * turns / _COMPASS_POINTS), np.complex64)


def _descriptions(tones: Pixels, places: Complexes, axes: Complexes) -> Pixels:
    """Return unit vectors. The square root keeps a few strong edges, which a grade changes, from ruling."""
    side = _CELLS * _CELL
    along = (np.arange(side, dtype=np.float32) + 0.5) / _CELL
    shares = np.maximum(1 - np.abs(along - 0.5 - np.arange(_CELLS, dtype=np.float32)[:, np.newaxis]), 0)
    shares *= np.exp(-2 * np.square(along / _CELLS - 0.5))
    cells = np.kron(shares, shares) @ _by_direction(*_gradients(tones, places, axes, side), _DIRECTIONS)
    flat = cells.reshape(len(places), _CELLS**2 * _DIRECTIONS)
    return np.asarray(np.sqrt(flat / (flat.sum(axis=1, keepdims=True) + 1e-20)), np.float32)


def _square(side: int) -> Complexes:
    steps = np.arange(side) - (side - 1) / 2
    return np.asarray(steps + 1j * steps[:, np.newaxis], np.complex64)


def _gradients(tones: Pixels, places: Complexes, axes: Complexes, side: int) -> tuple[Pixels, Pixels]:
    """Return a flattened square of gradients around each place: along its axis, and at right angles to it."""
    square = _square(side + 1).ravel()
    steps = np.stack([np.ones_like(square.real), square.real, square.imag])
    y = np.column_stack([places.imag, axes.imag, axes.real]) @ steps
    x = np.column_stack([places.real, axes.real, -axes.imag]) @ steps
    patches = sampled_within(tones, y, x).reshape(len(places), side + 1, side + 1)
    falling, rising = patches[:, 1:, 1:] - patches[:, :-1, :-1], patches[:, :-1, 1:] - patches[:, 1:, :-1]
    return (falling + rising).reshape(-1, side * side), (falling - rising).reshape(-1, side * side)


def _by_direction(x: Pixels, y: Pixels, count: int) -> Pixels:
    """Share each gradient's length between the two nearest of `count` directions, on a new last axis."""
    turns = quick.angle(x, y).ravel() * np.float32(count / (2 * np.pi)) + count
    lengths, first = np.sqrt(x * x + y * y).ravel(), turns.astype(np.intp)
    onward, starts = lengths * (turns - np.floor(turns)), np.arange(0, count * len(turns), count)
    shares, wrapped = np.zeros(count * len(turns), np.float32), np.arange(2 * count) % count
    shares[starts + wrapped.take(first)] = lengths - onward
    shares[starts + wrapped[1:].take(first)] = onward
    return shares.reshape(*x.shape, count)
