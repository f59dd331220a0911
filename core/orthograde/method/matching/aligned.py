"""`aligned` mode: the same frame, before and after a grade."""

from dataclasses import replace

from orthograde.method.matching.statistics import Evidence, Match, match
from orthograde.method.samples import Frames

_WARNINGS = {
    Evidence.OVERLAP: "The pictures do not line up: one is moved, cropped, zoomed or mirrored. "
    "The part that they share was used. Check the frame, or use shot mode.",
    Evidence.COLOURS: "The pictures do not line up, so only their colours were matched, which is less exact. "
    "Give the same frame before and after the grade, or use shot or style mode.",
}


def measure(sources: Frames, references: Frames) -> Match:
    found = match(sources, references)
    warnings = [_WARNINGS[found.evidence]] if found.evidence in _WARNINGS else []
    if found.unmatched_frames:
        warnings.append(
            f"Some frames do not line up ({found.unmatched_frames} of those compared), and were left out. "
            "Check that both sides have the same frame range."
        )
    return replace(found, warnings=(*found.warnings, *warnings))
