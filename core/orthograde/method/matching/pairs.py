"""The colours that two lined-up views have at the same places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from orthograde.arrays import Numbers, Pixels
from orthograde.method.matching.edges import sampled, zoom_of
from orthograde.method.matching.model import UNDO_POWER
from orthograde.method.matching.registration import Registration
from orthograde.method.matching.views import View, blurred
from orthograde.method.samples import spread_indices

# In pixels of the coarser view: enough to hide how each was resampled and compressed.
_BLUR = 1.0


@dataclass(frozen=True)
class Pairs:
    """Linear colours of shape (N, 3). `clipped` is 1 or -1 where the reference is at its ceiling or floor."""

    source: Numbers
    reference: Numbers
    clipped: Numbers
    weights: Numbers


def pooled(parts: Sequence[Pairs]) -> Pairs:
    source, reference, clipped, weights = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("source", "reference", "clipped", "weights")
    )
    return Pairs(source, reference, clipped, weights / weights.sum())


def pairs_of(source: View, reference: View, registration: Registration, budget: int) -> Pairs | None:
    """Return about `budget` pairs, or None if the masks share next to nothing."""
    candidates = np.flatnonzero(source.weights > 0)
    chosen = candidates[spread_indices(len(candidates), 4 * budget)]
    places = np.array(np.divmod(chosen, source.weights.shape[1]), np.float64)
    landings = registration(places)
    inside = np.flatnonzero(sampled(reference.weights, landings) > 0)
    if len(inside) <= 0.02 * len(chosen) * min(
        np.count_nonzero(reference.weights) / max(len(candidates), 1), 1
    ):
        return None
    kept = inside[spread_indices(len(inside), budget)]

    zoom = zoom_of(registration.affine)
    own, own_weights, own_detail, _ = _read(source, places[:, kept], _BLUR * max(1, 1 / zoom))
    other, other_weights, other_detail, clipped = _read(reference, landings[:, kept], _BLUR * max(1, zoom))
    # Where a picture is busy, a small slip or a different sharpness changes the colour most.
    detail = own_detail / (np.median(own_detail) + 1e-9) + other_detail / (np.median(other_detail) + 1e-9)
    weights = own_weights * other_weights / (1 + np.square(detail / 3))
    weights *= len(inside) * len(candidates) / (len(kept) * len(chosen) * source.weights.size)
    used = weights > 0
    if not used.any():
        return None
    return Pairs(own[used], other[used], (np.sign(clipped) * (np.abs(clipped) > 0.15))[used], weights[used])


def _read(view: View, places: Numbers, sigma: float) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    """Return colours, weights, local contrast and clipping. Masked pixels do not bleed into the others."""

    def at(planes: Pixels) -> Numbers:
        return np.column_stack([sampled(plane, places) for plane in planes]).astype(np.float64)

    covered = (view.weights > 0).astype(np.float32)
    coverage = blurred(covered, sigma)
    smooth = blurred(view.planes * covered, sigma) / np.maximum(coverage, 1e-6)
    inside, weights, coverage_there = at(np.stack([np.ones_like(covered), view.weights, coverage])).T
    steps = [np.abs(np.diff(smooth, axis=axis, append=smooth.take([-1], axis))) for axis in (1, 2)]
    detail = ndimage.uniform_filter((steps[0] + steps[1]).sum(axis=0), 2 * round(sigma) + 1)
    colours = at(smooth) / np.maximum(inside, 1e-6)[:, np.newaxis]
    contrast = at(detail[np.newaxis])[:, 0] / (
        np.abs(colours).sum(axis=1) + np.abs(colours).mean() * 3 + 1e-9
    )
    clipped = at(blurred(view.clipped * covered, sigma))
    return UNDO_POWER(colours), weights * coverage_there**4, np.abs(contrast) + 2e-3, clipped
