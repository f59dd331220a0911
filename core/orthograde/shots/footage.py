"""One side of a match: which pictures, and which part of them."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

from orthograde.colour.spaces import Spaces
from orthograde.errors import OptionError, PictureError
from orthograde.images.masks import Mask
from orthograde.images.picture import EmptyPictureError, Picture, Source, read_picture
from orthograde.notes import Note, remark, warning
from orthograde.shots.shot import find_shot, mask_for

POOLED_FRAMES = 12
# By role, a source and the picture that was read from it.
Kept = dict[str, tuple[Source, Picture]]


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

    def check(self, role: str) -> None:
        if not self.sources:
            raise OptionError(f"the list of {role} pictures is empty. Give at least one.")


def recorded_crops(source: Footage, reference: Footage) -> dict[str, list[int]]:
    """Return the crops that were given, as a look's record holds them."""
    crops = {"source_crop": source.crop, "reference_crop": reference.crop}
    return {key: [int(number) for number in crop] for key, crop in crops.items() if crop is not None}


class _Entry(NamedTuple):
    source: Source
    mask: Mask | None
    in_shot: bool = False


class Pictures:
    """Footage that is read one picture at a time, so that pooling needs the memory of only one.

    Going through it fills in `space`, the first picture's, and `notes`, which says each thing once.
    Those that share `kept` share the first single picture that was read in each role. They must be of one
    recipe, but for its frames.
    """

    def __init__(self, footage: Footage, spaces: Spaces, role: str, kept: Kept | None = None) -> None:
        footage.check(role)
        self._footage, self._spaces, self._role, self._kept = footage, spaces, role, kept
        self._changes: tuple[Callable[[Picture], Picture], ...] = ()
        self._notes: dict[str, Note] = {}
        self._entries = dict(enumerate(entry for each in footage.sources for entry in self._expand(each)))
        self._spaces_read: list[str] = []

    def mapped(self, change: Callable[[Picture], Picture]) -> "Pictures":
        """Return the same footage with each picture changed as it is read. Both then know what was read."""
        changed = copy(self)
        changed._changes = (*self._changes, change)
        return changed

    def without(self, positions: Collection[int]) -> "Pictures":
        """Return the same footage less the pictures at those positions. The others keep theirs."""
        fewer = copy(self)
        fewer._entries = {place: entry for place, entry in self._entries.items() if place not in positions}
        return fewer

    def name_of(self, position: int) -> str:
        source = self._entries[position].source
        return os.path.basename(source) if isinstance(source, str | os.PathLike) else f"array {position + 1}"

    @property
    def space(self) -> str | None:
        return next(iter(self._spaces_read), None)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self._notes.values())

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Picture]:
        failures = []
        for position, entry in self._entries.items():
            try:
                picture = replace(self._read(entry), position=position)
            except PictureError as error:
                if not entry.in_shot:
                    raise
                failures.append(copy(error))
                # A matte may well be empty on some frames, as before an actor enters.
                if not isinstance(error, EmptyPictureError):
                    self._notes[str(error)] = warning(
                        "frame-left-out", f"left out of the fit: {error.note.quoted}"
                    )
                continue
            self._spaces_read.append(picture.space)
            for change in self._changes:
                picture = change(picture)
            for note in picture.notes:
                self._notes.setdefault(note.template if entry.in_shot else note, note)
            yield picture
        if len(failures) == len(self._entries):
            raise failures[0]

    def _expand(self, source: Source) -> list[_Entry]:
        footage = self._footage
        if not isinstance(source, str | os.PathLike):
            return [_Entry(source, footage.mask)]
        shot = whole = find_shot(source)
        self._notes.update({note: note for note in shot.left_out})
        if shot.is_picture:
            frames = shot.frames
        elif footage.frames is None:
            frames = shot.spread(POOLED_FRAMES)
        else:
            shot = shot.cut(footage.frames)
            frames = shot.frames
            self._notes.update({note: note for note in shot.notes})
        if len(frames) > 1:
            self._notes[shot.name] = remark(
                "frames-pooled", f"pooling {len(frames)} of {len(shot.frames)} frames.", shot.name
            )
        return [_Entry(frame.path, mask_for(footage.mask, frame, whole), len(frames) > 1) for frame in frames]

    def _read(self, entry: _Entry) -> Picture:
        kept = self._kept if self._kept is not None and len(self) == 1 else {}
        if self._role in kept and _same_source(kept[self._role][0], entry.source):
            return kept[self._role][1]
        picture = read_picture(
            entry.source,
            self._spaces,
            space=self._footage.space,
            mask=entry.mask,
            crop=self._footage.crop,
            ignore_alpha=self._footage.ignore_alpha,
            role=self._role,
        )
        kept.setdefault(self._role, (entry.source, picture))
        return picture


def _same_source(first: Source, second: Source) -> bool:
    return first is second or (isinstance(first, str | os.PathLike) and first == second)
