"""Small copies of pictures, for finding what they share."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orthograde.arrays import Pixels, quantiles
from orthograde.method import quick
from orthograde.method.ipt import LUMINANCE, POWER
from orthograde.method.samples import LARGEST_VALUE, WeightedPicture
from orthograde.threads import in_threads

# A view has between a quarter of this many pixels and all of them, unless the picture has fewer.
_MOST_PIXELS = 300_000
_SAMPLES_ACROSS_A_BLOCK = 4
_LEVELS = np.linspace(0.002, 0.998, 9)
# This many pixels are worked on at a time, which the cache holds.
_BAND_PIXELS = 50_000


class Points(NamedTuple):
    """One pixel from each block, in the same form as the blocks' means."""

    planes: Pixels
    weights: Pixels
    clipped: Pixels


@dataclass(frozen=True, eq=False)
class Thumbnail:
    """Planes of R, G and B after the 0.43 power, each pixel the mean of a block `factor` pixels wide.

    `clipped` is the share of a block that is at the picture's ceiling, less that at its floor.
    `extent` is the picture's height and width in blocks, which need not be whole.
    """

    planes: Pixels
    weights: Pixels
    clipped: Pixels
    points: Points
    factor: int
    extent: tuple[float, float]

    @cached_property
    def tones(self) -> Pixels:
        """Brightness with its histogram made nearly flat, which leaves little of a grade in it."""
        brightness = np.tensordot(LUMINANCE.astype(np.float32), self.planes, 1)
        measured = brightness[self.weights > 0]
        if not measured.size:
            return np.zeros_like(brightness)
        levels = np.array(sorted(set(quantiles(measured[:: len(measured) // 5000 + 1], _LEVELS).tolist())))
        ranks = np.interp(brightness, levels, np.linspace(0, 1, len(levels)))
        return np.asarray(
            ranks + (np.clip(brightness, levels[0], levels[-1]) / (np.ptp(levels) + 1e-9)), "f4"
        )


def thumbnail_of(frame: WeightedPicture) -> Thumbnail:
    height, width = frame.pixels.shape[:2]
    factor = min(int(np.ceil(np.sqrt(height * width / _MOST_PIXELS))), height, width)
    rows, columns = height // factor, width // factor
    count = min(factor, _SAMPLES_ACROSS_A_BLOCK)
    offsets = np.rint((np.arange(count) + 0.5) * factor / count - 0.5).astype(int)
    picks = [np.s_[y::factor, x::factor] for y in offsets for x in offsets]

    def planes_at(picks: list[tuple[slice, slice]], band: slice) -> Pixels:
        """Return the pixels, with an axis for the picks."""
        parts = [frame.pixels[pick][band, :columns].transpose(2, 0, 1) for pick in picks]
        return np.array(parts, np.float32, order="C")

    def weigh(planes: Pixels, band: slice, cap: float) -> Pixels:
        """Return the weights of the first picks' pixels, and blacken those that are masked or not light."""
        largest = np.abs(planes).max(axis=1)
        weights = (largest < LARGEST_VALUE).astype(np.float32)
        if frame.weights is not None:
            weights *= [frame.weights[pick][band, :columns] for pick in picks[: len(planes)]]
        if not weights.all():
            np.copyto(planes, 0, where=weights[:, np.newaxis] == 0)
        return np.asarray(weights * (largest <= cap))

    first = planes_at(picks[:1], slice(rows))
    floor, ceiling, cap = _limits(first[0], weigh(first, slice(rows), np.inf)[0])
    means, points = (
        Points(np.empty_like(first[0]), np.empty_like(first[0, 0]), np.empty_like(first[0])) for _ in range(2)
    )

    def fill(band: slice) -> None:
        planes = planes_at(picks, band)
        # Most bands have no mask and no firefly, and plain means take half the time.
        is_whole = frame.weights is None and np.maximum(planes.max(), -planes.min()) < min(cap, LARGEST_VALUE)
        weights = None if is_whole else weigh(planes, band, cap)
        coverage = len(picks) if weights is None else weights.sum(axis=0)
        means.weights[band] = coverage / len(picks)
        points.weights[band] = 1 if weights is None else weights[-1]
        at_limits = (planes >= ceiling).view(np.int8) - ((planes <= floor) & (planes >= 0)).view(np.int8)
        for values, mean, point in (
            (quick.power(planes, POWER.exponent), means.planes, points.planes),
            (at_limits, means.clipped, points.clipped),
        ):
            weighted = values if weights is None else weights[:, np.newaxis] * values
            mean[:, band] = weighted.sum(axis=0, dtype=weighted.dtype)
            mean[:, band] /= np.maximum(coverage, 1e-30, dtype=np.float32)
            point[:, band] = values[-1]

    step = _BAND_PIXELS // (len(picks) * columns) + 1
    in_threads(fill, [slice(top, min(top + step, rows)) for top in range(0, rows, step)], count)
    return Thumbnail(*means, points, factor, (height / factor, width / factor))


def _limits(planes: Pixels, weights: Pixels) -> tuple[float, float, float]:
    """Return the levels at which the picture is clipped, and that above which a pixel is a firefly."""
    measured = np.flatnonzero(weights > 0)
    if not measured.size:
        return -np.inf, np.inf, np.inf
    values = np.sort(planes.reshape(3, -1)[:, measured[:: len(measured) // 20_000 + 1]], axis=None)
    low, high, top = (float(values[round(share * (len(values) - 1))]) for share in (0.002, 0.998, 0.9995))
    # A ceiling is a level that many values share and none pass, unless it is white, where files clip.
    ceiling = high if high == top and np.count_nonzero(values == high) > 2 else np.inf
    ceiling = 0.975 if 0.975 <= top <= 1.0001 else ceiling
    # Black clips unless the picture has negative values.
    floor = 3.5e-4 * min(top, 1) if low >= 0 else -np.inf
    return floor, ceiling, max(8 * top, 1e-12)
