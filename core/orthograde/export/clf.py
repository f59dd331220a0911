"""CLF and CTF: the look's own steps, in nodes that OpenColorIO 2.0 reads."""

import hashlib
import re

import numpy as np
import PyOpenColorIO as ocio

from orthograde.arrays import Numbers
from orthograde.errors import ColourSpaceError
from orthograde.export.result import percent
from orthograde.export.subject import Subject, Translation, printable, spread_colours
from orthograde.export.transforms import Tabulate, space_transforms, step_transforms
from orthograde.look.steps import Power
from orthograde.media.configs import OCIO_ERRORS
from orthograde.media.notes import Caution

TOLERANCE = 1e-3

_WRITERS = {".clf": "Academy/ASC Common LUT Format", ".ctf": "Color Transform Format"}
_STOPS = (-12, 12)
_PROBES = 200_000
# OCIO's default powers and logs are good to about 1e-5, which a very steep or flat curve magnifies. Tables
# are exact, but large. A plan is tried only if the error so far is over its figure, which for the second
# leaves room for the colours between the probes.
_PLANS: tuple[tuple[float, Tabulate], ...] = (
    (0.0, lambda step: False),
    (0.7 * TOLERANCE, lambda step: isinstance(step, Power) and step.exponent < 1),
    (TOLERANCE, lambda step: True),
)


def process_list(subject: Subject, extension: str) -> Translation:
    """Return the smallest file that holds the look to the tolerance, or else the closest."""
    light = spread_colours(_PROBES, _STOPS, weakest=0.0, negative=0.25)
    values = subject.encoded(light.copy())
    values[::2] = subject.spaces.from_working(
        light[::2], subject.space
    )  # a wide gamut holds real colours too
    light = subject.light(values)
    text, errors, notes = "", np.full(1, np.inf), []
    for threshold, tabulate in _PLANS:
        if errors.max() > threshold:
            candidate = _text(subject, extension, tabulate, light[::40].astype(np.float64))
            found = subject.errors(candidate, extension, values)
            if not text or np.sum(found > threshold) < np.sum(errors > threshold) / 2:
                text, errors = candidate, found
    if missed := int(np.sum(errors > TOLERANCE)):
        note = (
            f"{missed:,} of {_PROBES:,} test colours are off by over {percent(TOLERANCE)}, through rounding."
        )
        remedy = " The look may be very steep: fit it in style mode, or export it for a linear --space."
        notes.append(Caution(note + remedy) if missed > _PROBES // 1000 else note)
    if "<LUT3D" in text:
        notes.append(Caution(f"the config defines {subject.space} with a 3D table, so the file has it too."))
    return Translation(text, errors, (float(light.min()), float(light.max())), tuple(notes))


def _text(subject: Subject, extension: str, tabulate: Tabulate, colours: Numbers) -> str:
    transforms = step_transforms(subject.steps, tabulate, colours)
    if not subject.is_linear:
        into, back = (space_transforms(subject.spaces, subject.space, way) for way in (True, False))
        transforms = [*into, *transforms, *back]
    group = ocio.GroupTransform(transforms)
    metadata, space = group.getFormatMetadata(), printable(subject.space)
    metadata.setName(printable(subject.title))
    digest = hashlib.sha256(repr((subject.look.steps, space)).encode()).hexdigest()
    metadata.setID(f"urn:orthograde:look:{digest[:32]}")
    metadata.addChildElement("Description", subject.description)
    metadata.addChildElement("InputDescriptor", space)
    metadata.addChildElement("OutputDescriptor", space)
    try:
        text: str = group.write(_WRITERS[extension], ocio.Config.CreateRaw())
    except OCIO_ERRORS as error:
        raise ColourSpaceError(
            f"the look in {space!r} cannot be written as CLF 3 ({str(error).rstrip('.')}). "
            "Choose another --space, or bake a .cube."
        ) from error
    # Newer writers add the namespace of CLF's successor, which older readers warn of.
    text = re.sub(r'(<ProcessList[^>]*?) xmlns="[^"]*"', r"\1", text, count=1)
    return re.sub(r"(<Array [^>]*>)([^<]*)", _without_padding, text)


def _without_padding(array: re.Match[str]) -> str:
    """The writer lines up its columns, which takes a third of a large table's bytes."""
    rows = (" ".join(row.split()) for row in array[2].splitlines())
    return array[1] + "\n".join(rows)
