"""What is laid over a frame before someone grabs it for a reference. Pictures are sRGB code values."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

# Letters are drawn this many times too large, so that their edges are soft.
_FINER = 3


def subtitled(codes):
    def draw(page, width, height):
        place, font = (width / 2, 0.9 * height), ImageFont.load_default(width // 26)
        page.text(
            place, "We should have left at dawn.", "white", font, "mm", stroke_width=4, stroke_fill="black"
        )

    return _drawn_on(codes, draw)


def with_timecode(codes):
    """Small white words in black boxes, as on dailies."""

    def draw(page, width, height):
        font = ImageFont.load_default(width // 42)
        for across, down, words in ((0.15, 0.06, "A003C014_R1AB"), (0.88, 0.94, "14:02:13:07")):
            place = across * width, down * height
            page.rectangle(page.textbbox(place, words, font, "mm", stroke_width=10), "black")
            page.text(place, words, "white", font, "mm")

    return _drawn_on(codes, draw)


def bordered(codes):
    return np.pad(codes, ((2, 2), (2, 2), (0, 0)), constant_values=1)


def _drawn_on(codes, draw):
    height, width = codes.shape[:2]
    layer = Image.new("RGBA", (_FINER * width, _FINER * height))
    draw(ImageDraw.Draw(layer), *layer.size)
    layer = np.asarray(layer.reduce(_FINER), np.float32) / 255
    return codes + layer[..., 3:] * (layer[..., :3] - codes)
