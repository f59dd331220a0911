"""Writing a look in another application's format, chosen by the file's extension."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from orthograde.errors import ColourSpaceError, OptionError
from orthograde.export import baked
from orthograde.export.clf import process_list
from orthograde.export.result import ExportReport
from orthograde.export.subject import Subject, Translation
from orthograde.files import PathLike, write_text
from orthograde.look.file import load_look
from orthograde.look.value import Look
from orthograde.media.notes import Caution
from orthograde.media.options import overwritten
from orthograde.media.spaces import WORKING, Spaces

_CUBE_DIALECTS = {"adobe": baked.ADOBE, "resolve": baked.RESOLVE}


@dataclass(frozen=True)
class _Request:
    look: Look
    path: Path
    spaces: Spaces
    space: str | None
    size: int
    dialect: str | None
    frame_width: int | None


class Format(NamedTuple):
    title: str
    write: Callable[[_Request], ExportReport]


def export_look(
    look: Look | PathLike,
    path: PathLike,
    *,
    space: str | None = None,
    config: PathLike | Spaces | None = None,
    size: int = 33,
    dialect: str | None = None,
    frame_width: int | None = None,
) -> ExportReport:
    """Write a look, or a look file, in the format that the extension of `path` names.

    The file takes and gives `space` of the OCIO `config`: by default, the space of the look's source.
    `size` is a baked LUT's side. `dialect` is "adobe" or "resolve" for a .cube; by default it is Adobe's,
    unless a linear space needs Resolve's shaper. `frame_width` is the width in pixels of the frames that a
    diffusion kernel (.exr) is for. See docs/export.md.
    """
    target = Path(path)
    extension = target.suffix.lower()
    if not isinstance(look, Look):
        refuse_own_file(look, target)
    if extension not in FORMATS:
        raise OptionError(f"{path}: the extension names no format. Use one of {', '.join(FORMATS)}.")
    if not (isinstance(size, Integral) and 2 <= size <= baked.MAX_SIZE):
        raise OptionError(f"a LUT's size must be a whole number from 2 to {baked.MAX_SIZE}, not {size!r}.")
    if dialect is not None and (extension != ".cube" or dialect not in _CUBE_DIALECTS):
        raise OptionError(f"{path}: a dialect is adobe or resolve, and only a .cube has one.")
    spaces = config if isinstance(config, Spaces) else Spaces(config)
    request = _Request(as_look(look), target, spaces, space, int(size), dialect, frame_width)
    return FORMATS[extension].write(request)


def as_look(look: Look | PathLike) -> Look:
    return look if isinstance(look, Look) else load_look(look)


def refuse_own_file(look_file: PathLike, output: PathLike) -> None:
    if overwritten([output], [look_file]) is not None:
        raise OptionError(f"{output}: this is the look file itself. Choose another name for the export.")


def report_of(subject: Subject, translation: Translation, path: Path) -> ExportReport:
    notes = list(translation.notes)
    if subject.look.diffusion:
        notes.append(
            Caution(
                "the look's diffusion is left out, since a colour transform cannot blur. "
                "A .nk keeps it, and an .exr holds it as a kernel."
            )
        )
    errors = translation.errors
    return ExportReport(
        path, subject.space, float(errors.mean()), float(errors.max()), translation.covers, tuple(notes)
    )


def _through_ocio(request: _Request, translate: Callable[[Subject], Translation]) -> ExportReport:
    space, notes = _space(request)
    subject = Subject(request.look, request.spaces, space, request.path.stem)
    translation = translate(subject)
    write_text(request.path, translation.text)
    report = report_of(subject, translation, request.path)
    return replace(report, notes=(*notes, *report.notes))


def _space(request: _Request) -> tuple[str, tuple[str, ...]]:
    spaces, fitted = request.spaces, request.look.record.source_space
    if request.space is not None:
        return spaces.resolve(request.space), ()
    working = spaces.resolve(WORKING)  # a config that does not load is an error, not an unknown space
    try:
        spaces.processor(fitted or working, True)
    except ColourSpaceError:
        note = Caution(
            f"the look was fitted on {fitted!r}, which this config does not know, so the file is for linear "
            "Rec.709. Set --space, or name the config of the fit with --config."
        )
        return working, (note,)
    return spaces.resolve(fitted or working), ()


def _exact(request: _Request) -> ExportReport:
    return _through_ocio(request, lambda subject: process_list(subject, request.path.suffix.lower()))


def _baked(dialect: baked.Dialect) -> Callable[[_Request], ExportReport]:
    return lambda request: _through_ocio(request, lambda subject: baked.bake(subject, dialect, request.size))


def _cube(request: _Request) -> ExportReport:
    def translate(subject: Subject) -> Translation:
        if request.dialect or not subject.is_linear:
            return baked.bake(subject, _CUBE_DIALECTS[request.dialect or "adobe"], request.size)
        note = Caution(
            "a linear space needs a shaper, so this .cube is in Resolve's dialect, which FFmpeg and Adobe's "
            "programs do not read. For those, set --space to a log or video space, such as ACEScct or srgb."
        )
        translation = baked.bake(subject, baked.RESOLVE, request.size)
        return replace(translation, notes=(note, *translation.notes))

    return _through_ocio(request, translate)


def _cdl(request: _Request) -> ExportReport:
    from orthograde.export.cdl import best_cdl  # SciPy is slow to load

    return _through_ocio(request, best_cdl)


def _nuke(request: _Request) -> ExportReport:
    from orthograde.export.nuke import write_group

    notes = write_group(request.look, request.path, request.spaces, request.space)
    return ExportReport(request.path, notes=tuple(notes))


def _kernel(request: _Request) -> ExportReport:
    from orthograde.export.kernel import write_kernel

    return ExportReport(
        request.path, notes=tuple(write_kernel(request.look, request.path, request.frame_width))
    )


def _look_file(request: _Request) -> ExportReport:
    request.look.save(request.path)
    return ExportReport(request.path)


FORMATS = {
    ".clf": Format("Common LUT Format", _exact),
    ".ctf": Format("Color Transform Format", _exact),
    ".cube": Format("Cube LUT", _cube),
    ".csp": Format("cineSpace LUT", _baked(baked.CINESPACE)),
    ".spi3d": Format("Imageworks LUT", _baked(baked.SPI3D)),
    ".3dl": Format("Flame LUT", _baked(baked.FLAME)),
    ".cc": Format("ASC CDL", _cdl),
    ".nk": Format("Nuke Group", _nuke),
    ".exr": Format("Diffusion kernel", _kernel),
    ".json": Format("OrthoGrade look", _look_file),
}
