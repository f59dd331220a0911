"""Taking a bounded, repeatable sample of weighted colours from pictures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Numbers, Pixels
from orthograde.errors import PictureError
from orthograde.notes import Note, warning

# Past this a value is a fault, not light, and its powers would overflow float32.
LARGEST_VALUE = 1e15
# The same, where the squares of many values are summed, as in a spectrum.
LARGEST_TO_SQUARE = 1e12
# However long a shot is, each frame gives this many pixels.
_FEWEST_OF_A_FRAME = 1024


class WeightedPicture(Protocol):
    """A picture in linear Rec.709, with an optional weight for each pixel."""

    @property
    def pixels(self) -> Pixels: ...
    @property
    def weights(self) -> Pixels | None: ...
    @property
    def name(self) -> str: ...


class WeightedPictures(Protocol):
    """Pictures that may be read only when they are reached, so a mode goes through them once.

    The length is an upper bound: a frame with nothing to measure is passed over. There is at least one.
    """

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[WeightedPicture]: ...


@dataclass(frozen=True)
class Samples:
    """Finite colours of shape (N, 3), with positive weights that sum to 1."""

    colours: Pixels
    weights: Numbers
    warnings: tuple[Note, ...] = ()


def sample(frames: WeightedPictures, budget: int) -> Samples:
    """Pool about `budget` pixels from the frames, looking at one frame at a time.

    A frame counts by how much of it is unmasked, not by its resolution.
    """
    return pool([_sample_frame(frame, max(budget // len(frames), _FEWEST_OF_A_FRAME)) for frame in frames])


def pool(parts: Sequence[Samples]) -> Samples:
    """Join samples, each counting by the sum of its weights."""
    weights = np.concatenate([part.weights for part in parts])
    warnings = dict.fromkeys(warning for part in parts for warning in part.warnings)
    return Samples(np.concatenate([part.colours for part in parts]), weights / weights.sum(), tuple(warnings))


def spread_indices(count: int, budget: int) -> NDArray[np.intp]:
    """Return all indices below `count`, or one at random from each of `budget` equal runs.

    The runs cover a picture evenly; the jitter keeps stripes and grids from lining up with the sample.
    """
    if count <= budget:
        return np.arange(count)
    edges = np.arange(budget + 1) * count // budget
    # PCG64's raw stream, unlike Generator's methods, is the same in every NumPy version.
    jitter = (np.random.PCG64(0).random_raw(budget) >> np.uint64(32)).astype(np.int64)
    return np.asarray(edges[:-1] + (jitter * np.diff(edges) >> 32), np.intp)


def _sample_frame(frame: WeightedPicture, budget: int) -> Samples:
    height, width = frame.pixels.shape[:2]
    if frame.weights is None:
        candidates = height * width
        chosen = spread_indices(candidates, budget)
        weights = np.ones(len(chosen))
    else:
        # Only unmasked pixels are candidates, so a small mask gets the whole budget.
        unmasked = np.flatnonzero(frame.weights > 0)
        candidates = len(unmasked)
        chosen = unmasked[spread_indices(candidates, budget)]
        weights = frame.weights.flat[chosen].astype(np.float64)
    if candidates == 0:
        raise PictureError("the mask leaves no pixels to measure. Check the mask and the crop.", frame.name)
    weights *= candidates / (len(chosen) * height * width)

    if frame.pixels.flags.c_contiguous:
        colours = frame.pixels.reshape(-1, 3).take(chosen, axis=0)
    else:
        colours = frame.pixels[np.divmod(chosen, width)]
    usable = np.abs(colours) < LARGEST_VALUE
    if usable.all():
        return Samples(colours, weights)
    good = usable.all(axis=1)
    if not good.any():
        raise PictureError("every measured pixel is NaN or infinite. Check the render.", frame.name)
    note = warning(
        "not-finite",
        f"{PurePath(frame.name).name} has NaN or infinite pixels, which were left out of the fit.",
    )
    return Samples(colours[good], weights[good], (note,))
