"""What two described sides have in common, and the look that each kind of evidence gives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orthograde.arrays import quantile
from orthograde.look.steps import Step
from orthograde.method.learnt.guessing import Comparison
from orthograde.method.learnt.reasoning import chance
from orthograde.method.learnt.screens import Screen
from orthograde.method.matching.descriptions import Description, describe
from orthograde.method.matching.distributions import match_distributions
from orthograde.method.matching.following import as_guess, between, change_of, follow
from orthograde.method.matching.overlaps import Overlap, find_overlaps
from orthograde.method.matching.pairs import pooled
from orthograde.method.matching.regression import Recovery, recover
from orthograde.method.options import FitOptions, Solution
from orthograde.method.samples import WeightedPictures
from orthograde.method.style.statistics import StyleStatistics
from orthograde.notes import Note, option, remark, warning

# Pairs that leave this share of the contrast unexplained are not of the same things.
_UNRELATED = 0.4
# Above this share, no one grade turns the source into the reference.
_LOOSE = 0.12
# A JPEG leaves more error than this.
_LOSSLESS = 0.0025
# Shared detail is doubted as the share of its tiles that match falls through the first range, if the share
# that one grade leaves unexplained rises through the second.
_AGREEMENTS, _MISFITS, _MOST_DOUBT = (0.25, 0.6), (0.02, 0.08), 0.85
# Masks that leave less of both frames than this were drawn round the same things.
_PICKED = 0.25
# No photograph has texture this fine throughout, so nothing learnt from photographs applies.
_NOISE = 0.85
# A likely error of this much, in CIEDE2000, halves the confidence.
_POOR = 7.0
# What is left to a match that rests on an assumption, which the pictures cannot confirm.
_ASSUMED = 0.5
# A smaller change than this is easily taken for none at all.
_SLIGHT = 0.04


@dataclass(frozen=True)
class Finished:
    """These modes have no options, so there is nothing left to solve."""

    solution: Solution

    def solve(self, options: FitOptions) -> Solution:
        ignored = warning(
            "options-ignored",
            "The moments, basis and grey-world options are ignored: only style and paper modes use them.",
        )
        return self.solution if options == FitOptions() else noted(self.solution, ignored)


def noted(solution: Solution, *notes: Note) -> Solution:
    return replace(solution, warnings=(*solution.warnings, *notes))


@dataclass(frozen=True)
class Evidence:
    """Each finding is made when it is first asked for. `screen` is the view that both are seen through."""

    source: Description
    reference: Description
    screen: Screen | None = None

    @classmethod
    def of(cls, sources: WeightedPictures, references: WeightedPictures, screen: Screen | None) -> "Evidence":
        return cls(describe(sources), describe(references), screen)

    @property
    def is_plain(self) -> bool:
        return self.source.is_plain or self.reference.is_plain

    @property
    def is_picked(self) -> bool:
        """Whether masks have picked the same things out of both pictures."""
        return max(self.source.coverage, self.reference.coverage) < _PICKED

    @property
    def is_noise(self) -> bool:
        return any(quantile(each.sketches.traits[:, 0]) > _NOISE for each in (self.source, self.reference))

    @property
    def shares_detail(self) -> bool:
        return self._recovery is not None

    @property
    def is_same_frame(self) -> bool:
        return self.shares_detail and all(each.same_frame for each in self.overlaps)

    @cached_property
    def overlaps(self) -> list[Overlap]:
        return [] if self.is_plain else find_overlaps(self.source.thumbnails, self.reference.thumbnails)

    def one_scene(self, leaning: float = 0) -> float:
        """Return the chance that both show one scene, by colour and texture, whatever their grades.

        `leaning` is the log odds of that before the pictures are seen.
        """
        return 0.0 if self.is_plain else float(chance(np.asarray(self._comparison.odds + leaning)))

    def by_detail(self, mode: str) -> Solution:
        """The pictures must share detail."""
        assert self._recovery is not None
        steps, confidence = self._recovery.steps, 1 - self._recovery.unexplained
        if (trust := self._trust_in_detail(self._recovery)) < 1:
            learnt = self._comparison.one_scene()
            steps = follow(between(learnt, as_guess(steps, learnt), trust))
            confidence = trust * confidence + (1 - trust) * _confidence(self._comparison.error)
        solution = self._solution(steps, mode, confidence)
        compromise = warning(
            "compromise",
            "No one grade explains the reference well, so this look is a compromise. "
            "Mask out what was relit, retouched or graded by itself.",
        )
        return noted(solution, compromise) if self._recovery.unexplained > _LOOSE else solution

    def by_learning(self, mode: str, share: float) -> Solution:
        """Put that share of trust in there being one scene, and the rest in each picture read alone."""
        comparison = self._comparison
        guess = between(comparison.strangers(), comparison.one_scene(), share)
        error = _POOR + self.one_scene() * (comparison.error - _POOR)
        solution = self._solution(follow(guess), mode, _confidence(error))
        slight = remark(
            "slight-look",
            "Little difference of grade was found, so this look changes little. To take the "
            f"reference's colours as well, set {option('mode')} to style.",
        )
        return noted(solution, slight) if change_of(guess) < _SLIGHT else solution

    def by_colours(self, mode: str) -> Solution:
        """Take the two sides to show the same things, in about the same amounts."""
        steps = match_distributions(self.source.thumbnails, self.reference.thumbnails)
        return self._solution(steps, mode, _ASSUMED)

    def by_levels(self) -> Solution:
        """For a flat or black picture, or a mask of a few pixels."""
        levels = StyleStatistics(self.source.colours, self.reference.colours, {}, ()).solve(FitOptions())
        note = warning(
            "too-plain",
            "A picture is too small or too plain to recover a grade from, so style mode was used.",
        )
        return noted(self._solution(levels.steps, "style", 0), *levels.warnings, note)

    def _trust_in_detail(self, recovery: Recovery) -> float:
        """From another angle, what matches may be only a face that has turned to another light."""
        if self.is_same_frame:
            return 1.0
        agreement = max(each.regrader.registration.agreement for each in self.overlaps)
        doubt = np.interp(agreement, _AGREEMENTS, (1, 0)) * np.interp(recovery.unexplained, _MISFITS, (0, 1))
        return float(1 - _MOST_DOUBT * doubt)

    def _solution(self, steps: tuple[Step, ...], mode: str, confidence: float) -> Solution:
        moments = {"source": self.source.moments, "reference": self.reference.moments}
        return Solution(steps, moments, self.source.warnings + self.reference.warnings, mode, confidence)

    @cached_property
    def _comparison(self) -> Comparison:
        return Comparison(self.source.sketches, self.reference.sketches, self.screen)

    @cached_property
    def _recovery(self) -> Recovery | None:
        """Single pixels keep every colour of a busy picture, but only local means survive compression."""
        overlaps = self.overlaps
        if not overlaps:
            return None
        pixels = [each.pixels for each in overlaps if each.pixels]
        if len(pixels) < len(overlaps) or (recovery := recover(pooled(pixels))).error >= _LOSSLESS:
            regraders = (
                [each.regrader for each in overlaps] if all(each.same_frame for each in overlaps) else []
            )
            recovery = recover(pooled([each.pairs for each in overlaps]), regraders)
        return recovery if recovery.unexplained < _UNRELATED else None


def _confidence(error: float) -> float:
    return 1 / (1 + (error / _POOR) ** 2)
