"""From two RGB pictures to a diffusion."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from orthograde.arrays import AnyFloats, Numbers, Pixels
from orthograde.errors import PictureError
from orthograde.look.diffusion import MAX_WEIGHT, Diffusion
from orthograde.method.diffusion import checks
from orthograde.method.diffusion.align import SAME_SCENE, Alignment, Window, align
from orthograde.method.diffusion.bands import FEATURE_TOLERANCE, fit_bands, worst_miss
from orthograde.method.diffusion.clipping import clear_cells, find_clipping
from orthograde.method.diffusion.gaussians import widest_sigma
from orthograde.method.diffusion.halo import measure_halo, no_halo
from orthograde.method.diffusion.mixture import fit_mixture
from orthograde.method.diffusion.planes import LUMINANCE, Planes, mixed, resized
from orthograde.method.diffusion.spectrum import Response, measure_response
from orthograde.method.diffusion.ungrade import ungraded

METHODS = ("mixture", "bands")
LEAST_SIZE = 32
LEAST_CONTRAST = 1e-4
NEARLY_WHOLE = 0.96
# Resizing softens a little, so it must cut the unlikeness of the pictures to this share to be believed.
RESIZE_MARGIN = 0.8
# Pictures whose sizes are closer than this have been trimmed, not resized.
LEAST_RESIZE = 0.01


@dataclass(frozen=True)
class Pair:
    """Finite linear Rec.709 pictures, perhaps cropped, each at least LEAST_SIZE pixels a side."""

    sharp: Pixels
    diffused: Pixels
    frame_width: float  # of the sharp picture before any crop
    pixel_aspect: float = 1.0
    scales: Sequence[float] = ()  # how many times larger the diffused picture may have been shot
    graded: bool = False  # whether they may differ by more than exposure and white balance


@dataclass(frozen=True)
class PairFit:
    diffusion: Diffusion | None
    measured: dict[str, Any]
    warnings: list[str]


@dataclass(frozen=True)
class _Kernel:
    sigmas: Numbers  # in pixels
    weights: Numbers  # (sigmas, planes)
    responses: list[Response]
    measured: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def fit_pair(pair: Pair, method: str, per_channel: bool) -> PairFit:
    """Raises PictureError, without the files' names, for a pair that holds nothing to measure."""
    pair, alignment = _at_one_scale(pair)
    one_scene = alignment.likeness >= SAME_SCENE
    if method == "bands":
        alignment = _whole_if_close(pair, alignment)
    overlaps = pair.sharp[alignment.sharp_window], pair.diffused[alignment.diffused_window]
    clippings = [find_clipping(each) for each in overlaps]
    clear = clear_cells(overlaps, clippings, pair.graded) if method == "mixture" or pair.graded else None
    planes = [replace(each, clear=clear) for each in _planes(pair, alignment, per_channel)]
    if pair.graded and one_scene:
        planes = ungraded(planes, overlaps[1])
    widest = widest_sigma(planes[0].sharp.shape, pair.pixel_aspect)
    kernel = _bands(planes, widest) if method == "bands" else _mixture(planes, widest, one_scene)

    diffusion = None
    if np.abs(kernel.weights).max(initial=0) > 1e-4:
        weights = np.broadcast_to(kernel.weights, (len(kernel.sigmas), 3))
        diffusion = Diffusion(np.minimum(kernel.sigmas / pair.frame_width, 1), _tidy(weights))

    warnings = [] if one_scene else [checks.TWO_SCENES]
    if all(map(checks.is_sharper, kernel.responses)):
        warnings.append(checks.SHARPER)
    elif diffusion is None:
        warnings.append(checks.NO_SOFTNESS)
    warnings += checks.clipping_warnings(*clippings) + kernel.warnings
    measured = {"likeness": round(alignment.likeness, 3), **kernel.measured}
    return PairFit(diffusion, measured, warnings)


def _at_one_scale(pair: Pair) -> tuple[Pair, Alignment]:
    """Unequal pictures are either other crops or other resolutions. Take whichever lines up."""
    choices = [(pair, align(pair.sharp, pair.diffused))]
    for scale in pair.scales:
        larger = pair.diffused if scale > 1 else pair.sharp
        height, width = (round(size * min(scale, 1 / scale)) for size in larger.shape[:2])
        if abs(scale - 1) < LEAST_RESIZE or min(height, width) < LEAST_SIZE:
            continue
        smaller = resized(larger, height, width)
        sharp, diffused = (pair.sharp, smaller) if scale > 1 else (smaller, pair.diffused)
        scaled = replace(pair, sharp=sharp, diffused=diffused, frame_width=pair.frame_width * min(scale, 1))
        choices.append((scaled, align(sharp, diffused)))
    if len(choices) == 1:
        return choices[0]
    misfits = [_misfit(*choice) for choice in choices]
    misfits[0] *= RESIZE_MARGIN
    return choices[int(np.argmin(misfits))]


def _misfit(pair: Pair, alignment: Alignment) -> float:
    """Compare the overlaps afresh: thumbnails that are half a cell apart look unlike at any scale."""
    return 1 - align(pair.sharp[alignment.sharp_window], pair.diffused[alignment.diffused_window]).likeness


def _whole_if_close(pair: Pair, alignment: Alignment) -> Alignment:
    """The paper compares whole pictures, and band energies hardly mind a small shift."""
    overlap = pair.sharp[alignment.sharp_window].size
    if pair.graded or pair.sharp.shape != pair.diffused.shape or overlap < NEARLY_WHOLE * pair.sharp.size:
        return alignment
    return replace(alignment, sharp_window=np.s_[:, :], diffused_window=np.s_[:, :])


def _planes(pair: Pair, alignment: Alignment, per_channel: bool) -> list[Planes]:
    """Return the overlap's luminance or channels, in the sharp picture's white balance, with means near 1."""
    sharp_means, diffused_means = alignment.means
    gains = np.divide(sharp_means, diffused_means, out=np.ones(3), where=np.minimum(*alignment.means) > 0)
    planes = []
    for mix in np.eye(3) if per_channel else [LUMINANCE]:
        sharp = _plane(pair.sharp, mix, sharp_means, alignment.sharp_window, "sharp")
        diffused = _plane(pair.diffused, mix * gains, diffused_means, alignment.diffused_window, "diffused")
        planes.append(Planes(sharp, diffused, pair.pixel_aspect))
    return planes


def _plane(picture: Pixels, mix: AnyFloats, means: Numbers, window: Window, name: str) -> Pixels:
    fault, mean = "black", mix @ means
    if mean > 1e-20:
        fault, plane = "flat", mixed(picture[window[0]], (mix / mean).astype(np.float32))[:, window[1]]
        if np.ptp(plane[::16]) > LEAST_CONTRAST or np.ptp(plane) > LEAST_CONTRAST:
            return plane
    where = " in one of its channels" if np.count_nonzero(mix) == 1 else ""
    raise PictureError(
        f"the {name} picture is {fault}{where}, so it shows no softness. Use a view with detail in it."
    )


def _mixture(planes: list[Planes], widest: float, one_scene: bool) -> _Kernel:
    responses = [measure_response(each, measure_halo(each) if one_scene else no_halo()) for each in planes]
    return _Kernel(*fit_mixture(responses, widest), responses)


def _bands(planes: list[Planes], widest: float) -> _Kernel:
    fits = fit_bands(planes, widest)
    miss = worst_miss(fits)
    warning = (
        f"The bands method leaves a band's energy {miss:.0%} away from the diffused picture's. "
        "The mixture method may suit this pair better."
    )
    return _Kernel(
        fits[0].sigmas,
        np.clip([fit.weights for fit in fits], -MAX_WEIGHT, MAX_WEIGHT).T,
        [fit.response for fit in fits],
        {
            "sharp_features": [fit.source_features.tolist() for fit in fits],
            "diffused_features": [fit.reference_features.tolist() for fit in fits],
        },
        [warning] if miss > FEATURE_TOLERANCE else [],
    )


def _tidy(weights: Numbers) -> Numbers:
    """Keep rounding from leaving a sharp share just below 0."""
    totals = weights.sum(axis=0)
    tidied: Numbers = weights * np.where(np.abs(totals - 1) < 1e-12, 1 - 1e-13, 1)
    return tidied
