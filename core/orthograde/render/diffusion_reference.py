"""Diffusion in NumPy and SciPy, for where the native kernel is missing."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from orthograde.arrays import REC709_LUMINANCE, Numbers, Pixels
from orthograde.look.diffusion import Diffusion

REACH = 5.5  # in sigmas
# From this sigma in pixels, a blur is quicker by way of a coarser grid.
COARSE_SIGMA = 3.0


def diffuse(diffusion: Diffusion, pixels: Pixels, frame_width: float, pixel_aspect: float) -> Pixels:
    height, width, channels = pixels.shape
    bad = np.asarray(~np.isfinite(pixels).all(axis=-1))
    picture = mended(pixels, bad) if bad.any() else np.ascontiguousarray(pixels)
    # Rounding must not turn a mix with nothing sharp into one with a negative weight.
    result = picture * _gains(np.round(diffusion.sharp_weights, 12), channels)
    for sigma, weights in zip(diffusion.sigmas, diffusion.weights, strict=True):
        across = _blur_matrices(sigma * frame_width, width)
        down = _blur_matrices(sigma * frame_width * pixel_aspect, height)
        blurred = _filter_columns(down[:1], picture).swapaxes(0, 1)
        blurred = _filter_columns(across, blurred).swapaxes(0, 1) * _gains(np.array(weights), channels)
        result += _filter_columns(down[1:], blurred)
    result[bad] = pixels[bad]
    return result


def _gains(rgb: Numbers, channels: int) -> Pixels:
    return np.append(rgb, rgb @ REC709_LUMINANCE)[:channels].astype(np.float32)


def mended(pixels: Pixels, bad: NDArray[np.bool_]) -> Pixels:
    """Replace each bad pixel by the mean of its finite neighbours."""
    picture = np.where(bad[..., np.newaxis], np.float32(0), pixels)
    rows, columns = np.nonzero(bad)
    sums, counts = np.zeros((len(rows), pixels.shape[2])), np.zeros(len(rows))
    for down, across in product((-1, 0, 1), repeat=2):
        near = _mirrored(rows + down, bad.shape[0]), _mirrored(columns + across, bad.shape[1])
        sums += picture[near]
        counts += ~bad[near]
    picture[bad] = sums / np.maximum(counts, 1)[:, np.newaxis]
    return picture


def _filter_columns(matrices: list[sparse.csr_array], picture: Pixels) -> Pixels:
    for matrix in matrices:
        picture = (matrix @ picture.reshape(len(picture), -1)).reshape(-1, *picture.shape[1:])
    return picture


def _blur_matrices(sigma: float, pixels: int) -> list[sparse.csr_array]:
    """Return the matrices that blur a column of pixels when applied in turn."""
    sigma = min(sigma, 2.0 * pixels)  # any wider, and the mirrored picture is just as flat
    if sigma < COARSE_SIGMA:
        return [_resampling(sigma, pixels, pixels)]
    # Gaussians compose, so half of the variance goes into shrinking and half into enlarging.
    cells, half = int(np.ceil(2 * pixels / sigma)), sigma / np.sqrt(2)
    return [_resampling(half, pixels, cells), _resampling(half * cells / pixels, cells, pixels)]


def _resampling(sigma: float, inputs: int, outputs: int) -> sparse.csr_array:
    """Return Gaussian weights between two grids that span the same frame. `sigma` counts inputs."""
    centres = (np.arange(outputs)[:, np.newaxis] + 0.5) * inputs / outputs - 0.5
    radius = int(REACH * sigma + 0.5) + (inputs != outputs)
    taps = np.round(centres).astype(np.intp) + np.arange(-radius, radius + 1)
    weights = np.exp(-0.5 * ((taps - centres) / sigma) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    places = np.repeat(np.arange(outputs), taps.shape[1]), _mirrored(taps, inputs).ravel()
    return sparse.csr_array((weights.ravel().astype(np.float32), places), shape=(outputs, inputs))


def _mirrored(positions: NDArray[np.intp], count: int) -> NDArray[np.intp]:
    phase = positions % (2 * count)
    return np.minimum(phase, 2 * count - 1 - phase)
