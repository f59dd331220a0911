"""Seeded random grades, from linear Rec.709 to linear Rec.709, and the error of an attempt to recover one.

None is built from look steps, so the fitted model cannot hold any of them exactly.
"""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage.color import deltaE_ciede2000, rgb2lab

LUMA = np.array([0.2126, 0.7152, 0.0722])


def encode(linear):
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def decode(encoded):
    encoded = np.clip(encoded, 0, 1)
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def error(result, truth):
    """Return the mean CIEDE2000 between linear pictures, as an sRGB display shows them."""
    return float(deltaE_ciede2000(*(rgb2lab(encode(each[::2, ::2])) for each in (result, truth))).mean())


def _saturated(values, saturation):
    luma = (values @ LUMA)[..., np.newaxis]
    return luma + saturation * (values - luma)


def _hue_turn(degrees):
    angle, cross = np.radians(degrees), np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]]) / np.sqrt(3)
    return np.cos(angle) * np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) / 3


def _primary(rng, offsets):
    """Slope, offset, power, S-curve and saturation, on values from 0 to 1."""
    slope, offset = rng.uniform(0.8, 1.2, 3), rng.uniform(-offsets, offsets, 3)
    power, contrast, saturation = rng.uniform(0.8, 1.25, 3), rng.uniform(-0.2, 0.7), rng.uniform(0.6, 1.4)

    def grade(values):
        values = np.clip(values * slope + offset, 0, 1) ** power
        values = values + contrast * (values * values * (3 - 2 * values) - values)
        return np.clip(_saturated(values, saturation), 0, 1)

    return grade


def on_encoded(rng):
    primary = _primary(rng, 0.05)
    return lambda linear: decode(primary(encode(linear)))


def on_linear(rng):
    return _primary(rng, 0.015)


def with_hue_turn(rng):
    primary, turn = _primary(rng, 0.05), _hue_turn(rng.uniform(-25, 25))
    if rng.random() < 0.5:
        return lambda linear: decode(primary(encode(linear @ turn.T)))
    return lambda linear: decode(primary(encode(linear)) @ turn.T)


def film_like(rng):
    """Crosstalk, printer lights and a characteristic curve in log exposure, then dyes that mix in density."""
    crosstalk = np.eye(3) + rng.uniform(0, 0.12, (3, 3))
    crosstalk /= crosstalk.sum(axis=1, keepdims=True)
    lights, gamma = rng.uniform(-0.7, 0.7) + rng.uniform(-0.3, 0.3, 3), rng.uniform(0.42, 0.55, 3)
    turn, saturation = _hue_turn(rng.uniform(-10, 10)), rng.uniform(0.9, 1.35)

    def grade(linear):
        stops = np.log2(np.maximum(linear @ crosstalk.T, 0) / 0.18 + 0.004) + lights
        density = 2.6 / (1 + np.exp(gamma * stops + 0.9))
        return 10 ** -_saturated(density @ turn.T, saturation)

    return grade


def as_bytes(linear):
    return np.rint(255 * encode(linear)).astype(np.uint8)


def review_copy(linear, letterbox=False):
    """Return a half-size JPEG with a burnt-in caption, decoded again."""
    picture = Image.fromarray(as_bytes(linear))
    width, height = picture.width // 2, picture.height // 2
    picture = picture.resize((width, height), Image.Resampling.LANCZOS)
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(max(height // 14, 8))
    if letterbox:
        pen.rectangle([0, 0, width, height // 8], "black")
        pen.rectangle([0, height - height // 8, width, height], "black")
    caption = {
        "xy": (width / 2, height * 0.94),
        "text": "SH010 v12  01:02:03:04",
        "font": font,
        "anchor": "ms",
    }
    pen.rectangle(pen.textbbox(**caption), "black")
    pen.text(**caption, fill="white")
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=75)
    return decode(np.asarray(Image.open(file)) / 255)
