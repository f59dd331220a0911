"""Keeping an EXR's other channels bit for bit while its colour changes."""

import re
import struct
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import BinaryIO

from OpenImageIO import ImageSpec, TypeDesc

_UINT = struct.pack("<i", 0)


def channel_types(spec: ImageSpec) -> list[str]:
    return [str(spec.channelformat(channel)) for channel in range(spec.nchannels)]


def set_channel_types(spec: ImageSpec, types: Sequence[str]) -> None:
    spec.set_format("float" if len(set(types)) > 1 else types[0])
    if len(set(types)) > 1:
        spec.channelformats = tuple(TypeDesc(each) for each in types)


def harmed_by_compression(spec: ImageSpec, changed: Collection[int]) -> list[str]:
    """Return the channels that we leave alone, but that compressing them again would alter.

    PXR24 only rounds floats, which does nothing the second time.
    """
    compression = spec.get_string_attribute("compression").lower()
    harmed = []
    for number, (name, kind) in enumerate(zip(spec.channelnames, channel_types(spec), strict=True)):
        by_name = re.fullmatch("r|g|b|y|ry|by|red|green|blue", name.rpartition(".")[2], re.IGNORECASE)
        if compression.startswith("dwa"):
            lossy = bool(by_name) and kind != "uint"
        elif compression.startswith("b44"):
            lossy = kind == "half"
        else:
            lossy = compression.startswith("lj2k")
        if lossy and number not in changed:
            harmed.append(name)
    return harmed


def disguised_integers(spec: ImageSpec) -> list[int]:
    """Return the integer channels that share a part with floats.

    OpenImageIO's Python binding passes a part as one array and would round their values through floats. So
    their bits travel in a float channel, and `relabel_integers` then corrects the type in the header.
    """
    types = channel_types(spec)
    return [number for number, kind in enumerate(types) if kind == "uint"] if len(set(types)) > 1 else []


def relabel_integers(path: Path, names: Sequence[Collection[str]]) -> None:
    """Mark the named channels of each part as unsigned integers. Lossless codecs store both types alike."""
    with open(path, "r+b") as file:
        file.seek(8)  # past the magic number and the version
        for part in names:
            while attribute := _word(file):
                _word(file)
                end = struct.unpack("<i", file.read(4))[0] + file.tell()
                while attribute == b"channels" and (channel := _word(file)):
                    start = file.tell()
                    if channel.decode() in part:
                        file.write(_UINT)
                    file.seek(start + 16)  # past the type, the linear flag and the sampling
                file.seek(end)


def _word(file: BinaryIO) -> bytes:
    word = b""
    while (letter := file.read(1)) not in (b"\0", b""):
        word += letter
    return word
