"""Matching a scene-linear source, as seen through a view, to a graded still."""

from orthograde.api.footage import Pictures
from orthograde.media.views import View
from orthograde.method import modes
from orthograde.method.options import Statistics


def measure_through(view: View, mode: str, sources: Pictures, references: Pictures) -> Statistics:
    return modes.measure(mode, sources, references)
