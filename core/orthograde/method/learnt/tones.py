"""The scale on which everything learnt is measured: sRGB code values, with shape (pictures, 3, colours)."""

import numpy as np

from orthograde.arrays import Pixels
from orthograde.method import quick
from orthograde.method.ipt import POWER

# CIELAB's L, a and b, over 100, as they vary with the code values near a middle grey.
OPPONENTS = np.array([[0.213, 0.715, 0.072], [0.94, -1.44, 0.5], [0.33, 1.03, -1.36]], np.float32)
FROM_OPPONENTS = np.linalg.inv(OPPONENTS)


def encode(light: Pixels) -> Pixels:
    """The sRGB curve, continued past both ends."""
    curved = 1.055 * quick.power(np.maximum(light, 0.0031308), 1 / 2.4) - 0.055
    return np.asarray(np.minimum(12.92 * light, curved))


def decode(codes: Pixels) -> Pixels:
    curved = quick.power((np.maximum(codes, 0.04045) + 0.055) / 1.055, 2.4)
    return np.asarray(curved + np.minimum(codes - 0.04045, 0) / 12.92)


def powered(values: Pixels, exponent: float = POWER.exponent) -> Pixels:
    """The looks' power step, in float32."""
    return np.asarray(quick.power(values, exponent), np.float32)


def unpowered(values: Pixels) -> Pixels:
    return powered(values, 1 / POWER.exponent)


def hats(values: Pixels, knots: tuple[float, ...]) -> Pixels:
    """Share each value between its two nearest knots: (pictures, n) gives (pictures, knots, n)."""
    at = np.array(knots, np.float32)[:, np.newaxis]
    passed = np.clip((values[:, np.newaxis] - at[:-1]) / np.diff(at, axis=0), 0, 1)
    shares = np.ones((len(values), len(knots), values.shape[1]), np.float32)
    shares[:, 1:] = passed
    shares[:, :-1] -= passed
    return shares


def chroma_of(opponents: Pixels) -> Pixels:
    return np.asarray(np.sqrt(np.square(opponents[:, 1]) + np.square(opponents[:, 2]) + 1e-8))


def hue_shares(opponents: Pixels, degrees: tuple[int, ...], sharpness: int) -> Pixels:
    """Say how well each colour fits each hue, from 0 to 1: (pictures, hues, n). Greys fit none."""
    angles = np.radians(np.array(degrees, np.float32))
    along = np.column_stack([np.cos(angles), np.sin(angles)]) @ opponents[:, 1:]
    chroma = chroma_of(opponents)[:, np.newaxis]
    fit = np.maximum(along / chroma, 0)
    for _ in range(sharpness):
        fit *= fit
    return np.asarray(fit * (chroma * chroma / (chroma * chroma + 0.08**2)))


def means(weights: Pixels, values: Pixels, doubt: float = 1e-4) -> Pixels:
    """Return the means of (pictures, k, n) values in each of (pictures, groups, n) groups.

    A group with less weight than `doubt` has a mean near 0.
    """
    return np.asarray(weights @ values.transpose(0, 2, 1) / (weights.sum(axis=2, keepdims=True) + doubt))


def joined(*parts: Pixels) -> Pixels:
    """Return one row of numbers for each picture."""
    return np.concatenate([part.reshape(len(part), -1) for part in parts], axis=1, dtype=np.float32)
