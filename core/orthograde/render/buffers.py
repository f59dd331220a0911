"""Memory for results. The system clears every new page, which is a quarter of the time a frame takes."""

import math
import weakref
from collections import deque
from contextlib import suppress

import numpy as np

from orthograde.arrays import Pixels

# In floats. Smaller arrays are recycled by the allocator, and larger ones are too much to hold on to.
_WORTH_KEEPING = range(1 << 22, 1 << 27)

_spare: deque[Pixels] = deque(maxlen=1)


def empty_pixels(shape: tuple[int, ...]) -> Pixels:
    """Like np.empty, but reuse the memory of the last such array once nothing refers to it."""
    size = math.prod(shape)
    if size not in _WORTH_KEEPING:
        return np.empty(shape, np.float32)
    storage = None
    with suppress(IndexError):
        storage = _spare.pop()
    if storage is None or storage.size != size:
        storage = np.empty(size, np.float32)
    # Behind a memoryview, so that every view of the result holds the lease and not the storage.
    lease = np.frombuffer(storage.data, np.float32)
    weakref.finalize(lease, _spare.append, storage)
    return lease.reshape(shape)
