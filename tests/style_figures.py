"""The figures by which a look is safe on HDR, and by which it matches."""

import numpy as np

LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
TO_LMS = np.array([[0.3139, 0.6395, 0.0466], [0.1517, 0.7483, 0.1001], [0.0177, 0.1095, 0.8728]])
TO_IPT = np.array([[0.4, 0.4, 0.2], [4.4550, -4.8510, 0.3960], [0.8056, 0.3572, -1.1628]])


def quantiles(pixels):
    """Fifty quantiles of shouldered I, P and T."""
    lms = pixels.reshape(-1, 3) @ TO_LMS.T
    power = np.sign(lms) * np.abs(lms) ** 0.43
    shouldered = np.where(power > 1, 1 + np.log(np.maximum(power, 1)), power)
    channels = np.sort(TO_IPT @ shouldered.T)
    return channels[:, ((np.arange(50) + 0.5) / 50 * channels.shape[1]).astype(int)]


def distance_left(source, result, reference_quantiles):
    after, before = (np.abs(quantiles(each) - reference_quantiles).mean() for each in (result, source))
    return after / before


def code_change(first, second):
    """The mean difference in 8-bit gamma 2.2 codes."""
    codes = [255 * np.clip(each, 0, 1) ** (1 / 2.2) for each in (first, second)]
    return float(np.abs(codes[0] - codes[1]).mean())


def grey_ramp(look):
    """R, G and B for greys from 2^-12 to 2^12, in quarter stops."""
    return look.apply(np.exp2(np.linspace(-12, 12, 97))[:, None] * np.ones(3)).astype(float)


def top_four_stops(look):
    luminance = grey_ramp(look) @ LUMINANCE
    return float(np.log2(luminance[-1] / luminance[-17]))


def newly_negative(source, result):
    return float(np.mean((source @ LUMINANCE >= 0) & (result @ LUMINANCE < -0.001)))


def with_firefly(pixels, seed=0):
    spoiled = pixels.copy()
    spoiled[tuple(np.random.default_rng(seed).integers(pixels.shape[:2]))] = 5000
    return spoiled
