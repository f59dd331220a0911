"""A look's steps, and the way into and out of a colour space, as OCIO transforms that CLF 3 can hold."""

from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np
import PyOpenColorIO as ocio

from orthograde.arrays import Numbers
from orthograde.errors import ColourSpaceError
from orthograde.export.curve_tables import curve_transforms, log_above, scaling, table
from orthograde.look.steps import Curves, Matrix, Power, Shoulder, Step, fuse
from orthograde.media.spaces import Spaces

# Says whether a power or a shoulder is written as a table, in place of its formula.
Tabulate = Callable[[Power | Shoulder], bool]

_HALF_MAX = 65504.0
_FLOAT_MAX = 1e38
_CLF_NODES = (
    ocio.CDLTransform,
    ocio.ExponentTransform,
    ocio.ExponentWithLinearTransform,
    ocio.LogAffineTransform,
    ocio.LogCameraTransform,
    ocio.LogTransform,
    ocio.Lut1DTransform,
    ocio.Lut3DTransform,
    ocio.MatrixTransform,
    ocio.RangeTransform,
)


def step_transforms(steps: Sequence[Step], tabulate: Tabulate, colours: Numbers) -> list[ocio.Transform]:
    """Translate the steps. Any table is made wide enough for what `colours` have become by then."""
    transforms = []
    fused = fuse(steps)
    for step, following in zip_longest(fused, fused[1:]):
        if isinstance(step, Matrix):
            matrix = np.eye(4)
            matrix[:3, :3] = step.matrix
            transforms.append(ocio.MatrixTransform(matrix.ravel().tolist(), [*step.offset, 0.0]))
        elif isinstance(step, Curves):
            gains = np.abs(following.matrix).max(axis=0) if isinstance(following, Matrix) else np.ones(3)
            transforms += curve_transforms(step, gains)
        elif tabulate(step):
            transforms += _half_domain(step, float(np.abs(colours[np.isfinite(colours)]).max(initial=0)))
        elif isinstance(step, Power):
            transforms.append(ocio.ExponentTransform([step.exponent] * 3 + [1], ocio.NEGATIVE_MIRROR))
        else:
            transforms.append(log_above(1.0))
            if step.inverse:
                transforms[-1].setDirection(ocio.TRANSFORM_DIR_INVERSE)
        with np.errstate(all="ignore"):
            colours = step(colours)
    return transforms


def space_transforms(spaces: Spaces, space: str, to_working: bool) -> list[ocio.Transform]:
    """Return the config's own conversion. CLF has no inverse tables, so OCIO turns those round."""
    flags = ocio.OptimizationFlags(int(ocio.OPTIMIZATION_LOSSLESS) | int(ocio.OPTIMIZATION_LUT_INV_FAST))
    transforms = list(spaces.processor(space, to_working).getOptimizedProcessor(flags).createGroupTransform())
    for transform in transforms:
        if not isinstance(transform, _CLF_NODES):
            raise ColourSpaceError(
                f"{space!r} needs OCIO's {type(transform).__name__}, which CLF 3 does not have. "
                "Choose another --space, or bake a .cube."
            )
        # Old configs give alpha the colour's exponent, and CLF has no alpha.
        if isinstance(transform, ocio.ExponentTransform):
            transform.setValue([*transform.getValue()[:3], 1.0])
    return transforms


def _half_domain(step: Power | Shoulder, largest: float) -> list[ocio.Transform]:
    """Return the step as tables with an entry for every half float."""
    scale = max(1.0, 2 * largest / _HALF_MAX)
    with np.errstate(all="ignore"):
        halves = np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float64)
        halves = np.nan_to_num(halves, posinf=_HALF_MAX, neginf=-_HALF_MAX)
        if isinstance(step, Power) and step.exponent < 1:
            # A root is too steep at 0 for the smallest half floats, so a first table magnifies them.
            magnified = 256 * halves / np.sqrt(np.maximum(np.abs(halves), 2.0**-14))
            restored = halves * np.maximum(np.abs(halves), 2) / 256**2
            columns = [magnified, step(scale * restored)]
        else:
            columns = [step(scale * halves)]
    transforms = [scaling(1 / scale)]
    for column in columns:
        # Doubled and halved, so that OCIO neither merges two tables nor takes one for an identity.
        rows = np.repeat(2 * np.clip(column, -_FLOAT_MAX, _FLOAT_MAX)[:, np.newaxis], 3, axis=1)
        transforms += [table(rows, half_domain=True), scaling(0.5)]
    return transforms
