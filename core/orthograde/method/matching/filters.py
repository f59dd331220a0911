"""Blurring and sampling planes. SciPy's own are slower, and take longer to import than a fit takes."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from orthograde.arrays import AnyFloats, Pixels

# A blur is a banded matrix. It is multiplied this many lines at a time, which skips most of its zeros.
_BLOCK = 16
_REACH = 2.5


def blurred(planes: AnyFloats, sigma: float) -> Pixels:
    """Return the Gaussian blur of planes (..., H, W), which are mirrored at their edges."""
    result = np.asarray(planes, np.float32)
    if sigma < 0.3:
        return result
    band = _band(sigma)
    (height, width), span = result.shape[-2:], band.shape[1]
    rows, columns, radius = -(-height // _BLOCK), -(-width // _BLOCK), (span - _BLOCK) // 2
    margins = (radius, radius + -height % _BLOCK), (radius, radius + -width % _BLOCK)
    out = np.empty((*result.shape[:-2], rows * _BLOCK, columns * _BLOCK), np.float32)
    # One plane at a time stays in the cache.
    for index in np.ndindex(result.shape[:-2]):
        padded = np.pad(result[index], margins, "symmetric")
        down = (band @ _windows(padded, span)).reshape(rows * _BLOCK, -1)
        np.matmul(band, _windows(down.T, span), out=out[index].T.reshape(columns, _BLOCK, -1))
    return out[..., :height, :width]


class Sampler:
    """Interpolates planes (..., H, W) at places (2, ...). They are 0 outside."""

    def __init__(self, shape: tuple[int, ...], places: AnyFloats) -> None:
        height, width = shape[-2:]
        y, x = np.clip(places[0] + 1, 0, height + 1), np.clip(places[1] + 1, 0, width + 1)
        self._corners = _corners(y, x, width + 3)

    def __call__(self, planes: AnyFloats) -> Pixels:
        height, width = planes.shape[-2:]
        padded = np.zeros((*planes.shape[:-2], height + 3, width + 3), np.float32)
        padded[..., 1:-2, 1:-2] = planes
        return _between(padded.reshape(*planes.shape[:-2], -1), width + 3, *self._corners)


def sampled(planes: AnyFloats, places: AnyFloats) -> Pixels:
    return Sampler(planes.shape, places)(planes)


def sampled_within(planes: AnyFloats, y: AnyFloats, x: AnyFloats) -> Pixels:
    """The same, for planes whose edges go on for ever."""
    height, width = planes.shape[-2:]
    flat = np.asarray(planes, np.float32).reshape(*planes.shape[:-2], -1)
    return _between(flat, width, *_corners(np.clip(y, 0, height - 1), np.clip(x, 0, width - 1), width))


def _corners(y: AnyFloats, x: AnyFloats, width: int) -> tuple[NDArray[np.intp], Pixels, Pixels]:
    """Return the pixel before each place, and how far down and across from it the place is."""
    rows, columns = np.floor(y), np.floor(x)
    first = (rows * width + columns).astype(np.intp)
    return first, np.asarray(y - rows, np.float32), np.asarray(x - columns, np.float32)


def _between(flat: Pixels, width: int, first: NDArray[np.intp], down: Pixels, across: Pixels) -> Pixels:
    # A neighbour past the last pixel has no weight, so any will do.
    steps = np.minimum([0, 1, width, width + 1], flat.shape[-1] - 1)
    a, b, c, d = (flat[..., by:].take(first, axis=-1, mode="clip") for by in steps)
    for start, end, share in ((a, b, across), (c, d, across), (a, c, down)):
        end -= start
        end *= share
        start += end
    return np.asarray(a)


@lru_cache(16)
def _band(sigma: float) -> Pixels:
    radius = int(_REACH * sigma + 0.5)
    offsets = np.arange(_BLOCK + 2 * radius) - np.arange(_BLOCK)[:, np.newaxis] - radius
    weights = np.exp(-0.5 * np.square(offsets / sigma)) * (np.abs(offsets) <= radius)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)


def _windows(plane: Pixels, span: int) -> Pixels:
    """Return the lines that each block reads."""
    shape = (len(plane) - span) // _BLOCK + 1, span, plane.shape[1]
    return np.asarray(as_strided(plane, shape, (_BLOCK * plane.strides[0], *plane.strides)))
