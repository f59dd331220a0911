"""Random grades, many at once: what a colourist, a camera or a mistake does to a picture."""

from collections.abc import Callable

import numpy as np

from dice import Dice, Grade
from orthograde.arrays import Pixels
from orthograde.method.learnt.tones import FROM_OPPONENTS, OPPONENTS, decode, encode
from stocks import loose_stock, true_stock


def chain(*grades: Grade) -> Grade:
    def graded(codes: Pixels) -> Pixels:
        for grade in grades:
            codes = grade(codes)
        return codes

    return graded


def only(chosen: Pixels, grade: Grade) -> Grade:
    """Apply a grade to the pictures marked 1, or in part to those marked less."""
    return lambda codes: codes + chosen * (grade(codes) - codes)


def gains(stops: Pixels, shoulder: Pixels | float = 0) -> Grade:
    """Change the light. With a `shoulder`, do so before a camera's roll-off, so that white stays white."""

    def graded(codes: Pixels) -> Pixels:
        light, gain = decode(codes), np.exp2(stops)
        return np.clip(encode(gain * light / (1 + shoulder * (gain - 1) * light)), 0, 1)

    return graded


def saturated(colours: Pixels, keep: Pixels) -> Pixels:
    grey = OPPONENTS[:1] @ colours
    return np.asarray(grey + keep * (colours - grey))


def either(
    chosen: Pixels, first: Callable[[Dice], Grade], second: Callable[[Dice], Grade], dice: Dice
) -> Grade:
    """Give the pictures marked 1 the first kind of grade, and the others the second."""
    marked = chosen[:, 0, 0] > 0
    kinds = [(some, kind) for some, kind in ((marked, first), (~marked, second)) if some.any()]
    parts = [(some, kind(Dice(dice.rng, int(some.sum())))) for some, kind in kinds]

    def graded(codes: Pixels) -> Pixels:
        result = np.empty_like(codes)
        for some, grade in parts:
            result[some] = grade(codes[some])
        return result

    return graded


def look(dice: Dice) -> Grade:
    """A film stock or a look by hand, after a change of exposure and white balance."""
    return either(dice.chance(0.5), _on_film, by_hand, dice)


def _on_film(dice: Dice) -> Grade:
    return chain(gains(dice.stops(dice.normal(-0.12, 0.33), 0.2, 0.07)), true_stock(dice))


def by_hand(dice: Dice) -> Grade:
    """A colourist's look."""
    stops = dice.stops(dice.normal(-0.12, 0.33), 0.2, 0.07) * dice.size(0.3) * dice.chance(0.88)
    exposed = gains(stops, dice.chance(0.2) * dice.uniform(0.5, 0.95))
    moody = only(dice.chance(0.12) * dice.uniform(0.4, 1), mood(dice))
    return chain(moody, exposed, only(dice.chance(0.92), chain(loose_stock(dice), _finish(dice))))


def wheels(dice: Dice) -> Grade:
    """Lift, gamma and gain alone, as on any grading panel."""
    size = dice.size(0.4)
    lift = size * dice.stops(dice.normal(0.04, 0.06), 0.035, 0.015)
    gain = 1 + size * dice.stops(dice.normal(-0.05, 0.08), 0.05, 0.02)
    gamma = np.exp(size * dice.stops(dice.normal(0, 0.12), 0.05, 0.02))
    return lambda codes: np.clip(lift + (gain - lift) * np.maximum(codes, 0) ** gamma, 0, 1)


def drift(dice: Dice) -> Grade:
    """The exposure and white balance of another take."""
    stops = dice.size(0.4) * dice.stops(dice.normal(-0.15, 0.5), 0.25, 0.06)
    return gains(stops, dice.chance(0.3) * dice.uniform(0.5, 0.95))


def camera(dice: Dice) -> Grade:
    """Another make of camera, or a shot that has drifted."""
    exposed = gains(dice.stops(dice.normal(0, 0.5), 0.2, 0.08), dice.chance(0.3) * dice.uniform(0.5, 0.95))
    return chain(exposed, only(dice.chance(0.6) * dice.uniform(0.2, 0.7), loose_stock(dice, "bespoke")))


def mistake(dice: Dice) -> Grade:
    """A shot that is badly exposed, usually under, and balanced for the wrong light."""
    exposure = np.where(dice.chance(0.8), dice.uniform(-2.8, -0.3), dice.normal(-0.4, 1.3))
    return gains(dice.stops(exposure, 0.58, 0.07), dice.chance(0.15) * dice.uniform(0.5, 0.95))


def slip(dice: Dice) -> Pixels:
    """The stops of a shot that was exposed quite otherwise. Most are over, since most mistakes are under."""
    size = 0.6 + np.abs(dice.normal(0, 1.5))
    return dice.stops(np.where(dice.chance(0.8), size, -size), 0.3, 0.1)


def key(dice: Dice) -> Grade:
    """A reference that is meant to be much brighter or darker."""
    stops = dice.uniform(0.7, 2.2) * (2 * dice.chance(0.55) - 1)
    return gains(dice.stops(stops, 0.25, 0.06), dice.chance(0.4) * dice.uniform(0.5, 0.95))


def lighting(dice: Dice, amount: Pixels) -> Grade:
    """What differs between two angles that nobody would correct: the fall of the light, and flare."""
    exposed = gains(amount * dice.stops(dice.normal(0, 0.25), 0.045, 0.015), dice.uniform(0.3, 0.95))
    flare = amount * dice.normal(0, 0.012) * dice.size(0.5) * (1 + dice.normal(0, 0.15, 3))
    return lambda codes: np.clip((lit := exposed(codes)) + flare * np.square(1 - lit), 0, 1)


def mood(dice: Dice) -> Grade:
    """How a film set differs from a snapshot: darker, lit in one colour, and dressed in few."""
    keep = dice.uniform(0.45, 1.05)
    stops = dice.stops(-np.abs(dice.normal(0, 0.9)), 0.22, 0.08)
    power = np.exp(dice.normal(0.12, 0.15))

    def muted(codes: Pixels) -> Pixels:
        return np.clip(saturated(codes, keep), 1e-5, 1) ** power

    return chain(muted, gains(stops, dice.uniform(0, 0.95)))


def _finish(dice: Dice) -> Grade:
    """The bold looks: bleached, monochrome and toned, split between two tints, or washed in one."""
    monochrome = dice.chance(0.03)
    keep = (1 - monochrome) * (1 - dice.chance(0.05) * dice.uniform(0.2, 0.8))
    toned = np.maximum(dice.chance(0.09), monochrome * dice.chance(0.4))
    # Mostly along the line from teal to orange.
    line = np.array([[0], [0.45], [0.9]], np.float32)
    across = np.array([[0], [0.9], [-0.45]], np.float32)
    wash = toned * (dice.normal(0.02, 0.1) * line + dice.normal(0, 0.045) * across)
    split = toned * (dice.normal(0.08, 0.12) * line + dice.normal(0, 0.05) * across)

    def graded(codes: Pixels) -> Pixels:
        grey = OPPONENTS[:1] @ codes
        tint = (wash + split * (2 * grey - 0.9)) * 4 * grey * (1 - grey)
        return np.clip(grey + keep * (codes - grey) + FROM_OPPONENTS @ tint, 0, 1)

    return graded
