"""The Nuke node, a Group of stock nodes, as text: for the plug-in's new node and for exported looks."""

from dataclasses import replace

from orthograde.errors import ColourSpaceError
from orthograde.export.nuke import script
from orthograde.export.nuke.controls import CONTROLS
from orthograde.export.nuke.graph import TAP_KNOBS, inner_nodes
from orthograde.export.nuke.storage import (
    USUAL_STAGES,
    colour_stages,
    look_values,
    storage_knobs,
    working_matrix,
)
from orthograde.files import PathLike, write_text
from orthograde.look.steps import Matrix
from orthograde.look.value import Look
from orthograde.media.spaces import IDENTITY, WORKING, Spaces

_SETTINGS = {
    "name": "OrthoGrade1",
    "help": "Makes the source look like the reference. The look is kept in this node, which is a Group of "
    "stock nodes, so it renders anywhere without the plug-in. The mattes say what is measured and the mask "
    "says where the look is applied, each by its alpha.",
    "tile_color": "0x7aa9ffff",
}


def group_text(look: Look, to_rec709: Matrix = IDENTITY, space: str = WORKING) -> str:
    """Return the Group that renders `look` in a script whose working space has that matrix and name."""
    stage_count = max(USUAL_STAGES, len(colour_stages(look, to_rec709)))
    values = look_values(look, to_rec709, space, stage_count)
    controls = [
        replace(knob, content=str(values["status"])) if knob.name == "status" else knob for knob in CONTROLS
    ]
    knobs = [*controls, *storage_knobs(values, stage_count), *TAP_KNOBS]
    return script.group_text(_SETTINGS, knobs, inner_nodes(values, stage_count))


def write_group(look: Look, path: PathLike, spaces: Spaces, space: str | None = None) -> list[str]:
    """Write a .nk file for a script whose working space is `space`, and return notes for the user."""
    name = spaces.resolve(space or _likely_space(look, spaces))
    write_text(path, group_text(look, working_matrix(spaces, name), name))
    note = f"The node is for a script whose working space is {name}. For another, give --space."
    return [] if space else [note]


def _likely_space(look: Look, spaces: Spaces) -> str:
    """A Read makes a JPEG or a log plate linear, so only a linear source says anything about the script."""
    source = look.record.source_space
    try:
        return source if source and spaces.matrix(source) else WORKING
    except ColourSpaceError:
        return WORKING
