"""Small operations on pictures that the diffusion's fits share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from orthograde.arrays import REC709_LUMINANCE, Pixels

LUMINANCE = np.array(REC709_LUMINANCE, np.float32)
THUMBNAIL_CELLS = 80  # on the shorter side
# Errors count relative to brightness, down to at least this share of the mean, so noise in black does not.
DARKEST_SHARE = 0.01


@dataclass(frozen=True)
class Planes:
    """One channel, or the luminance, of both pictures: the same size, and aligned to about a pixel.

    Only `bands` also takes two whole scenes of any sizes.
    """

    sharp: Pixels
    diffused: Pixels
    pixel_aspect: float = 1.0
    clear: NDArray[np.bool_] | None = None  # the thumbnail cells to believe; None is all of them


def thumbnail_cell(shape: tuple[int, ...]) -> int:
    """Return how many pixels make the side of a thumbnail's cell."""
    return max(1, round(min(shape[:2]) / THUMBNAIL_CELLS))


def mixed(picture: Pixels, weights: Pixels) -> Pixels:
    """Return picture @ weights. BLAS is several times quicker when it gets eight pixels to a row."""
    colours = picture.reshape(-1, 3)
    plane, whole = np.empty(len(colours), np.float32), len(colours) // 8 * 8
    eightfold = np.kron(np.eye(8, dtype=np.float32), weights[:, np.newaxis])
    np.matmul(colours[:whole].reshape(-1, 24), eightfold, out=plane[:whole].reshape(-1, 8))
    plane[whole:] = colours[whole:] @ weights
    return plane.reshape(picture.shape[:2])


def shrunk(picture: Pixels, cell: int) -> Pixels:
    """Return the means of cell x cell blocks, leaving out rows and columns that do not fill one."""
    rows, columns = picture.shape[0] // cell, picture.shape[1] // cell
    strips = picture[: rows * cell, : columns * cell].reshape(rows, cell, -1).sum(axis=1)
    blocks = strips.reshape(rows, columns, cell, *picture.shape[2:])
    means: Pixels = np.einsum("ijk...->ij...", blocks) / np.float32(cell * cell)
    return means


def resized(picture: Pixels, height: int, width: int) -> Pixels:
    """Return the picture as a camera with larger pixels would have taken it."""
    for size in (height, width):
        flat = _coverage(len(picture), size) @ picture.reshape(len(picture), -1)
        picture = flat.reshape(size, *picture.shape[1:]).swapaxes(0, 1)
    return np.ascontiguousarray(picture)


def _coverage(inputs: int, outputs: int) -> sparse.csr_array:
    edges = np.union1d(np.arange(inputs + 1) * outputs, np.arange(outputs + 1) * inputs)
    shares = (np.diff(edges) / inputs).astype(np.float32)
    return sparse.csr_array((shares, (edges[:-1] // inputs, edges[:-1] // outputs)), (outputs, inputs))
