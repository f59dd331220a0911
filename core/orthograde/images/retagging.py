"""Making a header say which colour space its pixels are in, and nothing that is no longer true."""

import numpy as np
from OpenImageIO import ImageSpec, TypeDesc

from orthograde.colour.encodings import REC709, Encoding, checked_primaries
from orthograde.colour.icc import read_profile, write_profile
from orthograde.colour.referred import is_log
from orthograde.colour.spaces import Spaces
from orthograde.images.attributes import erase, text
from orthograde.images.file_types import DPX, EXR, PNG, FileType
from orthograde.images.tags import (
    ADOBE_RGB,
    ADOBE_RGB_INDEX,
    DPX_SPACES,
    EXIF_SRGB,
    HDR_CICP,
    is_ffmpeg_linear,
)
from orthograde.images.video_range import DPX_LOG

# Patterns for attributes that describe the old pixels, or the way that they were stored.
OF_OLD_PIXELS = (
    "thumbnail_.*|oiio:(SHA-1|AverageColor|ConstantColor)"
    "|(tiff|jpeg):ColorSpace|tiff:PhotometricInterpretation"
)
OF_OLD_SPACE = (
    "colorInteropID|chromaticities|adoptedNeutral|whiteLuminance|acesImageContainerFlag|renderingTransform"
    "|lookModTransform|ICCProfile.*|CICP|png:(sRGB|gAMA|cHRM)|photoshop:(ICCProfile|ColorMode)"
    "|Exif:(ColorSpace|Gamma|InteroperabilityIndex)"
    "|dpx:(Transfer|Colorimetric|(Low|High)(Data|Quantity))"
)
_EXIF_UNCALIBRATED = 0xFFFF


def retag(spec: ImageSpec, target: FileType, spaces: Spaces, space: str, still_true: bool = False) -> bool:
    """Tag a header, and return False if the format has no way to name the space.

    With `still_true`, the header's tags already fit this space, and are only completed.
    """
    erase(spec, "oiio:(ColorSpace|Gamma)")  # OpenImageIO's guess, which its writers would act on
    if is_ffmpeg_linear(spec):
        erase(spec, "dpx:(Transfer|Colorimetric)")
    if text(spec, "Software").startswith("Lavc") and target is DPX and spaces.matrix(space):
        spec.attribute("Software", "OrthoGrade")  # or the tag would not be believed
    if not still_true:
        erase(spec, OF_OLD_SPACE)
    encoding = spaces.encoding(space)
    if target is EXR:
        return _tag_exr(spec, encoding, spaces.interop_id(space))
    if target is DPX:
        return _tag_dpx(spec, encoding, is_log(spaces, space))
    if not still_true:
        _tag_exif(spec, encoding)
    if any(spec.getattribute(name) is not None for name in ("ICCProfile", "CICP", "png:sRGB")):
        erase(spec, "png:(sRGB|gAMA|cHRM)")  # they were outranked, and may say something else
    if _profile_fits(spec, encoding):
        return True
    erase(spec, "ICCProfile.*")
    if target is PNG and spec.getattribute("CICP"):
        return True
    if encoding == Encoding("srgb") and target is PNG:
        spec.attribute("png:sRGB", 0)  # the perceptual intent
        return True
    if encoding and encoding.curve != "cineon":
        profile = np.frombuffer(write_profile(encoding), np.uint8)
        spec.attribute("ICCProfile", TypeDesc(f"uint8[{profile.size}]"), profile)
        return True
    cicp = HDR_CICP.get(spaces.interop_id(space))
    if cicp and target is PNG:
        spec.attribute("CICP", TypeDesc("int[4]"), (*cicp, 0, 1))
    return bool(cicp) and target is PNG


def _tag_exif(spec: ImageSpec, encoding: Encoding | None) -> None:
    spec.attribute("Exif:ColorSpace", EXIF_SRGB if encoding == Encoding("srgb") else _EXIF_UNCALIBRATED)
    spec.attribute("Exif:InteroperabilityIndex", ADOBE_RGB_INDEX if encoding == ADOBE_RGB else "R98")


def _profile_fits(spec: ImageSpec, encoding: Encoding | None) -> bool:
    profile = spec.getattribute("ICCProfile")
    if not isinstance(profile, np.ndarray) or encoding is None:
        return False
    return profile[16:20].tobytes() == b"RGB " and read_profile(profile.tobytes()) == encoding


def _tag_exr(spec: ImageSpec, encoding: Encoding | None, interop_id: str | None) -> bool:
    old = spec.getattribute("chromaticities")
    if encoding is None or not isinstance(old, tuple) or checked_primaries(old) != encoding.primaries:
        erase(spec, "chromaticities")
        if encoding and encoding.curve == "linear" and encoding.primaries != REC709:
            spec.attribute("chromaticities", TypeDesc("float[8]"), encoding.primaries)  # for older readers
    if text(spec, "colorInteropID") in ("", "unknown", "data"):
        spec.attribute("colorInteropID", interop_id or "unknown")
    return bool(interop_id or (encoding and encoding.curve == "linear"))


def _tag_dpx(spec: ImageSpec, encoding: Encoding | None, log: bool) -> bool:
    old = text(spec, "dpx:Transfer")
    named = encoding in (Encoding(), Encoding("gamma2.4"))
    transfer = "Linear" if encoding == Encoding() else "ITU-R 709-4" if named else "User defined"
    if log and not DPX_LOG.search(old):
        spec.attribute("dpx:Transfer", "Logarithmic")
    elif not log and old not in DPX_SPACES:
        spec.attribute("dpx:Transfer", transfer)
    if not old:
        spec.attribute("dpx:Colorimetric", "ITU-R 709-4" if named else "User defined")
    return named or encoding == Encoding("srgb")
