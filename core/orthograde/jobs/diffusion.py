"""The stage of a fit that learns a diffusion from one scene, sharp and diffused."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orthograde.arrays import Pixels
from orthograde.colour.spaces import Spaces
from orthograde.errors import PictureError
from orthograde.images.alpha import divisor
from orthograde.images.picture import Picture, read_picture
from orthograde.jobs.recipe import Recipe
from orthograde.jobs.sides import Learnt, footage_of
from orthograde.look.diffusion import Diffusion
from orthograde.look.look import Look
from orthograde.look.record import Record
from orthograde.method.diffusion import LEAST_SIZE
from orthograde.method.samples import LARGEST_TO_SQUARE
from orthograde.notes import Note, remark
from orthograde.render.diffusion import check_pixel_aspect, diffuse
from orthograde.shots.footage import Footage, recorded_crops
from orthograde.shots.shot import find_shot


def softened(diffusion: Diffusion, picture: Picture) -> Picture:
    """Return a source as soft as the reference, for a colour fit to measure."""
    weights = np.ones(picture.pixels.shape[:2], np.float32) if picture.weights is None else picture.weights
    with np.errstate(invalid="ignore"):
        light = np.dstack([picture.pixels * weights[..., np.newaxis], weights])
    soft = diffuse(diffusion, light, frame_width=picture.frame_width, pixel_aspect=picture.pixel_aspect)
    return replace(picture, pixels=soft[..., :3] / divisor(soft[..., 3]))


def learn_diffusion(recipe: Recipe, spaces: Spaces) -> Learnt:
    """Learn from one picture of each side. In a colour match, the sides' crops are the colour's alone."""
    from orthograde.method.diffusion.fitting import fit_pair  # SciPy is slow to load
    from orthograde.method.diffusion.pair import Pair

    sharp, diffused = footage_of(recipe, "source"), footage_of(recipe, "reference")
    if recipe.mode is not None or recipe.diffusion_crop is not None:
        sharp, diffused = replace(sharp, crop=recipe.diffusion_crop), replace(diffused, crop=None)
    method, per_channel = str(recipe.diffusion), bool(recipe.diffusion_per_channel)
    ours, number = _one_picture(sharp, spaces, "source", None)
    theirs, _ = _one_picture(diffused, spaces, "reference", number)
    check_pixel_aspect(ours.pixel_aspect)
    scales = [theirs.frame_width / ours.frame_width]
    if sharp.crop is None and diffused.crop is None:
        scales.append(len(theirs.pixels) / len(ours.pixels))
    sharp_light, diffused_light = _light(ours), _light(theirs)
    if sharp.crop is not None and diffused.crop is None and scales == [1]:
        diffused_light = _around(diffused_light, sharp.crop)

    pair = Pair(
        sharp_light,
        diffused_light,
        ours.frame_width,
        ours.pixel_aspect,
        sorted(set(scales)),
        recipe.graded_pair,
    )
    try:
        fitted = fit_pair(pair, method, per_channel, diffuse)
    except PictureError as error:
        raise PictureError(f"{ours.name} and {theirs.name}: {error.note.quoted}") from error

    details = {
        "method": method,
        "per_channel": per_channel,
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
        warnings=tuple(map(str, fitted.warnings)),
    )
    return Learnt(Look((), fitted.diffusion, record), (*ours.notes, *theirs.notes, *fitted.warnings))


def _one_picture(
    footage: Footage, spaces: Spaces, role: str, wanted: int | None
) -> tuple[Picture, int | None]:
    """Read the first source. Of a shot, read the `wanted` frame if it is there, or else the middle one."""
    footage.check(role)
    source, number = footage.sources[0], None
    notes: tuple[Note, ...] = ()
    if isinstance(source, str | os.PathLike) and not (shot := find_shot(source)).is_picture:
        shot = shot if footage.frames is None else shot.cut(footage.frames)
        matching = [frame for frame in shot.frames if wanted is not None and frame.number == wanted]
        number, source = (matching or shot.spread(1))[0]
        notes = (remark("frame-measured", f"measuring the diffusion on {source.name}.", shot.name),)
    picture = read_picture(
        source, spaces, space=footage.space, crop=footage.crop, ignore_alpha=footage.ignore_alpha, role=role
    )
    height, width = picture.pixels.shape[:2]
    if min(height, width) < LEAST_SIZE:
        raise PictureError(
            f"{width} x {height} pixels are too few to measure a diffusion on. "
            f"Use a picture, or a crop, of at least {LEAST_SIZE} a side.",
            picture.name,
        )
    return replace(picture, notes=(*notes, *picture.notes)), number


def _light(picture: Picture) -> Pixels:
    """Return finite, premultiplied pixels: it is light that a lens spreads."""
    with np.errstate(all="ignore"):
        light = picture.pixels if picture.weights is None else picture.pixels * divisor(picture.weights)
        light = np.ascontiguousarray(light)
        if np.vdot(light, light) < LARGEST_TO_SQUARE**2:
            return light
    from orthograde.render.diffusion_reference import mended

    return mended(light, np.asarray(~(np.abs(light) < LARGEST_TO_SQUARE).all(axis=-1)))


def _around(pixels: Pixels, crop: Sequence[int]) -> Pixels:
    """Return the crop with room for a shift on every side, or the whole if that leaves too little."""
    x, y, width, height = crop
    room = max(width, height) // 4
    part = pixels[max(y - room, 0) : y + height + room, max(x - room, 0) : x + width + room]
    return np.ascontiguousarray(part) if min(part.shape[:2]) >= LEAST_SIZE else pixels
