"""orthograde adjust"""

from dataclasses import replace
from typing import Any

import click

from orthograde.hosts.cli import file_options as files
from orthograde.hosts.cli.grouped_help import GroupedCommand
from orthograde.hosts.cli.progress import grade_with_progress
from orthograde.hosts.cli.recipe_options import (
    Ranged,
    recipe_of,
    recipe_option,
    stacked,
)
from orthograde.look.edits import EDITS, NO_EDITS, title

_edit_options = stacked(
    *(
        click.option(
            f"--{title(name)}",
            type=Ranged(*control.limits),
            metavar=control.unit,
            help=f"{control.about} From {control.limits[0]:g} to {control.limits[1]:g}; "
            f"{getattr(NO_EDITS, name):g} changes nothing.",
        )
        for name, control in EDITS.items()
    )
)


@click.command("adjust", cls=GroupedCommand)
@click.argument("source")
@click.option(
    "-o", "--output", required=True, metavar="OUT", help="LOOK.json, a picture, a folder or graded.####.exr."
)
@_edit_options
@click.option("--look", "look_path", metavar="LOOK.json", help="Adjust the source as this look grades it.")
@click.option("--save-look", metavar="LOOK.json", help="Write the look as well as the pictures.")
@recipe_option("source_space")
@recipe_option("source_mask", "Measure only this: a file, FILE:CHANNEL or a channel.")
@recipe_option("source_crop", "Measure only this box, in pixels from the top left.")
@recipe_option("source_frames", "The frames to measure. Default: some across the shot.")
@recipe_option("ignore_alpha")
@files.frames_option
@files.output_options
@files.skip_existing_option
@files.config_options
def command(look_path: str | None, save_look: str | None, **values: Any) -> None:
    """Trim exposure and white balance, or move contrast, tonal balance and chroma.

    From --brightness on, each edit moves one measured moment of SOURCE and holds the others, as far as is
    safe. No reference is needed. On a look that was adjusted before, an edit replaces the
    earlier one of its name.

    \b
      orthograde adjust plate.exr --contrast 1.2 --chroma 0.8 -o graded.exr
      orthograde adjust plate.####.exr --look dusk.json --skewness -0.3 -o dusk_v2.json
    """
    from orthograde.hosts.cli.look_files import looks_for, run_and_save
    from orthograde.look.file import load_look
    from orthograde.look.look import Look

    changes = {name: values[name] for name in EDITS if values[name] is not None}
    if not changes:
        raise click.UsageError(f"Give at least one of {', '.join(f'--{title(name)}' for name in EDITS)}.")
    look = Look() if look_path is None else load_look(look_path)
    recipe = recipe_of(values, mode=None, earlier=look, edits=replace(look.edits, **changes))
    if values["output"].lower().endswith(".json"):
        run_and_save(recipe, values["output"], save_look)
        return
    plan = files.plan_of(values, [look_path, values["source_mask"]])
    looks, plan, told = looks_for(plan, recipe, save_look)
    grade_with_progress(looks, plan, told=told)
