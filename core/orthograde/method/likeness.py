"""A quick look at whether two small pictures clearly show one frame or one scene."""

from collections.abc import Sequence
from enum import Enum

import numpy as np

from orthograde.arrays import Pixels
from orthograde.method.learnt.guessing import Comparison, sketches_of
from orthograde.method.learnt.tones import OPPONENTS
from orthograde.method.matching.thumbnails import Thumbnail, thumbnail_of
from orthograde.method.samples import WeightedPicture

# One frame keeps the order of its brightnesses under any grade. It is read at this many places a side.
_PLACES, _SAME_ORDER = 24, 0.95
# Log odds of one scene. Few unrelated pairs pass the first both ways round. Above the second, detail decides.
_CLEAR_ODDS, _DOUBTFUL_ODDS = 2.93, 0.73
# With this many keypoints at each size, unrelated pictures seldom have this many that agree.
_KEYPOINTS, _AGREEING = 40, 6
# With less than this many pixels, or this spread of brightness over its mean, there is nothing to go by.
_FEWEST_PIXELS, _FLAT = 2000, 0.02


class Likeness(Enum):
    FRAME = "frame"
    SCENE = "scene"
    UNCLEAR = "unclear"


def likeness_of(source: WeightedPicture, reference: WeightedPicture) -> Likeness:
    views = thumbnail_of(source), thumbnail_of(reference)
    tones = [np.tensordot(OPPONENTS[0], view.planes, 1) for view in views]
    for each, view in zip(tones, views, strict=True):
        measured = each[view.weights > 0]
        if measured.size < _FEWEST_PIXELS or measured.std() <= _FLAT * np.abs(measured).mean():
            return Likeness.UNCLEAR
    if _in_one_order(tones, views):
        return Likeness.FRAME
    own, other = (sketches_of([(view.planes, view.weights)], layouts=1) for view in views)
    odds = Comparison(own, other).odds
    is_clear = odds > _CLEAR_ODDS and Comparison(other, own).odds > _CLEAR_ODDS
    if is_clear or (odds > _DOUBTFUL_ODDS and _share_keypoints(views)):
        return Likeness.SCENE
    return Likeness.UNCLEAR


def _in_one_order(tones: Sequence[Pixels], views: Sequence[Thumbnail]) -> bool:
    weights = np.array([_sums(view.weights) for view in views])
    sums = np.array([_sums(each * view.weights) for each, view in zip(tones, views, strict=True)])
    shared = weights.all(axis=0)
    ranks = (sums[:, shared] / weights[:, shared]).argsort().argsort()
    return bool(shared.sum() >= _PLACES and np.corrcoef(ranks).min() > _SAME_ORDER)


def _sums(plane: Pixels) -> Pixels:
    for axis, length in enumerate(plane.shape):
        plane = np.add.reduceat(plane, np.arange(_PLACES) * length // _PLACES, axis)
    return plane


def _share_keypoints(views: Sequence[Thumbnail]) -> bool:
    """The first half of the search for shared detail, which most fits need not even import."""
    from orthograde.method.matching.consensus import agreeing_groups
    from orthograde.method.matching.edges import Pyramid
    from orthograde.method.matching.keypoints import keypoints_of

    own, other = (keypoints_of(Pyramid(view), _KEYPOINTS) for view in views)
    return any(group.support >= _AGREEING for group in agreeing_groups(own, other))
