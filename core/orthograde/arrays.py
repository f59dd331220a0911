"""Names for the array types that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.float32]
Numbers = NDArray[np.float64]
AnyFloats = NDArray[np.floating[Any]]

HALF_MAX = 65504.0  # the largest half float
