"""Notes that point to a better way of making a match than the one that was asked for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orthograde.arrays import Numbers
from orthograde.colour.referred import is_display_picture, is_display_space
from orthograde.colour.spaces import Spaces
from orthograde.images.picture import Picture
from orthograde.look.steps import Step, evaluate
from orthograde.notes import Note, option, remark, warning

_SIDE, _COLOURS = 320, 4096
# A flat picture's brightness keeps between these, but for the darkest and lightest hundredth. They are sRGB
# codes of 18 and 215.
_FLAT_LEVELS = (0.006, 0.68)


class FirstFrame:
    """Keeps a small copy of a side's first picture, as a mode reads it."""

    picture: Picture

    def __call__(self, picture: Picture) -> Picture:
        if not hasattr(self, "picture"):
            step = -(-max(picture.pixels.shape[:2]) // _SIDE)
            weights = None if picture.weights is None else picture.weights[::step, ::step].copy()
            self.picture = replace(picture, pixels=picture.pixels[::step, ::step].copy(), weights=weights)
        return picture


def advice_on_view(source: Picture, reference: Picture, spaces: Spaces) -> Iterator[Note]:
    """For a match that was made through no view."""
    if is_display_space(spaces, reference.space) and not is_display_picture(
        spaces, source.space, source.name, source.pixels
    ):
        yield warning(
            "view-doubted",
            "The source is a plate of a scene, and the reference is a graded still. If the result will be "
            f"seen through an output transform, set {option('view')} to it, or the picture will be "
            "tone-mapped twice.",
        )


def advice_on_grade(
    source: Picture, reference: Picture, spaces: Spaces, steps: tuple[Step, ...]
) -> Iterator[Note]:
    """`grade` cannot tell a flat rendering from a hazy day, so it takes neither off."""
    if not is_display_picture(spaces, source.space, source.name, source.pixels):
        return
    own = _colours(source)
    if _is_flat(own) and not _is_flat(_colours(reference)) and _is_flat(evaluate(steps, own)):
        yield warning(
            "flat-source",
            "The source has no deep blacks or bright whites, and grade mode leaves it as flat. If it is log, "
            f"name its colour space. Otherwise set {option('mode')} to style for the reference's contrast.",
        )


def _colours(picture: Picture) -> Numbers:
    """There may be none, since the small copy can miss a small mask."""
    unmasked = True if picture.weights is None else picture.weights > 0
    colours = picture.pixels[np.isfinite(picture.pixels).all(axis=2) & unmasked]
    return colours[:: len(colours) // _COLOURS + 1].astype(np.float64)


def _is_flat(colours: Numbers) -> bool:
    beyond = colours[:, 1] < _FLAT_LEVELS[0], colours[:, 1] > _FLAT_LEVELS[1]
    return all(each.sum() < len(colours) / 100 for each in beyond)


def advice_on_style(source: Picture, reference: Picture) -> Iterator[Note]:
    """`style` takes whatever differs for a look, and between angles of a scene that is mostly the framing."""
    from orthograde.method.likeness import Likeness, likeness_of

    likeness = likeness_of(source, reference)
    if likeness is Likeness.FRAME:
        yield remark(
            "same-frame",
            f"The pictures seem to be the same frame. Set {option('mode')} to auto or aligned to recover its "
            "grade more exactly.",
        )
    elif likeness is Likeness.SCENE:
        yield warning(
            "same-scene",
            "The pictures seem to show one scene, and style mode takes their different framing for a look. "
            f"Set {option('mode')} to auto or shot to match only the grade.",
        )
