"""Grading one picture file into another."""

from pathlib import Path

from orthograde.files import PathLike, replacing
from orthograde.look.value import Look
from orthograde.media.formats import check_depth, output_format
from orthograde.media.job import Job
from orthograde.media.layers import BEAUTY, pick_layers
from orthograde.media.masks import mask_file
from orthograde.media.notes import about, listed
from orthograde.media.options import FileOptions, refuse_to_overwrite
from orthograde.media.other_format import convert
from orthograde.media.pipeline import Blend
from orthograde.media.reading import PictureFile
from orthograde.media.same_format import rewrite
from orthograde.media.spaces import Spaces

__all__ = ["FileOptions", "grade_file"]

_DEFAULTS = FileOptions()


def grade_file(
    look: Look | Blend, source: PathLike, output: PathLike, spaces: Spaces, options: FileOptions = _DEFAULTS
) -> tuple[str, ...]:
    """Write `source` with only its colour changed, atomically. Return notes; each Caution is a warning."""
    target = output_format(output)
    if options.bit_depth:
        check_depth(target, options.bit_depth)
    if not options.overwrite:
        refuse_to_overwrite([output], [source, mask_file(options.apply_mask)])
    blend = [(1.0, look)] if isinstance(look, Look) else look
    with PictureFile(source) as file:
        layers = pick_layers(file, options.layers)
        job = Job(blend, file, Path(output), target, spaces, options)
        if options.layers or layers[0].name != BEAUTY:
            job.notes.append(f"layers graded: {listed(dict.fromkeys(layer.name for layer in layers), 20)}.")
        with replacing(output) as temporary:
            if file.format == target.name:
                rewrite(job, layers, temporary)
            else:
                convert(job, layers[0], temporary)
            file.close()  # Windows cannot replace an open file
    return about(file.name, job.notes)
