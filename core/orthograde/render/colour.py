"""Running colour steps over an array, with whichever renderer is installed."""

import os
from collections.abc import Iterator, Sequence

import numpy as np

from orthograde.arrays import Pixels
from orthograde.look.steps import Step
from orthograde.render import native, reference
from orthograde.render.buffers import empty_pixels


def available_threads() -> int:
    """Return the number of cores that this process may use, which a farm slot may limit."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def apply_steps(
    steps: Sequence[Step], pixels: Pixels, out: Pixels | None = None, threads: int | None = None
) -> Pixels:
    """Grade float32 pixels of shape (..., 3) and any strides. `out` may be `pixels` itself."""
    if out is None:
        out = empty_pixels(pixels.shape)
    # The kernel trusts what it is given.
    if pixels.shape[-1:] != (3,) or out.shape != pixels.shape or not out.flags.writeable:
        raise ValueError("pixels and a writeable out must have the same shape, (..., 3)")
    if pixels.dtype != np.float32 or out.dtype != np.float32:
        raise TypeError("pixels and out must be float32")
    if pixels.size == 0:
        return out
    kernel, threads = native.library(), threads or available_threads()
    for source, target in _as_frames(pixels, out):
        if kernel is None:
            reference.grade(steps, source, target, threads)
        else:
            native.grade(kernel, steps, source, target, threads)
    return out


def _as_frames(pixels: Pixels, out: Pixels) -> Iterator[tuple[Pixels, Pixels]]:
    """Yield matching three-dimensional views, never copies."""
    if pixels.flags.c_contiguous and out.flags.c_contiguous:
        yield pixels.reshape(1, -1, 3), out.reshape(1, -1, 3)
    elif pixels.ndim <= 3:
        leading = (np.newaxis,) * (3 - pixels.ndim)
        yield pixels[leading], out[leading]
    else:
        for index in np.ndindex(pixels.shape[:-3]):
            yield pixels[index], out[index]
