"""The sample footage of the manual's walk-throughs and the demo.

It is made from photographs that are inside scikit-image's wheel, so nothing is downloaded.
"""

from pathlib import Path

import numpy as np
import skimage.data
from numpy.typing import ArrayLike
from PIL import Image

from orthograde.arrays import REC709_LUMINANCE, Pixels
from orthograde.colour.spaces import SRGB, Spaces
from orthograde.colour.views import find_view
from orthograde.images.writing import write_picture
from orthograde.jobs.through_view import WayBack

FRAMES = range(1001, 1005)
_WIDTH, _HEIGHT = 480, 320
_PAN = 8  # pixels a frame


def write_samples(folder: Path, spaces: Spaces) -> dict[str, Pixels]:
    """Write them all, and return the stills in linear light, by their files' names."""
    stills = {name: spaces.to_working(codes, SRGB) for name, codes in _stills().items()}
    for name, pixels in stills.items():
        write_picture(folder / name, pixels, spaces)
    _write_show(folder, spaces)
    return stills


def photograph(name: str) -> Pixels:
    """Return sRGB code values from 0 to 1."""
    return _codes(getattr(skimage.data, name)())


def _codes(eight_bit: ArrayLike | Image.Image) -> Pixels:
    return np.asarray(np.asarray(eight_bit) / 255, np.float32)


def faded_print(codes: Pixels) -> Pixels:
    """A colourist's grade on code values: teal shadows that are lifted, warm highlights and less colour."""
    punchy = codes + 0.35 * codes * (1 - codes) * (2 * codes - 1)
    return _graded(punchy, black=(0.02, 0.10, 0.13), white=(0.98, 0.92, 0.78), saturation=0.7)


def _graded(codes: ArrayLike, black: ArrayLike, white: ArrayLike, saturation: float) -> Pixels:
    luma = np.dot(codes, REC709_LUMINANCE)[..., None]
    coloured = luma + saturation * (codes - luma)
    return np.asarray(black + np.subtract(white, black) * coloured, np.float32).clip(0, 1)


def _stills() -> dict[str, Pixels]:
    """Camera B is closer, tilted, flat, dark and green. The still is of another scene."""
    scene = Image.fromarray(skimage.data.astronaut())
    tilted = scene.rotate(7, Image.Resampling.BICUBIC)
    wide, close = (
        _codes(picture.resize((_WIDTH, _HEIGHT), Image.Resampling.LANCZOS, box))
        for picture, box in ((scene, (0, 0, 512, 341)), (tilted, (50, 24, 425, 274)))
    )
    cat = photograph("chelsea")
    return {
        "a_cam.png": wide,
        "b_cam.png": _graded(close, black=(0.04, 0.06, 0.06), white=(0.70, 0.84, 0.80), saturation=0.75),
        "still.jpg": faded_print(photograph("coffee")),
        "rocket.png": photograph("rocket"),
        "chelsea.png": cat,
        "chelsea_graded.jpg": _graded(cat**1.3, (0, 0.01, 0.05), (1.1, 1.2, 1.25), saturation=0.6),
    }


def _write_show(folder: Path, spaces: Spaces) -> None:
    """A pan in scene-linear ACEScg, and a JPEG of one frame as editorial has graded it."""
    view = find_view(spaces, "sRGB - Display", "ACES 2.0 - SDR")
    assert view
    scene = WayBack(view).light_of(0.02 + 0.96 * photograph("rocket")[-_HEIGHT:, 64:])
    frames = [scene[:, _PAN * step :][:, :_WIDTH] for step in range(len(FRAMES))]
    for number, frame in zip(FRAMES, frames, strict=True):
        write_picture(folder / f"plate.{number}.exr", frame, spaces, space="ACEScg")
    graded = faded_print(view.show(frames[1]))
    write_picture(folder / "editorial.jpg", spaces.to_working(graded, SRGB), spaces)
