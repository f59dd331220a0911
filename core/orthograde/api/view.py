"""Matching a scene-linear source, as seen through a view, to a graded still.

The still is taken back through the view, so the look that is fitted is scene-linear on both sides and
leaves tone mapping to the view. A still has nothing above its white, so the source is measured with its
highlights cut off likewise, and the look continues straight past them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import PyOpenColorIO as ocio

from orthograde.api.footage import Pictures
from orthograde.arrays import Numbers, Pixels
from orthograde.errors import ColourSpaceError
from orthograde.export.curve_tables import table
from orthograde.media.picture import Picture
from orthograde.media.spaces import apply_processor
from orthograde.media.views import View
from orthograde.method import modes
from orthograde.method.options import FitOptions, Solution, Statistics
from orthograde.method.samples import Samples, sample
from orthograde.method.view_inverse import ViewInverse, invert_view

_SAMPLE_BUDGET = 1 << 16
_GREY_ENTRIES = 4096
# The two pictures' exposures are compared at this share of their pixels, or lower if the still clips there.
_BRIGHT_SHARE = 0.95


@dataclass(frozen=True)
class _Changed:
    pictures: Pictures
    change: Callable[[Picture], Pixels]

    def __len__(self) -> int:
        return len(self.pictures)

    def __iter__(self) -> Iterator[Picture]:
        return (replace(picture, pixels=self.change(picture)) for picture in self.pictures)


@dataclass(frozen=True)
class _Warned:
    statistics: Statistics
    warnings: tuple[str, ...]

    def solve(self, options: FitOptions) -> Solution:
        solution = self.statistics.solve(options)
        return replace(solution, warnings=(*solution.warnings, *self.warnings))


def measure_through(view: View, mode: str, sources: Pictures, references: Pictures) -> Statistics:
    """Measure as `modes.measure` does, for references that were seen through the view."""
    inverse = invert_view(view.show)
    if inverse is None:
        raise ColourSpaceError(
            f"the view {view.name!r} does not show brighter greys as brighter, so nothing can be matched "
            "through it. Name the --view that the reference was graded under."
        )
    processor = _processor(inverse)
    are_stills: dict[str, bool] = {}

    def to_scene(picture: Picture) -> Pixels:
        are_stills[picture.name] = is_still(view, picture)
        if not are_stills[picture.name]:
            return picture.pixels
        pixels = np.ascontiguousarray(view.codes_of(picture.pixels, picture.space))
        apply_processor(processor, pixels.reshape(-1, 3))
        return pixels

    scenes = _Changed(references, to_scene)
    reference = sample(scenes, _SAMPLE_BUDGET)
    if not all(are_stills.values()):
        warning = (
            "A reference is scene-referred, so it was not taken back through the view: "
            "it and the result will agree when both are seen through it."
        )
        return _Warned(modes.measure(mode, sources, scenes), (warning,))
    whites = _source_whites(sample(sources, _SAMPLE_BUDGET), reference, inverse.ceiling)
    return modes.measure(mode, _Changed(sources, lambda picture: _cut_off(picture.pixels, whites)), scenes)


def _cut_off(pixels: Pixels, whites: Pixels) -> Pixels:
    return np.minimum(pixels, whites, out=pixels.copy(), where=np.isfinite(pixels))


def is_still(view: View, picture: Picture) -> bool:
    """Tell a picture of the display from a scene-referred one, which has not been through the view."""
    spaces = view.spaces
    if spaces.matrix(picture.space):
        return (
            not picture.name.lower().endswith(".exr") and not np.mean(picture.pixels[::4, ::4] > 1.05) > 1e-3
        )
    own = spaces.config.getColorSpace(picture.space)
    if own and own.getReferenceSpaceType() == ocio.REFERENCE_SPACE_DISPLAY:
        return True
    return bool(spaces.to_working([1, 1, 1], picture.space).mean() < 1.05)  # a log space goes far higher


def _processor(inverse: ViewInverse) -> ocio.Processor:
    cube = ocio.Lut3DTransform(len(inverse.table), interpolation=ocio.INTERP_TETRAHEDRAL)
    cube.setData(inverse.table.astype(np.float32).ravel())
    greys = np.interp(np.linspace(0, 1, _GREY_ENTRIES), inverse.codes, inverse.greys)
    curve = table(np.repeat(greys[:, np.newaxis], 3, axis=1))
    return ocio.Config.CreateRaw().getProcessor(ocio.GroupTransform([cube, curve]))


def _source_whites(source: Samples, reference: Samples, ceiling: float) -> Pixels:
    """Return, for each channel, the source's value that stands where the reference's white does."""
    whites = np.full(3, np.inf, np.float32)
    for channel in range(3):
        own, other = source.colours[:, channel], reference.colours[:, channel]
        share = min(_BRIGHT_SHARE, float(reference.weights @ (other < 0.9 * ceiling)))
        levels = _quantile(own, source.weights, share), _quantile(other, reference.weights, share)
        if share > 0.05 and min(levels) > 1e-6:
            whites[channel] = ceiling * levels[0] / levels[1]
    return whites


def _quantile(values: Pixels, weights: Numbers, share: float) -> float:
    order = np.argsort(values)
    return float(np.interp(share, np.cumsum(weights[order]), values[order]))
