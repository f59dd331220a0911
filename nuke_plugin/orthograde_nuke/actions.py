"""What the buttons do. None of this needs a user interface, so it also runs under `nuke -t`.

Each function takes the Group, returns sentences worth showing, and raises OrthoGradeError if it fails.
"""

from __future__ import annotations

import os
from typing import Any

import nuke

from orthograde_nuke import knobs
from orthograde_nuke.errors import OrthoGradeError
from orthograde_nuke.frames import parse_frames
from orthograde_nuke.work import Work, working

_NEW_NODE = os.path.join(os.path.dirname(os.path.abspath(__file__)), "OrthoGrade.nk")
_ROLES = ("source", "reference")
_PROBE_SIZE = (384, 256)
_RAMP, _POINTS = 1, 2


def create() -> nuke.Node:
    """Make a node below the selected one. It changes nothing until it has a look."""
    node = nuke.nodePaste(_NEW_NODE.replace("\\", "/"))
    if nuke.GUI:
        node.showControlPanel()
    return node


def analyse(node: nuke.Node) -> list[str]:
    """Match the source's colour to the reference, as the node's knobs say. Any diffusion is kept."""
    return _measure(node, "analyse", _chosen_frames(node), use_mattes=True)


def analyse_diffusion(node: nuke.Node) -> list[str]:
    """Measure how much softer the reference is, on the first key frame. Any colour match is kept."""
    frames = {role: numbers[:1] for role, numbers in _chosen_frames(node).items()}
    return _measure(node, "analyse_diffusion", frames, use_mattes=False)


def load_look(node: nuke.Node, path: str | os.PathLike[str]) -> list[str]:
    return _ask(node, "load_look", path=os.path.abspath(path))


def save_look(node: nuke.Node, path: str | os.PathLike[str]) -> list[str]:
    return _ask(node, "save_look", path=os.path.abspath(path))


def export(node: nuke.Node, path: str | os.PathLike[str]) -> list[str]:
    """Write any file that `orthograde export` can, by its extension."""
    return _ask(node, "export", path=os.path.abspath(path))


def export_ocio_look(node: nuke.Node, folder: str | os.PathLike[str], name: str) -> list[str]:
    """Add the look to the folder's config.ocio. A new one starts from the script's config."""
    return _ask(node, "export_ocio_look", path=os.path.abspath(folder), name=name)


def rebuild(node: nuke.Node) -> list[str]:
    """Set the node's look up again, for the present working space."""
    return _ask(node, "rebuild")


def clear(node: nuke.Node) -> list[str]:
    return _ask(node, "clear")


def self_test(node: nuke.Node) -> list[str]:
    """Compare what Nuke renders with the core. If they differ, the error holds the whole report."""
    with working(node, "OrthoGrade: self-test", 9) as work:
        looks = work.ask("self_test_looks")

        def render(tap: str, probe: int, look: dict[str, Any], proxy: bool = False) -> list[list[str]]:
            with knobs.borrowed(node, {**look, "probe": probe}):
                return work.render(tap, nuke.frame(), _PROBE_SIZE, proxy)

        renders = {
            "ramp": render("test pattern", _RAMP, {}),
            "own": render("result", _RAMP, {"gaussians": 0}),
            "colour": render("result", _RAMP, looks["colour"]),
            "points": render("test pattern", _POINTS, {}),
            "diffusion": render("result", _POINTS, looks["diffusion"]),
            "proxy_points": render("test pattern", _POINTS, {}, proxy=True),
            "proxy_diffusion": render("result", _POINTS, looks["diffusion"], proxy=True),
        }
        reply = work.ask("self_test", renders=renders)
    report = [f"Nuke {nuke.NUKE_VERSION_STRING}", *reply["notes"]]
    if not reply["passed"]:
        raise OrthoGradeError("\n".join(["The self-test failed.", *report]))
    return ["The self-test passed.", *report]


def _ask(node: nuke.Node, action: str, **details: Any) -> list[str]:
    with working(node, _title(action)) as work:
        reply = work.ask(action, **details)
    return _accept(node, action, reply)


def _accept(node: nuke.Node, action: str, reply: dict[str, Any]) -> list[str]:
    if "knobs" in reply:
        knobs.set_as_one_step(node, reply["knobs"], _title(action))
    return list(reply.get("notes", ()))


def _title(action: str) -> str:
    return f"OrthoGrade: {action.replace('_', ' ')}"


def _chosen_frames(node: nuke.Node) -> dict[str, list[int]]:
    typed = knobs.read(node, ("key_frames", "reference_frames"))
    source = parse_frames(typed["key_frames"], "key frames") or [nuke.frame()]
    return {
        "source": source,
        "reference": parse_frames(typed["reference_frames"], "reference frame") or source,
    }


def _measure(node: nuke.Node, action: str, frames: dict[str, list[int]], use_mattes: bool) -> list[str]:
    sizes = {role: _size(node, role) for role in _ROLES}
    regions = {role: _region(node, role, sizes[role]) for role in _ROLES}
    mattes = {role: use_mattes and bool(node.knob(f"has_{role}_matte").value()) for role in _ROLES}
    steps = 1 + sum(len(frames[role]) * (1 + mattes[role]) for role in _ROLES)
    with working(node, _title(action), steps) as work:
        sides = {
            role: {
                "region": regions[role],
                "frames": [_render(work, role, frame, sizes[role], mattes[role]) for frame in frames[role]],
            }
            for role in _ROLES
        }
        reply = work.ask(action, **sides)
    return _accept(node, action, reply)


def _render(work: Work, role: str, frame: int, size: tuple[int, int], has_matte: bool) -> dict[str, Any]:
    return {
        "number": frame,
        "picture": work.render(role, frame, size),
        "matte": work.render(f"{role} matte", frame, size) if has_matte else None,
    }


def _size(node: nuke.Node, role: str) -> tuple[int, int]:
    with knobs.borrowed(nuke.root(), {"proxy": False}):
        width, height = map(round, knobs.read(node, (f"{role}_width", f"{role}_height")).values())
    if not width or not height:
        raise OrthoGradeError(f"Nothing is connected to the {role} input. Connect a picture and try again.")
    return width, height


def _region(node: nuke.Node, role: str, size: tuple[int, int]) -> list[float] | None:
    if not node.knob(f"use_{role}_region").value():
        return None
    box = list(node.knob(f"{role}_region").value())
    for edges, limit in zip((box[::2], box[1::2]), size):
        if min(max(edges), limit) - max(min(edges), 0) < 1:
            raise OrthoGradeError(
                f"The {role} region is empty or outside the picture. Move it, or turn 'use' off beside it."
            )
    return box
