"""Which colour space a file is in: from an option, its own tags, the config's file rules, or its format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from OpenImageIO import ImageSpec

from orthograde.colour.encodings import PRIMARIES, REC709, Encoding, checked_primaries, gamma_curve
from orthograde.colour.icc import read_cicp, read_profile
from orthograde.colour.spaces import SRGB, WORKING, Spaces
from orthograde.errors import ColourSpaceError
from orthograde.images.attributes import text
from orthograde.images.file_types import DPX, EXR, FLOAT_DEPTHS, PNG, title_of
from orthograde.images.layers import Layer
from orthograde.images.movies.names import MOVIE
from orthograde.images.reading import PictureFile
from orthograde.images.video_range import DPX_LOG
from orthograde.notes import Note, option, remark, warning

DPX_SPACES = {
    "Linear": WORKING,
    "ITU-R 709-4": "gamma2.4",
    "SMPTE 274M": "gamma2.4",
    "Unspecified video": "gamma2.4",
    "ITU-R 601-5 system B or G": "gamma2.4",
    "ITU-R 601-5 system M": "gamma2.4",
}
ADOBE_RGB, ADOBE_RGB_INDEX = Encoding("gamma2.2", PRIMARIES["adobergb"]), "R03"
EXIF_SRGB, _UNOFFICIAL_ADOBE_RGB = 1, 2
_WITH_GAMMA = (DPX.name, "hdr", "rla", "targa")  # in their headers
_UNSPECIFIED = 2  # in CICP
VIDEO = "gamma2.4"  # what a display does with a camera's curve, by BT.1886
_SMPTE_C = (0.63, 0.34, 0.31, 0.595, 0.155, 0.07, 0.3127, 0.329)
CICP_PRIMARIES = {
    1: REC709,
    5: (0.64, 0.33, 0.29, 0.6, 0.15, 0.06, 0.3127, 0.329),
    6: _SMPTE_C,
    7: _SMPTE_C,
    9: PRIMARIES["rec2020"],
    11: (*PRIMARIES["p3d65"][:6], 0.314, 0.351),
    12: PRIMARIES["p3d65"],
}
CICP_CURVES = {
    **dict.fromkeys((1, 6, 7, 11, 14, 15), VIDEO),
    4: "gamma2.2",
    5: "gamma2.8",
    8: "linear",
    13: "srgb",
}
CICP_HDR = {
    (9, 16): "pq_rec2020_display",
    (9, 18): "hlg_rec2020_display",
    (12, 16): "pq_p3d65_display",
}
HDR_CICP: dict[str | None, tuple[int, int]] = {name: codes for codes, name in CICP_HDR.items()}


class Found(NamedTuple):
    """`overruled` means that the file's tags say otherwise; `assumed`, that nothing says anything."""

    space: str
    notes: tuple[Note, ...] = ()
    overruled: bool = False
    assumed: bool = False


def find_space(file: PictureFile, layer: Layer, spaces: Spaces, given: str | None, keyword: str) -> Found:
    """`keyword` is the option that messages tell the user to set."""
    notes = [*file.notes, *_check_model(file, layer)]
    working = spaces.resolve(WORKING)  # a config that does not load is an error, not an unknown tag
    tags = [(source, _resolved(spaces, name)) for source, name in _tags(file, layer)]
    if given is not None:
        space = spaces.resolve(given)
        return Found(space, tuple(notes), overruled=any(tagged != space for _, tagged in tags[:1]))
    for number, (source, tagged) in enumerate(tags):
        if tagged is not None:
            return Found(
                tagged,
                (*notes, remark("space-tagged", f"read as {tagged}, from its {source}.")),
                overruled=number > 0,
            )
        notes.append(
            warning(
                "tag-ignored",
                f"its {source} cannot be used, and is ignored. Set {option(keyword)} if need be.",
            )
        )
    if ruled := spaces.space_by_rule(file.path):
        return Found(
            ruled,
            (*notes, remark("space-by-rule", f"read as {ruled}, by the config's file rules.")),
            bool(tags),
        )
    transfer = file.parts[layer.part].get_string_attribute("dpx:Transfer") if file.format == DPX.name else ""
    if file.format == "cineon" or DPX_LOG.search(transfer):
        raise ColourSpaceError(
            f"is log, but does not say which log. Name its colour space with {option(keyword)}, "
            "such as cineon, ADX10, ACEScct or 'ARRI LogC4'.",
            file.name,
        )
    floats = file.depth(layer.part, layer.colour[0]) in FLOAT_DEPTHS
    space = working if floats else spaces.resolve(VIDEO if file.format == MOVIE else SRGB)
    title = "movie" if file.format == MOVIE else title_of(file.format)
    assumed = f"assumed to be {space}, the default for an untagged {title}."
    note = remark("space-assumed", assumed)
    if file.format == DPX.name:
        if is_ffmpeg_linear(file.parts[layer.part]):
            assumed = f"assumed to be {space}, since FFmpeg marks every DPX as linear."
        note = warning("space-assumed", f"{assumed} If it is log, set {option(keyword)}.")
    return Found(space, (*notes, note), bool(tags), assumed=True)


def _resolved(spaces: Spaces, name: str | None) -> str | None:
    try:
        return None if name is None else spaces.resolve(name)
    except ColourSpaceError:
        return None


def _check_model(file: PictureFile, layer: Layer) -> Iterator[Note]:
    spec = file.parts[layer.part]
    model = text(spec, "tiff:ColorSpace") or text(spec, "jpeg:ColorSpace")
    if file.format == EXR.name:
        return
    if model in ("CMYK", "YCbCrK"):
        yield warning(
            "cmyk", "is CMYK, and was turned into RGB without a print profile. Its colours are rough."
        )
    elif tuple(spec.channelnames) == ("R", "G"):
        yield warning(
            "two-channels", "has only red and green, as a normal map does. Its red is read as grey."
        )
    elif "LAB" in model or model == "color separated":
        raise ColourSpaceError(f"holds {model} values, not RGB. Save it again as RGB.", file.name)


def _tags(file: PictureFile, layer: Layer) -> Iterator[tuple[str, str | None]]:
    """Yield each tag, best first, with the space that it names or None if it makes no sense."""
    spec = file.parts[layer.part]
    if file.format == EXR.name:
        for part in dict.fromkeys((layer.part, 0)):  # the first part's tags stand for all
            yield from _exr_tags(file.parts[part])
        return
    profile = spec.getattribute("ICCProfile")
    profile = profile.tobytes() if isinstance(profile, np.ndarray) else b""
    floats = file.depth(layer.part, layer.colour[0]) in FLOAT_DEPTHS
    cicp = spec.getattribute("CICP") or read_cicp(profile)
    if cicp and (file.format == MOVIE or cicp[1] != _UNSPECIFIED):
        cicp = (1, *cicp[1:]) if cicp[0] == _UNSPECIFIED else cicp
        yield "colour tags" if file.format == MOVIE else "CICP tag", _cicp_space(cicp)
    if profile and profile[16:20] != b"CMYK":
        title, encoding = text(spec, "ICCProfile:profile_description"), read_profile(profile)
        if encoding and floats and file.format == "psd":  # Photoshop's 32 bits are linear under any profile
            encoding = Encoding("linear", encoding.primaries)
        yield "ICC profile" + (f" {title!r}" if title else ""), _name(encoding)
    if file.format == PNG.name:
        yield from _png_tags(spec)
    if file.format == DPX.name:
        yield from _dpx_tags(spec)
    gamma = re.fullmatch(r"g(\d)(\d+)_rec709_\w+", text(spec, "oiio:ColorSpace"))
    if gamma and file.format in _WITH_GAMMA:
        yield f"{title_of(file.format)} gamma", f"gamma{gamma[1]}.{gamma[2]}"
    if not floats:  # which have been developed since the camera tagged them
        yield from _exif_tags(spec)


def _name(encoding: Encoding | None) -> str | None:
    if encoding is None:
        return None
    plain_gamma = encoding.gamma and encoding.primaries == REC709
    return encoding.name if plain_gamma else encoding.interop_id or encoding.name


def _exr_tags(spec: ImageSpec) -> Iterator[tuple[str, str | None]]:
    interop_id = text(spec, "colorInteropID")
    if interop_id not in ("", "unknown", "data"):
        yield f"colour interop ID {interop_id!r}", interop_id
    if spec.get_int_attribute("acesImageContainerFlag", 0) == 1:
        yield "ACES container flag", "lin_ap0_scene"
    chromaticities = spec.getattribute("chromaticities")
    if isinstance(chromaticities, tuple):
        primaries = checked_primaries(chromaticities)
        yield "chromaticities", _name(Encoding("linear", primaries) if primaries else None)


def _cicp_space(cicp: tuple[int, ...]) -> str | None:
    gamut, curve = cicp[:2]
    if gamut in CICP_PRIMARIES and curve in CICP_CURVES:
        return _name(Encoding(CICP_CURVES[curve], CICP_PRIMARIES[gamut]))
    return CICP_HDR.get((gamut, curve))


def _dpx_tags(spec: ImageSpec) -> Iterator[tuple[str, str | None]]:
    transfer = text(spec, "dpx:Transfer")
    if transfer in DPX_SPACES and not is_ffmpeg_linear(spec):
        yield f"DPX transfer {transfer!r}", DPX_SPACES[transfer]


def is_ffmpeg_linear(spec: ImageSpec) -> bool:
    """FFmpeg marks every DPX as linear, primaries and all. With its bitexact flag, it leaves its name out."""
    software = text(spec, "Software")
    by_ffmpeg = software.startswith("Lavc") or (not software and text(spec, "dpx:Colorimetric") == "Linear")
    return by_ffmpeg and text(spec, "dpx:Transfer") == "Linear"


def _png_tags(spec: ImageSpec) -> Iterator[tuple[str, str | None]]:
    if spec.getattribute("png:sRGB") is not None:
        yield "sRGB chunk", SRGB
    elif (stored := spec.getattribute("png:gAMA")) is not None:
        gamma = round(1e5 / max(stored, 1), 2)
        white_first = np.divide(spec.getattribute("png:cHRM") or [0] * 8, 1e5)
        primaries = checked_primaries(np.roll(white_first, -2).tolist()) or REC709
        yield "gamma chunk", _name(Encoding(gamma_curve(gamma), primaries) if 0.1 <= gamma < 10 else None)


def _exif_tags(spec: ImageSpec) -> Iterator[tuple[str, str | None]]:
    """Exif has no code for Adobe RGB. Cameras call it uncalibrated, and add the index R03 (DCF 2.0)."""
    code = spec.get_int_attribute("Exif:ColorSpace", 0)
    if code == EXIF_SRGB:
        yield "Exif tag", SRGB
    elif code == _UNOFFICIAL_ADOBE_RGB or text(spec, "Exif:InteroperabilityIndex") == ADOBE_RGB_INDEX:
        yield "Exif tag", _name(ADOBE_RGB)
