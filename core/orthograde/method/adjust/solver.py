"""Turning edits into look steps for one picture, and telling how far they got."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Numbers
from orthograde.look.steps import Curves, Matrix, Shoulder, Step, evaluate
from orthograde.method import ipt, moments
from orthograde.method.adjust.edits import NO_EDITS, RANGES, Edits
from orthograde.method.adjust.tone import ToneSolver
from orthograde.method.histogram import Histogram, bin_colours
from orthograde.method.samples import Samples
from orthograde.method.summary import without_brightest

INTO_CONES = (ipt.RGB_TO_NEUTRAL_LMS, ipt.POWER, Shoulder())
OUT_OF_CONES = tuple(step.inverted() for step in reversed(INTO_CONES))

# A smaller miss than this is no limit. The units are those of the edits.
TOLERANCES = {"brightness": 0.02, "contrast": 0.01, "skewness": 0.03, "ortho_kurtosis": 0.03, "chroma": 0.02}

_FROM_IPT = ipt.LMS_TO_IPT.inverted()
_BINS = (160, 7, 7)
_MAX_CHROMA_GAIN = 2.5
# Unequal gains on P and T turn hues. This ratio turns none by more than 4 degrees.
_MAX_GAIN_RATIO = 1.15
# Added chroma is held back if it gives this share of the pixels a negative luminance.
_NEGATIVE_SHARE = 3e-4
_NO_SPREAD = 1e-5


@dataclass(frozen=True)
class Adjustment:
    """`reached` is what the result measures, in the edits' units; None where the picture has no such moment.

    `limited` names the edits that a safety limit kept from their setting, moved or not.
    """

    steps: tuple[Step, ...]
    reached: dict[str, float | None]
    limited: tuple[str, ...]


def fine_summary(samples: Samples) -> Histogram:
    """Return linear Rec.709 colours without the brightest, binned finely enough in I to be graded again."""
    kept = without_brightest(samples)
    return bin_colours(kept.colours, evaluate(ipt.TO_SHOULDERED_IPT, kept.colours).T, kept.weights, _BINS)


class Adjuster:
    """Solves any number of edits for a picture's colours, each in a few milliseconds."""

    def __init__(self, colours: Histogram) -> None:
        with np.errstate(all="ignore"):
            cones = np.clip(np.nan_to_num(evaluate(INTO_CONES, colours.values)), -100, 100)
        self._cones, self._weights = cones, colours.weights
        self._before = moments.measure(cones @ ipt.INTENSITY, colours.weights)
        self._spreads = self._chroma_spreads(cones)

    @cached_property
    def _tone(self) -> ToneSolver:
        return ToneSolver(Histogram(self._cones, self._weights))

    def solve(self, edits: Edits) -> Adjustment:
        tone = Curves((None,) * 3)
        if edits != Edits(chroma=edits.chroma):
            lift = _exposed(self._before.mean, edits.brightness) - self._before.mean
            tone = Curves((self._tone.curve(lift, edits.contrast, edits.skewness, edits.ortho_kurtosis),) * 3)
        toned = tone(self._cones)
        chroma = _chroma_step(self._safe_gains(toned, self._wanted_gains(toned, edits.chroma)))
        reached = self._measured(chroma(toned))
        if reached["chroma"] is None:
            reached["chroma"] = edits.chroma  # a gain on no chroma is met, however large
        limited = tuple(name for name in RANGES if _misses(name, reached[name], getattr(edits, name)))
        return Adjustment((*INTO_CONES, tone, chroma, *OUT_OF_CONES), reached, limited)

    def _chroma_spreads(self, cones: Numbers) -> Numbers:
        axes = ipt.LMS_TO_IPT(cones)[:, 1:]
        return np.asarray(np.sqrt(self._weights @ (axes - self._weights @ axes) ** 2))

    def _wanted_gains(self, toned: Numbers, chroma: float) -> Numbers:
        """Return the gains on P and T that also undo what the curve did to their spreads."""
        spreads = self._chroma_spreads(toned)
        if np.hypot(*self._spreads) < _NO_SPREAD:
            return np.full(2, chroma)
        gains = (self._spreads + _NO_SPREAD) / (spreads + _NO_SPREAD)
        middle, leeway = np.sqrt(gains.prod()), np.sqrt(_MAX_GAIN_RATIO)
        gains = np.clip(gains, middle / leeway, middle * leeway)
        gains *= chroma * np.hypot(*self._spreads) / np.hypot(*(gains * spreads))
        return np.asarray(gains / max(gains.max() / _MAX_CHROMA_GAIN, 1))

    def _safe_gains(self, toned: Numbers, gains: Numbers) -> Numbers:
        """Lower the gains, though not under 1, until next to no pixel gets a negative luminance from them."""

        def negative(cones: Numbers) -> NDArray[np.bool_]:
            return np.asarray(evaluate(OUT_OF_CONES, cones) @ ipt.LUMINANCE < -5e-4)

        if gains.max() <= 1:
            return gains
        at_risk = negative(_chroma_step(gains)(toned))
        at_risk[at_risk] = ~negative(toned[at_risk])
        cones, weights = toned[at_risk], self._weights[at_risk]
        if weights.sum() <= _NEGATIVE_SHARE:
            return gains
        safe, unsafe = np.minimum(gains, 1), gains
        for _ in range(8):
            middle = (safe + unsafe) / 2
            is_safe = weights @ negative(_chroma_step(middle)(cones)) <= _NEGATIVE_SHARE
            safe, unsafe = (middle, unsafe) if is_safe else (safe, middle)
        return safe

    def _measured(self, cones: Numbers) -> dict[str, float | None]:
        before, after = self._before, moments.measure(cones @ ipt.INTENSITY, self._weights)
        spread = float(np.hypot(*self._spreads))
        return {
            "brightness": _stops_between(before.mean, after.mean),
            "contrast": float(np.sqrt(after.variance / before.variance)) if before.variance else None,
            "skewness": _difference(after.skewness, before.skewness),
            "ortho_kurtosis": _difference(after.ortho_kurtosis, before.ortho_kurtosis),
            "chroma": float(np.hypot(*self._chroma_spreads(cones))) / spread
            if spread >= _NO_SPREAD
            else None,
        }


def _chroma_step(gains: Numbers) -> Matrix:
    return Matrix(_FROM_IPT.matrix @ np.diag([1, *gains]) @ ipt.LMS_TO_IPT.matrix, fitted=True)


def _exposed(tone: float, stops: float) -> float:
    """Return the I of a grey after that change of exposure."""
    light = evaluate((Shoulder(inverse=True), ipt.POWER.inverted()), max(tone, 0))
    return float(evaluate((ipt.POWER, Shoulder()), light * 2**stops))


def _stops_between(before: float, after: float) -> float | None:
    if min(before, after) <= 0:
        return None
    first, second = Shoulder(inverse=True)(np.array([before, after]))
    return float(np.log2(second / first) / ipt.POWER.exponent)


def _difference(after: float | None, before: float | None) -> float | None:
    return None if after is None or before is None else after - before


def _misses(name: str, reached: float | None, wanted: float) -> bool:
    if reached is None:
        return bool(wanted != getattr(NO_EDITS, name))
    return abs(reached - wanted) > TOLERANCES[name]
