"""The vocabulary of colour steps. Every fitting mode emits these, and every adapter reads only these.

Calling a step on a float array of shape (..., 3) is its definition; faster renderers are tested against it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from orthograde.arrays import Numbers
from orthograde.errors import LookError

MAX_KNOTS = 65
# Keeps every number, and every slope, well inside the float32 range of the renderers.
MAX_MAGNITUDE = 1e18

Triple = tuple[float, float, float]


def checked_numbers(values: ArrayLike, shape: tuple[int, ...], what: str) -> Numbers:
    """Return `values` as an array of that shape, or raise LookError."""
    numbers = np.asarray(values, np.float64)
    if numbers.shape != shape:
        raise LookError(f"{what} must be {' x '.join(map(str, shape))} numbers")
    if not np.abs(numbers).max(initial=0) <= MAX_MAGNITUDE:
        raise LookError(f"{what} holds a number that is not finite or is over {MAX_MAGNITUDE:g}")
    return numbers


@dataclass(frozen=True, init=False)
class Matrix:
    """A 3x3 matrix, then an offset.

    `fitted` marks a correction, which strength fades. The other steps of a look undo one another.
    """

    matrix: tuple[Triple, Triple, Triple]
    offset: Triple
    fitted: bool

    def __init__(self, matrix: ArrayLike, offset: ArrayLike = (0, 0, 0), fitted: bool = False) -> None:
        rows = checked_numbers(matrix, (3, 3), "a matrix").tolist()
        object.__setattr__(self, "matrix", tuple(map(tuple, rows)))
        object.__setattr__(self, "offset", tuple(checked_numbers(offset, (3,), "an offset").tolist()))
        object.__setattr__(self, "fitted", fitted)

    def __call__(self, values: Numbers) -> Numbers:
        # Planar in memory, which makes the steps that follow several times faster.
        planes = np.array(self.matrix) @ values.reshape(-1, 3).T
        if any(self.offset):
            planes += np.array(self.offset)[:, np.newaxis]
        return np.asarray(planes.T.reshape(values.shape))

    def inverted(self) -> "Matrix":
        inverse = np.linalg.inv(self.matrix)
        return Matrix(inverse, -inverse @ self.offset, self.fitted)

    def then(self, other: "Matrix") -> "Matrix":
        return Matrix(np.array(other.matrix) @ self.matrix, other(np.array(self.offset)))

    @property
    def is_gain(self) -> bool:
        """Plain gains fade in stops."""
        gains = np.diag(self.matrix)
        return (
            bool(np.all(gains > 0)) and np.array_equal(self.matrix, np.diag(gains)) and not any(self.offset)
        )

    def faded(self, strength: float) -> "Matrix":
        matrix, offset = np.array(self.matrix), strength * np.array(self.offset)
        if self.is_gain:
            return Matrix(np.diag(np.diag(matrix) ** strength), offset, self.fitted)
        return Matrix(strength * matrix + (1 - strength) * np.eye(3), offset, self.fitted)


@dataclass(frozen=True)
class Power:
    """sign(x) * |x| ^ exponent, on each channel."""

    exponent: float

    def __post_init__(self) -> None:
        if not 0.01 <= self.exponent <= 100:
            raise LookError("a power's exponent must be from 0.01 to 100")

    def __call__(self, values: Numbers) -> Numbers:
        return np.copysign(np.abs(values) ** self.exponent, values)

    def inverted(self) -> "Power":
        return Power(1 / self.exponent)


@dataclass(frozen=True)
class Shoulder:
    """x up to 1 and 1 + ln(x) above it, on each channel; or the inverse of that."""

    inverse: bool = False

    def __call__(self, values: Numbers) -> Numbers:
        above = np.maximum(values, 1)
        return np.minimum(values, 1) + (np.expm1(above - 1) if self.inverse else np.log(above))

    def inverted(self) -> "Shoulder":
        return Shoulder(not self.inverse)


@dataclass(frozen=True, init=False)
class Curve:
    """Straight lines through knots. It never falls, and its end segments go on for ever."""

    x: tuple[float, ...]
    y: tuple[float, ...]

    def __init__(self, x: ArrayLike, y: ArrayLike) -> None:
        knots = np.size(x)
        if not 2 <= knots <= MAX_KNOTS:
            raise LookError(f"a curve must have 2 to {MAX_KNOTS} knots")
        xs, ys = checked_numbers(x, (knots,), "a curve's x"), checked_numbers(y, (knots,), "a curve's y")
        runs, rises = np.diff(xs), np.diff(ys)
        if not (np.all(runs > 0) and np.all(rises >= 0) and np.all(rises <= MAX_MAGNITUDE * runs)):
            raise LookError("a curve's x values must rise, and its y values must not fall or jump")
        object.__setattr__(self, "x", tuple(xs.tolist()))
        object.__setattr__(self, "y", tuple(ys.tolist()))

    @property
    def slopes(self) -> Numbers:
        return np.diff(self.y) / np.diff(self.x)

    def __call__(self, values: Numbers) -> Numbers:
        x, y = self.x, self.y
        below = np.minimum(values - x[0], 0) * ((y[1] - y[0]) / (x[1] - x[0]))
        above = np.maximum(values - x[-1], 0) * ((y[-1] - y[-2]) / (x[-1] - x[-2]))
        return np.asarray(np.interp(values, x, y) + below + above)

    def faded(self, strength: float) -> "Curve":
        return Curve(self.x, strength * np.array(self.y) + (1 - strength) * np.array(self.x))


@dataclass(frozen=True)
class Curves:
    """A curve for each channel, or None where it is left alone. `fitted` is as for Matrix."""

    channels: tuple[Curve | None, ...]
    fitted: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(self.channels))
        if len(self.channels) != 3:
            raise LookError("a curves step must have 3 channels")

    def __call__(self, values: Numbers) -> Numbers:
        result = np.array(values, np.float64)
        for index, curve in enumerate(self.channels):
            if curve is not None:
                result[..., index] = curve(values[..., index])
        return result

    def faded(self, strength: float) -> "Curves":
        return replace(self, channels=tuple(curve and curve.faded(strength) for curve in self.channels))


Step = Matrix | Power | Shoulder | Curves


def evaluate(steps: Iterable[Step], values: ArrayLike) -> Numbers:
    """Run colours of shape (..., 3) through the steps, in float64."""
    result = np.asarray(values, np.float64)
    for step in steps:
        result = step(result)
    return result


def fuse(steps: Iterable[Step]) -> tuple[Step, ...]:
    """Return the same transform with neighbouring matrices merged and empty curves dropped."""
    fused: list[Step] = []
    for step in steps:
        if isinstance(step, Matrix) and fused and isinstance(fused[-1], Matrix):
            fused[-1] = fused[-1].then(step)
        elif not isinstance(step, Curves) or any(step.channels):
            fused.append(step)
    return tuple(fused)
