"""One side of a match: which pictures, and which part of them."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orthograde.errors import OptionError, PictureError
from orthograde.media.masks import Mask
from orthograde.media.notes import Caution
from orthograde.media.picture import EmptyPictureError, Picture, Source, read_picture
from orthograde.media.sequences import find_shot, mask_for
from orthograde.media.spaces import Spaces

POOLED_FRAMES = 12


@dataclass(frozen=True, eq=False)
class Footage:
    """Paths, shots or arrays that are pooled. `frames` picks from shots; by default they are sampled."""

    sources: Sequence[Source]
    space: str | None = None
    mask: Mask | None = None
    crop: Sequence[int] | None = None
    frames: str | None = None
    ignore_alpha: bool = False

    @property
    def paths(self) -> list[str]:
        return [os.fspath(source) for source in self.sources if isinstance(source, str | os.PathLike)]

    @property
    def name(self) -> str | None:
        """File names without their folders, which are nobody's business once a look is passed on."""
        return ", ".join(os.path.basename(os.path.abspath(path)) for path in self.paths) or None


def recorded_crops(source: Footage, reference: Footage) -> dict[str, list[int]]:
    """Return the crops that were given, as a look's record holds them."""
    crops = {"source_crop": source.crop, "reference_crop": reference.crop}
    return {key: [int(number) for number in crop] for key, crop in crops.items() if crop is not None}


def as_list(sources: Source | Sequence[Source]) -> Sequence[Source]:
    return sources if isinstance(sources, Sequence) and not isinstance(sources, str) else [sources]


class _Entry(NamedTuple):
    source: Source
    mask: Mask | None
    in_shot: bool = False


class Pictures:
    """Footage that is read one picture at a time, so that pooling needs the memory of only one.

    Going through it fills in `space`, the first picture's, and `notes`, which says each thing once.
    """

    def __init__(
        self, footage: Footage, spaces: Spaces, role: str, prepare: Callable[[Picture], Picture] | None = None
    ) -> None:
        if not footage.sources:
            raise OptionError(f"the list of {role} pictures is empty. Give at least one.")
        self._footage, self._spaces, self._role, self._prepare = footage, spaces, role, prepare
        self._notes: dict[str, str] = {}
        self._entries = [entry for source in footage.sources for entry in self._expand(source)]
        self.space: str | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._notes.values())

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Picture]:
        failures = []
        for entry in self._entries:
            try:
                picture = self._read(entry)
            except PictureError as error:
                if not entry.in_shot:
                    raise
                failures.append(type(error)(str(error)))
                # A matte may well be empty on some frames, as before an actor enters.
                if not isinstance(error, EmptyPictureError):
                    self._notes[str(error)] = Caution(f"left out of the fit: {error}")
                continue
            self.space = self.space or picture.space
            for note in picture.notes:
                self._notes.setdefault(note.removeprefix(picture.name) if entry.in_shot else note, note)
            yield self._prepare(picture) if self._prepare else picture
        if len(failures) == len(self._entries):
            raise failures[0]

    def _expand(self, source: Source) -> list[_Entry]:
        footage = self._footage
        if not isinstance(source, str | os.PathLike):
            return [_Entry(source, footage.mask)]
        shot = find_shot(source)
        if shot.is_picture:
            frames = shot.frames
        elif footage.frames is None:
            frames = shot.spread(POOLED_FRAMES)
        else:
            shot = shot.cut(footage.frames)
            frames = shot.frames
            self._notes.update({note: note for note in shot.notes})
        if len(frames) > 1:
            self._notes[shot.name] = f"{shot.name}: pooling {len(frames)} of {len(shot.frames)} frames."
        return [_Entry(frame.path, mask_for(footage.mask, frame), len(frames) > 1) for frame in frames]

    def _read(self, entry: _Entry) -> Picture:
        return read_picture(
            entry.source,
            self._spaces,
            space=self._footage.space,
            mask=entry.mask,
            crop=self._footage.crop,
            ignore_alpha=self._footage.ignore_alpha,
            role=self._role,
        )
