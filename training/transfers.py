"""Random ways for a picture to be shown otherwise than was meant: left in log, or with the wrong levels."""

import numpy as np

from dice import Dice, Grade
from grades import saturated
from orthograde.arrays import Pixels
from orthograde.method.learnt.tones import decode, encode

_GREY = 0.18


def flat(dice: Dice) -> Grade:
    """A camera's log, or a flat picture profile that goes part of the way to one."""
    shoulder, contrast, keep = dice.uniform(0.4, 0.92), dice.uniform(1, 1.35), dice.uniform(0.5, 1)
    black, grey, by_stop = dice.uniform(0.02, 0.18), dice.uniform(0.33, 0.52), dice.uniform(0.06, 0.12)
    toe = _GREY / (np.exp2((grey - black) / by_stop) - 1)
    gains = np.exp2(dice.stops(dice.normal(0, 0.4), 0.15, 0.05))
    share = np.minimum(dice.uniform(0.3, 1.5), 1)

    def graded(codes: Pixels) -> Pixels:
        shown = decode(np.clip(codes, 0, 1))
        light = _GREY * (shown * (1 - shoulder * _GREY) / (1 - shoulder * shown) / _GREY) ** (1 / contrast)
        logged = black + by_stop * np.log2(1 + saturated(gains * light, keep) / toe)
        return np.clip(codes + share * (logged - codes), 0, 1)

    return graded


def misread(dice: Dice) -> Grade:
    """Any of the wrong gamma, gamut or range of codes, and flare."""
    gamma, keep = (np.exp(dice.chance(0.5) * dice.normal(0, spread)) for spread in (0.27, 0.35))
    squeeze = dice.chance(0.4) * dice.normal(0.04, 0.06)
    flare = dice.chance(0.3) * 0.025 * dice.size(0.7) * np.exp2(dice.stops(dice.normal(0, 0), 0.4, 0.1))

    def graded(codes: Pixels) -> Pixels:
        codes = np.maximum(saturated(encode(decode(codes) + flare), keep), 0) ** gamma
        return np.clip(squeeze + (1 - 2.2 * squeeze) * codes, 0, 1)

    return graded
