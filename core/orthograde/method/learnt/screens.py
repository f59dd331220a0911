"""Showing light as the networks know it. They have seen only pictures on a screen."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from orthograde.arrays import AnyFloats, Pixels, quantile
from orthograde.method.learnt.tones import decode, encode

# A plain screen leaves light alone up to here, and bends the rest so that the picture's peak is white.
_KNEE = 0.55
_PEAK_SHARE, _HIGHEST_PEAK = 0.995, 30.0


class Screen(Protocol):
    """Both directions take arrays whose last axis is R, G and B."""

    def show(self, light: Pixels) -> Pixels:
        """Return code values for linear Rec.709."""

    def light_of(self, codes: Pixels) -> Pixels:
        """Return linear Rec.709 for code values from 0 to 1."""


@dataclass(frozen=True)
class PlainScreen:
    """sRGB, with a shoulder if there is light above white. Training gives each of many pictures a peak."""

    peak: float | Pixels = 1.0

    @classmethod
    def holding(cls, *lights: Pixels) -> "PlainScreen":
        peak = max(quantile(light, _PEAK_SHARE) for light in lights)
        return cls(min(max(peak, 1.0), _HIGHEST_PEAK))

    def show(self, light: Pixels) -> Pixels:
        over = np.maximum(light - _KNEE, 0)
        return encode(np.minimum(light, _KNEE) + over / (1 + self._bend * over))

    def light_of(self, codes: Pixels) -> Pixels:
        shown = decode(codes)
        over = np.maximum(shown - _KNEE, 0)
        return np.asarray(np.minimum(shown, _KNEE) + over / (1 - self._bend * over))

    @property
    def _bend(self) -> float | AnyFloats:
        return 1 / (1 - _KNEE) - 1 / (self.peak - _KNEE)
