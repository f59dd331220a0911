"""Sketches of whole pictures, for tests of the learnt matching."""

import numpy as np

from orthograde.method.learnt.guessing import sketches_of
from orthograde.method.learnt.tones import powered


def sketched(light):
    planes = powered(light.astype(np.float32)).transpose(2, 0, 1).copy()
    return sketches_of([(planes, np.ones_like(planes[0]))], layouts=2)
