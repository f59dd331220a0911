"""The binding to the C++ kernel in core/native. ctypes releases the GIL for each call."""

import ctypes
import os
from collections.abc import Sequence
from functools import cache

import numpy as np

from orthograde.arrays import Pixels
from orthograde.installed import built_file
from orthograde.look.steps import Matrix, Power, Shoulder, Step

Strides = ctypes.c_ssize_t * 3

# In step with StepCode in core/native/grade_api.cpp.
_MATRIX, _POWER, _SHOULDER, _CURVE = range(4)


def library() -> ctypes.CDLL | None:
    """Return the kernel, or None where NumPy has to stand in."""
    loaded = _load()
    return None if isinstance(loaded, str) else loaded


def describe() -> str:
    """Say which renderer is in use, and why if it is not the kernel."""
    loaded = _load()
    if isinstance(loaded, str):
        return f"NumPy fallback ({loaded})"
    loaded.orthograde_instruction_set.restype = ctypes.c_char_p
    return f"native C++ ({loaded.orthograde_instruction_set().decode()})"


@cache
def _load() -> ctypes.CDLL | str:
    if os.environ.get("ORTHOGRADE_KERNEL") == "numpy":
        return "ORTHOGRADE_KERNEL is set to numpy"
    path = built_file("render/orthograde-kernel.*")
    if path is None:
        return "no C++ compiler was found at install; add one and reinstall for the fast kernel"
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        return f"the kernel does not load: {error}; reinstall OrthoGrade on this machine"


def grade(kernel: ctypes.CDLL, steps: Sequence[Step], source: Pixels, target: Pixels, threads: int) -> None:
    """Grade (height, width, 3) pixels of any strides into `target`."""
    encoded = np.array([number for step in steps for number in _encode(step)], np.float64)
    failed = kernel.orthograde_grade(
        ctypes.c_void_p(encoded.ctypes.data),
        ctypes.c_ssize_t(encoded.size),
        ctypes.c_void_p(source.ctypes.data),
        Strides(*source.strides),
        ctypes.c_void_p(target.ctypes.data),
        Strides(*target.strides),
        ctypes.c_ssize_t(source.shape[0]),
        ctypes.c_ssize_t(source.shape[1]),
        ctypes.c_int(threads),
    )
    if failed:
        raise MemoryError


def _encode(step: Step) -> list[float]:
    if isinstance(step, Matrix):
        return [_MATRIX, *step.matrix[0], *step.matrix[1], *step.matrix[2], *step.offset]
    if isinstance(step, Power):
        return [_POWER, step.exponent]
    if isinstance(step, Shoulder):
        return [_SHOULDER, step.inverse]
    return [
        number
        for channel, curve in enumerate(step.channels)
        if curve is not None
        for number in (_CURVE, channel, len(curve.x), *curve.x, *curve.y)
    ]
