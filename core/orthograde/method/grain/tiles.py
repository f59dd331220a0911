"""Cutting pictures into the tiles and blocks that grain is measured on."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from orthograde.arrays import Pixels
from orthograde.method.samples import LARGEST_TO_SQUARE

BLOCK = 16
TILE = 2 * BLOCK
# Tiles start on the grid that codecs use, so that every block holds the same seams.
CODEC_BLOCK = 8
# Enough to measure within a percent, in about a second.
MOST_TILES = 2400
# Where alpha or a mask is any lower, grain has been faded or mixed with something else.
_LEAST_WEIGHT = 0.98


def cut_tiles(pictures: Sequence[Pixels], weights: Pixels | None, most: int = MOST_TILES) -> list[Pixels]:
    """Return (tiles, 3, TILE, TILE) from the same places in each picture, wherever all are usable."""
    height, width = pictures[0].shape[:2]
    if min(height, width) < TILE:
        return [np.empty((0, 3, TILE, TILE), np.float32) for _ in pictures]
    rows, columns = np.mgrid[: height - TILE + 1 : CODEC_BLOCK, : width - TILE + 1 : CODEC_BLOCK]
    usable = np.ones(rows.shape, bool) if weights is None else _covered(weights)
    # An odd step, so that the blocks of overlapping tiles are not the same blocks.
    step = max(1, math.ceil(math.sqrt(np.count_nonzero(usable) / most))) | 1
    places = tuple(each[::step, ::step][usable[::step, ::step]] for each in (rows, columns))
    tiles = [sliding_window_view(picture, (TILE, TILE), axis=(0, 1))[places] for picture in pictures]
    finite = np.all([(np.abs(each) < LARGEST_TO_SQUARE).all(axis=(1, 2, 3)) for each in tiles], axis=0)
    return [np.ascontiguousarray(each[finite], np.float32) for each in tiles]


def as_blocks(tiles: Pixels) -> Pixels:
    """Return (4 * tiles, 3, BLOCK, BLOCK): the quarters of each tile in turn."""
    split = tiles.reshape(-1, 3, 2, BLOCK, 2, BLOCK)
    return split.transpose(0, 2, 4, 1, 3, 5).reshape(-1, 3, BLOCK, BLOCK)


def as_tiles(blocks: Pixels) -> Pixels:
    split = blocks.reshape(-1, 2, 2, 3, BLOCK, BLOCK)
    return split.transpose(0, 3, 1, 4, 2, 5).reshape(-1, 3, TILE, TILE)


def _covered(weights: Pixels) -> NDArray[np.bool_]:
    """Say which tiles on the codec's grid have full weight throughout."""
    down, across = (size // CODEC_BLOCK for size in weights.shape)
    full = weights[: down * CODEC_BLOCK, : across * CODEC_BLOCK] >= _LEAST_WEIGHT * weights.max()
    cells = full.reshape(down, CODEC_BLOCK, across, CODEC_BLOCK).all(axis=(1, 3))
    return np.asarray(sliding_window_view(cells, (TILE // CODEC_BLOCK,) * 2).all(axis=(2, 3)))
