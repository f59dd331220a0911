"""The NumPy renderer: the steps' own definitions, run in float64 on tiles that fit the cache."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from orthograde.arrays import Pixels
from orthograde.look.steps import Step, evaluate
from orthograde.threads import in_threads

TILE_PIXELS = 16_384


def grade(steps: Sequence[Step], source: Pixels, target: Pixels, threads: int) -> None:
    """Grade (height, width, 3) pixels into `target`."""
    height, width = source.shape[:2]
    columns = min(width, TILE_PIXELS)
    rows = TILE_PIXELS // columns

    def grade_tile(corner: tuple[int, int]) -> None:
        tile = np.s_[corner[0] : corner[0] + rows, corner[1] : corner[1] + columns]
        original = source[tile]
        with np.errstate(all="ignore"):
            graded = evaluate(steps, original.reshape(-1, 3)).astype(np.float32).reshape(original.shape)
        finite = np.isfinite(original) & np.isfinite(graded)
        target[tile] = graded if finite.all() else np.where(finite.all(-1, keepdims=True), graded, original)

    in_threads(grade_tile, list(product(range(0, height, rows), range(0, width, columns))), threads)
