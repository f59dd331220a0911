"""Asking the networks about real pictures: in any units, scene-linear or not, one frame or several."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orthograde.arrays import Pixels
from orthograde.method.learnt import reasoning
from orthograde.method.learnt.field import PALETTE
from orthograde.method.learnt.overlays import without_overlays
from orthograde.method.learnt.reasoning import SKETCHED, Show
from orthograde.method.learnt.screens import PlainScreen, Screen
from orthograde.method.learnt.settling import as_a_scene
from orthograde.method.learnt.sketch import CELLS, Sketches, blocks_of, cells_of
from orthograde.method.learnt.surveying import neighbours
from orthograde.method.learnt.tones import powered, unpowered
from orthograde.method.learnt.units import top_of, unit_beside, unit_of

# Answers are averaged over this many layouts of the cells, which steadies them.
LAYOUTS = 6
# Sketches whose codes are this near are of one picture.
_SAME = 0.002
# A step of code values by which to measure how much light one code holds.
_NUDGE = 0.03
# The palette stands for the colours that other frames may bring.
_PALETTE_WEIGHT = 0.15
# The networks' odds start from what training saw, which is 78 pairs of angles in 100.
_IN_TRAINING = 1.27


class Guess(NamedTuple):
    """Colours of the source in linear light, (N, 3), what each should become, and how far to trust that."""

    colours: Pixels
    wanted: Pixels
    weights: Pixels


def sketches_of(frames: Sequence[tuple[Pixels, Pixels]], layouts: int = LAYOUTS) -> Sketches:
    """Return sketches in linear light of frames, each given as planes after the 0.43 power and weights."""
    frames = [(planes, without_overlays(planes, weights)) for planes, weights in frames]
    ends = np.rint(CELLS * np.cumsum(shares := [weights.mean() for _, weights in frames]) / sum(shares))
    counts = np.diff(ends, prepend=0).astype(int).tolist()
    reduced = [(blocks_of(*frame), count) for frame, count in zip(frames, counts, strict=True) if count]
    colours, traits = [], []
    for shift in np.arange(layouts) / layouts:
        parts = [cells_of(blocks, count, shift) for blocks, count in reduced]
        colours.append(np.concatenate([part[0] for part in parts], axis=2).reshape(3, -1))
        traits.append(np.concatenate([part[1] for part in parts], axis=1))
    return Sketches(unpowered(np.array(colours)), np.array(traits))


@dataclass(frozen=True)
class Comparison:
    """Two sides' sketches. With no `screen` to see them on, a plain one is made to hold them."""

    source: Sketches
    reference: Sketches
    screen: Screen | None = None

    @property
    def odds(self) -> float:
        """What the pictures add to the log odds that they show one scene."""
        return self._as_one_scene[1] - _IN_TRAINING

    @property
    def error(self) -> float:
        """How far `one_scene` is likely to be from the truth, in CIEDE2000."""
        return self._as_one_scene[2]

    def one_scene(self) -> Guess:
        return self._as_one_scene[0]

    def strangers(self) -> Guess:
        """Each picture is read by itself, and the source keeps its units."""
        unit, other_unit = (1.0 if self.screen else unit_of(each) for each in (self.source, self.reference))
        own, other = self.source.colours / unit, self.reference.colours / other_unit
        screen, other_screen = (self.screen or PlainScreen.holding(each) for each in (own, other))
        reference = self.reference._replace(colours=_shown(other_screen)(other))
        line = reasoning.as_strangers(self._with_riders(unit), self.source.traits, reference, _shown(screen))
        return self._guess(reasoning.answered(line), screen, unit, unit)

    @cached_property
    def _as_one_scene(self) -> tuple[Guess, float, float]:
        unit, other_unit = self._units
        own, other = self.source.colours / unit, self.reference.colours / other_unit
        screen = self.screen or PlainScreen.holding(own, other)
        reference = self.reference._replace(colours=_shown(screen)(other))
        line = reasoning.as_one_scene(self._with_riders(unit), self.source.traits, reference, _shown(screen))
        codes, odds, error = reasoning.answered(line)
        return self._guess(codes, screen, unit, other_unit), float(odds.mean()), float(error.mean())

    @cached_property
    def _units(self) -> tuple[float, float]:
        """What to divide the source and the reference by, if they show one scene."""
        other_unit = 1.0 if self.screen else unit_of(self.reference)
        return other_unit * unit_beside(self.source, self.reference), other_unit

    @cached_property
    def _riders(self) -> Pixels:
        others = (self.screen or PlainScreen()).light_of(PALETTE)
        return np.vstack([self.source.colours[0].T, others * (1.0 if self.screen else unit_of(self.source))])

    def _with_riders(self, unit: float) -> Pixels:
        riders = np.broadcast_to(self._riders.T, (len(self.source.colours), 3, len(self._riders)))
        return np.concatenate([self.source.colours, riders], axis=2) / np.float32(unit)

    def _guess(self, graded: Pixels, screen: Screen, unit: float, result_unit: float) -> Guess:
        light = self._riders / np.float32(unit)
        before = np.clip(screen.show(light), 0, 1)
        after = np.clip(before + self._difference * (graded[..., SKETCHED:].mean(axis=0).T - before), 0, 1)
        # As a change, since the way back from a screen is not exact.
        start, end, lower = (
            powered(screen.light_of(codes)) for codes in (before, after, np.maximum(after - _NUDGE, 0))
        )
        # Near white, a code holds much light or has clipped, and says little.
        weights = 1 / (1 + ((end - lower) / (3 * _NUDGE)) ** 4)
        weights *= np.clip((1 - np.maximum(after, before - _NUDGE)) / _NUDGE, 0.02, 1)
        # In scene-linear pictures those are highlights, which must follow the exposure of what is below them.
        own, headroom = powered(light), np.log2(screen.light_of(np.ones((1, 3), np.float32)).max())
        wanted = own + end - start
        wanted += np.clip(headroom, 0, 1) * (1 - weights) * (own * _top_gains(own, wanted, weights) - wanted)
        wanted = unpowered(wanted) * result_unit
        weights[: 2 * CELLS] *= 3
        weights[SKETCHED:] *= _PALETTE_WEIGHT * (SKETCHED + 4 * CELLS) / len(PALETTE)
        return Guess(self._riders, wanted.astype(np.float32), weights.astype(np.float32))

    @cached_property
    def _difference(self) -> float:
        """1, falling to 0 for a picture and itself, which must be left exactly as it is."""
        own, other = (
            powered(each.colours / top_of(self.reference)) for each in (self.source, self.reference)
        )
        return float(-np.expm1(-np.square(np.abs(own - other).mean(dtype=np.float64) / _SAME)))


def settled(shots: Sequence[Sketches], hero: Sketches, screen: Screen | None) -> list[Guess]:
    """Match a scene's other shots, given in order, to its hero. Each is judged with the rest in view."""
    pairs, count = [Comparison(shot, hero, screen) for shot in shots], len(shots)
    light = np.stack([pair._with_riders(pair._units[0]) for pair in pairs], axis=1)
    traits, goal = np.stack([shot.traits for shot in shots], axis=1), hero.colours / pairs[0]._units[1]
    screen = screen or PlainScreen.holding(goal, light[..., :SKETCHED])
    show, layouts = _shown(screen), []
    for own_light, own_traits, *of_hero in zip(light, traits, show(goal), hero.traits, strict=True):
        heroes = Sketches(*(np.broadcast_to(each, (count, *each.shape)) for each in of_hero))
        layouts.append(reasoning.answered(as_a_scene(own_light, own_traits, heroes, neighbours(count), show)))
    graded = np.stack(layouts, axis=1)
    return [pair._guess(codes, screen, *pair._units) for pair, codes in zip(pairs, graded, strict=True)]


def _top_gains(colours: Pixels, wanted: Pixels, weights: Pixels) -> Pixels:
    """Return each channel's gain, as the brightest of the trusted colours have it."""
    say = np.abs(weights * colours)
    return np.asarray((say * np.abs(wanted)).sum(axis=0) / (say * np.abs(colours)).sum(axis=0))


def _shown(screen: Screen) -> Show:
    return lambda light: np.ascontiguousarray(
        np.clip(screen.show(light.transpose(0, 2, 1)), 0, 1).transpose(0, 2, 1)
    )
