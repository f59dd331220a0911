"""How a look was made. Nothing in the record changes a pixel."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any


@dataclass(frozen=True)
class Record:
    """`options` and `moments` hold JSON values. The spaces are OCIO names; None means linear Rec.709."""

    mode: str | None = None
    source: str | None = None
    reference: str | None = None
    source_space: str | None = None
    reference_space: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    moments: Mapping[str, Any] = field(default_factory=dict, hash=False)
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("options", "moments", "warnings"):
            object.__setattr__(self, name, _frozen(getattr(self, name)))


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return tuple(_frozen(item) for item in value)
    return value
