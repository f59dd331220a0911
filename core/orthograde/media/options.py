"""What a user may choose when a file is graded."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from orthograde.errors import OptionError
from orthograde.files import PathLike
from orthograde.media.masks import Mask


@dataclass(frozen=True)
class FileOptions:
    """By default the file's tags are believed, every view's beauty is graded, and all else is kept."""

    source_space: str | None = None
    output_space: str | None = None
    layers: tuple[str, ...] = ()
    apply_mask: Mask | None = None
    ignore_alpha: bool = False
    bit_depth: str | None = None
    overwrite: bool = False  # whether an output may replace an input
    display: str | None = None  # these two default to those that the look was fitted through
    view: str | None = None


def refuse_to_overwrite(outputs: Iterable[PathLike], inputs: Iterable[object]) -> None:
    if (output := overwritten(outputs, inputs)) is not None:
        raise OptionError(f"{output}: this is also an input. Choose another name, or set --overwrite.")


def overwritten(outputs: Iterable[PathLike], inputs: Iterable[object]) -> PathLike | None:
    """Return an output that is one of the input files, under whatever name. Arrays are passed over."""
    existing = {identity: output for output in outputs if (identity := _identity(output))}
    identities = map(_identity, inputs if existing else ())
    return next((existing[identity] for identity in identities if identity in existing), None)


def _identity(path: object) -> tuple[int, int] | None:
    try:
        status = os.stat(os.path.realpath(path)) if isinstance(path, str | os.PathLike) else None
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status else None
