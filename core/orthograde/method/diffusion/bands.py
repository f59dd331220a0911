"""The `bands` method: the paper's equivalent kernel, written as Gaussians with signed weights."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, optimize

from orthograde.arrays import Numbers, Pixels
from orthograde.method.diffusion.bank import Bank
from orthograde.method.diffusion.gaussians import NARROWEST, ladder, line_response, ring_response
from orthograde.method.diffusion.planes import Planes
from orthograde.method.diffusion.spectrum import Response

CELLS = 128  # on each side of the summed spectrum
RINGS = 512
# The bank's lowest band ends at 1/16 cycle per pixel, which is about this sigma.
WIDEST_IN_BANK = 12.0
# How much a feature's relative error, and a weight's size, count against the kernel's shape.
FEATURE_WEIGHT, SIZE_WEIGHT = 30.0, 0.01


@dataclass(frozen=True)
class BandsFit:
    weights: Numbers
    response: Response  # the equivalent kernel's
    source_features: Numbers
    reference_features: Numbers
    result_features: Numbers


def bands_sigmas(widest: float) -> Numbers:
    """The widest stands for the step between the mean, which is kept, and the lowest frequencies."""
    return np.append(ladder(NARROWEST, min(WIDEST_IN_BANK, widest / 2), 1.8), widest)


def fit_bands(planes: Planes, sigmas: Numbers) -> BandsFit:
    """The planes must have the same exposure."""
    grid = _Grid(planes.sharp.shape, planes.pixel_aspect)
    bank = Bank(grid.frequencies)
    cells = grid.cell_power(planes.sharp)
    source = grid.ring_power(cells)
    wanted = bank.features(grid.ring_power(grid.cell_power(planes.diffused)))
    gains = bank.transfer(source, wanted)

    # The shape: each octave counts alike, and so nearly does each relative error.
    scale = np.sqrt(np.gradient(np.log(grid.frequencies)) * (grid.frequencies <= 0.5)) / (gains + 0.2)
    shape = np.vstack(
        [((ring_response(sigmas, grid.frequencies) - 1) * scale).T, SIZE_WEIGHT * np.eye(len(sigmas))]
    )
    target = np.append((gains - 1) * scale, np.zeros(len(sigmas)))
    down = line_response(sigmas * planes.pixel_aspect, grid.down)
    across = line_response(sigmas, grid.across)

    @lru_cache(1)
    def applied(*weights: float) -> tuple[Numbers, Numbers]:
        """Return the features that these weights really give, and the derivatives of their logarithms."""
        kernel = 1 - sum(weights) + (down.T * weights) @ across
        features, slopes = bank.features_and_slopes(grid.ring_power(cells * kernel**2))
        by_cell = (2 * slopes / features[:, np.newaxis])[:, grid.rings] * (cells * kernel)
        return features, np.einsum("fgx,gx->fg", down @ by_cell, across) - by_cell.sum(axis=(1, 2))[:, None]

    def residuals(weights: Numbers) -> Numbers:
        return np.append(shape @ weights - target, FEATURE_WEIGHT * np.log(applied(*weights)[0] / wanted))

    def slopes(weights: Numbers) -> Numbers:
        return np.vstack([shape, FEATURE_WEIGHT * applied(*weights)[1]])

    start = np.linalg.lstsq(shape, target, None)[0]
    weights = optimize.least_squares(
        residuals, start, slopes, method="lm", ftol=1e-2, x_scale=1.0, max_nfev=100
    ).x
    response = Response(grid.frequencies, gains, np.zeros_like(gains))
    return BandsFit(weights, response, bank.features(source), wanted, applied(*weights)[0])


class _Grid:
    """Sums a picture's power spectrum in cells, and those in rings.

    The spectrum is that of the mirrored picture (its cosine transform). The frame's edges then add no false
    detail, and rendering a diffusion, which mirrors too, multiplies it by the kernel's response exactly.
    """

    def __init__(self, shape: tuple[int, ...], pixel_aspect: float) -> None:
        self._row_edges, self._column_edges = map(_cell_edges, shape)
        self.down, self.across = (
            (edges[:-1] + edges[1:] - 1) / (4 * edges[-1]) for edges in (self._row_edges, self._column_edges)
        )
        radii = np.hypot.outer(self.down * pixel_aspect, self.across)
        radii[0, 0] = radii[0, 1]  # the mean's cell, which is empty
        # The bank is flat beyond half a cycle per pixel, so the last ring takes all of that.
        rings = (RINGS * np.minimum(2 * radii, 1) ** (2 / 3)).astype(np.intp)
        self.rings = (np.cumsum(np.bincount(rings.ravel()) > 0) - 1)[rings]
        self._counts = np.bincount(self.rings.ravel())
        self.frequencies = np.bincount(self.rings.ravel(), radii.ravel()) / self._counts

    def cell_power(self, plane: Pixels) -> Numbers:
        power = fft.dctn(plane, norm="ortho")
        power[0, 0] = 0
        strips = [
            np.einsum("ij,ij->j", power[start:end], power[start:end])
            for start, end in zip(self._row_edges, self._row_edges[1:], strict=False)
        ]
        cells: Numbers = (
            np.add.reduceat(np.array(strips, float), self._column_edges[:-1], axis=1) / plane.size
        )
        return cells

    def ring_power(self, cells: Numbers) -> Numbers:
        power = np.bincount(self.rings.ravel(), cells.ravel())
        # No ring is quieter than float32's rounding, so that every band can be normalised.
        floored: Numbers = power + 1e-15 * power.sum() * self._counts / cells.size + 1e-100
        return floored


def _cell_edges(size: int) -> NDArray[np.intp]:
    """Cells are finer at low frequencies, where spectra and wide Gaussians are steep."""
    return np.union1d([1], np.round(size * np.linspace(0, 1, CELLS + 1) ** 1.6)).astype(np.intp)
