"""Making a header say which colour space its pixels are in, and nothing that is no longer true."""

import numpy as np
from OpenImageIO import ImageSpec, TypeDesc

from orthograde.media.encodings import REC709, Encoding
from orthograde.media.formats import DPX, EXR, PNG, Format
from orthograde.media.icc import write_profile
from orthograde.media.spaces import SRGB, Spaces
from orthograde.media.tags import CICP_HDR

# Patterns for attributes that describe the old pixels, or the way that they were stored.
_OF_OLD_PIXELS = (
    "thumbnail_.*|oiio:(SHA-1|AverageColor|ConstantColor)"
    "|(tiff|jpeg):ColorSpace|tiff:PhotometricInterpretation"
)
_OF_OLD_SPACE = (
    "colorInteropID|chromaticities|adoptedNeutral|whiteLuminance|acesImageContainerFlag|renderingTransform"
    "|lookModTransform|ICCProfile.*|CICP|oiio:Gamma|Exif:(ColorSpace|Gamma)|photoshop:(ICCProfile|ColorMode)"
    "|dpx:(Transfer|Colorimetric|(Low|High)(Data|Quantity))"
)


def drop_stale(spec: ImageSpec) -> None:
    spec.erase_attribute(_OF_OLD_PIXELS)


def retag(spec: ImageSpec, target: Format, spaces: Spaces, space: str) -> bool:
    """Replace the colour tags of a header. Return False if the format has no way to name the space."""
    spec.erase_attribute(f"{_OF_OLD_SPACE}|oiio:ColorSpace")
    encoding = spaces.encoding(space)
    if target is EXR:
        return _tag_exr(spec, encoding, spaces.interop_id(space))
    if target is DPX:
        return _tag_dpx(spec, encoding, _is_log(spaces, space))
    if encoding == Encoding("srgb") and target is PNG:
        spec.attribute("oiio:ColorSpace", SRGB)  # becomes the sRGB chunk
        return True
    if encoding and encoding.curve != "cineon":
        profile = np.frombuffer(write_profile(encoding), np.uint8)
        spec.attribute("ICCProfile", TypeDesc(f"uint8[{profile.size}]"), profile)
        return True
    cicp = next((codes for codes, name in CICP_HDR.items() if name == spaces.interop_id(space)), None)
    if cicp and target is PNG:
        spec.attribute("CICP", TypeDesc("int[4]"), (*cicp, 0, 1))
    return bool(cicp) and target is PNG


def _tag_exr(spec: ImageSpec, encoding: Encoding | None, interop_id: str | None) -> bool:
    linear = encoding and encoding.curve == "linear"
    if encoding and linear and encoding.primaries != REC709:  # for readers that know no interop IDs
        spec.attribute("chromaticities", TypeDesc("float[8]"), encoding.primaries)
    spec.attribute("colorInteropID", interop_id or "unknown")
    return bool(interop_id or linear)


def _tag_dpx(spec: ImageSpec, encoding: Encoding | None, log: bool) -> bool:
    transfer = {Encoding(): "Linear", Encoding("gamma2.4"): "ITU-R 709-4"}.get(encoding or Encoding("none"))
    spec.attribute("dpx:Transfer", transfer or ("Logarithmic" if log else "User defined"))
    spec.attribute("dpx:Colorimetric", "ITU-R 709-4" if transfer else "User defined")
    return bool(transfer) or encoding == Encoding("srgb")


def _is_log(spaces: Spaces, space: str) -> bool:
    """Log curves put black well above code 0, and white far above 1."""
    black, white = spaces.to_working([[0, 0, 0], [1, 1, 1]], space)[:, 1]
    return bool(white > 2 and black != 0)
