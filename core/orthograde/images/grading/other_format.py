"""Writing one graded layer of a file in another format."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from OpenImageIO import ImageSpec

from orthograde.arrays import Pixels
from orthograde.colour.referred import hdr_white
from orthograde.images import attributes
from orthograde.images.compression import checked_compression
from orthograde.images.encoders import writer
from orthograde.images.file_types import (
    DPX,
    EXR,
    FILE_TYPES,
    FLOAT_DEPTHS,
    PNG,
    TIFF,
    WEBP,
    depth_to_hold,
    title_of,
)
from orthograde.images.grading.decisions import FileGrade
from orthograde.images.layers import Layer
from orthograde.images.metadata.carried import losses
from orthograde.images.movies.names import MOVIE
from orthograde.images.retagging import OF_OLD_PIXELS
from orthograde.images.windows import Window, placed
from orthograde.images.writing import set_depth, usual_space
from orthograde.notes import listed, remark, warning

# Attributes that belong to the source's format or to its layout.
_OF_THE_CONTAINER = (
    "(oiio|openexr|tiff|png|jpeg|dpx|cineon|psd|targa|bmp|rla|pnm):.*|compression.*|planarconfig|name|type|version|view|multiView"
    "|cryptomatte/.*|textureformat|wrapmodes|screenWindow.*|Orientation|PixelAspectRatio|[XY]Resolution"
    "|ResolutionUnit"
)


def convert(job: FileGrade, layer: Layer, path: Path) -> None:
    """Write the layer to `path`, upright. Only an EXR keeps pixels outside the display window."""
    file, target = job.file, job.target
    geometry = file.geometry(layer.part)
    space = job.source_space(layer).space
    source_depth = file.depth(layer.part, layer.colour[0])
    output_space = _output_space(job, space, source_depth)
    depth = job.options.bit_depth or depth_to_hold(
        target, source_depth, bool(job.spaces.matrix(output_space))
    )
    output_space = job.through_view(output_space, depth)
    # A TIFF can hold either kind of alpha, so it keeps the source's.
    output_alpha = job.source_alpha if target is TIFF else target.alpha
    window = geometry.data if target is EXR else geometry.display
    values = placed(graded_layer(job, layer, space, output_space, output_alpha, depth), geometry.data, window)
    header = _header(job, layer, window, values.shape[2])
    set_depth(header, depth)
    job.tag(header, output_space)
    if output_alpha == "straight":
        header.attribute("oiio:UnassociatedAlpha", 1)
    _mention_losses(job, layer, window)
    if file.format not in (MOVIE, *(each.name for each in FILE_TYPES)):
        job.notes.append(
            remark("only-read", f"{title_of(file.format)} is only read, and the result is {target.title}.")
        )
    job.notes.append(
        remark(
            "written-as", f"written as {output_space}, {depth if depth in FLOAT_DEPTHS else depth + '-bit'}."
        )
    )
    if compression := checked_compression(target, job.options.compression):
        header.attribute("compression", compression)
    # Segments and chunks belong to the source's format.
    with writer(path, target, [header], replace(file.metadata, blocks=None)) as write:
        write(0, header, job.quantised(values, depth))


def graded_layer(
    job: FileGrade, layer: Layer, space: str, output_space: str, output_alpha: str, depth: str
) -> Pixels:
    """Return the layer's data window, upright, with its alpha if it has one and the output takes it."""
    file, data = job.file, job.file.geometry(layer.part).data
    alpha = None if job.options.ignore_alpha else layer.alpha
    if alpha and alpha[0] != layer.part:
        sources = ((layer.part, layer.rgb), (alpha[0], alpha[1:]))
        values = np.dstack([file.read_window(part, channels, data) for part, channels in sources])
    else:
        values = file.read_window(layer.part, [*layer.rgb, *(alpha[1:] if alpha else ())], data)
    if alpha and not job.is_coverage(values[..., 3], values[..., 1]):
        alpha, values = None, values[..., :3]
    if alpha:
        _mention_alpha(job, values, output_alpha)
    pipeline = job.pipeline(space, output_space, output_alpha, depth)
    job.grade(pipeline, layer, values, (0, 1, 2), values[..., 3] if alpha else None, job.mask(layer))
    return values[..., :3] if output_alpha == "none" else values


def _output_space(job: FileGrade, space: str, source_depth: str) -> str:
    """Keep the source's space if it suits the format: linear for floats, a display's for integers."""
    spaces, target = job.spaces, job.target
    if chosen := job.options.output_space or spaces.space_by_rule(job.output):
        return spaces.resolve(chosen)
    floats = target is EXR or (target is TIFF and (job.options.bit_depth or source_depth) in FLOAT_DEPTHS)
    encoding = spaces.encoding(space)
    linear = spaces.matrix(space) is not None
    for_display = encoding is not None and encoding.curve not in ("linear", "cineon")
    if floats or linear:
        suits = floats and linear
    elif for_display:
        suits = target is not DPX
    elif hdr_white(spaces, space):
        suits = target in (DPX, TIFF, PNG)
    else:  # log, which needs more than eight bits
        suits = target in (DPX, TIFF)
    return space if suits else spaces.resolve(usual_space(target, floats))


def _header(job: FileGrade, layer: Layer, window: Window, channels: int) -> ImageSpec:
    source, geometry = job.file.parts[layer.part], job.file.geometry(layer.part)
    header = ImageSpec(window.width, window.height, channels, "float")
    header.x, header.y = window.x, window.y
    header.full_width, header.full_height = geometry.display.width, geometry.display.height
    header.extra_attribs = source.extra_attribs
    attributes.erase(header, f"{_OF_THE_CONTAINER}|{OF_OLD_PIXELS}")
    if job.target is DPX:  # whose reader judges its tags by who wrote them
        attributes.erase(header, "Software")
    header.attribute("PixelAspectRatio", geometry.pixel_aspect)
    if geometry.pixel_aspect == 1:  # otherwise the writers need the resolution to express the aspect
        for name in ("XResolution", "YResolution", "ResolutionUnit"):
            attributes.copy(source, header, name)
    return header


def _mention_alpha(job: FileGrade, values: Pixels, output_alpha: str) -> None:
    alpha, title = values[..., 3], job.target.title
    if output_alpha == "none" and alpha.min() < 1:
        job.notes.append(warning("alpha-lost", f"{title} has no alpha, so the picture is laid over black."))
    elif output_alpha == "straight" != job.source_alpha and values[alpha == 0].any():
        job.notes.append(
            warning("glow-lost", f"{title} cannot show its colour under zero alpha. An EXR would.")
        )


def _mention_losses(job: FileGrade, layer: Layer, window: Window) -> None:
    written = {(layer.part, channel) for channel in layer.colour} | {layer.alpha}
    lost = [
        f"{spec.get_string_attribute('name') or f'part {part + 1}'}.{name}"
        if len(job.file.parts) > 1
        else name
        for part, spec in enumerate(job.file.parts)
        for channel, name in enumerate(spec.channelnames)
        if (part, channel) not in written
    ]
    if lost:
        job.notes.append(
            warning(
                "layers-lost", f"a change of format keeps one colour layer, and leaves out {listed(lost)}."
            )
        )
    job.notes += losses(job.file.metadata, job.target)
    if len(job.file.levels(layer.part)) > 1:
        job.notes.append(warning("mips-lost", "a change of format leaves out its smaller MIP levels."))
    if job.target is WEBP and job.file.geometry(layer.part).pixel_aspect != 1:
        job.notes.append(warning("aspect-lost", "WebP cannot say that its pixels are not square."))
    data = job.file.geometry(layer.part).data
    if data.overlap(window) != data:
        job.notes.append(
            warning("windows-lost", f"{job.target.title} has no windows, so it gets only the display window.")
        )
