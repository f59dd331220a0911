"""Writing picture files: whole or not at all, with rounding to the file's depth done last."""

import errno
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import OpenImageIO as oiio
from numpy.typing import ArrayLike, NDArray

from orthograde.arrays import Pixels
from orthograde.files import PathLike, replacing
from orthograde.media import attributes
from orthograde.media.formats import DPX, EXR, FLOAT_DEPTHS, JPEG, TIFF, Format, depth_to_hold, output_format
from orthograde.media.jpeg import guarded_jpeg
from orthograde.media.reading import check_name, library_error
from orthograde.media.retagging import retag
from orthograde.media.spaces import SRGB, WORKING, Spaces

Write = Callable[[int, oiio.ImageSpec, NDArray[Any]], None]

_TYPES = {"8": "uint8", "10": "uint16", "12": "uint16", "16": "uint16", "half": "half", "float": "float"}


def write_picture(path: PathLike, pixels: ArrayLike, spaces: Spaces, *, space: str | None = None) -> None:
    """Write linear Rec.709 pixels of shape (H, W, 3) as a new file, in `space` or the format's usual one."""
    target, values = output_format(path), np.asarray(pixels, np.float32)
    if values.ndim != 3:
        raise ValueError("pixels must have the shape (height, width, 3)")
    space = space or usual_space(target, floats=True)
    spec = oiio.ImageSpec(values.shape[1], values.shape[0], 3, "float")
    depth = depth_to_hold(target, "float" if target in (EXR, TIFF) else "8", bool(spaces.matrix(space)))
    set_depth(spec, depth)
    retag(spec, target, spaces, space)
    with replacing(path) as temporary, writer(temporary, target, [spec]) as write:
        write(0, spec, quantised(spaces.from_working(values, space), depth))


def usual_space(target: Format, floats: bool) -> str:
    """Return the space that readers expect of a format, holding floats if it can and they are wanted."""
    if target is EXR or (target is TIFF and floats):
        return WORKING
    return "g24_rec709_display" if target is DPX else SRGB


def set_depth(spec: oiio.ImageSpec, depth: str) -> None:
    spec.set_format(_TYPES[depth])
    attributes.erase(spec, "oiio:BitsPerSample")
    if depth in ("10", "12"):
        spec.attribute("oiio:BitsPerSample", int(depth))
    if depth == "half":
        spec.attribute("tiff:half", 1)  # or a TIFF is widened to float


def quantised(values: Pixels, depth: str) -> NDArray[Any]:
    """Round to the nearest code, using `values` as scratch. A NaN becomes 0. Floats are left alone."""
    if depth in FLOAT_DEPTHS:
        return values
    codes = 2 ** int(depth) - 1
    np.minimum(np.fmax(values, 0, out=values), 1, out=values)
    np.rint(np.multiply(values, codes, out=values), out=values)
    if depth in ("10", "12"):  # these travel in sixteen bits
        np.rint(np.multiply(values, 65535 / codes, out=values), out=values)
    return values.astype(_TYPES[depth], order="C")


@contextmanager
def writer(path: Path, target: Format, parts: Sequence[oiio.ImageSpec]) -> Iterator[Write]:
    """Yield write(part, header, pixels), to call for each part and MIP level in turn. It raises OSError."""
    check_name(str(path))
    path.touch()  # Python explains a refusal better than the libraries do
    for spec in parts if target is TIFF else ():
        _avoid_empty_exif(spec, len(parts))
    with guarded_jpeg(path, parts[0]) if target is JPEG else nullcontext(str(path)) as name:
        yield from _write_parts(path, name, target, parts)
    _check_room(path)


def _write_parts(path: Path, name: str, target: Format, parts: Sequence[oiio.ImageSpec]) -> Iterator[Write]:
    output = oiio.ImageOutput.create(target.name)
    assert output is not None
    last_part: int | None = None

    def check(succeeded: bool) -> None:
        if not succeeded or output.has_error:
            raise _write_error(path, library_error(output.geterror))

    def write(part: int, spec: oiio.ImageSpec, pixels: NDArray[Any]) -> None:
        nonlocal last_part
        if last_part is None:
            check(output.open(name, tuple(parts)) if len(parts) > 1 else output.open(name, spec))
        else:
            check(output.open(name, spec, "AppendMIPLevel" if part == last_part else "AppendSubimage"))
        last_part = part
        check(output.write_image(np.ascontiguousarray(pixels)))

    try:
        yield write
        check(output.close())
    finally:
        output.close()
        library_error(output.geterror)


def _avoid_empty_exif(spec: oiio.ImageSpec, pages: int) -> None:
    """OpenImageIO fails on an Exif directory with nothing in it, and ties each page's to the first page."""
    names = [attribute.name for attribute in spec.extra_attribs]
    wanted = pages == 1 and any(
        name.startswith(("Exif:", "GPS:", "ExposureTime", "FNumber")) for name in names
    )
    spec.attribute("tiff:write_exif", int(wanted))
    if wanted and "Exif:ExifVersion" not in names:
        spec.attribute("Exif:ExifVersion", "0232")


def _check_room(path: Path) -> None:
    """Some writers lose the error from their last bytes. If there was one, a further byte fails as well."""
    with open(path, "r+b", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        file.write(b"\0")
        file.truncate(size)


def _write_error(path: Path, cause: str) -> OSError:
    try:
        _check_room(path)
    except OSError as error:
        return error
    return OSError(errno.EIO, cause.replace(str(path), "the file"))
