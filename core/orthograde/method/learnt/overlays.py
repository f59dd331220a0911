"""Leaving out what was laid over a graded picture: subtitles, timecode, a logo or a hairline border.

These are small, but their pure white and black hide the grade's own, by which the networks mostly read it.
"""

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Pixels

Marks = NDArray[np.bool_]

# As shares of the longer side: the border, how far a stroke's middle may be from its edges, and a tile.
_BORDER, _REACHES, _TILE = 0.008, (0.003, 0.006, 0.012), 0.016
# Lettering lies above the first of these shares of the height, or below the second.
_CLEAR = (0.22, 0.7)
# After the power, white or yellow ink is within these levels, and this much brighter than either side.
_INK, _CONTRAST = (0.93, 1.05), 0.2
# Small letters blur to a grey above the first level, and are known by a box that is below the second.
_BLURRED, _BOX = 0.45, 0.06
# A word is this many tiles long, and has strokes in this share of them.
_WORD, _INKED = 5, 0.02
# An outline or a box reaches this many tiles past the words, down and across.
_SURROUND = (1, 2)
# Smaller pictures hold no lettering that could be read.
_SMALLEST = 128


def without_overlays(planes: Pixels, weights: Pixels) -> Pixels:
    """Return the weights of planes after the 0.43 power, with any overlays at 0."""
    side = max(weights.shape)
    if min(weights.shape) < _SMALLEST:
        return weights
    border = int(np.ceil(_BORDER * side))
    kept = np.pad(~_lettering(planes, side)[border:-border, border:-border], border) * weights
    # A mask may have picked out just such things.
    return kept if kept.sum() > weights.sum() / 2 else weights


def _lettering(planes: Pixels, side: int) -> Marks:
    height, width = planes.shape[1:]
    strokes, tile = _strokes(np.minimum(planes[0], planes[1]), side), round(_TILE * side)
    strokes[round(_CLEAR[0] * height) : round(_CLEAR[1] * height)] = False
    counts = strokes.astype(np.float32)
    for axis, length in enumerate(strokes.shape):
        counts = np.add.reduceat(counts, np.arange(0, length, tile), axis)
    words = _around(counts, (0, _WORD // 2)) > _INKED * _WORD * tile**2
    covered = _around(words.astype(np.float32), _SURROUND) > 0
    return np.asarray(covered.repeat(tile, 0).repeat(tile, 1)[:height, :width])


def _strokes(level: Pixels, side: int) -> Marks:
    """Mark the ink that has something darker close by on both sides, as a letter's upright has."""
    beside = np.full_like(level, np.inf)
    for share in _REACHES:
        reach = int(np.ceil(share * side))
        inner = beside[:, reach:-reach]
        np.minimum(inner, np.maximum(level[:, : -2 * reach], level[:, 2 * reach :]), out=inner)
    white, boxed = (level > _INK[0]) & (level > beside + _CONTRAST), (level > _BLURRED) & (beside < _BOX)
    return np.asarray((white | boxed) & (level < _INK[1]))


def _around(tiles: Pixels, reach: tuple[int, int]) -> Pixels:
    """Return the sum of each tile and its neighbours."""
    padded = np.pad(tiles, [(each, each) for each in reach])
    windows = np.lib.stride_tricks.sliding_window_view(padded, [2 * each + 1 for each in reach])
    return np.asarray(windows.sum(axis=(2, 3)))
