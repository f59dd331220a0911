"""What each network's answers cost: nearly CIEDE2000 on the riders, so that it learns the median grade."""

import numpy as np
from numpy.typing import NDArray

from optimiser import Loss
from orthograde.arrays import Pixels
from orthograde.method.learnt import field
from orthograde.method.learnt.reasoning import chance, partly, shares_kept
from orthograde.method.learnt.screens import PlainScreen
from orthograde.method.learnt.tones import FROM_OPPONENTS, OPPONENTS, chroma_of

Chosen = NDArray[np.intp]
# A change of exposure, in stops, by which to find the slope of a screen.
_NUDGE = 0.02


def difference(codes: Pixels, truth: Pixels) -> tuple[Pixels, Pixels]:
    """Return each picture's mean error, and its derivative by the codes."""
    # Beyond the screen's range a colour still costs a little, or it would never come back.
    counted = np.where((codes < 0) | (codes > 1), np.float32(0.2), np.float32(1))
    clipped = np.clip(codes, 0, 1)
    own, other = (OPPONENTS @ each for each in (clipped + 0.2 * (codes - clipped), truth))
    error, middle = 100 * (own - other), (own + other) / 2
    chroma = chroma_of(middle)[:, np.newaxis]
    stretch = np.ones_like(error)
    stretch[:, :1] = 1 / (1 + 1.5 * np.abs(middle[:, :1] - 0.5))
    stretch[:, 1:2] = 1 + 0.5 / (1 + np.square(np.square(chroma / 0.22)))
    error *= stretch
    outward = middle[:, 1:] / chroma
    radial = (error[:, 1:] * outward).sum(axis=1, keepdims=True) * outward
    pull = error.copy()
    pull[:, 1:] = radial / np.square(1 + 5 * chroma) + (error[:, 1:] - radial) / np.square(1 + 1.6 * chroma)
    sizes = np.sqrt((pull * error).sum(axis=1, keepdims=True) + 0.1)
    return sizes.mean(axis=(1, 2)), OPPONENTS.T @ (100 / codes.shape[2] * pull * stretch / sizes) * counted


def of_field(codes: Pixels, truth: Pixels, weights: Pixels) -> Loss:
    def loss(chosen: Chosen, numbers: Pixels) -> tuple[Pixels, Pixels]:
        start = codes[chosen]
        terms, scale = field.terms(start), field.UNIT * FROM_OPPONENTS
        errors, slope = difference(start + scale @ numbers.reshape(len(chosen), 3, -1) @ terms, truth[chosen])
        by_numbers = (scale.T @ slope @ terms.transpose(0, 2, 1)).reshape(numbers.shape)
        return errors, by_numbers * weights[chosen, np.newaxis]

    return loss


def of_blend(plain: Loss, proposals: Pixels) -> Loss:
    """Extend a field's loss to answers that also weigh proposals."""

    def loss(chosen: Chosen, answers: Pixels) -> tuple[Pixels, Pixels]:
        errors, slope = plain(chosen, field.blended(answers, proposals[chosen]))
        by_trust = (slope[:, np.newaxis] * proposals[chosen]) @ field.PARTS.T
        return errors, np.hstack([slope, by_trust.reshape(len(chosen), -1)])

    return loss


def of_gains(light: Pixels, peaks: Pixels, truth: Pixels, weights: Pixels) -> Loss:
    def loss(chosen: Chosen, stops: Pixels) -> tuple[Pixels, Pixels]:
        show, exposed = PlainScreen(peaks[chosen]).show, light[chosen] * np.exp2(stops)[..., np.newaxis]
        result = show(exposed)
        errors, slope = difference(result, truth[chosen])
        by_stops = (show(exposed * 2**_NUDGE) - result) / _NUDGE
        return errors, (slope * by_stops).sum(axis=2) * weights[chosen, np.newaxis]

    return loss


def of_judge(start: Pixels, end: Pixels, truth: Pixels, weights: Pixels, one_scene: Pixels) -> Loss:
    """The answers: how much tone and colour to keep, log odds of a match and of one scene, and log error."""
    facts = np.column_stack([np.abs(start - truth).max(axis=(1, 2)) < 1e-4, one_scene]).astype(np.float32)

    def loss(chosen: Chosen, answers: Pixels) -> tuple[Pixels, Pixels]:
        shares = shares_kept(answers)
        errors, slope = difference(partly(start[chosen], end[chosen], shares), truth[chosen])
        by_axis = ((FROM_OPPONENTS.T @ slope) * (OPPONENTS @ (end[chosen] - start[chosen]))).sum(axis=2)
        by_shares = np.column_stack([by_axis[:, 0], by_axis[:, 1:].sum(axis=1)]) * weights[chosen, np.newaxis]
        # The pull to 0 keeps a share from sticking at an end, where it would stop learning.
        by_shares = by_shares * shares * (1 - shares) + 0.02 * answers[:, :2]
        by_error = 1 - (errors + 1) * np.exp(-np.clip(answers[:, 4], -1, 5))
        return errors, np.column_stack([by_shares, 3 * (chance(answers[:, 2:4]) - facts[chosen]), by_error])

    return loss
