"""One side of a match: which pictures, and which part of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from orthograde.errors import OptionError
from orthograde.media.masks import Mask
from orthograde.media.picture import Picture, Source, read_picture
from orthograde.media.spaces import Spaces


@dataclass(frozen=True, eq=False)
class Footage:
    """Paths, shots or arrays that are pooled. `frames` picks from shots; by default they are sampled."""

    sources: Sequence[Source]
    space: str | None = None
    mask: Mask | None = None
    crop: Sequence[int] | None = None
    frames: str | None = None
    ignore_alpha: bool = False


@dataclass
class Pictures:
    """Footage as a list that reads each picture when asked, so that pooling holds only one at a time."""

    footage: Footage
    spaces: Spaces
    role: str
    prepare: Callable[[Picture], Picture] = lambda picture: picture
    space: str | None = None
    notes: dict[str, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.footage.sources:
            raise OptionError(f"the list of {self.role} pictures is empty. Give at least one.")

    def __len__(self) -> int:
        return len(self.footage.sources)

    def __iter__(self) -> Iterator[Picture]:
        footage = self.footage
        for source in footage.sources:
            picture = read_picture(
                source,
                self.spaces,
                space=footage.space,
                mask=footage.mask,
                crop=footage.crop,
                ignore_alpha=footage.ignore_alpha,
                role=self.role,
            )
            self.space = self.space or picture.space
            self.notes.update(dict.fromkeys(picture.notes))
            yield self.prepare(picture)
