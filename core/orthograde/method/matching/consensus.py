"""Pairing the keypoints of two pictures, and keeping the groups of pairs that agree with one another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Numbers
from orthograde.method.matching.keypoints import Complexes, Keypoints

# A pair counts if it is this much nearer than the best rival somewhere else in the picture.
_RIVAL_RATIO = 0.92
_MOST_PAIRS = 300
# Keypoints within this many steps of one another are the same thing, found at two sizes.
_SAME_PLACE = 3.0
# Two pairs agree if their zooms and angles are this near, as a share and in radians...
_TURN = 0.5
# ...and each predicts the other's place to within this share of the way there.
_BEND = 0.2
_GROUPS = 3
FEWEST_PAIRS = 4


class Group(NamedTuple):
    """Keypoints of the source and the reference, pair by pair. `support` counts their distinct places."""

    source: Keypoints
    reference: Keypoints
    mirrored: bool
    support: int

    def places(self) -> tuple[Numbers, Numbers]:
        """Return rows and columns, with shape (2, N), in each picture."""
        own = self.source.places.conj() if self.mirrored else self.source.places
        other = self.reference.places
        return np.array([own.imag, own.real], np.float64), np.array([other.imag, other.real], np.float64)


def agreeing_groups(source: Keypoints, reference: Keypoints) -> list[Group]:
    """Return a few groups, the best supported first."""
    if min(len(source.places), len(reference.places)) < FEWEST_PAIRS:
        return []
    groups = _groups(source, reference, False) + _groups(source.mirrored(), reference, True)
    return sorted(groups, key=lambda group: -group.support)[:_GROUPS]


def _groups(source: Keypoints, reference: Keypoints, mirrored: bool) -> list[Group]:
    own, other = _likely_pairs(source, reference)
    repeats = _same_place(own) | _same_place(other)
    agree, worth = _agreement(own, other), 1 / repeats.sum(axis=1)
    groups = []
    for _ in range(_GROUPS if len(worth) else 0):
        members = agree[(agree @ worth).argmax()] & (worth > 0)
        # Pairs that agree with the first only by chance do not agree with the rest.
        members &= agree @ (worth * members) >= 0.5 * (worth @ members)
        support = int(np.count_nonzero(~np.tril(repeats[members][:, members], -1).any(axis=1)))
        if support < FEWEST_PAIRS:
            break
        groups.append(Group(_chosen(own, members), _chosen(other, members), mirrored, support))
        worth = worth * ~members
    return groups


def _likely_pairs(source: Keypoints, reference: Keypoints) -> tuple[Keypoints, Keypoints]:
    """Return the keypoints that are each other's nearest, the least ambiguous first."""
    likeness = source.descriptions @ reference.descriptions.T
    nearest = likeness.argmax(axis=1)
    best = likeness[np.arange(len(nearest)), nearest]
    own = np.flatnonzero(best >= likeness.max(axis=0)[nearest])
    other = nearest[own]
    elsewhere = np.abs(reference.places - reference.places[other, np.newaxis]) > _SAME_PLACE * np.abs(
        reference.axes[other, np.newaxis]
    )
    ratios = np.maximum(1 - best[own], 0) / np.maximum(1 - (likeness[own] * elsewhere).max(axis=1), 1e-6)
    kept = np.argsort(ratios, kind="stable")[: min(np.count_nonzero(ratios < _RIVAL_RATIO**2), _MOST_PAIRS)]
    return _chosen(source, own[kept]), _chosen(reference, other[kept])


def _agreement(own: Keypoints, other: Keypoints) -> NDArray[np.bool_]:
    turns = other.axes / own.axes
    ways, predicted = _between(other.places), turns[:, np.newaxis] * _between(own.places)
    # One keypoint's size and angle are rough, so it is the mean of both that must fit.
    missed = np.abs(ways - (predicted - predicted.T) / 2)
    alike = np.abs(_between(turns)) < _TURN * np.sqrt(np.outer(np.abs(turns), np.abs(turns)))
    slack = np.minimum.outer(np.abs(other.axes), np.abs(other.axes))
    return np.asarray(alike & (missed < _BEND * np.abs(ways) + slack))


def _same_place(points: Keypoints) -> NDArray[np.bool_]:
    sizes = np.abs(points.axes)
    return np.asarray(np.abs(_between(points.places)) < _SAME_PLACE * np.minimum.outer(sizes, sizes))


def _between(values: Complexes) -> Complexes:
    return np.asarray(values - values[:, np.newaxis])


def _chosen(points: Keypoints, which: NDArray[np.intp] | NDArray[np.bool_]) -> Keypoints:
    return Keypoints(points.places[which], points.axes[which], points.descriptions[which])
