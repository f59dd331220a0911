"""Keeping libjpeg from ending the process, which is how OpenImageIO lets it report a failed write."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from OpenImageIO import ImageSpec

from orthograde.media.attributes import text

_LONGEST_SIDE = 65_500
# Exif, IPTC and XMP must each fit in 64 kB, and escaping for XMP can make a text longer.
_MOST_TEXT = 30_000


@contextmanager
def guarded_jpeg(path: Path, spec: ImageSpec) -> Iterator[str]:
    """Yield a name to write the JPEG to. It is a pipe, so that a full disk is Python's error to raise."""
    if max(spec.width, spec.height) > _LONGEST_SIDE:
        raise OSError(f"a JPEG holds at most {_LONGEST_SIDE:,} pixels a side")
    _drop_long_texts(spec)
    if not os.path.isdir("/dev/fd"):
        yield str(path)
        return
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as pipe, ThreadPoolExecutor(1) as pool:
        content = pool.submit(pipe.read)
        try:
            yield f"/dev/fd/{write_end}"
        finally:
            os.close(write_end)
        path.write_bytes(content.result())


def _drop_long_texts(spec: ImageSpec) -> None:
    names = [attribute.name for attribute in spec.extra_attribs if str(attribute.type) == "string"]
    room = _MOST_TEXT
    for size, name in sorted((len(text(spec, name).encode()), name) for name in names):
        room -= size
        if room < 0:
            spec.extra_attribs.remove(name)
