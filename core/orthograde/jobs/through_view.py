"""Matching a scene-linear source, as seen through a view, to a graded still.

The still is taken back through the view, so the look that is fitted is scene-linear on both sides and
leaves tone mapping to the view. A still has nothing above its white, so the source is measured with its
highlights cut off likewise, and the look continues straight past them.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import PyOpenColorIO as ocio

from orthograde.arrays import Pixels, weighted_quantiles
from orthograde.colour.spaces import apply_processor, table
from orthograde.colour.views import View
from orthograde.errors import ColourSpaceError
from orthograde.images.picture import Picture
from orthograde.method import modes
from orthograde.method.options import FitOptions, Solution, Statistics
from orthograde.method.samples import Samples, sample
from orthograde.method.view_inverse import ViewInverse, invert_view
from orthograde.notes import Note, option, warning
from orthograde.shots.footage import Pictures

_SAMPLE_BUDGET = 1 << 16
_GREY_ENTRIES = 4096
# The two pictures' exposures are compared at this share of their pixels, or lower if the still clips there.
_BRIGHT_SHARE = 0.95


@dataclass(frozen=True)
class _Warned:
    statistics: Statistics
    warnings: tuple[Note, ...]

    def solve(self, options: FitOptions) -> Solution:
        solution = self.statistics.solve(options)
        return replace(solution, warnings=(*solution.warnings, *self.warnings))


class WayBack:
    """From a still that was seen through a view to the scene. `ceiling` is the scene value of its white."""

    def __init__(self, view: View) -> None:
        inverse = invert_view(view.show)
        if inverse is None:
            raise ColourSpaceError(
                f"the view {view.name!r} does not show brighter greys as brighter, so nothing can be matched "
                f"through it. Name the {option('view')} that the reference was graded under."
            )
        self._view, self._processor, self.ceiling = view, _processor(inverse), inverse.ceiling

    def show(self, light: Pixels) -> Pixels:
        return self._view.show(light)

    def light_of(self, codes: Pixels) -> Pixels:
        light = np.array(codes, np.float32, order="C")
        apply_processor(self._processor, light.reshape(-1, 3))
        return light

    def to_scene(self, picture: Picture) -> Picture:
        """A picture that is scene-referred already comes back itself."""
        if not self._view.is_still(picture.space, picture.name, picture.pixels):
            return picture
        return replace(picture, pixels=self.light_of(self._view.codes_of(picture.pixels, picture.space)))


def measure_through(view: View, mode: str, sources: Pictures, references: Pictures) -> Statistics:
    """Measure as `modes.measure` does, for references that were seen through the view."""
    way_back = WayBack(view)
    are_stills: dict[str, bool] = {}

    def to_scene(picture: Picture) -> Picture:
        scene = way_back.to_scene(picture)
        are_stills[picture.name] = scene is not picture
        return scene

    scenes = references.mapped(to_scene)
    reference = sample(scenes, _SAMPLE_BUDGET)
    if not all(are_stills.values()):
        note = warning(
            "scene-reference",
            "A reference is scene-referred, so it was not taken back through the view: "
            "it and the result will agree when both are seen through it.",
        )
        return _Warned(modes.measure(mode, sources, scenes, way_back), (note,))
    whites = _source_whites(sample(sources, _SAMPLE_BUDGET), reference, way_back.ceiling)
    statistics = modes.measure(mode, sources.mapped(partial(_cut_off, whites)), scenes, way_back)
    return _Warned(statistics, view.notes) if view.notes else statistics


def _cut_off(whites: Pixels, picture: Picture) -> Picture:
    pixels = picture.pixels
    return replace(picture, pixels=np.minimum(pixels, whites, out=pixels.copy(), where=np.isfinite(pixels)))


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
        ours = float(weighted_quantiles(own, source.weights, share))
        theirs = float(weighted_quantiles(other, reference.weights, share))
        if share > 0.05 and min(ours, theirs) > 1e-6:
            whites[channel] = ceiling * ours / theirs
    return whites
