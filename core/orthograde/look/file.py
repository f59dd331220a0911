"""The look file: versioned JSON, described in docs/look-format.md. Reading one runs nothing."""

import json
import math
import re
from collections.abc import Set
from dataclasses import asdict, fields
from typing import Any, TypeVar

from orthograde.errors import LookError
from orthograde.files import PathLike
from orthograde.look.diffusion import Diffusion
from orthograde.look.record import Record
from orthograde.look.steps import Curve, Curves, Matrix, Power, Shoulder, Step
from orthograde.look.value import Look

FORMAT = "orthograde-look"
VERSION = 1
MAX_BYTES = 4_000_000
MAX_DEPTH = 16

_STEP_NAMES = {Matrix: "matrix", Power: "power", Shoulder: "shoulder", Curves: "curves"}
_JSON_NAMES = {dict: "an object", list: "a list", str: "text", bool: "true or false"}
_REMEDY = "Restore it from a copy, or fit the look again."

T = TypeVar("T")


def load_look(path: PathLike) -> Look:
    """Read a look file, in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise LookError(f"{path}: cannot be read ({cause}). Check the look file's path.") from error
    if len(content) > MAX_BYTES:
        raise LookError(f"{path}: is over the 4 MB limit for a look file. Check that it is the right file.")
    return look_from_text(content, str(path))


def look_from_text(text: str | bytes, name: str = "the look") -> Look:
    """Parse a look file's content. `name` is what errors call it."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        raise LookError(
            f"{name}: is not Unicode text. Check that it is a look file, and save it as UTF-8."
        ) from error
    except (ValueError, RecursionError) as error:
        cause = f"{error}" if text.strip() else "it is empty"
        raise LookError(f"{name}: is not a whole JSON look file ({cause}). {_REMEDY}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise LookError(f"{name}: is not an OrthoGrade look. Make one with 'orthograde fit'.")
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise LookError(
            f"{name}: has look format version {version}, which is newer than this OrthoGrade reads "
            f"({VERSION}). Upgrade OrthoGrade."
        )
    try:
        return _read_look(document)
    except LookError as error:
        raise LookError(f"{name}: is damaged: {error}. {_REMEDY}") from error


def look_to_document(look: Look) -> dict[str, Any]:
    """Return the look as plain JSON values."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "record": {field.name: getattr(look.record, field.name) for field in fields(Record)},
        "diffusion": look.diffusion and asdict(look.diffusion),
        "steps": [{"type": _STEP_NAMES[type(step)], **asdict(step)} for step in look.steps],
    }
    return dict(json.loads(json.dumps(document, default=dict, allow_nan=False)))


def look_to_text(look: Look) -> str:
    """Return the file's content. It is ASCII, so no editor's code page can spoil it."""
    text = json.dumps(look_to_document(look), indent=2)
    # One line for each list of numbers. Text cannot match, since its line breaks are escaped.
    return re.sub(r"\[\n([-+\d.e,\s]+)\]", lambda found: f"[{' '.join(found[1].split())}]", text) + "\n"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("an object has the same key twice")
    return members


def _read_look(document: dict[str, Any]) -> Look:
    _check_values(document, MAX_DEPTH)
    _members(document, "the file", {"format", "version", "steps"}, {"diffusion", "record"})
    if type(document["version"]) is not int or document["version"] < 1:
        raise LookError("its version must be a whole number from 1")
    steps = []
    for number, entry in enumerate(_typed(document["steps"], list, "steps"), 1):
        try:
            steps.append(_read_step(_typed(entry, dict, "a step")))
        except LookError as error:
            raise LookError(f"in step {number}, {error}") from error
    return Look(
        tuple(steps), _read_diffusion(document.get("diffusion")), _read_record(document.get("record", {}))
    )


def _read_step(entry: dict[str, Any]) -> Step:
    match entry.get("type"):
        case "matrix":
            _members(entry, "a matrix", {"type", "matrix", "offset", "fitted"})
            fitted = _typed(entry["fitted"], bool, "fitted")
            return Matrix(_triples(entry["matrix"], "matrix"), _numbers(entry["offset"], "offset"), fitted)
        case "power":
            _members(entry, "a power", {"type", "exponent"})
            return Power(_number(entry["exponent"], "exponent"))
        case "shoulder":
            _members(entry, "a shoulder", {"type", "inverse"})
            return Shoulder(_typed(entry["inverse"], bool, "inverse"))
        case "curves":
            _members(entry, "a curves step", {"type", "channels", "fitted"})
            channels = tuple(_read_curve(curve) for curve in _typed(entry["channels"], list, "channels"))
            return Curves(channels, _typed(entry["fitted"], bool, "fitted"))
    raise LookError(f"the type must be one of {', '.join(_STEP_NAMES.values())}")


def _read_curve(entry: Any) -> Curve | None:
    if entry is None:
        return None
    _members(entry, "a curve", {"x", "y"})
    return Curve(_numbers(entry["x"], "x"), _numbers(entry["y"], "y"))


def _read_diffusion(entry: Any) -> Diffusion | None:
    if entry is None:
        return None
    _members(entry, "the diffusion", {"sigmas", "weights"})
    return Diffusion(_numbers(entry["sigmas"], "sigmas"), _triples(entry["weights"], "weights"))


def _read_record(entry: Any) -> Record:
    _members(entry, "the record", set(), {field.name for field in fields(Record)})
    for key, value in entry.items():
        if key in ("options", "moments"):
            _typed(value, dict, key)
        elif key == "warnings":
            for warning in _typed(value, list, key):
                _typed(warning, str, "a warning")
        elif value is not None:
            _typed(value, str, key)
    return Record(**entry)


def _check_values(value: Any, depth: int) -> None:
    if depth < 0:
        raise LookError(f"it is nested more than {MAX_DEPTH} deep")
    if isinstance(value, float) and not math.isfinite(value):
        raise LookError("it holds a number that is not finite")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_values(item, depth - 1)


def _members(entry: Any, what: str, required: Set[str], optional: Set[str] = frozenset()) -> None:
    keys = _typed(entry, dict, what).keys()
    if missing := required - keys:
        raise LookError(f"{what} has no '{min(missing)}'")
    # A misspelt "diffusion" must not quietly render without it.
    if unknown := keys - required - optional:
        raise LookError(f"{what} has the unknown key {min(unknown)[:40]!r}")


def _typed(value: Any, kind: type[T], what: str) -> T:
    if not isinstance(value, kind):
        raise LookError(f"{what} must be {_JSON_NAMES[kind]}")
    return value


def _number(value: Any, what: str) -> float:
    if type(value) not in (int, float) or abs(value) > 1e300:
        raise LookError(f"{what} holds something that is not a usable number")
    return float(value)


def _numbers(values: Any, what: str) -> list[float]:
    return [_number(value, what) for value in _typed(values, list, what)]


def _triples(values: Any, what: str) -> list[list[float]]:
    rows = [_numbers(row, f"a row of {what}") for row in _typed(values, list, what)]
    if any(len(row) != 3 for row in rows):
        raise LookError(f"each row of {what} must have 3 numbers")
    return rows
