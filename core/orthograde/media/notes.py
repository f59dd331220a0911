"""Sentences for the user about what was assumed or could not be kept."""

import re
from collections.abc import Iterable


class Caution(str):
    """A note that is a warning: something was lost, or may be wrong."""


def about(name: str, notes: Iterable[str]) -> tuple[str, ...]:
    """Put a file's name before each note, and drop repeats."""
    return tuple(dict.fromkeys(type(note)(f"{name}: {note}") for note in notes))


def without_name(note: str) -> str:
    """Undo `about`, to see whether a note says anything new."""
    return re.sub(r"^.*?\.\w+: ", "", note, count=1)


def listed(names: Iterable[str], most: int = 8) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")
