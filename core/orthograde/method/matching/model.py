"""The family of grades that is fitted, and its derivatives.

    matrix, 0.43 power, curves, matrix, curves, lift, inverse power, matrix

Grading tools mix channels in linear light or on encoded values, before or after their curves, so each of
those places has a matrix. There is no shoulder: after a plain power, a matrix and a straight tail act alike
at every exposure, which keeps highlights that the frame never had in proportion.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orthograde.arrays import AnyFloats, Numbers
from orthograde.look.steps import Matrix, Step, evaluate
from orthograde.method.histogram import Histogram, bin_values
from orthograde.method.ipt import POWER
from orthograde.method.matching.splines import Spline

UNDO_POWER = POWER.inverted()

_FIRST_SPANS, _SECOND_SPANS = 21, 10
# Each of a mixing matrix's six unknowns moves one channel towards another, so greys stay as they are.
_TO, _FROM = np.nonzero(1 - np.eye(3))
# Under this share of white, errors count in linear light, as they do in L*.
_TOE = 0.004


class Parts(NamedTuple):
    """Views of a vector of unknowns. All zeros change nothing."""

    mix_in: Numbers
    first: Numbers
    mix_between: Numbers
    second: Numbers
    lift: Numbers
    mix_out: Numbers


@dataclass(frozen=True)
class Model:
    """Works on colours that have been divided by their picture's white."""

    first: Spline
    second: Spline

    @classmethod
    def spanning(cls, source: Histogram, reference: Histogram) -> "Model":
        """Place the knots where these colours are."""
        own, other = (
            bin_values(POWER(each.values).ravel(), np.repeat(each.weights / 3, 3), 128)
            for each in (source, reference)
        )
        return cls(Spline(own, _FIRST_SPANS), Spline(other, _SECOND_SPANS))

    @property
    def size(self) -> int:
        return 21 + 3 * (self.first.size + self.second.size)

    def parts(self, unknowns: Numbers) -> Parts:
        ends = np.cumsum([6, 3 * self.first.size, 6, 3 * self.second.size, 3])
        mix_in, first, between, second, lift, mix_out = np.split(unknowns, ends)
        return Parts(mix_in, first.reshape(3, -1), between, second.reshape(3, -1), lift, mix_out)

    def steps(self, unknowns: Numbers) -> tuple[Step, ...]:
        parts = self.parts(unknowns)
        return (
            Matrix(mixing(parts.mix_in), fitted=True),
            POWER,
            self.first.step(parts.first),
            Matrix(mixing(parts.mix_between), fitted=True),
            self.second.step(parts.second),
            Matrix(np.eye(3), parts.lift, fitted=True),
            UNDO_POWER,
            Matrix(mixing(parts.mix_out), fitted=True),
        )

    def predict(self, unknowns: Numbers, colours: AnyFloats) -> Numbers:
        """Return the graded colours, as `perceived`."""
        return perceived(evaluate(self.steps(unknowns), colours))

    def jacobian(self, unknowns: Numbers, colours: Numbers) -> Numbers:
        """Return the derivatives of `predict`, with shape (N, 3, size)."""
        parts, stages = self.parts(unknowns), [colours]
        for step in self.steps(unknowns):
            stages.append(step(stages[-1]))
        _, mixed, encoded, curved, remixed, _, lifted, decoded, result = stages

        # From the result backwards, `chain` is its derivative by each stage.
        chain = _perceived_slope(result)[:, :, np.newaxis] * np.eye(3)
        blocks = [_by_mixing(chain, decoded)]
        undo_slope = UNDO_POWER.exponent * np.abs(lifted) ** (UNDO_POWER.exponent - 1)
        chain = _times(chain, mixing(parts.mix_out)) * undo_slope[:, np.newaxis]
        blocks.append(chain)
        slopes, by_unknowns = self.second.derivatives(parts.second, remixed)
        blocks += [chain[:, :, [c]] * by_unknowns[c][:, np.newaxis] for c in (2, 1, 0)]
        chain = chain * slopes[:, np.newaxis]
        blocks.append(_by_mixing(chain, curved))
        chain = _times(chain, mixing(parts.mix_between))
        slopes, by_unknowns = self.first.derivatives(parts.first, encoded)
        blocks += [chain[:, :, [c]] * by_unknowns[c][:, np.newaxis] for c in (2, 1, 0)]
        # The power is infinitely steep at 0, which no step of finite size would feel.
        power_slope = POWER.exponent * np.maximum(np.abs(mixed), 3e-4) ** (POWER.exponent - 1)
        blocks.append(_by_mixing(chain * (slopes * power_slope)[:, np.newaxis], colours))
        return np.concatenate(blocks[::-1], axis=2)


def mixing(unknowns: Numbers) -> Numbers:
    matrix = np.zeros((3, 3))
    matrix[_TO, _FROM] = unknowns
    return np.asarray(matrix + np.diag(1 - matrix.sum(axis=1)))


def perceived(colours: AnyFloats) -> Numbers:
    """Return values on an even scale to the eye: linear at black, and in stops far above white."""
    lifted = (np.abs(colours) + _TOE) ** POWER.exponent - _TOE**POWER.exponent
    return np.asarray(np.copysign(np.arcsinh(lifted), colours), np.float64)


def _perceived_slope(colours: Numbers) -> Numbers:
    powered = (np.abs(colours) + _TOE) ** POWER.exponent
    lifted = powered - _TOE**POWER.exponent
    return np.asarray(POWER.exponent * powered / (np.abs(colours) + _TOE) / np.sqrt(1 + lifted * lifted))


def _times(chain: Numbers, matrix: Numbers) -> Numbers:
    return np.asarray((chain.reshape(-1, 3) @ matrix).reshape(chain.shape))


def _by_mixing(chain: Numbers, values: Numbers) -> Numbers:
    return np.asarray(chain[:, :, _TO] * (values[:, _FROM] - values[:, _TO])[:, np.newaxis])
