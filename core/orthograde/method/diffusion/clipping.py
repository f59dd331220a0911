"""Finding clipped highlights. A blur is not linear there, so the fit looks away from them."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from orthograde.arrays import Pixels
from orthograde.method.diffusion.planes import thumbnail_cell

# A value this near the picture's highest counts as clipped.
PLATEAU = 0.998
SAMPLES = 40_000
# A smaller share of the picture is just its brightest spot.
LEAST_CLIPPED = 0.0005
# With less of the picture left than this, all of it is the better evidence.
LEAST_CLEAR = 0.2


def clipped_share(picture: Pixels) -> tuple[float, float]:
    """Return the share of pixels with a channel at the highest value, and the level that marks them."""
    step = max(1, round(np.sqrt(picture.size / 3 / SAMPLES)))
    red, green, blue = np.moveaxis(picture[::step, ::step], -1, 0)
    brightest = np.maximum(np.maximum(red, green), blue)
    level = PLATEAU * float(brightest.max())
    return max(np.count_nonzero(brightest >= level) - 2, 0) / brightest.size, level


def clear_cells(sharp: Pixels, diffused: Pixels) -> NDArray[np.bool_] | None:
    """Return which thumbnail cells of two aligned pictures are well away from clipping, or None for all."""
    cell = thumbnail_cell(sharp.shape)
    rows, columns = sharp.shape[0] // cell, sharp.shape[1] // cell
    clipped = np.zeros((rows, columns), bool)
    for picture in (sharp, diffused):
        share, level = clipped_share(picture)
        if share >= LEAST_CLIPPED:
            strips = picture[: rows * cell, : columns * cell].reshape(rows, cell, -1).max(axis=1)
            clipped |= (strips >= level).reshape(rows, columns, -1).any(axis=2)
    clear: NDArray[np.bool_] = ~ndimage.maximum_filter(clipped, 7)
    return clear if LEAST_CLEAR <= clear.mean() < 1 else None
