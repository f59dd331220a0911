"""Pictures and comparisons that many tests share."""

from functools import cache

import numpy as np
import skimage.data


@cache
def photograph(name="astronaut", step=2):
    """A scikit-image photograph in linear light. It is read-only, since it is cached."""
    pixels = ((getattr(skimage.data, name)()[::step, ::step] / 255) ** 2.2).astype(np.float32)
    pixels.flags.writeable = False
    return pixels


def hdr_plate(name="coffee", step=2):
    """A photograph with its highlights stretched by six stops."""
    pixels = photograph(name, step)
    return pixels * np.exp2(6 * pixels.mean(-1, keepdims=True) ** 4)


def unnamed_log(light):
    """ARRI's LogC3 at EI 800, as it looks when it is taken for sRGB."""
    curve = 0.24719 * np.log10(5.555556 * light + 0.052272) + 0.385537
    codes = np.where(light > 0.010591, curve, 5.367655 * light + 0.092809)
    return (((codes + 0.055) / 1.055) ** 2.4).astype(np.float32)


def candle():
    """A dark picture with one small flame, whose skewness drives the paper's curve towards its pole."""
    pixels = 0.002 * photograph("rocket")
    pixels[100:102, 100:102] = [400, 250, 80]
    return pixels


def wide_range_colours(count=20_000, seed=0):
    """Colours from 2^-12 to 2^12, a fifth of them with a negative channel."""
    rng = np.random.default_rng(seed)
    colours = rng.uniform(0.02, 1, (count, 3))
    colours[np.arange(count // 5), rng.integers(3, size=count // 5)] *= -0.2
    colours *= np.exp2(rng.uniform(-12, 12, (count, 1))) / np.abs(colours).max(-1, keepdims=True)
    return colours.astype(np.float32)


def worst_error(result, expected, floor=1e-6):
    """The largest difference, as a share of that pixel's largest channel."""
    scale = np.maximum(np.abs(expected).max(-1), floor)
    return float((np.abs(result - expected).max(-1) / scale).max())
