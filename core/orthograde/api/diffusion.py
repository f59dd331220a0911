"""Learning a diffusion from pictures, alone or as part of a colour match."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orthograde.api.footage import Footage, recorded_crops
from orthograde.arrays import Pixels
from orthograde.errors import OptionError, PictureError
from orthograde.files import PathLike
from orthograde.look.record import Record
from orthograde.look.value import Look, check_fraction
from orthograde.media.alpha import divisor
from orthograde.media.picture import Picture, Source, read_picture
from orthograde.media.sequences import find_shot
from orthograde.media.spaces import Spaces
from orthograde.method.diffusion.fitting import METHODS, fit_pair
from orthograde.method.diffusion.pair import LEAST_SIZE, Pair
from orthograde.render.diffusion import check_pixel_aspect, diffuse
from orthograde.render.diffusion_reference import mended

# No light is this bright, and its power would overflow a spectrum.
_LARGEST_VALUE = 1e12


@dataclass(frozen=True)
class DiffusionOptions:
    method: str = "mixture"
    per_channel: bool = False
    amount: float = 1.0

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise OptionError(
                f"there is no diffusion method {self.method!r}. Choose from {', '.join(METHODS)}."
            )
        check_fraction(self.amount, "the diffusion amount")


@dataclass(frozen=True)
class LearntDiffusion:
    """`whole` is the diffusion before `amount` fades it. `notes` say what was assumed in reading."""

    whole: Look
    amount: float
    notes: tuple[str, ...]

    @property
    def look(self) -> Look:
        return self.whole.with_diffusion_amount(self.amount)

    def soften(self, picture: Picture) -> Picture:
        """Return a source as soft as the reference, for a colour fit to measure."""
        if self.whole.diffusion is None:
            return picture
        weights = (
            np.ones(picture.pixels.shape[:2], np.float32) if picture.weights is None else picture.weights
        )
        with np.errstate(invalid="ignore"):
            light = np.dstack([picture.pixels * weights[..., np.newaxis], weights])
        soft = diffuse(
            self.whole.diffusion, light, frame_width=picture.frame_width, pixel_aspect=picture.pixel_aspect
        )
        return replace(picture, pixels=soft[..., :3] / divisor(soft[..., 3]))

    def added_to(self, colour: Look) -> Look:
        """Return a colour look with this diffusion ahead of it, and with both records."""
        soft, record = self.look, colour.record
        merged = replace(
            record,
            options={**record.options, **soft.record.options},
            warnings=(*record.warnings, *soft.warnings),
        )
        return replace(colour, diffusion=soft.diffusion, record=merged)


def fit_diffusion(
    sharp: Source,
    diffused: Source,
    method: str = "mixture",
    *,
    per_channel: bool = False,
    amount: float = 1.0,
    source_space: str | None = None,
    reference_space: str | None = None,
    source_crop: Sequence[int] | None = None,
    reference_crop: Sequence[int] | None = None,
    ignore_alpha: bool = False,
    config: PathLike | None = None,
) -> Look:
    """Return the look that gives any footage the softness that `diffused` has over `sharp`.

    They show one scene. Each is a path, or floats of shape (H, W, 3) or premultiplied (H, W, 4), in linear
    Rec.709 unless its space is named. `method` is "mixture" or "bands". The keywords are the command's
    options, where the source is `sharp` and the reference is `diffused`; see docs/diffusion.md.
    """
    return learn_diffusion(
        Footage([sharp], source_space, crop=source_crop, ignore_alpha=ignore_alpha),
        Footage([diffused], reference_space, crop=reference_crop, ignore_alpha=ignore_alpha),
        DiffusionOptions(method, per_channel, amount),
        Spaces(config),
    ).look


def learn_with_colour(
    source: Footage, reference: Footage, options: DiffusionOptions, crop: Sequence[int] | None, spaces: Spaces
) -> LearntDiffusion:
    """Learn from the two sides of a colour match, whose crops and masks are for the colour alone."""
    return learn_diffusion(replace(source, crop=crop), replace(reference, crop=None), options, spaces, True)


def learn_diffusion(
    sharp: Footage, diffused: Footage, options: DiffusionOptions, spaces: Spaces, graded: bool = False
) -> LearntDiffusion:
    """Learn from one picture of each side. If `graded`, they may differ by a whole grade."""
    ours, number = _one_picture(sharp, spaces, "source", None)
    theirs, _ = _one_picture(diffused, spaces, "reference", number)
    check_pixel_aspect(ours.pixel_aspect)
    scales = [theirs.frame_width / ours.frame_width]
    if sharp.crop is None and diffused.crop is None:
        scales.append(len(theirs.pixels) / len(ours.pixels))
    sharp_light, diffused_light = _light(ours), _light(theirs)
    if sharp.crop is not None and diffused.crop is None and scales == [1]:
        diffused_light = _around(diffused_light, sharp.crop)

    pair = Pair(sharp_light, diffused_light, ours.frame_width, ours.pixel_aspect, sorted(set(scales)), graded)
    try:
        fitted = fit_pair(pair, options.method, options.per_channel, diffuse)
    except PictureError as error:
        raise PictureError(f"{ours.name} and {theirs.name}: {error}") from error

    details = {
        "method": options.method,
        "per_channel": bool(options.per_channel),
        "frame_width": ours.frame_width,
        **recorded_crops(sharp, diffused),
        **fitted.measured,
    }
    record = Record(
        "diffusion",
        os.path.basename(ours.name) if sharp.paths else None,
        os.path.basename(theirs.name) if diffused.paths else None,
        ours.space,
        theirs.space,
        {"diffusion": details, "diffusion_amount": 1.0},
        warnings=tuple(fitted.warnings),
    )
    return LearntDiffusion(Look((), fitted.diffusion, record), options.amount, (*ours.notes, *theirs.notes))


def _one_picture(
    footage: Footage, spaces: Spaces, role: str, wanted: int | None
) -> tuple[Picture, int | None]:
    """Read the first source. Of a shot, read the `wanted` frame if it is there, or else the middle one."""
    source, number = footage.sources[0], None
    notes: tuple[str, ...] = ()
    if isinstance(source, str | os.PathLike) and not (shot := find_shot(source)).is_picture:
        shot = shot if footage.frames is None else shot.cut(footage.frames)
        matching = [frame for frame in shot.frames if wanted is not None and frame.number == wanted]
        number, source = (matching or shot.spread(1))[0]
        notes = (f"{shot.name}: measuring the diffusion on {source.name}.",)
    picture = read_picture(
        source, spaces, space=footage.space, crop=footage.crop, ignore_alpha=footage.ignore_alpha, role=role
    )
    height, width = picture.pixels.shape[:2]
    if min(height, width) < LEAST_SIZE:
        raise PictureError(
            f"{picture.name}: {width} x {height} pixels are too few to measure a diffusion on. "
            f"Use a picture, or a crop, of at least {LEAST_SIZE} a side."
        )
    return replace(picture, notes=(*notes, *picture.notes)), number


def _light(picture: Picture) -> Pixels:
    """Return finite, premultiplied pixels: it is light that a lens spreads."""
    with np.errstate(all="ignore"):
        light = picture.pixels if picture.weights is None else picture.pixels * divisor(picture.weights)
        light = np.ascontiguousarray(light)
        if np.vdot(light, light) < _LARGEST_VALUE**2:
            return light
    return mended(light, np.asarray(~(np.abs(light) < _LARGEST_VALUE).all(axis=-1)))


def _around(pixels: Pixels, crop: Sequence[int]) -> Pixels:
    """Return the crop with room for a shift on every side, or the whole if that leaves too little."""
    x, y, width, height = crop
    room = max(width, height) // 4
    part = pixels[max(y - room, 0) : y + height + room, max(x - room, 0) : x + width + room]
    return np.ascontiguousarray(part) if min(part.shape[:2]) >= LEAST_SIZE else pixels
