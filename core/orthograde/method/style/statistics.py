"""What `style` mode measures of a pair of pictures."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from orthograde.method import moments, summary
from orthograde.method.histogram import Histogram
from orthograde.method.options import FitOptions, Solution
from orthograde.method.samples import WeightedPictures, sample
from orthograde.method.style.blacks import Haze, haze_between
from orthograde.method.style.in_ipt import solve_in_ipt
from orthograde.method.style.in_rgb import rgb_tones, solve_in_rgb
from orthograde.method.style.tone import Tones
from orthograde.notes import Note


@dataclass(frozen=True)
class StyleStatistics:
    source: Histogram
    reference: Histogram
    moments: dict[str, Any]
    warnings: tuple[Note, ...]

    def solve(self, options: FitOptions) -> Solution:
        if options.basis == "ipt":
            steps, warnings = solve_in_ipt(self.source, self.reference, self._haze, options)
        else:
            steps, warnings = solve_in_rgb(self.source, self._rgb_tones, options)
        return Solution(steps, self.moments, (*self.warnings, *warnings))

    # No option changes these two, so solving again does not repeat them.

    @cached_property
    def _haze(self) -> Haze:
        return haze_between(self.source, self.reference)

    @cached_property
    def _rgb_tones(self) -> list[Tones]:
        return rgb_tones(self.reference)


def measure(sources: WeightedPictures, references: WeightedPictures) -> StyleStatistics:
    """Measure everything that any choice of options needs."""
    source, reference = sample(sources, summary.SAMPLE_BUDGET), sample(references, summary.SAMPLE_BUDGET)
    colours = {"source": summary.summarise(source), "reference": summary.summarise(reference)}
    record = {
        name: moments.by_channel("IPT", summary.shouldered_moments(each)) for name, each in colours.items()
    }
    return StyleStatistics(
        colours["source"], colours["reference"], record, source.warnings + reference.warnings
    )
