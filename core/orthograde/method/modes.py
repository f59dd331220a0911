"""The fitting modes by name. The command line lists them, so nothing heavy is imported here."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from orthograde.errors import OptionError

if TYPE_CHECKING:
    from orthograde.method.learnt.screens import Screen
    from orthograde.method.options import Statistics
    from orthograde.method.samples import WeightedPictures

# Each module has measure(sources, references).
MODES = {
    "style": "orthograde.method.style.statistics",
    "paper": "orthograde.method.paper",
    "shot": "orthograde.method.matching.shot",
    "aligned": "orthograde.method.matching.aligned",
    "grade": "orthograde.method.matching.grade",
    "auto": "orthograde.method.matching.auto",
}
# These take the screen that the pictures are seen on, or None, and no moments, basis or grey world.
LEARNT = ("shot", "aligned", "grade", "auto")


def measure(
    mode: str, sources: WeightedPictures, references: WeightedPictures, screen: Screen | None = None
) -> Statistics:
    """Read the pixels. The frames may be loaded on demand, so a mode should not keep them all."""
    if mode not in MODES:
        raise OptionError(f"there is no mode {mode!r}. Choose from {', '.join(MODES)}.")
    given = (sources, references, screen) if mode in LEARNT else (sources, references)
    statistics: Statistics = import_module(MODES[mode]).measure(*given)
    return statistics
