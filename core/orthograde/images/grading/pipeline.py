"""Taking one layer's pixels from their stored space, through a look, to the output's space."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import HALF_MAX, Pixels
from orthograde.colour.spaces import IDENTITY, Spaces
from orthograde.colour.views import View
from orthograde.images.alpha import covered, divisor
from orthograde.look.look import Look
from orthograde.look.steps import Step, fuse
from orthograde.render import halves
from orthograde.render.colour import available_threads
from orthograde.render.look import Framing, grade_premultiplied, render_look
from orthograde.threads import in_threads

# Looks with weights that add up to 1. Their results are mixed in linear light.
Blend = Sequence[tuple[float, Look]]

_BAND_PIXELS = 1 << 16


@dataclass(frozen=True)
class Pipeline:
    """`source_alpha` and `output_alpha` are premultiplied or straight; "none" flattens over black.

    With `half`, values are held within the range of a half float.
    """

    blend: Blend
    spaces: Spaces
    source_space: str
    output_space: str
    source_alpha: str
    output_alpha: str
    view: View | None = None
    half: bool = False

    @property
    def diffuses(self) -> bool:
        return any(look.diffusion for _, look in self.blend)

    @cached_property
    def _whole_way(self) -> tuple[Step, ...] | None:
        """The steps from the stored values to the output's, if the kernel can take them all in one pass."""
        before, after = self.spaces.steps(self.source_space), self.spaces.steps(self.output_space)
        look = self.blend[0][1]
        if len(self.blend) > 1 or look.effects or self.view or before is None or after is None:
            return None
        back = [step.inverted() for step in after[::-1]]
        return fuse(step for step in (*before, *look.steps, *back) if step != IDENTITY)

    def run(
        self,
        stored: NDArray[Any],
        channels: Sequence[int],
        alpha: NDArray[Any] | None,
        mask: Pixels | None,
        framing: Framing,
    ) -> bool:
        """Grade three channels of an upright float or half array in place. Diffusion changes `alpha` too.

        Return whether any value had to be held within the range of a half float.
        """
        first = channels[0]
        index = slice(first, first + 3) if list(channels) == [first, first + 1, first + 2] else list(channels)

        def grade_rows(rows: slice) -> bool:
            colour = halves.as_floats(stored[rows, :, index])
            cover = None if alpha is None else alpha[rows].astype(np.float32)
            cover = None if cover is None or (cover == 1).all() else cover
            with np.errstate(all="ignore"):
                share = None if mask is None else mask[rows]
                corner = framing.corner[0], framing.corner[1] + rows.start
                result, cover = self._band(colour, cover, share, replace(framing, corner=corner))
                overflowed = self.half and _hold_in_half(result)
                if isinstance(index, list):
                    stored[rows, :, index] = result
                elif not np.may_share_memory(result, stored):
                    halves.store(result, stored[rows, :, index])
                if alpha is not None and cover is not None and self.diffuses:
                    alpha[rows] = cover
            return overflowed

        # Bands keep the temporary arrays in the cache, but a blur needs the whole frame.
        height = len(stored) if self.diffuses else max(1, _BAND_PIXELS // stored.shape[1])
        bands = [slice(top, top + height) for top in range(0, len(stored), height)]
        return any(in_threads(grade_rows, bands, available_threads()))

    def _band(
        self, colour: Pixels, alpha: Pixels | None, mask: Pixels | None, framing: Framing
    ) -> tuple[Pixels, Pixels | None]:
        same_alpha = alpha is None or self.source_alpha == self.output_alpha
        same = same_alpha and self.source_space == self.output_space and self.view is None
        if same and not any(look.parts for _, look in self.blend):
            return colour, alpha
        if self.source_alpha == self.output_alpha == "straight" and not self.diffuses:
            alpha = None
        # What counts as a glow is judged in linear Rec.709, so with alpha the first matrix cannot wait.
        fusable = alpha is None or (
            same_alpha
            and self.spaces.steps(self.source_space) == ()
            and self.spaces.matrix(self.output_space)
        )
        if mask is None and fusable and self._whole_way is not None:
            return grade_premultiplied(self._whole_way, colour, alpha, out=colour), alpha
        light = self._decoded(colour, alpha)
        graded, graded_alpha = self._mixed(light, alpha, framing)
        if mask is not None:
            graded = _dissolve(light, graded, mask[..., None])
            if alpha is not None and graded_alpha is not None and self.diffuses:
                graded_alpha = _dissolve(alpha, graded_alpha, mask)
        result = self._encoded(graded, graded_alpha)
        if mask is not None and same:
            np.copyto(result, colour, where=mask[..., None] == 0)
        return result, graded_alpha

    def _decoded(self, colour: Pixels, alpha: Pixels | None) -> Pixels:
        """Return premultiplied linear light. Files premultiply their code values, whatever the curve."""
        if alpha is None:
            return self.spaces.to_working(colour, self.source_space)
        if self.source_alpha == "straight":
            return self.spaces.to_working(colour, self.source_space) * alpha[..., None]
        if self.spaces.matrix(self.source_space):
            return self.spaces.to_working(colour, self.source_space)
        cover = divisor(alpha)
        return _keep_empty(self.spaces.to_working(colour / cover, self.source_space) * cover, colour, alpha)

    def _encoded(self, light: Pixels, alpha: Pixels | None) -> Pixels:
        linear = self.spaces.matrix(self.output_space) and self.output_alpha == "premultiplied"
        if alpha is None or self.output_alpha == "none" or linear:
            return self._encode(light)
        cover = divisor(alpha)
        straight = self._encode(light / cover)
        return straight if self.output_alpha == "straight" else _keep_empty(straight * cover, light, alpha)

    def _encode(self, light: Pixels) -> Pixels:
        return self.view.show(light) if self.view else self.spaces.from_working(light, self.output_space)

    def _mixed(self, light: Pixels, alpha: Pixels | None, framing: Framing) -> tuple[Pixels, Pixels | None]:
        results = [render_look(look, light, alpha, framing) for _, look in self.blend]
        colour, cover = results[0]
        total = self.blend[0][0]
        for (weight, _), (next_colour, next_cover) in zip(self.blend[1:], results[1:], strict=True):
            total += weight
            colour = _dissolve(colour, next_colour, np.float32(weight / total))
            if cover is not None and next_cover is not None:
                cover = _dissolve(cover, next_cover, np.float32(weight / total))
        return colour, cover


def _keep_empty(converted: Pixels, original: Pixels, alpha: Pixels) -> Pixels:
    """Where there is neither coverage nor light there stays nothing, though a log curve moves zero."""
    converted[~covered(alpha) & ~original.any(axis=-1)] = 0
    return converted


def _dissolve(first: Pixels, second: Pixels, share: Any) -> Pixels:
    """Mix the two. Where they agree, as infinite pixels do, the result is exactly that."""
    return np.where((first == second) | (share == 1), second, first + share * (second - first))


def _hold_in_half(colour: Pixels) -> bool:
    """Stop finite values from becoming infinite in a half-float file. Return whether any would have."""
    if colour.max() <= HALF_MAX and colour.min() >= -HALF_MAX:
        return False
    over = np.isfinite(colour) & (np.abs(colour) > HALF_MAX)
    colour[over] = np.copysign(HALF_MAX, colour[over])
    return bool(over.any())
