"""Making more pictures than there are photographs, by lighting, mixing and storing their sketches."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import grades
from dice import Dice
from orthograde.arrays import Pixels
from orthograde.method.learnt.sketch import CELLS, DARK, DARKEST, LIGHT, LIGHTEST, Sketches, of_kind
from orthograde.method.learnt.tones import FROM_OPPONENTS, OPPONENTS
from photographs import PARTS, Library


def framed(
    library: Library,
    place: NDArray[np.intp],
    parts: NDArray[np.intp],
    person: NDArray[np.intp],
    peopled: Pixels,
    relit: Pixels,
    dice: Dice,
) -> Sketches:
    """Part of one photograph, with part of another in front of it."""
    behind = lit(picked(library, place, parts), dice, relit)
    before = lit(picked(library, person, dice.rng.integers(PARTS, size=dice.count)), dice, relit)
    return mixed(behind, before, peopled * dice.chance(0.85) * dice.uniform(0.03, 0.6), dice.rng)


def picked(library: Library, photographs: NDArray[np.intp], parts: NDArray[np.intp]) -> Sketches:
    colours = library.colours[photographs, parts].astype(np.float32)
    return Sketches(colours.reshape(len(parts), 3, -1), library.traits[photographs, parts].astype(np.float32))


def lit(pictures: Sketches, dice: Dice, amount: Pixels) -> Sketches:
    return pictures._replace(colours=grades.lighting(dice, amount)(pictures.colours))


def mixed(behind: Sketches, before: Sketches, share: Pixels, rng: Generator) -> Sketches:
    """Put a run of one picture's cells in the other."""
    taken = (np.arange(CELLS) - rng.integers(CELLS, size=share.shape)) % CELLS < share * CELLS
    every = np.tile(taken, behind.colours.shape[2] // CELLS)
    return Sketches(
        np.where(every, before.colours, behind.colours), np.where(taken, before.traits, behind.traits)
    )


def recoloured(codes: Pixels, dice: Dice) -> Pixels:
    mixing = dice.normal(0, 0.11, 4).reshape(-1, 2, 2) + dice.normal(0, 0.11) * np.eye(2, dtype=np.float32)
    return np.clip(codes + FROM_OPPONENTS[:, 1:] @ mixing @ OPPONENTS[1:] @ codes, 0, 1)


def stored(codes: Pixels, dice: Dice) -> Pixels:
    """Rounding hides a little of any grade, and grain and ringing pass a picture's black and white."""
    noise = dice.rng.random(codes.shape, np.float32) - 0.5
    codes = codes + noise * 0.004 * dice.size(0.5)
    darkest, lightest = of_kind(codes, DARKEST), of_kind(codes, LIGHTEST)
    overshoot = dice.chance(0.35) * dice.uniform(0, 0.1) * (OPPONENTS[:1] @ (lightest - darkest) + 0.08)
    darkest -= overshoot * (0.5 + of_kind(noise, DARK))
    lightest += overshoot * (0.5 + of_kind(noise, LIGHT))
    return np.clip(codes, 0, 1)
