"""What a written movie says of its colours, and the HDR metadata that can or cannot go with them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orthograde.colour.spaces import Spaces
from orthograde.images.movies.coding import (
    BT709,
    BT2020,
    FULL_RANGE,
    LIMITED_RANGE,
    RGB,
    UNSPECIFIED,
    Coding,
)
from orthograde.images.movies.movie import Movie, Tags
from orthograde.images.tags import CICP_CURVES, CICP_PRIMARIES, HDR_CICP
from orthograde.shots.movies.codecs import MKV, Container, Encoder

_EXTRAS = {
    "DOVI_RPU_BUFFER": "Dolby Vision",
    "DOVI_METADATA": "Dolby Vision",
    "DYNAMIC_HDR_PLUS": "HDR10+",
    "DYNAMIC_HDR_VIVID": "HDR Vivid",
    "MASTERING_DISPLAY_METADATA": "the mastering display",
    "CONTENT_LIGHT_LEVEL": "the content light levels",
    "AMBIENT_VIEWING_ENVIRONMENT": "the viewing environment",
    "ICC_PROFILE": "the ICC profile",
    "A53_CC": "closed captions",
    "STEREO3D": "the stereo layout",
    "SPHERICAL": "the spherical projection",
}
# For each encoder: the option that holds its own settings, and its words for the two kinds of HDR10 metadata.
_HDR10_SETTINGS = {
    "libx264": ("x264-params", "mastering-display", "cll"),
    "libx265": ("x265-params", "master-display", "max-cll"),
    "libsvtav1": ("svtav1-params", "mastering-display", "content-light"),
}


def colours_of(spaces: Spaces, space: str) -> tuple[int, int] | None:
    """Return the primaries and transfer that name a space, if any do."""
    if encoding := spaces.encoding(space):
        gamut = next((code for code, each in CICP_PRIMARIES.items() if each == encoding.primaries), None)
        curve = next((code for code, each in CICP_CURVES.items() if each == encoding.curve), None)
        return (gamut, curve) if gamut and curve else None
    return HDR_CICP.get(spaces.interop_id(space))


def coding_and_tags(
    encoder: Encoder,
    container: Container,
    source: Movie | None,
    same_space: bool,
    colours: tuple[int, int] | None,
) -> tuple[Coding, Tags]:
    """`colours` are new primaries and a transfer. Without them the source's stay, if its space does."""
    layout, codec = encoder.layout, encoder.codec
    primaries, transfer = colours or (
        source.tags[:2] if source and same_space else (UNSPECIFIED, UNSPECIFIED)
    )
    interlaced = bool(source and source.coding.interlaced)
    if layout.chroma == "rgb":
        rest = source.tags[2:] if source and codec.stored_as == source.codec else (RGB, FULL_RANGE)
        return Coding(layout, RGB, True, interlaced=interlaced), Tags(primaries, transfer, *rest)
    if source and same_space and source.coding.layout.chroma != "rgb":
        # Many programs take any movie to be in video range, and DNxHR to be BT.709, whatever their tags.
        says_range = container is MKV and codec.name == "ffv1"
        understood = (says_range or not source.coding.full_range) and codec.stored_as != "dnxhd"
        if codec.stored_as == source.codec or understood:
            alike = layout.chroma == source.coding.layout.chroma
            centred = source.coding.centred if alike else Coding(layout).centred
            code_range = FULL_RANGE if source.coding.full_range else LIMITED_RANGE
            tags = Tags(primaries, transfer, source.coding.matrix, code_range)
            # What was assumed goes unsaid only where the next reader will assume it again.
            if codec.stored_as == source.codec and source.coding.layout.chroma != "grey":
                tags = Tags(primaries, transfer, *source.tags[2:])
            return replace(source.coding, layout=layout, centred=centred), tags
    matrix = BT2020 if primaries == BT2020 and codec.stored_as != "dnxhd" else BT709
    return Coding(layout, matrix, interlaced=interlaced), Tags(primaries, transfer, matrix, LIMITED_RANGE)


def hdr10_options(encoder: Encoder, source: Movie) -> tuple[dict[str, str], list[str]]:
    """Return the encoder's options that carry the source's HDR10 metadata, and which kinds those are."""
    if encoder.codec.encoder not in _HDR10_SETTINGS:
        return {}, []
    key, display_word, levels_word = _HDR10_SETTINGS[encoder.codec.encoder]
    settings = {}
    if display := source.side_data.get("MASTERING_DISPLAY_METADATA"):
        fractions = np.frombuffer(display, np.int32, 20).reshape(10, 2)
        values = fractions[:, 0] / np.maximum(fractions[:, 1], 1)
        if encoder.codec.name != "av1":  # the others take whole numbers of these units
            values = np.rint(values * [*[50_000] * 8, 10_000, 10_000])
        pairs = zip("GBRWL", (*values.reshape(5, 2)[[1, 2, 0, 3]], values[[9, 8]]), strict=True)
        text = "".join(f"{name.replace('W', 'WP')}({x:.10g},{y:.10g})" for name, (x, y) in pairs)
        if np.delete(values, 8).all():  # only the black may be zero
            settings["MASTERING_DISPLAY_METADATA"] = f"{display_word}={text}"
    if levels := source.side_data.get("CONTENT_LIGHT_LEVEL"):
        brightest, average = np.frombuffer(levels, np.uint32, 2)
        settings["CONTENT_LIGHT_LEVEL"] = f"{levels_word}={brightest},{average}"
    joined = ":".join(filter(None, [encoder.codec.options.get(key), *settings.values()]))
    return {key: joined} if settings else {}, list(settings)


def lost_extras(source: Movie, kept: list[str]) -> Iterator[str]:
    yield from dict.fromkeys(
        title for name, title in _EXTRAS.items() if name in source.side_data and name not in kept
    )
