"""Lists of frames, as artists type them."""

from __future__ import annotations

import re

from orthograde_nuke.errors import OrthoGradeError

MAX_FRAMES = 100
_SPAN = re.compile(r"(-?[0-9]{1,9})(?:-(-?[0-9]{1,9})(?:x0*([1-9][0-9]{0,8}))?)?")


def parse_frames(text: str, knob: str) -> list[int]:
    """Return the frames of "1001 1010-1050x20" in rising order. Commas may stand for spaces."""
    frames: set[int] = set()
    for word in text.replace(",", " ").split():
        span = _SPAN.fullmatch(word)
        if span is None:
            raise OrthoGradeError(
                f"In '{knob}', {word} is not a frame. Write them as 1001 1040 or 1001-1100x20."
            )
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        frames.update(range(first, last + 1, int(span[3] or 1))[: MAX_FRAMES + 1])
        if len(frames) > MAX_FRAMES:
            raise OrthoGradeError(
                f"'{knob}' has over {MAX_FRAMES} frames. A few are enough: use a step, as in 1001-1100x20."
            )
    return sorted(frames)
