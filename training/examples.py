"""Pairs of sketches whose true match is known, in the proportions that are taken to be likely."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import grades
import staging
import transfers
from grades import Dice, Grade, chain, only
from orthograde.arrays import Pixels
from orthograde.method.learnt.screens import PlainScreen
from orthograde.method.learnt.sketch import CELLS, Sketches, areas
from orthograde.method.learnt.surveying import COMPANY, Company, neighbours
from orthograde.method.learnt.tones import decode, encode
from photographs import PARTS, WHOLE, Library

# Errors count on some of the source's own colours, and on some that its next frame might bring.
_OWN_RIDERS, _OTHER_RIDERS = 40, 12
RIDERS = _OWN_RIDERS + _OTHER_RIDERS
# Of the pairs offered as one scene, this share are strangers.
_IMPOSTORS = 0.22
# Strangers that were offered as one scene count for this much, so that with little evidence little is done.
_IMPOSTOR_WEIGHT = 0.3
# The shares of scenes with one shot beside the hero, with two, and so on.
_SCENE_SIZES = (0.08, 0.22, 0.25, 0.2, 0.1, 0.15)
# In this share of scenes, each angle is lit for itself and shows things that no other does.
_VARIED = 0.5
# This share of lists have some shots of another scene among them.
_MUDDLED = 0.3
# This share of scenes have some shots that are flat or misread.
_MIXED = 0.12
# The share of pictures that are scene-linear, and how many stops they may reach above white.
_PLATES, _HEADROOM = 0.3, 5.0
# The share of shots whose exposure has slipped, beside whatever else was done to them.
_SLIPPED = 0.11

Kind = Callable[[Dice], Grade] | None
# What was done to the source and what to the reference, and how often.
Jobs = dict[tuple[Kind, Kind], float]


class Examples(NamedTuple):
    """Riders follow the source's sketch in `light`. Ungraded they are `plain`, and matched, `truth`.

    `peaks` are those of each one's screen, and `company` has the rows of the other shots of its scene.
    """

    light: Pixels
    traits: Pixels
    reference: Sketches
    plain: Pixels
    truth: Pixels
    one_scene: Pixels
    peaks: Pixels
    company: Company | None = None

    @property
    def weights(self) -> Pixels:
        return np.maximum(self.one_scene, _IMPOSTOR_WEIGHT)

    def show(self, light: Pixels) -> Pixels:
        return np.clip(PlainScreen(self.peaks).show(light), 0, 1)


def angles(library: Library, rng: Generator, count: int) -> Examples:
    dice = Dice(rng, count)
    places, people, others, elsewhere = rng.integers(len(library.colours), size=(4, count))
    one_scene = 1 - dice.chance(_IMPOSTORS)
    related = one_scene[:, 0, 0] > 0
    # Someone may stand in both frames, larger in one; or each frame may have its own.
    cast = people, np.where(related & (rng.uniform(size=count) < 0.65), people, others)
    peopled, relit = dice.chance(0.5) * one_scene, dice.chance(0.85) * dice.size(0.5) * 0.8
    sides = []
    for place, person in zip((places, np.where(related, places, elsewhere)), cast, strict=True):
        parts = np.where(related, rng.integers(PARTS, size=count), rng.integers(WHOLE + 2, size=count))
        sides.append(staging.framed(library, place, parts, person, peopled, relit, dice))

    filmed = dice.chance(0.75) * np.maximum(one_scene, dice.chance(0.4))
    own_film, other_film = only(filmed, _film(dice)), only(filmed, _film(dice))
    source = sides[0]._replace(colours=own_film(_with_riders(sides[0].colours, library, rng)))
    colours = np.where(one_scene > 0, own_film(sides[1].colours), other_film(sides[1].colours))
    jobs: Jobs = {
        (None, None): 0.19,
        (None, grades.look): 0.22,
        (grades.mistake, grades.look): 0.17,
        (grades.camera, None): 0.11,
        (None, grades.camera): 0.03,
        (grades.mistake, None): 0.04,
        (grades.camera, grades.look): 0.04,
        (grades.look, None): 0.03,
        (grades.look, grades.look): 0.03,
        (transfers.flat, None): 0.04,
        (transfers.flat, grades.look): 0.02,
        (transfers.misread, None): 0.03,
        (None, transfers.misread): 0.015,
        (None, grades.key): 0.035,
    }
    made = _graded(source, sides[1]._replace(colours=colours), jobs, dice, one_scene)
    return _exposed(made, _headroom(dice), dice.chance(_SLIPPED) * grades.slip(dice))


def scenes(library: Library, rng: Generator, count: int) -> Examples:
    """About `count` shots, in scenes of one size. Each one's reference is its scene's hero."""
    size = int(rng.choice(np.arange(1, COMPANY + 2), p=_SCENE_SIZES))
    dice = Dice(rng, count // size)
    place, *people = rng.integers(len(library.colours), size=(3, dice.count))
    varied = dice.chance(_VARIED)
    peopled, relit = dice.chance(0.7), dice.size(0.4) * (0.8 + varied)
    film = only(dice.chance(0.75), _film(dice))
    # Scenes differ in what went wrong, and in how many of their shots it reached.
    by_looks, by_drift, by_mistakes = dice.chance(0.72), dice.chance(0.28), dice.chance(0.2)
    by_transfers = dice.chance(_MIXED)
    share = np.where(dice.chance(0.6), 1, dice.chance(0.55) * dice.uniform(0, 1))

    def angle() -> Sketches:
        person = np.where(rng.uniform(size=dice.count) < 0.65, *people)
        # Only close framings, since shots that overlap much are matched by their detail.
        parts = rng.integers(WHOLE, PARTS, size=dice.count)
        shared = staging.framed(library, place, parts, person, peopled, relit, dice)
        own = staging.picked(library, *rng.integers([[len(library.colours)], [PARTS]], size=(2, dice.count)))
        return staging.mixed(shared, own, varied * dice.uniform(0, 0.4), rng)

    def accident(chance: Pixels) -> Grade:
        graded = grades.either(by_looks, grades.look, grades.camera, dice)
        kind = chain(only(by_drift, grades.drift(dice)), only(1 - by_drift, graded))
        mistake = only(by_mistakes * dice.chance(0.4), grades.mistake(dice))
        return only((dice.uniform(0, 1) < chance).astype(np.float32), chain(mistake, kind))

    hero, of_hero = angle(), accident(share * 0.5)
    hero = hero._replace(colours=staging.stored(of_hero(film(hero.colours)), dice))
    shots, astray = [], dice.chance(_MUDDLED) * dice.uniform(0.1, 0.5)
    for _ in range(size):
        source, belongs = angle(), dice.uniform(0, 1) >= astray
        filmed, traits = (
            np.where(belongs, each, np.roll(each, 1, axis=0))
            for each in (film(_with_riders(source.colours, library, rng)), source.traits)
        )
        own, plain = accident(share)(filmed), filmed[..., -RIDERS:]
        mixed_in = by_transfers * dice.chance(0.4)
        own = grades.either(mixed_in, _transfer, lambda _: chain(), dice)(own)
        own[..., :-RIDERS] = staging.stored(own[..., :-RIDERS], dice)
        shots.append((decode(own), traits, *hero, plain, of_hero(plain), belongs.ravel().astype(np.float32)))
    light, traits, colours, hero_traits, *known = map(np.concatenate, zip(*shots, strict=True))
    company = dice.count * neighbours(size)[:, np.newaxis] + np.arange(dice.count)[:, np.newaxis]
    plain, truth, one_scene = known
    heroes, every = Sketches(colours, hero_traits), Dice(rng, len(light))
    peaks = every.chance(1)
    made = Examples(light, traits, heroes, plain, truth, one_scene, peaks, company.reshape(len(light), -1))
    headroom, by_slips = (np.tile(each, (size, 1, 1)) for each in (_headroom(dice), dice.chance(_SLIPPED)))
    return _exposed(made, headroom, by_slips * every.chance(0.5) * grades.slip(every))


def _headroom(dice: Dice) -> Pixels:
    return dice.chance(_PLATES) * dice.uniform(0, _HEADROOM)


def _exposed(made: Examples, headroom: Pixels, stops: Pixels) -> Examples:
    """Stretch the highlights of the pictures that have headroom, and then change the source's exposure."""
    stretched = PlainScreen(np.exp2(headroom)).light_of
    light = stretched(encode(made.light)) * np.exp2(stops)
    light = np.where(headroom > 0, light, np.minimum(light, 1))
    reference, truth = stretched(made.reference.colours), stretched(made.truth)
    peaks = made.peaks.copy()
    for row in np.flatnonzero(headroom):
        peaks[row] = PlainScreen.holding(light[row, :, :-RIDERS], reference[row]).peak
    if made.company is not None:
        peaks = np.maximum(peaks, peaks[made.company].max(axis=1))
    made = made._replace(light=light, peaks=peaks)
    shown = made.reference._replace(colours=made.show(reference))
    return made._replace(reference=shown, truth=made.show(truth))


def _transfer(dice: Dice) -> Grade:
    return grades.either(dice.chance(0.55), transfers.flat, transfers.misread, dice)


def _film(dice: Dice) -> Grade:
    return chain(only(dice.chance(0.7), grades.mood(dice)), only(dice.chance(0.5), grades.look(dice)))


def strangers(library: Library, rng: Generator, count: int) -> Examples:
    dice = Dice(rng, count)
    sides = []
    for _ in range(2):
        parts = np.where(rng.uniform(size=count) < 0.7, *rng.integers([[WHOLE], [PARTS]], size=(2, count)))
        picked = (staging.picked(library, rng.choice(library.plain, count), parts) for _ in range(2))
        # More photographs than there are: halves of two, with their colours turned a little.
        mixed = staging.mixed(*picked, dice.chance(0.7) * dice.uniform(0, 0.5), rng)
        turned = mixed._replace(colours=staging.recoloured(mixed.colours, dice))
        lit = staging.lit(turned, dice, dice.uniform(0, 0.6))
        # A night sky or a backdrop is black throughout, which must not be taken for a crushing grade.
        black = lit._replace(colours=np.maximum(lit.colours - dice.uniform(0.3, 1), 0))
        sides.append(staging.mixed(lit, black, dice.chance(0.15) * dice.uniform(0, 0.35), rng))
    jobs: Jobs = {
        (None, grades.look): 0.46,
        # A still that is picked for its look was more often graded by hand.
        (None, grades.by_hand): 0.1,
        (None, grades.wheels): 0.08,
        (None, None): 0.06,
        (grades.camera, grades.look): 0.08,
        (grades.mistake, grades.look): 0.04,
        (grades.camera, None): 0.03,
        (grades.look, grades.look): 0.15,
    }
    source = sides[0]._replace(colours=_with_riders(sides[0].colours, library, rng))
    return _graded(source, sides[1], jobs, dice, dice.chance(0))


def _graded(
    source: Sketches,
    reference: Sketches,
    jobs: Jobs,
    dice: Dice,
    one_scene: Pixels,
) -> Examples:
    chosen = dice.rng.choice(len(jobs), dice.count, p=list(jobs.values()))
    plain = source.colours[..., -RIDERS:].copy()
    own, other, truth = source.colours.copy(), reference.colours.copy(), plain.copy()
    for index, (done, wanted) in enumerate(jobs):
        if not (these := chosen == index).any():
            continue
        few = Dice(dice.rng, int(these.sum()))
        if wanted:
            grade = wanted(few)
            other[these], truth[these] = grade(other[these]), grade(truth[these])
        if done:
            own[these] = done(few)(own[these])
    stored = reference._replace(colours=staging.stored(other, dice))
    own[..., :-RIDERS] = staging.stored(own[..., :-RIDERS], dice)
    peaks = np.ones_like(one_scene)
    return Examples(decode(own), source.traits, stored, plain, truth, one_scene[:, 0, 0], peaks)


def _with_riders(codes: Pixels, library: Library, rng: Generator) -> Pixels:
    count = len(codes)
    others = staging.picked(library, rng.choice(library.plain, count), np.zeros(count, np.intp)).colours
    picks = (
        areas(each)[..., np.linspace(0, 2 * CELLS - 5, riders).astype(int) + rng.integers(5)]
        for each, riders in ((codes, _OWN_RIDERS), (others, _OTHER_RIDERS))
    )
    return np.concatenate([codes, *picks], axis=2)
