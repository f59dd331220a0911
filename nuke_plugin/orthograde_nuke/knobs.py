"""Reading and setting the Group's knobs. Inner nodes are reached only through its links."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Any, Iterable, Iterator, Mapping

import nuke

from orthograde_nuke.errors import OrthoGradeError


def read(node: nuke.Node, names: Iterable[str]) -> dict[str, Any]:
    return {name: _knob(node, name).value() for name in names}


def set_as_one_step(node: nuke.Node, values: Mapping[str, Any], title: str) -> None:
    """Set every knob or none, as one undo step."""
    before, undo = read(node, values), nuke.Undo()
    undo.begin(title)
    try:
        _write(node, values)
    except BaseException:
        _write(node, before)
        raise
    finally:
        undo.end()


@contextmanager
def borrowed(node: nuke.Node, values: Mapping[str, Any]) -> Iterator[None]:
    """Set knobs for the length of a block, leaving nothing in the undo history."""
    before = read(node, values)
    try:
        with _undo_off():
            _write(node, values)
        yield
    finally:
        with _undo_off():
            _write(node, before)


@contextmanager
def _undo_off() -> Iterator[None]:
    undo = nuke.Undo()
    undo.disable()
    try:
        yield
    finally:
        undo.enable()


def _write(node: nuke.Node, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        knob = _knob(node, name)
        if knob.value() != value:
            knob.setValue(value)


def _knob(node: nuke.Node, name: str) -> Any:
    knob = node.knob(name)
    if knob is None:
        raise OrthoGradeError(
            f"{node.name()} is not a whole OrthoGrade node: it has no '{name}' knob. Make a new one."
        )
    return knob
